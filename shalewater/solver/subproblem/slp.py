"""Successive linear programming (SLP) in a trust region, which makes a point's blends feasible.

Each step solves the linearisation at the current point, and then shrinks the region. See Griffith
and Stewart (1961), "A nonlinear programming technique for the optimization of continuous
processing systems".
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from shalewater.program.check import feasibility
from shalewater.program.data.arrays import Vector
from shalewater.program.data.program import Program
from shalewater.solver.backends.highs import Highs, Status
from shalewater.solver.budget import Budget
from shalewater.solver.formulations.blending import Mixing, bilinear_parts, linearise
from shalewater.solver.formulations.linear import LinearModel, row_scale
from shalewater.solver.formulations.nonlinear import nonlinear_columns, nonlinear_inputs
from shalewater.solver.subproblem.water_lp import penalty

_TOLERANCE = 1e-3  # in m³; a twentieth of what a plan is allowed


@dataclass(frozen=True)
class TrustRegionParams:
    """The radius is the m³ by which a divided flow may move in one step."""

    shrink: tuple[float, float] = (0.4, 0.1)  # in the first half of the steps, and in the second
    min_radius: float = 1e-5
    widen: float = 30  # the radius grows by this factor after a step that finds no point
    widenings: int = 3  # the most times that it does so
    infeasible_steps: int = 3  # up to this step, the search goes on from an infeasible point
    secant: float = 0.1  # the share of the radius over which a nonlinear term is linearised
    penalty_factor: float = 10  # times the usual penalty, for missing a rule on loads
    negligible: float = 1e-6  # a move in m³, or a gain as a share of the value
    min_gain: float = 0.01  # in USD
    slack: float = 1e-5
    """Added to the inequalities of an LP that failed. A tank fills in ever smaller steps, so
    rounding a count of 3 + 1e-10 can leave it short by a trace, which the simplex method magnifies.
    """


PARAMS = TrustRegionParams()


class TrustRegionSlp:
    def __init__(self, program: Program) -> None:
        blends = program.blends
        self.program = program
        self.form = LinearModel.of(program, crews=False)
        self.row_scale = row_scale(program)
        guessed = np.r_[blends.part_load, nonlinear_columns(program)]
        self.on_loads = np.flatnonzero(abs(self.form.rows[:, guessed]).sum(axis=1))
        inputs = nonlinear_inputs(program)
        # A load has no column in a linearisation, so its volume is limited instead.
        by_load = blends.part_volume[np.isin(blends.part_load, inputs)]
        inputs = np.setdiff1d(inputs[~program.integer[inputs]], blends.part_load)
        self.divided = np.unique(
            np.r_[blends.part_volume[bilinear_parts(program)[0]], by_load, inputs]
        )
        """The columns that the trust region limits."""
        self.schedule = program.crew_model.columns()
        self.integers = np.setdiff1d(np.flatnonzero(program.integer), self.schedule)
        self.basis = None

    def linearise_at(self, x: Vector, step: float = math.inf) -> LinearModel:
        """Return the linearisation at `x`, with its schedule fixed and elastic rules on loads."""
        x = x.copy()
        mixing = Mixing.at(self.program, x, feasibility.complete(self.program, x), step)
        form = self.form.bounded(self.schedule, x[self.schedule], x[self.schedule])
        form = linearise(self.program, form, mixing)
        return form.softened(self.on_loads, PARAMS.penalty_factor * penalty(self.program))

    def trust_region_lp(
        self, x: Vector, lower: Vector, upper: Vector, radius: float, step: float
    ) -> LinearModel:
        """Return the LP within `radius` of `x`. `lower` and `upper` bound the relaxed integers."""
        form = self.linearise_at(x, step).relaxed()
        form = form.bounded(form.positions(self.integers), lower, upper)
        at, centre = form.positions(self.divided), x[self.divided]
        ends = form.lower[at], form.upper[at]
        return form.bounded(at, np.clip(centre - radius, *ends), np.clip(centre + radius, *ends))

    def violation(self, x: Vector) -> float:
        """Fill in the derived columns of `x`, and return the m³ by which it misses the rules."""
        program = self.program
        feasibility.complete(program, x)
        rows = feasibility.row_excess(program, x) * self.row_scale
        return float(max(rows.max(initial=0), (program.lower - x).max(), (x - program.upper).max()))

    def is_feasible(self, x: Vector) -> bool:
        return self.violation(x) <= _TOLERANCE and not any(feasibility.violations(self.program, x))

    def solve(
        self, x: Vector, lower: Vector, upper: Vector, budget: Budget, steps: int
    ) -> tuple[Vector, bool]:
        """Return the best point found, and whether it is feasible.

        `lower` and `upper` bound the integers, which are relaxed unless the two are equal.
        """
        best, best_value, last_value = None, -math.inf, math.inf
        radius, widenings, slack = math.inf, PARAMS.widenings, 0.0
        for step in range(steps):
            secant, centre = max(PARAMS.secant * radius, PARAMS.negligible), x[self.divided]
            form = self.trust_region_lp(x, lower, upper, radius, secant)
            z = self._solve(_eased(form, x, slack), budget)
            if z is None and not (slack or budget.spent):
                z = self._solve(_eased(form, x, PARAMS.slack), budget)
                slack = 0.0 if z is None else PARAMS.slack
            if budget.spent and z is None:
                break
            if z is None or form.missed(z) > _TOLERANCE:
                # Infeasible here proves nothing: the region may be too small, or the guess bad.
                if radius < math.inf and widenings:
                    radius, widenings = PARAMS.widen * radius, widenings - 1
                    continue
                if z is None or step > PARAMS.infeasible_steps:
                    break
            x = form.point(z)
            moved = float(abs(x[self.divided] - centre).max(initial=0))
            feasible, value = self.violation(x) <= _TOLERANCE, float(self.program.objective @ x)
            if feasible and np.array_equal(lower, upper):
                feasible = not any(feasibility.violations(self.program, x))
            if feasible and value > best_value:
                best, best_value = x, value
            flat = abs(value - last_value) <= PARAMS.negligible * abs(value) + PARAMS.min_gain
            if feasible and (moved < PARAMS.negligible or flat):
                break
            last_value = value
            if step:
                shrink = PARAMS.shrink[step >= steps / 2]
                radius = max(min(radius, moved) * shrink, PARAMS.min_radius)
        return (x, False) if best is None else (best, True)

    def _solve(self, form: LinearModel, budget: Budget) -> Vector | None:
        for basis in (self.basis, None) if self.basis else (None,):
            highs = Highs(form)
            highs.basis = basis
            if highs.solve(budget) is Status.OPTIMAL:
                self.basis = highs.basis
                return highs.solution()
        return None


def _eased(form: LinearModel, x: Vector, slack: float) -> LinearModel:
    """Widen the inequalities that `x` uses. The presolve would no longer remove the others."""
    if not slack:
        return form
    used = abs(form.rows) @ abs(np.append(x, 0.0)[form.column_of]) > _TOLERANCE
    by_row = slack * (used & (form.row_lower < form.row_upper))
    return replace(form, row_lower=form.row_lower - by_row, row_upper=form.row_upper + by_row)
