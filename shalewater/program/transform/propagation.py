"""Bound propagation."""

import numpy as np
from scipy import sparse

from shalewater.program.data.arrays import Matrix, Vector
from shalewater.program.data.nonlinear import Formula, NonlinearTerm, parts_of
from shalewater.program.data.program import Program

_ROUNDING = 1e-9
_PASSES_A_PERIOD = 10
_PROGRESS = 0.01
"""Bounds are carried through the rows until none shrinks by this share."""


def undefined_terms(program: Program) -> dict[Formula, tuple[str, int]]:
    """Return the curves that no plan can give a value, with the operation and its period."""
    doubtful = [each for each in program.nonlinear_terms if np.isnan(_at(each, program.lower))]
    if not doubtful:
        return {}
    passes = _PASSES_A_PERIOD * (program.periods + 10)
    lower, upper = _propagated(_certain_rows(program), program.lower, program.upper, passes)
    found: dict[Formula, tuple[str, int]] = {}
    for curve in doubtful:
        for part in parts_of(curve.formula):
            inputs = [each[1] for each in parts_of(part) if each[0] == "column"]
            settled = (upper[inputs] - lower[inputs] <= _ROUNDING).all()
            if settled and np.isnan(_at(curve._replace(formula=part), lower)):
                period = max((program.columns[c].period or 0 for c in inputs), default=0)
                found.setdefault(curve.formula, (part[0], period))
    return found


def _at(curve: NonlinearTerm, x: Vector) -> float:
    return curve.at({column: float(x[column]) for column in curve.inputs})


def most(rows: Matrix, lower: Vector, upper: Vector) -> Vector:
    """The most that each row comes to within the bounds."""
    entries = sparse.coo_array(rows)
    entries.eliminate_zeros()
    terms = entries.data * np.where(entries.data > 0, upper[entries.col], lower[entries.col])
    return np.bincount(entries.row, terms, rows.shape[0]).astype(float)


def _certain_rows(program: Program) -> Matrix:
    """Rows that come to 0 at most in every plan."""
    blends, one = program.blends, sparse.csr_array(program.zero_point()[None])
    columns = sparse.eye_array(len(program.lower), format="csr")
    parts = []
    for sign, limits in ((1, program.row_upper), (-1, program.row_lower)):
        rows = np.flatnonzero(np.isfinite(limits) & ~program.crew_rows)
        parts.append(sign * (program.rows[rows] - sparse.csr_array(limits[rows, None]) @ one))
    high = blends.high[blends.part_blend]
    if (known := np.isfinite(high)).any():
        volumes = sparse.diags_array(high[known]) @ columns[blends.part_volume[known]]
        parts.append(columns[blends.part_load[known]] - volumes)
    return sparse.vstack(parts, format="csr")


def _propagated(rows: Matrix, lower: Vector, upper: Vector, passes: int) -> tuple[Vector, Vector]:
    """The bounds that `rows @ x <= 0` implies, rounded outwards."""
    entries = sparse.coo_array(rows)
    entries.eliminate_zeros()
    row, column, value = entries.row, entries.col, entries.data
    up = value > 0
    for _ in range(passes):
        least = value * np.where(up, lower[column], upper[column])
        endless = np.isinf(least)
        least[endless] = 0.0
        others = np.bincount(row, least)[row] - least
        others -= _ROUNDING * np.bincount(row, abs(least))[row]
        limit = -np.where(np.bincount(row, endless)[row] > endless, -np.inf, others) / value
        low, high = lower.copy(), upper.copy()
        np.minimum.at(high, column[up], limit[up])
        np.maximum.at(low, column[~up], limit[~up])
        # Bounds that cross mean that no plan exists, which is for the solver to find and explain.
        high = np.maximum(high, lower)
        low = np.minimum(low, high)
        done = np.allclose(np.r_[low, high], np.r_[lower, upper], rtol=_PROGRESS, atol=_PROGRESS)
        lower, upper = low, high
        if done:
            break
    return lower, upper
