"""Find the span of days that each row of a dated table covers."""

from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise
from statistics import median_low
from typing import NamedTuple

from shalewater.document.shorthand.tables import time_columns
from shalewater.document.shorthand.tables.filters import NO_VALUE
from shalewater.document.shorthand.tables.table import InputTable
from shalewater.document.shorthand.tables.time_columns import LAST_DATE, read_day, step_of_cell
from shalewater.errors import error_at
from shalewater.measures.calendar import Calendar, add_months
from shalewater.readers import dates
from shalewater.readers.sheets import Row

DAY = timedelta(1)
_MONTH = dates.ROW_DAYS["month"]
_SATURDAY = 5
_MOST_SLACK = 7
"""A meter may be read this many days late, or a quarter of a row's length if that is less."""
_SHORTEST = 0.9
"""The least share of its mean length that a real month or quarter has."""


class Span(NamedTuple):
    """A row, its first day, and the day after its last."""

    start: date
    end: date
    row: Row

    @property
    def days(self) -> int:
        return (self.end - self.start).days


def rows_later(day: date, length: float, count: int = 1) -> date:
    """Return the day `count` rows later. A length of whole mean months goes by the calendar."""
    if (months := length / _MONTH).is_integer():
        return add_months(day, count * int(months))
    return day + timedelta(count * length)


def usual_length(days: Sequence[date]) -> float:
    """Return the median time between some days: in mean months, if all are one day of the month."""
    usual = median_low(dates.gaps(days) or [1])
    monthly = len({day.day for day in days}) == 1 and len(set(days)) > 1
    return round(usual / _MONTH) * _MONTH if monthly else usual


class Spans:
    """Each row's days, in order of date. Days that no row covers lie between them.

    Rows of `amounts` last as long as their header or their cells say, even if they lie further
    apart, since the rows between may be missing. `edges` are the first days of the periods.
    """

    def __init__(
        self,
        table: InputTable,
        rows: Sequence[Row],
        when: str,
        calendar: Calendar,
        edges: Sequence[date],
        *,
        amounts: bool,
    ) -> None:
        self.table, self.calendar, self.edges, self.amounts = table, calendar, edges, amounts
        self.column, self.when = table.columns[when], when
        dated = sorted(((read_day(table, row[when]), row) for row in rows), key=lambda e: e[0])
        self._days = sorted({day for day, _ in dated})
        self._labels = {step_of_cell(row[when]) for row in rows}
        self.step: str | None = None
        """The key of `ROW_DAYS` for which a row lasts, if there is one."""
        self.regular = True
        """False if nothing tells how long a row lasts, so that it holds until the next."""
        self.stated = LAST_DATE in rows[0] or (len(self._labels) > 1 and None not in self._labels)
        """Whether each row says how long it lasts."""
        if self.stated:
            self.all = self._as_stated(dated)
            self.step = dates.spacing([each.days for each in self.all])
        else:
            by_day = dict(zip(self._days, self._inferred(), strict=True))
            self.all = [Span(*by_day[day], row) for day, row in dated]
        self._refuse_overlaps()

    def _as_stated(self, dated: list[tuple[date, Row]]) -> list[Span]:
        found = [Span(day, self._stated_end(row, row is dated[-1][1]), row) for day, row in dated]
        # In some tables each row ends on the day on which the next begins, and leaves that day out.
        joins = {(one.end - other.start).days for one, other in pairwise(found)}
        if LAST_DATE in found[0].row and 1 in joins and 0 not in joins:
            found = [each._replace(end=each.end - DAY) for each in found]
        for each in (each for each in found if each.days < 1):
            cause = f"the row must end after it begins, on {each.start}"
            raise error_at(each.row[LAST_DATE].place, cause)
        return found

    def _stated_end(self, row: Row, is_last: bool) -> date:
        cell = row.get(LAST_DATE, row[self.when])
        if is_last and not self.amounts and cell.value in NO_VALUE:
            return max(self.edges[-1], self._days[-1] + DAY) + DAY  # until further notice
        length = dates.ROW_DAYS[step_of_cell(cell) or "day"]
        return rows_later(read_day(self.table, cell), length)

    def _inferred(self) -> list[tuple[date, date]]:
        self.step = self._step()
        ends = self._ends()
        anchors = ends or self._starts()
        length = dates.ROW_DAYS[self.step] if self.step else usual_length(anchors)
        self.regular = self.step is not None or (
            len(anchors) > 1
            and length >= dates.ROW_DAYS["week"]
            and all(rows_later(day, length) == later for day, later in pairwise(anchors))
        )
        slack = min(_MOST_SLACK, length // 4) if self.regular else float("inf")
        sign, found = -1 if ends else 1, []
        anchors = anchors[::sign]
        for day, neighbour in zip(anchors, [*anchors[1:], None], strict=True):
            other = rows_later(day, length, sign)
            if not ends and self.step == self.calendar.step and self._begins_period(day):
                other = self._first_day(self.calendar.period_of(day) + 1)
            if neighbour and sign * (neighbour - other).days <= slack:
                other = neighbour
            found.append((min(day, other), max(day, other)))
        return found[::sign]

    def _step(self) -> str | None:
        days, apart = self._days, dates.gaps(self._days)
        names = (time_columns.step_of_header(self.column), *self._labels)
        longest = median_low(apart) / _SHORTEST if apart else float("inf")
        named = next((name for name in names if name and dates.ROW_DAYS[name] <= longest), None)
        if stated := self.table.source.get("step"):
            return str(stated)
        if named and (self.amounts or not apart):
            return named
        if self._one_in_each_period() and self._labels == {None}:
            return self.calendar.step
        by_calendar = len({day.day for day in days}) == 1 or all(map(_ends_month, days))
        if len(apart) > 1 and len(set(apart)) == 1 and apart[0] > 7 and not by_calendar:
            return None  # such as every four weeks
        return dates.spacing(apart) or ("day" if self.amounts and 1 in apart else None)

    def _ends(self) -> list[date] | None:
        """Return the day after each row's last, if the dates end their rows."""
        days, label = self._days, next(iter(self._labels)) if len(self._labels) == 1 else None
        says_end, monthly = time_columns.says_end(self.column), self.step not in ("day", "week")
        if time_columns.says_start(self.column):
            return None
        # A spreadsheet keeps `Mar-27` as the first of March.
        if time_columns.step_of_header(self.column) == self.step == "quarter" and all(
            (day.day, day.month % 3) == (1, 0) for day in days
        ):
            return [add_months(day, 1) for day in days]
        if label:
            return [rows_later(day, dates.ROW_DAYS[label]) for day in days] if says_end else None
        are_periods = self.step == self.calendar.step and all(map(self._begins_period, days))
        implied = (self.step or len(days) > 1) and not are_periods
        next_months = [add_months(day.replace(day=1), 1) for day in days]
        month_ends = all(map(_ends_month, days)) and len(set(next_months)) == len(days)
        if monthly and month_ends and (says_end or implied):
            return next_months
        if says_end and monthly and all(day.day == 1 for day in days):
            cause = (
                f"each row is taken to end on the first of a month, as on {days[0]}; if it runs "
                f"to that month's end, write its last day, or the month as {days[0]:%Y-%m}"
            )
            self.table.findings.warn((), cause, self.column.place)
        return [day + DAY for day in days] if says_end else None

    def _starts(self) -> list[date]:
        """Return each row's first day. A row for a month or a period begins when that does."""
        calendar, days = self.calendar, self._days
        if self.step == "month" and time_columns.says_start(self.column):
            return days
        fits = self._one_in_each_period() or all(map(self._begins_period, days))
        by_period = self.step != "month" or (fits and any(day.day != 1 for day in days))
        if self.step == calendar.step and by_period and self._labels == {None}:
            starts = [self._first_day(calendar.period_of(day)) for day in days]
        elif self.step == "month":
            starts = [day.replace(day=1) for day in days]
            if days[0] == self.edges[0] and days[1:] and days[1:] == starts[1:]:
                starts[0] = days[0]  # the rest of the month in which the horizon starts
        else:
            return days
        # Two rows in one period share it.
        later = zip(starts[1:], days[1:], starts, strict=False)
        return [starts[0], *(start if start != before else day for start, day, before in later)]

    def _first_day(self, period: int) -> date:
        return self.calendar.first_day(period) or date.min

    def _begins_period(self, day: date) -> bool:
        return self._first_day(self.calendar.period_of(day)) == day

    def _one_in_each_period(self) -> bool:
        return list(map(self.calendar.period_of, self._days)) == list(range(1, len(self.edges)))

    def _refuse_overlaps(self) -> None:
        """Refuse rows that overlap, unless the horizon does not need them."""
        first, last = self.edges[0], self.edges[-1]
        needed = max((each.start for each in self.all if each.start <= first), default=first)
        for one, other in pairwise(self.all):
            if other.start < min(one.end, last) and (other.start >= needed or one.end > first):
                cell, place = other.row[self.when], one.row[self.when].place
                day = other.start if self.stated else read_day(self.table, cell)
                cause = f"{day} is repeated; the first is at {place}. `where` can pick rows"
                raise error_at(cell.place, cause)


def _ends_month(day: date) -> bool:
    """Return whether a day is the last of its month, or only a weekend follows it there."""
    rest = range(1, (add_months(day.replace(day=1), 1) - day).days)
    return all((day + timedelta(count)).weekday() >= _SATURDAY for count in rest)
