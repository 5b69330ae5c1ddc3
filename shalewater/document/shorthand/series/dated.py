"""Match a dated table to the horizon: amounts are shared by day, and prices are averaged."""

import re
from bisect import bisect_left, bisect_right
from datetime import date
from itertools import pairwise
from statistics import fmean
from typing import Literal

from shalewater.document.shorthand.series.resample import mean_by_day, overlaps, shared_by_day, tidy
from shalewater.document.shorthand.series.spans import DAY, Span, Spans, rows_later, usual_length
from shalewater.document.shorthand.tables.filters import LEFT_OUT
from shalewater.document.shorthand.tables.table import InputTable
from shalewater.document.shorthand.tables.time_columns import is_date
from shalewater.errors import counted, error_at
from shalewater.measures.calendar import Calendar
from shalewater.readers import dates

Kind = Literal["amount", "rate", "price", "whole"]
"""What a column holds. A price stands for whatever does not flow, such as a concentration."""

_LONG_WEEKEND = 4
"""A price may be missing for this many days without a warning."""
_UNQUOTED = re.compile(r"|\.+|[-\u2013\u2014]+|#?n[/.]?a\.?|nan|nd|null|holiday|closed", re.I)
"""What price services write for a day that has no quote."""


class DatedSeries:
    """One column of a dated table. `needed` has the rows whose values the horizon needs.

    The rows of `one_node` among several may begin late, and nothing flows where there are none.
    They may also stop before the horizon does, if they are known to `end_early`.
    """

    def __init__(
        self,
        table: InputTable,
        key: str,
        when: str,
        calendar: Calendar,
        periods: int,
        kind: Kind,
        *,
        one_node: bool = False,
        end_early: bool = False,
    ) -> None:
        self.table, self.key, self.when, self.kind = table, key, when, kind
        self._one_node, self._end_early = one_node, end_early
        self._zero_in_gaps = kind == "amount" or (one_node and kind == "rate")
        self.calendar, self.edges = calendar, calendar.edges(periods)
        self.place = table.columns[when].place
        # A row with neither a date nor a value is a footnote.
        rows = [row for row in table.rows if row[key].value != "" or is_date(row[when].value)]
        if not rows:
            raise error_at(self.place, "the table has no rows")
        self._spans = Spans(table, rows, when, calendar, self.edges, amounts=self._zero_in_gaps)
        self.step = self._spans.step
        self._given = given = list(filter(self._has_value, self._spans.all))
        if not given:
            raise error_at(table.columns[key].place, "no row has a value")
        if table.source.get("hold_last") and not end_early:
            self._hold_last()
        first, last = self.edges[0], self.edges[-1]
        if kind == "amount":
            self.needed = [each for each in given if each.end > first and each.start < last]
        else:
            starts = [each.start for each in given]
            holding = max(bisect_right(starts, first) - 1, 0)
            self.needed = given[holding : max(bisect_left(starts, last), 1)]
        self._check_cover()

    def series(self, values: list[float]) -> list[float]:
        """Return each period's value, given that of each row that is `needed`."""
        self._warn_of_gaps()
        if self.kind == "amount":
            self._check_lengths()
            spans = [(each.start, each.end) for each in self.needed]
            given = set(values)  # a row that is a whole period keeps every digit
            amounts = shared_by_day(values, spans, self.edges)
            return [each if each in given else tidy(each) for each in amounts]
        if self._zero_in_gaps:
            shares = overlaps([each[:2] for each in self.needed], self.edges)
            return [
                tidy(sum(values[index] * count for index, count in days.items()) / (b - a).days)
                for days, (a, b) in zip(shares, pairwise(self.edges), strict=True)
            ]
        # Each value holds until the next, and the first also before its own day.
        cuts = [date.min, *(each.start for each in self.needed[1:]), date.max]
        shares = overlaps(list(pairwise(cuts)), self.edges)
        return [self._period_value(values, *each) for each in zip(shares, self.edges, strict=False)]

    def _period_value(self, values: list[float], days: dict[int, int], start: date) -> float:
        if self.kind == "whole" or len(days) == 1:
            return min(values[index] for index in days)
        if self.step == "day":  # so that a Friday's price does not count three times
            return tidy(fmean(values[i] for i in days if self.needed[i].start >= start))
        return tidy(mean_by_day(values, days))

    def _has_value(self, span: Span) -> bool:
        text = str(span.row[self.key].value)
        unquoted = self.kind == "price" and self.step == "day" and _UNQUOTED.fullmatch(text)
        return text != LEFT_OUT and not unquoted

    def _hold_last(self) -> None:
        given, end = self._given, self.edges[-1]
        if self.kind != "amount":
            given[-1] = given[-1]._replace(end=max(given[-1].end, end))
        length = dates.ROW_DAYS[self.step] if self.step else usual_length(given[-1][:2])
        while (start := given[-1].end) < end:
            given.append(Span(start, rows_later(start, length), given[-1].row))

    def _check_cover(self) -> None:
        """Check that the rows cover the horizon.

        Daily or weekly prices and rates need only reach into the first period and the last.
        """
        first, last = self.edges[0], self.edges[-1]
        finer = self.step == "day" or (self.step == "week" and self.calendar.step != "day")
        if finer and self.kind != "amount":
            first, last = self.edges[1] - DAY, self.edges[-2] + DAY
        start, end = self._spans.all[0].start, max(self._spans.all[-1].end, self._given[-1].end)
        late = start > first and not self._one_node
        if late or (end < last and not self._end_early):
            cause = (
                f"the rows cover {start} to {end - DAY}, but the horizon runs "
                f"from {self.edges[0]} to {self.edges[-1] - DAY}"
            )
            if not late:
                cause += "; `hold_last: true` keeps the last value"
            raise error_at(self.place, cause)

    def _warn_of_gaps(self) -> None:
        if self.kind == "whole" and not self._spans.stated:
            return  # such a table lists only the days on which its value changes
        given, first, last = self._given, self.edges[0], self.edges[-1]
        gaps = [
            Span(first, given[0].start, given[0].row),
            *(Span(one.end, other.start, one.row) for one, other in pairwise(given)),
            Span(given[-1].end, last, given[-1].row),
        ]
        allowed = _LONG_WEEKEND if self.kind == "price" and not self._spans.stated else 0
        inside = [
            Span(max(gap.start, first), min(gap.end, last), gap.row)
            for gap in gaps
            if gap.days > allowed and gap.end > first and gap.start < last
        ]
        if not inside:
            return
        gap, days = inside[0], counted(sum(each.days for each in inside), "day")
        when = f"on {gap.start}" if gap.days == 1 else f"from {gap.start} to {gap.end - DAY}"
        outcome = (
            "the amount there is taken to be 0. Add the missing rows, with 0 if that is right"
            if self._zero_in_gaps
            else "the other rows' values are used in their place"
        )
        cause = f"values are missing for {days} of the horizon, first {when}; {outcome}"
        self.table.findings.warn((), cause, gap.row[self.when].place)

    def _check_lengths(self) -> None:
        """Check that it is clear how much time each amount is for."""
        if self._spans.stated:
            return
        advice = "give the table a `step`, or columns `From` and `To`"
        if not self._spans.regular:
            cause = "these are amounts, but the dates do not show how long each row lasts"
            raise error_at(self.place, f"{cause}; {advice}, or give a rate such as bbl/day")
        usual = dates.ROW_DAYS[self.step] if self.step else float("inf")
        for each in self.needed:
            if 2 * each.days < usual and (not self.step or each is not self._spans.all[0]):
                cause = f"this amount is taken to be for the {counted(each.days, 'day')} from"
                cause += f" {each.start}; if it is not, {advice}"
                self.table.findings.warn((), cause, each.row[self.when].place)
                return
