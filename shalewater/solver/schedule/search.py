"""The search for a schedule: anneal on an estimate of the water, test by LP, learn, repeat."""

from __future__ import annotations

import math
from dataclasses import replace
from random import Random

import numpy as np

from shalewater.program import truth
from shalewater.program.program import Program, Vector
from shalewater.solver.budget import Budget
from shalewater.solver.equipment.orders import same_sizes
from shalewater.solver.equipment.polish import Polisher
from shalewater.solver.equipment.price import SHORTFALL, WaterPrice, first_mixing
from shalewater.solver.forms.blending import Mixing, is_linear
from shalewater.solver.schedule.anneal import anneal
from shalewater.solver.schedule.estimate import Estimate
from shalewater.solver.schedule.judges import EstimateJudge, PriceJudge, Prices
from shalewater.solver.schedule.lineup import Lineup, Scorer

_REPAIRS = 12
_PATIENCE = 5
"""Rounds in a row that may find nothing before the time goes to something else."""


def pace(program: Program) -> float:
    """About the work that one cooling needs to be worth having."""
    return float(0.004 * len(program.roster.jobs) ** 1.45)


def useful_time(program: Program) -> float:
    """After which the search gains little."""
    return 100 * pace(program)


class Search:
    """Temperatures are fractions of the scorer's `scale`, and budgets multiples of `pace`."""

    def __init__(self, polisher: Polisher, *, large: bool) -> None:
        self.large = large
        self.as_built = False
        """On a large field, schedules are tried with what the first plan builds."""
        self.polisher = polisher
        self.channel = polisher.channel
        self.program = program = polisher.program
        self.rng = Random(self.channel.seed)
        self.scorer = Scorer(program)
        # Under quality limits frozen blends are too gloomy and relaxed ones too hopeful, and
        # either can lead to the better plan, so workers differ.
        limited = len(program.quality_limits.rows) > 0 and not program.curves
        self.relaxed = limited and self.channel.seed % 2 == 0
        self.water = WaterPrice(program, None if self.relaxed else first_mixing(program))
        self.estimate = Estimate(program)
        self.tolls = np.zeros_like(self.estimate.linear)
        """By job and start: what steers the search away from schedules that the water forbids."""
        self.prices: Prices = {}
        self.found: dict[tuple[int, ...], tuple[float, Lineup]] = {}
        """The legal lineups that rounds have ended at, with their values by LP."""
        self.plans: dict[tuple[int, ...], Vector | None] = {}
        self.lineup = self.scorer.lineup([])
        self.value = -math.inf
        self.pace = pace(program)
        self.plan_work = 0.0
        """What it last took to make a plan of a schedule."""
        self.heard: Vector | None = None
        self.rounds = 0

    def run(self, budget: Budget, *, rounds: bool) -> None:
        """Search, make plans of the best schedules, and leave some of the budget to polish one."""
        if not self.found:
            self._begin(budget)
        if rounds:
            self._rounds(budget.share(0.68))
            if self.as_built and self.channel.point is not None and not budget.spent:
                self._rebuild(self.channel.point, budget.share(0.8))
        closing = budget.share(0.6)
        for count, starts in enumerate(sorted(self.found, key=lambda each: -self.found[each][0])):
            value, lineup = self.found[starts]
            hopeless = value < self.channel.value or closing.used > closing.left * 1.5
            if self.channel.settled or (count and hopeless and self.channel.point is not None):
                break
            if not budget.spent and (x := self._plan(lineup, budget)) is not None:
                self.plans[starts] = self.polisher.trim(x, closing if count else budget)

    def _begin(self, budget: Budget) -> None:
        """A first schedule and, if the water allows it, a first plan."""
        scorer, self.heard = self.scorer, self.channel.point
        known = self.channel.hint if self.heard is None else self.heard
        if known is not None:
            self.lineup = scorer.lineup(self.program.roster.read(known))
        # A move drags tanks along, so it costs more than the crew charges.
        scorer.adjust(self.estimate.linear, 0.5 * max(scorer.move_cost))
        work = min(self.pace, 0.04 * budget.left)
        for attempt in range(8):
            if scorer.legal(self.lineup) and (attempt or known is not None):
                break
            heat = (0.2, 0.005) if known is None or attempt else (0.02, 0.005)
            cooling = budget.share(0.3, at_most=work * 2**attempt)
            _, self.lineup = anneal(scorer, self.lineup, self.rng, cooling, heat)
        if (x := self.heard) is None:
            self.lineup = self._repair(self.lineup, budget.share(0.3))
            x = self._plan(self.lineup, budget)
        finisher, mixing = self.polisher.finisher, None
        # Fractions of pipes would make every route look cheap.
        self.as_built = self.large and x is not None and len(finisher.sizes) > 0
        if not self.relaxed and (x is not None or self.water.solved):
            x = np.array(self.water.point() if x is None else x)
            mixing = Mixing.usual(self.program, x, truth.complete(self.program, x))
        if x is not None and (mixing is not None or self.as_built):
            program = self.program
            if self.as_built:
                lower, upper = same_sizes(program, x)
                program = replace(program, lower=lower, upper=upper)
            self.water = WaterPrice(program, mixing)

    def _rebuild(self, x: Vector, budget: Budget) -> None:
        """Choose again what to build, now for the best schedule."""
        finisher = self.polisher.finisher
        again = finisher.plan(x, budget)
        if again is not None and not np.array_equal(again[finisher.sizes], x[finisher.sizes]):
            self.polisher.trim(again, budget.share(0.5))

    def _rounds(self, budget: Budget) -> None:
        idle, last_plan = 0, budget.used
        span = min(budget.left / 7, 6 * self.pace)
        while budget.left > span / 3 and not self.channel.settled:
            before = self.value
            self._adopt(budget)
            self._round(budget, min(span, budget.left), afresh=idle % 2 == 1)
            idle = 0 if self.value > before + 1e-3 * self.scorer.scale else idle + 1
            due = budget.used - last_plan > 8 * self.plan_work and budget.left > span
            if due or self.channel.point is None:
                self._plan(self.lineup, budget)
                last_plan = budget.used
            if idle >= _PATIENCE * (2 if self.channel.point is None else 1) and not self.large:
                return
            span *= 1.2 if idle else 1

    def _adopt(self, budget: Budget) -> None:
        """Take up another worker's schedule, if it is better than this one's."""
        x = self.channel.point
        if x is not None and x is not self.heard and self.rounds:
            self.heard, lineup = x, self.scorer.lineup(self.program.roster.read(x))
            self.scorer.adjust(np.zeros_like(self.estimate.linear), 0.0)
            price = self.water.price(self.scorer.starts(lineup), budget)
            self._keep(self.scorer.score(lineup) + price, lineup)

    def _round(self, budget: Budget, span: float, afresh: bool) -> None:
        scorer, lineup = self.scorer, self.lineup
        heat = (self.rng.choice((0.02, 0.04, 0.08)), 0.002)
        if afresh:  # melt the crews' routes, which only the scorer alone is quick enough for
            premium = self.rng.uniform(0, 0.8) * max(scorer.move_cost)
            scorer.adjust(self.estimate.linear + self.tolls, premium)
            cooling = budget.share(1, at_most=0.35 * span)
            _, lineup = anneal(scorer, lineup, self.rng, cooling, (0.25, 0.02))
            heat = (0.025, 0.002)
        if self.rounds:
            cooling = budget.share(1, at_most=(0.35 if afresh else 0.7) * span)
            judge = EstimateJudge(self.estimate, scorer, cooling)
            scorer.adjust(self.estimate.linear + self.tolls, 0.0)
            _, lineup = anneal(scorer, lineup, self.rng, cooling, heat, judge)
        lineup = self._repair(lineup, budget.share(1, at_most=span))
        cooling = budget.share(1, at_most=0.3 * span if self.rounds else 0.6 * span)
        judge = PriceJudge(self.water, self.estimate, scorer, cooling, self.prices)
        heat = (0.006, 0.001) if self.rounds else (0.03, 0.005)
        self._keep(*anneal(scorer, lineup, self.rng, cooling, heat, judge))
        self.estimate.fit()
        self.rounds += 1

    def _repair(self, lineup: Lineup, budget: Budget) -> Lineup:
        """While the water falls short, raise tolls on the starts that the duals blame."""
        scorer, water = self.scorer, self.water
        for attempt in range(_REPAIRS):
            water.price(scorer.starts(lineup), budget)
            if not water.solved or budget.spent:
                break
            if water.shortfall() <= SHORTFALL:
                self.tolls *= 1 if attempt else 0.7  # they may be higher than they need be
                break
            # With a trace of every start, the duals also price the sites where nothing starts now.
            water.price_shares(0.99 * water.chosen + 0.01 * water.even(), budget)
            if not water.solved:
                break
            blame = water.slopes()
            self.tolls += blame * (0.12 * 1.2**attempt * scorer.scale / max(abs(blame).max(), 1e-9))
            scorer.adjust(self.estimate.linear + self.tolls, 0.3 * max(scorer.move_cost))
            cooling = budget.share(0.15, at_most=0.4 * self.pace)
            _, lineup = anneal(scorer, lineup, self.rng, cooling, (0.05, 0.005))
        return lineup

    def _keep(self, value: float, lineup: Lineup) -> None:
        if self.scorer.legal(lineup):
            self.found[tuple(self.scorer.starts(lineup))] = (value, lineup)
        if value >= self.value:
            self.value, self.lineup = value, lineup

    def _plan(self, lineup: Lineup, budget: Budget) -> Vector | None:
        starts = tuple(self.scorer.starts(lineup))
        if starts not in self.plans:
            began, self.plans[starts] = budget.used, None
            self.water.price(list(starts), budget)
            if self.water.solved and self.scorer.legal(lineup):
                x = self.water.point()
                x[self.program.roster.columns()] = 0.0
                self.program.roster.enter(self.scorer.bookings(lineup), x)
                shortfall, finisher = self.water.shortfall(), self.polisher.finisher
                if shortfall <= SHORTFALL:
                    self.plans[starts] = finisher.plan(
                        x, self.channel.budget, as_built=self.as_built
                    )
                elif not is_linear(self.program):  # frozen blends may be all that is wrong
                    self.plans[starts] = finisher.plan(x, budget.share(0.1), as_built=self.as_built)
            self.plan_work = budget.used - began
        return self.plans[starts]
