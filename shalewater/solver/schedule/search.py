"""The search for a schedule: a first one, rounds that improve it, and plans of the best."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from random import Random

import numpy as np

from shalewater.program.check import feasibility
from shalewater.program.data.program import Program, Vector
from shalewater.solver.budget import Budget
from shalewater.solver.formulations.blending import Mixing, is_linear
from shalewater.solver.schedule.annealing import Annealer
from shalewater.solver.schedule.candidates import Lineup, Scorer
from shalewater.solver.schedule.operator_selection import Tactics
from shalewater.solver.schedule.operators import Trial, Trials, better
from shalewater.solver.subproblem.lns import Polisher
from shalewater.solver.subproblem.orders import same_sizes
from shalewater.solver.subproblem.water_lp import WaterPrice, first_mixing


@dataclass(frozen=True)
class Searching:
    """Heats and gains are shares of the scorer's `scale`; other shares, of the budget left."""

    first_heat: tuple[float, float] = (0.2, 0.005)
    first_moves: int = 1500
    first_share: float = 0.05
    attempts: int = 8
    """At a first schedule that keeps the crews' rules, each twice as long as the last."""
    premium: float = 0.5
    """On a crew's move, as a share of its cost, until the water's price is known."""
    aside: float = 0.3
    """The most for a task beside the rounds, such as a repair or a new choice of sizes."""
    worth_waiting: float = 35
    """With so many seconds left, wait for the compiler: searching meanwhile would slow it."""
    rounds: float = 0.8
    """The rest is for the best schedule's equipment."""
    least_rounds: int = 7
    patience: int = 6
    """Rounds in a row that may find nothing before a small field's time goes to something else."""
    least_gain: float = 1e-3
    committed: float = 0.55
    lately: float = 0.4
    recoverable: float = 0.1
    """A large field's rounds may end after the `committed` share of their time: when, in the share
    that is `lately`, they gained less than this share of what whole equipment has cost.
    """
    searching_per_plan: float = 5
    """Between two plans the search goes on for so many times what the last one took."""
    trimming_per_plan: float = 1
    """Meanwhile a plan is trimmed for so many times what it took to make."""
    both_roundings: float = 40
    """With so many times left what rounding up took, counts are also rounded the slow way."""
    seconds_per_job: float = 0.7
    most_seconds: float = 200
    """After the lesser of these the search gains little."""


SEARCHING = Searching()


def useful_time(program: Program) -> float:
    return min(SEARCHING.seconds_per_job * len(program.roster.jobs), SEARCHING.most_seconds)


class Search:
    def __init__(self, polisher: Polisher, *, large: bool) -> None:
        self.large = large
        self.as_built = False
        """On a large field, schedules are tried with what the first plan builds."""
        self.polisher = polisher
        self.finisher = polisher.finisher
        self.channel = polisher.channel
        self.program = polisher.program
        self.rng = Random(self.channel.seed)
        self.scorer = Scorer(self.program)
        self.best: Trial | None = None
        self.found: dict[bytes, Trial] = {}
        """The legal lineups that rounds have ended at."""
        self.planned: set[bytes] = set()
        self.plan_work = 0.0
        """What it last took to make a plan of a schedule."""
        self.heard: Vector | None = None

    @cached_property
    def annealer(self) -> Annealer:
        return Annealer(self.scorer, self.channel.seed, self.channel.budget)

    @cached_property
    def water(self) -> WaterPrice:
        """Blends are frozen as they are in the best plan, if there is one by now."""
        program, x = self.program, self.channel.point
        # Under quality limits frozen blends are too gloomy and relaxed ones too hopeful, and
        # either can lead to the better plan, so workers differ.
        limited = len(program.quality_limits.rows) > 0 and not program.curves
        if limited and self.channel.seed % 2 == 0:
            mixing = None
        elif x is None:
            mixing = first_mixing(program)
        else:
            mixing = Mixing.usual(program, x := x.copy(), feasibility.complete(program, x))
        # Fractions of pipes would make every route look cheap.
        if x is not None and self.large and len(self.finisher.sizes):
            self.as_built, (lower, upper) = True, same_sizes(program, x)
            program = replace(program, lower=lower, upper=upper)
        water = WaterPrice(program, mixing)
        if x is not None:
            water.split(
                self.scorer.lineup(program.roster.read(x)).start.tolist(), self.channel.budget
            )
        return water

    @cached_property
    def trials(self) -> Trials:
        return Trials(self.annealer, self.water, self.rng, self.channel.budget)

    @cached_property
    def tactics(self) -> Tactics:
        return Tactics(self.trials)

    def run(self, budget: Budget, *, rounds: bool) -> None:
        """Search, make plans of the best schedules, and leave some of the budget to polish one."""
        if self.best is None:
            lineup = self._begin(budget, rounds=rounds)
            if self.channel.settled:
                return
            if self.channel.point is not None and not rounds:
                self._reassign(self.channel.point, budget.share(SEARCHING.aside))
                return
            tried = self.trials.of(lineup, self.channel.budget)
            self._keep(self.trials.repaired(tried, budget.share(SEARCHING.aside)))
        if rounds:
            self._rounds(budget.share(SEARCHING.rounds))
        self._close(budget)
        if rounds and self.as_built and self.channel.point is not None and not budget.spent:
            self._rebuild(self.channel.point, budget.share(1 - SEARCHING.aside))

    def _begin(self, budget: Budget, *, rounds: bool) -> Lineup:
        """A first schedule and, if the water allows it, a first plan."""
        scorer, self.heard = self.scorer, self.channel.point
        known = self.channel.hint if self.heard is None else self.heard
        if known is not None:
            lineup = scorer.lineup(self.program.roster.read(known))
        elif not scorer.legal(lineup := scorer.soonest()):
            lineup = scorer.greedy()
        if not scorer.legal(lineup) or (known is None and rounds):
            lineup = self._annealed(lineup, budget)
        if self.heard is None and scorer.legal(lineup):
            share = self.channel.budget.share(1 - SEARCHING.aside)
            self._plan(lineup, self.program.blank(), share if rounds else self.channel.budget)
        return lineup

    def _annealed(self, lineup: Lineup, budget: Budget) -> Lineup:
        """On what a schedule earns without the water, and until it keeps the crews' rules."""
        annealer, scorer = self.annealer, self.scorer
        annealer.steer(0.0, arrival=SEARCHING.premium * scorer.move_cost)
        for attempt in range(SEARCHING.attempts):
            if attempt:
                annealer.wait(budget.share(SEARCHING.aside))
            annealer.set(lineup)
            share = budget.share(min(SEARCHING.first_share * 2**attempt, SEARCHING.aside))
            cooled = annealer.cool(SEARCHING.first_heat, SEARCHING.first_moves * 2**attempt, share)
            lineup = cooled if scorer.legal(cooled) or not scorer.legal(lineup) else lineup
            if scorer.legal(lineup):
                break
        return lineup

    def _reassign(self, x: Vector, budget: Budget) -> None:
        """With every start fixed only the crews are left to choose, and the water stays."""
        scorer, roster = self.scorer, self.program.roster
        if len(roster.crews) > 1 and len(scorer.possible):
            self.annealer.steer(0.0)
            self.annealer.set(scorer.lineup(roster.read(x)))
            cooled = self.annealer.cool(SEARCHING.first_heat, SEARCHING.first_moves, budget)
            if scorer.legal(cooled):
                self.finisher.offer(self._with(cooled, x.copy()))
        assert self.channel.point is not None
        self.polisher.trim(self.channel.point, budget)

    def _rebuild(self, x: Vector, budget: Budget) -> None:
        """Choose again what to build, now for the best schedule."""
        again, sizes = self.finisher.plan(x, budget), self.finisher.sizes
        if again is not None and not np.array_equal(again[sizes], x[sizes]):
            self.polisher.trim(again, budget.share(SEARCHING.aside))

    def _rounds(self, budget: Budget) -> None:
        if budget.left > SEARCHING.worth_waiting:
            self.annealer.wait(budget.share(1 - SEARCHING.aside))
        idle, last_plan, span = 0, budget.used, budget.left / SEARCHING.least_rounds
        history: list[tuple[float, float]] = []
        enough = min(useful_time(self.program), SEARCHING.committed * budget.left)
        while budget.left > span / SEARCHING.least_rounds and not self.channel.settled:
            self._adopt(budget)
            before = self.best
            assert before is not None
            tried = self.tactics.play(before, budget.share(1, at_most=span))
            best = self._keep(self.trials.repaired(tried, budget.share(1, at_most=span)))
            gained = best.value > before.value + SEARCHING.least_gain * self.scorer.scale
            idle = 0 if gained else idle + 1
            between = SEARCHING.searching_per_plan * self.plan_work
            due = budget.used - last_plan > between and budget.left > between / 2
            if due or self.channel.point is None:
                self._finish(best, budget, trimming=SEARCHING.trimming_per_plan)
                last_plan = budget.used
            patience = SEARCHING.patience * (2 if self.channel.point is None else 1)
            if idle >= patience and not self.large:
                return
            history.append((budget.used, best.value))
            if self.large and budget.used > enough and self._equipment_pays_more(history):
                return

    def _equipment_pays_more(self, history: list[tuple[float, float]]) -> bool:
        """`history` has the time and the best value by LP after each round."""
        now, value = history[-1]
        earlier = [then for time, then in history if time <= (1 - SEARCHING.lately) * now]
        lost = abs(value - self.channel.value)
        return bool(earlier) and value - earlier[-1] < SEARCHING.recoverable * lost < math.inf

    def _adopt(self, budget: Budget) -> None:
        """Take up another worker's schedule, if it is better than this one's."""
        x = self.channel.point
        if x is not None and x is not self.heard:
            self.heard = x
            self._keep(self.trials.of(self.scorer.lineup(self.program.roster.read(x)), budget))

    def _keep(self, tried: Trial) -> Trial:
        if self.scorer.legal(tried.lineup):
            key = tried.lineup.key
            self.found[key] = better(self.found.get(key, tried), tried)
        self.best = better(self.best or tried, tried)
        return self.best

    def _close(self, budget: Budget) -> None:
        """Plans of the best schedules, while they may beat the best plan."""
        closing = budget.share(SEARCHING.aside)
        for count, tried in enumerate(sorted(self.found.values(), key=lambda each: -each.value)):
            hopeless = tried.value < self.channel.value or closing.left < 2 * self.plan_work
            if self.channel.settled or (count and hopeless and self.channel.point is not None):
                break
            self._finish(tried, closing if count and self.channel.point is not None else budget)

    def _finish(self, tried: Trial, budget: Budget, trimming: float = math.inf) -> None:
        """Make a plan of a schedule, and trim it at once: the run may be stopped at any time."""
        lineup, water = tried.lineup, self.water
        if lineup.key in self.planned or not self.scorer.legal(lineup):
            return
        self.planned.add(lineup.key)
        water.price(lineup.start.tolist(), self.channel.budget)
        # If the water falls short, frozen blends may be all that is wrong.
        if not water.solved or (tried.short and is_linear(self.program)):
            return
        share = budget.share(SEARCHING.aside / 3) if tried.short else self.channel.budget
        if (x := self._plan(lineup, water.point(), share)) is not None:
            self.polisher.trim(x, budget.share(1, at_most=trimming * self.plan_work))

    def _plan(self, lineup: Lineup, x: Vector, budget: Budget) -> Vector | None:
        """`x` has a first guess at the flows."""
        finisher, x, began = self.finisher, self._with(lineup, x), budget.used
        first, plans = self.channel.point is None, []
        if self.large and finisher.only_fleets and (rough := finisher.rough(x, budget)) is not None:
            plans.append(rough)
        spare = not first and budget.left > SEARCHING.both_roundings * (budget.used - began)
        if spare or not plans:
            slow = finisher.plan(x, budget, as_built=self.as_built)
            plans += [] if slow is None else [slow]
        self.plan_work = max(budget.used - began, 1e-3)
        return max(plans, key=lambda plan: float(self.program.objective @ plan), default=None)

    def _with(self, lineup: Lineup, x: Vector) -> Vector:
        x[self.program.roster.columns()] = 0.0
        self.program.roster.enter(self.scorer.bookings(lineup), x)
        return x
