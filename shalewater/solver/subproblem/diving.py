"""Whole tanks and units for a schedule, from an LP in which they are fractional."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from random import Random

import numpy as np

from shalewater.program.data.arrays import Indices, Vector
from shalewater.program.data.capacity_options import CapacityOptions, Order
from shalewater.program.data.program import Program
from shalewater.solver.backends.highs import Highs, Status
from shalewater.solver.budget import Budget
from shalewater.solver.formulations.linear import WHOLE, LinearModel
from shalewater.solver.formulations.presolve import presolved
from shalewater.solver.subproblem.orders import just_in_time, neighbours

_GAIN = 1e-3
"""In USD, the least that counts."""
_MISS = 1e-3
"""In m³, likewise."""
_TIE = 1e-5
"""In USD: a loss that is only the solver's rounding."""
_QUICK = {"mip_allow_restart": False, "mip_detect_symmetry": False, "mip_pscost_minreliable": 0}


@dataclass(frozen=True)
class DivingParams:
    turns: int = 40
    peak_turns: int = 8
    peak: float = 0.7
    """In those first turns, only counts above this share of a fleet's highest are raised."""
    promise: float = 1.0
    """In USD: a step for which the duals promise less is not tried."""


PARAMS = DivingParams()


class IntegerSearch:
    """Holds the LP warm while counts are fixed, tried one step up or down, and kept or not."""

    def __init__(self, program: Program, form: LinearModel) -> None:
        self.program = program
        self.form = presolved(form)
        self.highs = Highs(self.form.relaxed())
        self.columns = np.flatnonzero(self.form.integer)
        at = self.form.positions(program.counts)
        self.rows = [row[row >= 0] for row in at if (row >= 0).any()]
        self.z = np.zeros(len(self.form.cost))
        self.value = -np.inf
        self.prices: Vector | None = None
        """The columns' duals at `z`, where they are known."""

    @property
    def point(self) -> Vector:
        return self.form.point(self.z)

    def _take(self) -> None:
        self.z, self.value = self.highs.solution(), self.highs.value
        self.prices = self.highs.column_prices()

    def _solves(self, budget: Budget) -> bool:
        return self.highs.solve(budget) is Status.OPTIMAL

    def _fix(self, columns: Indices, values: Vector) -> None:
        self.highs.set_columns(columns, values, values)

    def dive(self, budget: Budget) -> bool:
        """Raise each fleet's highest fractional count, and let the flows use the room, in turn."""
        lower, upper = self.form.lower.copy(), self.form.upper
        for turn in range(PARAMS.turns + 1):
            if not self._solves(budget):
                return False
            z = self.highs.solution()
            fractional = self.form.integer & (abs(z - np.round(z)) > WHOLE)
            if not fractional.any():
                self._take()
                self._fix(self.columns, np.round(z[self.columns]))
                return self.form.missed(z) < _MISS
            if turn == PARAMS.turns - 1:  # a fraction can move from count to count: hold them all
                self._fix(self.columns, np.ceil(z[self.columns] - WHOLE))
                continue
            raised = fractional.copy()
            for row in self.rows if turn < PARAMS.peak_turns else ():
                highest = z[row][fractional[row]].max(initial=0)
                raised[row] &= z[row] > np.floor(PARAMS.peak * highest)
            lower[raised] = np.ceil(z[raised])
            self.highs.set_columns(self.columns, lower[self.columns], upper[self.columns])
        return False

    def hold(self, x: Vector, budget: Budget) -> bool:
        """Start from the integers of a plan."""
        values = np.round(x[self.form.column_of[self.columns]])
        lower, upper = self.form.lower[self.columns], self.form.upper[self.columns]
        self._fix(self.columns, np.clip(values, lower, upper))
        if solved := self._solves(budget):
            self._take()
        return solved

    def branch(self, budget: Budget, gap: float = 0.0, seed: int = 0) -> bool:
        """Solve the MILP to a relative `gap`, from the counts in hand. True if that is better."""
        highs = Highs(self.form, seed=seed, mip_rel_gap=gap, mip_abs_gap=0.005, **_QUICK)
        if self.value > -np.inf:
            highs.start_from(np.arange(len(self.z)), self.z)
        highs.solve(budget)
        if not highs.has_solution or highs.value <= self.value + _GAIN:
            return False
        self.z, self.value, self.prices = highs.solution(), highs.value, None
        self._fix(self.columns, np.round(self.z[self.columns]))
        return True

    def trim(self, budget: Budget, rng: Random) -> None:
        """Try one more or one fewer over each stretch of each fleet, while any such step pays."""
        tried: set[tuple[int, int, float, float]] = set()
        while not budget.spent and self._solves(budget):
            before, prices = self.value, self.highs.column_prices()
            steps = [step for row in self.rows for step in self._steps(row)]
            rng.shuffle(steps)
            for columns, old, sign in steps:
                new = old + sign
                key = (int(columns[0]), int(columns[-1]), float(old.sum()), sign)
                within = (self.form.lower[columns] <= new) & (new <= self.form.upper[columns])
                # The duals never understate a gain, so this loses no step that pays.
                promising = sign * prices[columns].sum() >= PARAMS.promise
                if key in tried or not (within.all() and promising):
                    continue
                if budget.spent or not np.array_equal(np.round(self.z[columns]), old):
                    continue
                tried.add(key)
                self._fix(columns, new)
                if self._solves(budget) and self.highs.value > self.value + _GAIN:
                    self._take()
                    prices = self.highs.column_prices()
                else:
                    self._fix(columns, old)
            if self.value <= before:
                return

    def resize(self, budget: Budget) -> None:
        """Try each menu's next sizes, nothing, and other periods, while any such step pays."""
        menus, before = self.program.capacity_options.values(), -np.inf
        if any(menu.timed for menu in menus):  # rounding up has ordered all too early
            value, z = self.value, self.z
            if not self.hold(just_in_time(self.program, self.point), budget) or self.value < value:
                self.value, self.z, self.prices = value, z, None
                self._fix(self.columns, np.round(z[self.columns]))
        while self.value > before and not budget.spent:
            before = self.value
            for menu in menus:
                while any(
                    self._reorder(menu, order, budget, gain=_GAIN)
                    for order in neighbours(menu, menu.read(self.point))
                ):
                    pass

    def postpone(self, budget: Budget) -> None:
        """Drop each order, or put it off, as far as that loses nothing."""
        for menu in self.program.capacity_options.values():
            order = menu.read(self.point)
            if not (menu.timed and order) or self._reorder(menu, None, budget, gain=-_TIE):
                continue
            for period in range(order.period + 1, menu.periods.stop):
                if not self._reorder(menu, order._replace(period=period), budget, gain=-_TIE):
                    break

    def _reorder(
        self, menu: CapacityOptions, order: Order | None, budget: Budget, gain: float
    ) -> bool:
        """Keep this order in place of the menu's own, if it brings more than `gain`."""
        new, old = menu.values(order), np.round(self.point[menu.steps])
        at = self.form.positions(menu.steps)[new != old]
        new, old = new[new != old], old[new != old]
        if budget.spent or not len(at) or (at < 0).any():
            return False
        if (new < self.form.lower[at]).any() or (new > self.form.upper[at]).any():
            return False
        # The duals never understate a gain, so this loses no step that pays.
        if self.prices is not None and self.prices[at] @ (new - old) <= gain:
            return False
        self._fix(at, new)
        if kept := self._solves(budget) and self.highs.value > self.value + gain:
            self._take()
        else:
            self._fix(at, old)
        return kept

    def _steps(self, row: Indices) -> Iterator[tuple[Indices, Vector, float]]:
        counts = np.round(self.z[row])
        edges = [0, *(np.flatnonzero(np.diff(counts)) + 1), len(row)]
        stretches = set()
        for begin, end in pairwise(edges):
            stretches |= {(begin, end), (begin, begin + 1), (end - 1, end)}
        for begin, end in sorted(stretches):
            for sign in (-1.0, 1.0):
                yield row[begin:end], counts[begin:end], sign
