"""Compute a valid big-M for each indicator constraint, and bounds for semi-continuous flows.

Each is proved from the other rows, by bound propagation or by an LP, so it cuts off no plan.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from shalewater.errors import PluginError
from shalewater.program.check.intervals import range_of
from shalewater.program.data.arrays import Matrix, Vector
from shalewater.program.data.program import ONE, Program
from shalewater.program.data.semicontinuous import LEAST_RATIO
from shalewater.program.transform.propagation import (
    implied_bounds,
    max_activity,
    propagate,
    valid_inequalities,
)

_LARGEST_BIG_M = 1e9
"""Beyond this, a solver's tolerance on a binary column lets whole rules slip."""
_LOOSE_BIG_M = 1e7
"""Above this, it is worth solving an LP to prove a smaller big-M."""
_MARGIN = 0.01
"""Each limit is widened by this share, and by 1, so that it neither cuts a plan nor binds."""


class NoBigMError(PluginError):
    """The indicator constraint with the index `row` has no usable big-M."""

    def __init__(self, cause: str, row: int = 0) -> None:
        super().__init__(cause)
        self.row = row


def with_big_m_rows(program: Program) -> Program:
    """Append a big-M row for each indicator constraint, or raise `NoBigMError`."""
    indicators = program.indicators
    if not indicators.labels:
        return program
    big_m = np.maximum(_largest_excesses(program), 0.0) * (1 + _MARGIN) + 1
    rows = sparse.csr_array(indicators.rows - sparse.diags_array(big_m) @ indicators.off)
    constant = rows @ program.zero_point()
    rows = sparse.csr_array(rows @ sparse.diags_array(1 - program.zero_point()))
    rows.eliminate_zeros()
    return program.with_rows(indicators.labels, [rows], -constant)


def without_big_m_rows(program: Program) -> Program:
    """Undo `with_big_m_rows`, whose values are valid only while the other rows stand."""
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
    """Cut each semi-continuous flow's span to what it can carry, to keep the rows well scaled."""
    if not (semicontinuous := program.semicontinuous):
        return program
    limits = _flow_limits(program)
    span = np.clip(limits, LEAST_RATIO * semicontinuous.least, semicontinuous.span)
    entries = sparse.coo_array(program.rows[:, semicontinuous.columns])
    row, which = (each[entries.data < 0] for each in (entries.row, entries.col))
    change = ((semicontinuous.span - span)[which], (row, semicontinuous.columns[which]))
    rows = sparse.csr_array(program.rows + sparse.csr_array(change, program.rows.shape))
    program = replace(program, rows=rows, semicontinuous=replace(semicontinuous, span=span))
    return _with_upper_bounds(program, limits)


def without_flow_bounds(program: Program) -> Program:
    """Drop the semi-continuous flows' bounds, which are valid only while the other rows stand."""
    columns, upper = program.semicontinuous.columns, program.upper.copy()
    upper[columns[program.lower[columns] == 0]] = np.inf
    return replace(program, upper=upper)


def with_fresh_flow_bounds(program: Program) -> Program:
    """Prove the semi-continuous flows' bounds again, after the other rows have changed."""
    if not program.semicontinuous:
        return program
    program = without_flow_bounds(program)
    return _with_upper_bounds(program, _flow_limits(program))


def _flow_limits(program: Program) -> Vector:
    _, upper = implied_bounds(program, valid_inequalities(program))
    return upper[program.semicontinuous.flows] * (1 + _MARGIN) + 1


def _with_upper_bounds(program: Program, limits: Vector) -> Program:
    flows, upper = program.semicontinuous, program.upper.copy()
    needed = np.where(limits < flows.least, 0, np.ceil(limits / flows.span))
    upper[flows.columns] = np.clip(needed, program.lower[flows.columns], upper[flows.columns])
    return replace(program, upper=upper)


def _largest_excesses(program: Program) -> Vector:
    indicators, valid = program.indicators, valid_inequalities(program)
    lower, upper = implied_bounds(program, valid)
    for tighten in (_tighten_by_terms, _tighten_by_disjunctions, _tighten_by_terms):
        if (max_activity(indicators.rows, lower, upper) > _LOOSE_BIG_M).any():
            lower, upper = implied_bounds(program, valid, tighten(program, lower, upper))
    big_m = max_activity(indicators.rows, lower, upper)
    for row in np.flatnonzero(big_m > _LOOSE_BIG_M).tolist():
        big_m[row] = min(big_m[row], _maximum_by_lp(indicators.rows[[row]], valid, lower, upper))
        if big_m[row] > _LARGEST_BIG_M:
            node, name, _, _ = indicators.labels[row]
            raise NoBigMError(
                f"{node}: '{name}' can be switched off, and nothing then keeps it within "
                f"{_LARGEST_BIG_M:.0e}; give its variables bounds, or its flows a capacity",
                row,
            )
    return big_m


def _tighten_by_terms(program: Program, lower: Vector, upper: Vector) -> tuple[Vector, Vector]:
    lower, upper = lower.copy(), upper.copy()
    for term in program.nonlinear_terms:
        ends = np.clip(range_of(term, lower, upper), lower[term.column], upper[term.column])
        lower[term.column], upper[term.column] = ends
    return lower, upper


def _tighten_by_disjunctions(
    program: Program, lower: Vector, upper: Vector
) -> tuple[Vector, Vector]:
    """Some option is taken, so a column lies within the widest bounds that the options imply."""
    indicators = program.indicators
    for group in (group for group in indicators.groups if group.parent == ONE):
        ends = []
        for option in group.options:
            on = indicators.off[:, [option]].toarray().ravel() < 0
            ends.append(propagate(indicators.rows[np.flatnonzero(on)], lower, upper, len(on)))
        lower = np.min([low for low, _ in ends], axis=0)
        upper = np.max([high for _, high in ends], axis=0)
    return lower, upper


def _maximum_by_lp(row: Matrix, valid: Matrix, lower: Vector, upper: Vector) -> float:
    """Maximise the row by an LP, which finds limits that no single row shows, such as a loop's."""
    from scipy.optimize import linprog  # slow to import

    limits, bounds = np.zeros(valid.shape[0]), np.c_[lower, upper]
    found = linprog(-row.toarray().ravel(), valid, limits, bounds=bounds)
    if found.success:
        return -float(found.fun)
    # Any limit will do if no plan exists, but a solver may say so of what is only unlimited.
    infeasible = linprog(np.zeros(len(lower)), valid, limits, bounds=bounds).status == 2
    return 0.0 if infeasible else np.inf
