"""What each worker does under each method."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from shalewater.program.gap import relative_gap
from shalewater.program.program import Vector
from shalewater.solver.benders import benders
from shalewater.solver.blending import is_linear
from shalewater.solver.bound import Bounder, lp_bound
from shalewater.solver.budget import Budget
from shalewater.solver.channel import Channel, News
from shalewater.solver.delicacy import SMALL
from shalewater.solver.explain import shortfalls
from shalewater.solver.finish import Finisher
from shalewater.solver.linear import Linear
from shalewater.solver.minlp import branch_on_blends
from shalewater.solver.polish import Polisher
from shalewater.solver.search import Search, pace
from shalewater.solver.tree import branch_on_crews
from shalewater.solver.unlimited import endless, may_be_unlimited, under_ceiling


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
        self.milp = self.linear and bool(program.menus) and not (self.schedules or program.fleets)
        """Whether the hard part is what to build, at which HiGHS alone is best."""

    def run(self, role: str) -> None:
        if role != "explain" and may_be_unlimited(self.program, self.budget):
            self._seek_a_limit(role)
        else:
            getattr(self, role)()

    def _seek_a_limit(self, role: str) -> None:
        """Only a plan that holds can show that the value has none; so solve under a ceiling."""
        channel, held = self.channel, under_ceiling(self.program)

        def tell(news: News, content: Any) -> None:
            if news is News.PLAN and (columns := endless(self.program, held, content)):
                channel.tell(News.UNBOUNDED, columns)
            elif news is News.PLAN:
                channel.offer(content)
            elif news is not News.BOUND:  # such a bound is not over all plans
                channel.tell(news, content)

        budget = self.budget.share(0.5)
        getattr(
            Worker(Channel(held, channel.options, channel.seed, budget, tell, channel.hint)), role
        )()
        self._branch_on_blends(self.budget)

    def explain(self) -> None:
        self.channel.note("reasons", shortfalls(self.program, self.budget))

    def lead(self) -> None:
        if self.milp:
            self._solve_milp(self.budget)
        self._plan(self.budget.share(0.15 if self.small else 1.0))
        if not self.linear and (self.small or not self.schedules):
            self._branch_on_blends(self.budget)
        elif self.small and self.schedules:
            self._bound(self.budget.share(0.6))
        self._plan(self.budget)

    def prove(self) -> None:
        if self.milp:
            # Most such fields fall to plain branching; the rest need all of HiGHS's means.
            self._solve_milp(self.budget.share(0.5, at_most=15), lean=True)
        # The search stops gaining after a time that depends on the field, and the bound does not.
        share = 1.0 if self.linear else 0.6
        if self.schedules and not (self.linear and self.small):
            share = max(0.3, 1 - 100 * pace(self.program) / max(self.budget.left, 1e-9))
            share = min(share, 1.0 if self.linear or not self.small else 0.6)
        self._bound(self.budget.share(share), lean=self.linear and self.schedules)
        self._plan(self.budget)

    def assist(self) -> None:
        self._plan(self.budget)

    def alone(self) -> None:
        if self.milp:
            self._solve_milp(self.budget)
        self._plan(self.budget.share(0.15 if self.small or not self.schedules else 0.7))
        self._bound(self.budget.share(0.3 if self.small and not self.linear else 1.0))
        if not self.linear and (self.small or not self.schedules):
            self._branch_on_blends(self.budget)
        self._plan(self.budget)

    def water(self) -> None:
        """With the schedule held: a plan, or the proof that there is none, and then a better."""
        channel, hint = self.channel, self.channel.hint
        assert hint is not None
        # Work limits only the improving: "no plan found" must not mean "too little work".
        ample, budget = self.budget.with_more_work(30), self.budget.with_more_work(2 * self.small)
        with channel.step("planning the water"):
            self.finisher.mend(hint, ample.share(0.2))
            if not self.milp and (channel.point is None or not budget.spent):
                self.finisher.plan(hint, ample.share(0.2))
            if channel.point is not None and not budget.spent:
                self.polisher.trim(channel.point, budget)
        if self.small or self.milp or channel.point is None:
            self._bound(
                ample.share(0.5) if channel.point is None or self.milp else budget.share(0.4)
            )
        if self.small and not self.linear:
            self._branch_on_blends(ample if channel.point is None else budget.share(0.7))
        if channel.point is not None and not channel.settled:
            with channel.step("choosing equipment"):
                self.polisher.polish(channel.point, budget)

    def confirm(self) -> None:
        """The second route to a proof. If that was false, this is the rest of the solve."""
        if not self.linear:
            self._bound(self.budget.share(0.1))
            self._branch_on_blends(self.budget.share(0.7))
        self._bound(self.budget.share(0.8))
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
        with self.channel.step("step 1: the McCormick MILP"):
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

        with self.channel.step("step 2: the MINLP with the schedule fixed"):
            start = None
            if channel.options.starting_plan:
                start = self.finisher.mend(relaxed, budget)
                start = self.finisher.plan(relaxed, budget) if start is None else start
                report(start)
            schedule = self.program.roster.columns()
            whole = schedule[self.program.integer[schedule]]
            chosen = np.round(relaxed[whole])
            form = Linear.of(self.program).bounded(whole, chosen, chosen)
            if channel.options.starting_plan:
                self._note_schedule_bound(lp_bound(self.program, form, budget))
            self._minlp(form, start, budget, self._note_schedule_bound, report)

    @cached_property
    def finisher(self) -> Finisher:
        return Finisher(self.channel)

    @cached_property
    def polisher(self) -> Polisher:
        return Polisher(self.finisher)

    @cached_property
    def search(self) -> Search:
        return Search(self.polisher, large=not self.small)

    def _plan(self, budget: Budget) -> None:
        """Find a plan, and improve it while that pays."""
        channel = self.channel
        if channel.settled or budget.spent:
            return
        if channel.hint is not None and channel.point is None:
            with self.channel.step("mending the earlier plan"):
                self.finisher.mend(channel.hint, budget.share(0.2))
        if self.program.roster.jobs and self.program.roster.crews:
            with self.channel.step("searching schedules"):
                self.search.run(budget, rounds=self.schedules)
        elif channel.point is None:
            with self.channel.step("planning the water"):
                self.finisher.plan(self.program.blank(), budget)
        if channel.point is not None and not channel.settled:
            with self.channel.step("choosing equipment"):
                self.polisher.polish(channel.point, budget)

    def _solve_milp(self, budget: Budget, *, lean: bool = False) -> None:
        with self.channel.step("choosing what to build"):
            bounder = self._bounder(envelopes=False)
            bounder.branch(budget, lean=lean)
            if bounder.solutions and not self.channel.settled:
                self.finisher.mend(bounder.solutions[-1], self.budget)

    def _bounder(self, *, envelopes: bool) -> Bounder:
        bounder = Bounder(self.channel, envelopes=envelopes)
        if self.linear:  # then each solution is a plan, and none need wait for the MILP to end
            bounder.on_solution = self.finisher.offer
        return bounder

    def _bound(self, budget: Budget, *, lean: bool = False) -> None:
        channel, program, cuts = self.channel, self.program, None
        large = self.schedules and not self.small
        if large:
            # The whole LP is tighter, but its time grows much faster than the field does.
            affordable = budget.left > 6 * (len(program.lower) / 10_000) ** 2.3
            with self.channel.step("proving a bound"):
                cuts = benders(channel, budget.share(0.25 if affordable else 1))
            if not affordable and channel.point is not None:
                return
        if channel.settled or budget.spent:
            return
        with self.channel.step("proving a bound"):
            bounder = self._bounder(envelopes=self.small)
            bounder.cut(budget.share(0.3 if budget.left > 120 else 1) if large else budget, cuts)
            if large and channel.point is not None and not channel.options.solver:
                branch_on_crews(program, bounder.form, budget, channel.prove)
            bounder.branch(budget, lean=lean)
            for x in reversed(bounder.solutions[-3:]):
                promising = program.objective @ x > channel.value
                if promising and self.finisher.mend(x, self.budget) is None:
                    self.finisher.plan(x, self.budget)

    def _branch_on_blends(self, budget: Budget) -> None:
        if not self.channel.settled:
            with self.channel.step("solving the whole MINLP"):
                form = Linear.of(self.program)
                self._minlp(form, self.channel.point, budget, self.channel.prove, lambda _: None)

    def _note_schedule_bound(self, bound: float) -> None:
        best = self.channel.notes.get("bound_with_schedule_fixed", self.channel.bound)
        if -math.inf < bound < best:
            self.channel.note("bound_with_schedule_fixed", bound)

    def _minlp(
        self,
        form: Linear,
        start: Vector | None,
        budget: Budget,
        proved: Callable[[float], None],
        report: Callable[[Vector | None], None],
    ) -> None:
        def found(x: Vector) -> None:
            report(self.finisher.mend(x, self.budget))

        branch_on_blends(self.channel, form, start, budget, found, proved)
