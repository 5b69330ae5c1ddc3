"""Feasibility-based bound tightening (FBBT), without which envelopes are weak and SCIP stalls."""

import numpy as np

from shalewater.program.data.arrays import Vector
from shalewater.solver.formulations.linear import LinearModel

_PASSES = 40
_MARGIN = 1e-5
"""A share of a row's terms that is well above rounding and the solvers' tolerances."""


def implied_upper(form: LinearModel) -> Vector:
    """Return the upper bounds on the columns that the rows imply, rounded outwards."""
    entries = form.rows.tocoo()
    nonzero = entries.data != 0
    count = form.rows.shape[0]
    # Write each row as two of the form `terms <= limit`.
    row = np.concatenate([entries.row[nonzero], entries.row[nonzero] + count])
    column = np.tile(entries.col[nonzero], 2)
    value = np.concatenate([entries.data[nonzero], -entries.data[nonzero]])
    limit = np.concatenate([form.row_upper, -form.row_lower])
    capped = (value > 0) & np.isfinite(limit[row]) & np.isfinite(form.lower[column])
    upper = form.upper.copy()
    for _ in range(_PASSES):
        terms = value * np.where(value > 0, form.lower[column], upper[column])
        least, size = (np.bincount(row, each, 2 * count) for each in (terms, abs(terms)))
        with np.errstate(invalid="ignore"):  # in rows with no limit, which cap nothing
            room = limit - least + _MARGIN * (abs(limit) + size)
        before = upper.copy()
        most = form.lower[column[capped]] + room[row[capped]] / value[capped]
        np.minimum.at(upper, column[capped], most)
        if not (upper < before * 0.999).any():
            break
    return np.maximum(upper, form.lower)
