"""Penalty successive linear programming (PSLP), which goes from any flows to a local optimum.

Rows on loads are penalised, and only an active set of them is in each LP. See Zhang, Kim and Lasdon
(1985), "An improved successive linear programming algorithm".
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from shalewater.program.data.arrays import Mask, Vector
from shalewater.solver.budget import Budget
from shalewater.solver.pooling.linearisation import DRY, Iterate, Linearisation, LpTerms


@dataclass(frozen=True)
class PenaltySlpParams:
    steps: int = 40
    """The most steps of one descent."""
    move_cost: float = 0.001
    """The first step's cost of moving a m³, as a share of the largest price of a m³."""
    move_cost_growth: float = 1.3
    most_move_cost: float = 0.1
    """That cost is multiplied by `move_cost_growth` at each step, up to this share."""
    radius: float = 0.5
    """The first trust region, as a share of the largest divided flow."""
    shrink: float = 0.8
    """The factor on the trust region at each step."""
    penalty_growth: float = 1.5
    """The factor on a row's penalty after a step that violates it."""
    paid_growth: float = 3.0
    """The factor if the LP itself chose to pay the penalty."""
    most_penalty: float = 1e5
    """The highest penalty, as a multiple of the unit penalty."""
    ordinary: float = 10.0
    """A penalty of up to this multiple has no effect on later descents."""
    learning: float = 0.3
    forgetting: float = 0.7
    """Later descents start with a penalty's new growth, and its old, raised to these powers."""
    memory: int = 30
    """The number of LPs for which a row stays in the active set after it last bound."""
    new_violations: float = 0.2
    """A step is repeated if it violates this many inactive rows for each active one."""
    tolerance: float = 1e-6
    """During the search, a row may be violated by this share of its terms."""
    strict_tolerance: float = 1e-9
    """The same for a plan, which must not use a tolerance to exceed a bound."""
    noise: float = 2e-7
    """The absolute tolerance in m³, which is added to both."""
    convergence: float = 1e-5
    """A descent has converged when a step changes the value by less than this share."""
    trial_steps: int = 3
    lookahead: float = 3.0
    """After `trial_steps`, stop if this many steps like the last would not reach the target."""


PARAMS = PenaltySlpParams()


class PenaltySlp:
    def __init__(self, lp: Linearisation) -> None:
        self.lp = lp
        self.first_move_cost = PARAMS.move_cost * lp.largest_price
        self.unit_penalties = lp.largest_price / lp.steepness
        """At these, a m³ of the worst water is charged the largest price of a m³."""
        self.learned = np.ones(len(lp.limit))
        """The factor on each row's first penalty, which earlier descents have set."""
        self.idle = np.full(len(lp.limit), PARAMS.memory)
        """For each row, the number of LPs since it last bound or was violated."""

    def violated(self, iterate: Iterate, *, strict: bool) -> Mask:
        tolerance = PARAMS.strict_tolerance if strict else PARAMS.tolerance
        terms = self.lp.sizes @ abs(iterate.z)
        return np.asarray(iterate.excess > PARAMS.noise + tolerance * terms)

    def penalties(self, scale: float) -> Vector:
        return np.asarray(scale * self.learned * self.unit_penalties)

    def step(
        self, at: Iterate, terms: LpTerms, penalties: Vector, budget: Budget
    ) -> tuple[Iterate, Mask] | None:
        """Return the optimum of one LP, and the rows whose penalties it paid."""
        lp = self.lp
        # A dry pool has no concentration, so its linearisation holds only for the shares guessed.
        dry = np.bincount(lp.blend, at.z[lp.volume] > DRY) == 0
        shut = lp.volume[dry[lp.blend] & (at.share == 0)]
        upper = terms.upper.copy()
        upper[shut] = terms.lower[shut]
        self.idle[at.excess > PARAMS.noise] = 0
        while not budget.spent:
            active = self.idle < PARAMS.memory
            found = lp.solve(at, replace(terms, upper=upper), penalties * active, budget)
            if found is None:
                break
            iterate, duals = found
            violated = iterate.excess > PARAMS.noise
            self.idle = np.where(violated | (duals > 0), 0, self.idle + 1)
            if (violated & ~active).sum() <= PARAMS.new_violations * active.sum():
                return iterate, violated & (duals >= 0.999 * penalties)
            at = replace(at, basis=iterate.basis)
        return None

    def run(
        self,
        iterate: Iterate,
        terms: LpTerms,
        scale: float,
        budget: Budget,
        target: float = -math.inf,
        *,
        strict: bool = False,
    ) -> Iterate | None:
        """Return the best feasible iterate, if any. Stop early if `target` is out of reach.

        The penalties start at `scale` times the usual. Low ones let it cross to other optima.
        """
        penalties, raised, best = self.penalties(scale), np.ones(len(self.idle)), None
        radius = PARAMS.radius * float(iterate.z[self.lp.moving].max()) or math.inf
        move_cost = self.first_move_cost
        most_move_cost = PARAMS.most_move_cost * self.lp.largest_price
        for number in range(PARAMS.steps):
            terms = replace(terms, move_cost=move_cost)
            found = self.step(iterate, replace(terms, radius=radius), penalties, budget)
            if found is None and not number:  # the start may be far outside the new limits
                found = self.step(iterate, terms, penalties, budget)
            if found is None:
                break
            before, (iterate, paid) = iterate, found
            gain = abs(iterate.value - before.value)
            violated = self.violated(iterate, strict=strict)
            if not violated.any():
                best = iterate if best is None or iterate.value > best.value else best
                if gain <= PARAMS.convergence * abs(iterate.value):
                    break
            if number >= PARAMS.trial_steps and iterate.value + PARAMS.lookahead * gain < target:
                break
            growth = np.select([paid, violated], [PARAMS.paid_growth, PARAMS.penalty_growth], 1.0)
            penalties = np.minimum(growth * penalties, PARAMS.most_penalty * self.unit_penalties)
            raised[paid] = penalties[paid] / self.unit_penalties[paid]
            move_cost = min(move_cost * PARAMS.move_cost_growth, most_move_cost)
            radius *= PARAMS.shrink
        factor = np.maximum(raised / PARAMS.ordinary, 1) ** PARAMS.learning
        self.learned = self.learned**PARAMS.forgetting * factor
        return best
