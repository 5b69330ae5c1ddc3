"""Iterated local search for the pooling problem. It offers feasible plans to the channel.

Each iteration perturbs a few pools, descends by penalty SLP, and accepts the local optimum if it is
nearly as good. See Lourenço, Martin and Stützle (2003), "Iterated Local Search".
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from shalewater.program.data.arrays import Vector
from shalewater.solver.budget import Budget
from shalewater.solver.formulations.linear import WHOLE
from shalewater.solver.formulations.pools import MixingPool
from shalewater.solver.pooling.linearisation import Iterate, Linearisation, LpTerms
from shalewater.solver.pooling.penalty_slp import PenaltySlp
from shalewater.solver.pooling.perturbations import Perturbation, Perturbations
from shalewater.solver.subproblem.round_and_repair import RoundAndRepair


@dataclass(frozen=True)
class IlsParams:
    first_scales: tuple[float, float] = (0.5, 10.0)
    """The range of a descent's first penalties, as multiples of the usual ones."""
    highest_scale: float = 30.0
    """The multiple for a descent that should stay near its start."""
    slack: float = 0.002
    """The mean share of its value that the search gives up to accept another optimum."""
    restart: int = 5
    """The search restarts after this many iterations for each pool with no gain."""
    most_stalls: int = 60
    """It ends after this many iterations for each pool with no better incumbent."""
    whole_per_pool: int = 8
    """This many integer columns count as one more pool."""
    progress: float = 1e-4
    """The share of the value that counts as a gain."""
    better: float = 1e-6
    """The share of the value by which a plan must beat the incumbent to be offered."""
    least_use: float = 1e-3
    """The least fraction of a facility over which its fixed cost is spread."""


PARAMS = IlsParams()


class IteratedLocalSearch:
    def __init__(self, rounding: RoundAndRepair, pools: list[MixingPool]) -> None:
        self.rounding, self.channel = rounding, rounding.channel
        self.lp = lp = Linearisation(rounding.program)
        self.slp = PenaltySlp(lp)
        self.rng = np.random.default_rng(self.channel.seed)
        self.perturbations = Perturbations(lp, pools, self.rng)
        self.size = len(pools) + len(lp.whole) // PARAMS.whole_per_pool
        self.start = lp.iterate_at(rounding.program.zero_point())
        """The point from which the search restarts."""
        self.current: Iterate | None = None

    def start_from(self, x: Vector, budget: Budget) -> None:
        """Descend from a point that need not be feasible, such as a relaxation's solution."""
        self.start = self.lp.iterate_at(x)
        found = self._descend(self.start, self.lp.terms, 1.0, budget, -math.inf)
        if found and (self.current is None or found.value > self.current.value):
            self.current = found
        self._offer(found, budget)

    def run(self, budget: Budget) -> None:
        channel = self.channel
        peak, stale, idle, known = -math.inf, 0, 0, -math.inf
        while idle < PARAMS.most_stalls * self.size and not (budget.spent or channel.gap_closed):
            idle, stale = idle + 1, stale + 1
            value, x = channel.best
            if x is not None and _improves(value, known, PARAMS.progress):
                idle, known = 0, value
                if self.current is None or _improves(value, self.current.value, PARAMS.progress):
                    self.current = self.lp.iterate_at(x)
            if self.current is None or stale > PARAMS.restart * self.size:
                change = self.perturbations.price_noise(self.start)
                target, peak, stale = -math.inf, -math.inf, 0
            else:
                change, value = self.perturbations.random(self.current), self.current.value
                target = value - self.rng.exponential(PARAMS.slack) * abs(value)
            found = self._descend_after(change, budget, target)
            if found and found.value >= target:
                self.current = found
                if _improves(found.value, peak, PARAMS.progress):
                    peak, stale = found.value, 0
                self._offer(found, budget)

    def _descend_after(self, change: Perturbation, budget: Budget, target: float) -> Iterate | None:
        scale = float(np.exp(self.rng.uniform(*np.log(PARAMS.first_scales))))
        move_cost = self.slp.first_move_cost
        terms = replace(change.terms, cost=change.cost, upper=change.upper, move_cost=move_cost)
        first = self.slp.step(change.iterate, terms, self.slp.penalties(scale), budget)
        return first and self._descend(first[0], change.terms, scale, budget, target)

    def _descend(
        self, iterate: Iterate, terms: LpTerms, scale: float, budget: Budget, target: float
    ) -> Iterate | None:
        """Return a local optimum. Integers are relaxed at first, and then rounded up."""
        found, whole = self.slp.run(iterate, terms, scale, budget, target), self.lp.whole
        if found is None or not len(whole):
            return found
        # Slope scaling: with each fixed cost spread over its flow, what is barely used closes.
        cost, upper = self.lp.cost.copy(), self.lp.upper.copy()
        upper[whole] = self._counts(found)
        cost[whole] *= np.maximum(upper[whole] / np.maximum(found.z[whole], PARAMS.least_use), 1)
        spread = LpTerms(cost, terms.lower, upper)
        found = self.slp.run(found, spread, PARAMS.highest_scale, budget) or found
        fixed = self._with_fixed_integers(found)
        return self.slp.run(found, fixed, PARAMS.highest_scale, budget, target)

    def _counts(self, iterate: Iterate) -> Vector:
        return np.ceil(iterate.z[self.lp.whole] - WHOLE)

    def _with_fixed_integers(self, iterate: Iterate) -> LpTerms:
        lower, upper = self.lp.lower.copy(), self.lp.upper.copy()
        lower[self.lp.whole] = upper[self.lp.whole] = self._counts(iterate)
        return LpTerms(self.lp.cost, lower, upper)

    def _offer(self, iterate: Iterate | None, budget: Budget) -> None:
        if iterate is None or not _improves(iterate.value, self.channel.value, PARAMS.better):
            return
        if self.slp.violated(iterate, strict=True).any():
            fixed = self._with_fixed_integers(iterate)
            refined = self.slp.run(iterate, fixed, PARAMS.highest_scale, budget, strict=True)
            iterate = refined or iterate
        if not self.rounding.offer(x := self.lp.point(iterate)):
            self.rounding.repair(x, budget)


def _improves(value: float, before: float, share: float) -> bool:
    return value - share * abs(value) > before
