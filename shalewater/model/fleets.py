"""A fleet in the model: the items on site in each period, and the terms on which they are hired."""

import math
from typing import Any

from shalewater.model.draft import ModelDraft, total, whole_periods
from shalewater.plugin import Expression
from shalewater.program.data.arrays import Label
from shalewater.program.data.leases import LEAD_TIME, MIN_TERM, ON_ITS_WAY, FleetPast, Lease


class FleetVariables:
    """The fleet of one node or arc. `shalewater.plugin.Fleet` documents it."""

    def __init__(
        self,
        draft: ModelDraft,
        name: str,
        block: Any,
        *,
        most: float | None,
        min_term: float,
        lead_time: float,
    ) -> None:
        if name in draft.fleets:
            kind = "a node" if name in draft.network.units else "an arc"
            raise ValueError(f"{kind} has one fleet at most")
        self._draft, self._name, self._block = draft, name, block
        high = math.inf if most is None else float(most)
        self._count = draft.variables(block, Label(name, "count"), high=high, integer=True)
        self._added = draft.variables(block, Label(name, "added"))
        draft.fleets[name] = (self._count, self._added)
        for t in self._count:
            self._require("added", t, self._rise(t) <= self.added(t))
        lease = Lease(
            min_term=max(whole_periods(MIN_TERM, min_term), 1),
            lead_time=whole_periods(LEAD_TIME, lead_time),
            first=draft.until + 1,
            past=draft.fleet_pasts.get(name, FleetPast()),
        )
        if lease.min_term > 1 or lease.lead_time or lease.past.arriving:
            draft.leases[name] = lease
            self._require_terms(lease)

    def count(self, t: int) -> Expression:
        return self._count[t] if t >= 1 else 0

    def added(self, t: int) -> Expression:
        return self._added[t]

    def _rise(self, t: int) -> Expression:
        return self.count(t) - self.count(t - 1)

    def _require(self, rule: str, t: int, relation: Expression) -> None:
        self._draft.require(self._block, Label(self._name, rule, t, ""), relation)

    def _require_terms(self, lease: Lease) -> None:
        for t in range(lease.first, len(self._count) + 1):
            coming = lease.past.arriving.get(t, 0)
            if t < lease.earliest:
                self._require(LEAD_TIME, t, self.added(t) <= coming)
            if coming:
                self._require(ON_ITS_WAY, t, self._rise(t) >= coming)
            if lease.min_term > 1:
                # The turn-on inequality of unit commitment, which keeps the LP tight.
                in_term = total(map(self.added, lease.in_term(t))) + lease.staying(t)
                self._require(MIN_TERM, t, in_term <= self.count(t))
