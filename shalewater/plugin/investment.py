"""Capacity options: the sizes that may be built, of which a plan picks at most one."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from shalewater.plugin.streams import Expression


class _Pair(NamedTuple):
    capacity: float
    """The capacity that the size adds."""
    capital: float
    """Its whole capital cost, in USD."""


class Offer(_Pair):
    """One size that may be built. `invest` takes them by name."""

    # Not a third item, as plugins may unpack an offer into two.
    lead_time: float = 0
    """The number of periods from its order until it serves, which is rounded up."""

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
    """The expressions for what a plan builds, which `invest` returns.

    Use the methods for limits and for fixed costs that run once a size is built, and `ordered` for
    budgets and exclusions. These leave the period of the order to the plan.

    `chosen`, `capacity` and `built` have one value for all periods, so reading one places the order
    at the start, even under `timing: chosen`. With a lead time they are refused, except in a rule's
    constraints that have no period and read only investments.
    """

    chosen: Mapping[str, Expression]
    """For each size: 1 if it is built, else 0."""
    capacity: Expression
    """The capacity that is built."""
    built: Expression
    """1 if any size is built, else 0."""

    @property
    def ordered(self) -> Mapping[str, Expression]:
        """For each size: 1 if it is ordered in any period, else 0."""
        return self.chosen

    def chosen_at(self, t: int) -> Mapping[str, Expression]:
        """Return, for each size, 1 if it serves in period `t`, else 0."""
        return self.chosen

    def capacity_at(self, t: int) -> Expression:
        """Return the capacity that serves in period `t`."""
        return self.capacity

    def built_at(self, t: int) -> Expression:
        """Return 1 if any size serves in period `t`, else 0."""
        return self.built
