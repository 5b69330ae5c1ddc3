"""Read a series or a list by age from one column of a table."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple, Self

from shalewater.document.core import scalars, tree
from shalewater.document.core.tree import Map, Misread, Seq
from shalewater.document.shorthand.series import days_produced
from shalewater.document.shorthand.series.ages import Ages, step_by_units
from shalewater.document.shorthand.series.dated import DatedSeries, Kind
from shalewater.document.shorthand.series.days_produced import DaysProduced
from shalewater.document.shorthand.series.months import Months, is_daily_rate, is_monthly_rate
from shalewater.document.shorthand.series.resample import is_flow
from shalewater.document.shorthand.tables.table import InputTable
from shalewater.document.shorthand.tables.time_columns import holds_dates, time_column, unread_dates
from shalewater.errors import InputError, KeyPath, Place, error_at
from shalewater.measures.quantities import is_amount
from shalewater.plugin.parameters import Schema
from shalewater.readers import dates
from shalewater.readers.sheets import Row, key_of

_DATED_OPTIONS = {"dates", "date_column", "hold_last", "step", "where"}
"""If a source has one of these options, its dates must be matched to the horizon."""
UNDATED = (
    "has no dates, so its rows may count from `first_production` or from the horizon's start. "
    "If they are by age, write it as a `curve`; if not, leave `first_production` out"
)


class ListUse(NamedTuple):
    """What a list is for: a series or a list by age, whose entries have the schema `number`."""

    number: Schema
    series: bool
    bare: bool = False
    """Its unit comes from a `scale`, so it must have none, and takes none from a header's words."""
    by_date: bool = False
    """Its rows must say when they apply, since the top one need not be for the first period."""


class NodeColumn(str):
    """One node's rows in a column of `tables.series`. Its text is the column's header.

    It stands in for the series until the node's type is known, since that decides the unit.
    """

    table: InputTable
    key: str
    when: str
    ends_early: bool
    """Whether other nodes' rows go on after these stop."""
    place: Place

    @classmethod
    def of(cls, table: InputTable, key: str, when: str, *, ends_early: bool) -> Self:
        column = cls(table.columns[key].header)
        column.table, column.key, column.when, column.ends_early = table, key, when, ends_early
        column.place = table.rows[0][key].place
        return column


class ColumnReader:
    """One column of a table, with the column of time and the days produced beside it."""

    def __init__(
        self, months: Months, source: Map | NodeColumn, use: ListUse, path: KeyPath
    ) -> None:
        self.months, context = months, months.context
        self.context, self.number, self.path = context, use.number, path
        self.place, self._node = source.place, source if isinstance(source, NodeColumn) else None
        self._by_date = use.by_date or self._node is not None
        self.when: str | None
        if isinstance(source, NodeColumn):
            table, self.key, self.when = source.table, source.key, source.when
            days = table.columns.get(days_produced.KEY) if is_flow(use.number) else None
        else:
            self.key = key_of(source["column"].split("[")[0].split("(")[0])
            days_keys = [key_of(each) for each in tree.as_list(source.get("days_produced", []))]
            table = context.table(source, [self.key, *days_keys])
            dated = use.series and context.calendar.start is not None
            self.when = time_column(table, besides=self.key, prefer_dates=dated)
            days = next(map(table.column, days_keys), None)
            table.learn_decimal_mark(k for k in table.columns if k not in ("date", self.when))
        self.table, self.source = table, table.source
        self.produced = DaysProduced(context, table, days, self.when)
        wanted = None if use.bare else use.number["x-unit"]
        self.unit = table.unit(self.key, wanted, gas=scalars.is_gas(path))

    def by_age(self) -> tuple[Seq, str]:
        """Return the column's values in order, and how long each row lasts."""
        table, step = self.table, self.source.get("step")
        rows: Sequence[Row | None] = table.rows
        if self.when:
            try:
                ages = Ages(table, self.when, [table.rows])
                rows, step = ages.in_order(table.rows), ages.step
            except InputError as error:
                if self.when == "period" or not self._may_be_listed(error, self.when, None):
                    raise
                self._fall_back(error)
        if step is None:
            step = self.context.calendar.step
            if self.when != "period":
                step = step_by_units(table, [(self.key, self.unit)], step)
        return self._values(rows, step), step

    def series(self) -> tuple[Seq, str] | None:
        """Return as `by_age` does, but match any dates to the horizon. None means a fault."""
        table, when, periods = self.table, self.when, self.context.periods
        calendar = self.context.calendar
        if not table.rows:
            raise error_at(table.columns[self.key].place, "the table has no rows")
        if not (when and periods and holds_dates(table, when)):
            if self._by_date and periods and when != "period":
                raise InputError(UNDATED)
            self._warn_if_misplaced()
            if len(table.rows) == periods and "step" not in self.source and when != "period":
                if when and when.removesuffix("s") not in ("age", calendar.step):
                    self._fall_back(InputError(f"the column '{when}' has no dates"))
                elif when and _is_shuffled(table, when):
                    # Weeks of the year may rightly pass from 52 to 1.
                    cause = f"'{when}' is out of order, but the rows are taken from top to bottom"
                    hint = "; `step` puts them in its order"
                    self.context.findings.warn(self.path, cause + hint, table.columns[when].place)
                return self._as_listed()
            return self.by_age()
        try:
            if calendar.start is None:
                cause = "the table has dates; give `horizon.start` to match them"
                raise error_at(table.columns[when].place, cause)
            matched = self._matched(when, periods)
        except InputError as error:
            fits = len(table.rows) == periods and not self._by_date
            if not fits or not self._may_be_listed(error, when, calendar.start):
                raise
            if calendar.start or not self._in_step(when, None):
                self._fall_back(error)
            return self._as_listed()
        return None if matched is None else (matched, calendar.step)

    def _warn_if_misplaced(self) -> None:
        """Warn if rows that are taken in order seem to be meant for times of the calendar."""
        table, when, start = self.table, self.when, self.context.calendar.start
        if start is None or when in ("period", "age"):
            return
        if when is None:
            if column := unread_dates(table, self.key):
                cause = (
                    f"'{column.header}' cannot be read as dates, so the rows are taken from top to "
                    "bottom; write dates such as 2027-01-04, 2027-01 or 2027-Q1"
                )
                self.context.findings.warn(self.path, cause, column.place)
            return
        first = table.rows[0][when].value
        days = dates.readings(f"{start.year}-{first}").values()
        if {
            "month": any(day.month != start.month for day in days),
            "quarter": start.month != 1,
            "week": "year" in table.rows[0],
        }.get(when):
            cause = f"{when} {first} is taken as the horizon's first, which begins on {start}"
            hint = "; give the rows dates to match them to the calendar"
            self.context.findings.warn(self.path, cause + hint, table.columns[when].place)

    def _may_be_listed(self, error: InputError, when: str, start: date | None) -> bool:
        """Return whether rows may be taken from the top. Ambiguous dates must fit that order."""
        return not isinstance(error, dates.AmbiguousDateError) or self._in_step(when, start)

    def _in_step(self, when: str, start: date | None) -> bool:
        """Return whether the dates can be read so that each row falls in its own period."""
        found = [dates.readings(row[when].value) for row in self.table.rows]
        for order in (each for each in dates.ORDERS if all(each in days for days in found)):
            calendar = self.context.calendar._replace(start=start or found[0][order])
            if all(calendar.period_of(days[order]) == t for t, days in enumerate(found, 1)):
                return True
        return False

    def _fall_back(self, error: InputError) -> None:
        """Warn that the rows are taken from the top, or raise `error` if their dates matter."""
        if _DATED_OPTIONS & self.source.keys() or self.context.calendar.step == "month":
            raise error
        for problem in error.problems:
            cause = f"{problem.cause}. The rows are taken from top to bottom, one for each period"
            self.context.findings.warn(self.path, cause, problem.place or self.place)

    def _as_listed(self) -> tuple[Seq, str]:
        step = self.context.calendar.step
        return self._values(self.table.rows, step), step

    def _values(self, rows: Sequence[Row | None], step: str | None) -> Seq:
        written = self.produced.read(self.key, rows, self.unit, step, self.path)
        self.produced.warn_if_unused()
        return written

    def _dated(self, when: str, periods: int, kind: Kind) -> tuple[DatedSeries, Seq]:
        dated = DatedSeries(
            self.table,
            self.key,
            when,
            self.context.calendar,
            periods,
            kind,
            one_node=self._node is not None,
            end_early=self._node is not None and self._node.ends_early,
        )
        return dated, self._values([each.row for each in dated.needed], dated.step)

    def _matched(self, when: str, periods: int) -> Seq | None:
        flows, month = is_flow(self.number), dates.ROW_DAYS["month"]
        whole = "integer" in tree.as_list(self.number["type"])
        kind: Kind = "whole" if whole else "rate" if flows else "price"
        dated, written = self._dated(when, periods, kind)
        if amounts := flows and self._are_amounts(written, dated):
            dated, written = self._dated(when, periods, "amount")
            self.months.dated_volumes = self.months.dated_volumes or written.place
        rates = flows and not amounts and any(map(is_daily_rate, written))
        row_days = month if amounts and dated.step == "month" else None
        if (values := self.context.amounts(written, self.number, self.path, row_days)) is None:
            return None
        series = self.months.with_own_days(dated.series(values), [rates] * periods, self.path)
        return Seq.of_numbers(series, written.place)

    def _are_amounts(self, written: Seq, dated: DatedSeries) -> bool:
        """Return whether each value is what flows in its whole row, and not a rate."""
        values = list(filter(_is_figure, written))
        timeless = {is_amount(str(value)) for value in values}
        are_periods = dated.step == self.context.calendar.step
        if (True in timeless and len(timeless) > 1 and not are_periods) or (
            self.months.own_days and len(set(map(is_daily_rate, values))) > 1
        ):
            cause = "the column mixes amounts, rates or plain numbers; give all of them one unit"
            raise error_at(written.place, cause)
        if None in timeless and not are_periods:
            cause = f"has no unit, so each row is taken as {self.number['x-unit']}, a rate"
            hint = "; give a `unit` such as m3/day, or m3 for the amount in each row"
            self.context.findings.warn(self.path, cause + hint, written.place)
        monthly = dated.step == "month" and all(map(is_monthly_rate, values))
        plain = are_periods and timeless == {None} and dated.kind != "whole"
        return True in timeless or monthly or plain


def _is_figure(value: object) -> bool:
    """Return whether a cell is a number or a quantity. Any other is reported where it stands."""
    text = str(value)
    readable = scalars.number(text) is not None or is_amount(text) is not None
    return readable and not isinstance(value, Misread)


def _is_shuffled(table: InputTable, key: str) -> bool:
    counts = [scalars.number(str(row[key].value)) or 0 for row in table.rows]
    return counts != sorted(counts)
