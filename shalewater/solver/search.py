"""The search for a schedule: anneal on an estimate of the water, test by LP, learn, repeat."""

from __future__ import annotations

import math
from random import Random

import numpy as np

from shalewater.program import truth
from shalewater.program.program import Vector
from shalewater.solver.anneal import anneal
from shalewater.solver.blending import Mixing
from shalewater.solver.budget import Budget
from shalewater.solver.channel import Channel
from shalewater.solver.estimate import Estimate
from shalewater.solver.finish import Finisher
from shalewater.solver.judges import EstimateJudge, PriceJudge, Prices
from shalewater.solver.lineup import Lineup, Scorer
from shalewater.solver.water import SHORTFALL, WaterPrice, first_mixing

_PATIENCE = 4
"""Rounds in a row that may find nothing before the time goes to something else."""


class Search:
    def __init__(self, channel: Channel, finisher: Finisher) -> None:
        self.channel = channel
        self.finisher = finisher
        self.program = program = channel.program
        self.rng = Random(channel.seed)
        self.scorer = Scorer(program)
        self.water = WaterPrice(program, first_mixing(program))
        self.estimate = Estimate(program)
        self.prices: Prices = {}
        self.found: dict[tuple[int, ...], tuple[float, Lineup]] = {}
        """The legal lineups that rounds have ended at, with their values by LP."""
        self.finished: set[tuple[int, ...]] = set()
        self.lineup = self.scorer.lineup([])
        self.value = -math.inf
        self.pace = 0.002 * len(self.scorer.jobs) ** 1.6
        """About the work that a cooling needs to be worth having."""
        self.rounds = 0

    def begin(self, budget: Budget) -> None:
        """A first schedule and, if the water allows it, a first plan."""
        scorer, known = self.scorer, self.channel.point
        known = self.channel.hint if known is None else known
        if known is None:
            # A move drags tanks along, so it costs more than the crew charges.
            scorer.adjust(self.estimate.linear, 0.5 * max(scorer.move_cost))
        else:
            self.lineup = scorer.lineup(self.program.roster.read(known))
        effort = self.pace
        while known is None or not scorer.legal(self.lineup):
            cooling = budget.share(
                0.25, at_most=min(effort, 0.04 * budget.left * effort / self.pace)
            )
            _, self.lineup = anneal(scorer, self.lineup, self.rng, cooling, self._heat(0.2, 0.005))
            if scorer.legal(self.lineup) or budget.progress > 0.8 or effort > 100 * self.pace:
                break
            effort *= 2
        self.water.price(scorer.starts(self.lineup), budget)
        if self.water.solved:
            self._finish(self.lineup, budget)
            self._remix(self.water.point() if self.channel.point is None else self.channel.point)

    def run(self, budget: Budget, *, patient: bool) -> None:
        """Rounds of search until the budget is spent or, unless `patient`, they stop paying."""
        idle = 0
        span = min(budget.left / 6, 6 * self.pace)
        while budget.left > span / 2 and not self.channel.settled:
            before = self.value
            self._round(budget, span)
            idle = 0 if self.value > before + 1e-3 * self.scorer.scale else idle + 1
            if self.channel.point is None:
                self.finish_best(budget, 1)
            if idle >= _PATIENCE and not patient:
                return
            span = min(span * (1.3 if idle else 1), budget.left)

    def _round(self, budget: Budget, span: float) -> None:
        scorer, lineup = self.scorer, self.lineup
        if self.rounds:
            cooling = budget.share(1, at_most=0.65 * span)
            judge = EstimateJudge(self.estimate, scorer, cooling)
            heat = self._heat(self.rng.choice((0.03, 0.06, 0.12)), 0.002)
            _, lineup = anneal(scorer, lineup, self.rng, cooling, heat, judge)
        cooling = budget.share(1, at_most=0.35 * span if self.rounds else 0.6 * span)
        judge = PriceJudge(self.water, self.estimate, scorer, cooling, self.prices)
        heat = self._heat(0.008, 0.001) if self.rounds else self._heat(0.03, 0.005)
        value, lineup = anneal(scorer, lineup, self.rng, cooling, heat, judge)
        self.estimate.fit()
        self.rounds += 1
        if scorer.legal(lineup):
            self.found[tuple(scorer.starts(lineup))] = (value, lineup)
        if value >= self.value:
            self.value, self.lineup = value, lineup

    def finish_best(self, budget: Budget, count: int) -> None:
        """Make plans of the best schedules that have none yet."""
        ranked = sorted(self.found, key=lambda starts: -self.found[starts][0])[:count]
        for starts in ranked:
            value, lineup = self.found[starts]
            if starts not in self.finished and not budget.spent:
                self.water.price(list(starts), budget)
                self._finish(lineup, budget)

    def _finish(self, lineup: Lineup, budget: Budget) -> None:
        """`lineup` must be the one last priced."""
        if self.water.solved and self.scorer.legal(lineup) and self.water.shortfall() <= SHORTFALL:
            self.finished.add(tuple(self.scorer.starts(lineup)))
            x = self.water.point()
            x[self.program.roster.columns()] = 0.0
            self.program.roster.enter(self.scorer.bookings(lineup), x)
            self.finisher.plan(x, budget)

    def _remix(self, x: Vector) -> None:
        x = np.array(x)
        mixing = Mixing.usual(self.program, x, truth.complete(self.program, x))
        self.water = WaterPrice(self.program, mixing)

    def _heat(self, hot: float, cold: float) -> tuple[float, float]:
        return hot * self.scorer.scale, cold * self.scorer.scale
