"""From rows to periods of another length: by age, or by the days of the calendar."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

_SLIVER = 1e-9
"""A share of a period so small that only rounding can have made it."""


class Rows(NamedTuple):
    values: Sequence[float]
    days: float
    """How long each lasts."""

    def periods(self, days: float) -> int:
        return math.ceil(len(self.values) * self.days / days - _SLIVER)


def tidy(value: float) -> float:
    """Without the digits that only arithmetic made."""
    return float(f"{value:.12g}")


def spread(rows: Rows, days: float) -> list[float]:
    """Amounts in each period. A row's amount is even over its time, so the total is kept."""
    if rows.days == days:
        return list(rows.values)
    amounts = [0.0] * rows.periods(days)
    for (period, row), length in _pieces(len(rows.values) * rows.days, days, rows.days):
        amounts[period] += rows.values[row] * length / rows.days
    return amounts


def averaged(rows: Rows, days: float, volumes: Rows | None = None) -> list[float]:
    """Means over each period: by volume, or by time where nothing flows."""
    if rows.days == days:
        return list(rows.values)
    volumes = volumes or Rows((), days)
    sums = [[0.0] * 4 for _ in range(rows.periods(days))]
    for (period, row, at), length in _pieces(
        len(rows.values) * rows.days, days, rows.days, volumes.days
    ):
        volume = length * volumes.values[at] if at < len(volumes.values) else 0.0
        for index, weight in ((0, volume), (2, length)):
            sums[period][index] += weight * rows.values[row]
            sums[period][index + 1] += weight
    return [mass / volume if volume else timed / time for mass, volume, timed, time in sums]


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


def _pieces(end: float, *steps: float) -> Iterator[tuple[list[int], float]]:
    """Time cut wherever any grid is: each piece's index in each grid, and its length."""
    cuts = sorted({end, *(n * step for step in steps for n in range(1, math.ceil(end / step)))})
    start = 0.0
    for cut in cuts:
        if cut - start > _SLIVER * steps[0]:
            yield [int((start + cut) / 2 / step) for step in steps], cut - start
        start = cut
