"""The outer loop of the schedule search, a matheuristic around simulated annealing.

It builds a first schedule and improves it in rounds, in which the water subproblem's LP evaluates
candidates. A `PlanBuilder` turns the best of them into plans for the channel.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from random import Random

import numpy as np

from shalewater.program.data.arrays import Vector
from shalewater.program.data.program import Program
from shalewater.solver.budget import Budget
from shalewater.solver.formulations.blending import Mixing
from shalewater.solver.schedule.annealing import Annealer
from shalewater.solver.schedule.candidates import Candidate, Scorer, water_per_job
from shalewater.solver.schedule.evaluation import Evaluation, Evaluator, better
from shalewater.solver.schedule.operator_selection import OperatorSelection
from shalewater.solver.schedule.operators import Operators
from shalewater.solver.schedule.planning import PlanBuilder
from shalewater.solver.subproblem.lns import Lns
from shalewater.solver.subproblem.orders import same_sizes
from shalewater.solver.subproblem.water_lp import WaterLp, first_mixing, may_relax_blends


@dataclass(frozen=True)
class SearchParams:
    """Temperatures are in units of the scorer's `scale`. Shares are of the budget."""

    first_temperatures: tuple[float, float] = (0.2, 0.005)  # for the first schedule
    first_moves: int = 1500  # for each job
    first_share: float = 0.05
    attempts: int = 8  # at a feasible first schedule, each twice as long as the last
    move_premium: float = 0.5  # on the cost of a crew's move, until the water's value is known
    side_share: float = 0.3  # the most for a side task, such as a repair or a new choice of sizes
    wait_seconds: float = 35  # with this much left, wait for the compiler, which a search slows
    rounds_share: float = 0.8  # the rest is for the best schedule's equipment
    reserved_plans: float = 2  # that rest is at least this many times the time of a plan
    min_rounds: int = 7
    committed_share: float = 0.8
    recent_share: float = 0.4
    recoverable: float = 0.1
    """After `committed_share` of their time, a large field's rounds end if the last `recent_share`
    of it gained less than this fraction of what rounding the equipment has cost.
    """
    searching_per_plan: float = 8  # the time between two plans, in multiples of a plan's own
    seconds_per_job: float = 0.7  # the search gains little after this, or after `max_seconds`
    max_seconds: float = 200


PARAMS = SearchParams()


def useful_time(program: Program) -> float:
    """Return the seconds after which the search gains little."""
    return min(PARAMS.seconds_per_job * len(program.crew_model.jobs), PARAMS.max_seconds)


class ScheduleSearch:
    """The state of one worker's search, which a later call to `run` continues."""

    def __init__(self, lns: Lns, *, large: bool) -> None:
        self.large = large
        self.lns = lns
        self.rounding = lns.rounding
        self.channel = lns.channel
        self.program = lns.program
        self.scorer = Scorer(self.program)
        self.best: Evaluation | None = None
        self.builder = PlanBuilder(lns, self.scorer, large=large)
        self.round_limit = 0.0  # the most time for one round
        self.rounding_cost = math.inf  # from the LP to the plan, for the last incumbent
        self.adopted: Vector | None = None  # the last incumbent that the search has seen

    @cached_property
    def annealer(self) -> Annealer:
        return Annealer(self.scorer, self.channel.seed, self.channel.budget)

    @cached_property
    def water(self) -> WaterLp:
        """The water LP. Its blends are frozen as in the incumbent, if there is one by now."""
        program, x = self.program, self.channel.point
        if may_relax_blends(program) and self.channel.seed % 2 == 0:
            mixing = None
        else:
            mixing = first_mixing(program) if x is None else Mixing.usual(program, x := x.copy())
        # Fractions of pipes would make every route look cheap.
        if x is not None and self.large and len(self.rounding.sizes):
            self.builder.as_built, (lower, upper) = True, same_sizes(program, x)
            program = replace(program, lower=lower, upper=upper)
        water = WaterLp(program, mixing)
        if x is not None:
            water.decompose(self._candidate_of(x).start.tolist(), self.channel.budget)
        return water

    @cached_property
    def operators(self) -> Operators:
        return Operators(Evaluator(self.annealer, self.water), self.channel.budget)

    @cached_property
    def selection(self) -> OperatorSelection:
        return OperatorSelection(self.operators, Random(self.channel.seed), self._report_restart)

    def run(
        self, budget: Budget, *, improve: bool, if_stuck: Callable[[], None] = lambda: None
    ) -> None:
        """Search, make plans of the best schedules, and leave some of the budget for LNS.

        `if_stuck` is called if the first schedule has no plan, and its water cannot be repaired.
        """
        if self.best is None:
            candidate = self._first_candidate(budget, improve=improve)
            if self.channel.gap_closed:
                return
            if self.channel.point is not None and not improve:
                self._keep_starts(self.channel.point, budget.share(PARAMS.side_share))
                return
            if self.channel.point is not None:
                self._rescale(self.channel.point)
            trial = self.operators.evaluate(candidate, self.channel.budget)
            best = self._keep(self.operators.repair(trial, budget.share(PARAMS.side_share)))
            if best.infeasible and self.channel.point is None:
                if_stuck()
                if self.channel.gap_closed:
                    return
        if improve:
            spare = budget.left - PARAMS.reserved_plans * self.builder.plan_time
            most = max(spare, PARAMS.side_share * budget.left)
            self._improve(budget.share(PARAMS.rounds_share, at_most=most))
        self.builder.race(self.operators.evaluator.elite, self.water, budget)
        x = self.channel.point
        if improve and self.builder.as_built and x is not None and not budget.spent:
            self._choose_sizes_again(x, budget.share(1 - PARAMS.side_share))

    def _first_candidate(self, budget: Budget, *, improve: bool) -> Candidate:
        """Return a first schedule, and make a plan of it if its water allows one."""
        scorer, self.adopted = self.scorer, self.channel.point
        known = self.channel.warm_start if self.adopted is None else self.adopted
        if known is not None:
            candidate = self._candidate_of(known)
        elif not scorer.feasible(candidate := scorer.earliest()):
            candidate = scorer.greedy()
        if not scorer.feasible(candidate) or (known is None and improve):
            candidate = self._anneal_first(candidate, budget)
        if self.adopted is None and scorer.feasible(candidate):
            total = self.channel.budget
            share = total.share(1 - PARAMS.side_share) if improve else total
            self.builder.plan(candidate, self.program.zero_point(), share)
        return candidate

    def _rescale(self, x: Vector) -> None:
        """Start the annealer anew if the water of the plan `x` outweighs what its jobs earn."""
        old, new = self.scorer, Scorer(self.program, water_per_job(self.program, x))
        if (new.scale, new.jobs.penalty) != (old.scale, old.jobs.penalty):
            self.scorer = self.builder.scorer = new
            vars(self).pop("annealer", None)

    def _anneal_first(self, candidate: Candidate, budget: Budget) -> Candidate:
        """Anneal on the value without the water, until the candidate keeps the crews' rules."""
        annealer, scorer = self.annealer, self.scorer
        annealer.guide(0.0, move_premium=PARAMS.move_premium * scorer.move_cost)
        for attempt in range(PARAMS.attempts):
            if attempt:
                annealer.wait(budget.share(PARAMS.side_share))
            annealer.set(candidate)
            share = budget.share(min(PARAMS.first_share * 2**attempt, PARAMS.side_share))
            moves = PARAMS.first_moves * 2**attempt
            annealed = annealer.cool(PARAMS.first_temperatures, moves, share)
            if scorer.feasible(annealed) or not scorer.feasible(candidate):
                candidate = annealed
            if scorer.feasible(candidate):
                break
        return candidate

    def _keep_starts(self, x: Vector, budget: Budget) -> None:
        """Choose the crews and the equipment when every start is fixed."""
        scorer, crew_model = self.scorer, self.program.crew_model
        # A warm start may lack equipment that LNS would not think of, and a first plan is hasty.
        if self.adopted is not None or self.lns.compact:
            self.builder.plan(self._candidate_of(x), x.copy(), budget)
            x = self.channel.point if self.channel.point is not None else x
        if len(crew_model.crews) > 1 and len(scorer.movable):
            self.annealer.guide(0.0)
            self.annealer.set(self._candidate_of(x))
            annealed = self.annealer.cool(PARAMS.first_temperatures, PARAMS.first_moves, budget)
            if scorer.feasible(annealed):
                self.rounding.offer(self.builder.enter(annealed, x.copy()))
        assert self.channel.point is not None
        self.lns.polish(self.channel.point, budget)

    def _choose_sizes_again(self, x: Vector, budget: Budget) -> None:
        """Choose again what to build, now for the best schedule."""
        plan, sizes = self.rounding.plan(x, budget), self.rounding.sizes
        if plan is not None and not np.array_equal(plan[sizes], x[sizes]):
            self.lns.trim(plan, budget.share(PARAMS.side_share))

    def _improve(self, budget: Budget) -> None:
        self.selection.wake()
        if budget.left > PARAMS.wait_seconds:
            self.annealer.wait(budget.share(1 - PARAMS.side_share))
        self.round_limit = limit = max(self.round_limit, budget.left / PARAMS.min_rounds)
        last_plan = budget.used
        history: list[tuple[float, float]] = []
        enough = min(useful_time(self.program), PARAMS.committed_share * budget.left)
        while budget.left > limit / PARAMS.min_rounds and not self.channel.gap_closed:
            self._adopt(budget)
            assert self.best is not None
            best = self._keep(self.selection.run_round(self.best, budget, limit))
            between = PARAMS.searching_per_plan * self.builder.plan_time
            due = budget.used - last_plan > between and budget.left > between / 2
            if due or self.channel.point is None:
                self.builder.plan_once(best, self.water, budget)
                last_plan = budget.used
            history.append((budget.used, best.value))
            if self.large and budget.used > enough and self._equipment_pays_more(history):
                return
            if not self.large and self.selection.is_idle(2 if self.channel.point is None else 1):
                return

    def _equipment_pays_more(self, history: list[tuple[float, float]]) -> bool:
        """Return whether LNS promises more. `history` has each round's time and best LP value."""
        now, value = history[-1]
        earlier = [then for time, then in history if time <= (1 - PARAMS.recent_share) * now]
        recoverable = PARAMS.recoverable * self.rounding_cost
        return bool(earlier) and value - earlier[-1] < recoverable < math.inf

    def _adopt(self, budget: Budget) -> None:
        """Continue from another worker's schedule, if it is better than this worker's best."""
        x = self.channel.point
        if x is not None and x is not self.adopted:
            self.adopted = x
            trial = self.operators.evaluate(self._candidate_of(x), budget)
            self.rounding_cost = abs(trial.value - float(self.program.objective @ x))
            self._keep(trial)

    def _keep(self, trial: Evaluation) -> Evaluation:
        self.best = better(self.best or trial, trial)
        return self.best

    def _report_restart(self, ended: Evaluation) -> None:
        self.channel.restart_ended(tuple(ended.candidate.start.tolist()))

    def _candidate_of(self, x: Vector) -> Candidate:
        return self.scorer.candidate(self.program.crew_model.read(x))
