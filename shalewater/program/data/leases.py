"""The terms on which a fleet is hired: how long an item stays, and how soon one can come."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from shalewater.program.data.arrays import Vector

MIN_TERM, LEAD_TIME, ON_ITS_WAY = "min_term", "lead_time", "what was on its way still comes"
LEASE_RULES = (MIN_TERM, LEAD_TIME, ON_ITS_WAY)


@dataclass(frozen=True)
class FleetPast:
    """What a replan inherits of one fleet."""

    counts: Mapping[int, float] = field(default_factory=dict)
    """The items on site in the periods that are over."""
    arriving: Mapping[int, float] = field(default_factory=dict)
    """The items that are on their way, by the period in which they come."""


@dataclass(frozen=True)
class Lease:
    """A fleet's minimum term and lead time in whole periods, for a plan that begins in `first`."""

    min_term: int
    lead_time: int
    first: int
    past: FleetPast

    @property
    def earliest(self) -> int:
        """The first period in which an item that is not yet on its way can come."""
        return self.first + self.lead_time

    def in_term(self, t: int) -> range:
        """Return the plan's periods whose arrivals must be on site in period `t`."""
        return range(max(t - self.min_term + 1, self.first), t + 1)

    def staying(self, t: int) -> float:
        """Return how many items from the past must be on site in period `t`.

        If the past lost items before their term was out, the oldest are taken to have left.
        """
        counts, recent = self.past.counts, range(max(t - self.min_term + 1, 1), self.first)
        brought = sum(max(counts.get(s, 0) - counts.get(s - 1, 0), 0) for s in recent)
        return min(brought, counts.get(self.first - 1, 0))

    def fitted(self, counts: Vector) -> Vector:
        """Return whole `counts` changed to meet the lease: none comes early or leaves early."""
        fitted, brought = [0.0, *counts.tolist()], dict[int, float]()
        for t in range(self.first, len(fitted)):
            before, coming = fitted[t - 1], self.past.arriving.get(t, 0)
            held = self.staying(t) + sum(brought.get(s, 0) for s in self.in_term(t))
            count = max(fitted[t], held, before + coming if coming else 0)
            fitted[t] = min(count, before + coming) if t < self.earliest else count
            brought[t] = max(fitted[t] - before, 0)
        return np.array(fitted[1:])
