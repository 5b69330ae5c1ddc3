"""Bounds over all plans, from a relaxation of the blends: first its LP with cuts, then its MILP."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from shalewater.program.program import Program, Vector
from shalewater.solver.blending import mccormick, within_ranges
from shalewater.solver.budget import Budget
from shalewater.solver.channel import Channel, News
from shalewater.solver.cuts import crew_cuts
from shalewater.solver.highs import Highs, Outcome
from shalewater.solver.limits import implied_upper
from shalewater.solver.linear import Linear
from shalewater.solver.presolve import presolved


def relaxation(program: Program, *, envelopes: bool) -> Linear:
    """Every plan is a solution of it, at its true value."""
    whole = Linear.of(program)
    form = within_ranges(program, whole)
    if envelopes:
        form = mccormick(program, whole, implied_upper(form))
    return presolved(form, keep=program.roster.columns())


class Bounder:
    def __init__(self, channel: Channel, *, envelopes: bool) -> None:
        self.channel = channel
        self.program = channel.program
        self.form = relaxation(channel.program, envelopes=envelopes)
        self.solutions: list[Vector] = []
        """The relaxed MILP's solutions, the best last."""

    def cut(self, budget: Budget) -> None:
        """Solve the LP, add the cuts that it breaks, and repeat. The binding ones are kept."""
        form, highs = self.form, Highs(self.form.relaxed())
        plain, values = len(form.row_of), []
        while (outcome := highs.solve(budget)) is Outcome.OPTIMAL:
            self.channel.prove(highs.value)
            values.append(highs.value)
            binding = np.flatnonzero(highs.row_prices()[plain:])
            self.form = form.only_rows(np.r_[:plain, plain + binding])
            cuts = form.lifted(crew_cuts(self.program, form.point(highs.solution())))
            stalled = len(values) > 4 and values[-4] - values[-1] < 1e-3 * (values[0] - values[-1])
            if stalled or not cuts.shape[0] or budget.spent:
                break
            form = form.with_rows(cuts, -np.inf, 0)
            highs.add_rows(cuts, np.zeros(cuts.shape[0]))
        self._judge(outcome, form.relaxed(), budget)

    def branch(self, budget: Budget) -> None:
        channel, form = self.channel, self.form
        if channel.settled or budget.spent:
            return
        gap = channel.options.gap
        highs = Highs(form, seed=channel.seed, mip_rel_gap=0.9 * gap, mip_abs_gap=0.005)
        if (x := channel.point) is not None and highs.mixed:
            whole = np.flatnonzero(form.integer)
            highs.start_from(whole, np.round(x[form.column_of[whole]]))
        highs.watch(self._found, self._proved)
        outcome = highs.solve(budget)
        if outcome is Outcome.OPTIMAL and not highs.mixed:
            self._found(highs.solution())
        channel.prove(highs.bound)
        self._judge(outcome, form, budget)

    def _found(self, z: Vector) -> None:
        self.solutions.append(self.form.point(z))

    def _proved(self, bound: float) -> None:
        if math.isfinite(bound) and bound < self.channel.bound - 1e-7 * abs(bound):
            self.channel.prove(bound)

    def _judge(self, outcome: Outcome, form: Linear, budget: Budget) -> None:
        if outcome is Outcome.UNBOUNDED:
            self.channel.tell(News.UNBOUNDED, None)
        elif outcome is Outcome.INFEASIBLE and self.channel.point is None:
            # HiGHS has been seen to say this wrongly, so ask again in another way.
            second = Highs(replace(form, cost=np.zeros_like(form.cost)), presolve="off")
            if second.solve(budget) is Outcome.INFEASIBLE:
                self.channel.prove(-math.inf)
