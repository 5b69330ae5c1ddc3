"""The two ways in which the annealer prices the water: by the estimate, and by the LP."""

from __future__ import annotations

import math

import numpy as np

from shalewater.solver.budget import Budget
from shalewater.solver.equipment.price import SHORTFALL, WaterPrice
from shalewater.solver.schedule.estimate import Estimate
from shalewater.solver.schedule.lineup import Scorer

Prices = dict[tuple[int, ...], tuple[float, int | None]]
"""By starts: the price of the water, and the number of the estimate's note of it."""


class EstimateJudge:
    """The scorer takes on the linear part of the estimate, so that it rejects more on its own."""

    def __init__(self, estimate: Estimate, scorer: Scorer, budget: Budget) -> None:
        self.estimate = estimate
        self.budget = budget
        self.jobs = np.arange(len(scorer.jobs))
        self.last = scorer.periods
        self.slack = min(1.5 * estimate.curvature, scorer.scale)
        self.work = 1.2e-4 + 5e-8 * math.prod(estimate.shape)
        scorer.adjust(estimate.linear, 0.0)

    def over_starts(self, table: np.ndarray, starts: list[int]) -> float:
        return float(table[self.jobs, np.minimum(starts, self.last)].sum())

    def judge(self, starts: list[int], at_least: float) -> float:
        self.budget.spend(self.work)
        return self.estimate(starts) - self.over_starts(self.estimate.linear, starts)

    def keep(self) -> None:
        pass


class PriceJudge(EstimateJudge):
    """Solves the LP only for a schedule that the duals allow and the estimate favours."""

    def __init__(
        self, water: WaterPrice, estimate: Estimate, scorer: Scorer, budget: Budget, known: Prices
    ) -> None:
        super().__init__(estimate, scorer, budget)
        self.water = water
        self.known = known
        self.fine = 0.25 * scorer.scale
        self.slopes: np.ndarray | None = None
        self.ceiling = math.inf
        """With `slopes`, a plane that no schedule's price is above."""
        self.bias = math.inf
        """The current schedule's price, less its estimate."""
        self.note: int | None = None
        self.usual_slack = self.slack
        # Of the schedule last judged: its starts, whether the LP holds it, and its LP value.
        self.starts: list[int] = []
        self.fresh = False
        self.unfined = -math.inf

    def judge(self, starts: list[int], at_least: float) -> float:
        self.budget.spend(4e-5)
        linear = self.over_starts(self.estimate.linear, starts)
        needed, key = at_least + linear, tuple(starts)
        self.fresh = False
        if key not in self.known or at_least == -math.inf:
            if (
                self.slopes is not None
                and self.ceiling + self.over_starts(self.slopes, starts) < needed
            ):
                return -math.inf
            self.budget.spend(self.work)
            if self.bias + self.estimate(starts) + self.estimate.doubt < needed:
                return -math.inf
            self.known[key] = self._price(starts)
        self.starts = starts
        return self.known[key][0] - linear

    def _price(self, starts: list[int]) -> tuple[float, int | None]:
        price = self.unfined = self.water.price(starts, self.budget)
        if not self.water.solved:
            return -math.inf, self.note
        self.fresh = True
        if self.water.shortfall() > SHORTFALL:  # such a price says nothing of workable schedules
            return price - self.fine, self.note
        return price, self.estimate.learn(starts, price, self.note)

    def keep(self) -> None:
        price, self.note = self.known[tuple(self.starts)]
        self.bias = price - self.estimate(self.starts)
        if self.fresh:  # otherwise the last slopes, which hold for every schedule, stay
            self.slopes = self.water.slopes()
            self.ceiling = self.unfined - self.over_starts(self.slopes, self.starts)
            self.slack = self.usual_slack
            if price < self.unfined:  # any move that mends the schedule may be worth its cost
                self.slack = self.bias = math.inf
