"""The statistics of plans over many futures."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

import numpy as np

from shalewater.program.preference import Preference
from shalewater.studies.run import Outcome

ByPlan = dict[str, Sequence[Outcome]]

CONFIDENCE = 0.95
_RESAMPLES = 2000
_LEAST_FUTURES = 5
"""Fewer give no interval worth the name."""


class Gain(NamedTuple):
    estimate: float
    low: float
    high: float
    futures: int


def gain_over(
    ours: Sequence[Outcome], theirs: Sequence[Outcome], preference: Preference
) -> Gain | None:
    """Over equally likely futures in which both have a plan, by resampling those futures."""
    pairs = np.array([(one.worth, other.worth) for one, other in zip(ours, theirs, strict=True)])
    pairs = pairs.reshape(-1, 2)[np.isfinite(pairs.reshape(-1, 2)).all(axis=1)]
    if (count := len(pairs)) < _LEAST_FUTURES:
        return None
    even = replace(preference, odds=[1 / count] * count)
    samples = [pairs, *np.random.default_rng(0).choice(pairs, (_RESAMPLES, count))]
    estimate, *gains = (even.of(each[:, 0]) - even.of(each[:, 1]) for each in samples)
    low, high = np.quantile(gains, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2])
    return Gain(estimate, float(low), float(high), count)


def values_of(outcomes: Sequence[Outcome]) -> list[float]:
    return sorted(each.value for each in outcomes if each.value is not None)


def worst_tenth(values: Sequence[float]) -> float:
    return fmean(sorted(values)[: math.ceil(len(values) / 10)])


def statistics_of(outcomes: Sequence[Outcome]) -> list[float | None]:
    """P10, P50, P90, the mean, and the mean of the worst tenth."""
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
