"""Either-or rules: rows that hold only when a binary column switches them on."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from shalewater.program.data.arrays import Indices, Label, Matrix, Vector

_MET = 1e-6
"""An option that misses its rows by less is left as it is."""


class Disjunction(NamedTuple):
    """While the column `parent` is 1, so is one of the columns in `options`."""

    options: tuple[int, ...]
    parent: int
    free: bool
    """Whether no money and no other rule turns on which it is."""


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

    def settle(self, x: Vector, lower: Vector) -> None:
        """Where `x` takes no option, or a free one that does not hold, take the one that fits.

        An option whose `lower` bound is 1 is taken whatever fits.
        """
        if not self.groups:
            return
        excess, by_option = np.maximum(self.rows @ x, 0.0), self.off.tocsc()
        inner: dict[int, list[Disjunction]] = {}
        for group in self.groups:
            inner.setdefault(group.parent, []).append(group)

        def missed(group: Disjunction) -> float:
            ends = ((by_option.indptr[c], by_option.indptr[c + 1]) for c in group.options)
            rows = np.unique(np.concatenate([by_option.indices[a:b] for a, b in ends]))
            own = float(excess[rows] @ (self.off[rows] @ x < 0.5))
            return own + sum(settled(each) for c in group.options for each in inner.get(c, ()))

        def taking(group: Disjunction, option: int) -> float:
            x[list(group.options)], x[option] = 0.0, x[group.parent]
            return missed(group)

        def settled(group: Disjunction) -> float:
            options = list(group.options)
            if not x[options].any():
                x[options] = lower[options]
            if x[options].any():
                amount = missed(group)
                if not group.free or lower[options].any() or (amount <= _MET and x[group.parent]):
                    return amount
            elif not x[group.parent]:
                return missed(group)
            return taking(group, min(group.options, key=lambda option: taking(group, option)))

        nested = {option for group in self.groups for option in group.options}
        for group in self.groups:
            if group.parent not in nested:
                settled(group)
