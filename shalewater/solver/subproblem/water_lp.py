"""The LP of the water subproblem. It takes the jobs' starts, and gives the water's value and duals.

A schedule changes only right-hand sides, so the dual simplex method re-solves it from a warm start.
"""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from shalewater.program.data.arrays import Matrix, Vector
from shalewater.program.data.program import Program
from shalewater.program.data.shut_ins import product_columns
from shalewater.solver.backends.highs import Highs, Status
from shalewater.solver.budget import Budget
from shalewater.solver.formulations.blending import Mixing, linearise, within_ranges
from shalewater.solver.formulations.linear import LinearModel, matrix
from shalewater.solver.formulations.presolve import presolved
from shalewater.solver.formulations.scaling import column_units, scaled, without_tiny_entries
from shalewater.solver.formulations.shut_ins import for_any_schedule
from shalewater.solver.subproblem.decomposition import RegionalLp, by_regions, start_by_regions

SHORTFALL = 1e-4
"""The m³ by which a schedule's water may miss the rules and still count as feasible."""
_DEVEX = 1
"""HiGHS's code for Devex pricing, which needs no work to start from a given basis."""


def penalty(program: Program) -> float:
    """Return the penalty in USD for missing a rule by a m³. It is well above any cost of a m³."""
    priced = np.r_[program.flows.ravel(), program.window_limits.columns]
    return max(30 * float(abs(program.objective[priced]).max(initial=0)), 1000.0)


def by_start(program: Program) -> Matrix:
    """Return the matrix that maps a flat vector over jobs and starts to the program's columns."""
    width = program.periods + 1
    jobs = program.crew_model.jobs
    slots = np.array([i * width + t for i, job in enumerate(jobs) for t in job.start], np.intp)
    columns = np.array([column for job in jobs for column in job.start.values()], np.intp)
    return matrix(np.ones(len(slots)), columns, slots, (len(program.lower), len(jobs) * width))


class WaterLp:
    """The LP, with continuous fleets and with elastic rows wherever a schedule could break one.

    With a `mixing` the blends are frozen at it, and the value is an estimate. With none they are
    relaxed, and the value is an upper bound.
    """

    def __init__(self, program: Program, mixing: Mixing | None) -> None:
        self.program = program
        self.to_columns = by_start(program)
        self.slots = np.arange(len(program.crew_model.jobs)) * (program.periods + 1)
        form = LinearModel.of(program, crews=False).relaxed()
        # A caller's own rule on who works where cannot be judged from the starts alone.
        crews = np.setdiff1d(program.crew_model.columns(), self.to_columns.nonzero()[0])
        # A semi-continuous flow's binary, once relaxed, forbids nothing and would slow the LP.
        binaries = program.semicontinuous.columns
        unjudged = np.r_[crews, binaries[program.upper[binaries] > 0]]
        form = form.only_rows(np.flatnonzero(abs(form.rows[:, unjudged]).sum(axis=1) == 0))
        on_loads = form.row_of[abs(form.rows[:, program.blends.part_load]).sum(axis=1) > 0]
        if mixing is None:
            form = within_ranges(program, form)
        else:
            form = for_any_schedule(program, form)
            form = linearise(program, form, mixing, frozen=True)
        schedule = form.positions(program.crew_model.columns())
        moved = abs(form.rows[:, schedule]).sum(axis=1) > 0
        # No schedule breaks a limit on a share, and the penalty for a m³ would be nothing for one.
        shares = form.positions(product_columns(program.shut_ins))
        moved &= abs(form.rows[:, shares]).sum(axis=1) == 0
        limits = np.isin(form.row_of, on_loads) & (form.row_lower < form.row_upper)
        elastic = form.softened(np.flatnonzero(moved | limits), penalty(program))
        # The starts stay as columns through the presolve, which leaves them alone.
        if mixing is None:  # a bound rests on it, and HiGHS would drop a trace solute's entries
            form = presolved(scaled(elastic, column_units(program, elastic)), keep=schedule)
            form = without_tiny_entries(scaled(form, np.ones(len(form.cost))))
        else:
            form = presolved(elastic, keep=schedule)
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

    def evaluate(self, starts: list[int], budget: Budget) -> float:
        """Return what the water adds to the value, less the penalty for any rule it misses."""
        return self.evaluate_fractional(self.shares(starts), budget)

    def shares(self, starts: list[int]) -> Vector:
        """Return a flat vector over jobs and starts, with a 1 for each job's start."""
        chosen = np.zeros(len(self.chosen))
        chosen[self.slots + np.minimum(starts, self.program.periods)] = 1.0
        return chosen

    def evaluate_fractional(self, chosen: Vector, budget: Budget) -> float:
        """Return the water's value for a fractional schedule, given as in `shares`."""
        self.chosen, shifted = chosen, self.shift @ chosen
        rows = np.flatnonzero(shifted != self.shifted)
        self.shifted, lower, upper = shifted, self.form.row_lower, self.form.row_upper
        self._solver.set_rows(rows, (lower - shifted)[rows], (upper - shifted)[rows])
        self.solved = self._solver.solve_again(budget) is Status.OPTIMAL
        return self._solver.value + float(self.direct @ self.chosen) if self.solved else -math.inf

    def prepare(self, chosen: Vector, budget: Budget) -> None:
        """Prepare for a first fractional schedule, which the simplex method solves slowly."""
        form, shifted = self.form, self.shift @ chosen
        form = replace(form, row_lower=form.row_lower - shifted, row_upper=form.row_upper - shifted)
        if start_by_regions(self.program, self.highs, form, budget):
            self.highs.set(simplex_dual_edge_weight_strategy=_DEVEX)
        else:
            self.highs.set(solver="ipm")

    def decompose(self, starts: list[int], budget: Budget) -> None:
        """Estimate a very large field by regions from now on, if they can serve this schedule.

        Call it before the first solve.
        """
        if regional := by_regions(self.program, self.form):
            self._solver = regional
            self.evaluate(starts, budget)
            if not self.solved or self.shortfall() > SHORTFALL or regional.overdraws():
                self._solver, self.shifted = self.highs, np.zeros_like(self.shifted)

    def even_schedule(self) -> Vector:
        """Return the fractional schedule that spreads each job evenly over its starts."""
        allowed = self.to_columns.sum(axis=0).reshape(len(self.slots), -1)
        return np.asarray(allowed / np.maximum(allowed.sum(axis=1, keepdims=True), 1)).ravel()

    def slopes(self) -> Vector:
        """Return a supergradient of the last value by job and start, as in a Benders cut."""
        slopes = self.direct - self._solver.row_duals() @ self.shift
        return np.asarray(slopes).reshape(len(self.slots), -1)

    def point(self) -> Vector:
        return np.asarray(self.form.point(self._solver.solution()) + self.moves_point @ self.chosen)

    def shortfall(self) -> float:
        """Return the m³ by which the last solution misses the rules."""
        return self.form.missed(self._solver.solution()) + float(self.misses @ self.chosen)


def may_relax_blends(program: Program) -> bool:
    """Return whether some searches should relax the blends, while the others freeze them.

    Under quality limits, frozen blends are pessimistic and relaxed ones are optimistic. Either can
    lead to the better plan. A declared range seldom binds, so it is no reason for the slower LP.
    """
    return not (program.quality_limits.declared.all() or program.nonlinear_terms)


def first_mixing(program: Program) -> Mixing:
    """Return a guess at the blends, for use before there is any plan."""
    return Mixing.usual(program, program.zero_point())
