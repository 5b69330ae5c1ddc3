"""A fast estimate of the water's price, fitted as the search goes to the LPs that it has solved.

It knows only how much water each site's activities move in each period, while the crew works
and afterwards. Its terms are the shapes that water costs tend to follow: peaks, which size
fleets; the time between peaks, for which fleets stay; and how well the two flows coincide.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from shalewater.program.program import Program, Vector
from shalewater.program.quotas import quota_rows
from shalewater.solver.equipment.price import by_start

_MOST_BANDS = 26


class Estimate:
    def __init__(self, program: Program) -> None:
        roster, periods = program.roster, program.periods
        self.shape = (2, len(roster.sites), periods)
        self.slots = np.arange(len(roster.jobs)) * (periods + 1)
        self.cells, self.volumes = _footprints(program)
        band = np.arange(periods) * min(periods, _MOST_BANDS) // periods
        self.bands = np.eye(band[-1] + 1)[band]
        self.terms: list[Vector] = []
        self.prices: list[float] = []
        self.pairs: list[tuple[int, int]] = []
        self.weights = np.zeros(len(self._terms([0] * len(self.slots))))
        self.linear = np.zeros((len(self.slots), periods + 1))
        """The best estimate that is a plain sum over the starts."""
        self.error = self.curvature = np.inf
        """The usual error in the effect of one move: of the estimate, and of `linear`."""

    def _moved(self, starts: list[int]) -> Vector:
        slots = self.slots + np.minimum(starts, self.shape[2])
        size = 2 * self.shape[1] * self.shape[2]
        moved = np.bincount(self.cells[slots].ravel(), self.volumes[slots].ravel(), size)
        return np.asarray(moved.reshape(self.shape), float)

    def _terms(self, starts: list[int]) -> Vector:
        moved = self._moved(starts)
        overall = moved.sum(axis=1)
        met, all_met = moved.min(axis=0), overall.min(axis=0)
        unmet, all_unmet = moved - met, overall - all_met
        shared = moved * (all_unmet / np.maximum(overall, 1.0))[:, None]
        series = np.concatenate([moved, unmet, shared])
        rising = np.maximum.accumulate(series, axis=2)
        held = np.minimum(rising[..., ::-1], np.maximum.accumulate(series[..., ::-1], axis=2))
        return np.concatenate(
            [
                (overall @ self.bands).ravel(),
                series.sum(axis=2)[[0, 1, 3, 5]].ravel(),
                overall.sum(axis=1),
                rising[..., -1].sum(axis=1),
                held.sum(axis=(1, 2)),
                np.einsum("kst,kst->k", series, series),
                np.einsum("kt,jt->kj", overall, overall).ravel(),
                np.minimum(unmet[:, :, 1:], unmet[1, :, :-1]).sum(axis=(1, 2)),
                np.minimum(all_unmet[:, 1:], all_unmet[1, :-1]).sum(axis=1),
                all_unmet.max(axis=1),
                (met.sum(), all_met.sum()),
            ]
        )

    def __call__(self, starts: list[int]) -> float:
        return float(self.weights @ self._terms(starts))

    @property
    def doubt(self) -> float:
        """How far short of good a schedule may look and still deserve an LP."""
        return self.error * (0.7 + 150 / max(len(self.prices), 1))

    def learn(self, starts: list[int], price: float, beside: int | None) -> int:
        """Note a true price, next to an earlier one. Returns the number of this note."""
        self.terms.append(self._terms(starts))
        self.prices.append(price)
        note = len(self.prices) - 1
        if note:
            self.pairs.append((note, note - 1 if beside is None else beside))
        return note

    def fit(self) -> None:
        """Fit differences of price, which is all that a search needs, and the latest most."""
        if len(self.pairs) < 8:
            return
        terms, prices = np.array(self.terms), np.array(self.prices)
        near = np.array(self.pairs[-3000:])
        far = np.column_stack([near[:, 0], np.random.default_rng(0).permutation(near[:, 0])])
        new, old = np.concatenate([near, far]).T
        changes, effects = terms[new] - terms[old], prices[new] - prices[old]
        trust = np.repeat([1.0, 0.25], len(near)) * (0.3 + new / len(prices))
        # The terms by band and by site are many, so each needs more evidence to count.
        by_band, sites = 2 * self.bands.shape[1], self.shape[1]
        caution = np.full(len(self.weights), 0.3)
        caution[: by_band + 4 * sites] = 8.0
        self.weights, misses = _robust_ridge(changes, effects, trust, caution)
        self.error = 1.3 * float(np.mean(np.sort(abs(misses[: len(near)]))[: -len(near) // 10]))
        plain = np.r_[: by_band + 2 * sites, by_band + 4 * sites : by_band + 4 * sites + 2]
        slopes, misses = _robust_ridge(changes[:, plain], effects, trust, 3 * caution[plain])
        self.curvature = 1.3 * float(np.mean(np.sort(abs(misses[: len(near)]))[: -len(near) // 10]))
        by_time = slopes[:by_band].reshape(2, -1) @ self.bands.T
        by_site = slopes[by_band:-2].reshape(2, sites) + slopes[-2:, None]
        by_cell = (by_time[:, None, :] + by_site[:, :, None]).ravel()
        self.linear = (by_cell[self.cells] * self.volumes).sum(axis=1).reshape(self.linear.shape)


def _robust_ridge(
    terms: Vector, effects: Vector, trust: Vector, caution: Vector
) -> tuple[Vector, Vector]:
    """Weights, and what they miss. Outliers count little."""
    size = np.sqrt(np.mean(terms**2, axis=0))
    size = np.where(size > 1e-6, size, np.inf)
    terms, misses = terms / size, effects
    for _ in range(4):
        usual = 2 * np.median(abs(misses)) + 1e-6
        weighted = terms.T * (trust * usual / np.maximum(abs(misses), usual))
        weights = np.linalg.solve(weighted @ terms + np.diag(caution), weighted @ effects)
        misses = effects - terms @ weights
    return weights / size, misses


def _footprints(program: Program) -> tuple[np.ndarray, Vector]:
    """For each job and start, the cells (while or after, site, period) it moves water in."""
    roster, periods = program.roster, program.periods
    volumes = [label.unit == "m3" and label.period is not None for label in program.rules]
    rows = np.flatnonzero(np.array(volumes, bool) & ~program.crew_rows & ~quota_rows(program))
    entries = sparse.csr_array((program.rows[rows] @ by_start(program)).T)
    counts = np.diff(entries.indptr)
    slot = np.repeat(np.arange(len(counts)), counts)
    job, start = np.divmod(slot, periods + 1)
    period = np.array([program.rules[row].period for row in rows], int)[entries.indices]
    after = period >= start + np.array([each.duration for each in roster.jobs])[job]
    site = np.array([each.site for each in roster.jobs])[job]
    place = (slot, np.arange(len(slot)) - entries.indptr[slot])
    cells = np.zeros((len(counts), counts.max(initial=0)), np.intp)
    moved = np.zeros(cells.shape)
    cells[place] = (after * len(roster.sites) + site) * periods + np.clip(period, 1, periods) - 1
    moved[place] = abs(entries.data)
    return cells, moved
