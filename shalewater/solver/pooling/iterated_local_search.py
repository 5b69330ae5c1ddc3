"""An iterated local search: upset a few pools, descend, and go on from there if it is as good."""

from __future__ import annotations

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
    strictness: tuple[float, float] = (0.5, 10.0)
    """The range of a descent's first fines, as times the usual."""
    strictest: float = 30.0
    """For a descent that is to stay where it is."""
    slack: float = 0.002
    """The mean share of its value that the search gives up in order to move on."""
    restart: int = 5
    """It starts afresh after so many kicks with no gain, for each pool."""
    patience: int = 60
    """And it ends after so many with no better plan."""
    whole_per_pool: int = 8
    """So many whole numbers count as one more pool."""
    progress: float = 1e-4
    """The share of the value that counts as a gain."""
    better: float = 1e-6
    """And the share for which a plan is worth offering."""
    least_use: float = 1e-3
    """Of something built, when its price is spread over what it carries."""


PARAMS = IlsParams()


class IteratedLocalSearch:
    def __init__(self, rounding: RoundAndRepair, pools: list[MixingPool]) -> None:
        self.rounding, self.channel = rounding, rounding.channel
        self.tangents = tangents = Linearisation(rounding.program)
        self.descent = PenaltySlp(tangents)
        self.rng = np.random.default_rng(self.channel.seed)
        self.kicks = Perturbations(tangents, pools, self.rng)
        self.size = len(pools) + len(tangents.whole) // PARAMS.whole_per_pool
        self.start = tangents.state_of(rounding.program.zero_point())
        """Where it starts afresh."""
        self.current: Iterate | None = None

    def start_from(self, x: Vector, budget: Budget) -> None:
        """Descend from a point whose blends need not be true, such as a relaxation's solution."""
        self.start = self.tangents.state_of(x)
        found = self._settled(self.start, self.tangents.terms, 1.0, budget, -math.inf)
        if found and (self.current is None or found.value > self.current.value):
            self.current = found
        self._offer(found, budget)

    def run(self, budget: Budget) -> None:
        channel = self.channel
        peak, stale, idle, known = -math.inf, 0, 0, -math.inf
        while idle < PARAMS.patience * self.size and not (budget.spent or channel.settled):
            idle, stale = idle + 1, stale + 1
            value, x = channel.best
            if x is not None and _gains(value, known, PARAMS.progress):
                idle, known = 0, value
                if self.current is None or _gains(value, self.current.value, PARAMS.progress):
                    self.current = self.tangents.state_of(x)
            if self.current is None or stale > PARAMS.restart * self.size:
                kick, aim, peak, stale = self.kicks.shaken(self.start), -math.inf, -math.inf, 0
            else:
                kick, value = self.kicks.any(self.current), self.current.value
                aim = value - self.rng.exponential(PARAMS.slack) * abs(value)
            found = self._after(kick, budget, aim)
            if found and found.value >= aim:
                self.current = found
                if _gains(found.value, peak, PARAMS.progress):
                    peak, stale = found.value, 0
                self._offer(found, budget)

    def _after(self, kick: Perturbation, budget: Budget, aim: float) -> Iterate | None:
        strictness = float(np.exp(self.rng.uniform(*np.log(PARAMS.strictness))))
        terms = replace(kick.terms, cost=kick.cost, upper=kick.upper, drag=self.descent.first_drag)
        upset = self.descent.step(kick.state, terms, self.descent.fines(strictness), budget)
        return upset and self._settled(upset[0], kick.terms, strictness, budget, aim)

    def _settled(
        self, state: Iterate, terms: LpTerms, strictness: float, budget: Budget, aim: float
    ) -> Iterate | None:
        """A local optimum with whole numbers: first as fractions, which are then rounded up."""
        found, whole = self.descent.run(state, terms, strictness, budget, aim), self.tangents.whole
        if found is None or not len(whole):
            return found
        # With each price spread over what it carries, what is barely used goes out of use.
        cost, upper = self.tangents.cost.copy(), self.tangents.upper.copy()
        upper[whole] = self._counts(found)
        cost[whole] *= np.maximum(upper[whole] / np.maximum(found.z[whole], PARAMS.least_use), 1)
        spread = LpTerms(cost, terms.lower, upper)
        found = self.descent.run(found, spread, PARAMS.strictest, budget) or found
        return self.descent.run(found, self._held(found), PARAMS.strictest, budget, aim)

    def _counts(self, state: Iterate) -> Vector:
        return np.ceil(state.z[self.tangents.whole] - WHOLE)

    def _held(self, state: Iterate) -> LpTerms:
        lower, upper = self.tangents.lower.copy(), self.tangents.upper.copy()
        lower[self.tangents.whole] = upper[self.tangents.whole] = self._counts(state)
        return LpTerms(self.tangents.cost, lower, upper)

    def _offer(self, state: Iterate | None, budget: Budget) -> None:
        if state is None or not _gains(state.value, self.channel.value, PARAMS.better):
            return
        if self.descent.broken(state, exact=True).any():
            held = self._held(state)
            state = self.descent.run(state, held, PARAMS.strictest, budget, exact=True) or state
        if not self.rounding.offer(x := self.tangents.point(state)):
            self.rounding.mend(x, budget)


def _gains(value: float, before: float, share: float) -> bool:
    return value - share * abs(value) > before
