"""Things that may be built: a menu of sizes, of which a plan picks one at most."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from shalewater.plugin.streams import Expression


class _Pair(NamedTuple):
    capacity: float
    capital: float


class Offer(_Pair):
    """One size on a menu: the capacity that it adds, and its whole capital cost in USD.

    It serves from `lead_time` periods after its order, rounded up.
    """

    # Not a third item, as plugins may unpack an offer into two.
    lead_time: float = 0

    def __new__(cls, capacity: float, capital: float, lead_time: float = 0) -> Self:
        offer = super().__new__(cls, capacity, capital)
        offer.lead_time = lead_time
        return offer

    def _replace(self, **changes: Any) -> Self:
        return type(self)(**{**self._asdict(), "lead_time": self.lead_time, **changes})

    def __repr__(self) -> str:
        return f"Offer({self.capacity!r}, {self.capital!r}, lead_time={self.lead_time!r})"


@dataclass(frozen=True)
class Investment:
    """What a plan builds from a menu.

    `chosen`, `capacity` and `built` stand for every period alike, so to read one is to have the
    order placed at the start. `ordered` and the methods leave its period to the plan.
    """

    chosen: Mapping[str, Expression]
    """For each size: 1 if it is built, else 0."""
    capacity: Expression
    built: Expression
    """1 if any size is built, else 0."""

    @property
    def ordered(self) -> Mapping[str, Expression]:
        """For each size: 1 if it is ordered in any period, else 0."""
        return self.chosen

    def chosen_at(self, t: int) -> Mapping[str, Expression]:
        """For each size: 1 if it serves in period `t`, else 0."""
        return self.chosen

    def capacity_at(self, t: int) -> Expression:
        """The capacity that serves in period `t`."""
        return self.capacity

    def built_at(self, t: int) -> Expression:
        """1 if any size serves in period `t`, else 0."""
        return self.built
