"""A series or a list by age from one column of a table."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date

from shalewater.document import dates, scalars, tree
from shalewater.document.quantities import is_amount
from shalewater.document.sheets import Cell, key_of
from shalewater.document.shorthand.ages import Ages, step_by_units
from shalewater.document.shorthand.context import Context
from shalewater.document.shorthand.dated import DatedSeries
from shalewater.document.shorthand.table import Table
from shalewater.document.tree import Map, Seq
from shalewater.errors import InputError, KeyPath, Problem
from shalewater.plugin.parameters import Schema

_DATED_OPTIONS = {"dates", "date_column", "hold_last", "step", "where"}
"""A source with one of these asks for its dates to be matched, come what may."""


class ColumnReader:
    """`number` is the schema of an entry. A `bare` column takes no unit from its header's words."""

    def __init__(
        self, context: Context, source: Map, number: Schema, path: KeyPath, *, bare: bool
    ) -> None:
        self.context, self.source, self.number, self.path = context, source, number, path
        self.key = key_of(source["column"].split("[")[0].split("(")[0])
        self.table = table = context.table(source, [self.key])
        self.when = table.time_column(besides=self.key)
        table.numbers_in([key for key in table.columns if key not in ("date", self.when)])
        self.unit = table.unit(
            self.key, None if bare else number["x-unit"], gas=scalars.is_gas(path)
        )

    def by_age(self) -> tuple[Seq, str]:
        """The column's values in order, and how long each row lasts."""
        table, step = self.table, self.source.get("step")
        rows: Sequence[dict[str, Cell] | None] = table.rows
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
        blank = Cell(0, table.columns[self.key].place)
        return self._values([row[self.key] if row else blank for row in rows]), step

    def series(self) -> tuple[Seq, str] | None:
        """As `by_age`, but matched to the horizon if it has dates. None if a value is wrong."""
        table, when, periods = self.table, self.when, self.context.periods
        calendar = self.context.calendar
        if not table.rows:
            raise InputError(Problem("the table has no rows", place=table.columns[self.key].place))
        if not (when and periods and _holds_dates(table, when)):
            if len(table.rows) == periods and "step" not in self.source and when != "period":
                if when and when.removesuffix("s") not in ("age", calendar.step):
                    self._fall_back(InputError(f"the column '{when}' has no dates"))
                elif when and _is_shuffled(table, when):
                    # Weeks of the year may rightly pass from 52 to 1.
                    cause = f"'{when}' is out of order, but the rows are taken from top to bottom"
                    hint = "; `step` puts them in its order"
                    self.context.findings.warn(self.path, cause + hint, table.columns[when].place)
                return self._as_listed()
            if when == "month" and calendar.start and calendar.start.month != 1:
                cause = "month 1 is taken as the horizon's first, not as January"
                self.context.findings.warn(self.path, cause, table.columns[when].place)
            return self.by_age()
        try:
            if calendar.start is None:
                cause = "the table has dates; give `horizon.start` to match them"
                raise InputError(Problem(cause, place=table.columns[when].place))
            matched = self._matched(DatedSeries(table, self.key, when, calendar, periods))
        except InputError as error:
            if len(table.rows) != periods or not self._may_be_listed(error, when, calendar.start):
                raise
            if calendar.start or not self._in_step(when, None):
                self._fall_back(error)
            return self._as_listed()
        return None if matched is None else (matched, calendar.step)

    def _may_be_listed(self, error: InputError, when: str, start: date | None) -> bool:
        """Dates in doubt may hide another order of the rows, unless they fit this one."""
        return not isinstance(error, dates.AmbiguousDateError) or self._in_step(when, start)

    def _in_step(self, when: str, start: date | None) -> bool:
        """Whether the dates can be read so that each row falls in its own period."""
        found = [dates.readings(row[when].value) for row in self.table.rows]
        for order in (each for each in dates.ORDERS if all(each in days for days in found)):
            calendar = self.context.calendar._replace(start=start or found[0][order])
            if all(calendar.period_of(days[order]) == t for t, days in enumerate(found, 1)):
                return True
        return False

    def _fall_back(self, error: InputError) -> None:
        """A column may be just one row for each period, beside dates that mean nothing here."""
        if _DATED_OPTIONS & self.source.keys() or self.context.calendar.step == "month":
            raise error
        for problem in error.problems:
            cause = f"{problem.cause}. The rows are taken from top to bottom, one for each period"
            self.context.findings.warn(self.path, cause, problem.place or self.source.place)

    def _as_listed(self) -> tuple[Seq, str]:
        cells = [row[self.key] for row in self.table.rows]
        return self._values(cells), self.context.calendar.step

    def _values(self, cells: Sequence[Cell]) -> Seq:
        return self.table.numbers(self.key, cells, self.unit)

    def _matched(self, dated: DatedSeries) -> Seq | None:
        written, step = self._values([span.cell for span in dated.spans]), dated.calendar.step
        amounts = {is_amount(str(value)) for value in written}
        if (values := self.context.amounts(written, self.number, self.path)) is None:
            return None
        if self.number["x-unit"].endswith("/period") and dated.step != step:
            if amounts == {True}:
                return Seq.of_numbers(dated.amounts(values), written.place)
            if True in amounts:
                cause = "the column mixes amounts with rates or plain numbers"
                raise InputError(Problem(cause, place=written.place))
            if None in amounts:
                cause = f"has no unit, so each row is taken as {self.number['x-unit']}, a rate"
                hint = "; give a `unit` such as m3/day, or m3 for the amount in each row"
                self.context.findings.warn(self.path, cause + hint, written.place)
        whole = "integer" in tree.listed(self.number["type"])
        return Seq.of_numbers(dated.levels(values, whole=whole), written.place)


def _is_shuffled(table: Table, key: str) -> bool:
    counts = [scalars.number(str(row[key].value)) or 0 for row in table.rows]
    return counts != sorted(counts)


def _holds_dates(table: Table, key: str) -> bool:
    values = [row[key].value for row in table.rows]
    years = key == "year" and all(len(str(value)) == len("2027") for value in values)
    return key == "date" or years or (key != "period" and any(map(dates.readings, values[:1])))
