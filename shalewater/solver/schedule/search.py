"""The search for a schedule: a first one, rounds that improve it, and plans of the best."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from random import Random

import numpy as np

from shalewater.program.check import feasibility
from shalewater.program.data.arrays import Vector
from shalewater.program.data.program import Program
from shalewater.solver.budget import Budget
from shalewater.solver.formulations.blending import Mixing, is_linear
from shalewater.solver.schedule.annealing import Annealer
from shalewater.solver.schedule.candidates import Candidate, Scorer
from shalewater.solver.schedule.operator_selection import OperatorSelection
from shalewater.solver.schedule.operators import Evaluation, Operators, better
from shalewater.solver.subproblem.lns import Lns
from shalewater.solver.subproblem.orders import same_sizes
from shalewater.solver.subproblem.water_lp import WaterLp, first_mixing


@dataclass(frozen=True)
class SearchParams:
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


PARAMS = SearchParams()


def useful_time(program: Program) -> float:
    return min(PARAMS.seconds_per_job * len(program.crew_model.jobs), PARAMS.most_seconds)


class ScheduleSearch:
    def __init__(self, lns: Lns, *, large: bool) -> None:
        self.large = large
        self.as_built = False
        """On a large field, schedules are tried with what the first plan builds."""
        self.lns = lns
        self.rounding = lns.rounding
        self.channel = lns.channel
        self.program = lns.program
        self.rng = Random(self.channel.seed)
        self.scorer = Scorer(self.program)
        self.best: Evaluation | None = None
        self.found: dict[bytes, Evaluation] = {}
        """The legal lineups that rounds have ended at."""
        self.planned: set[bytes] = set()
        self.plan_work = 0.0
        """What it last took to make a plan of a schedule."""
        self.heard: Vector | None = None

    @cached_property
    def annealer(self) -> Annealer:
        return Annealer(self.scorer, self.channel.seed, self.channel.budget)

    @cached_property
    def water(self) -> WaterLp:
        """Blends are frozen as they are in the best plan, if there is one by now."""
        program, x = self.program, self.channel.point
        # Under quality limits frozen blends are too gloomy and relaxed ones too hopeful, and
        # either can lead to the better plan, so workers differ.
        limited = len(program.quality_limits.rows) > 0 and not program.nonlinear_terms
        if limited and self.channel.seed % 2 == 0:
            mixing = None
        elif x is None:
            mixing = first_mixing(program)
        else:
            mixing = Mixing.usual(program, x := x.copy(), feasibility.complete(program, x))
        # Fractions of pipes would make every route look cheap.
        if x is not None and self.large and len(self.rounding.sizes):
            self.as_built, (lower, upper) = True, same_sizes(program, x)
            program = replace(program, lower=lower, upper=upper)
        water = WaterLp(program, mixing)
        if x is not None:
            water.split(
                self.scorer.candidate(program.crew_model.read(x)).start.tolist(),
                self.channel.budget,
            )
        return water

    @cached_property
    def trials(self) -> Operators:
        return Operators(self.annealer, self.water, self.rng, self.channel.budget)

    @cached_property
    def tactics(self) -> OperatorSelection:
        return OperatorSelection(self.trials)

    def run(self, budget: Budget, *, rounds: bool) -> None:
        """Search, make plans of the best schedules, and leave some of the budget to polish one."""
        if self.best is None:
            candidate = self._begin(budget, rounds=rounds)
            if self.channel.settled:
                return
            if self.channel.point is not None and not rounds:
                self._reassign(self.channel.point, budget.share(PARAMS.aside))
                return
            tried = self.trials.of(candidate, self.channel.budget)
            self._keep(self.trials.repaired(tried, budget.share(PARAMS.aside)))
        if rounds:
            self._rounds(budget.share(PARAMS.rounds))
        self._close(budget)
        if rounds and self.as_built and self.channel.point is not None and not budget.spent:
            self._rebuild(self.channel.point, budget.share(1 - PARAMS.aside))

    def _begin(self, budget: Budget, *, rounds: bool) -> Candidate:
        """A first schedule and, if the water allows it, a first plan."""
        scorer, self.heard = self.scorer, self.channel.point
        known = self.channel.warm_start if self.heard is None else self.heard
        if known is not None:
            candidate = scorer.candidate(self.program.crew_model.read(known))
        elif not scorer.legal(candidate := scorer.soonest()):
            candidate = scorer.greedy()
        if not scorer.legal(candidate) or (known is None and rounds):
            candidate = self._annealed(candidate, budget)
        if self.heard is None and scorer.legal(candidate):
            share = self.channel.budget.share(1 - PARAMS.aside)
            self._plan(
                candidate, self.program.zero_point(), share if rounds else self.channel.budget
            )
        return candidate

    def _annealed(self, candidate: Candidate, budget: Budget) -> Candidate:
        """On what a schedule earns without the water, and until it keeps the crews' rules."""
        annealer, scorer = self.annealer, self.scorer
        annealer.steer(0.0, arrival=PARAMS.premium * scorer.move_cost)
        for attempt in range(PARAMS.attempts):
            if attempt:
                annealer.wait(budget.share(PARAMS.aside))
            annealer.set(candidate)
            share = budget.share(min(PARAMS.first_share * 2**attempt, PARAMS.aside))
            cooled = annealer.cool(PARAMS.first_heat, PARAMS.first_moves * 2**attempt, share)
            candidate = cooled if scorer.legal(cooled) or not scorer.legal(candidate) else candidate
            if scorer.legal(candidate):
                break
        return candidate

    def _reassign(self, x: Vector, budget: Budget) -> None:
        """With every start fixed only the crews are left to choose, and the water stays."""
        scorer, crew_model = self.scorer, self.program.crew_model
        if len(crew_model.crews) > 1 and len(scorer.possible):
            self.annealer.steer(0.0)
            self.annealer.set(scorer.candidate(crew_model.read(x)))
            cooled = self.annealer.cool(PARAMS.first_heat, PARAMS.first_moves, budget)
            if scorer.legal(cooled):
                self.rounding.offer(self._with(cooled, x.copy()))
        assert self.channel.point is not None
        self.lns.trim(self.channel.point, budget)

    def _rebuild(self, x: Vector, budget: Budget) -> None:
        """Choose again what to build, now for the best schedule."""
        again, sizes = self.rounding.plan(x, budget), self.rounding.sizes
        if again is not None and not np.array_equal(again[sizes], x[sizes]):
            self.lns.trim(again, budget.share(PARAMS.aside))

    def _rounds(self, budget: Budget) -> None:
        if budget.left > PARAMS.worth_waiting:
            self.annealer.wait(budget.share(1 - PARAMS.aside))
        idle, last_plan, span = 0, budget.used, budget.left / PARAMS.least_rounds
        history: list[tuple[float, float]] = []
        enough = min(useful_time(self.program), PARAMS.committed * budget.left)
        while budget.left > span / PARAMS.least_rounds and not self.channel.settled:
            self._adopt(budget)
            before = self.best
            assert before is not None
            tried = self.tactics.play(before, budget.share(1, at_most=span))
            best = self._keep(self.trials.repaired(tried, budget.share(1, at_most=span)))
            gained = best.value > before.value + PARAMS.least_gain * self.scorer.scale
            idle = 0 if gained else idle + 1
            between = PARAMS.searching_per_plan * self.plan_work
            due = budget.used - last_plan > between and budget.left > between / 2
            if due or self.channel.point is None:
                self._finish(best, budget, trimming=PARAMS.trimming_per_plan)
                last_plan = budget.used
            patience = PARAMS.patience * (2 if self.channel.point is None else 1)
            if idle >= patience and not self.large:
                return
            history.append((budget.used, best.value))
            if self.large and budget.used > enough and self._equipment_pays_more(history):
                return

    def _equipment_pays_more(self, history: list[tuple[float, float]]) -> bool:
        """`history` has the time and the best value by LP after each round."""
        now, value = history[-1]
        earlier = [then for time, then in history if time <= (1 - PARAMS.lately) * now]
        lost = abs(value - self.channel.value)
        return bool(earlier) and value - earlier[-1] < PARAMS.recoverable * lost < math.inf

    def _adopt(self, budget: Budget) -> None:
        """Take up another worker's schedule, if it is better than this one's."""
        x = self.channel.point
        if x is not None and x is not self.heard:
            self.heard = x
            self._keep(
                self.trials.of(self.scorer.candidate(self.program.crew_model.read(x)), budget)
            )

    def _keep(self, tried: Evaluation) -> Evaluation:
        if self.scorer.legal(tried.candidate):
            key = tried.candidate.key
            self.found[key] = better(self.found.get(key, tried), tried)
        self.best = better(self.best or tried, tried)
        return self.best

    def _close(self, budget: Budget) -> None:
        """Plans of the best schedules, while they may beat the best plan."""
        closing = budget.share(PARAMS.aside)
        for count, tried in enumerate(sorted(self.found.values(), key=lambda each: -each.value)):
            hopeless = tried.value < self.channel.value or closing.left < 2 * self.plan_work
            if self.channel.settled or (count and hopeless and self.channel.point is not None):
                break
            self._finish(tried, closing if count and self.channel.point is not None else budget)

    def _finish(self, tried: Evaluation, budget: Budget, trimming: float = math.inf) -> None:
        """Make a plan of a schedule, and trim it at once: the run may be stopped at any time."""
        candidate, water = tried.candidate, self.water
        if candidate.key in self.planned or not self.scorer.legal(candidate):
            return
        self.planned.add(candidate.key)
        water.price(candidate.start.tolist(), self.channel.budget)
        # If the water falls short, frozen blends may be all that is wrong.
        if not water.solved or (tried.short and is_linear(self.program)):
            return
        share = budget.share(PARAMS.aside / 3) if tried.short else self.channel.budget
        if (x := self._plan(candidate, water.point(), share)) is not None:
            self.lns.trim(x, budget.share(1, at_most=trimming * self.plan_work))

    def _plan(self, candidate: Candidate, x: Vector, budget: Budget) -> Vector | None:
        """`x` has a first guess at the flows."""
        rounding, x, began = self.rounding, self._with(candidate, x), budget.used
        first, plans = self.channel.point is None, []
        if self.large and rounding.only_fleets and (rough := rounding.rough(x, budget)) is not None:
            plans.append(rough)
        spare = not first and budget.left > PARAMS.both_roundings * (budget.used - began)
        if spare or not plans:
            slow = rounding.plan(x, budget, as_built=self.as_built)
            plans += [] if slow is None else [slow]
        self.plan_work = max(budget.used - began, 1e-3)
        return max(plans, key=lambda plan: float(self.program.objective @ plan), default=None)

    def _with(self, candidate: Candidate, x: Vector) -> Vector:
        x[self.program.crew_model.columns()] = 0.0
        self.program.crew_model.enter(self.scorer.assignments(candidate), x)
        return x
