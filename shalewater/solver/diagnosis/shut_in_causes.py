"""Find the limits that force a plan's shut-ins, by lifting them in an LP and seeing what reopens.

The integers are fixed, and the blends linearised. Shadow prices cannot tell: one more m³ of room
goes to the best lease only, and is worth nothing if another limit binds behind the first.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from shalewater.plan.curtailment import Cause, shut_columns
from shalewater.program.data.arrays import Label, Mask, Vector
from shalewater.program.data.program import Program
from shalewater.solver.backends.highs import Highs, Status
from shalewater.solver.budget import Budget
from shalewater.solver.diagnosis.step_lp import (
    NEGLIGIBLE,
    active_rows,
    held_columns,
    limit_rows,
    linearised_steps,
    mixing_at,
)
from shalewater.solver.formulations.linear import LinearModel

_LEAST_GAIN = 0.01
"""To reopen in full for a period must gain this many USD, so that a tie reopens nothing."""
_NOTICEABLE = 1e-3
"""A share has fallen if it loses this part of what the plan gives it."""
_REACH = 10.0
"""No column moves by more than this many times the largest amount, so the LP is bounded."""


class _UnsolvedError(Exception):
    """The time ran out, or HiGHS gave no optimum."""


def shut_in_causes(program: Program, x: Vector, budget: Budget) -> list[Cause]:
    """Return why the shares of `x` are held back. Those that were not settled have no cause."""
    causes: list[Cause] = []
    if len(shut_columns(program, x)) and not budget.spent:
        with suppress(_UnsolvedError):  # what was found until then is kept
            for cause in _causes(_Reopening(program, x, budget)):
                causes.append(cause)
    return causes


class _Reopening:
    """The LP of a change to the plan, in which shares may only fall. Masks are over `columns`."""

    def __init__(self, program: Program, x: Vector, budget: Budget) -> None:
        shut = shut_columns(program, x)
        self.columns = shut[~held_columns(program)[shut]]
        self._budget, self._shares = budget, x[self.columns]
        self._form = form = _changes_from(program, x)
        self._at = form.positions(self.columns)
        liftable = np.append(limit_rows(program, x), False)[form.row_of]
        binding = np.append(np.logical_or(*active_rows(program, x)), False)[form.row_of]
        self._slack = np.flatnonzero(liftable & ~binding).tolist()
        self.limits: dict[Label, list[int]] = defaultdict(list)
        """The rows in which each rule binds."""
        for row in np.flatnonzero(liftable & binding).tolist():
            self.limits[program.rules[form.row_of[row]]._replace(period=None)].append(row)
        self._highs = highs = Highs(form)
        highs.set_costs(self._at, form.cost[self._at] + _LEAST_GAIN)
        highs.set_columns(self._at, -self._shares, np.zeros(len(self._at)))
        # A plan that was edited, or cut short, may hold back more than it has to.
        self._baseline = self._solve()[self._at].clip(-self._shares, 0)
        self.needed = self._shares + self._baseline > _NOTICEABLE * self._shares
        duals = abs(highs.row_duals())
        highs.set_columns(self._at, -self._shares, self._baseline)
        sizes = {limit: duals[rows].sum() for limit, rows in self.limits.items()}
        self.priced = sorted((k for k in sizes if sizes[k] > NEGLIGIBLE), key=lambda k: -sizes[k])
        """The limits that may gain something if they are lifted alone."""

    def _solve(self) -> Vector:
        if self._budget.spent or self._highs.solve(self._budget) is not Status.OPTIMAL:
            raise _UnsolvedError
        return self._highs.solution()

    def without(self, limits: Iterable[Label], *, slack: bool) -> Vector:
        """Return the best change without these limits. `slack` lifts those that do not bind too."""
        lifted = [row for limit in limits for row in self.limits[limit]]
        rows, form = np.array([*lifted, *(self._slack if slack else [])], np.intp), self._form
        self._highs.set_rows(rows, np.full(len(rows), -np.inf), np.full(len(rows), np.inf))
        change = self._solve()
        self._highs.set_rows(rows, form.row_lower[rows], form.row_upper[rows])
        return change

    def reopened(self, change: Vector) -> Mask:
        return np.asarray(self._baseline - change[self._at] > _NOTICEABLE * self._shares)

    def exceeded(self, change: Vector) -> list[Label]:
        form, activity = self._form, self._form.rows @ change
        excess = np.maximum(activity - form.row_upper, form.row_lower - activity)
        return [limit for limit, rows in self.limits.items() if excess[rows].max() > NEGLIGIBLE]

    def with_an_outlet(self) -> Mask:
        """Return the shares that could fall if neither limits nor money counted."""
        every, costs = np.arange(len(self._form.cost)), np.zeros(len(self._form.cost))
        costs[self._at] = -1
        self._highs.set_costs(every, costs)
        change = self.without(self.limits, slack=True)
        costs = self._form.cost.copy()
        costs[self._at] += _LEAST_GAIN
        self._highs.set_costs(every, costs)
        return self.reopened(change)


def _changes_from(program: Program, x: Vector) -> LinearModel:
    """Return the LP of a change from `x`. It allows `x` itself, even if that misses a rule."""
    form, mixing = LinearModel.of(program, crews=False).relaxed(), mixing_at(program, x)
    held, activity = held_columns(program), form.rows @ x
    reach = _REACH * max(abs(x).max(), abs(form.rows).max())
    equal = form.row_lower == form.row_upper
    form = replace(
        form,
        lower=np.where(held, 0, (program.lower - x).clip(-reach, 0)),
        upper=np.where(held, 0, (program.upper - x).clip(0, reach)),
        row_lower=np.where(equal, 0, (form.row_lower - activity).clip(max=0)),
        row_upper=np.where(equal, 0, (form.row_upper - activity).clip(min=0)),
    )
    return linearised_steps(program, form, mixing).without_fixed()


def _causes(lp: _Reopening) -> Iterator[Cause]:
    """Yield the causes, the quickest to find first."""
    unlimited = lp.without(lp.limits, slack=True)
    forced = lp.needed & lp.reopened(unlimited)
    if (others := lp.needed & ~forced).any():
        possible = lp.with_an_outlet()
        yield Cause("does not pay", lp.columns[others & possible])
        yield Cause("lacks an outlet", lp.columns[others & ~possible])
    left = forced.copy()
    for limit in lp.priced if forced.any() else ():
        reopened = forced & lp.reopened(lp.without([limit], slack=False))
        left &= ~reopened
        yield Cause("limit", lp.columns[reopened], (limit,))
    while left.any():
        limits, reopened = _irreducible(lp, lp.exceeded(unlimited), left)
        left &= ~reopened
        if limits:
            yield Cause("limit", lp.columns[reopened], tuple(limits))


def _irreducible(lp: _Reopening, limits: list[Label], shares: Mask) -> tuple[list[Label], Mask]:
    """Return limits that must all be lifted to reopen any of the shares, and those that reopen.

    This is a deletion filter: each limit is put back in turn, and stays if some share still falls.
    """
    for limit in list(limits):
        others = [each for each in limits if each != limit]
        if (reopened := shares & lp.reopened(lp.without(others, slack=True))).any():
            limits, shares = others, reopened
    return limits, shares
