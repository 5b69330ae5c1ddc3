"""Bounds from following each input through its pool. Few such rows bind, so they come lazily."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from shalewater.program.data.arrays import Vector
from shalewater.solver.backends.highs import Highs, Status
from shalewater.solver.bounds.conditioning import proved_on
from shalewater.solver.bounds.relaxation import Relaxation
from shalewater.solver.budget import Budget
from shalewater.solver.channel import Channel
from shalewater.solver.formulations.bound_tightening import implied_upper
from shalewater.solver.formulations.linear import LinearModel
from shalewater.solver.formulations.pools import MixingPool
from shalewater.solver.formulations.pq import with_paths

_BROKEN = 1e-6
_NO_GAIN = 1e-9
"""In USD for a unit of a column that has no limit: what rounding leaves of a price of 0."""
_FEW_ROWS = 3000
"""A MILP is given all of so many, and of more only those that the LP needed."""
_WORK_PER_ENTRY = 3e-6
"""For making the form."""


class PqRelaxation:
    def __init__(self, channel: Channel, pools: list[MixingPool]) -> None:
        self.channel, program = channel, channel.program
        self.form = form = with_paths(proved_on(channel), pools)
        self.most = implied_upper(form)
        channel.budget.spend(_WORK_PER_ENTRY * form.rows.nnz)
        on_loads = abs(program.rows[:, program.blends.part_load]).sum(axis=1) > 0
        self.stated = (form.row_lower == form.row_upper) | ~np.append(on_loads, True)[form.row_of]
        """The rows that the LP has so far."""

    def solve(self, budget: Budget) -> Vector | None:
        """The last LP's solution, as the program's point. Each LP on the way gives a bound."""
        whole, x = self.form.relaxed(), None
        tuning: dict[str, Any] = {"presolve": "off"} if self.channel.options.second_route else {}
        highs = Highs(form := whole.only_rows(np.flatnonzero(self.stated)), **tuning)
        while not (budget.spent or self.channel.settled):
            outcome = highs.solve(budget)
            if outcome is Status.UNBOUNDED and not self.stated.all():
                self.stated[:], highs = True, Highs(form := whole, **tuning)
                continue
            if outcome is not Status.OPTIMAL:
                break
            self.channel.prove(priced_bound(form, highs.row_prices(), self.most))
            x = whole.point(z := highs.solution())
            values = whole.rows @ z
            excess = np.maximum(values - whole.row_upper, whole.row_lower - values)
            if not len(broken := np.flatnonzero((excess > _BROKEN) & ~self.stated)):
                break
            self.stated[broken] = True
            for sign, limits in ((1.0, whole.row_upper), (-1.0, whole.row_lower)):
                at = broken[np.isfinite(limits[broken])]
                highs.add_rows(rows := sign * whole.rows[at], sign * limits[at])
                form = form.with_rows(rows, -np.inf, sign * limits[at])
        return x

    def branch(self, budget: Budget) -> Vector | None:
        """The MILP's best solution, if it has whole numbers to choose."""
        form = self.form
        whole = (form.integer & (form.lower < form.upper)).any()
        if self.channel.options.second_route or not whole:  # as with envelopes
            return None
        if len(self.stated) > _FEW_ROWS:
            form = form.only_rows(np.flatnonzero(self.stated))
        relaxation = Relaxation(self.channel, envelopes=False, form=form)
        relaxation.branch(budget)
        return relaxation.solutions[-1] if relaxation.solutions else None


def priced_bound(form: LinearModel, prices: Vector, most: Vector) -> float:
    """What these prices of the rows prove, if no column is above `most`.

    Any prices give a true bound, so it does not rest on the solver's tolerances.
    """
    limits = np.where(prices > 0, form.row_upper, form.row_lower)
    used = np.isfinite(limits)
    gains = form.cost - np.where(used, prices, 0.0) @ form.rows
    ends = np.where(gains > 0, most, form.lower)
    finite = np.isfinite(ends)
    if (abs(gains[~finite]) > _NO_GAIN).any():
        return math.inf
    return form.offset + float(prices[used] @ limits[used] + gains[finite] @ ends[finite])
