"""Carry out a run, in a thread of the caller's process or of a Dask worker.

The model is built here, where the plugins are registered, and is solved in a worker process.
"""

import json
import logging
import math
import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import replace
from typing import Any, cast

from shalewater.errors import InfeasibleError, InputError, NoPlanError
from shalewater.plan.assemble import assemble_plan
from shalewater.plan.history import last_past_period, with_fixed_schedule, with_held_schedule
from shalewater.plan.plan import data_of, results_of
from shalewater.plan.verify import PlanCheck
from shalewater.plugin.shut_in import SHUT_IN
from shalewater.program.check.feasibility import VOLUME_TOLERANCE
from shalewater.program.data.gap import within_gap
from shalewater.program.data.program import Program
from shalewater.report.core.page import Column
from shalewater.report.tables import plan_tables
from shalewater.results.results import HALF_CENT
from shalewater.results.types import Decisions, PlanData, RunInfo
from shalewater.solver.budget import Budget
from shalewater.solver.diagnosis.misleading import PRICING_SECONDS, warnings_about
from shalewater.solver.diagnosis.sensitivity import analyse_sensitivity
from shalewater.solver.methods.least_shut_in import shut_in_reasons
from shalewater.solver.processes.supervisor import Supervisor
from shalewater.solver.proofs import rounding_error
from shalewater.solver.subproblem.tolerance_repair import repair_tolerances
from shalewater.studies.engine.objectives import objective_rows, with_objective
from shalewater.studies.engine.reuse import Reuse
from shalewater.studies.engine.run import Outcome, Run
from shalewater.studies.engine.shared_plans import fit_plan
from shalewater.studies.engine.two_stage_run import check_alike, solve_two_stage

logger = logging.getLogger(__name__)

_SENSITIVITY_WORK = 5.0
_SHUT_IN_WORK = 5.0
_MOST_BROKEN = 3
"""An outcome names this many of the rules that its first warm start breaks."""


class CancelledError(BaseException):
    """The study has been stopped. What this run has so far is not its outcome."""


def execute(text: str, tick: Callable[[], None] = lambda: None, reuse: Reuse | None = None) -> str:
    """Carry out a run and return its outcome, both as JSON. An error gives a failed outcome.

    `tick` is called often, and may raise `CancelledError`. `reuse` has what earlier runs left.
    """
    try:
        with ExitStack() as stack:
            run, reuse = Run.from_json(text), reuse or stack.enter_context(closing(Reuse()))
            if run.futures:
                outcome = _execute_two_stage(run, tick, reuse)
            else:
                outcome = _Execution(run, tick, reuse).outcome()
    except Exception as error:
        outcome = failure(error)
    return json.dumps(vars(outcome), allow_nan=False)


def failure(error: Exception) -> Outcome:
    """Log the traceback of an error that ended a run, and return it as an outcome."""
    logger.debug("A run of the study failed.", exc_info=error)
    message = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    return Outcome("failed", message.splitlines())


def _execute_two_stage(run: Run, tick: Callable[[], None], reuse: Reuse) -> Outcome:
    programs = []
    for name, document in [("the file", run.document), *run.futures.items()]:
        try:
            programs.append(reuse.compiled(document, None, tick).program)
        except InputError as error:
            raise InputError(*(f"in {name}: {each}" for each in error.problems)) from error
        check_alike(programs[0], programs[-1], name)
    with reuse.workers(1) as pool:
        return solve_two_stage(run, programs, pool, tick)


class _Execution:
    def __init__(self, run: Run, tick: Callable[[], None], reuse: Reuse) -> None:
        self.run, self.tick, self.reuse = run, tick, reuse
        self.began = time.time()
        self.original, self.origin, waited = reuse.compiled(run.document, run.given, tick)
        self.began += waited
        self.origin.run.update(cast(RunInfo, {"scenario": run.scenario, **run.options.recorded}))
        self.objectives = objective_rows(self.original, self.origin.outline["arcs"], run.burden)
        aimed = with_objective(self.original, self.objectives, run.aim, run.limits)
        self.program = self._restricted(aimed)
        self.starts = list(map(self._check, run.starts))
        self.troubles: list[str] = []
        self.floor = -math.inf if run.floor is None else run.floor + HALF_CENT

    def _restricted(self, program: Program) -> Program:
        """Return the program with the decisions fixed that the run takes as given."""
        run = self.run
        if run.options.water_only:
            assert run.given
            return with_fixed_schedule(program, run.given)
        return with_held_schedule(program, run.held) if run.held else program

    def _shut_in_reasons(self) -> list[str]:
        """Say what would have to be shut in for a plan. A study's own limits get no such advice."""
        run = self.run
        if run.limits or not (field := self.reuse.freed(run.document, run.given, self.tick)):
            return []
        field = field._replace(program=self._restricted(field.program))
        return shut_in_reasons(field, Budget(_SHUT_IN_WORK, counts_work=True))

    def _check(self, start: Decisions) -> PlanCheck:
        if self.run.effort in ("solve", "price"):  # these report on the plan as it was given
            return repair_tolerances(PlanCheck(self.program, start))
        return fit_plan(self.program, start)

    def outcome(self) -> Outcome:
        try:
            found = self._find()
        except InfeasibleError as error:
            found = Outcome(
                "infeasible", [*(error.reasons or [str(error)]), *self._shut_in_reasons()]
            )
        except NoPlanError as error:
            found = Outcome("no plan found", str(error).splitlines())
            if found.faults:
                found = Outcome("failed", found.faults)
        verdicts = [each.verdict for each in self.starts]
        broken = dict.fromkeys(str(each) for first in verdicts[:1] for each in first.violations)
        return replace(
            found,
            troubles=self.troubles,
            priced=[each.objective.value if each.holds else None for each in verdicts],
            broken=list(broken)[:_MOST_BROKEN],
        )

    def _find(self) -> Outcome:
        run = self.run
        better = [each for each in self.starts if _value(each) > self.floor]
        best = max((each for each in better if each.verdict), key=_value, default=None)
        proved = run.bound is not None and within_gap(self.floor, run.bound, run.options.gap)
        if run.effort == "solve":
            return self._solve(best or next(iter(self.starts), None))
        if best and run.effort != "price":
            adopted = proved or run.effort == "adopt"
            return self._describe(best, math.inf) if adopted else self._solve(best)
        if better and run.effort == "mend" and not proved:
            return self._solve(better[0])
        return Outcome("unchanged")

    def _solve(self, start: PlanCheck | None) -> Outcome:
        options = replace(self.run.options, appraise=False)
        supervisor = Supervisor(
            self.program,
            options,
            began=self.began,
            origin=self.origin,
            warm_start=start.x if start else None,
            on_progress=lambda _: self.tick(),
        )
        with self.reuse.workers(len(options.roles)) as pool:
            supervisor.solve(pool)
        if "interrupted" in supervisor.run:
            raise CancelledError
        assert supervisor.best
        self.troubles = supervisor.troubles
        # Keep an equally good warm start, or a plan that only renames crews looks like a change.
        kept = start and start.verdict and _value(start) >= supervisor.value - HALF_CENT
        best = start if start and kept else supervisor.best
        self.origin.run["warnings"] = supervisor.warnings
        return self._describe(best, supervisor.bound)

    def _describe(self, best: PlanCheck, bound: float) -> Outcome:
        run, value = self.run, _value(best)
        if value <= self.floor:
            return Outcome("unchanged")
        if run.bound is not None and run.bound >= value - rounding_error(self.program, best.x):
            bound = min(bound, run.bound)
        bound = max(bound, value)
        proved = bound if math.isfinite(bound) else None
        # The plan is for the field itself, so a bound on a changed program does not apply to it.
        check = PlanCheck(self.original, best.in_standard_form().rows)
        if not check.verdict:
            raise NoPlanError(f"the plan found was refused: {check.verdict.violations[0]}")
        plain = run.aim == "value" and not (run.limits or run.options.water_only or run.held)
        sensitivity = None
        if plain and run.options.appraise:
            sensitivity = analyse_sensitivity(check, Budget(_SENSITIVITY_WORK, counts_work=True))
        budget = Budget(PRICING_SECONDS, counts_work=True)
        warnings = warnings_about(check, budget) if run.keep_plan else []
        plan = assemble_plan(
            check, self.origin, proved if plain else None, run.options.gap, sensitivity, warnings
        )
        totals: dict[str, Any] = {
            Column(name.lower(), unit).header: amount
            for (name, unit), amount in plan_tables.totals(results_of(plan)).items()
        }
        return Outcome(
            "optimal" if within_gap(value, bound, run.options.gap) else "feasible",
            value=value,
            bound=proved,
            aims={name: round(float(row @ check.x), 4) for name, row in self.objectives.items()},
            totals=totals,
            shut_in=_held_back(data_of(plan)),
            plan=data_of(plan) if run.keep_plan else None,
        )


def _held_back(plan: PlanData) -> dict[str, float]:
    totals: dict[str, float] = defaultdict(float)
    nodes, suffix = {row["node"] for row in plan["shut_in"]}, SHUT_IN.format("")
    for row in plan["series"]:
        if row["node"] in nodes and row["name"].endswith(suffix):
            totals[row["name"].removesuffix(suffix)] += sum(row["values"][last_past_period(plan) :])
    return {name: amount for name, amount in totals.items() if amount > VOLUME_TOLERANCE}


def _value(check: PlanCheck) -> float:
    return check.verdict.objective.value
