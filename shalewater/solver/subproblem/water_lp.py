"""The price of the water for any schedule: one LP, in which a schedule moves only the limits."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from shalewater.program.check import feasibility
from shalewater.program.data.arrays import Matrix, Vector
from shalewater.program.data.program import Program
from shalewater.solver.backends.highs import Highs, Status
from shalewater.solver.budget import Budget
from shalewater.solver.formulations.blending import Mixing, tangent, within_ranges
from shalewater.solver.formulations.linear import LinearModel, matrix
from shalewater.solver.formulations.presolve import presolved
from shalewater.solver.formulations.scaling import column_units, scaled, without_tiny_entries
from shalewater.solver.subproblem.decomposition import RegionalLp, by_regions, start_by_regions

SHORTFALL = 1e-4
"""The m³ by which a schedule may miss the rules and still count as workable."""
_DEVEX = 1
"""The way of pricing rows that needs no work to start from a given basis."""


def penalty(program: Program) -> float:
    """USD for a m³ by which a rule is missed: well above what a m³ can cost."""
    priced = np.r_[program.flows.ravel(), program.window_limits.columns]
    return max(30 * float(abs(program.objective[priced]).max(initial=0)), 1000.0)


def by_start(program: Program) -> Matrix:
    """From a vector over jobs and starts, flattened, to the program's columns."""
    width = program.periods + 1
    jobs = program.crew_model.jobs
    slots = np.array([i * width + t for i, job in enumerate(jobs) for t in job.start], np.intp)
    columns = np.array([column for job in jobs for column in job.start.values()], np.intp)
    return matrix(np.ones(len(slots)), columns, slots, (len(program.lower), len(jobs) * width))


class WaterLp:
    """Fleets are continuous here. With a `mixing`, blends are frozen at it and the price is an
    estimate; with none they are relaxed, and it is an upper limit.
    """

    def __init__(self, program: Program, mixing: Mixing | None) -> None:
        self.program = program
        self.to_columns = by_start(program)
        self.slots = np.arange(len(program.crew_model.jobs)) * (program.periods + 1)
        form = LinearModel.of(program, crews=False).relaxed()
        # A caller's own rule on who works where cannot be judged from the starts alone.
        crews = np.setdiff1d(program.crew_model.columns(), self.to_columns.nonzero()[0])
        # A switch that may be a fraction forbids nothing, and its rows would only slow the LP.
        switches = program.semicontinuous.columns
        unjudged = np.r_[crews, switches[program.upper[switches] > 0]]
        form = form.only_rows(np.flatnonzero(abs(form.rows[:, unjudged]).sum(axis=1) == 0))
        on_loads = form.row_of[abs(form.rows[:, program.blends.part_load]).sum(axis=1) > 0]
        if mixing is None:
            form = within_ranges(program, form)
        else:
            form = tangent(program, form, mixing, frozen=True)
        schedule = form.positions(program.crew_model.columns())
        moved = abs(form.rows[:, schedule]).sum(axis=1) > 0
        limits = np.isin(form.row_of, on_loads) & (form.row_lower < form.row_upper)
        soft = form.softened(np.flatnonzero(moved | limits), penalty(program))
        # The starts stay as columns through the presolve, which leaves them alone.
        if mixing is None:  # a bound rests on it, and HiGHS would drop a trace solute's entries
            form = presolved(scaled(soft, column_units(program, soft)), keep=schedule)
            form = without_tiny_entries(scaled(form, np.ones(len(form.cost))))
        else:
            form = presolved(soft, keep=schedule)
        placed = form.lifted(self.to_columns.T).T
        self.shift = sparse.csc_array(form.rows @ placed)
        self.direct = form.cost @ placed - program.objective @ self.to_columns
        self.misses = form.misses @ placed
        """The presolve may find that a start misses a rule, whatever the flows."""
        self.moves_point = sparse.csc_array(form.expand @ placed)
        self.form = form.bounded(form.positions(program.crew_model.columns()), 0, 0).without_fixed()
        self.highs = Highs(self.form)
        self._solver: Highs | RegionalLp = self.highs
        self.shifted = np.zeros(self.shift.shape[0])
        self.chosen = np.zeros(self.shift.shape[1])
        self.solved = False

    def price(self, starts: list[int], budget: Budget) -> float:
        """What the water adds to the value; a miss of the rules is priced, not refused."""
        return self.price_shares(self.shares(starts), budget)

    def shares(self, starts: list[int]) -> Vector:
        chosen = np.zeros(len(self.chosen))
        chosen[self.slots + np.minimum(starts, self.program.periods)] = 1.0
        return chosen

    def price_shares(self, chosen: Vector, budget: Budget) -> float:
        """The same, for a share of each job at each start."""
        self.chosen, shifted = chosen, self.shift @ chosen
        rows = np.flatnonzero(shifted != self.shifted)
        self.shifted, form = shifted, self.form
        self._solver.set_rows(
            rows, (form.row_lower - shifted)[rows], (form.row_upper - shifted)[rows]
        )
        self.solved = self._solver.solve_again(budget) is Status.OPTIMAL
        return self._solver.value + float(self.direct @ self.chosen) if self.solved else -math.inf

    def prepare(self, chosen: Vector, budget: Budget) -> None:
        """For a first price of fractional starts, at which the simplex method is slow from cold."""
        form, shifted = self.form, self.shift @ chosen
        form = replace(form, row_lower=form.row_lower - shifted, row_upper=form.row_upper - shifted)
        if start_by_regions(self.program, self.highs, form, budget):
            self.highs.set(simplex_dual_edge_weight_strategy=_DEVEX)
        else:
            self.highs.set(solver="ipm")

    def split(self, starts: list[int], budget: Budget) -> None:
        """From now on estimate a vast field by regions, if they serve this schedule on their own.

        Call it before any price is asked for.
        """
        if regional := by_regions(self.program, self.form):
            self._solver = regional
            self.price(starts, budget)
            if not self.solved or self.shortfall() > SHORTFALL or regional.overdraws():
                self._solver, self.shifted = self.highs, np.zeros_like(self.shifted)

    def even(self) -> Vector:
        """Each job spread evenly over the periods in which it may start."""
        allowed = self.to_columns.sum(axis=0).reshape(len(self.slots), -1)
        return np.asarray(allowed / np.maximum(allowed.sum(axis=1, keepdims=True), 1)).ravel()

    def slopes(self) -> Vector:
        """By job and start, a linear estimate of the price that is never too low."""
        slopes = self.direct - self._solver.row_prices() @ self.shift
        return np.asarray(slopes).reshape(len(self.slots), -1)

    def point(self) -> Vector:
        return np.asarray(self.form.point(self._solver.solution()) + self.moves_point @ self.chosen)

    def shortfall(self) -> float:
        return self.form.missed(self._solver.solution()) + float(self.misses @ self.chosen)


def first_mixing(program: Program) -> Mixing:
    x = program.zero_point()
    return Mixing.usual(program, x, feasibility.complete(program, x))
