"""The limits that a plan is shown against, such as contracts and permits."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from shalewater.program.data.arrays import Indices, Label, Matrix, Vector

_BEYOND_PRICE = 1e9
"""In USD a unit: stands for the fee of a limit that may not be missed."""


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
    """For each that has a fee, the column that is charged: by how much it is missed."""

    def missed(self, x: Vector) -> Vector:
        sides, limits = np.reshape([(q.side, q.limit) for q in self.each], (-1, 2)).T
        return np.asarray(np.maximum(sides * (self.amounts @ x - limits), 0.0))

    def pull(self, objective: Vector) -> Vector:
        """By column, the most that a unit of it may gain by helping to reach an `at_least`."""
        fees = iter(-objective[self.columns])
        prices = [
            _BEYOND_PRICE if window_limit.fee is None else next(fees) for window_limit in self.each
        ]
        return np.asarray(
            np.array([q.side < 0 < q.limit for q in self.each]) * prices @ self.amounts
        )

    def settle(self, x: Vector, lower: Vector, upper: Vector) -> None:
        """Work out what is charged for. A window that is over keeps what it was charged."""
        if len(self.columns):
            charged = self.missed(x)[[window_limit.fee is not None for window_limit in self.each]]
            x[self.columns] = np.clip(charged, lower[self.columns], upper[self.columns])
