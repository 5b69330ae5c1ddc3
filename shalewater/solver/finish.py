"""From a schedule to a plan that holds: whole fleets, then exact blends."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from shalewater.program.program import Vector
from shalewater.solver.budget import Budget
from shalewater.solver.channel import Channel
from shalewater.solver.exact import Exact
from shalewater.solver.fleets import Fleets
from shalewater.solver.linear import Linear


class Finisher:
    def __init__(self, channel: Channel) -> None:
        self.channel = channel
        self.program = channel.program
        self.exact = Exact(channel.program)
        self.only_fleets = np.isin(self.exact.whole, self.program.counts).all()

    def plan(self, x: Vector, budget: Budget) -> Vector | None:
        """A plan with the schedule of `x`, whose flows are a first guess; found quickly."""
        whole, program = self.exact.whole, self.program
        for steps in (2, 12):
            x, _ = self.exact.settle(x, program.lower[whole], program.upper[whole], budget, steps)
            fleets = Fleets(program, self._decided(self.exact.tangent_at(x), budget))
            rounded = fleets.dive(budget)
            if not rounded:
                fleets = Fleets(program, self.exact.tangent_at(x))
                rounded = fleets.branch(budget.share(0.3), gap=0.01)
            if rounded and (plan := self.mend(fleets.point, budget)) is not None:
                return plan
        return None

    def _decided(self, form: Linear, budget: Budget) -> Linear:
        """`form` with what to build, and all else that rounding up would get wrong, settled."""
        if self.only_fleets:
            return form
        others = form.positions(np.setdiff1d(self.exact.whole, self.program.counts))
        integer = np.isin(np.arange(len(form.cost)), others)
        choice = Fleets(self.program, replace(form, integer=integer))
        if not choice.branch(budget.share(0.2), gap=1e-3):
            return form
        values = np.round(choice.point[form.column_of[others]])
        return form.bounded(others, values, values)

    def offer(self, x: Vector) -> bool:
        """Offer `x` as it is, if it holds. Completes `x`."""
        x[self.program.integer] = np.round(x[self.program.integer])
        if holds := self.exact.holds(x):
            self.channel.offer(x)
        return holds

    def mend(self, x: Vector, budget: Budget) -> Vector | None:
        """A plan near `x`, whose integers are whole but whose blends may not be true."""
        whole, program = self.exact.whole, self.program
        x = np.where(program.integer, np.round(x), x)
        found = x.copy()
        holds = self.offer(found)
        for _ in range(3):
            counts = np.round(x[whole])
            x, exact = self.exact.settle(x, counts, counts, budget, 24)
            if exact:
                self.channel.offer(x)
                return found if holds and program.objective @ (found - x) > 0 else x
            if holds or budget.spent:
                break
            # True blends may need a little more room than their tangents did.
            upper = np.where(np.isin(whole, program.counts), program.upper[whole], counts)
            x, _ = self.exact.settle(x, counts, upper, budget, 12)
            x[whole] = np.ceil(x[whole] - 1e-6)
        return found if holds else None
