"""Work out how a technology is used, what it displaces, and what could be charged for it."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from shalewater.measures.display import Units
from shalewater.network.superstructure import Superstructure
from shalewater.plan.verify import PlanCheck
from shalewater.program.check.utilisation import utilisation
from shalewater.program.data.program import Program
from shalewater.results.balance import TOLERANCE
from shalewater.results.results import HALF_DOLLAR, Results, node_of
from shalewater.results.types import TermRow
from shalewater.studies.engine.run import decisions
from shalewater.studies.worth.pairs import Pairs, has_jobs


class Use(NamedTuple):
    """One node in one period."""

    node: str
    period: int
    on_site: float | None  # the count of its fleet, if it has one
    volume: float  # the m³ that it takes in, or else gives
    share: float | None  # of its capacity, if it leases or builds that


class Charge(NamedTuple):
    """Present values in USD, and the m³ that they fall on, each discounted as its money is."""

    now: float  # the costs that the file books to the nodes, whose revenue stays the operator's
    more: float  # that would use up the gain
    volume: float


class Handled(NamedTuple):
    """What all the nodes of a type handle and cost."""

    volume: float = 0.0
    cost: float = 0.0


class Appraisal:
    def __init__(
        self,
        field: Superstructure,
        program: Program,
        name: str,
        nodes: Sequence[str],
        pairs: Pairs,
        units: Units | None,
    ) -> None:
        """`name` is what the user calls the `nodes`. The field with them must have a plan."""
        self.name, self.nodes, self.free, self.held = name, nodes, pairs.free, pairs.held
        plan, lesser = pairs.free.with_it.plan, pairs.free.without.plan
        assert plan
        self.with_it = Results(plan, units)
        self.without = Results(lesser, self.with_it.units) if lesser else None
        self.has_jobs = has_jobs(program, nodes)
        self._discount = field.setting.discount
        self._program = program

    @cached_property
    def uses(self) -> list[Use]:
        """The periods in which each node has equipment on site, or takes, holds or gives water."""
        results, found = self.with_it, []
        x = PlanCheck(self._program, decisions(results.data)).x
        for node in self.nodes:
            shares, volumes = utilisation(self._program, x, node), _handled(results, node)
            counts, balance = results.fleets.get(node), results.balances[node]
            for t, volume in zip(results.periods, volumes, strict=True):
                count = counts[t - 1] if counts else None
                water = max(volume, balance.levels[t], balance.leaving[t - 1])
                if count or water > TOLERANCE or t in shares:
                    found.append(Use(node, t, count, volume, shares.get(t)))
        return found

    @cached_property
    def volumes(self) -> list[float]:
        """By period, the m³ that the nodes take from the rest of the field, or else give to it."""
        results, own = self.with_it, set(self.nodes)
        taken, given = [0.0] * len(results.periods), [0.0] * len(results.periods)
        for row in results.flows:
            tail, head = node_of(row["from"]) in own, node_of(row["to"]) in own
            if head and not tail and (t := results.arrival_period(row)) in results.periods:
                taken[t - 1] += row["volume"]
            elif tail and not head:
                given[int(row["period"]) - 1] += row["volume"]
        return taken if self.takes_water else given

    @cached_property
    def takes_water(self) -> bool:
        """Whether an arc leads to the nodes from the rest of the field. None leads to a source."""
        ends = ((node_of(tail), node_of(head)) for tail, head, _ in self.with_it.arcs)
        return any(head in self.nodes and tail not in self.nodes for tail, head in ends)

    @property
    def charge(self) -> Charge | None:
        """The most that could be charged, unless no gain is known or the file ignores costs."""
        gain, weight = self.free.gain, -self._program.weights["cost"]
        if gain is None or weight <= 0:
            return None
        costs = (_net_cost(row) for row in self.with_it.data["terms"] if row["node"] in self.nodes)
        volume = sum(self._discount(t) * each for t, each in enumerate(self.volumes, 1))
        return Charge(sum(max(cost, 0) for cost in costs), gain / weight, volume)

    @property
    def fees_saved(self) -> dict[str, float]:
        """By contract, the shortfall fees that are paid without the nodes and not with them."""
        if self.without is None:
            return {}
        before, after = _net_costs(self.without), _net_costs(self.with_it)
        owed = (row["node"] for row in self.without.data.get("contracts", []) if row.get("fee"))
        saved = {name: before[name] - after[name] for name in owed}
        return {name: usd for name, usd in saved.items() if usd >= HALF_DOLLAR}

    def others(self, results: Results) -> dict[str, Handled]:
        """Return what the other nodes handle and cost in a plan, by their types."""
        found, costs = defaultdict[str, Handled](Handled), _net_costs(results)
        for node in (node for node in results.nodes if node not in self.nodes):
            volume, cost = found[kind := results.kind(node)]
            found[kind] = Handled(volume + sum(_handled(results, node)), cost + costs[node])
        return found


def _handled(results: Results, node: str) -> list[float]:
    balance = results.balances[node]
    return balance.entering if any(balance.entering) else balance.leaving


def _net_costs(results: Results) -> dict[str, float]:
    costs: dict[str, float] = defaultdict(float)
    for row in results.data["terms"]:
        costs[row["node"]] += _net_cost(row)
    return costs


def _net_cost(row: TermRow) -> float:
    return {"cost": 1, "revenue": -1}.get(row["kind"], 0) * row["amount"]
