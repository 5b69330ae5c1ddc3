"""Flows that are nothing, or at least some volume.

Each has a whole number `n`, and the rows `least × n <= flow <= span × n`. While `span` is at least
twice `least`, the ranges for n = 1, 2, ... overlap, and so cover every volume from `least` up. The
rule is therefore exact even for a flow that nothing limits. Where a limit is proved, `n` is 0 or 1.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from shalewater.program.data.arrays import Indices, Mask, Matrix, Vector

LEAST_RATIO = 2
"""Of `span` to `least`."""
_MOST_RATIO, _MOST_SPAN = 1e4, 5e5
"""A solver takes a millionth for 0, and so lets that share of a span through."""


def widest_span(least: float) -> float:
    return max(min(_MOST_RATIO * least, _MOST_SPAN), LEAST_RATIO * least)


@dataclass(frozen=True)
class SemiContinuousFlows:
    columns: Indices
    flows: Indices
    """The column that each one switches."""
    least: Vector
    span: Vector

    def __len__(self) -> int:
        return len(self.columns)

    def settle(self, x: Vector, trickle: float) -> None:
        """Set each from its flow, so that a plan need not state it."""
        flow = x[self.flows]
        on = flow > np.minimum(trickle, self.least / 2)
        x[self.columns] = on * np.maximum(np.ceil(flow / self.span), 1)

    def ceilings(self, rows: Matrix) -> Mask:
        """Which of `rows` are `flow <= span × n`. They are no limit of the user's."""
        return np.asarray((rows[:, self.columns] < 0).sum(axis=1) > 0)
