"""Menus of sizes in a compiled model: which columns say what is ordered, and when."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

ONE_SIZE = "order of the sizes"
"""The rule that makes a menu's columns mean one order of one size."""


class Size(NamedTuple):
    name: str
    capacity: float
    capital: float
    wait: int
    """The periods from its order to its first service."""


class Order(NamedTuple):
    size: int
    """Its place on the menu."""
    period: int


@dataclass(frozen=True)
class CapacityOptions:
    sizes: tuple[Size, ...]
    """The smallest first."""
    unit: str
    periods: range
    """Those in which an order may be placed."""
    steps: NDArray[np.intp]
    """Columns, by size and each of `periods`: 1 if it, or a larger, is ordered by then."""
    placed: bool
    """Whether its order was placed in a period that is over."""

    @property
    def timed(self) -> bool:
        return len(self.periods) > 1

    def read(self, x: NDArray[np.float64]) -> Order | None:
        taken = x[self.steps] > 0.5
        if not taken[:, -1].any():
            return None
        size = int(np.flatnonzero(taken[:, -1])[-1])
        return Order(size, self.periods[int(taken[size].argmax())])

    def values(self, order: Order | None) -> NDArray[np.float64]:
        """What `steps` hold under this order."""
        values = np.zeros(self.steps.shape)
        if order:
            values[: order.size + 1, self.periods.index(order.period) :] = 1.0
        return values

    def serves(self, order: Order) -> int:
        return order.period + self.sizes[order.size].wait

    def nearest(self, period: int) -> int:
        """The nearest period in which an order may be placed."""
        return min(max(period, self.periods[0]), self.periods[-1])


def columns_of(menus: Iterable[CapacityOptions]) -> NDArray[np.intp]:
    return np.concatenate([np.zeros(0, np.intp), *(menu.steps.ravel() for menu in menus)])
