"""Resample rows to periods of another length: by age, or by the days of the calendar."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from shalewater.plugin.parameters import Schema

_SLIVER = 1e-9
"""A share of a period so small that only rounding can have made it."""


class Rows(NamedTuple):
    """Consecutive values, each of which lasts for `days`."""

    values: Sequence[float]
    days: float
    cumulative: Callable[[float], float] | None = None
    """In proportion, what has flowed after a number of rows. Without it, a row's flow is even."""

    def periods(self, days: float) -> int:
        return math.ceil(len(self.values) * self.days / days - _SLIVER)


def tidy(value: float) -> float:
    """Round a value to 12 digits, which removes the noise of floating-point arithmetic."""
    return float(f"{value:.12g}")


def is_flow(number: Schema) -> bool:
    """Return whether a schema is that of an amount in each period, and not of a price or such."""
    return bool(number.get("x-unit", "").endswith("/period"))


def resample(rows: Rows, days: float, number: Schema, volumes: Rows | None) -> list[float]:
    """Return the values for periods of `days`. Flows are spread, and all else is averaged."""
    values = _spread(rows, days) if is_flow(number) else _averaged(rows, days, volumes)
    return list(map(tidy, values))


def _spread(rows: Rows, days: float) -> list[float]:
    """Return the amount in each period. A row's is even over its time, so the total is kept."""
    amounts = [0.0] * rows.periods(days)
    for (period, row), length in _pieces(rows, days):
        amounts[period] += rows.values[row] * length / rows.days
    return amounts


def _averaged(rows: Rows, days: float, volumes: Rows | None) -> list[float]:
    """Return the mean in each period, weighted by volume, or by time where nothing flows."""
    volumes = volumes or Rows((), days)
    sums = [[0.0] * 4 for _ in range(rows.periods(days))]
    for (period, row, at), length in _pieces(rows, days, volumes.days):
        volume = length * volumes.values[at] if at < len(volumes.values) else 0.0
        terms = volume * rows.values[row], volume, length * rows.values[row], length
        sums[period] = [total + term for total, term in zip(sums[period], terms, strict=True)]
    return [mass / volume if volume else timed / time for mass, volume, timed, time in sums]


def between_ages(rows: Rows, ages: Sequence[float], *, amounts: bool) -> list[float]:
    """Return what flows between each age in days and the next, or else the mean value there.

    Nothing flows outside the rows, whereas the first and the last value hold beyond them.
    """
    found, last = [], len(rows.values) - 1
    weight = rows.cumulative if amounts and rows.cumulative else float
    for start, end in pairwise(age / rows.days for age in ages):
        total = 0.0
        for row in range(math.floor(start), math.ceil(end)) if rows.values else ():
            if amounts and not 0 <= row <= last:
                continue
            if whole := weight(row + 1) - weight(row):
                share = (weight(min(end, row + 1)) - weight(max(start, row))) / whole
                total += share * rows.values[min(max(row, 0), last)]
        found.append(tidy(max(total, 0.0) if amounts else total / (end - start)))
    return found


def overlaps(spans: Sequence[tuple[date, date]], edges: Sequence[date]) -> list[dict[int, int]]:
    """Return, for each period between `edges`, how many days of each span lie in it, by index."""
    periods: list[dict[int, int]] = [{} for _ in edges[1:]]
    for index, (start, end) in enumerate(spans):
        for period in range(max(bisect_right(edges, start) - 1, 0), len(periods)):
            if edges[period] >= end:
                break
            periods[period][index] = (min(end, edges[period + 1]) - max(start, edges[period])).days
    return periods


def shared_by_day(
    amounts: Sequence[float], spans: Sequence[tuple[date, date]], edges: Sequence[date]
) -> list[float]:
    """Return the amount in each period, if each span's amount is even over its days."""
    lengths = [(end - start).days for start, end in spans]
    return [
        sum(amounts[index] * (days / lengths[index]) for index, days in shares.items())
        for shares in overlaps(spans, edges)
    ]


def mean_by_day(values: Sequence[float], days: dict[int, int]) -> float:
    """Return the mean of the values in one period, given that period's `overlaps`."""
    return fmean([values[index] for index in days], list(days.values()))


def _pieces(rows: Rows, days: float, *others: float) -> Iterator[tuple[list[int], float]]:
    """Cut time at each period, row and other step. Yield each piece's indices and its length."""
    end, steps = len(rows.values) * rows.days, (days, rows.days, *others)
    cuts = sorted({end, *(n * step for step in steps for n in range(1, math.ceil(end / step)))})
    start = 0.0
    for cut in cuts:
        if cut - start > _SLIVER * days:
            yield [int((start + cut) / 2 / step) for step in steps], cut - start
        start = cut
