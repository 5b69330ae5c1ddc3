"""Semi-continuous flows, which are either zero or at least some volume.

Each has a whole number `n`, and the rows `least × n <= flow <= span × n`. While `span` is at least
twice `least`, the ranges for n = 1, 2, ... overlap, and so cover every volume from `least` up. The
rule therefore needs no big-M. Where a limit on the flow is proved, `n` is 0 or 1.
"""

from dataclasses import dataclass

import numpy as np

from shalewater.program.data.arrays import Indices, Mask, Matrix, Vector

LEAST_RATIO = 2
"""The least ratio of `span` to `least`."""
_MOST_RATIO, _MOST_SPAN = 1e4, 5e5
"""A solver takes a millionth for 0, and so lets that share of a span through."""


def widest_span(least: float) -> float:
    return max(min(_MOST_RATIO * least, _MOST_SPAN), LEAST_RATIO * least)


@dataclass(frozen=True)
class SemiContinuousFlows:
    columns: Indices
    flows: Indices
    """The flow's column for each of `columns`, which hold the whole numbers."""
    least: Vector
    span: Vector

    def __len__(self) -> int:
        return len(self.columns)

    def fill_in(self, x: Vector, trickle: float) -> None:
        """Fill in each whole number from its flow, so that a plan need not state it."""
        flow = x[self.flows]
        on = flow > np.minimum(trickle, self.least / 2)
        x[self.columns] = on * np.maximum(np.ceil(flow / self.span), 1)

    def span_rows(self, rows: Matrix) -> Mask:
        """Return which of `rows` are `flow <= span × n`. They are not the user's limits."""
        return np.asarray((rows[:, self.columns] < 0).sum(axis=1) > 0)
