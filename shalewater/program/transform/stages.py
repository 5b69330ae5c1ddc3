"""When each column is decided: in a period, or once for the whole horizon."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from shalewater.program.data.arrays import Indices, Mask, Matrix
from shalewater.program.data.capacity_options import columns_of
from shalewater.program.data.program import ONE, Program


def latest(pattern: Matrix, periods: Indices) -> Indices:
    """For each row, the largest of `periods` over its entries; 0 if it has none."""
    entries, found = sparse.coo_array(pattern), np.zeros(pattern.shape[0], np.intp)
    np.maximum.at(found, entries.row, periods[entries.col])
    return found


def columns_read(program: Program, rows: Matrix) -> Matrix:
    """Which columns each row reads, with each curve's inputs in place of its own column."""
    width = len(program.lower)
    plain = np.setdiff1d(
        np.arange(ONE + 1, width), [curve.column for curve in program.nonlinear_terms]
    )
    pairs = [(curve.column, column) for curve in program.nonlinear_terms for column in curve.inputs]
    reader, read = np.r_[np.c_[plain, plain], np.array(pairs, np.intp).reshape(-1, 2)].T
    reads = abs(rows) @ sparse.csr_array((np.ones(len(read)), (reader, read)), (width, width))
    return sparse.csr_array((reads > 0).astype(float))


def with_stages(program: Program, declared: Mask, unstated: Mask, auxiliary: Mask) -> Program:
    """The program with its `decided_in`, `commitments` and `followers`.

    A plugin has `declared` some columns as decisions for the whole horizon, and left the period of
    others `unstated`. One of those belongs to a period if only that period's rules read it, and a
    declared one only if such a rule also sets its value. The `auxiliary` never commit a plan.
    """
    period = np.array([label.period or 0 for label in program.columns], np.intp)
    committing = (declared | unstated) & ~auxiliary
    waiting = unstated | (declared & ~program.integer)
    reads = None
    if waiting.any():
        choices = program.indicators
        rows = sparse.vstack([program.rows, abs(choices.rows) + abs(choices.off)])
        reads = columns_read(program, rows)
        equal = np.r_[program.row_lower == program.row_upper, _paired(choices.rows)]
        sets = sparse.diags_array(equal * 1.0) @ reads
        beyond = period.max() + 1
        while True:
            when = latest(reads, period)
            last = latest(reads.T, when)
            first = beyond - latest(reads.T, np.where(when > 0, beyond - when, 0))
            if not (reached := waiting & (last > 0)).any():
                break
            is_set = latest(sets.T, when) > 0
            alone = (first == last) & (is_set | (unstated & (program.periods > 1)))
            dated = reached & (alone | auxiliary)
            period[dated], waiting = last[dated], waiting & ~reached
        # What other decisions determine, such as the cost of a size, is worked out anew.
        real = ~program.integer & (period == 0)
        alone_in_row = (when == 0) & (sets @ real == 1)
        follows = sets.T @ alone_in_row > 0
        follows |= waiting & (reads.T @ (equal | (reads @ auxiliary > 0)) > 0)
        committing &= ~(follows & real)
    for curve in program.nonlinear_terms:
        period[curve.column] = period[list(curve.inputs)].max(initial=0)
    committing &= period == 0
    committing[columns_of(program.capacity_options.values())] = True
    dependent_columns = (
        {} if reads is None else _followers(reads, waiting & ~committing, committing)
    )
    return replace(
        program,
        decided_in=period,
        one_time_decisions=np.flatnonzero(committing),
        dependent_columns=dependent_columns,
    )


def _followers(reads: Matrix, following: Mask, committing: Mask) -> dict[int, list[int]]:
    columns, leaders = np.flatnonzero(following), np.flatnonzero(committing)
    if not len(columns):
        return {}
    own = reads[:, columns]
    count, group = connected_components(sparse.csr_matrix(own.T @ own), directed=False)
    shared = sparse.csr_array(own.T @ reads[:, leaders])
    led = [leaders[np.unique(shared[np.flatnonzero(group == g)].indices)] for g in range(count)]
    return {int(c): led[g].tolist() for c, g in zip(columns, group, strict=True) if len(led[g])}


def _paired(rows: Matrix) -> Mask:
    """The rows that are the two sides of an equation."""
    if rows.shape[0] < 2:
        return np.zeros(rows.shape[0], bool)
    opposed = abs(rows[1:] + rows[:-1]).sum(axis=1) == 0
    return np.asarray(np.r_[opposed, False] | np.r_[False, opposed])
