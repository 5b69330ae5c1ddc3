"""The statistics of plans over many futures."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from statistics import fmean

import numpy as np

from shalewater.studies.run import Outcome

ByPlan = dict[str, Sequence[Outcome]]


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
