"""What each worker does under each method. An error in one step costs only that step."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property

import numpy as np

from shalewater.program.program import Vector
from shalewater.solver.blending import is_linear
from shalewater.solver.bound import Bounder
from shalewater.solver.budget import Budget
from shalewater.solver.channel import Channel, News
from shalewater.solver.finish import Finisher
from shalewater.solver.linear import Linear
from shalewater.solver.options import relative_gap
from shalewater.solver.polish import Polisher
from shalewater.solver.search import Search

SMALL = 3000
"""Up to about this many columns, branching is a better use of time than searching."""


class Worker:
    def __init__(self, channel: Channel) -> None:
        self.channel = channel
        self.budget = channel.budget
        self.program = program = channel.program
        self.linear = is_linear(program)
        self.small = len(program.lower) <= SMALL
        starts = [list(job.start.values()) for job in program.roster.jobs]
        free = [(program.lower[each] < program.upper[each]).sum() for each in starts]
        choices = (n > job.required for n, job in zip(free, program.roster.jobs, strict=True))
        self.schedules = bool(program.roster.crews) and any(choices)
        """Whether there is a schedule to choose."""

    def lead(self) -> None:
        self._plan(self.budget.share(0.15 if self.small else 1.0))
        if not self.linear and (self.small or not self.schedules):
            self._branch_on_blends(self.budget)
        self._plan(self.budget)

    def prove(self) -> None:
        self._bound(self.budget.share(0.4 if self.schedules or not self.linear else 1.0))
        self._plan(self.budget)

    def assist(self) -> None:
        self._plan(self.budget)

    def alone(self) -> None:
        self._plan(self.budget.share(0.15 if self.small or not self.schedules else 0.7))
        self._bound(self.budget.share(0.3 if self.small and not self.linear else 1.0))
        if not self.linear and (self.small or not self.schedules):
            self._branch_on_blends(self.budget)
        self._plan(self.budget)

    def whole(self) -> None:
        if self.channel.options.starting_plan:
            self._plan(self.budget.share(0.25))
        self._branch_on_blends(self.budget)

    def two_step(self) -> None:
        channel, budget = self.channel, self.budget
        if channel.options.starting_plan:
            self._plan(budget.share(0.25))
        relaxed = None
        with self._step("step 1: the McCormick MILP"):
            bounder = Bounder(channel, envelopes=True)
            if channel.options.starting_plan:
                bounder.cut(budget.share(0.2))
            bounder.branch(budget.share(0.55))
            relaxed = bounder.solutions[-1] if bounder.solutions else channel.point
        if relaxed is None or channel.bound == -math.inf:
            return
        first = float(self.program.objective @ relaxed)

        def report(x: Vector | None) -> None:
            noted = channel.notes.get("two_step", {}).get("minlp_value", -math.inf)
            if x is not None and (second := float(self.program.objective @ x)) > noted:
                steps = {"milp_value": first, "minlp_value": second}
                channel.note("two_step", {**steps, "gap": relative_gap(second, first)})

        with self._step("step 2: the MINLP with the schedule fixed"):
            start = None
            if channel.options.starting_plan:
                start = self.finisher.mend(relaxed, budget)
                start = self.finisher.plan(relaxed, budget) if start is None else start
                report(start)
            schedule = self.program.roster.columns()
            whole = schedule[self.program.integer[schedule]]
            chosen = np.round(relaxed[whole])
            form = Linear.of(self.program).bounded(whole, chosen, chosen)
            self._scip(form, start, budget, self._note_schedule_bound, report)

    @cached_property
    def finisher(self) -> Finisher:
        return Finisher(self.channel)

    @cached_property
    def polisher(self) -> Polisher:
        return Polisher(self.finisher)

    @cached_property
    def search(self) -> Search:
        return Search(self.polisher)

    @contextmanager
    def _step(self, stage: str) -> Iterator[None]:
        self.channel.stage(stage)
        try:
            yield
        except Exception as error:
            self.channel.tell(News.TROUBLE, f"{stage}: {type(error).__name__}: {error}")

    def _plan(self, budget: Budget) -> None:
        """Find a plan, and improve it while that pays."""
        channel = self.channel
        if channel.settled or budget.spent:
            return
        if channel.hint is not None and channel.point is None:
            with self._step("mending the earlier plan"):
                self.finisher.mend(channel.hint, budget.share(0.2))
        if self.program.roster.jobs and self.program.roster.crews:
            with self._step("searching schedules"):
                self.search.run(budget, rounds=self.schedules, patient=not self.small)
        elif channel.point is None:
            with self._step("planning the water"):
                self.finisher.plan(self.program.blank(), budget)
        if channel.point is not None and not channel.settled:
            with self._step("choosing equipment"):
                self.polisher.polish(channel.point, budget)

    def _bound(self, budget: Budget) -> None:
        if self.channel.settled:
            return
        with self._step("proving a bound"):
            bounder = Bounder(self.channel, envelopes=self.small)
            bounder.cut(budget)
            bounder.branch(budget)
            for x in reversed(bounder.solutions[-3:]):
                promising = self.program.objective @ x > self.channel.value
                if promising and self.finisher.mend(x, self.budget) is None:
                    self.finisher.plan(x, self.budget)

    def _branch_on_blends(self, budget: Budget) -> None:
        if not self.channel.settled:
            with self._step("solving the whole MINLP"):
                form = Linear.of(self.program)
                self._scip(form, self.channel.point, budget, self.channel.prove, lambda _: None)

    def _note_schedule_bound(self, bound: float) -> None:
        if -math.inf < bound < self.channel.notes.get("bound_with_schedule_fixed", math.inf):
            self.channel.note("bound_with_schedule_fixed", bound)

    def _scip(
        self,
        form: Linear,
        start: Vector | None,
        budget: Budget,
        proved: Callable[[float], None],
        report: Callable[[Vector | None], None],
    ) -> None:
        from shalewater.solver.scip import Scip  # slow to import, and large fields never need it

        scip = Scip(self.program, form, seed=self.channel.seed, gap=self.channel.options.gap)
        if start is not None:
            scip.start_from(start)
        scip.solve(budget, lambda x: report(self.finisher.mend(x, self.budget)), proved)
