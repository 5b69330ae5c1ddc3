"""Improving a plan's equipment and flows with its schedule held, one neighbourhood at a time."""

from __future__ import annotations

from dataclasses import dataclass
from random import Random

import numpy as np

from shalewater.program.data.arrays import Vector
from shalewater.solver.budget import Budget
from shalewater.solver.formulations.linear import LinearModel
from shalewater.solver.subproblem.diving import IntegerSearch
from shalewater.solver.subproblem.neighbourhoods import Neighbourhoods
from shalewater.solver.subproblem.round_and_repair import RoundAndRepair


@dataclass(frozen=True)
class LnsParams:
    partners: int = 3
    """The places whose flows may change along with the one whose fleets do."""
    pairing: float = 0.5
    """The odds that one partner's fleets may change too."""
    reach: int = 3
    """How far a count may move in one visit."""
    trimming: float = 3.0
    branching: float = 2.0
    """The most seconds for one visit; for a MILP, at first."""
    growth: float = 1.3
    """Of those, after a sweep in which some MILP ran out of them."""
    patience: int = 2
    """The complete sweeps in a row that may gain nothing."""
    sweep: float = 0.95
    """The rest of the budget is for making the blends exact; so is more, if that took longer."""
    overdraft: float = 1.5
    """Times its even share that a visit may take, as most end early."""
    resizing: float = 0.5
    stepping: float = 0.3
    """Shares of a visit, before its MILP."""


PARAMS = LnsParams()
_GAIN = 1e-3
"""In USD."""


class Lns:
    def __init__(self, rounding: RoundAndRepair) -> None:
        self.rounding = rounding
        self.channel = rounding.channel
        self.program = rounding.program
        self.places = Neighbourhoods(self.program)
        self.rng = Random(self.channel.seed)

    def trim(self, x: Vector, budget: Budget) -> Vector:
        """One quick sweep, which recovers most of what rounding up has cost."""
        return self._sweep(x, budget, effort=PARAMS.trimming, branch=False)[0]

    def polish(self, x: Vector, budget: Budget) -> Vector:
        """Sweeps with ever more time for each MILP, until those are solved and give nothing."""
        effort, idle = PARAMS.branching, 0
        while not budget.spent and not self.channel.settled and idle < PARAMS.patience:
            before = self.program.objective @ x
            x, complete = self._sweep(x, budget, effort, branch=True)
            effort *= 1 if complete else PARAMS.growth
            idle = idle + 1 if complete and self.program.objective @ x < before + 10 * _GAIN else 0
        return x

    def _sweep(self, x: Vector, budget: Budget, effort: float, branch: bool) -> tuple[Vector, bool]:
        """A plan at least as good as `x`, and whether every step had all the time it wanted."""
        form, trial, complete = self.rounding.slp.tangent_at(x), x, True
        places: list[int | None] = list(self.places.equipped)
        self.rng.shuffle(places)
        # Integers that are no fleet's may tie the whole field together.
        if not places or (branch and not self.rounding.only_fleets):
            places.append(None)
        spare = self.channel.budget.left - self.rounding.mending
        sweep = budget.share(PARAMS.sweep, at_most=max(spare, budget.left / 2))
        for left, place in zip(range(len(places), 0, -1), places, strict=True):
            share = sweep.share(min(PARAMS.overdraft / left, 1), at_most=effort)
            if not share.spent:
                near = form if place is None else self._near(place, form, trial, pair=branch)
                fleets = IntegerSearch(self.program, near)
                if fleets.hold(trial, share):
                    if place is None and len(self.rounding.timed):
                        fleets.resize(share.share(PARAMS.resizing))
                    fleets.trim(share.share(PARAMS.stepping if branch else 1), self.rng)
                    if branch:
                        fleets.branch(share, seed=self.rng.getrandbits(30))
                    trial = fleets.point
            complete &= not share.spent
        if self.program.objective @ (trial - x) > _GAIN:
            mended = self.rounding.mend(trial, self.channel.budget)
            if mended is not None and self.program.objective @ (mended - x) > 0:
                return mended, complete
        return x, complete

    def _near(self, place: int, form: LinearModel, x: Vector, pair: bool) -> LinearModel:
        """`form`, with the flows around a place free, and its counts free to move a little."""
        partners = self.places.partners(place, x)[: PARAMS.partners]
        paired = pair and partners and self.rng.random() < PARAMS.pairing
        second = [self.rng.choice(partners)] if paired else []
        free = self.places.within([place, *partners])
        free &= self.places.around([place, *second]) | ~self.program.integer
        free[self.rounding.timed] = False  # they are many, and are left to the whole field's turn
        held = np.flatnonzero((form.column_of >= 0) & ~free[form.column_of])
        values = x[form.column_of[held]]
        form = form.bounded(held, values, values).without_fixed()
        at = np.flatnonzero(form.integer)
        counts = np.round(x[form.column_of[at]])
        low = np.maximum(form.lower[at], counts - PARAMS.reach)
        form = form.bounded(at, low, np.minimum(form.upper[at], counts + PARAMS.reach))
        return form.only_rows(np.flatnonzero(np.diff(form.rows.indptr)))
