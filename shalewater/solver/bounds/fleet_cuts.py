"""Cuts that tie a start to the equipment that it needs, which fractional starts would flatten.

If a job starts in period t, the rules of that period alone force some weighted sum of the fleets
up to a floor: a large well needs fresh-water tanks, or else the tanks that reuse takes. A small
LP finds such weights and floors. The job starts once, so over any interval the floors of its
starts cannot add up to more than the items that were there, plus those that were brought.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from shalewater.program.data.arrays import Matrix, Vector
from shalewater.program.data.program import Program
from shalewater.solver.backends.highs import Highs, Status
from shalewater.solver.bounds.crew_cuts import worst_intervals
from shalewater.solver.budget import Budget
from shalewater.solver.formulations.linear import LinearModel, as_rows, selection, zeros
from shalewater.solver.formulations.presolve import presolved


@dataclass(frozen=True)
class FleetCutParams:
    least: float = 0.02
    """In items: a cut that is broken by less is not worth adding."""
    per_need: int = 2
    least_share: float = 0.02
    """Of a job at a start, for its needs to be looked at."""
    stay: float = 1 / 3
    """The share of the horizon for which an item is taken to stay, to price it."""
    cheapest: float = 0.01
    """No item is priced at less than this share of the dearest."""


NEED_CUTS = FleetCutParams()
_MARGIN = 1e-5
"""By which a floor is lowered, as the LP that finds it has tolerances."""


class FleetCut(NamedTuple):
    job: int
    lag: int
    """The periods from the start to the need."""
    weights: Vector
    floors: Vector
    """By the period of the need, from 0."""


class FleetCuts:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.known: dict[tuple[int, int, bytes], FleetCut] = {}
        self.moments: dict[int, _Moment] = {}
        self.form = LinearModel.of(program).relaxed()
        self.period = np.array([label.period or 0 for label in program.rules])
        price = -program.objective[program.added].mean(axis=1)
        price -= program.objective[program.counts].sum(axis=1) * NEED_CUTS.stay
        self.price = np.maximum(price / max(price.max(initial=0), 1e-9), NEED_CUTS.cheapest)

    def discover(self, x: Vector, budget: Budget) -> None:
        """For each job, look for a need that `x` does not meet."""
        program = self.program
        counts, added = x[program.counts], x[program.added]
        for index, job in enumerate(program.crew_model.jobs):
            share = {
                t: x[column] for t, column in job.start.items() if x[column] > NEED_CUTS.least_share
            }
            for lag in (0, job.duration) if share else ():
                first, last = min(share) + lag, min(max(share) + lag, program.periods)
                start = max(share, key=share.__getitem__)
                if budget.spent or start + lag > program.periods:
                    continue
                held = added[:, first - 1 : last].sum(axis=1)
                held += counts[:, first - 2] if first > 1 else 0
                moment = self._moment(start + lag)
                weights = moment.lacking(job.start[start], held / sum(share.values()), budget)
                if (
                    weights is not None
                    and (key := (index, lag, weights.tobytes())) not in self.known
                ):
                    self.known[key] = FleetCut(
                        index, lag, weights, self._floors(index, lag, weights, budget)
                    )

    def _moment(self, t: int) -> _Moment:
        if t not in self.moments:
            near = (self.period == t) | (self.period == t - 1) | self.program.crew_rows
            form = self.form.only_rows(np.flatnonzero(near))
            self.moments[t] = _Moment(self.program, form, t, self.price)
        return self.moments[t]

    def _floors(self, job: int, lag: int, weights: Vector, budget: Budget) -> Vector:
        floors = np.zeros(self.program.periods)
        for t, column in self.program.crew_model.jobs[job].start.items():
            if t + lag <= len(floors) and not budget.spent:
                floors[t + lag - 1] = self._moment(t + lag).floor(column, weights, budget)
        return floors

    def cuts(self, x: Vector) -> Matrix:
        """Rows `cut @ x <= 0` that `x` breaks."""
        program, cuts = self.program, []
        for job, lag, weights, floors in self.known.values():
            start = {t + lag - 1: c for t, c in program.crew_model.jobs[job].start.items()}
            start = {t: column for t, column in start.items() if t < len(floors) and floors[t]}
            needed = np.zeros(len(floors))
            needed[list(start)] = floors[list(start)] * x[list(start.values())]
            short = np.cumsum(needed - weights @ x[program.added])
            by_first = -np.r_[0, (short + weights @ x[program.counts])[:-1]]
            used = np.flatnonzero(weights)
            for a, b in worst_intervals(by_first, short, NEED_CUTS.least, NEED_CUTS.per_need):
                items = program.added[used, a : b + 1]
                items = np.column_stack([items, program.counts[used, a - 1]]) if a else items
                inside = [t for t in start if a <= t <= b]
                values = [*floors[inside], *np.repeat(-weights[used], items.shape[1])]
                cuts.append(([*(start[t] for t in inside), *items.ravel()], values))
        return as_rows(cuts, len(x))


class _Moment:
    """The rules of one period and the one before, with a last column for each fleet's peak."""

    def __init__(self, program: Program, form: LinearModel, t: int, price: Vector) -> None:
        width, fleets = len(form.cost), len(program.fleets)
        form = form.with_columns(zeros(form.rows.shape[0], fleets), 0, 0, np.inf)
        for counts in program.counts[:, max(t - 2, 0) : t].T:
            peaks = sparse.hstack([selection(counts, width), -sparse.eye_array(fleets)])
            form = form.with_rows(peaks.tocsr(), -np.inf, 0)
        form = replace(form, cost=np.zeros(width + fleets))
        form.column_of[width:] = width  # no real column, but one that the presolve can keep
        starts = [column for job in program.crew_model.jobs for column in job.start.values()]
        self.form = presolved(form, keep=np.r_[starts, width : width + fleets])
        self.peaks = np.flatnonzero(self.form.column_of == width)
        self.position = self.form.positions(np.arange(width))
        self.price = price
        self.highs = Highs(self.form, presolve="off")

    def _least(self, start: int, cost: Vector, held: Vector, budget: Budget) -> Vector | None:
        """The least cost of peaks of at least `held`, and then each one's reduced cost."""
        at, highs = self.position[[start]], self.highs
        highs.set_costs(self.peaks, -cost)
        highs.set_columns(self.peaks, held, self.form.upper[self.peaks])
        highs.set_columns(at, np.ones(1), np.ones(1))
        solved = highs.solve(budget) is Status.OPTIMAL
        found = np.r_[-highs.value, highs.column_prices()[self.peaks]] if solved else None
        highs.set_columns(at, self.form.lower[at], self.form.upper[at])
        return found

    def lacking(self, start: int, held: Vector, budget: Budget) -> Vector | None:
        """Weights under which `held` is too little for this start, if there are any."""
        found = self._least(start, self.price, held, budget)
        if found is None or found[0] - self.price @ held < NEED_CUTS.least * self.price.min():
            return None
        weights = np.maximum(self.price + found[1:], 0.0)
        return np.round(weights / weights.max(), 4) if weights.max() > 1e-6 else None

    def floor(self, start: int, weights: Vector, budget: Budget) -> float:
        found = self._least(start, weights, np.zeros(len(weights)), budget)
        return 0.0 if found is None else max(float(found[0]) * (1 - _MARGIN) - _MARGIN, 0.0)
