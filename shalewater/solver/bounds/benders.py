"""Benders decomposition of the LP relaxation, which gives a quick upper bound on a large field.

The master is the crews' LP. The water subproblem gives optimality cuts, which are separated at a
running mean of the master's solutions (in-out stabilisation). See Benders (1962), "Partitioning
procedures for solving mixed-variables programming problems".
"""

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
    """The rounds of crew cuts for each Benders cut."""
    first_bounds: int = 5
    """The step may overrun its share of the budget to prove this many bounds."""
    smoothing: float = 0.2
    """The latest solution's weight in the mean. Cuts at the mean are flatter and last longer."""


PARAMS = BendersParams()


def benders(channel: Channel, budget: Budget) -> Matrix:
    """Report bounds to the channel, and return the binding crew cuts for use in the whole LP."""
    program, share = channel.program, budget
    budget = channel.budget
    form = LinearModel.of(program).relaxed().only_rows(np.flatnonzero(program.crew_rows))
    # A start that is fixed stays a column, because the cuts have terms in it.
    schedule = np.isin(np.arange(len(form.cost)), program.crew_model.columns())
    form = form.bounded(np.flatnonzero(~schedule), 0, 0).without_fixed(keep=schedule)
    # The last column is the subproblem's value. It is fixed at 0 until a Benders cut bounds it.
    form = form.with_columns(zeros(len(form.row_of), 1), 1, 0, 0)
    theta = np.array([len(form.cost) - 1])
    highs, water = Highs(form, solver="ipm"), WaterLp(program, None)
    added = binding = zeros(0, len(program.lower))
    water.prepare(water.even_schedule(), budget)
    centre = None
    bounds: list[float] = []
    while not budget.spent and not stalled(bounds) and highs.solve(budget) is Status.OPTIMAL:
        if centre is not None:
            bounds.append(highs.value)
            channel.prove(highs.value)
            budget = share if len(bounds) > PARAMS.first_bounds else budget
        x = form.point(highs.solution())
        tight = highs.row_values()[len(form.row_of) :] > -1e-6
        binding = added[np.flatnonzero(tight & (np.diff(added.indptr) > 0))]
        cuts = crew_cuts(program, x)
        highs.add_rows(form.lifted(cuts), np.zeros(cuts.shape[0]))
        highs.set(solver="simplex")
        added = sparse.vstack([added, cuts], format="csr")
        if len(bounds) % PARAMS.rounds == 0:
            if centre is None:
                centre = water.even_schedule()
            else:
                centre = centre + PARAMS.smoothing * (x @ water.to_columns - centre)
            value = water.evaluate_fractional(centre, budget)
            if not water.solved:
                break
            water.highs.set(solver="simplex")
            slopes = water.slopes().ravel()
            cut = -form.lifted(sparse.csr_array((water.to_columns @ slopes)[None])).toarray()
            cut[0, -1] = 1.0
            highs.add_rows(sparse.csr_array(cut), np.array([value - slopes @ centre]))
            highs.set_columns(theta, np.array([-np.inf]), np.array([np.inf]))
            added = sparse.vstack([added, zeros(1, len(program.lower))], format="csr")
    return binding
