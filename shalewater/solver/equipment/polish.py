"""Improving a plan's equipment and flows with its schedule held, one neighbourhood at a time."""

from __future__ import annotations

from random import Random

import numpy as np

from shalewater.program.program import Vector
from shalewater.solver.budget import Budget
from shalewater.solver.equipment.finish import Finisher
from shalewater.solver.equipment.fleets import Fleets
from shalewater.solver.equipment.places import Places
from shalewater.solver.forms.linear import Linear

_PARTNERS = 3
"""The places whose flows may change along with the one whose fleets do."""
_REACH = 3
"""How far a count may move in one visit."""


class Polisher:
    def __init__(self, finisher: Finisher) -> None:
        self.finisher = finisher
        self.channel = finisher.channel
        self.program = finisher.program
        self.places = Places(self.program)
        self.rng = Random(self.channel.seed)

    def trim(self, x: Vector, budget: Budget) -> Vector:
        """One quick sweep, which recovers most of what rounding up has cost."""
        return self._sweep(x, budget, effort=3.0, branch=False)[0]

    def polish(self, x: Vector, budget: Budget) -> Vector:
        """Sweeps with ever more time for each MILP, until those are solved and give nothing."""
        effort, idle = 2.0, 0
        while not budget.spent and not self.channel.settled and idle < 2:
            before = self.program.objective @ x
            x, complete = self._sweep(x, budget, effort, branch=True)
            effort *= 1 if complete else 1.3
            idle = idle + 1 if complete and self.program.objective @ x < before + 0.01 else 0
        return x

    def _sweep(self, x: Vector, budget: Budget, effort: float, branch: bool) -> tuple[Vector, bool]:
        """A plan at least as good as `x`, and whether every step had all the time it wanted."""
        form, trial, complete = self.finisher.exact.tangent_at(x), x, True
        places: list[int | None] = list(self.places.equipped)
        self.rng.shuffle(places)
        # Integers that are no fleet's may tie the whole field together.
        if not places or (branch and not self.finisher.only_fleets):
            places.append(None)
        sweep = budget.share(0.95)
        for left, place in zip(range(len(places), 0, -1), places, strict=True):
            share = sweep.share(min(1.5 / left, 1), at_most=effort)
            if not share.spent:
                near = form if place is None else self._near(place, form, trial, pair=branch)
                fleets = Fleets(self.program, near)
                if fleets.hold(trial, share):
                    if place is None and len(self.finisher.timed):
                        fleets.resize(share.share(0.5))
                    fleets.trim(share.share(0.3 if branch else 1), self.rng)
                    if branch:
                        fleets.branch(share, seed=self.rng.getrandbits(30))
                    trial = fleets.point
            complete &= not share.spent
        if self.program.objective @ (trial - x) > 1e-3:
            mended = self.finisher.mend(trial, self.channel.budget)
            if mended is not None and self.program.objective @ (mended - x) > 0:
                return mended, complete
        return x, complete

    def _near(self, place: int, form: Linear, x: Vector, pair: bool) -> Linear:
        """`form`, with the flows around a place free, and its counts free to move a little."""
        partners = self.places.partners(place, x)[:_PARTNERS]
        second = (
            [self.rng.choice(partners)] if pair and partners and self.rng.random() < 0.5 else []
        )
        free = self.places.within([place, *partners])
        free &= self.places.around([place, *second]) | ~self.program.integer
        free[self.finisher.timed] = False  # they are many, and are left to the whole field's turn
        held = np.flatnonzero((form.column_of >= 0) & ~free[form.column_of])
        values = x[form.column_of[held]]
        form = form.bounded(held, values, values).without_fixed()
        at = np.flatnonzero(form.integer)
        counts = np.round(x[form.column_of[at]])
        low = np.maximum(form.lower[at], counts - _REACH)
        form = form.bounded(at, low, np.minimum(form.upper[at], counts + _REACH))
        return form.only_rows(np.flatnonzero(np.diff(form.rows.indptr)))
