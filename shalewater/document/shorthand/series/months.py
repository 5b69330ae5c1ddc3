"""Apply `horizon.days`, which says whether a rate runs for a mean month or a month's own days."""

import math
import re
from collections.abc import Sequence
from datetime import date
from itertools import pairwise

from shalewater.document.core import tree
from shalewater.document.core.tree import Map, Seq
from shalewater.document.shorthand.context import Context
from shalewater.document.shorthand.series.resample import (
    Rows,
    is_flow,
    mean_by_day,
    overlaps,
    shared_by_day,
    tidy,
)
from shalewater.document.shorthand.series.spans import rows_later
from shalewater.errors import KeyPath, Place
from shalewater.measures.quantities import is_amount, unit_in
from shalewater.plugin.parameters import Schema
from shalewater.readers.dates import ROW_DAYS

_MONTH = ROW_DAYS["month"]
_PER_MONTH = re.compile(r"\b(mo|months?)\b", re.IGNORECASE)


def is_daily_rate(value: object) -> bool:
    """Return whether a value is a rate whose amount in a month depends on that month's days."""
    timed = isinstance(value, str) and is_amount(value) is False
    return timed and not is_monthly_rate(value) and "period" not in str(value).casefold()


def is_monthly_rate(value: object) -> bool:
    return isinstance(value, str) and bool(_PER_MONTH.search(unit_in(value)))


class Months:
    """The horizon's months. It applies `horizon.days`, and warns where the two kinds are mixed."""

    def __init__(self, context: Context) -> None:
        self.context, self.calendar = context, context.calendar
        self._days = tree.section(context.root, "horizon").get("days")
        self._dated = self.calendar.step == "month" and self.calendar.start is not None
        self.own_days = self._dated and self._days == "calendar"
        self.dated_volumes: Place | None = None
        """Where the first table is whose amounts were shared by day."""
        self._mean_series: tuple[KeyPath, Place | None] | None = None
        self._mean_number: tuple[KeyPath, Place | None] | None = None

    def with_own_days(
        self, values: Sequence[float], rates: Sequence[bool], path: KeyPath, length: float = _MONTH
    ) -> list[float]:
        """Return a series in which each rate counts its row's own days, if the horizon says so.

        `rates` says which values were given as rates, and `length` is the mean length of a row.
        """
        if self._dated and any(rates) and not self.own_days:
            self._mean_series = self._mean_series or (path, tree.locate(self.context.root, path))
        series = list(values)
        for index, (start, end) in enumerate(self._spans(length) if self.own_days else ()):
            if index < len(series) and rates[index]:
                series[index] = tidy(series[index] * (end - start).days / length)
        return series

    def by_month(self, rows: Rows, *, amounts: bool) -> list[float]:
        """Return each month's share of rows that begin with the horizon, or else their mean."""
        spans = self._spans(rows.days)[: len(rows.values)]
        edges = self.calendar.edges(self.context.periods or 0)
        if amounts:
            return shared_by_day(rows.values, spans, edges)
        return [mean_by_day(rows.values, days) for days in overlaps(spans, edges)]

    def _spans(self, length: float) -> list[tuple[date, date]]:
        """Return the days of as many rows of a length as it takes to cover the horizon."""
        edges = self.calendar.edges(self.context.periods or 0)
        count = math.ceil((edges[-1] - edges[0]).days / length) + 1
        return list(pairwise(rows_later(edges[0], length, each) for each in range(count + 1)))

    def apply_to_key(self, holder: Map, key: str, schema: Schema, path: KeyPath) -> None:
        """Apply `horizon.days` to a key that is written as one quantity, or as a list of them."""
        if not (self._dated and is_flow(schema)) or schema.get("x-profile"):
            return
        rates = list(map(is_daily_rate, tree.as_list(value := holder[key])))
        if not any(rates):
            return
        if not schema.get("x-series"):
            if schema["x-unit"] == "m3/period":
                self._mean_number = self._mean_number or (path, holder.places[key])
            return
        if not self.own_days:
            self._mean_series = self._mean_series or (path, holder.places[key])
        elif not self.context.valid(holder, key, schema, path):
            self.context.findings.muted += [path, *((*path, i) for i in range(len(rates)))]
        else:
            repeats = 1 if isinstance(value, list) else self.context.periods or 1
            series = self.with_own_days(tree.as_list(holder[key]) * repeats, rates * repeats, path)
            holder[key] = Seq.of_numbers(series, holder.places[key])

    def warn(self) -> None:
        """Warn of rates for a mean month that stand beside volumes for real ones."""
        warn, mean = self.context.findings.warn, f"a mean month of {_MONTH} days"
        if self._mean_series and self.dated_volumes and self._days is None:
            cause = (
                f"this rate is for {mean}, but the volumes in {self.dated_volumes.file} are for "
                "each month's own days. Set `horizon.days: calendar` to count those in rates too, "
                "or `horizon.days: mean` to leave it so"
            )
            warn(self._mean_series[0], cause, self._mean_series[1])
        if self._mean_number and (self.own_days or (self.dated_volumes and self._days is None)):
            cause = (
                f"this key takes one number for all periods, so its rate is for {mean} whatever "
                "`horizon.days` says, while other volumes are for each month's own 28 to 31 days. "
                "To choose the amount yourself, give it per month"
            )
            warn(self._mean_number[0], cause, self._mean_number[1])
