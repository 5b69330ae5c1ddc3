"""Finite bounds on the flows, without which envelopes are empty and SCIP stalls."""

from __future__ import annotations

import numpy as np

from shalewater.program.program import Vector
from shalewater.solver.linear import Linear

_PASSES = 40


def implied_upper(form: Linear) -> Vector:
    """Upper bounds that the rows imply. They are a hair wide, so that rounding cuts off no plan."""
    entries = form.rows.tocoo()
    nonzero = entries.data != 0
    count = form.rows.shape[0]
    # Each row as two of the form `terms <= limit`.
    row = np.concatenate([entries.row[nonzero], entries.row[nonzero] + count])
    column = np.tile(entries.col[nonzero], 2)
    value = np.concatenate([entries.data[nonzero], -entries.data[nonzero]])
    limit = np.concatenate([form.row_upper, -form.row_lower])
    capped = (value > 0) & np.isfinite(limit[row]) & np.isfinite(form.lower[column])
    upper = form.upper.copy()
    for _ in range(_PASSES):
        least = np.bincount(
            row, value * np.where(value > 0, form.lower[column], upper[column]), 2 * count
        )
        room = (limit[row[capped]] - least[row[capped]]) / value[capped]
        before = upper.copy()
        np.minimum.at(upper, column[capped], form.lower[column[capped]] + room * (1 + 1e-9))
        if not (upper < before * 0.999).any():
            break
    return np.maximum(upper, form.lower)
