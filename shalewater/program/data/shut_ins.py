"""Shut-ins: the columns of the shares that are held back, and of the amounts that follow.

A job holds back its share of an amount that depends on its age, and so on its start. That product
is in none of the program's rows. `fill_in` works it out for a point, and
`solver/formulations/shut_ins.py` states it for each kind of linear model.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from shalewater.program.data.arrays import Indices, Vector

NO_COLUMN = -1
MOST_PARTS = 20_000
"""Up to this many, the program has a column for each job, start and period. It is then exact."""


class RecoveryTerms(NamedTuple):
    """The share of a period's shut-in that is produced in the end, and the periods until then."""

    recovered: float
    after: float


class Parts(NamedTuple):
    """Each job, start and period in which something may be held back. They count from 0."""

    job: Indices
    start: Indices
    period: Indices


@dataclass(frozen=True)
class JobShares:
    """A node's jobs that may be shut in. Each array has `NO_COLUMN` where it has no column."""

    jobs: Indices
    """Their places in the crew model."""
    starts: Indices
    """Columns, by job and period; `shares` is laid out alike."""
    shares: Indices
    amounts: Vector
    """By quantity, job and age, what a job gives. The first quantity is the water."""
    held: Indices
    """Columns, by quantity and period: what all the jobs hold back."""
    products: Indices | None = None
    """Columns, for each of `parts`: the share times the start. A large program has none."""

    def parts(self) -> Parts:
        periods = np.arange(self.starts.shape[1])
        age = periods - periods[:, None]
        flows = np.asarray(self.amounts.any(axis=0))[:, age] & (age >= 0)
        possible = (self.starts != NO_COLUMN)[:, :, None] & (self.shares != NO_COLUMN)[:, None, :]
        return Parts(*np.nonzero(flows & possible))

    def given(self, x: Vector) -> Vector:
        """Return by quantity, job and period what the schedule of `x` gives and could hold back."""
        started = (self.starts != NO_COLUMN) & (x[self.starts] > 0.5)
        age = np.arange(started.shape[1]) - started.argmax(axis=1)[:, None]
        amounts = self.amounts[:, np.arange(len(age))[:, None], age]
        flowing = started.any(axis=1)[:, None] & (age >= 0) & (self.shares != NO_COLUMN)
        return np.asarray(amounts * flowing)

    def fill_in(self, x: Vector) -> None:
        """Work out what the shares of `x` hold back. A job that gives nothing has no share."""
        given = self.given(x)
        shares = np.where(given.any(axis=0), x[self.shares], 0.0)
        for columns, values in ((self.shares, shares), (self.held, (given * shares).sum(axis=1))):
            x[columns[columns != NO_COLUMN]] = values[columns != NO_COLUMN]
        if self.products is not None:
            job, start, period = self.parts()
            x[self.products] = shares[job, period] * x[self.starts[job, start]]

    def shifted(self, by: int) -> JobShares:
        """Return the same jobs in a program whose columns lie `by` further on."""
        names = ("starts", "shares", "held", *(() if self.products is None else ("products",)))
        columns = {name: getattr(self, name) for name in names}
        return replace(
            self, **{name: np.where(at == NO_COLUMN, at, at + by) for name, at in columns.items()}
        )


@dataclass(frozen=True)
class ShutIn:
    """One node's shut-in."""

    node: str
    max_share: Vector
    shares: Indices
    """Columns, by period: the share for the node as a whole, or `NO_COLUMN`."""
    jobs: JobShares | None
    recoveries: tuple[RecoveryTerms, ...]
    """By period. Those of a replan's past are the ones that held then."""

    @property
    def share_columns(self) -> Indices:
        columns = np.r_[self.shares, self.jobs.shares.ravel()] if self.jobs else self.shares
        return np.asarray(columns[columns != NO_COLUMN])

    def shifted(self, by: int) -> ShutIn:
        shares = np.where(self.shares == NO_COLUMN, NO_COLUMN, self.shares + by)
        return replace(self, shares=shares, jobs=self.jobs and self.jobs.shifted(by))


def job_shares(shut_ins: Iterable[ShutIn]) -> list[JobShares]:
    return [each.jobs for each in shut_ins if each.jobs]


def share_columns(shut_ins: Iterable[ShutIn]) -> Indices:
    return np.concatenate([np.zeros(0, np.intp), *(each.share_columns for each in shut_ins)])


def held_back_columns(shut_ins: Iterable[ShutIn]) -> Indices:
    """Return the columns of the amounts that jobs hold back, by node, quantity and period."""
    held = (each.held[each.held != NO_COLUMN] for each in job_shares(shut_ins))
    return np.concatenate([np.zeros(0, np.intp), *held])


def product_columns(shut_ins: Iterable[ShutIn]) -> Indices:
    products = (each.products for each in job_shares(shut_ins) if each.products is not None)
    return np.concatenate([np.zeros(0, np.intp), *products])


def are_linear(shut_ins: Iterable[ShutIn]) -> bool:
    """Return whether linear rows can state the shut-ins exactly, whatever the schedule."""
    return all(each.products is not None for each in job_shares(shut_ins))
