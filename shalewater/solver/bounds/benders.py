"""A quick bound for a large field: the schedule's LP alone, with planes that cap the water."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from shalewater.program.data.arrays import Matrix
from shalewater.solver.backends.highs import Highs, Status
from shalewater.solver.bounds.crew_cuts import crew_cuts, stalled
from shalewater.solver.budget import Budget
from shalewater.solver.channel import Channel
from shalewater.solver.formulations.linear import LinearModel, zeros
from shalewater.solver.subproblem.water_lp import WaterLp


@dataclass(frozen=True)
class BendersParams:
    rounds: int = 2
    """Of crews' cuts, for each plane."""
    first_bounds: int = 5
    """So many are worth overrunning the step's share for."""
    pull: float = 0.2
    """Planes taken at a running mean of the schedules are flatter, and last longer. This is the
    weight of the latest.
    """


PLANES = BendersParams()


def benders(channel: Channel, budget: Budget) -> Matrix:
    """Proves bounds. Returns the crews' cuts that bind, as a start for the whole LP."""
    program, share = channel.program, budget
    budget = channel.budget
    form = LinearModel.of(program).relaxed().only_rows(np.flatnonzero(program.crew_rows))
    # A start that is fixed stays a column, as the planes and the cuts have terms in it.
    schedule = np.isin(np.arange(len(form.cost)), program.crew_model.columns())
    form = form.bounded(np.flatnonzero(~schedule), 0, 0).without_fixed(keep=schedule)
    # The last column is the water's worth; it is held at 0 until there is a plane above it.
    form = form.with_columns(zeros(len(form.row_of), 1), 1, 0, 0)
    worth = np.array([len(form.cost) - 1])
    highs, water = Highs(form, solver="ipm"), WaterLp(program, None)
    added = binding = zeros(0, len(program.lower))
    water.prepare(water.even(), budget)
    centre = None
    bounds: list[float] = []
    while not budget.spent and not stalled(bounds) and highs.solve(budget) is Status.OPTIMAL:
        if centre is not None:
            bounds.append(highs.value)
            channel.prove(highs.value)
            budget = share if len(bounds) > PLANES.first_bounds else budget
        x = form.point(highs.solution())
        tight = highs.row_values()[len(form.row_of) :] > -1e-6
        binding = added[np.flatnonzero(tight & (np.diff(added.indptr) > 0))]
        cuts = crew_cuts(program, x)
        highs.add_rows(form.lifted(cuts), np.zeros(cuts.shape[0]))
        highs.set(solver="simplex")
        added = sparse.vstack([added, cuts], format="csr")
        if len(bounds) % PLANES.rounds == 0:
            starts = x @ water.to_columns
            centre = water.even() if centre is None else centre + PLANES.pull * (starts - centre)
            price = water.price_shares(centre, budget)
            if not water.solved:
                break
            water.highs.set(solver="simplex")
            slopes = water.slopes().ravel()
            plane = -form.lifted(sparse.csr_array((water.to_columns @ slopes)[None])).toarray()
            plane[0, -1] = 1.0
            highs.add_rows(sparse.csr_array(plane), np.array([price - slopes @ centre]))
            highs.set_columns(worth, np.array([-np.inf]), np.array([np.inf]))
            added = sparse.vstack([added, zeros(1, len(program.lower))], format="csr")
    return binding
