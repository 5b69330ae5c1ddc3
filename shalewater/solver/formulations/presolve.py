"""LP presolve, for an LP that is warm-started many times, since HiGHS then skips its own.

It takes a `LinearModel` and gives a smaller, equivalent one. See Andersen and Andersen (1995),
"Presolving in linear programming".
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from shalewater.program.data.arrays import Indices, Mask
from shalewater.solver.formulations.linear import WHOLE, LinearModel, diagonal, matrix, selection

_MOST_ROUNDS = 12
_MOST_FILL = 4  # the entries that one substitution may add
_LEAST_PIVOT = 0.01
_ROUNDING = 1e-9
"""Two bounds that cross by no more than this share are equal but for rounding."""


def presolved(form: LinearModel, keep: Indices | None = None) -> LinearModel:
    """Return a smaller, equivalent model. The columns in `keep` stay, and may be changed later."""
    names = form.column_of[keep] if keep is not None else np.zeros(0, np.intp)
    for _ in range(_MOST_ROUNDS):
        before = form.rows.shape
        for step in (_bound_singletons, _fix_dominated, _fix_duplicates):
            form = step(form, np.isin(form.column_of, names))
        form = form.without_fixed(keep=np.isin(form.column_of, names))
        form = _eliminate(_drop_redundant_rows(form), np.isin(form.column_of, names))
        if form.rows.shape == before:
            break
    return form


def _bound_singletons(form: LinearModel, kept: Mask) -> LinearModel:
    """Turn singleton rows into bounds, and fix the columns of forcing rows."""
    rows = form.rows.copy()
    rows.eliminate_zeros()
    lower, upper = form.lower.copy(), form.upper.copy()
    clear = abs(rows) @ kept.astype(float) == 0
    single = np.flatnonzero((np.diff(rows.indptr) == 1) & clear)
    column, entry = rows.indices[rows.indptr[single]], rows.data[rows.indptr[single]]
    ends = form.row_lower[single] / entry, form.row_upper[single] / entry
    np.maximum.at(lower, column, np.minimum(*ends))
    np.minimum.at(upper, column, np.maximum(*ends))
    least, most = _activity_bounds(form)
    for tight, sign in ((least == form.row_upper, 1), (most == form.row_lower, -1)):
        forced = rows[np.flatnonzero(tight & clear)]
        down = forced.indices[sign * forced.data > 0]
        up = forced.indices[sign * forced.data < 0]
        upper[down] = np.minimum(upper[down], form.lower[down])
        lower[up] = np.maximum(lower[up], form.upper[up])
    lower = np.where(form.integer, np.ceil(lower - WHOLE), lower)
    upper = np.where(form.integer, np.floor(upper + WHOLE), upper)
    crossed = (lower > upper) & np.isclose(lower, upper, rtol=_ROUNDING, atol=_ROUNDING)
    lower[crossed], upper[crossed] = upper[crossed], lower[crossed]
    others = np.setdiff1d(np.arange(rows.shape[0]), single)
    return replace(form, rows=rows, lower=lower, upper=upper).only_rows(others)


def _activity_bounds(form: LinearModel) -> tuple[np.ndarray, np.ndarray]:
    """Return the least and the most activity of each row within the columns' bounds."""
    plus, minus = form.rows.multiply(form.rows > 0), form.rows.multiply(form.rows < 0)
    plus.eliminate_zeros()
    minus.eliminate_zeros()
    return plus @ form.lower + minus @ form.upper, plus @ form.upper + minus @ form.lower


def _drop_redundant_rows(form: LinearModel) -> LinearModel:
    least, most = _activity_bounds(form)
    return form.only_rows(np.flatnonzero((least < form.row_lower) | (most > form.row_upper)))


def _fix_dominated(form: LinearModel, kept: Mask) -> LinearModel:
    """Fix at its lower bound each column that earns nothing, and that no row needs larger."""
    needs = (form.rows > 0).T @ np.isfinite(form.row_lower)
    needs |= (form.rows < 0).T @ np.isfinite(form.row_upper)
    bounded = np.isfinite(form.lower) & (form.lower <= form.upper)
    dominated = ~needs & (form.cost <= 0) & bounded & ~kept
    return replace(form, upper=np.where(dominated, form.lower, form.upper))


def _fix_duplicates(form: LinearModel, kept: Mask) -> LinearModel:
    """Fix at 0 each column that has a cheaper, unbounded duplicate, as one river may another."""
    columns = sparse.csc_array(form.rows)
    columns.sort_indices()
    upper, best = form.upper.copy(), set()
    plain = (form.lower == 0) & (form.upper > 0) & ~form.integer & ~kept
    # Equal columns have equal projections, and few others do.
    projection = columns.T @ np.random.default_rng(0).random(columns.shape[0])
    _, group, sizes = np.unique(projection[plain], return_inverse=True, return_counts=True)
    plain[plain] = sizes[group] > 1
    order = np.argsort(-form.cost, kind="stable")
    ends = columns.indptr.tolist()
    for column in order[plain[order]].tolist():
        entries = slice(ends[column], ends[column + 1])
        key = columns.indices[entries].tobytes(), columns.data[entries].tobytes()
        if key in best:
            upper[column] = 0.0
        elif upper[column] == np.inf:
            best.add(key)
    return replace(form, upper=upper)


def _eliminate(form: LinearModel, kept: Mask) -> LinearModel:
    """Substitute out each flow that an equation makes the sum of others."""
    rows, width = form.rows, len(form.cost)
    uses = np.bincount(rows.indices, minlength=width)
    free = (form.lower == 0) & (form.upper == np.inf) & ~form.integer & ~kept
    signed = abs(rows) @ (form.lower < 0).astype(float) == 0
    equations = (form.row_lower == 0) & (form.row_upper == 0) & signed
    lengths = np.diff(rows.indptr)
    row_of = np.repeat(np.arange(len(lengths)), lengths)
    side = 2 * row_of + (rows.data < 0)
    alone = np.bincount(side, rows.data != 0)[side] == 1
    little_fill = (uses[rows.indices] - 2) * (lengths[row_of] - 2) <= _MOST_FILL
    able = equations[row_of] & alone & free[rows.indices] & little_fill
    candidates = np.flatnonzero(able & (abs(rows.data) > _LEAST_PIVOT))
    gone, needed = np.zeros(width, bool), np.zeros(width, bool)
    pivots = []
    for at in candidates[np.argsort(side[candidates])].tolist():
        row, one = row_of[at], rows.indices[at]
        columns = rows.indices[rows.indptr[row] : rows.indptr[row + 1]]
        if not (needed[one] or gone[columns].any()):
            gone[one] = needed[columns] = True
            pivots.append((row, one, rows.data[at]))
    if not pivots:
        return form
    used, column, value = (np.array(each) for each in zip(*pivots, strict=True))
    staying = np.flatnonzero(~gone)
    sums = matrix(-1 / value, column, np.arange(len(used)), (width, len(used))) @ rows[used]
    change = (diagonal(np.ones(width)) + sums) @ selection(staying, width).T
    others = np.setdiff1d(np.arange(rows.shape[0]), used)
    return form.only_rows(others).substituted(change, staying)
