"""Window limits: limits on a sum over several periods, such as take-or-pay and permits."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from shalewater.program.data.arrays import Indices, Label, Matrix, Vector

_HARD_LIMIT_FEE = 1e9
"""The fee, in USD a unit, that stands for a limit that may not be missed."""


class WindowLimit(NamedTuple):
    """One limit over one window. `label` is its row's, and has the window's last period."""

    label: Label
    name: str
    """What it limits."""
    first: int
    side: int
    """1 if `limit` is the most that is allowed, and -1 if it is the least."""
    limit: float
    fee: float | None
    """The USD paid for each unit by which it is missed; None if it may not be."""

    @property
    def kind(self) -> Literal["at_least", "at_most"]:
        return "at_most" if self.side > 0 else "at_least"

    @property
    def last(self) -> int:
        return self.label.period or self.first


@dataclass(frozen=True)
class WindowLimits:
    each: list[WindowLimit]
    amounts: Matrix
    columns: Indices
    """For each limit that has a fee, the column that holds by how much it is missed."""

    def missed(self, x: Vector) -> Vector:
        sides, limits = np.reshape([(limit.side, limit.limit) for limit in self.each], (-1, 2)).T
        return np.asarray(np.maximum(sides * (self.amounts @ x - limits), 0.0))

    def shortfall_gain(self, objective: Vector) -> Vector:
        """Return the most that a unit of each column can gain by helping to reach an `at_least`."""
        fees = iter(-objective[self.columns])
        prices = [_HARD_LIMIT_FEE if limit.fee is None else next(fees) for limit in self.each]
        at_least = np.array([limit.side < 0 < limit.limit for limit in self.each])
        return np.asarray(at_least * prices @ self.amounts)

    def fill_in(self, x: Vector, lower: Vector, upper: Vector) -> None:
        """Fill in the misses on which fees are paid. A window that is over keeps its own."""
        if len(self.columns):
            charged = self.missed(x)[[limit.fee is not None for limit in self.each]]
            x[self.columns] = np.clip(charged, lower[self.columns], upper[self.columns])
