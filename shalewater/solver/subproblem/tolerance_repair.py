"""Make sure that a plan from elsewhere gains nothing from the tolerances.

A plan that misses a rule within its tolerance stands for a plan nearby that misses none, and that
has the same schedule, fleets, builds and other whole numbers. That plan is found by LPs. If there
is none, the tolerance has taken the place of a decision. If its value is lower, that value counts.
"""

import copy
import math
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from shalewater.plan.verify import PlanCheck
from shalewater.program.check import feasibility
from shalewater.program.check.violation import Violation
from shalewater.program.data.arrays import Indices, Mask, Vector
from shalewater.program.data.program import ONE, Program
from shalewater.solver.budget import Budget
from shalewater.solver.formulations.blending import Mixing, is_linear, linearise
from shalewater.solver.formulations.linear import LinearModel, selection
from shalewater.solver.formulations.nonlinear import nonlinear_columns
from shalewater.solver.proofs import rounding_error

_ROUNDING_USD = 0.04
"""A gain of less than this is left in the plan's value."""
_RESOLUTION = 1e-5
"""In m³. The solvers cannot tell a smaller miss from none."""
_NOISE = 1e-6
"""In m³: what is left by storing a plan that misses no rule."""
_FLOAT_ERROR = 1e-12
"""The share of a row's terms that its sum may lose."""
_LITRE = 1e-3
"""The LPs count in litres, so that their own tolerance is far below the misses."""
_MOVING, _OPENING = 1.0, 100.0
"""USD for each m³ by which a value moves, and by which a flow that was 0 does. These keep the
repair small, and away from dry blends, whose linearisations are only guesses."""
_PENALTY = 100.0
"""The penalty for a miss, as a multiple of the cost of the dearest move."""
_MAX_STEPS = 8
"""The most steps of successive linear programming. A linear field needs one."""


def repair_tolerances(plan: PlanCheck, *, blend_error: float = _LITRE) -> PlanCheck:
    """Return the plan, or the nearby plan that misses no rule if that has a lower value.

    If there is none, the verdict of the result names the rules that cannot be met. A plan
    that misses only nonlinear rules, by at most `blend_error` m³, is left as it is. The
    default is what the search allows its own plans, so that it can start from them at no cost.
    """
    if not plan.verdict:
        return plan
    repair = _Repair(plan.program, plan.x)
    excused = repair.nonlinear & (repair.missed <= blend_error)
    if repair.negligible(np.where(excused, 0.0, repair.missed)):
        return plan
    x, unmet = repair.exact_point()
    if not unmet.any():
        if plan.program.objective @ (plan.x - x) <= _ROUNDING_USD:
            return plan
        exact = PlanCheck(plan.program, plan.with_water_of(x))
        if exact.verdict:
            return _with_verdict(exact, repaired=repair.violations(repair.missed > _NOISE))
    reason = "no way was found to meet it exactly with this schedule and equipment"
    broken = (replace(each, rule=f"{each.rule} ({reason})") for each in repair.violations(unmet))
    return _with_verdict(plan, violations=tuple(broken))


def warm_start(program: Program, x: Vector) -> tuple[Vector, bool]:
    """Return an earlier plan's point with no gain from the tolerances, and whether it holds."""
    given = PlanCheck.of_point(program, x)
    if (exact := repair_tolerances(given)) is given:
        return x, given.verdict.holds
    if exact.verdict:
        return exact.x, True
    x = x.copy()
    x[program.flows] = program.lower[program.flows]  # or a worker would offer them again
    return x, False


def _with_verdict(plan: PlanCheck, **changes: Any) -> PlanCheck:
    changed = copy.copy(plan)
    changed.verdict = replace(plan.verdict, **changes)
    return changed


class _Repair:
    """The program's rows, followed by a row for each bound that the plan misses."""

    def __init__(self, program: Program, x: Vector) -> None:
        self.program, self.x = program, x
        beyond = (x < program.lower) | (x > program.upper)
        guessed = np.r_[program.blends.part_load, nonlinear_columns(program)]
        beyond[guessed] = beyond[program.semicontinuous.columns] = False
        self.outside = outside = np.flatnonzero(beyond)
        form = LinearModel.of(program, crews=False)
        self.rules = form.row_of
        ends = program.lower[outside], program.upper[outside]
        form = form.with_rows(selection(outside, len(x)), *ends).bounded(outside, -np.inf, np.inf)
        self.form = replace(form, row_of=np.arange(len(form.row_of)))
        self.missed = self._misses(x)
        self.nonlinear = abs(form.rows[:, guessed]).sum(axis=1) > 0
        self.soft = self.nonlinear | (self.missed > 0)
        self.resolution = _RESOLUTION + _FLOAT_ERROR * (abs(form.rows) @ abs(x))

    def _misses(self, x: Vector) -> Vector:
        form, activity = self.form, self.form.rows @ x
        return np.asarray(np.maximum(form.row_lower - activity, activity - form.row_upper).clip(0))

    def negligible(self, misses: Vector) -> bool:
        """Return whether these misses are only noise, in both volume and money."""
        program = self.program
        prices = np.where(program.integer, 0.0, abs(program.objective))
        prices[np.r_[ONE, program.added.ravel(), program.crew_model.columns()]] = 0.0
        cheap = prices.max() * misses.sum() <= rounding_error(program, self.x) / 2
        return bool(cheap and misses.max(initial=0) <= _NOISE)

    def exact_point(self) -> tuple[Vector, Mask]:
        """Return the nearest point that was found, and which rows it still misses."""
        x, misses = self.x, self.missed
        for _ in range(1 if is_linear(self.program) else _MAX_STEPS):
            moved = None if self.negligible(misses) else self._step(x, self._with_integers_fixed())
            if moved is None:
                break
            still, x = abs(moved - x).max() <= _NOISE, moved
            misses = self._misses(x)
            if still:
                break
        unmet = ~(misses <= self.resolution)
        return x, unmet & ~self._beyond_any_decision(unmet)

    def _beyond_any_decision(self, unmet: Mask) -> Mask:
        """Return the quality limits that the field's own water misses, whatever is decided.

        Their tolerance takes the place of nothing.
        """
        limits = np.zeros_like(unmet)
        limits[: len(self.rules)] = np.isin(self.rules, self.program.quality_limits.rows)
        limits &= unmet & (self.missed > 0)
        if not limits.any():
            return limits
        program, crews = self.program, np.flatnonzero(self.program.crew_rows)
        ends = program.row_lower[crews], program.row_upper[crews]
        free = self.form.with_rows(program.rows[crews], *ends)
        if (x := self._step(self.x, free)) is None:
            return np.zeros_like(limits)
        return np.asarray(limits & (self._misses(x) >= self.missed - self.resolution))

    def _with_integers_fixed(self) -> LinearModel:
        program, x, binaries = self.program, self.x, self.program.semicontinuous.columns
        fixed = np.union1d(np.flatnonzero(program.integer), program.crew_model.columns())
        form = self.form.bounded(fixed, x[fixed], x[fixed])
        # An arc that runs may carry any volume from its `min_flow` up.
        return form.bounded(binaries[x[binaries] > 0], 1, np.inf)

    def _step(self, x: Vector, form: LinearModel) -> Vector | None:
        """Return a point that least misses the linearisation at `x`, and then loses least."""
        program = self.program
        mixing = Mixing.at(program, x, feasibility.complete(program, x.copy()), _LITRE)
        form = linearise(program, form.relaxed(), mixing)
        z = np.append(x, 0.0)[form.column_of]
        columns = np.flatnonzero((form.lower < form.upper) | (form.lower != z))
        moves = _moves(form, z, columns)
        soft = moves.softened(np.flatnonzero(np.append(self.soft, False)[form.row_of]), 1.0)
        opened = (z[columns] == 0) & np.isin(form.column_of[columns], program.flows)
        lost = np.maximum(np.r_[-form.cost[columns], form.cost[columns]], 0.0)
        price = lost + np.tile(np.where(opened, _OPENING, _MOVING), 2)
        if (found := _cheapest(soft, price)) is None:
            return None
        up, down = np.split(found[: len(price)], 2)
        z[columns] += _LITRE * (up - down)
        feasibility.complete(program, moved := form.point(z))
        return moved

    def violations(self, rows: Mask) -> tuple[Violation, ...]:
        """Return the plan's own misses among `rows`, the largest first; at least its largest."""
        own = np.flatnonzero(rows & (self.missed > 0)).tolist() or [int(self.missed.argmax())]
        own.sort(key=lambda row: -self.missed[row])
        excess = feasibility.stated_excess(self.program, self.x)
        return tuple(self._violation(row, excess) for row in own)

    def _violation(self, row: int, excess: Vector) -> Violation:
        if row >= len(self.rules):
            column = int(self.outside[row - len(self.rules)])
            return feasibility.bound_violation(self.program, self.x, column)
        node, rule, period, unit = self.program.rules[self.rules[row]]
        return Violation(node, rule, period, float(excess[self.rules[row]]), unit)


def _moves(form: LinearModel, z: Vector, columns: Indices) -> LinearModel:
    """Return `form` with no objective, in the litres by which `columns` rise, and then fall."""
    rises = selection(columns, len(z)).T
    moves = form.substituted(sparse.hstack([rises, -rises], format="csr"), np.zeros(0, np.intp))
    low, high = ((end - z)[columns] / _LITRE for end in (form.lower, form.upper))
    activity = form.rows @ z
    return replace(
        moves,
        cost=np.zeros(2 * len(columns)),
        offset=0.0,
        lower=np.maximum(np.r_[low, -high], 0.0),
        upper=np.maximum(np.r_[high, -low], 0.0),
        row_lower=(form.row_lower - activity) / _LITRE,
        row_upper=(form.row_upper - activity) / _LITRE,
    )


def _cheapest(soft: LinearModel, price: Vector) -> Vector | None:
    """Return the solution of least `price` among those that miss the softened rows by least."""
    slack = np.arange(len(price), len(soft.cost))
    penalty = np.full(len(slack), _PENALTY * price.max(initial=_MOVING))
    priced = replace(soft, cost=-np.r_[price, penalty])
    found = _solved(priced)
    if found is not None and _LITRE * soft.missed(found) <= _NOISE:
        return found
    # The penalty may be too low, where a small miss takes a large move to repair.
    if (least := _solved(soft)) is None:
        return found
    tight = _solved(priced.bounded(slack, 0, np.maximum(least[slack], 0.0)))
    return found if tight is None else tight


def _solved(form: LinearModel) -> Vector | None:
    from shalewater.solver.backends.highs import Highs, Status  # slow to import

    for presolve in ("off", "on"):  # either may end in numerical trouble
        highs = Highs(form, presolve=presolve)
        if highs.solve(Budget(math.inf)) is Status.OPTIMAL:
            return highs.solution()
    return None
