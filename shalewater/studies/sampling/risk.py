"""The statistics of plans over many futures."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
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
"""Fewer give no interval worth the name."""


class Gain(NamedTuple):
    estimate: float
    low: float
    high: float
    """The ends of its confidence interval, which are infinite if the futures can give none."""
    futures: int

    @property
    def bounded(self) -> bool:
        return math.isfinite(self.high)

    @property
    def rare(self) -> float:
        """Return the odds below which so many futures may well include no case of an event."""
        return float(1 - (1 - CONFIDENCE) ** (1 / self.futures))


def gain_over(
    ours: Sequence[Outcome], theirs: Sequence[Outcome], preference: MeanCvar
) -> Gain | None:
    """Return the gain over the equally likely futures in which both have a plan, if enough do."""
    pairs = np.array([(one.worth, other.worth) for one, other in zip(ours, theirs, strict=True)])
    pairs = pairs.reshape(-1, 2)[np.isfinite(pairs.reshape(-1, 2)).all(axis=1)]
    if (count := len(pairs)) < _LEAST_FUTURES:
        return None
    estimate, margin = _gain(pairs, preference), _margin(pairs, preference)
    return Gain(estimate, estimate - margin, estimate + margin, count)


def _evenly(preference: MeanCvar, count: int) -> MeanCvar:
    return replace(preference, odds=np.full(count, 1 / count).tolist())


def _gain(pairs: Vector, preference: MeanCvar) -> float:
    even = _evenly(preference, len(pairs))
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
    scale = np.linalg.norm(_evenly(preference, count).weights(gains))
    jackknife = [_gain(np.delete(pairs, at, axis=0), preference) for at in range(count)]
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
    """To have no plan is worse than any value. Then come the futures in which all have one."""
    shared = [
        all(each.value is not None for each in future)
        for future in zip(*plans.values(), strict=True)
    ]
    merits = {}
    for name, outcomes in plans.items():
        values = values_of(
            [each for each, kept in zip(outcomes, shared, strict=True) if kept] or outcomes
        )
        merits[name] = (len(values_of(outcomes)), round(measure(values), 2) if values else 0.0)
    return {
        name: 1 + sum(other > merit for other in merits.values()) for name, merit in merits.items()
    }
