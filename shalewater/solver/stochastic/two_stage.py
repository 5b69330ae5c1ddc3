"""Propose first-stage decisions for a two-stage stochastic program, and bound its optimum.

Simulated annealing searches the schedules. If the extensive form is small enough, branch and bound
then solves it. The proposals are not plans: the study plans the water of each in every future. See
Birge and Louveaux (2011), "Introduction to stochastic programming".
"""

import logging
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
from shalewater.results.types import Decisions, ScheduleRow
from shalewater.solver.bounds.conditioning import (
    SMALL_COLUMNS,
    needs_second_proof,
    program_to_relax,
)
from shalewater.solver.bounds.minlp import solve_minlp
from shalewater.solver.bounds.relaxation import Relaxation
from shalewater.solver.budget import Budget
from shalewater.solver.channel import Channel, Message
from shalewater.solver.formulations.blending import is_linear
from shalewater.solver.formulations.linear import LinearModel
from shalewater.solver.proofs import must_be_confirmed
from shalewater.solver.schedule.annealing import Annealer
from shalewater.solver.schedule.candidates import Scorer, water_per_job
from shalewater.solver.schedule.evaluation import Evaluator, better
from shalewater.solver.schedule.operator_selection import OperatorSelection
from shalewater.solver.schedule.operators import Operators
from shalewater.solver.stochastic.extensive_form import extensive_form
from shalewater.solver.stochastic.future_lps import FutureLps
from shalewater.solver.stochastic.problem import TwoStageProblem, first_stage_rows, point_in
from shalewater.solver.subproblem.water_lp import may_relax_blends

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class TwoStageParams:
    """Shares are of the budget that is left."""

    max_columns: int = 40_000  # up to this many in all, the extensive form is solved too
    building_share: float = 0.2  # for choosing what to build before the search
    small_search_share: float = 0.1  # for the search on a small field, before the extensive form
    early_search_share: float = 0.6  # the same on a large field
    search_share: float = 0.85  # if the extensive form is too large to follow
    min_rounds: int = 8
    first_proof_share: float = 0.6  # if a second proof will be needed
    cuts_share: float = 0.1
    relaxation_share: float = 0.3  # before SCIP, if there are blends


PARAMS = TwoStageParams()


class TwoStageSolver:
    """Sends its results to the channel, as the notes `proposals` and `bound`."""

    def __init__(self, channel: Channel, problem: TwoStageProblem) -> None:
        self.channel, self.problem, self.base = channel, problem, problem.futures[0]
        self.latest = first_stage_rows(self.base, point_in(self.base, problem.start))
        self.proposals: dict[str, Decisions] = {}
        sizes = [len(each.lower) for each in problem.futures]
        self.small, self.extensive = max(sizes) <= SMALL_COLUMNS, sum(sizes) <= PARAMS.max_columns

    @cached_property
    def program(self) -> Program:
        return extensive_form(self.problem)

    def run(self, budget: Budget) -> None:
        crew_model = self.base.crew_model
        schedules = bool(crew_model.crews) and any(job.start for job in crew_model.jobs)
        builds = len(self.base.one_time_decisions) > 0 and not (self.small and self.extensive)
        if builds:
            self._build(budget.share(PARAMS.building_share if schedules or self.extensive else 1))
        if schedules:
            before = PARAMS.small_search_share if self.small else PARAMS.early_search_share
            self._search(budget.share(before if self.extensive else PARAMS.search_share))
        if self.extensive:
            self._prove(budget)
        elif builds and schedules:
            self._build(budget)

    def _propose(self, rows: Decisions) -> None:
        self.latest = self.proposals[self.channel.step_name] = rows
        self.channel.note("proposals", list(self.proposals.values()))

    def _build(self, budget: Budget) -> None:
        """Choose what to build for the latest schedule, with fleets and blends relaxed."""
        with self.channel.step("choosing what to build for all futures"):
            x = point_in(self.base, self.latest)
            starts = [column for job in self.base.crew_model.jobs for column in job.start.values()]
            program = fixing.with_fixed_columns(self.program, np.array(starts, np.intp), x)
            first_stage = np.isin(np.arange(len(program.lower)), self.base.one_time_decisions)
            program = replace(program, integer=program.integer & first_stage)
            relaxation = Relaxation(self._private_channel(program), envelopes=False)
            relaxation.branch(budget)
            for found in relaxation.solutions[-1:]:
                x[self.base.one_time_decisions] = found[self.base.one_time_decisions]
                rows = first_stage_rows(self.base, x)
                self._propose(rows | {"schedule": self.latest["schedule"]})

    def _search(self, budget: Budget) -> None:
        """Run the schedule search, with a water LP for each future."""
        with self.channel.step("searching schedules for all futures"):
            base, seed = self.base, self.channel.seed
            relaxed = may_relax_blends(base) and seed % 2 == 1
            water = FutureLps(self.problem, self.latest, relaxed=relaxed)
            scorer = Scorer(water.program, water_per_job(base, point_in(base, self.problem.start)))
            if not len(scorer.movable):
                return
            annealer = Annealer(scorer, seed, budget)
            operators = Operators(Evaluator(annealer, water), self.channel.budget)
            selection, crews = OperatorSelection(operators, Random(seed)), base.crew_model.crews
            start = scorer.candidate(to_assignments(base.crew_model, self.latest["schedule"])[0])
            best, limit = operators.evaluate(start, budget), budget.left / PARAMS.min_rounds
            while not (budget.spent or selection.is_idle()):
                trial = selection.run_round(best, budget, limit)
                rows = schedule_rows(base, scorer.assignments(trial.candidate))
                if better(best, trial) is trial and self._feasible_in_all(rows):
                    best = trial
                    rows.sort(key=lambda row: (row["start"], crews.index(row["crew"])))
                    self._propose(self.latest | {"schedule": rows})

    def _feasible_in_all(self, schedule: list[ScheduleRow]) -> bool:
        crew_models = (each.crew_model for each in self.problem.futures)
        return not any(
            any(schedule_violations(crew_model, to_assignments(crew_model, schedule)[0]))
            for crew_model in crew_models
        )

    def _prove(self, budget: Budget) -> None:
        """Solve the extensive form, and confirm its bound where that is needed."""
        with self.channel.step("solving all futures as one"):
            error_prone = needs_second_proof(self.program)
            share = budget.share(PARAMS.first_proof_share if error_prone else 1)
            bound = self._solve(self._private_channel(self.program), share)
            if must_be_confirmed(bound, error_prone):
                second = self._private_channel(self.program, second_route=True)
                bound = max(bound, self._solve(second, budget))
            logger.info("the upper bound over all futures is %.2f USD", bound)
            self.channel.note("bound", bound)

    def _solve(self, channel: Channel, budget: Budget) -> float:
        program, best = channel.program, -math.inf

        def found(x: Vector) -> None:
            nonlocal best
            if (value := float(program.objective @ x)) > best:
                best = value
                self._propose(first_stage_rows(self.base, x[: len(self.base.lower)]))

        use_scip = self.small and not is_linear(program)
        relaxation = Relaxation(channel, envelopes=self.small)
        relaxation.cut(budget.share(PARAMS.cuts_share))
        relaxation.on_solution = found
        relaxation.branch(budget.share(PARAMS.relaxation_share) if use_scip else budget)
        if use_scip and not channel.gap_closed:
            best = -math.inf  # a relaxation's solutions promise more than feasible ones
            with self.channel.step("solving all futures with their true blends"):
                form = LinearModel.of(program_to_relax(channel))
                solve_minlp(channel, form, None, budget, found, channel.prove)
        return channel.bound

    def _private_channel(self, program: Program, *, second_route: bool = False) -> Channel:
        """Return a channel that passes on only warnings, since its bounds are not confirmed."""

        def send(message: Message, content: Any) -> None:
            if message is Message.WARNING:
                self.channel.send(message, content)

        options = replace(self.channel.options, second_route=second_route)
        return Channel(program, options, self.channel.seed, self.channel.budget, send)
