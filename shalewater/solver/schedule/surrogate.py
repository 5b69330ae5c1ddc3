"""A fast estimate of the water's price, fitted as the search goes to the LPs that it has solved.

It knows only how much water each site's activities move in each period, while the crew works
and afterwards. `kernel/shapes.py` has its terms.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from shalewater.program.data.arrays import Vector
from shalewater.solver.schedule.kernel.arrays import Footprints, Whole
from shalewater.solver.schedule.kernel.features import FIELD_TERMS, SHAPES, SITE_TERMS

_OWN_TO_A_SITE = [0, SHAPES, 3 * SHAPES, 5 * SHAPES]
"""The sums whose weights may differ by site, as its distances do. The first two are linear."""


@dataclass(frozen=True)
class SurrogateParams:
    bands: int = 26
    """Periods share a weight in so many bands."""
    least_pairs: int = 8
    most_pairs: int = 3000
    far_trust: float = 0.25
    """In a pair of unrelated schedules, where a pair of neighbours has 1."""
    old_trust: float = 0.3
    """In the first price, where the latest has 1 more."""
    caution: float = 0.3
    """The ridge on a term that all sites share."""
    local_caution: float = 8.0
    """On one for a band or a site: they are many, so each needs more evidence to count."""
    linear_caution: float = 24.0
    reweightings: int = 4
    """Rounds in which outliers lose their weight."""
    usual_miss: float = 90
    """The percentile of the misses up to which they count towards an error."""


PARAMS = SurrogateParams()


class Features(NamedTuple):
    """The terms of one schedule."""

    by_site: Vector
    of_field: Vector


class Surrogate:
    def __init__(self, prints: Footprints, site: Whole, periods: int) -> None:
        sites = len(prints.near)
        band = np.arange(periods) * min(periods, PARAMS.bands) // periods
        self._bands = np.eye(band[-1] + 1)[band]
        slot = np.repeat(np.arange(len(prints.begins) - 1), np.diff(prints.begins))
        self._cells = sparse.csr_array(
            (
                prints.volume,
                (slot, (site[slot // (periods + 1)] * 2 + prints.after) * periods + prints.period),
            ),
            (len(prints.begins) - 1, sites * 2 * periods),
        )
        self._terms: list[Vector] = []
        self._prices: list[float] = []
        self._pairs: list[tuple[int, int]] = []
        self.site_weights = np.zeros((sites, SITE_TERMS))
        self.field_weights = np.zeros(FIELD_TERMS + 2 * periods)
        self.linear = np.zeros((len(site), periods + 1))
        """By job and start: the best estimate that is a plain sum."""
        self.error = self.curvature = np.inf
        """The usual error in the effect of one move: of the estimate, and of `linear`."""

    def __len__(self) -> int:
        """The prices that it has seen."""
        return len(self._prices)

    def learn(self, measure: Features, price: float, beside: int | None) -> int:
        """Note a true price, next to an earlier one. Returns the number of this note."""
        by_site, of_field = measure
        by_band = of_field[FIELD_TERMS:].reshape(2, -1) @ self._bands
        shared = [by_site.sum(axis=0), of_field[:FIELD_TERMS]]
        self._terms.append(np.concatenate([*shared, *by_band, *by_site.T[_OWN_TO_A_SITE]]))
        self._prices.append(price)
        if note := len(self) - 1:
            self._pairs.append((note, note - 1 if beside is None else beside))
        return note

    def fit(self) -> None:
        """Fit differences of price, which is all that a search needs, and the latest most."""
        if len(self._pairs) < PARAMS.least_pairs:
            return
        terms, prices = np.array(self._terms), np.array(self._prices)
        near = np.array(self._pairs[-PARAMS.most_pairs :])
        far = np.column_stack([near[:, 0], np.random.default_rng(0).permutation(near[:, 0])])
        new, old = np.concatenate([near, far]).T
        changes, effects = terms[new] - terms[old], prices[new] - prices[old]
        trust = np.repeat([1.0, PARAMS.far_trust], len(near))
        trust *= PARAMS.old_trust + new / len(prices)
        shared, sites = SITE_TERMS + FIELD_TERMS, len(self.site_weights)
        banded = shared + 2 * self._bands.shape[1]
        caution = np.where(np.arange(terms.shape[1]) < shared, PARAMS.caution, PARAMS.local_caution)

        weights, misses = _robust_ridge(changes, effects, trust, caution)
        self.error = _usual(misses[: len(near)])
        self.site_weights[:] = weights[:SITE_TERMS]
        self.site_weights[:, _OWN_TO_A_SITE] += weights[banded:].reshape(-1, sites).T
        self.field_weights[:] = np.r_[
            weights[SITE_TERMS:shared], *self._by_time(weights[shared:banded])
        ]

        plain = np.r_[_OWN_TO_A_SITE[:2], shared : banded + 2 * sites]
        caution = np.where(plain < shared, PARAMS.caution, PARAMS.linear_caution)
        slopes, misses = _robust_ridge(changes[:, plain], effects, trust, caution)
        self.curvature = _usual(misses[: len(near)])
        by_site = slopes[:2] + slopes[-2 * sites :].reshape(2, sites).T
        by_cell = by_site[:, :, None] + self._by_time(slopes[2 : -2 * sites])
        self.linear[:] = (self._cells @ by_cell.ravel()).reshape(self.linear.shape)

    def _by_time(self, by_band: Vector) -> Vector:
        return np.asarray(by_band.reshape(2, -1) @ self._bands.T)


def _usual(misses: Vector) -> float:
    sizes = abs(misses)
    return float(sizes[sizes <= np.percentile(sizes, PARAMS.usual_miss)].mean())


def _robust_ridge(
    terms: Vector, effects: Vector, trust: Vector, caution: Vector
) -> tuple[Vector, Vector]:
    """Weights, and what they miss. Outliers count little."""
    size = np.sqrt(np.mean(terms**2, axis=0))
    size = np.where(size > 1e-6, size, np.inf)
    terms, misses = terms / size, effects
    for _ in range(PARAMS.reweightings):
        usual = 2 * np.median(abs(misses)) + 1e-6
        weighted = terms.T * (trust * usual / np.maximum(abs(misses), usual))
        weights = np.linalg.solve(weighted @ terms + np.diag(caution), weighted @ effects)
        misses = effects - terms @ weights
    return weights / size, misses
