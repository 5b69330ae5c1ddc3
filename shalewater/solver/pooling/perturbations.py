"""Ways to upset a local optimum, so that the next descent ends somewhere else."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from shalewater.program.data.arrays import Indices, Vector
from shalewater.solver.formulations.linear import WHOLE
from shalewater.solver.formulations.pools import MixingPool
from shalewater.solver.pooling.linearisation import DRY, Iterate, Linearisation, LpTerms


@dataclass(frozen=True)
class PerturbationParams:
    most: int = 3
    """The pools, flows or whole numbers that one kick picks."""
    lure: float = 3.0
    """What a m³ gains by an outlet that is to be tried, in dearest m³."""
    noise: float = 0.3
    """The widest spread of a shift in all prices, likewise."""
    dearer: float = 8.0
    """What is not built may cost this many times its price, as a fraction of it is paid in full."""
    closing: float = 0.4
    """The share of kicks that also take away something built."""


STRENGTHS = PerturbationParams()


@dataclass
class Perturbation:
    """The first LP is at `state`, with `cost` and `upper`. The descent after it has `terms`."""

    state: Iterate
    cost: Vector
    upper: Vector
    terms: LpTerms


class Perturbations:
    def __init__(
        self, tangents: Linearisation, pools: list[MixingPool], rng: np.random.Generator
    ) -> None:
        self.tangents, self.rng = tangents, rng
        self.parts = [np.searchsorted(tangents.parts, pool.parts) for pool in pools]
        self.outlets = [tangents.positions(pool.outlets) for pool in pools]

    def any(self, state: Iterate) -> Perturbation:
        ways = (self._redirect, self._empty, self._lure, self._shut, self._shake, self._shake)
        ways[self.rng.integers(len(ways))](kick := self._begun(state))
        return kick

    def shaken(self, state: Iterate) -> Perturbation:
        self._shake(kick := self._begun(state))
        return kick

    def _begun(self, state: Iterate) -> Perturbation:
        """Every kick offers each dry pool a new outlet, and prices what may be built anew."""
        tangents, rng, whole = self.tangents, self.rng, self.tangents.whole
        cost, upper = tangents.cost.copy(), tangents.upper.copy()
        built = state.z[whole] > tangents.lower[whole] + WHOLE
        draws = rng.random(len(whole))
        cost[whole] *= np.where(built, draws, STRENGTHS.dearer**draws)
        if rng.random() < STRENGTHS.closing:
            closed = self._some(whole[built])
            upper[closed] = np.ceil(state.z[closed] - WHOLE) - 1
        kick = Perturbation(state, cost.copy(), upper.copy(), LpTerms(cost, tangents.lower, upper))
        for pool, outlets in enumerate(self.outlets):
            if state.z[outlets].max() <= DRY:
                self._aim(kick, pool)
        return kick

    def _some(self, among: Indices) -> Indices:
        count = min(int(self.rng.integers(STRENGTHS.most)) + 1, len(among))
        return self.rng.choice(among, count, replace=False)

    def _some_pools(self) -> Indices:
        return self._some(np.arange(len(self.outlets)))

    def _aim(self, kick: Perturbation, pool: int) -> None:
        """Send a pool to one outlet. Its tangent is then exact, whatever it is fed."""
        outlets, share = self.outlets[pool], kick.state.share.copy()
        share[self.parts[pool]] = chosen = outlets == self.rng.choice(outlets)
        kick.upper[outlets[~chosen]] = self.tangents.lower[outlets[~chosen]]
        kick.state = replace(kick.state, share=share)

    def _redirect(self, kick: Perturbation) -> None:
        for pool in self._some_pools():
            self._aim(kick, pool)

    def _empty(self, kick: Perturbation) -> None:
        for pool in self._some_pools():
            self._aim(kick, pool)
            kick.upper[self.outlets[pool]] = self.tangents.lower[self.outlets[pool]]

    def _lure(self, kick: Perturbation) -> None:
        for pool in self._some_pools():
            kick.cost[self.rng.choice(self.outlets[pool])] += STRENGTHS.lure * self.tangents.dearest

    def _shut(self, kick: Perturbation) -> None:
        flows = self.tangents.flows
        shut = self._some(flows[kick.state.z[flows] > DRY])
        kick.upper[shut] = self.tangents.lower[shut]

    def _shake(self, kick: Perturbation) -> None:
        flows = self.tangents.flows
        spread = STRENGTHS.noise * self.rng.random() * self.tangents.dearest
        kick.cost[flows] += self.rng.normal(0, spread, len(flows))
