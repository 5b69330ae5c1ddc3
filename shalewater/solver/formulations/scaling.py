"""Bringing a relaxation's numbers to sizes that the solvers' tolerances suit.

Each change either keeps the solutions as they are, or adds to them.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from shalewater.program.data.arrays import Vector
from shalewater.program.data.program import Program
from shalewater.solver.formulations.linear import LinearModel, diagonal, extremes_in_rows

_LARGEST_ENTRY = 1e3
_SMALLEST_ENTRY = 1e-5
"""A MILP's presolve has been seen to reason wrongly from less."""
_ABSURD_ENTRY = 1e14
"""HiGHS refuses a model that has ten times as much."""


def concentration_units(program: Program) -> Vector:
    """For each blend, about the most that its concentration can be."""
    high = program.blends.high
    return _power_of_two(np.where((high > 0) & (high < np.inf), high, 1.0))


def column_units(program: Program, form: LinearModel) -> Vector:
    """A distillate's load is a millionth of a brine's; in these units both are like volumes."""
    blends, units = program.blends, np.ones(len(program.lower) + 1)
    units[blends.part_load] = concentration_units(program)[blends.part_blend]
    # Any column that the relaxation added is a concentration.
    added = (form.column_of < 0) & (form.upper > 0) & (form.upper < np.inf)
    return np.where(added, _power_of_two(np.where(added, form.upper, 1)), units[form.column_of])


def scaled(form: LinearModel, units: Vector) -> LinearModel:
    """The same, with each column counted in its unit, and no row all tiny or all huge."""
    form = form.substituted(diagonal(units), np.arange(len(units)))
    smallest, largest = extremes_in_rows(form.rows[:, np.flatnonzero(~form.integer)])
    wanted = np.maximum(1 / largest, np.maximum(1 / (_LARGEST_ENTRY * smallest), 1))
    factor = _power_of_two(np.minimum(wanted, _LARGEST_ENTRY / largest))
    return replace(
        form,
        lower=form.lower / units,
        upper=form.upper / units,
        rows=diagonal(factor) @ form.rows,
        row_lower=form.row_lower * factor,
        row_upper=form.row_upper * factor,
    )


def without_tiny_entries(form: LinearModel) -> LinearModel:
    """A relaxation, in which each tiny entry is 0 or of a usable size, whichever eases its row."""
    entries = form.rows.tocoo()
    tiny = (abs(entries.data) < _SMALLEST_ENTRY) & (entries.data != 0)
    tiny &= form.lower[entries.col] >= 0
    if not tiny.any():
        return form
    size = np.where(tiny, np.sign(entries.data) * _SMALLEST_ENTRY, entries.data)
    least, most = (
        sparse.csr_array((np.where(tiny, end(size, 0), size), entries.coords), entries.shape)
        for end in (np.minimum, np.maximum)
    )
    # The two sides of such a row now differ, so each is a row.
    touched = np.unique(entries.row[tiny])
    capped = touched[form.row_upper[touched] < np.inf]
    floored = touched[form.row_lower[touched] > -np.inf]
    eased = form.only_rows(np.setdiff1d(np.arange(len(form.row_of)), touched))
    eased = eased.with_rows(least[capped], -np.inf, form.row_upper[capped])
    eased = eased.with_rows(most[floored], form.row_lower[floored], np.inf)
    eased.rows.eliminate_zeros()
    return eased


def without_absurd_rows(form: LinearModel) -> LinearModel:
    """A relaxation. On a loop, the limits derived for volumes can be of any size."""
    entries = form.rows.tocoo()
    absurd = entries.row[abs(entries.data) > _ABSURD_ENTRY]
    return form.only_rows(np.setdiff1d(np.arange(len(form.row_of)), absurd))


def _power_of_two(sizes: Vector) -> Vector:
    """Scaling by these rounds nothing."""
    return np.asarray(2.0 ** np.round(np.log2(sizes)))
