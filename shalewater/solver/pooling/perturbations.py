"""The perturbations of the iterated local search, which move it away from a local optimum."""

from dataclasses import dataclass, replace

import numpy as np

from shalewater.program.data.arrays import Indices, Vector
from shalewater.solver.formulations.linear import WHOLE
from shalewater.solver.formulations.pools import MixingPool
from shalewater.solver.pooling.linearisation import DRY, Iterate, Linearisation, LpTerms


@dataclass(frozen=True)
class PerturbationParams:
    most: int = 3
    """The most pools, flows or integer columns that one perturbation picks."""
    reward: float = 3.0
    """The reward for a m³ at an outlet that is to be tried, in largest prices of a m³."""
    noise: float = 0.3
    """The largest standard deviation of the noise on all prices, in the same unit."""
    dearer: float = 8.0
    """The largest factor on the cost of what is not built, since a fraction pays in full."""
    closing: float = 0.4
    """The share of perturbations that also close something that is built."""


PARAMS = PerturbationParams()


@dataclass
class Perturbation:
    """The first LP is at `iterate`, with `cost` and `upper`. The descent after it has `terms`."""

    iterate: Iterate
    cost: Vector
    upper: Vector
    terms: LpTerms


class Perturbations:
    def __init__(
        self, lp: Linearisation, pools: list[MixingPool], rng: np.random.Generator
    ) -> None:
        self.lp, self.rng = lp, rng
        self.parts = [np.searchsorted(lp.parts, pool.parts) for pool in pools]
        self.outlets = [lp.positions(pool.outlets) for pool in pools]

    def random(self, iterate: Iterate) -> Perturbation:
        noise = self._add_noise
        moves = (self._redirect, self._empty, self._reward, self._shut, noise, noise)
        moves[self.rng.integers(len(moves))](change := self._begin(iterate))
        return change

    def price_noise(self, iterate: Iterate) -> Perturbation:
        self._add_noise(change := self._begin(iterate))
        return change

    def _begin(self, iterate: Iterate) -> Perturbation:
        """Draw new costs for what may be built, and give each dry pool a new outlet."""
        lp, rng, whole = self.lp, self.rng, self.lp.whole
        cost, upper = lp.cost.copy(), lp.upper.copy()
        built = iterate.z[whole] > lp.lower[whole] + WHOLE
        draws = rng.random(len(whole))
        cost[whole] *= np.where(built, draws, PARAMS.dearer**draws)
        if rng.random() < PARAMS.closing:
            closed = self._sample(whole[built])
            upper[closed] = np.ceil(iterate.z[closed] - WHOLE) - 1
        change = Perturbation(iterate, cost.copy(), upper.copy(), LpTerms(cost, lp.lower, upper))
        for pool, outlets in enumerate(self.outlets):
            if iterate.z[outlets].max() <= DRY:
                self._send_to_one_outlet(change, pool)
        return change

    def _sample(self, among: Indices) -> Indices:
        count = min(int(self.rng.integers(PARAMS.most)) + 1, len(among))
        return self.rng.choice(among, count, replace=False)

    def _sample_pools(self) -> Indices:
        return self._sample(np.arange(len(self.outlets)))

    def _send_to_one_outlet(self, change: Perturbation, pool: int) -> None:
        """Shut a pool's other outlets. Its linearisation is then exact, whatever it is fed."""
        outlets, share = self.outlets[pool], change.iterate.share.copy()
        share[self.parts[pool]] = chosen = outlets == self.rng.choice(outlets)
        change.upper[outlets[~chosen]] = self.lp.lower[outlets[~chosen]]
        change.iterate = replace(change.iterate, share=share)

    def _redirect(self, change: Perturbation) -> None:
        for pool in self._sample_pools():
            self._send_to_one_outlet(change, pool)

    def _empty(self, change: Perturbation) -> None:
        for pool in self._sample_pools():
            self._send_to_one_outlet(change, pool)
            change.upper[self.outlets[pool]] = self.lp.lower[self.outlets[pool]]

    def _reward(self, change: Perturbation) -> None:
        for pool in self._sample_pools():
            outlet = self.rng.choice(self.outlets[pool])
            change.cost[outlet] += PARAMS.reward * self.lp.largest_price

    def _shut(self, change: Perturbation) -> None:
        flows = self.lp.flows
        shut = self._sample(flows[change.iterate.z[flows] > DRY])
        change.upper[shut] = self.lp.lower[shut]

    def _add_noise(self, change: Perturbation) -> None:
        flows = self.lp.flows
        spread = PARAMS.noise * self.rng.random() * self.lp.largest_price
        change.cost[flows] += self.rng.normal(0, spread, len(flows))
