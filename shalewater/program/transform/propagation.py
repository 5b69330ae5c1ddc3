"""Feasibility-based bound tightening: the bounds on the columns that the rows imply.

See Savelsbergh (1994), "Preprocessing and probing techniques for mixed integer programming
problems". The solvers use `solver/formulations/bound_tightening.py` instead, which tightens only
upper bounds and keeps them well clear of a solver's tolerances.
"""

import numpy as np
from scipy import sparse

from shalewater.program.data.arrays import Matrix, Vector
from shalewater.program.data.nonlinear import Formula, parts_of
from shalewater.program.data.program import Program

_ROUNDING = 1e-9
_PASSES_A_PERIOD = 10
_PROGRESS = 0.01
"""Bounds are carried through the rows until none shrinks by this share."""


def undefined_terms(program: Program) -> dict[Formula, tuple[str, int]]:
    """Return the nonlinear terms that have no value in any plan, with the operation and period."""
    suspects = [each for each in program.nonlinear_terms if np.isnan(each.at(program.lower))]
    if not suspects:
        return {}
    lower, upper = implied_bounds(program, valid_inequalities(program))
    found: dict[Formula, tuple[str, int]] = {}
    for term in suspects:
        for part in parts_of(term.formula):
            inputs = [each[1] for each in parts_of(part) if each[0] == "column"]
            fixed = (upper[inputs] - lower[inputs] <= _ROUNDING).all()
            if fixed and np.isnan(term._replace(formula=part).at(lower)):
                period = max((program.columns[c].period or 0 for c in inputs), default=0)
                found.setdefault(term.formula, (part[0], period))
    return found


def max_activity(rows: Matrix, lower: Vector, upper: Vector) -> Vector:
    """Return the largest value that each row can take within the bounds."""
    entries = sparse.coo_array(rows)
    entries.eliminate_zeros()
    terms = entries.data * np.where(entries.data > 0, upper[entries.col], lower[entries.col])
    return np.bincount(entries.row, terms, rows.shape[0]).astype(float)


def valid_inequalities(program: Program) -> Matrix:
    """Return rows for which `rows @ x <= 0` holds in every plan."""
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


def implied_bounds(
    program: Program, rows: Matrix, start: tuple[Vector, Vector] | None = None
) -> tuple[Vector, Vector]:
    """Propagate from `start`, or the program's bounds, with enough passes to cross the horizon."""
    lower, upper = start or (program.lower, program.upper)
    return propagate(rows, lower, upper, _PASSES_A_PERIOD * (program.periods + 10))


def propagate(rows: Matrix, lower: Vector, upper: Vector, passes: int) -> tuple[Vector, Vector]:
    """Return the bounds that `rows @ x <= 0` implies, rounded outwards."""
    entries = sparse.coo_array(rows)
    entries.eliminate_zeros()
    row, column, value = entries.row, entries.col, entries.data
    up = value > 0
    for _ in range(passes):
        least = value * np.where(up, lower[column], upper[column])
        infinite = np.isinf(least)
        least[infinite] = 0.0
        others = np.bincount(row, least)[row] - least
        others -= _ROUNDING * np.bincount(row, abs(least))[row]
        limit = -np.where(np.bincount(row, infinite)[row] > infinite, -np.inf, others) / value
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
