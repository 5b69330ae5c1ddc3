"""A diving heuristic and a local search, which find integer fleets and sizes from an LP.

See Berthold (2006), "Primal heuristics for mixed integer programs".
"""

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
        """Round counts up and re-solve until all are integer. Return whether that is feasible."""
        lower, upper = self.form.lower.copy(), self.form.upper
        for turn in range(PARAMS.turns + 1):
            if not self._solves(budget):
                return False
            z = self.highs.solution()
            fractional = self.form.integer & (abs(z - np.round(z)) > WHOLE)
            if not fractional.any():
                self._accept()
                self._fix(self.columns, np.round(z[self.columns]))
                return self.form.missed(z) < _MISS
            if turn == PARAMS.turns - 1:  # a fraction can move from count to count: fix them all
                self._fix(self.columns, np.ceil(z[self.columns] - WHOLE))
                continue
            raised = fractional.copy()
            for row in self.rows if turn < PARAMS.peak_turns else ():
                highest = z[row][fractional[row]].max(initial=0)
                raised[row] &= z[row] > np.floor(PARAMS.peak * highest)
            lower[raised] = np.ceil(z[raised])
            self.highs.set_columns(self.columns, lower[self.columns], upper[self.columns])
        return False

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
        highs = Highs(self.form, seed=seed, mip_rel_gap=gap, mip_abs_gap=0.005, **_QUICK)
        if self.value > -np.inf:
            highs.start_from(np.arange(len(self.z)), self.z)
        highs.solve(budget)
        if not highs.has_solution or highs.value <= self.value + _GAIN:
            return False
        self.z, self.value, self.reduced_costs = highs.solution(), highs.value, None
        self._fix(self.columns, np.round(self.z[self.columns]))
        return True

    def trim(self, budget: Budget, rng: Random) -> None:
        """Try one unit more or fewer over each span of each fleet, while any such move gains."""
        tried: set[tuple[int, int, float, float]] = set()
        while not budget.spent and self._solves(budget):
            before, reduced_costs = self.value, self.highs.reduced_costs()
            moves = [move for row in self.rows for move in self._moves(row)]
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
        for begin, end in sorted(spans):
            for sign in (-1.0, 1.0):
                yield row[begin:end], counts[begin:end], sign
