"""The LP of a small step from a plan's water, with the integers fixed and the blends linearised.

A degenerate LP has many duals, which may promise a gain that does not come. So a dual is taken as
a price only where it is unique. Elsewhere the step is made, and the LP is solved again.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from shalewater.program.check import feasibility
from shalewater.program.data.arrays import Indices, Mask, Matrix, Vector
from shalewater.program.data.duals import Duals
from shalewater.program.data.program import ARRIVES_IN_TIME, Program
from shalewater.program.data.shut_ins import held_back_columns
from shalewater.results.results import node_of
from shalewater.solver.backends.highs import Highs, Status
from shalewater.solver.budget import Budget
from shalewater.solver.formulations.blending import (
    Mixing,
    balanced_blends,
    balances,
    is_linear,
    linearise,
)
from shalewater.solver.formulations.linear import LinearModel, diagonal, row_scale, selection
from shalewater.solver.formulations.nonlinear import with_secants
from shalewater.solver.formulations.shut_ins import at_schedule
from shalewater.solver.subproblem.slp import TrustRegionSlp

NEGLIGIBLE = 1e-6
"""A price below this, in USD, is 0."""
_NEAR_BOUND = 1e-6
"""A column that is not a volume is at its bound if it is this near to it."""
_NEAR_QUALITY = 1e-4
"""A concentration that is within this share of its limit is at the limit."""
_FAR = 10.0
"""A limit that is this many m³ away is taken to be out of reach of a step of one m³."""
_SECANT = 1.0
"""The m³ over which a nonlinear term is linearised."""
_STATIONARY, _STATIONARY_WITH_BLENDS = 1e-4, 0.1
"""Flows count as the best if no m³ that is moved gains more USD than this. SLP stops short of 0."""
_ORTHOGONAL = 1e-7
"""An inner product below this share of a vector is what rounding left of 0."""
_IMPROVING_STEPS, _IMPROVING_SHARE, _IMPROVING_SECONDS = 12, 0.5, 2.0
"""The most steps of SLP, share of the budget and seconds in which to find better flows."""


def active_rows(program: Program, x: Vector) -> tuple[Mask, Mask]:
    """Return the rules that are at their lower limits, and those that are at their upper ones."""
    activity, quality = program.rows @ x, program.quality_limits
    volumes = np.array([rule.unit == "m3" for rule in program.rules], bool)
    relative = feasibility.RELATIVE_TOLERANCE * (abs(program.rows) @ abs(x) + 1)
    near = np.where(volumes, feasibility.VOLUME_TOLERANCE, relative)
    passing = np.maximum(quality.volume @ x, 1)
    near[quality.rows] = _NEAR_QUALITY * np.maximum(quality.limit, 1) * passing
    equal = program.row_lower == program.row_upper
    above, below = activity - program.row_lower, program.row_upper - activity
    return equal | (above <= near), equal | (below <= near)


def limit_rows(program: Program, x: Vector) -> Mask:
    """Return the rules that a user could ease, and that limit the water with the integers fixed."""
    size = abs(program.rows)
    movable = ~program.integer & (program.lower < program.upper)
    movable[program.added] = False
    # A unit that is not there, or not chosen, meets its capacity of 0. That is not reported.
    absent = (size @ program.integer > 0) & (size @ abs(x) < feasibility.VOLUME_TOLERANCE)
    limits = (program.row_lower < program.row_upper) & ~program.crew_rows & ~absent
    limits &= (size @ movable > 0) & ~program.semicontinuous.span_rows(program.rows)
    # To ease this one would be to lose water.
    return np.asarray(limits & np.array([r.name != ARRIVES_IN_TIME for r in program.rules], bool))


def mixing_at(program: Program, x: Vector) -> Mixing:
    x = x.copy()
    return Mixing.at(program, x, feasibility.complete(program, x), _SECANT)


def linearised_steps(program: Program, steps: LinearModel, mixing: Mixing) -> LinearModel:
    """Return an LP of steps from the point of `mixing`, with what is nonlinear linearised there."""
    linear, secants = linearise(program, steps, mixing), slice(len(steps.row_of), None)
    linear.row_lower[secants] = linear.row_upper[secants] = 0  # only slopes count
    return linear


def held_columns(program: Program) -> Mask:
    """Return the columns that stay as they are: the integers, the schedule's and the fixed."""
    held = program.integer | (program.lower == program.upper)
    held[program.crew_model.columns()] = True
    return np.asarray(held)


def rounded_price(price: float) -> float | None:
    """Return a price as a plan stores it, which is None unless it is finite."""
    if not math.isfinite(price):
        return None
    return float(f"{price:.6g}") if abs(price) >= NEGLIGIBLE else 0.0


class StepLp:
    """The LP at a feasible point `x`. `about` makes one and solves it.

    A perturbation is a column that gives what it adds to each row of this LP.
    """

    def __init__(self, program: Program, x: Vector) -> None:
        self._mixing = mixing_at(program, x)
        self.program, self.x = program, self._mixing.point
        self._stated = _steps_from(program, self.x)
        self._blends, self._held = balanced_blends(program), held_back_columns(program.shut_ins)
        self._linear = linearised_steps(program, self._stated, self._mixing)
        self._form = self._linear.without_fixed()
        self._highs = Highs(self._form)
        self._row_duals = np.zeros(len(self._form.row_of))
        self._normal: Vector | None = None

    @classmethod
    def about(cls, program: Program, x: Vector, budget: Budget) -> StepLp | None:
        """Return the LP at `x`, or at better flows for its integers, or None if time ran out.

        Only the best flows have prices. A plan that was edited, or cut short, may have others.
        """
        if budget.spent or (gain := (here := cls(program, x))._solve(budget)) is None:
            return None
        if gain > (_STATIONARY if is_linear(program) else _STATIONARY_WITH_BLENDS):
            slp = TrustRegionSlp(program)
            share = budget.share(_IMPROVING_SHARE, at_most=_IMPROVING_SECONDS)
            integers = x[slp.integers]
            better, holds = slp.solve(x, integers, integers, share, _IMPROVING_STEPS)
            if holds and program.objective @ (better - x) > 0:
                there = cls(program, better)
                return here if there._solve(budget) is None else there
        return here

    def _solve(self, budget: Budget) -> float | None:
        """Find the duals, and return the most that a unit step in any column would still gain.

        Only the active constraints count here. A linearisation may leave a trace of such gain, so
        the steps are limited, and what they gain is then taken off the costs.
        """
        form, highs = self._form, self._highs
        rows, columns = np.arange(len(form.row_of)), np.arange(len(form.cost))
        lower, upper = _only_active(form.lower, form.upper)
        highs.set_rows(rows, *_only_active(form.row_lower, form.row_upper))
        highs.set_columns(
            columns,
            np.where(form.cost < 0, lower.clip(min=-1), lower),
            np.where(form.cost > 0, upper.clip(max=1), upper),
        )
        if highs.solve(budget) is not Status.OPTIMAL:
            return None
        reduced, self._row_duals = highs.reduced_costs(), highs.row_duals()
        left = reduced * np.where(reduced > 0, upper > 0, lower < 0)
        highs.set_costs(columns, form.cost - left)
        highs.set_rows(rows, form.row_lower, form.row_upper)
        highs.set_columns(columns, form.lower, form.upper)
        return float(abs(left).max(initial=0))

    @property
    def owners(self) -> list[str]:
        """The node, arc or rule that states each row."""
        program = self.program
        return [
            *(program.rules[row].node for row in self._stated.row_of),
            *(program.columns[term.column].node for term in program.nonlinear_terms),
            *(program.columns[column].node for column in self._held),
            *(node_of(program.blends.labels[blend].node) for blend in self._blends),
        ]

    @property
    def equations(self) -> Mask:
        """The rows that are rules, and that hold as equations."""
        rows = self._form.row_of
        return np.asarray(np.append(self.program.row_lower == self.program.row_upper, False)[rows])

    @cached_property
    def _rules(self) -> Matrix:
        """The matrix that maps the program's rules to these rows."""
        program, rules = self.program, self._stated.row_of
        scaled = selection(rules, len(program.rules), row_scale(program)[rules])
        return selection(np.arange(len(rules)), len(self._form.row_of)).T @ scaled

    def adding_to_rules(self, amounts: Matrix) -> Matrix:
        """Return the perturbations that add each column of `amounts` to the rules' activities."""
        return self._rules @ amounts

    def adding_to_flows(self, volumes: Matrix) -> tuple[Matrix, Matrix]:
        """Return the perturbations that add each column of `volumes` to the program's columns.

        The water has the quality that it has in the plan. The second matrix is of the ledger.
        """
        change = self._linear.lifted(volumes.T).T
        return self._linear.rows @ change, self.program.ledger @ (self._linear.expand @ change)

    def duals(self) -> Duals:
        """Return one optimal solution of the dual. A degenerate LP has others."""
        program, found = self.program, self._row_duals
        form = with_secants(program, self._stated, self.x, self._mixing.step)
        rows = at_schedule(program, form, self.x).rows
        of_rows, blends = found[: rows.shape[0]], np.zeros(len(program.blends))
        blends[self._blends] = found[rows.shape[0] :]
        reduced = program.objective - of_rows @ rows - blends @ balances(program)
        held = of_rows[len(form.row_of) :]
        return Duals(found @ self._rules, blends, reduced[program.blends.part_load], held)

    def most(self, perturbations: Matrix) -> Vector:
        """Return what the duals promise for each perturbation. The true gain is never more."""
        return np.asarray(-self._row_duals @ perturbations)

    def gains(self, perturbations: Matrix, budget: Budget) -> Vector:
        """Return what each perturbation adds to the value. The first have priority.

        A gain is minus infinity if no flows can make up for it, and NaN if the budget ran out.
        """
        if self._normal is None:
            self._normal = _normal_to_free_columns(self._form, budget)
        # What the free columns can make up for has one price under all optimal duals.
        unique = abs(self._normal @ perturbations) <= _ORTHOGONAL * abs(perturbations).sum(axis=0)
        gains = np.where(unique, self.most(perturbations), np.nan)
        columns = sparse.csc_array(perturbations)
        for at in np.flatnonzero(~unique):
            if budget.spent:
                break
            span = slice(*columns.indptr[at : at + 2])
            gains[at] = self._solve_shifted(columns.indices[span], -columns.data[span], budget)
        return gains

    def _solve_shifted(self, rows: Indices, shift: Vector, budget: Budget) -> float:
        highs, lower, upper = self._highs, self._form.row_lower[rows], self._form.row_upper[rows]
        highs.set_rows(rows, lower + shift, upper + shift)
        status = highs.solve_again(budget)
        gain = {Status.OPTIMAL: highs.value, Status.INFEASIBLE: -math.inf}.get(status, math.nan)
        highs.set_rows(rows, lower, upper)
        return gain


def _steps_from(program: Program, x: Vector) -> LinearModel:
    """Return the program's limits on a step from `x`, without those that are far off."""
    held, (at_lower, at_upper) = held_columns(program), active_rows(program, x)
    volumes = np.array([column.unit == "m3" for column in program.columns], bool)
    near = np.where(volumes, feasibility.VOLUME_TOLERANCE, _NEAR_BOUND)
    down, up = x - program.lower, program.upper - x
    form = LinearModel.of(program).relaxed()
    activity, of_volumes = form.rows @ x, np.array([r.unit == "m3" for r in program.rules], bool)
    of_volumes[program.quality_limits.rows] = True  # these rows are scaled to m³
    form = replace(
        form,
        lower=-_room(down, held | (down <= near), volumes),
        upper=_room(up, held | (up <= near), volumes),
        row_lower=-_room(activity - form.row_lower, at_lower, of_volumes),
        row_upper=_room(form.row_upper - activity, at_upper, of_volumes),
    )
    limited = np.isfinite(form.row_lower) | np.isfinite(form.row_upper)
    return form.only_rows(np.flatnonzero(limited & ~program.crew_rows))


def _room(slack: Vector, active: Mask, in_m3: Mask) -> Vector:
    return np.select([active, in_m3 & (slack < _FAR)], [0.0, slack], np.inf)


def _only_active(lower: Vector, upper: Vector) -> tuple[Vector, Vector]:
    return np.where(lower == 0, 0, -np.inf), np.where(upper == 0, 0, np.inf)


def _normal_to_free_columns(form: LinearModel, budget: Budget) -> Vector:
    """Return a random vector that is orthogonal to the columns with no bound, or else NaN.

    Almost surely, it is orthogonal to another vector only if that lies in their span.
    """
    free = sparse.csr_array(form.rows[:, np.isinf(form.lower) & np.isinf(form.upper)].T)
    (count, width), random = free.shape, np.random.default_rng(0)
    box = random.uniform(1, 2, width)
    highs = Highs(
        LinearModel(
            cost=random.uniform(-1, 1, width),
            offset=0.0,
            lower=-box,
            upper=box,
            integer=np.zeros(width, bool),
            rows=free,
            row_lower=np.zeros(count),
            row_upper=np.zeros(count),
            expand=diagonal(np.ones(width)),
            base=np.zeros(width),
            column_of=np.full(width, -1),
            row_of=np.full(count, -1),
            misses=np.zeros(width),
        )
    )
    return highs.solution() if highs.solve(budget) is Status.OPTIMAL else np.full(width, np.nan)
