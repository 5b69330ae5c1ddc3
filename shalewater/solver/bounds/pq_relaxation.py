"""Bound a pooling problem by its pq-relaxation, with lazy row generation, since few rows bind."""

import math
from typing import Any

import numpy as np

from shalewater.program.data.arrays import Vector
from shalewater.solver.backends.highs import Highs, Status
from shalewater.solver.bounds.conditioning import program_to_relax
from shalewater.solver.bounds.relaxation import Relaxation
from shalewater.solver.budget import Budget
from shalewater.solver.channel import Channel
from shalewater.solver.formulations.bound_tightening import implied_upper
from shalewater.solver.formulations.linear import LinearModel
from shalewater.solver.formulations.pools import MixingPool
from shalewater.solver.formulations.pq import with_paths

_VIOLATION = 1e-6
_NO_GAIN = 1e-9
"""In USD. An unbounded column's reduced cost is 0, but for rounding, if it is below this."""
_FEW_ROWS = 3000
"""A MILP gets all the rows up to this number, and otherwise only those that the LP needed."""
_WORK_PER_ENTRY = 3e-6
"""The work of building the relaxation, for each entry of its matrix."""


class PqRelaxation:
    def __init__(self, channel: Channel, pools: list[MixingPool]) -> None:
        self.channel, program = channel, channel.program
        self.form = form = with_paths(program_to_relax(channel), pools)
        self.most = implied_upper(form)
        channel.budget.spend(_WORK_PER_ENTRY * form.rows.nnz)
        on_loads = abs(program.rows[:, program.blends.part_load]).sum(axis=1) > 0
        self.active = (form.row_lower == form.row_upper) | ~np.append(on_loads, True)[form.row_of]
        """The rows that the LP has so far."""

    def solve(self, budget: Budget) -> Vector | None:
        """Report each LP's bound, and return the last LP's solution as a point of the program."""
        whole, x = self.form.relaxed(), None
        tuning: dict[str, Any] = {"presolve": "off"} if self.channel.options.second_route else {}
        highs = Highs(form := whole.only_rows(np.flatnonzero(self.active)), **tuning)
        while not (budget.spent or self.channel.gap_closed):
            status = highs.solve(budget)
            if status is Status.UNBOUNDED and not self.active.all():
                self.active[:], highs = True, Highs(form := whole, **tuning)
                continue
            if status is not Status.OPTIMAL:
                break
            self.channel.prove(lagrangian_bound(form, highs.row_duals(), self.most))
            x = whole.point(z := highs.solution())
            values = whole.rows @ z
            excess = np.maximum(values - whole.row_upper, whole.row_lower - values)
            if not len(violated := np.flatnonzero((excess > _VIOLATION) & ~self.active)):
                break
            self.active[violated] = True
            for sign, limits in ((1.0, whole.row_upper), (-1.0, whole.row_lower)):
                at = violated[np.isfinite(limits[violated])]
                highs.add_rows(rows := sign * whole.rows[at], sign * limits[at])
                form = form.with_rows(rows, -np.inf, sign * limits[at])
        return x

    def branch(self, budget: Budget) -> Vector | None:
        """Solve the MILP, if it has free integers, and return its best solution."""
        form = self.form
        whole = (form.integer & (form.lower < form.upper)).any()
        if self.channel.options.second_route or not whole:  # as in `Relaxation`
            return None
        if len(self.active) > _FEW_ROWS:
            form = form.only_rows(np.flatnonzero(self.active))
        relaxation = Relaxation(self.channel, envelopes=False, form=form)
        relaxation.branch(budget)
        return relaxation.solutions[-1] if relaxation.solutions else None


def lagrangian_bound(form: LinearModel, duals: Vector, most: Vector) -> float:
    """Return the Lagrangian bound for these duals, if no column is above `most`.

    Any duals give a valid bound, so it does not depend on the solver's tolerances.
    """
    limits = np.where(duals > 0, form.row_upper, form.row_lower)
    used = np.isfinite(limits)
    reduced_costs = form.cost - np.where(used, duals, 0.0) @ form.rows
    ends = np.where(reduced_costs > 0, most, form.lower)
    finite = np.isfinite(ends)
    if (abs(reduced_costs[~finite]) > _NO_GAIN).any():
        return math.inf
    return form.offset + float(duals[used] @ limits[used] + reduced_costs[finite] @ ends[finite])
