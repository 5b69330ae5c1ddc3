"""Find when each column is decided: in a period, or once for the whole horizon.

The one-time decisions and the schedule are the first stage of a two-stage stochastic program.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from shalewater.program.data.arrays import Indices, Mask, Matrix
from shalewater.program.data.capacity_options import columns_of
from shalewater.program.data.program import ONE, Program


def latest_period(pattern: Matrix, periods: Indices) -> Indices:
    """Return for each row the largest of `periods` over its entries, or 0 if it has none."""
    entries, found = sparse.coo_array(pattern), np.zeros(pattern.shape[0], np.intp)
    np.maximum.at(found, entries.row, periods[entries.col])
    return found


def columns_read(program: Program, rows: Matrix) -> Matrix:
    """Return which columns each row reads, with a nonlinear term replaced by its inputs."""
    width = len(program.lower)
    nonlinear = [term.column for term in program.nonlinear_terms]
    plain = np.setdiff1d(np.arange(ONE + 1, width), nonlinear)
    pairs = [(term.column, column) for term in program.nonlinear_terms for column in term.inputs]
    reader, read = np.r_[np.c_[plain, plain], np.array(pairs, np.intp).reshape(-1, 2)].T
    reads = abs(rows) @ sparse.csr_array((np.ones(len(read)), (reader, read)), (width, width))
    return sparse.csr_array((reads > 0).astype(float))


def with_stages(program: Program, declared: Mask, unstated: Mask, auxiliary: Mask) -> Program:
    """Return the program with its `decided_in`, `one_time_decisions` and `dependent_columns`.

    A plugin has `declared` some columns as decisions for the whole horizon, and left the period of
    others `unstated`. An unstated column belongs to a period if only that period's rules read it,
    and a declared one only if such a rule also sets its value. No `auxiliary` column is a decision.
    """
    period = np.array([label.period or 0 for label in program.columns], np.intp)
    one_time = (declared | unstated) & ~auxiliary
    waiting = unstated | (declared & ~program.integer)
    reads = None
    if waiting.any():
        indicators = program.indicators
        rows = sparse.vstack([program.rows, abs(indicators.rows) + abs(indicators.off)])
        reads = columns_read(program, rows)
        equal = np.r_[program.row_lower == program.row_upper, _paired(indicators.rows)]
        sets = sparse.diags_array(equal * 1.0) @ reads
        after_last = period.max() + 1
        while True:
            when = latest_period(reads, period)
            last = latest_period(reads.T, when)
            first = after_last - latest_period(reads.T, np.where(when > 0, after_last - when, 0))
            if not (reached := waiting & (last > 0)).any():
                break
            is_set = latest_period(sets.T, when) > 0
            alone = (first == last) & (is_set | (unstated & (program.periods > 1)))
            dated = reached & (alone | auxiliary)
            period[dated], waiting = last[dated], waiting & ~reached
        # What other decisions determine, such as the cost of a size, is worked out anew.
        real = ~program.integer & (period == 0)
        alone_in_row = (when == 0) & (sets @ real == 1)
        follows = sets.T @ alone_in_row > 0
        follows |= waiting & (reads.T @ (equal | (reads @ auxiliary > 0)) > 0)
        one_time &= ~(follows & real)
    for term in program.nonlinear_terms:
        period[term.column] = period[list(term.inputs)].max(initial=0)
    one_time &= period == 0
    one_time[columns_of(program.capacity_options.values())] = True
    program = replace(program, decided_in=period, one_time_decisions=np.flatnonzero(one_time))
    dependent = {} if reads is None else _dependent_columns(reads, waiting & ~one_time, one_time)
    return replace(program, dependent_columns=dependent)


def _dependent_columns(reads: Matrix, dependent: Mask, one_time: Mask) -> dict[int, list[int]]:
    columns, decisions = np.flatnonzero(dependent), np.flatnonzero(one_time)
    if not len(columns):
        return {}
    own = reads[:, columns]
    count, group = connected_components(sparse.csr_matrix(own.T @ own), directed=False)
    shared = sparse.csr_array(own.T @ reads[:, decisions])
    sources = [
        decisions[np.unique(shared[np.flatnonzero(group == g)].indices)] for g in range(count)
    ]
    return {
        int(c): sources[g].tolist() for c, g in zip(columns, group, strict=True) if len(sources[g])
    }


def _paired(rows: Matrix) -> Mask:
    """Return which rows are the two sides of an equation."""
    if rows.shape[0] < 2:
        return np.zeros(rows.shape[0], bool)
    opposed = abs(rows[1:] + rows[:-1]).sum(axis=1) == 0
    return np.asarray(np.r_[opposed, False] | np.r_[False, opposed])
