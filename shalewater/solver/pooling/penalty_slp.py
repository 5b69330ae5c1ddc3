"""From any flows to a local optimum: successive tangents, with fines for the rules on loads."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from shalewater.program.data.arrays import Mask, Vector
from shalewater.solver.budget import Budget
from shalewater.solver.pooling.linearisation import DRY, Iterate, Linearisation, LpTerms


@dataclass(frozen=True)
class PenaltySlpParams:
    steps: int = 40
    drag: float = 0.001
    """At the first step, as a share of the dearest m³."""
    drag_growth: float = 1.3
    most_drag: float = 0.1
    radius: float = 0.5
    """At the first step, as a share of the largest divided flow."""
    shrink: float = 0.8
    fine_growth: float = 1.5
    """For a step that breaks the rule."""
    paid_growth: float = 3.0
    """For one that chose to."""
    most_fine: float = 1e5
    """Times the unit fine."""
    ordinary: float = 10.0
    """Times the unit fine: a rule that needs no more teaches nothing."""
    learning: float = 0.3
    """The power of a fine's growth that later descents start with."""
    forgetting: float = 0.7
    memory: int = 30
    """The LPs for which a rule stays watched after it last bound."""
    surprises: float = 0.2
    """A step is taken again if it breaks so many unwatched rules for each watched one."""
    met: float = 1e-6
    """Of its terms: a rule that is missed by no more holds, as far as the search goes."""
    exact: float = 1e-9
    """The same for a plan, which must not gain by a tolerance what a bound denies it."""
    noise: float = 2e-7
    """In m³: what an LP may leave of either."""
    still: float = 1e-5
    """The share of the value below which a step's gain is none."""
    trial_steps: int = 3
    hope: float = 3.0
    """After those, it gives up if so many steps like the last would not bring it to its aim."""


PARAMS = PenaltySlpParams()


class PenaltySlp:
    def __init__(self, tangents: Linearisation) -> None:
        self.tangents = tangents
        self.first_drag = PARAMS.drag * tangents.dearest
        self.unit_fines = tangents.dearest / tangents.steepness
        """At these, a m³ of the worst water is fined what the dearest m³ costs or earns."""
        self.learned = np.ones(len(tangents.limit))
        """By how many times each rule's fine has had to be more."""
        self.idle = np.full(len(tangents.limit), PARAMS.memory)
        """For each rule, the LPs since it last bound or was broken."""

    def broken(self, state: Iterate, *, exact: bool) -> Mask:
        tolerance = PARAMS.exact if exact else PARAMS.met
        terms = self.tangents.sizes @ abs(state.z)
        return np.asarray(state.excess > PARAMS.noise + tolerance * terms)

    def fines(self, strictness: float) -> Vector:
        return np.asarray(strictness * self.learned * self.unit_fines)

    def step(
        self, at: Iterate, terms: LpTerms, fines: Vector, budget: Budget
    ) -> tuple[Iterate, Mask] | None:
        """The best point on one tangent, and the rules whose fines it chose to pay."""
        tangents = self.tangents
        # A dry pool has no concentration, so its tangent is sound only for the shares guessed.
        dry = np.bincount(tangents.blend, at.z[tangents.volume] > DRY) == 0
        shut = tangents.volume[dry[tangents.blend] & (at.share == 0)]
        upper = terms.upper.copy()
        upper[shut] = terms.lower[shut]
        self.idle[at.excess > PARAMS.noise] = 0
        while not budget.spent:
            watched = self.idle < PARAMS.memory
            found = tangents.solve(at, replace(terms, upper=upper), fines * watched, budget)
            if found is None:
                break
            state, prices = found
            broken = state.excess > PARAMS.noise
            self.idle = np.where(broken | (prices > 0), 0, self.idle + 1)
            if (broken & ~watched).sum() <= PARAMS.surprises * watched.sum():
                return state, broken & (prices >= 0.999 * fines)
            at = replace(at, basis=state.basis)
        return None

    def run(
        self,
        state: Iterate,
        terms: LpTerms,
        strictness: float,
        budget: Budget,
        aim: float = -math.inf,
        *,
        exact: bool = False,
    ) -> Iterate | None:
        """A state that breaks no rule, unless none worth `aim` is in sight.

        The fines start at `strictness` times the usual. Low ones let it cross to other optima.
        """
        fines, raised, best = self.fines(strictness), np.ones(len(self.idle)), None
        radius = PARAMS.radius * float(state.z[self.tangents.moving].max()) or math.inf
        drag = self.first_drag
        for number in range(PARAMS.steps):
            found = self.step(state, replace(terms, drag=drag, radius=radius), fines, budget)
            if found is None and not number:  # the start may be far outside the new limits
                found = self.step(state, replace(terms, drag=drag), fines, budget)
            if found is None:
                break
            before, (state, paid) = state, found
            gain = abs(state.value - before.value)
            broken = self.broken(state, exact=exact)
            if not broken.any():
                best = state if best is None or state.value > best.value else best
                if gain <= PARAMS.still * abs(state.value):
                    break
            if number >= PARAMS.trial_steps and state.value + PARAMS.hope * gain < aim:
                break
            growth = np.where(paid, PARAMS.paid_growth, np.where(broken, PARAMS.fine_growth, 1.0))
            fines = np.minimum(growth * fines, PARAMS.most_fine * self.unit_fines)
            raised[paid] = fines[paid] / self.unit_fines[paid]
            drag = min(drag * PARAMS.drag_growth, PARAMS.most_drag * self.tangents.dearest)
            radius *= PARAMS.shrink
        lesson = np.maximum(raised / PARAMS.ordinary, 1) ** PARAMS.learning
        self.learned = self.learned**PARAMS.forgetting * lesson
        return best
