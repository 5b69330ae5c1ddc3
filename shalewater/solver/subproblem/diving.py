"""Diving, a local search and RINS, which find integer fleets and sizes from an LP.

See Berthold (2006), "Primal heuristics for mixed integer programs", and Danna, Rothberg and Le Pape
(2005), "Exploring relaxation induced neighborhoods to improve MIP solutions".
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from random import Random
from typing import Any

import numpy as np

from shalewater.program.data.arrays import Indices, Mask, Vector
from shalewater.program.data.capacity_options import CapacityOptions, Order
from shalewater.program.data.program import Program
from shalewater.solver.backends.highs import Highs, Status
from shalewater.solver.budget import Budget
from shalewater.solver.formulations.linear import WHOLE, LinearModel
from shalewater.solver.formulations.presolve import presolved
from shalewater.solver.subproblem.orders import just_in_time, neighbours

_GAIN = 1e-3  # the least gain that counts, in USD
_MISS = 1e-3  # the least violation that counts, in m³
_TIE = 1e-5  # a loss that is only the solver's rounding, in USD
_QUICK = {"mip_allow_restart": False, "mip_detect_symmetry": False, "mip_pscost_minreliable": 0}


@dataclass(frozen=True)
class DivingParams:
    turns: int = 40  # the most LPs in one dive
    peak_turns: int = 8  # the first turns, which raise only the counts near a fleet's peak
    peak: float = 0.7  # the share of the peak above which a count is near it
    min_promise: float = 1.0  # in USD; a move whose reduced costs promise less is not tried


PARAMS = DivingParams()


def rounded_up(program: Program, x: Vector, columns: Indices) -> Vector:
    """Return `x` with these columns rounded up, and each item kept for its minimum term."""
    x = x.copy()
    x[columns] = np.ceil(x[columns] - WHOLE)
    program.fit_to_leases(x)
    return x


class IntegerSearch:
    """Keeps an LP warm while its integers are fixed and changed. `point` is the best so far."""

    def __init__(self, program: Program, form: LinearModel) -> None:
        self.program = program
        self.form = presolved(form)
        self.highs = Highs(self.form.relaxed())
        self.columns = np.flatnonzero(self.form.integer)
        at = self.form.positions(program.counts)
        self.rows = [row[row >= 0] for row in at if (row >= 0).any()]
        self.z = np.zeros(len(self.form.cost))
        self._lower, self._upper = self.form.lower, self.form.upper  # as a dive has left them
        self.value = -np.inf
        self.reduced_costs: Vector | None = None  # at `z`, if they are known

    @property
    def point(self) -> Vector:
        return self.form.point(self.z)

    def _accept(self) -> None:
        self.z, self.value = self.highs.solution(), self.highs.value
        self.reduced_costs = self.highs.reduced_costs()

    def _solves(self, budget: Budget) -> bool:
        return self.highs.solve(budget) is Status.OPTIMAL

    def _fix(self, columns: Indices, values: Vector) -> None:
        self.highs.set_columns(columns, values, values)

    def dive(self, budget: Budget) -> bool:
        """Round counts and re-solve until all are integer. Return whether that is feasible."""
        self._lower, self._upper = self.form.lower.copy(), self.form.upper.copy()
        solved = self._solves(budget)
        for turn in range(PARAMS.turns + 1):
            if not solved:
                return False
            z = self.highs.solution()
            fractional = self.form.integer & (abs(z - np.round(z)) > WHOLE)
            if not fractional.any():
                self._accept()
                self._fix(self.columns, np.round(z[self.columns]))
                return self.form.missed(z) < _MISS
            if turn == PARAMS.turns - 1:  # a fraction can move from count to count: fix them all
                whole = self.form.column_of[self.columns]
                values = rounded_up(self.program, self.form.point(z), whole)[whole]
                self._fix(self.columns, np.minimum(values, self.form.upper[self.columns]))
                solved = self._solves(budget)
                continue
            raised = fractional.copy()
            for row in self.rows if turn < PARAMS.peak_turns else ():
                highest = z[row][fractional[row]].max(initial=0)
                raised[row] &= z[row] > np.floor(PARAMS.peak * highest)
            solved = self._round(np.flatnonzero(raised), z, budget, up=True)
            solved = solved or self._backtrack(raised, z, budget)
        return False

    def _round(self, columns: Indices, z: Vector, budget: Budget, *, up: bool) -> bool:
        """Bound these columns by their rounded values, unless the LP is then not solved."""
        lower, upper = self._lower[columns], self._upper[columns]
        bounds = (np.ceil(z[columns]), upper) if up else (lower, np.floor(z[columns]))
        self.highs.set_columns(columns, *bounds)
        if solved := self._solves(budget):
            self._lower[columns], self._upper[columns] = bounds
        else:
            self.highs.set_columns(columns, lower, upper)
        return solved

    def _backtrack(self, wanted: Mask, z: Vector, budget: Budget) -> bool:
        """Round each fleet by itself, since a rule forbids more of some. Return whether any moved.

        A fleet that cannot be rounded up is rounded down. Failing that, its largest fractions are
        rounded up, or its smallest down.
        """
        moved = False
        for row in sorted(self.rows, key=lambda row: -z[row].sum()):
            columns = row[wanted[row]]
            columns = columns[np.argsort(-(z[columns] % 1), kind="stable")]
            count = len(columns)
            while count and budget.seconds_left:  # a dive that stops has nothing to show
                up = self._round(columns[:count], z, budget, up=True)
                if up or self._round(columns[-count:], z, budget, up=False):
                    moved = True
                    break
                count //= 2
        return moved and self._solves(budget)

    def fix_at(self, x: Vector, budget: Budget) -> bool:
        """Fix the integers as a plan has them, and return whether the LP is then solved."""
        values = np.round(x[self.form.column_of[self.columns]])
        lower, upper = self.form.lower[self.columns], self.form.upper[self.columns]
        self._fix(self.columns, np.clip(values, lower, upper))
        if solved := self._solves(budget):
            self._accept()
        return solved

    def branch(self, budget: Budget, gap: float = 0.0, seed: int = 0) -> bool:
        """Solve the MILP to a relative `gap` from a warm start. Return whether it improved."""
        before = self.value
        self._solve_milp(self.form, budget, seed=seed, mip_rel_gap=gap, **_QUICK)
        return bool(self.value > before)

    def solve_exactly(self, budget: Budget) -> bool:
        """Solve the MILP with HiGHS's own settings, which prove more. Return whether it did."""
        return self._solve_milp(self.form, budget, mip_rel_gap=0.0) is Status.OPTIMAL

    def rins(self, budget: Budget, radius: int, seed: int) -> None:
        """Solve the MILP in which each integer stays between the best point's and the LP's.

        One that is not 0 at that point may go further, by `radius`.
        """
        form, columns = self.form, self.columns
        if (lp := Highs(form.relaxed())).solve(budget) is Status.OPTIMAL:
            own, relaxed = np.round(self.z[columns]), lp.solution()[columns]
            low = np.minimum(own, np.floor(relaxed + WHOLE)) - radius * (own != 0)
            high = np.maximum(own, np.ceil(relaxed - WHOLE)) + radius * (own != 0)
            low, high = np.maximum(low, form.lower[columns]), np.minimum(high, form.upper[columns])
            near = form.bounded(columns, low, high)
            self._solve_milp(near, budget, seed=seed, mip_rel_gap=0.0, **_QUICK)

    def _solve_milp(self, form: LinearModel, budget: Budget, **options: Any) -> Status:
        highs = Highs(form, mip_abs_gap=0.005, **options)
        if self.value > -np.inf:
            highs.start_from(np.arange(len(self.z)), self.z)
        status = highs.solve(budget)
        if highs.has_solution and highs.value > self.value + _GAIN:
            self.z, self.value, self.reduced_costs = highs.solution(), highs.value, None
            self._fix(self.columns, np.round(self.z[self.columns]))
        return status

    def trim(self, budget: Budget, rng: Random, *, only_ends: bool = False) -> None:
        """Try one unit more or fewer over each span of each fleet, while any such move gains.

        With `only_ends`, the spans are just the first and last periods of the others.
        """
        tried: set[tuple[int, int, float, float]] = set()
        while not budget.spent and self._solves(budget):
            before, reduced_costs = self.value, self.highs.reduced_costs()
            moves = [move for row in self.rows for move in self._moves(row)]
            moves = [move for move in moves if len(move[0]) == 1 or not only_ends]
            rng.shuffle(moves)
            for columns, old, sign in moves:
                new = old + sign
                key = (int(columns[0]), int(columns[-1]), float(old.sum()), sign)
                within = (self.form.lower[columns] <= new) & (new <= self.form.upper[columns])
                # The duals never understate a gain, so this loses no move that gains.
                promising = sign * reduced_costs[columns].sum() >= PARAMS.min_promise
                if key in tried or not (within.all() and promising):
                    continue
                if budget.spent or not np.array_equal(np.round(self.z[columns]), old):
                    continue
                tried.add(key)
                if self._try(columns, new, old, budget, _GAIN):
                    reduced_costs = self.highs.reduced_costs()
            if self.value <= before:
                return

    def resize(self, budget: Budget) -> None:
        """Try the next sizes, no size and other periods for each order, while any of it gains."""
        all_options, before = self.program.capacity_options.values(), -np.inf
        if any(options.timed for options in all_options):  # rounding up has ordered all too early
            value, z = self.value, self.z
            later = just_in_time(self.program, self.point)
            if not self.fix_at(later, budget) or self.value < value:
                self.value, self.z, self.reduced_costs = value, z, None
                self._fix(self.columns, np.round(z[self.columns]))
        while self.value > before and not budget.spent:
            before = self.value
            for options in all_options:
                while any(
                    self._reorder(options, order, budget, gain=_GAIN)
                    for order in neighbours(options, options.read(self.point))
                ):
                    pass

    def postpone(self, budget: Budget) -> None:
        """Drop or delay each order, as far as that loses nothing."""
        for options in self.program.capacity_options.values():
            order = options.read(self.point)
            if not (options.timed and order) or self._reorder(options, None, budget, gain=-_TIE):
                continue
            for period in range(order.period + 1, options.periods.stop):
                if not self._reorder(options, order._replace(period=period), budget, gain=-_TIE):
                    break

    def _reorder(
        self, options: CapacityOptions, order: Order | None, budget: Budget, gain: float
    ) -> bool:
        """Keep this order in place of the current one, if it gains more than `gain`."""
        new, old = options.values(order), np.round(self.point[options.steps])
        at = self.form.positions(options.steps)[new != old]
        new, old = new[new != old], old[new != old]
        if budget.spent or not len(at) or (at < 0).any():
            return False
        if (new < self.form.lower[at]).any() or (new > self.form.upper[at]).any():
            return False
        # The duals never understate a gain, so this loses no move that gains.
        if self.reduced_costs is not None and self.reduced_costs[at] @ (new - old) <= gain:
            return False
        return self._try(at, new, old, budget, gain)

    def _try(self, at: Indices, new: Vector, old: Vector, budget: Budget, gain: float) -> bool:
        self._fix(at, new)
        if kept := self._solves(budget) and self.highs.value > self.value + gain:
            self._accept()
        else:
            self._fix(at, old)
        return kept

    def _moves(self, row: Indices) -> Iterator[tuple[Indices, Vector, float]]:
        counts = np.round(self.z[row])
        edges = [0, *(np.flatnonzero(np.diff(counts)) + 1), len(row)]
        runs = pairwise(edges)
        spans = {span for a, b in runs for span in ((a, b), (a, a + 1), (b - 1, b))}
        # A minimum term, or the cost of bringing an item, may forbid all but a whole stay.
        for level in np.unique(counts[counts > 0]):
            spans |= set(
                map(tuple, np.flatnonzero(np.diff(np.r_[0, counts >= level, 0])).reshape(-1, 2))
            )
        for begin, end in sorted(spans):
            for sign in (-1.0, 1.0):
                yield row[begin:end], counts[begin:end], sign
