"""A regression surrogate of the water subproblem's value, fitted to the LPs solved so far.

It takes the features of a schedule (`kernel/features.py`) and predicts how a move changes the LP's
value. The fit is a ridge regression with Huber's weights, by iteratively reweighted least squares.
See Hoerl and Kennard (1970), "Ridge regression: biased estimation for nonorthogonal problems".
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from shalewater.program.data.arrays import Vector
from shalewater.solver.formulations.linear import matrix
from shalewater.solver.schedule.kernel.arrays import Ints, WaterProfiles
from shalewater.solver.schedule.kernel.features import FIELD_FEATURES, SITE_FEATURES, STATISTICS

_PER_SITE = [0, STATISTICS, 3 * STATISTICS, 5 * STATISTICS]
"""The sums whose weights may differ by site, as its distances do. The first two are linear."""


@dataclass(frozen=True)
class SurrogateParams:
    bands: int = 26  # the periods are grouped in this many bands, each with one weight
    min_pairs: int = 8  # of samples, before there is a fit
    max_pairs: int = 3000
    far_weight: float = 0.25  # of a pair of unrelated schedules; a pair of neighbours has 1
    age_offset: float = 0.3  # the weight of the oldest sample; the latest has 1 more
    ridge: float = 0.3  # on a feature that all sites share
    local_ridge: float = 8.0  # on one for a band or a site; they are many, so need more evidence
    linear_ridge: float = 24.0  # the same, in the linear surrogate
    reweightings: int = 4  # the rounds in which outliers lose their weight
    error_percentile: float = 90  # larger residuals do not count in the typical error


PARAMS = SurrogateParams()


class Features(NamedTuple):
    """The features of one schedule."""

    by_site: Vector
    of_field: Vector


class Surrogate:
    """The samples and the fitted weights. The kernel shares the weights' arrays."""

    def __init__(self, profiles: WaterProfiles, site: Ints, periods: int) -> None:
        sites = len(profiles.neighbours)
        band = np.arange(periods) * min(periods, PARAMS.bands) // periods
        self._bands = np.eye(band[-1] + 1)[band]
        slots = len(profiles.indptr) - 1
        slot = np.repeat(np.arange(slots), np.diff(profiles.indptr))
        cell = (site[slot // (periods + 1)] * 2 + profiles.kind) * periods + profiles.period
        self._cells = matrix(profiles.volume, slot, cell, (slots, sites * 2 * periods))
        self._features: list[Vector] = []
        self._values: list[float] = []
        self._pairs: list[tuple[int, int]] = []
        self._weights: Vector | None = None
        self.site_weights = np.zeros((sites, SITE_FEATURES))
        self.field_weights = np.zeros(FIELD_FEATURES + 2 * periods)
        self.linear = np.zeros((len(site), periods + 1))
        """By job and start, a linear surrogate that screens moves before the full one is used."""
        self.error = self.linear_error = np.inf
        """The typical errors of the two surrogates in the effect of one move."""

    def __len__(self) -> int:
        """Return the number of samples."""
        return len(self._values)

    def add(self, sample: Features, value: float, neighbour: int | None) -> int:
        """Add a sample, paired with the earlier sample `neighbour`, and return its number."""
        by_site, of_field = sample
        by_band = of_field[FIELD_FEATURES:].reshape(2, -1) @ self._bands
        shared = [by_site.sum(axis=0), of_field[:FIELD_FEATURES]]
        self._features.append(np.concatenate([*shared, *by_band, *by_site.T[_PER_SITE]]))
        self._values.append(value)
        if number := len(self) - 1:
            self._pairs.append((number, number - 1 if neighbour is None else neighbour))
        return number

    def residual(self, sample: int | None) -> float:
        """Return what must be added to the prediction for a sample, to get its true value."""
        if sample is None or self._weights is None:
            return 0.0
        return self._values[sample] - float(self._features[sample] @ self._weights)

    def fit(self) -> None:
        """Fit the differences in value between pairs, since a search needs only differences."""
        if len(self._pairs) < PARAMS.min_pairs:
            return
        features, values = np.array(self._features), np.array(self._values)
        near = np.array(self._pairs[-PARAMS.max_pairs :])
        far = np.column_stack([near[:, 0], np.random.default_rng(0).permutation(near[:, 0])])
        new, old = np.concatenate([near, far]).T
        changes, effects = features[new] - features[old], values[new] - values[old]
        importance = np.repeat([1.0, PARAMS.far_weight], len(near))
        importance *= PARAMS.age_offset + new / len(values)
        shared, sites = SITE_FEATURES + FIELD_FEATURES, len(self.site_weights)
        banded = shared + 2 * self._bands.shape[1]
        ridge = np.where(np.arange(features.shape[1]) < shared, PARAMS.ridge, PARAMS.local_ridge)

        weights, residuals = _robust_ridge(changes, effects, importance, ridge)
        self._weights, self.error = weights, _typical_error(residuals[: len(near)])
        self.site_weights[:] = weights[:SITE_FEATURES]
        self.site_weights[:, _PER_SITE] += weights[banded:].reshape(-1, sites).T
        by_time = self._by_time(weights[shared:banded])
        self.field_weights[:] = np.r_[weights[SITE_FEATURES:shared], *by_time]

        linear = np.r_[_PER_SITE[:2], shared : banded + 2 * sites]
        ridge = np.where(linear < shared, PARAMS.ridge, PARAMS.linear_ridge)
        slopes, residuals = _robust_ridge(changes[:, linear], effects, importance, ridge)
        self.linear_error = _typical_error(residuals[: len(near)])
        by_site = slopes[:2] + slopes[-2 * sites :].reshape(2, sites).T
        by_cell = by_site[:, :, None] + self._by_time(slopes[2 : -2 * sites])
        self.linear[:] = (self._cells @ by_cell.ravel()).reshape(self.linear.shape)

    def _by_time(self, by_band: Vector) -> Vector:
        return np.asarray(by_band.reshape(2, -1) @ self._bands.T)


def _typical_error(residuals: Vector) -> float:
    sizes = abs(residuals)
    return float(sizes[sizes <= np.percentile(sizes, PARAMS.error_percentile)].mean())


def _robust_ridge(
    features: Vector, effects: Vector, importance: Vector, ridge: Vector
) -> tuple[Vector, Vector]:
    """Return the coefficients and the residuals of a fit in which outliers count little."""
    size = np.sqrt(np.mean(features**2, axis=0))
    size = np.where(size > 1e-6, size, np.inf)
    features, residuals = features / size, effects
    for _ in range(PARAMS.reweightings):
        cutoff = 2 * np.median(abs(residuals)) + 1e-6
        weighted = features.T * (importance * cutoff / np.maximum(abs(residuals), cutoff))
        weights = np.linalg.solve(weighted @ features + np.diag(ridge), weighted @ effects)
        residuals = effects - features @ weights
    return weights / size, residuals
