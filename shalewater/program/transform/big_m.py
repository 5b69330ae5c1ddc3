"""How far a row can reach in any plan, and so the big-M rows that stand for either-or rules."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from shalewater.errors import PluginError
from shalewater.program.check.intervals import range_of
from shalewater.program.data.arrays import Matrix, Vector
from shalewater.program.data.program import ONE, Program
from shalewater.program.data.semicontinuous import LEAST_RATIO
from shalewater.program.transform.propagation import (
    _PASSES_A_PERIOD,
    _certain_rows,
    _propagated,
    most,
)

LARGEST_REACH = 1e9
"""Beyond this, a solver's tolerance on a binary column lets whole rules slip."""
_LOOSE_REACH = 1e7
"""From here on, an LP is worth its time to prove less."""
_MARGIN = 0.01
"""Each limit is widened by this share, and by 1, so that it neither cuts a plan nor binds."""


class NoBigMError(PluginError):
    """Nothing limits the row `row` of a program's choices."""

    def __init__(self, cause: str, row: int = 0) -> None:
        super().__init__(cause)
        self.row = row


def with_big_m_rows(program: Program) -> Program:
    """The program with a last row for each row of its choices."""
    choices = program.indicators
    if not (count := len(choices.labels)):
        return program
    reach = np.maximum(_reaches(program), 0.0) * (1 + _MARGIN) + 1
    rows = sparse.csr_array(choices.rows - sparse.diags_array(reach) @ choices.off)
    constant = rows @ program.zero_point()
    rows = sparse.csr_array(rows @ sparse.diags_array(1 - program.zero_point()))
    rows.eliminate_zeros()
    return replace(
        program,
        rules=[*program.rules, *choices.labels],
        rows=sparse.vstack([program.rows, rows], format="csr"),
        row_lower=np.r_[program.row_lower, np.full(count, -np.inf)],
        row_upper=np.r_[program.row_upper, -constant],
        crew_rows=np.r_[program.crew_rows, np.zeros(count, bool)],
    )


def unenforced(program: Program) -> Program:
    """Undo `enforced`, whose limits are proved only while the other rows stand."""
    kept = slice(len(program.rules) - len(program.indicators.labels))
    return replace(
        program,
        rules=program.rules[kept],
        rows=program.rows[kept],
        row_lower=program.row_lower[kept],
        row_upper=program.row_upper[kept],
        crew_rows=program.crew_rows[kept],
    )


def with_tight_flow_bounds(program: Program) -> Program:
    """Each switch spans no more than its flow can reach, which keeps the rows well scaled."""
    if not (switches := program.semicontinuous):
        return program
    limits = _flow_limits(program)
    span = np.clip(limits, LEAST_RATIO * switches.least, switches.span)
    entries = sparse.coo_array(program.rows[:, switches.columns])
    row, which = (each[entries.data < 0] for each in (entries.row, entries.col))
    change = ((switches.span - span)[which], (row, switches.columns[which]))
    rows = sparse.csr_array(program.rows + sparse.csr_array(change, program.rows.shape))
    return _limited(
        replace(program, rows=rows, semicontinuous=replace(switches, span=span)), limits
    )


def without_flow_bounds(program: Program) -> Program:
    """Without the switches' limits, which are proved only while the other rows stand."""
    columns, upper = program.semicontinuous.columns, program.upper.copy()
    upper[columns[program.lower[columns] == 0]] = np.inf
    return replace(program, upper=upper)


def with_limited_switches(program: Program) -> Program:
    """With the switches' limits proved afresh."""
    if not program.semicontinuous:
        return program
    program = without_flow_bounds(program)
    return _limited(program, _flow_limits(program))


def _flow_limits(program: Program) -> Vector:
    passes = _PASSES_A_PERIOD * (program.periods + 10)
    _, upper = _propagated(_certain_rows(program), program.lower, program.upper, passes)
    return upper[program.semicontinuous.flows] * (1 + _MARGIN) + 1


def _limited(program: Program, limits: Vector) -> Program:
    switches, upper = program.semicontinuous, program.upper.copy()
    needed = np.where(limits < switches.least, 0, np.ceil(limits / switches.span))
    upper[switches.columns] = np.clip(
        needed, program.lower[switches.columns], upper[switches.columns]
    )
    return replace(program, upper=upper)


def _reaches(program: Program) -> Vector:
    choices, certain = program.indicators, _certain_rows(program)
    passes = _PASSES_A_PERIOD * (program.periods + 10)
    lower, upper = _propagated(certain, program.lower, program.upper, passes)
    for narrowed in (_over_curves, _over_options, _over_curves):
        if (most(choices.rows, lower, upper) > _LOOSE_REACH).any():
            lower, upper = _propagated(certain, *narrowed(program, lower, upper), passes)
    reach = most(choices.rows, lower, upper)
    for row in np.flatnonzero(reach > _LOOSE_REACH).tolist():
        reach[row] = min(reach[row], _maximised(choices.rows[[row]], certain, lower, upper))
        if reach[row] > LARGEST_REACH:
            node, name, _, _ = choices.labels[row]
            raise NoBigMError(
                f"{node}: '{name}' can be switched off, and nothing then keeps it within "
                f"{LARGEST_REACH:.0e}; give its variables bounds, or its flows a capacity",
                row,
            )
    return reach


def _over_curves(program: Program, lower: Vector, upper: Vector) -> tuple[Vector, Vector]:
    lower, upper = lower.copy(), upper.copy()
    for curve in program.nonlinear_terms:
        ends = np.clip(range_of(curve, lower, upper), lower[curve.column], upper[curve.column])
        lower[curve.column], upper[curve.column] = ends
    return lower, upper


def _over_options(program: Program, lower: Vector, upper: Vector) -> tuple[Vector, Vector]:
    """Some option is taken, so a column is within the widest of the bounds that they imply."""
    choices = program.indicators
    for group in (group for group in choices.groups if group.parent == ONE):
        ends = []
        for option in group.options:
            on = choices.off[:, [option]].toarray().ravel() < 0
            ends.append(_propagated(choices.rows[np.flatnonzero(on)], lower, upper, len(on)))
        lower = np.min([low for low, _ in ends], axis=0)
        upper = np.max([high for _, high in ends], axis=0)
    return lower, upper


def _maximised(row: Matrix, certain: Matrix, lower: Vector, upper: Vector) -> float:
    """A loop, for one, has limits that no single row shows."""
    from scipy.optimize import linprog  # slow to import

    limits, bounds = np.zeros(certain.shape[0]), np.c_[lower, upper]
    found = linprog(-row.toarray().ravel(), certain, limits, bounds=bounds)
    if found.success:
        return -float(found.fun)
    # Any limit will do if no plan exists, but a solver may say so of what is only unlimited.
    infeasible = linprog(np.zeros(len(lower)), certain, limits, bounds=bounds).status == 2
    return 0.0 if infeasible else np.inf
