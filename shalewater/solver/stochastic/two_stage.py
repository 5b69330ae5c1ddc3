"""Proposing decisions for all the futures at once, and bounding what any could be worth.

Nothing here is a plan yet: the study plans the water of each proposal in each future.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from random import Random
from typing import Any

import numpy as np

from shalewater.plan.decisions import schedule_rows, to_assignments
from shalewater.program.check.schedule_rules import schedule_violations
from shalewater.program.data.arrays import Vector
from shalewater.program.data.program import Program
from shalewater.program.transform import fixing
from shalewater.solver.bounds.conditioning import SMALL, needs_second_proof, proved_on
from shalewater.solver.bounds.minlp import branch_on_blends
from shalewater.solver.bounds.relaxation import Relaxation
from shalewater.solver.budget import Budget
from shalewater.solver.channel import Channel, Message
from shalewater.solver.formulations.blending import is_linear
from shalewater.solver.formulations.linear import LinearModel
from shalewater.solver.schedule.annealing import Annealer
from shalewater.solver.schedule.candidates import Scorer
from shalewater.solver.schedule.operator_selection import OperatorSelection
from shalewater.solver.schedule.operators import Operators, better
from shalewater.solver.stochastic.extensive_form import stacked
from shalewater.solver.stochastic.future_lps import FutureLps
from shalewater.solver.stochastic.problem import Rows, TwoStageProblem, point_in, shared_rows


@dataclass(frozen=True)
class TwoStageParams:
    """Shares are of the budget that is left."""

    whole: int = 40_000
    """Up to so many columns in all, the futures are also solved as one program."""
    building: float = 0.2
    """For choosing what to build, before the search and again after it."""
    searching_small: float = 0.1
    searching_before_whole: float = 0.6
    searching: float = 0.85
    least_rounds: int = 8
    patience: int = 6
    """Rounds in a row that may find nothing, where the whole program comes next."""
    first_route: float = 0.6
    """Where a proof will need a second."""
    cutting: float = 0.1
    relaxing: float = 0.3
    """Before SCIP, where there are blends."""


PARAMS = TwoStageParams()


class TwoStageSolver:
    def __init__(self, channel: Channel, hedge: TwoStageProblem) -> None:
        self.channel, self.hedge, self.base = channel, hedge, hedge.futures[0]
        self.latest = shared_rows(self.base, point_in(self.base, hedge.start))
        self.proposals: dict[str, Rows] = {}
        sizes = [len(each.lower) for each in hedge.futures]
        self.small, self.whole = max(sizes) <= SMALL, sum(sizes) <= PARAMS.whole

    @cached_property
    def stack(self) -> Program:
        return stacked(self.hedge)

    def run(self, budget: Budget) -> None:
        crew_model = self.base.crew_model
        schedules = bool(crew_model.crews) and any(job.start for job in crew_model.jobs)
        builds = len(self.base.one_time_decisions) > 0 and not (self.small and self.whole)
        if builds:
            self._build(budget.share(PARAMS.building if schedules or self.whole else 1))
        if schedules:
            before = PARAMS.searching_small if self.small else PARAMS.searching_before_whole
            self._search(budget.share(before if self.whole else PARAMS.searching))
        if self.whole:
            self._prove(budget)
        elif builds and schedules:
            self._build(budget)

    def _propose(self, rows: Rows) -> None:
        self.latest = self.proposals[self.channel.stage] = rows
        self.channel.note("proposals", list(self.proposals.values()))

    def _found(self, x: Vector) -> None:
        """`x` is a point of the stack."""
        self._propose(shared_rows(self.base, x[: len(self.base.lower)]))

    def _build(self, budget: Budget) -> None:
        """For the latest schedule, with fleets fractional and blends relaxed."""
        with self.channel.step("choosing what to build for all futures"):
            x = point_in(self.base, self.latest)
            starts = [column for job in self.base.crew_model.jobs for column in job.start.values()]
            whole = np.isin(np.arange(len(self.stack.lower)), self.base.one_time_decisions)
            program = fixing.with_fixed_columns(self.stack, np.array(starts, np.intp), x)
            program = replace(program, integer=program.integer & whole)
            relaxation = Relaxation(self._quiet(program), envelopes=False)
            relaxation.branch(budget)
            for found in relaxation.solutions[-1:]:
                x[self.base.one_time_decisions] = found[self.base.one_time_decisions]
                self._propose(shared_rows(self.base, x) | {"schedule": self.latest["schedule"]})

    def _search(self, budget: Budget) -> None:
        """The search of a solve, on an LP for each future."""
        with self.channel.step("searching schedules for all futures"):
            base, seed = self.base, self.channel.seed
            limited = len(base.quality_limits.rows) > 0 and not base.nonlinear_terms
            water = FutureLps(self.hedge, self.latest, relaxed=limited and seed % 2 == 1)
            if not len((scorer := Scorer(water.program)).possible):
                return
            annealer = Annealer(scorer, seed, budget)
            tactics = OperatorSelection(
                trials := Operators(annealer, water, Random(seed), self.channel.budget)
            )
            start = scorer.candidate(to_assignments(base.crew_model, self.latest["schedule"])[0])
            best, span, idle = trials.of(start, budget), budget.left / PARAMS.least_rounds, 0
            while not budget.spent and (idle < PARAMS.patience or not self.whole):
                tried = tactics.play(best, budget.share(1, at_most=span))
                tried = trials.repaired(tried, budget.share(1, at_most=span))
                rows = schedule_rows(base, scorer.assignments(tried.candidate))
                gains = better(best, tried) is tried and self._fits_all(rows)
                idle = 0 if gains else idle + 1
                if gains:
                    best = tried
                    rows.sort(
                        key=lambda row: (row["start"], base.crew_model.crews.index(row["crew"]))
                    )
                    self._propose(self.latest | {"schedule": rows})

    def _fits_all(self, schedule: list[dict[str, Any]]) -> bool:
        rosters = (each.crew_model for each in self.hedge.futures)
        return not any(
            any(schedule_violations(crew_model, to_assignments(crew_model, schedule)[0]))
            for crew_model in rosters
        )

    def _prove(self, budget: Budget) -> None:
        """As in a solve, "no plan" and any bound on a doubtful field need two routes to agree."""
        with self.channel.step("solving all futures as one"):
            twice = needs_second_proof(self.stack)
            share = budget.share(PARAMS.first_route if twice else 1)
            bound = self._solve(self._quiet(self.stack), share)
            if bound == -math.inf or (twice and bound < math.inf):
                bound = max(bound, self._solve(self._quiet(self.stack, second_route=True), budget))
            self.channel.note("bound", bound)

    def _solve(self, channel: Channel, budget: Budget) -> float:
        program, best = channel.program, -math.inf

        def found(x: Vector) -> None:
            nonlocal best
            if (value := float(program.objective @ x)) > best:
                best = value
                self._found(x)

        linear = is_linear(program)
        relaxation = Relaxation(channel, envelopes=self.small)
        relaxation.cut(budget.share(PARAMS.cutting))
        relaxation.on_solution = found
        relaxation.branch(budget if linear or not self.small else budget.share(PARAMS.relaxing))
        if not linear and self.small and not channel.settled:
            best = -math.inf  # a relaxation's solutions promise more than true ones
            with self.channel.step("solving all futures with their true blends"):
                branch_on_blends(
                    channel, LinearModel.of(proved_on(channel)), None, budget, found, channel.prove
                )
        return channel.bound

    def _quiet(self, program: Program, *, second_route: bool = False) -> Channel:
        """Its bounds are not the hedge's until `_prove` says so."""

        def tell(news: Message, content: Any) -> None:
            if news is Message.TROUBLE:
                self.channel.tell(news, content)

        options = replace(self.channel.options, second_route=second_route)
        return Channel(program, options, self.channel.seed, self.channel.budget, tell)
