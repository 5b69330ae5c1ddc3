"""Indicator constraints, which hold only when a binary column is 1, and their disjunctions."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from shalewater.program.data.arrays import Indices, Label, Matrix, Vector

_MET = 1e-6
"""An option whose rows are missed by less than this counts as met."""


class Disjunction(NamedTuple):
    """While the column `parent` is 1, so is one of the columns in `options`."""

    options: tuple[int, ...]
    parent: int
    free: bool
    """Whether no money and no other rule depends on which option is taken."""


@dataclass(frozen=True)
class Indicators:
    """`rows @ x <= 0` wherever `off @ x` is 0. Elsewhere `off @ x` is at least 1."""

    labels: list[Label]
    rows: Matrix
    off: Matrix
    groups: list[Disjunction]

    def only(self, kept: Indices) -> Indicators:
        labels = [self.labels[row] for row in kept]
        return replace(self, labels=labels, rows=self.rows[kept], off=self.off[kept])

    def fill_in(self, x: Vector, lower: Vector) -> None:
        """Choose the least violated option wherever `x` takes none, or a free one that fails.

        An option whose `lower` bound is 1 is always taken.
        """
        if not self.groups:
            return
        excess, by_option = np.maximum(self.rows @ x, 0.0), self.off.tocsc()
        inner: dict[int, list[Disjunction]] = {}
        for group in self.groups:
            inner.setdefault(group.parent, []).append(group)

        def violation(group: Disjunction) -> float:
            ends = ((by_option.indptr[c], by_option.indptr[c + 1]) for c in group.options)
            rows = np.unique(np.concatenate([by_option.indices[a:b] for a, b in ends]))
            own = float(excess[rows] @ (self.off[rows] @ x < 0.5))
            return own + sum(choose(each) for c in group.options for each in inner.get(c, ()))

        def take(group: Disjunction, option: int) -> float:
            x[list(group.options)], x[option] = 0.0, x[group.parent]
            return violation(group)

        def choose(group: Disjunction) -> float:
            options = list(group.options)
            if not x[options].any():
                x[options] = lower[options]
            if x[options].any():
                amount = violation(group)
                if not group.free or lower[options].any() or (amount <= _MET and x[group.parent]):
                    return amount
            elif not x[group.parent]:
                return violation(group)
            return take(group, min(group.options, key=lambda option: take(group, option)))

        nested = {option for group in self.groups for option in group.options}
        for group in self.groups:
            if group.parent not in nested:
                choose(group)
