"""Statistics of plans over many futures: percentiles, ranks, and the out-of-sample VSS."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import compress
from statistics import fmean
from typing import NamedTuple

import numpy as np

from shalewater.program.data.arrays import Vector
from shalewater.program.data.mean_cvar import MeanCvar
from shalewater.studies.engine.run import Outcome

ByPlan = dict[str, Sequence[Outcome]]

CONFIDENCE = 0.95
_UNSEEN_SKEWNESS = 3.0
"""Added to the sample's skewness, since a few futures mostly miss the far end of a long tail."""
_SAME_USD = 0.01
_LEAST_FUTURES = 5
"""Fewer futures give no useful interval."""


class VssEstimate(NamedTuple):
    """The value of the stochastic solution (VSS), with a confidence interval."""

    estimate: float
    low: float
    high: float
    """`low` and `high` are infinite if the futures give no interval."""
    futures: int

    @property
    def bounded(self) -> bool:
        return math.isfinite(self.high)

    @property
    def unseen_odds(self) -> float:
        """Return the odds below which so many futures may well include no case of an event."""
        return float(1 - (1 - CONFIDENCE) ** (1 / self.futures))


def estimate_vss(
    ours: Sequence[Outcome], theirs: Sequence[Outcome], preference: MeanCvar
) -> VssEstimate | None:
    """Estimate the gain of `ours` on equally likely futures, if both have a plan in enough."""
    pairs = np.array([(one.score, other.score) for one, other in zip(ours, theirs, strict=True)])
    pairs = pairs.reshape(-1, 2)[np.isfinite(pairs.reshape(-1, 2)).all(axis=1)]
    if (count := len(pairs)) < _LEAST_FUTURES:
        return None
    estimate, margin = _vss(pairs, preference), _margin(pairs, preference)
    return VssEstimate(estimate, estimate - margin, estimate + margin, count)


def _equally_likely(preference: MeanCvar, count: int) -> MeanCvar:
    return replace(preference, odds=np.full(count, 1 / count).tolist())


def _vss(pairs: Vector, preference: MeanCvar) -> float:
    even = _equally_likely(preference, len(pairs))
    return even.of(pairs[:, 0]) - even.of(pairs[:, 1])


def _margin(pairs: Vector, preference: MeanCvar) -> float:
    """Return half the width of Student's t interval, widened on both sides for skewed gains.

    The widening is the first term of the Cornish-Fisher expansion of the t statistic.
    """
    from scipy.special import stdtrit  # slow to import

    count, gains = len(pairs), pairs[:, 0] - pairs[:, 1]
    tail_unseen = preference.risk > 0 and round(count * preference.tail, 9) < 1
    if tail_unseen or np.ptp(gains) <= _SAME_USD:
        return math.inf
    # For the mean this is 1 / sqrt(count). A tail rests on fewer futures, so it is then larger.
    scale = np.linalg.norm(_equally_likely(preference, count).weights(gains))
    jackknife = [_vss(np.delete(pairs, at, axis=0), preference) for at in range(count)]
    error = max(np.std(jackknife) * math.sqrt(count - 1), gains.std(ddof=1) * scale)
    skewness = abs(np.mean((gains - gains.mean()) ** 3)) / gains.std() ** 3 + _UNSEEN_SKEWNESS
    t = stdtrit(count - 1, (1 + CONFIDENCE) / 2)
    return float(error * (t + skewness * scale * (2 * t**2 + 1) / 6))


def values_of(outcomes: Sequence[Outcome]) -> list[float]:
    return sorted(each.value for each in outcomes if each.value is not None)


def worst_tenth(values: Sequence[float]) -> float:
    return fmean(sorted(values)[: math.ceil(len(values) / 10)])


def statistics_of(outcomes: Sequence[Outcome]) -> list[float | None]:
    """Return the 10th, 50th and 90th percentiles, the mean, and the mean of the worst tenth."""
    if not (values := values_of(outcomes)):
        return [None] * 5
    return [*np.percentile(values, [10, 50, 90]).tolist(), fmean(values), worst_tenth(values)]


def ranks_by(plans: ByPlan, measure: Callable[[Sequence[float]], float]) -> dict[str, int]:
    """Rank plans by how many futures they serve, and then by `measure` on those that all serve."""
    futures = zip(*plans.values(), strict=True)
    shared = [all(each.value is not None for each in future) for future in futures]
    scores = {}
    for name, outcomes in plans.items():
        values = values_of(list(compress(outcomes, shared)) or outcomes)
        scores[name] = (len(values_of(outcomes)), round(measure(values), 2) if values else 0.0)
    return {name: 1 + sum(each > own for each in scores.values()) for name, own in scores.items()}
