"""Run the workers, check each plan that they offer, and stop them on time."""

import contextlib
import logging
import math
import queue
import time
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any, cast

from shalewater.errors import InfeasibleError, InputError, NoPlanError, StoppedError
from shalewater.plan.alternatives import Alternative, assemble_alternative
from shalewater.plan.assemble import Origin, Sensitivity, assemble_plan
from shalewater.plan.plan import Plan, with_alternatives
from shalewater.plan.verify import PlanCheck
from shalewater.program.check.workload import too_few_crews
from shalewater.program.data.arrays import Vector
from shalewater.program.data.gap import relative_gap, within_gap
from shalewater.program.data.program import Program
from shalewater.results.results import HALF_CENT
from shalewater.results.types import HistoryRow, RunInfo
from shalewater.solver.bounds.conditioning import needs_second_proof
from shalewater.solver.budget import Budget
from shalewater.solver.channel import NO_STEP, Message
from shalewater.solver.options import MAX_WORKERS, Options
from shalewater.solver.processes.pool import MAX_RESTARTS, WORKER_STOPPED, WorkerPool, WorkerTask
from shalewater.solver.progress import Progress
from shalewater.solver.proofs import (
    UpperBound,
    UpperBounds,
    closes_gap,
    must_be_confirmed,
    rounding_error,
)
from shalewater.solver.shortlist import MAX_ALTERNATIVES, Entry, Shortlist, Starts, starts_of
from shalewater.solver.subproblem.circulation import without_circulation
from shalewater.solver.subproblem.postponing import postpone_orders
from shalewater.solver.subproblem.tolerance_repair import warm_start

logger = logging.getLogger(__name__)

_DIAGNOSIS_SECONDS = 30.0
_SENSITIVITY_SECONDS = 10.0
_TIDYING_SECONDS = 2.0
_CHECKING_SHARE = 0.3  # of the alternatives' time; the rest is for assembling and writing them
_TICK = 0.25  # the most seconds between two reports of progress


@dataclass(eq=False)
class Supervisor:
    """Keeps the incumbent (`best`) and the upper bounds of one solve."""

    program: Program
    options: Options
    _: KW_ONLY
    began: float  # by `time.time`
    origin: Origin
    warm_start: Vector | None = None
    on_plan: Callable[[Plan], object] | None = None
    on_progress: Callable[[Progress], object] | None = None

    def __post_init__(self) -> None:
        self.roles = self.options.roles
        self.run = self.origin.run.copy()
        reserved = self.options.reserved_seconds(len(self.program.lower))
        self.for_alternatives = self.options.seconds_for_alternatives(len(self.program.lower))
        self.deadline = self.began + self.options.seconds - reserved - self.for_alternatives
        self.best: PlanCheck | None = None
        self.finder = 0  # the worker that found `best`
        self.shortlist = Shortlist()
        self.search_ends: dict[int, list[Starts]] = {}  # of each worker's restarts
        self.bounds = UpperBounds()
        self.steps = dict.fromkeys(range(len(self.roles)), NO_STEP)  # of the busy workers
        self.history: list[HistoryRow] = []
        self.troubles: list[str] = [*self.run.get("warnings", ())]
        self.restarts = 0
        self.exited: set[int] = set()  # the workers that no longer have a process
        self.confirming = False  # whether the second proof is running

    @property
    def value(self) -> float:
        return self.best.verdict.objective.value if self.best else -math.inf

    @property
    def bound(self) -> float:
        """The tightest upper bound that can be trusted."""
        bound = self.bounds.best(self._floor)
        if self._needs_confirming(bound):
            bound = self.bounds.confirmed(self._floor, self.value, self.options.gap)
        return max(bound, self.value)  # what is left between the two is rounding

    def _needs_confirming(self, bound: float) -> bool:
        closes = closes_gap(self.value, bound, self.options.gap)
        return closes and must_be_confirmed(bound, self._error_prone)

    @cached_property
    def _error_prone(self) -> bool:
        return needs_second_proof(self.program)

    @property
    def _floor(self) -> float:
        return self.value - rounding_error(self.program, self.best.x) if self.best else -math.inf

    @property
    def warnings(self) -> list[str]:
        discarded = (
            f"Discarded {_describe(each)}: a feasible plan exceeds it. The plan is valid. "
            "Check for very large or small inputs."
            for each in self.bounds.refuted(self._floor)
        )
        return list(dict.fromkeys([*self.troubles, *discarded]))

    def solve(self, pool: WorkerPool) -> Plan:
        """Run the workers, and return the best plan. Raise an error if there is none."""
        if reasons := too_few_crews(self.program.crew_model, self.program.calendar):
            raise InfeasibleError(*reasons)
        interrupted = False
        try:
            if self.warm_start is not None:
                self.warm_start, holds = warm_start(self.program, self.warm_start)
                if holds:
                    self._consider(self.warm_start, 0, "taking the earlier plan")
            for number in self.steps:
                pool.processes[number].send(self._task(number))
            self._listen_until(self._may_stop, pool)
            if self._needs_confirming(self.bounds.best(self._floor)):
                self._confirm(pool)
        except KeyboardInterrupt:
            interrupted = self.run["interrupted"] = True
        if self.best:
            pool.stop()
            return self._final_plan()
        if self.bound == -math.inf:
            raise InfeasibleError(*self._diagnose(pool))
        when = "before the run was stopped" if interrupted else "in the time given"
        kind = StoppedError if interrupted else NoPlanError
        advice = "" if interrupted else ". Allow more time, or ease the tightest limits"
        raise kind("\n".join([f"no plan was found {when}; one may exist{advice}", *self.troubles]))

    def _log(self, text: str) -> None:
        logger.info("%.2f s: %s", time.time() - self.began, text)

    def _listen_until(self, done: Callable[[], bool], pool: WorkerPool) -> None:
        while self.steps and time.time() < self.deadline and not done():
            self._listen(pool)

    def _confirm(self, pool: WorkerPool) -> None:
        """Have one worker make the independent second proof."""
        number = self._idle_worker(pool)
        self.confirming, self.steps = True, {number: "confirming the proof"}
        pool.processes[number].send(self._task(number))
        self._listen_until(lambda: closes_gap(self.value, self.bound, self.options.gap), pool)

    def _idle_worker(self, pool: WorkerPool) -> int:
        """Return a free worker, and stop the rest. One that closed the gap is soon free."""
        deadline = time.time() + _TICK
        everyone = set(range(len(self.roles)))
        self._listen_until(lambda: self.steps.keys() != everyone or time.time() > deadline, pool)
        idle = everyone - self.steps.keys() - self.exited
        for number in everyone - {chosen := min(idle, default=0)}:
            pool.processes[number].stop()
        if not idle:
            pool.replace(chosen)
        self.exited |= everyone - {chosen}
        with contextlib.suppress(queue.Empty):  # drop the stopped workers' last messages
            while True:
                pool.messages.get_nowait()
        self.steps = {}
        return chosen

    def _final_plan(self) -> Plan:
        """Return the incumbent with its shadow prices, its warnings and its alternatives."""
        checking = self._checking_budget()
        others = self._runners_up(checking)
        assert self.best
        tidying = Budget(_TIDYING_SECONDS, counts_work=bool(self.options.work))
        self.best = best = _tidied(self.best, tidying)
        if not self.options.appraise:
            return self.plan()
        # These import HiGHS, which is slow.
        from shalewater.solver.diagnosis.misleading import PRICING_SECONDS, warnings_about
        from shalewater.solver.diagnosis.sensitivity import analyse_sensitivity

        others = [_tidied(each, checking.share(1, at_most=_TIDYING_SECONDS)) for each in others]
        alternatives = [
            assemble_alternative(each, number, best, self.origin)
            for number, each in enumerate(others, 1)
        ]
        warnings = warnings_about(best, self._final_budget(PRICING_SECONDS))
        sensitivity = analyse_sensitivity(best, self._final_budget(_SENSITIVITY_SECONDS))
        return self.plan(sensitivity, warnings, alternatives)

    def _checking_budget(self) -> Budget:
        """Return the budget for checking the alternatives and tidying them."""
        if self.options.work:
            return Budget(_TIDYING_SECONDS, counts_work=True)  # checks are free, so all are made
        spare = 0.0 if "interrupted" in self.run else self.deadline - time.time()
        return Budget(max(_CHECKING_SHARE * (spare + self.for_alternatives), _TICK))

    def _runners_up(self, budget: Budget) -> list[PlanCheck]:
        """Check the shortlist while the budget lasts, and return the plans of other schedules."""
        assert self.best
        checks = [self.best]
        for starts, value, x, finder in self.shortlist.entries:
            is_incumbent = starts == self._starts(self.best) and value <= self.value + HALF_CENT
            if is_incumbent or budget.spent:
                continue
            if not (check := PlanCheck.of_point(self.program, x)).verdict:
                self._log(f"an alternative was refused: {check.verdict.violations[0]}")
                continue
            checks.append(check)
            # A worker whose incumbent was refused may send the best plan as an alternative.
            if check.verdict.objective.value > self.value + HALF_CENT:
                self._adopt(check, finder, "checking the alternatives")
        checks.sort(key=lambda each: -each.verdict.objective.value)
        best_of = {self._starts(self.best): self.best}
        for each in checks:
            best_of.setdefault(self._starts(each), each)
        return list(best_of.values())[1 : MAX_ALTERNATIVES + 1]

    def _starts(self, check: PlanCheck) -> Starts:
        return starts_of(self.program.crew_model, check.assignments)

    def _final_budget(self, limit: float) -> Budget:
        """Return a budget for a step after the search: the time that is left, or else a second."""
        if self.options.work:
            return Budget(limit, counts_work=True)
        left = self.began + self.options.seconds - time.time()
        return Budget(min(max(left, 1.0), 1.0 if "interrupted" in self.run else limit))

    def _diagnose(self, pool: WorkerPool) -> list[str]:
        """Ask a worker why no plan exists. The verdict stands even if it finds no reason."""
        self.confirming, number = False, self._idle_worker(pool)
        deadline = time.time() + min(max(self.deadline - time.time(), 2.0), _DIAGNOSIS_SECONDS)
        task = replace(self._task(number), role="explain", deadline=deadline - 0.3)
        pool.processes[number].send(replace(task, options=replace(self.options, work=None)))
        with contextlib.suppress(queue.Empty, KeyboardInterrupt):
            while True:
                _, message, content = pool.messages.get(timeout=max(deadline - time.time(), 0))
                if message is Message.NOTE and content[0] == "reasons":
                    return list(content[1])
        return []

    def _may_stop(self) -> bool:
        if (bound := self.bounds.best(self._floor)) == -math.inf:
            return True
        # Under a work budget, stopping at whichever worker is first would depend on the machine.
        early = not self.options.work and self.options.method != "two-step"
        return early and within_gap(self.value, bound, self.options.gap)

    def _task(self, number: int) -> WorkerTask:
        # Workers stop a little early, so that their last plan can still be checked and written.
        deadline = self.deadline - min(0.02 * self.options.seconds, 1.0)
        shared = self.best.x if self.best and not (self.options.work and self.restarts) else None
        options, role = self.options, self.roles[number]
        if self.confirming:
            gap = options.gap / 2  # the rest is room for what its relaxed limits add
            options = replace(options, second_route=True, solver=None, gap=gap)
            role, number = "confirm", MAX_WORKERS  # so that its seed is no other worker's
        seed = 1000 * options.seed + number
        return WorkerTask(self.program, options, role, seed, deadline, self.warm_start, shared)

    def _listen(self, pool: WorkerPool) -> None:
        try:
            number, message, content = pool.messages.get(timeout=_TICK)
        except queue.Empty:
            pass
        else:
            self._handle(pool, number, message, content)
        if self.on_progress:
            now, steps = time.time(), "; ".join(dict.fromkeys(self.steps.values()))
            left = None if self.options.work else max(self.deadline - now, 0.0)
            value, bound = _finite(self.value), _finite(self.bound)
            self.on_progress(Progress(steps, now - self.began, left, value, bound))

    def _handle(self, pool: WorkerPool, number: int, message: Message, content: Any) -> None:
        match message:
            case Message.STEP:
                self.steps[number] = content
                self._log(f"worker {number}: {content}")
            case Message.PLAN:
                if self._consider(content, number, self.steps[number]) and not self.options.work:
                    for other in self.steps.keys() - {number}:
                        pool.processes[other].send(content)
            case Message.ALTERNATIVE:
                self.shortlist.add(content._replace(finder=number))
            case Message.RESTART:
                self.search_ends.setdefault(number, []).append(content)
            case Message.BOUND:
                self.bounds.add(content)
                self._log(f"worker {number} sent {_describe(content)}")
            case Message.UNBOUNDED:
                where = "; ".join(list(dict.fromkeys(label.node for label in content))[:3])
                raise InputError(
                    f"the value has no limit: {where} can earn more than it costs, without end; "
                    "give the buyer, the source or an arc between them a capacity"
                )
            case Message.NOTE:
                self.run.update(cast(RunInfo, dict([content])))
            case Message.WARNING:
                self._warn(content)
            case Message.DONE:
                del self.steps[number]
            case Message.EXITED if number in self.steps:
                self._warn(f"{WORKER_STOPPED} {self.steps[number]} ({content})")
                self.restarts += 1
                if self.restarts > MAX_RESTARTS:
                    del self.steps[number]
                    self.exited.add(number)
                else:
                    # The new worker has the same seed, so it may repeat these restarts.
                    self.search_ends.pop(number, None)
                    pool.replace(number).send(self._task(number))
            case Message.EXITED:
                self.exited.add(number)

    def _warn(self, text: str) -> None:
        self.troubles.append(text)
        self._log(text)

    def _consider(self, x: Vector, finder: int, step: str) -> bool:
        """Keep `x` if it is feasible and the best so far."""
        check = PlanCheck.of_point(self.program, x)
        verdict = check.verdict
        if not verdict.holds:
            self._warn(f"a candidate was refused: {verdict.violations[0]}")
            return False
        if self.options.appraise:
            self.shortlist.add(Entry(self._starts(check), verdict.objective.value, x, finder))
        # Ties go to the lower-numbered worker, whichever sent its plan first.
        if (verdict.objective.value, -finder) <= (self.value, -self.finder):
            return False
        self._adopt(check, finder, step)
        return True

    def _adopt(self, check: PlanCheck, finder: int, step: str) -> None:
        """Make a plan that holds the incumbent."""
        self.best, self.finder = check, finder
        seconds = round(time.time() - self.began, 2)
        self.history.append({"seconds": seconds, "value": self.value, "step": step})
        self._log(f"new incumbent of {self.value:,.2f} USD, found while {step}")
        if self.on_plan:
            self.on_plan(self.plan())

    def plan(
        self,
        sensitivity: Sensitivity | None = None,
        warnings: Sequence[str] = (),
        alternatives: Sequence[Alternative] = (),
    ) -> Plan:
        """Return the incumbent as a `Plan`, with the bound and the history so far."""
        assert self.best
        bound = _finite(self.bound)
        run: RunInfo = {
            **self.run,
            "seconds": round(time.time() - self.began, 2),
            "history": self.history,
            "bounds": [
                {"bound": each.bound, "step": each.prover.step}
                for each in self.bounds.trusted(self._floor)
                if each.bound >= self.bound - (self.value - self._floor)
            ],
            "warnings": self.warnings,
        }
        if values := run.get("two_step"):
            # A MILP that ran out of time may have a solution far below its bound.
            value = cast(float, values["minlp_value"])
            gap = None if bound is None else max(relative_gap(value, bound), 0.0)
            run["two_step"] = values | {"gap": gap}
        if ends := [each for own in self.search_ends.values() for each in own]:
            here = ends.count(self._starts(self.best))
            run["restarts"] = {"count": len(ends), "at_this_schedule": here}
        if alternatives:
            run["alternatives"] = [each.row for each in alternatives]
        origin = replace(self.origin, run=run)
        plan = assemble_plan(self.best, origin, bound, self.options.gap, sensitivity, warnings)
        return with_alternatives(plan, tuple(each.plan for each in alternatives))


def _tidied(plan: PlanCheck, budget: Budget) -> PlanCheck:
    """Return a plan of the same value with later orders and less circulation, if time is left."""
    if budget.spent:
        return plan
    return without_circulation(postpone_orders(plan, budget.share(0.5)), budget)


def _describe(proved: UpperBound) -> str:
    amount = f"of {proved.bound:,.2f} USD" if proved.bound > -math.inf else '"no plan exists"'
    return f"the upper bound {amount}, found while {proved.prover.step}"


def _finite(number: float) -> float | None:
    return float(number) if math.isfinite(number) else None
