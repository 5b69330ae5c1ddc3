"""Making the blends exact, by solving their tangents in a shrinking trust region."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from shalewater.program.check import feasibility
from shalewater.program.data.arrays import Vector
from shalewater.program.data.program import Program
from shalewater.solver.backends.highs import Highs, Status
from shalewater.solver.budget import Budget
from shalewater.solver.formulations.blending import Mixing, products, tangent
from shalewater.solver.formulations.linear import LinearModel, row_scale
from shalewater.solver.formulations.nonlinear import curve_columns, curve_inputs
from shalewater.solver.subproblem.water_lp import penalty

_EXACT = 1e-3
"""In m³: a twentieth of what a plan is allowed."""


@dataclass(frozen=True)
class TrustRegionParams:
    """The radius is the m³ by which a divided flow may move in one step."""

    shrink: tuple[float, float] = (0.4, 0.1)
    """In the first half of the steps, and in the second."""
    least_radius: float = 1e-5
    widen: float = 30
    widenings: int = 3
    """After steps that find no point within the radius."""
    hopeful_steps: int = 3
    """Up to this one, a point that misses the rules may still lead somewhere."""
    secant: float = 0.1
    """Of the radius, the stretch over which a curve is taken as straight."""
    fine: float = 10
    """Times the usual penalty, for missing a rule on loads."""
    still: float = 1e-6
    """No move, in m³; and no gain, as a share of the value."""
    cent: float = 0.01


TRUST_REGION = TrustRegionParams()


class TrustRegionSlp:
    def __init__(self, program: Program) -> None:
        blends = program.blends
        self.program = program
        self.form = LinearModel.of(program, crews=False)
        self.row_scale = row_scale(program)
        guessed = np.r_[blends.part_load, curve_columns(program)]
        self.on_loads = np.flatnonzero(abs(self.form.rows[:, guessed]).sum(axis=1))
        inputs = curve_inputs(program)
        # A load has no column in a tangent, so it is held by its volume.
        by_load = blends.part_volume[np.isin(blends.part_load, inputs)]
        inputs = np.setdiff1d(inputs[~program.integer[inputs]], blends.part_load)
        self.divided = np.unique(np.r_[blends.part_volume[products(program)[0]], by_load, inputs])
        """The columns that the trust region holds."""
        self.schedule = program.crew_model.columns()
        self.whole = np.setdiff1d(np.flatnonzero(program.integer), self.schedule)
        self.basis = None

    def tangent_at(self, x: Vector, step: float = math.inf) -> LinearModel:
        """The program around `x`, with its schedule. Rules on loads are soft: it is a guess."""
        x = x.copy()
        mixing = Mixing.at(self.program, x, feasibility.complete(self.program, x), step)
        form = self.form.bounded(self.schedule, x[self.schedule], x[self.schedule])
        form = tangent(self.program, form, mixing)
        return form.softened(self.on_loads, TRUST_REGION.fine * penalty(self.program))

    def error(self, x: Vector) -> float:
        """By how many m³ `x` misses the true rules. Completes `x`."""
        program = self.program
        feasibility.complete(program, x)
        rows = feasibility.row_excess(program, x) * self.row_scale
        return float(max(rows.max(initial=0), (program.lower - x).max(), (x - program.upper).max()))

    def holds(self, x: Vector) -> bool:
        return self.error(x) <= _EXACT and not any(feasibility.violations(self.program, x))

    def settle(
        self, x: Vector, lower: Vector, upper: Vector, budget: Budget, steps: int
    ) -> tuple[Vector, bool]:
        """The best point met with the integers within these bounds, and whether it is exact.

        The integers are not held to whole values unless their bounds are equal.
        """
        best, best_value, last_value = None, -math.inf, math.inf
        radius, widenings = math.inf, TRUST_REGION.widenings
        for step in range(steps):
            form = self.tangent_at(
                x, max(TRUST_REGION.secant * radius, TRUST_REGION.still)
            ).relaxed()
            form = form.bounded(form.positions(self.whole), lower, upper)
            at, centre = form.positions(self.divided), x[self.divided]
            low, high = form.lower[at], form.upper[at]
            form = form.bounded(
                at, np.clip(centre - radius, low, high), np.clip(centre + radius, low, high)
            )
            z = self._solve(form, budget)
            if budget.spent and z is None:
                break
            if z is None or form.missed(z) > _EXACT:
                # Infeasible here proves nothing: the region may be too small, or the guess bad.
                if radius < math.inf and widenings:
                    radius, widenings = TRUST_REGION.widen * radius, widenings - 1
                    continue
                if z is None or step > TRUST_REGION.hopeful_steps:
                    break
            x = form.point(z)
            moved = float(abs(x[self.divided] - centre).max(initial=0))
            exact, value = self.error(x) <= _EXACT, float(self.program.objective @ x)
            if exact and np.array_equal(lower, upper):
                exact = not any(feasibility.violations(self.program, x))
            if exact and value > best_value:
                best, best_value = x, value
            flat = abs(value - last_value) <= TRUST_REGION.still * abs(value) + TRUST_REGION.cent
            if exact and (moved < TRUST_REGION.still or flat):
                break
            last_value = value
            if step:
                shrink = TRUST_REGION.shrink[step >= steps / 2]
                radius = max(min(radius, moved) * shrink, TRUST_REGION.least_radius)
        return (x, False) if best is None else (best, True)

    def _solve(self, form: LinearModel, budget: Budget) -> Vector | None:
        for basis in (self.basis, None) if self.basis else (None,):
            highs = Highs(form)
            highs.basis = basis
            if highs.solve(budget) is Status.OPTIMAL:
                self.basis = highs.basis
                return highs.solution()
        return None
