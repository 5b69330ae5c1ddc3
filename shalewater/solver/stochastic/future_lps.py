"""Evaluate a schedule over all the futures, by one warm water LP for each."""

import math
from dataclasses import replace

import numpy as np

from shalewater.program.data.arrays import Vector
from shalewater.program.data.program import Program
from shalewater.program.transform import fixing
from shalewater.results.types import Decisions
from shalewater.solver.budget import Budget
from shalewater.solver.formulations.blending import Mixing
from shalewater.solver.stochastic.problem import TwoStageProblem, job_numbers, point_in
from shalewater.solver.subproblem.water_lp import SHORTFALL, WaterLp, penalty


class FutureLps:
    """Gives what must be added to a schedule's earnings in `program` to get its mean-CVaR."""

    def __init__(self, problem: TwoStageProblem, built: Decisions, *, relaxed: bool) -> None:
        """Fix what is `built`. Blends are frozen as in the forecast's plan, unless `relaxed`."""
        self.preference, base = problem.preference, problem.futures[0]
        self.waters = [_water(each, problem.start, built, relaxed) for each in problem.futures]
        width = base.periods + 1
        slots = [
            (width * np.array(job_numbers(base, each))[:, None] + np.arange(width)).ravel()
            for each in problem.futures
        ]
        self._each = list(zip(self.waters, slots, strict=True))
        """Each future's LP, and where each job and start of the first future is in it."""
        earned = [(water.program.objective @ water.to_columns)[at] for water, at in self._each]
        self._earned = np.array(earned)
        self._penalty = penalty(base) / len(self.waters)
        self._weights = np.array(self.preference.odds)
        self._expected = self._weights @ self._earned
        self.program = self._expected_program(base)
        self.solved = False

    def _expected_program(self, base: Program) -> Program:
        """Return `base` with each start's mean earnings, and no start that a future forbids."""
        to_columns = self.waters[0].to_columns
        allowed = np.ones(to_columns.shape[1])
        for water, slots in self._each:
            allowed *= (water.program.upper @ water.to_columns)[slots] > 0
        return replace(
            base,
            objective=base.objective + to_columns @ (self._expected - self._earned[0]),
            upper=np.where(to_columns @ (1 - allowed) > 0, base.lower, base.upper),
        )

    def evaluate(self, starts: list[int], budget: Budget) -> float:
        return self.evaluate_fractional(self.shares(starts), budget)

    def shares(self, starts: list[int]) -> Vector:
        return self.waters[0].shares(starts)

    def even_schedule(self) -> Vector:
        return self.waters[0].even_schedule()

    def evaluate_fractional(self, chosen: Vector, budget: Budget) -> float:
        values, self.solved = self._earned @ chosen, False
        for number, (water, slots) in enumerate(self._each):
            theirs = np.zeros(len(chosen))
            theirs[slots] = chosen
            values[number] += water.evaluate_fractional(theirs, budget)
            if not water.solved:
                return -math.inf
        self._weights, self.solved = self.preference.weights(values), True
        # A future that has no weight must still have a plan.
        penalties = self._penalty * self.shortfall()
        return float(self._weights @ values - self._expected @ chosen) - penalties

    def shortfall(self) -> float:
        return sum(water.shortfall() for water in self.waters)

    def slopes(self) -> Vector:
        """Return the slopes of a cut, which is the futures' own cuts at the last weights.

        The mean-CVaR is the least of such weighted sums, so any weights give a valid cut.
        """
        own = np.array([water.slopes().ravel()[slots] for water, slots in self._each])
        # Where a future misses a rule, the penalty is nearly all of its slopes.
        missing = np.array([water.shortfall() > SHORTFALL for water in self.waters])
        slopes = self._weights @ (self._earned + own) - self._expected + missing @ own / len(own)
        return np.asarray(slopes).reshape(len(self.program.crew_model.jobs), -1)


def _water(program: Program, forecast: Decisions, built: Decisions, relaxed: bool) -> WaterLp:
    mixing = None if relaxed else Mixing.usual(program, point_in(program, forecast))
    fixed = fixing.with_fixed_columns(program, program.one_time_decisions, point_in(program, built))
    return WaterLp(fixed, mixing)
