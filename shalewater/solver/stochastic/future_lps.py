"""What a schedule is worth over the futures. Each keeps its own LP of the water warm."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from shalewater.program.check import feasibility
from shalewater.program.data.arrays import Vector
from shalewater.program.data.program import Program
from shalewater.program.transform import fixing
from shalewater.solver.budget import Budget
from shalewater.solver.formulations.blending import Mixing
from shalewater.solver.stochastic.problem import Rows, TwoStageProblem, job_numbers, point_in
from shalewater.solver.subproblem.water_lp import WaterLp, penalty


class FutureLps:
    """What the search adds to the earnings of `program`'s schedule, to get the hedge's value."""

    def __init__(self, hedge: TwoStageProblem, built: Rows, *, relaxed: bool) -> None:
        """What is `built` is held. Blends are frozen as in the forecast's plan, or `relaxed`."""
        self.preference, base = hedge.preference, hedge.futures[0]
        self.waters = [_water(each, hedge.start, built, relaxed) for each in hedge.futures]
        width = base.periods + 1
        self._slots = [
            (width * np.array(job_numbers(base, each))[:, None] + np.arange(width)).ravel()
            for each in hedge.futures
        ]
        """Where each job and start of the first future is in the others."""
        self._earned = np.array(
            [
                (water.program.objective @ water.to_columns)[slots]
                for water, slots in zip(self.waters, self._slots, strict=True)
            ]
        )
        self._fine = penalty(base) / len(self.waters)
        self._weights = np.array(self.preference.odds)
        self._expected = self._weights @ self._earned
        self.program = self._expecting(base)
        self.solved = False

    def _expecting(self, base: Program) -> Program:
        """With the starts' mean earnings, and with no start that some future forbids."""
        to_columns = self.waters[0].to_columns
        allowed = np.ones(to_columns.shape[1])
        for water, slots in zip(self.waters, self._slots, strict=True):
            allowed *= (water.program.upper @ water.to_columns)[slots] > 0
        return replace(
            base,
            objective=base.objective + to_columns @ (self._expected - self._earned[0]),
            upper=np.where(to_columns @ (1 - allowed) > 0, base.lower, base.upper),
        )

    def price(self, starts: list[int], budget: Budget) -> float:
        return self.price_shares(self.shares(starts), budget)

    def shares(self, starts: list[int]) -> Vector:
        return self.waters[0].shares(starts)

    def even(self) -> Vector:
        return self.waters[0].even()

    def price_shares(self, chosen: Vector, budget: Budget) -> float:
        values, self.solved = self._earned @ chosen, False
        for number, (water, slots) in enumerate(zip(self.waters, self._slots, strict=True)):
            theirs = np.zeros(len(chosen))
            theirs[slots] = chosen
            values[number] += water.price_shares(theirs, budget)
            if not water.solved:
                return -math.inf
        self._weights, self.solved = self.preference.weights(values), True
        # A future that has no weight must still have a plan.
        fines = self._fine * self.shortfall()
        return float(self._weights @ values - self._expected @ chosen) - fines

    def shortfall(self) -> float:
        return sum(water.shortfall() for water in self.waters)

    def slopes(self) -> Vector:
        """For repairs, in which every future has a say."""
        weights = np.maximum(self._weights, 1 / len(self.waters))
        each = zip(self.waters, self._slots, strict=True)
        slopes = weights @ np.array([water.slopes().ravel()[slots] for water, slots in each])
        return np.asarray(slopes).reshape(len(self.program.crew_model.jobs), -1)


def _water(program: Program, forecast: Rows, built: Rows, relaxed: bool) -> WaterLp:
    x = point_in(program, forecast)
    mixing = None if relaxed else Mixing.usual(program, x, feasibility.complete(program, x))
    return WaterLp(
        fixing.with_fixed_columns(program, program.one_time_decisions, point_in(program, built)),
        mixing,
    )
