"""A series from a table whose rows have dates, in any order and at any spacing."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from datetime import date, timedelta
from itertools import pairwise
from statistics import fmean, median_low
from typing import NamedTuple

from shalewater.document import dates
from shalewater.document.scalars import Calendar, add_months
from shalewater.document.sheets import Cell
from shalewater.document.shorthand.resample import tidy
from shalewater.document.shorthand.table import Table
from shalewater.errors import InputError, Problem

_LONG_WEEKEND = 4
"""Days for which a daily price may be missing without remark."""
_DAY = timedelta(1)


class Span(NamedTuple):
    """A row, the day from which it holds, and the day on which it no longer does."""

    start: date
    end: date
    cell: Cell


class DatedSeries:
    def __init__(self, table: Table, key: str, when: str, calendar: Calendar, periods: int) -> None:
        self.table, self.place, self.calendar = table, table.columns[when].place, calendar
        self.edges = [calendar.first_day(t) or date.min for t in range(1, periods + 2)]
        # A row with neither a date nor a value is a footnote.
        rows = [
            row for row in table.rows if row[key].value != "" or dates.readings(row[when].value)
        ]
        if not rows:
            raise InputError(Problem("the table has no rows", place=self.place))
        dated = sorted(((self._day(row[when]), row[key]) for row in rows), key=lambda row: row[0])
        self.days, cells = [day for day, _ in dated], [cell for _, cell in dated]
        self._refuse_repeats(dated)
        self.step = table.source.get("step") or dates.spacing(dates.gaps(self.days))
        if all(dates.names_a_month(row[when].value) for row in rows) and len(rows) == 1:
            self.step = self.step or "month"
        if [calendar.period_of(day) for day in self.days] == list(range(1, periods + 1)):
            self.step = self.step if self.step == "month" and periods == 1 else calendar.step
        starts = self._starts()
        ends = [*starts[1:], self._end(starts)]
        spans = [Span(*each) for each in zip(starts, ends, cells, strict=True)]
        self._check_cover(spans)
        self.spans = [s for s in spans if s.end > self.edges[0] and s.start < self.edges[-1]]

    def _day(self, cell: Cell) -> date:
        if str(cell.value).isdecimal() and 1900 < int(cell.value) < 2200:
            return date(int(cell.value), 1, 1)
        return self.table.dates.read(cell)

    def _refuse_repeats(self, dated: list[tuple[date, Cell]]) -> None:
        before = max((day for day, _ in dated if day <= self.edges[0]), default=self.edges[0])
        for (day, cell), (later, other) in pairwise(dated):
            if day == later and before <= day < self.edges[-1]:
                cause = f"{day} is repeated; the first is at {cell.place}. `where` can pick rows"
                raise InputError(Problem(cause, place=other.place))

    def _starts(self) -> list[date]:
        """A month's row holds for that month, and a period's for that period, whatever its day."""
        calendar, days = self.calendar, self.days
        if self.step == "year" and all((day.month, day.day) == (12, 31) for day in days):
            return [date(day.year, 1, 1) for day in days]
        if self.step == calendar.step and (self.step != "month" or {d.day for d in days} != {1}):
            starts = [calendar.first_day(calendar.period_of(day)) or day for day in days]
        elif self.step == "month":
            starts = [day.replace(day=1) for day in days]
        else:
            return days
        # Two rows in one period share it.
        later = zip(starts[1:], days[1:], starts, strict=False)
        return [starts[0], *(start if start != before else day for start, day, before in later)]

    def _end(self, starts: list[date]) -> date:
        if self.step:
            end = self._after(starts[-1])
        elif (apart := dates.gaps(starts)) and {day.day for day in starts} == {1}:
            end = add_months(starts[-1], round(median_low(apart) / dates.ROW_DAYS["month"]))
        else:
            end = starts[-1] + timedelta(median_low(apart or [1]))
        return max(end, self.edges[-1]) if self.table.source.get("hold_last") else end

    def _after(self, start: date) -> date:
        """When a row of the usual length ends."""
        if self.step == self.calendar.step and start in self.edges[:-1]:
            return self.edges[self.edges.index(start) + 1]
        if self.step in ("month", "year"):
            return add_months(start, 1 if self.step == "month" else 12)
        return start + timedelta(dates.ROW_DAYS[str(self.step)])

    def _check_cover(self, spans: list[Span]) -> None:
        """Rows finer than the step need only reach into the first period and the last."""
        finer = self.step and dates.ROW_DAYS[self.step] < self.calendar.days_per_period
        first = self.edges[1] - _DAY if finer else self.edges[0]
        last = self.edges[-2] + _DAY if finer else self.edges[-1]
        if spans[0].start > first or spans[-1].end < last:
            cause = (
                f"the rows cover {spans[0].start} to {spans[-1].end - _DAY}, but the horizon runs "
                f"from {self.edges[0]} to {self.edges[-1] - _DAY}"
            )
            hint = "; `hold_last: true` keeps the last value" * (spans[0].start <= first)
            raise InputError(Problem(cause + hint, place=self.place))

    def _overlong(self, slack: int) -> Span | None:
        """The first row that holds for longer than the others, as those after it are missing."""
        spans = self.spans[:-1] if self.table.source.get("hold_last") else self.spans
        late = (s for s in spans if (s.end - self._after(s.start)).days > slack)
        return next(late, None) if self.step else None

    def levels(self, values: list[float], *, whole: bool) -> list[float]:
        """A price or a rate, one for each span, as each period's mean; or its least if `whole`."""
        if not whole and (gap := self._overlong(_LONG_WEEKEND)):
            cause = f"rows are missing after this one, so its value holds until {gap.end - _DAY}"
            self.table.findings.warn((), cause, gap.cell.place)

        def level(shares: dict[int, int], start: date) -> float:
            if whole:
                return min(values[index] for index in shares)
            quoted = [values[index] for index in shares if self.spans[index].start >= start]
            if self.step == "day" and quoted:  # so that a Friday's price does not count thrice
                return fmean(quoted)
            return fmean([values[index] for index in shares], list(shares.values()))

        return self._each_period(level, values)

    def amounts(self, values: list[float]) -> list[float]:
        """Amounts, each spread evenly over its row's days."""
        short = self.spans[0].start > self.edges[0] or self.spans[-1].end < self.edges[-1]
        held = self.spans[-1].end > self._after(self.spans[-1].start) if self.step else False
        if not self.step or short or held or self._overlong(0):
            cause = (
                "these are amounts, but not for every day, week or month of the horizon; "
                "add the missing rows, or give a rate such as bbl/day"
            )
            raise InputError(Problem(cause, place=self.spans[0].cell.place))
        lengths = [(span.end - span.start).days for span in self.spans]
        return self._each_period(
            lambda shares, _: sum(values[i] * days / lengths[i] for i, days in shares.items()), []
        )

    def _each_period(
        self, combine: Callable[[dict[int, int], date], float], exact: list[float]
    ) -> list[float]:
        """`combine` gets the days of each span in the period. A lone span's `exact` value stays."""
        starts, series = [span.start for span in self.spans], []
        for start, end in pairwise(self.edges):
            inside = range(max(bisect_right(starts, start) - 1, 0), bisect_left(starts, end))
            shares = {i: (min(self.spans[i].end, end) - max(starts[i], start)).days for i in inside}
            lone = exact and len(shares) == 1
            series.append(exact[inside[0]] if lone else tidy(combine(shares, start)))
        return series
