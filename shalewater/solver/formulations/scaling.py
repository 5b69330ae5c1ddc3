"""Scale a relaxation's rows and columns to sizes that suit the solvers' tolerances.

Each change keeps the set of solutions or enlarges it, so a bound stays valid.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from shalewater.program.data.arrays import Vector
from shalewater.program.data.program import Program
from shalewater.solver.formulations.linear import LinearModel, diagonal, extremes_in_rows

_LARGEST_ENTRY = 1e3
_SMALLEST_ENTRY = 1e-5
"""A MILP's presolve has been seen to go wrong with smaller entries."""
_HUGE_ENTRY = 1e14
"""HiGHS refuses a model with an entry ten times this."""


def concentration_units(program: Program) -> Vector:
    """Return a power of two near each blend's highest concentration."""
    high = program.blends.high
    return _power_of_two(np.where((high > 0) & (high < np.inf), high, 1.0))


def column_units(program: Program, form: LinearModel) -> Vector:
    """Return each column's unit. A distillate's load is a millionth of a brine's until scaled."""
    blends, units = program.blends, np.ones(len(program.lower) + 1)
    units[blends.part_load] = concentration_units(program)[blends.part_blend]
    # Any column that the relaxation added is a concentration.
    added = (form.column_of < 0) & (form.upper > 0) & (form.upper < np.inf)
    return np.where(added, _power_of_two(np.where(added, form.upper, 1)), units[form.column_of])


def scaled(form: LinearModel, units: Vector) -> LinearModel:
    """Return the model with each column in its unit, and with no row all tiny or all huge."""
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
    """Round each tiny entry to 0 or to a usable size, whichever relaxes its row."""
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


def without_huge_rows(form: LinearModel) -> LinearModel:
    """Drop the rows with huge entries. On a loop, the bounds on volumes can be of any size."""
    entries = form.rows.tocoo()
    huge = entries.row[abs(entries.data) > _HUGE_ENTRY]
    return form.only_rows(np.setdiff1d(np.arange(len(form.row_of)), huge))


def _power_of_two(sizes: Vector) -> Vector:
    """Return the nearest powers of two, since scaling by them causes no rounding."""
    return np.asarray(2.0 ** np.round(np.log2(sizes)))
