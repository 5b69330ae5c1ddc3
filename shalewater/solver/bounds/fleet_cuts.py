"""Cutting planes that tie a job's start to the equipment that it needs, separated by small LPs.

If a job starts in period t, the rules of that period alone force some weighted sum of the fleets up
to a floor: a large well needs fresh-water tanks, or else the tanks that reuse takes. A small LP
finds such weights and floors. The job starts once, so over any interval the floors of its starts
cannot add up to more than the items that were there, plus those that were brought. Fractional
starts violate this.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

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
    """The least violation, in items, for which a cut is added."""
    per_need: int = 2
    """The most cuts in a round from one set of weights."""
    least_share: float = 0.02
    """A start is examined only if more than this share of its job is there."""
    stay: float = 1 / 3
    """The share of the horizon for which an item is taken to stay, to price it."""
    cheapest: float = 0.01
    """No item is priced at less than this share of the dearest."""


PARAMS = FleetCutParams()
_MARGIN = 1e-5
"""A floor is lowered by this much, because the LP that finds it has tolerances."""


class FleetCuts:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.known: dict[tuple[int, int, bytes], tuple[Vector, Vector]] = {}
        """Weights and floors by period, for each job and lag from its start to the need."""
        self.period_lps: dict[int, _PeriodLp] = {}
        self.form = LinearModel.of(program).relaxed()
        self.period = np.array([label.period or 0 for label in program.rules])
        price = -program.objective[program.added].mean(axis=1)
        price -= program.objective[program.counts].sum(axis=1) * PARAMS.stay
        self.price = np.maximum(price / max(price.max(initial=0), 1e-9), PARAMS.cheapest)

    def discover(self, x: Vector, budget: Budget) -> None:
        """For each job, look for weights and floors that `x` does not meet."""
        program = self.program
        counts, added = x[program.counts], x[program.added]
        for index, job in enumerate(program.crew_model.jobs):
            share = {t: x[c] for t, c in job.start.items() if x[c] > PARAMS.least_share}
            for lag in (0, job.duration) if share else ():
                first, last = min(share) + lag, min(max(share) + lag, program.periods)
                start = max(share, key=share.__getitem__)
                if budget.spent or start + lag > program.periods:
                    continue
                available = added[:, first - 1 : last].sum(axis=1)
                available += counts[:, first - 2] if first > 1 else 0
                available = available / sum(share.values())
                lp = self._period_lp(start + lag)
                if (weights := lp.violated_weights(job.start[start], available, budget)) is None:
                    continue
                if (key := (index, lag, weights.tobytes())) not in self.known:
                    self.known[key] = weights, self._floors(index, lag, weights, budget)

    def _period_lp(self, t: int) -> _PeriodLp:
        if t not in self.period_lps:
            near = (self.period == t) | (self.period == t - 1) | self.program.crew_rows
            form = self.form.only_rows(np.flatnonzero(near))
            self.period_lps[t] = _PeriodLp(self.program, form, t, self.price)
        return self.period_lps[t]

    def _floors(self, job: int, lag: int, weights: Vector, budget: Budget) -> Vector:
        floors = np.zeros(self.program.periods)
        for t, column in self.program.crew_model.jobs[job].start.items():
            if t + lag <= len(floors) and not budget.spent:
                floors[t + lag - 1] = self._period_lp(t + lag).floor(column, weights, budget)
        return floors

    def cuts(self, x: Vector) -> Matrix:
        """Return valid inequalities `cut @ x <= 0` that `x` violates."""
        program, cuts = self.program, []
        for (job, lag, _), (weights, floors) in self.known.items():
            start = {t + lag - 1: c for t, c in program.crew_model.jobs[job].start.items()}
            start = {t: column for t, column in start.items() if t < len(floors) and floors[t]}
            needed = np.zeros(len(floors))
            needed[list(start)] = floors[list(start)] * x[list(start.values())]
            short = np.cumsum(needed - weights @ x[program.added])
            by_first = -np.r_[0, (short + weights @ x[program.counts])[:-1]]
            used = np.flatnonzero(weights)
            for a, b in worst_intervals(by_first, short, PARAMS.least, PARAMS.per_need):
                items = program.added[used, a : b + 1]
                items = np.column_stack([items, program.counts[used, a - 1]]) if a else items
                inside = [t for t in start if a <= t <= b]
                values = [*floors[inside], *np.repeat(-weights[used], items.shape[1])]
                cuts.append(([*(start[t] for t in inside), *items.ravel()], values))
        return as_rows(cuts, len(x))


class _PeriodLp:
    """The LP of one period and the one before, with a last column for each fleet's peak."""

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

    def _minimise(
        self, start: int, cost: Vector, available: Vector, budget: Budget
    ) -> Vector | None:
        """Return the least cost of peaks of at least `available`, then their reduced costs."""
        at, highs = self.position[[start]], self.highs
        highs.set_costs(self.peaks, -cost)
        highs.set_columns(self.peaks, available, self.form.upper[self.peaks])
        highs.set_columns(at, np.ones(1), np.ones(1))
        solved = highs.solve(budget) is Status.OPTIMAL
        found = np.r_[-highs.value, highs.reduced_costs()[self.peaks]] if solved else None
        highs.set_columns(at, self.form.lower[at], self.form.upper[at])
        return found

    def violated_weights(self, start: int, available: Vector, budget: Budget) -> Vector | None:
        """Return weights under which `available` is too little for this start, if any."""
        found = self._minimise(start, self.price, available, budget)
        if found is None or found[0] - self.price @ available < PARAMS.least * self.price.min():
            return None
        weights = np.maximum(self.price + found[1:], 0.0)
        return np.round(weights / weights.max(), 4) if weights.max() > 1e-6 else None

    def floor(self, start: int, weights: Vector, budget: Budget) -> float:
        found = self._minimise(start, weights, np.zeros(len(weights)), budget)
        return 0.0 if found is None else max(float(found[0]) * (1 - _MARGIN) - _MARGIN, 0.0)
