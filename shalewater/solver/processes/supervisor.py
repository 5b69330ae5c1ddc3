"""Running the workers: checking each plan that they offer, and stopping on time."""

from __future__ import annotations

import contextlib
import math
import queue
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from shalewater.errors import InfeasibleError, InputError, NoPlanError, StoppedError
from shalewater.plan.assemble import Origin, Sensitivity, assemble_plan
from shalewater.plan.plan import Plan
from shalewater.plan.verify import PlanCheck
from shalewater.program.check.workload import too_few_crews
from shalewater.program.data.arrays import Vector
from shalewater.program.data.gap import relative_gap, within_gap
from shalewater.program.data.program import Program
from shalewater.solver.bounds.conditioning import needs_second_proof
from shalewater.solver.budget import Budget
from shalewater.solver.channel import Message
from shalewater.solver.options import MOST_WORKERS, Options
from shalewater.solver.processes.pool import MOST_RESTARTS, WORKER_STOPPED, WorkerPool, WorkerTask
from shalewater.solver.progress import Progress
from shalewater.solver.proofs import Proofs, rounding, settles
from shalewater.solver.subproblem.circulation import without_circulation
from shalewater.solver.subproblem.postponing import postponed
from shalewater.solver.subproblem.tolerance_repair import warm_start

_MOST_EXPLAINING = 30.0
_MOST_APPRAISING = 10.0
_MOST_CALMING = 2.0
_TICK = 0.25


class Supervisor:
    def __init__(
        self,
        program: Program,
        options: Options,
        *,
        began: float,
        origin: Origin,
        warm_start: Vector | None = None,
        on_plan: Callable[[Plan], object] | None = None,
        on_progress: Callable[[Progress], object] | None = None,
    ) -> None:
        """`began` is by `time.time`."""
        self.program = program
        self.options = options
        self.roles = roles = options.roles
        self.began = began
        self.origin = origin
        self.run = dict(origin.run)
        self.warm_start = warm_start
        self.on_plan = on_plan
        self.on_progress = on_progress
        self.deadline = began + options.seconds - options.kept_back(len(program.lower))
        self.best: PlanCheck | None = None
        self.finder = 0
        self.proofs = Proofs()
        self.stages = dict.fromkeys(range(len(roles)), "starting")
        """The stage of each worker that is still at work."""
        self.history: list[dict[str, Any]] = []
        self.troubles: list[str] = [*origin.run.get("warnings", ())]
        self.restarts = 0
        self.gone: set[int] = set()
        """The workers that have no process any more."""
        self.second_route = False

    @property
    def value(self) -> float:
        return self.best.verdict.objective.value if self.best else -math.inf

    @property
    def bound(self) -> float:
        """The best bound that no plan in hand contradicts."""
        bound = self.proofs.best(self._floor)
        if self._needs_confirming(bound):
            bound = self.proofs.confirmed(self._floor, self.value, self.options.gap)
        return max(bound, self.value)  # what is left between the two is rounding

    def _needs_confirming(self, bound: float) -> bool:
        if not settles(self.value, bound, self.options.gap):
            return False
        return bound == -math.inf or self._doubtful

    @cached_property
    def _doubtful(self) -> bool:
        return needs_second_proof(self.program)

    @property
    def _floor(self) -> float:
        return self.value - rounding(self.program, self.best.x) if self.best else -math.inf

    @property
    def warnings(self) -> list[str]:
        dropped = (
            f"a plan that holds is above what was proved while {prover.step} ({bound:,.2f} USD), "
            "so that bound was dropped; the field's numbers may span more than the solvers resolve"
            for prover, bound in self.proofs.refuted(self._floor)
        )
        return list(dict.fromkeys([*self.troubles, *dropped]))

    def solve(self, pool: WorkerPool) -> Plan:
        if reasons := too_few_crews(self.program.crew_model, self.program.calendar):
            raise InfeasibleError(*reasons)
        interrupted = False
        try:
            if self.warm_start is not None:
                self.warm_start, holds = warm_start(self.program, self.warm_start)
                if holds:
                    self.consider(self.warm_start, 0, "taking the earlier plan")
            for number in self.stages:
                pool.processes[number].send(self._assignment(number))
            self._attend_until(self._may_stop, pool)
            if self._needs_confirming(self.proofs.best(self._floor)):
                self._confirm(pool)
        except KeyboardInterrupt:
            interrupted = self.run["interrupted"] = True
        if self.best:
            pool.stop()
            budget = Budget(_MOST_CALMING, counts_work=bool(self.options.work))
            self.best = without_circulation(postponed(self.best, budget.share(0.5)), budget)
            return self._last_plan(self.best)
        if self.bound == -math.inf:
            raise InfeasibleError(*self._reasons(pool))
        when = "before the run was stopped" if interrupted else "in the time given"
        kind = StoppedError if interrupted else NoPlanError
        raise kind("\n".join([f"no plan was found {when}; one may exist", *self.troubles]))

    def _attend_until(self, done: Callable[[], bool], pool: WorkerPool) -> None:
        while self.stages and time.time() < self.deadline and not done():
            self._attend(pool)

    def _confirm(self, pool: WorkerPool) -> None:
        """Have one worker prove the same by another route."""
        number = self._idle_worker(pool)
        self.second_route, self.stages = True, {number: "confirming the proof"}
        pool.processes[number].send(self._assignment(number))
        self._attend_until(lambda: settles(self.value, self.bound, self.options.gap), pool)

    def _idle_worker(self, pool: WorkerPool) -> int:
        """Stops all the others. The one that settled the field is mostly about to be free."""
        patience = time.time() + _TICK
        everyone = set(range(len(self.roles)))
        self._attend_until(lambda: self.stages.keys() != everyone or time.time() > patience, pool)
        idle = everyone - self.stages.keys() - self.gone
        for number in everyone - {chosen := min(idle, default=0)}:
            pool.processes[number].stop()
        if not idle:
            pool.replace(chosen)
        self.gone |= everyone - {chosen}
        with contextlib.suppress(queue.Empty):  # the last words of those that were stopped
            while True:
                pool.news.get_nowait()
        self.stages = {}
        return chosen

    def _last_plan(self, best: PlanCheck) -> Plan:
        if not self.options.appraise:
            return self.plan()
        from shalewater.solver.diagnosis.misleading import PRICING_SECONDS, warnings_about
        from shalewater.solver.diagnosis.sensitivity import (
            analyse_sensitivity,  # HiGHS is slow to import
        )

        told = warnings_about(best, self._last_budget(PRICING_SECONDS))
        return self.plan(analyse_sensitivity(best, self._last_budget(_MOST_APPRAISING)), told)

    def _last_budget(self, most: float) -> Budget:
        """Return a budget for a step after the search: the time that is left, or else a second."""
        if self.options.work:
            return Budget(most, counts_work=True)
        left = self.began + self.options.seconds - time.time()
        return Budget(min(max(left, 1.0), 1.0 if "interrupted" in self.run else most))

    def _reasons(self, pool: WorkerPool) -> list[str]:
        """Ask a fresh worker why no plan exists. The verdict stands even if it cannot say."""
        self.second_route, number = False, self._idle_worker(pool)
        deadline = time.time() + min(max(self.deadline - time.time(), 2.0), _MOST_EXPLAINING)
        job = replace(self._assignment(number), role="explain", deadline=deadline - 0.3)
        pool.processes[number].send(replace(job, options=replace(self.options, work=None)))
        with contextlib.suppress(queue.Empty, KeyboardInterrupt):
            while True:
                _, news, content = pool.news.get(timeout=max(deadline - time.time(), 0))
                if news is Message.NOTE and content[0] == "reasons":
                    return list(content[1])
        return []

    def _may_stop(self) -> bool:
        if (bound := self.proofs.best(self._floor)) == -math.inf:
            return True
        # Under a work budget, stopping at whichever worker is first would depend on the machine.
        early = not self.options.work and self.options.method != "two-step"
        return early and within_gap(self.value, bound, self.options.gap)

    def _assignment(self, number: int) -> WorkerTask:
        # Workers stop a little early, so that their last plan can still be checked and written.
        deadline = self.deadline - min(0.02 * self.options.seconds, 1.0)
        shared = self.best.x if self.best and not (self.options.work and self.restarts) else None
        seed = 1000 * self.options.seed + number
        if self.second_route:
            gap = self.options.gap / 2  # the rest is room for what its eased limits add
            options = replace(self.options, second_route=True, solver=None, gap=gap)
            seed = 1000 * self.options.seed + MOST_WORKERS
            return WorkerTask(
                self.program, options, "confirm", seed, deadline, self.warm_start, shared
            )
        role = self.roles[number]
        return WorkerTask(self.program, self.options, role, seed, deadline, self.warm_start, shared)

    def _attend(self, pool: WorkerPool) -> None:
        try:
            number, news, content = pool.news.get(timeout=_TICK)
        except queue.Empty:
            pass
        else:
            self._hear(pool, number, news, content)
        if self.on_progress:
            now, stages = time.time(), "; ".join(dict.fromkeys(self.stages.values()))
            left = None if self.options.work else max(self.deadline - now, 0.0)
            self.on_progress(
                Progress(stages, now - self.began, left, *map(_finite, (self.value, self.bound)))
            )

    def _hear(self, pool: WorkerPool, number: int, news: Message, content: Any) -> None:
        match news:
            case Message.STAGE:
                self.stages[number] = content
            case Message.PLAN:
                if self.consider(content, number, self.stages[number]) and not self.options.work:
                    for other in self.stages.keys() - {number}:
                        pool.processes[other].send(content)
            case Message.BOUND:
                self.proofs.add(content)
            case Message.UNBOUNDED:
                where = "; ".join(list(dict.fromkeys(label.node for label in content))[:3])
                raise InputError(
                    f"the value has no limit: {where} can earn more than it costs, without end; "
                    "give the buyer, the source or an arc between them a capacity"
                )
            case Message.NOTE:
                self.run[content[0]] = content[1]
            case Message.TROUBLE:
                self.troubles.append(content)
            case Message.DONE:
                del self.stages[number]
            case Message.GONE if number in self.stages:
                self.troubles.append(f"{WORKER_STOPPED} {self.stages[number]} ({content})")
                self.restarts += 1
                if self.restarts > MOST_RESTARTS:
                    del self.stages[number]
                    self.gone.add(number)
                else:
                    pool.replace(number).send(self._assignment(number))
            case Message.GONE:
                self.gone.add(number)

    def consider(self, x: Vector, finder: int, step: str) -> bool:
        """Keep `x` if it holds and is the best yet. This is the only way a plan gets out."""
        check = PlanCheck.of_point(self.program, x)
        verdict = check.verdict
        if not verdict.holds:
            self.troubles.append(f"a candidate was refused: {verdict.violations[0]}")
            return False
        # Ties go to the lower-numbered worker, whichever spoke first.
        if (verdict.objective.value, -finder) <= (self.value, -self.finder):
            return False
        self.best, self.finder = check, finder
        seconds = round(time.time() - self.began, 2)
        self.history.append({"seconds": seconds, "value": self.value, "step": step})
        if self.on_plan:
            self.on_plan(self.plan())
        return True

    def plan(self, appraisal: Sensitivity | None = None, warnings: Sequence[str] = ()) -> Plan:
        assert self.best
        bound = _finite(self.bound)
        run = {
            **self.run,
            "seconds": round(time.time() - self.began, 2),
            "history": self.history,
            "bounds": [
                {"bound": proof.bound, "step": proof.prover.step}
                for proof in self.proofs.standing(self._floor)
                if proof.bound >= self.bound - (self.value - self._floor)
            ],
            "warnings": self.warnings,
        }
        if steps := run.get("two_step"):
            # A MILP that ran out of time may have a solution far below its bound.
            gap = None if bound is None else max(relative_gap(steps["minlp_value"], bound), 0.0)
            run["two_step"] = steps | {"gap": gap}
        origin = replace(self.origin, run=run)
        return assemble_plan(self.best, origin, bound, self.options.gap, appraisal, warnings)


def _finite(number: float) -> float | None:
    return float(number) if math.isfinite(number) else None
