"""Discrete capacity options: the columns that say which size is ordered, and when."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from shalewater.program.data.arrays import Indices, Vector

ONE_SIZE = "order of the sizes"
"""The name of the rule by which the columns mean one order of one size."""


class SizeOption(NamedTuple):
    name: str
    capacity: float
    capital: float
    wait: int
    """The periods from its order to its first service."""


class Order(NamedTuple):
    size: int
    """Its index in `CapacityOptions.sizes`."""
    period: int


@dataclass(frozen=True)
class CapacityOptions:
    """The sizes of which one may be built at a node or on an arc."""

    sizes: tuple[SizeOption, ...]
    """The smallest first."""
    unit: str
    periods: range
    """The periods in which an order may be placed."""
    steps: Indices
    """Columns, by size and each of `periods`: 1 if it, or a larger, is ordered by then."""
    placed: bool
    """Whether its order was placed in a period that is over."""

    @property
    def timed(self) -> bool:
        return len(self.periods) > 1

    def read(self, x: Vector) -> Order | None:
        taken = x[self.steps] > 0.5
        if not taken[:, -1].any():
            return None
        size = int(np.flatnonzero(taken[:, -1])[-1])
        return Order(size, self.periods[int(taken[size].argmax())])

    def values(self, order: Order | None) -> Vector:
        """Return the values of the columns `steps` under this order."""
        values = np.zeros(self.steps.shape)
        if order:
            values[: order.size + 1, self.periods.index(order.period) :] = 1.0
        return values

    def serves(self, order: Order) -> int:
        return order.period + self.sizes[order.size].wait

    def nearest(self, period: int) -> int:
        """Return the nearest period in which an order may be placed."""
        return min(max(period, self.periods[0]), self.periods[-1])


def columns_of(all_options: Iterable[CapacityOptions]) -> Indices:
    return np.concatenate([np.zeros(0, np.intp), *(each.steps.ravel() for each in all_options)])
