"""Rows that tie what jobs hold back to their shares and their starts.

With the schedule fixed, an amount is a multiple of a share. With it free, a small program has a
column for each product of a share and a start, which is exact. Otherwise a relaxation limits the
water by what is given, and keeps any two quantities within the ratios that some age has.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from shalewater.program.data.arrays import Indices, Matrix, Vector
from shalewater.program.data.program import Program
from shalewater.program.data.shut_ins import NO_COLUMN, JobShares, Parts, job_shares
from shalewater.solver.formulations.linear import LinearModel, matrix, selection


def at_schedule(program: Program, form: LinearModel, x: Vector) -> LinearModel:
    """Return `form` with the rows that are exact for the schedule of `x`: one for each amount."""
    width, rows = len(program.lower), []
    for jobs in job_shares(program.shut_ins):
        for held, given in zip(jobs.held, jobs.given(x), strict=True):
            job, period = np.nonzero(given)
            rows.append(
                _sum_rows(held, period, jobs.shares[job, period], given[job, period], width)
            )
    return _with_rows(form, rows, 0)


def for_any_schedule(program: Program, form: LinearModel) -> LinearModel:
    """Return `form` with rows that every plan meets."""
    width, equal, at_most = len(program.lower), list[Matrix](), list[Matrix]()
    for shut_in in program.shut_ins:
        if (jobs := shut_in.jobs) is None:
            continue
        job, start, period = parts = jobs.parts()
        starts, most = jobs.starts[job, start], shut_in.max_share[period]
        amounts = jobs.amounts[:, job, period - start]
        if jobs.products is None:
            live = program.upper[starts] > 0
            given = period[live], starts[live], amounts[:, live], most[live]
            at_most += _relaxation(jobs, *given, width)
        else:
            at_most.append(selection(jobs.products, width) - selection(starts, width, most))
            equal += _sums(jobs, parts, jobs.products, amounts, width)
    return _with_rows(_with_rows(form, equal, 0), at_most, -np.inf)


def _sums(
    jobs: JobShares, parts: Parts, products: Indices, amounts: Vector, width: int
) -> Iterator[Matrix]:
    """Yield the rows that make each share, and each amount that is held back, a sum of products."""
    cell = np.ravel_multi_index((parts.job, parts.period), jobs.shares.shape)
    yield _sum_rows(jobs.shares.ravel(), cell, products, np.ones(len(cell)), width)
    for held, given in zip(jobs.held, amounts, strict=True):
        yield _sum_rows(held, parts.period, products, given, width)


def _relaxation(
    jobs: JobShares, period: Indices, starts: Indices, amounts: Vector, most: Vector, width: int
) -> Iterator[Matrix]:
    """Yield rows that are at most 0. Only those on the water have a term for each start."""
    for one, (held, given) in enumerate(zip(jobs.held, amounts, strict=True)):
        flows = given > 0
        if one == 0 or (amounts[0, flows] == 0).any():  # or else a ratio to the water limits it
            yield _sum_rows(held, period, starts, most * given, width)
        for other in (each for each in range(len(amounts)) if each != one):
            ratio = np.full(len(held), np.inf)
            np.minimum.at(ratio, period[flows], amounts[other, flows] / given[flows])
            t = np.flatnonzero((ratio > 0) & (ratio < np.inf))
            yield selection(held[t], width, ratio[t]) - selection(jobs.held[other, t], width)
        if len(dry := np.setdiff1d(np.flatnonzero(held != NO_COLUMN), period[flows])):
            yield selection(held[dry], width)


def _sum_rows(sums: Indices, of: Indices, columns: Indices, entries: Vector, width: int) -> Matrix:
    """Return a row for each column in `sums`: itself, less the entries that are `of` it."""
    used, kept = entries != 0, np.flatnonzero(sums != NO_COLUMN)
    terms = matrix(entries[used], of[used], columns[used], (len(sums), width))
    return selection(sums[kept], width) - terms[kept]


def _with_rows(form: LinearModel, rows: list[Matrix], lower: float) -> LinearModel:
    return form.with_rows(form.lifted(sparse.vstack(rows, "csr")), lower, 0) if rows else form
