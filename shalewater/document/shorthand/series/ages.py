"""The rows of a list by age: their order, and how long each one lasts."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from datetime import date

from shalewater.document.shorthand.tables.table import Table
from shalewater.document.shorthand.tables.time_columns import (
    holds_dates,
    read_day,
    step_of_cell,
    step_of_header,
)
from shalewater.errors import InputError, Problem, counted
from shalewater.readers import dates
from shalewater.readers.sheets import Row

_STEP = re.compile(r"(?<![a-z])(day|week|month|quarter|year)s?(?![a-z])")
_PER_STEP = {
    "day": re.compile(r"(/|per )\s*(d|day)$|(pd|cfd)$", re.IGNORECASE),
    "month": re.compile(r"(/|per )\s*(mo|month)$", re.IGNORECASE),
}


class Ages:
    """A table's column of time, which counts rows or dates them. `lists` are each one's rows."""

    def __init__(self, table: Table, key: str, lists: Sequence[list[Row]]) -> None:
        self.table, self.key, self.column = table, key, table.columns[key]
        firsts = [rows[0][key] for rows in lists if rows]
        self.dated = holds_dates(table, key)
        self.step: str | None = table.source.get("step")
        """None if nothing says, and the rows are then the horizon's periods."""
        if self.step is None and self.dated and firsts:
            apart = [gap for rows in lists for gap in dates.gaps(self._days(rows))]
            label = step_of_cell(firsts[0])
            self.step = dates.spacing(apart) if apart else label
            if self.step == "quarter" and (step_of_header(self.column) or label) == "month":
                self.step = "month"  # of which two in three are missing
        if self.step is None:
            named = _STEP.search(f"{self.column.header} {key}".casefold().replace("_", " "))
            self.step = named[1] if named else None
        if self.step is None and self.dated and firsts:
            cause = "the dates do not show how long a row lasts; give the table a `step`"
            steps = "day, week, month, quarter or year"
            raise InputError(Problem(f"{cause}: {steps}", place=self.column.place))

    def _days(self, rows: list[Row]) -> list[date]:
        return [read_day(self.table, row[self.key]) for row in rows]

    def in_order(self, rows: list[Row]) -> list[Row | None]:
        """None stands for a row that the dates skip."""
        if not self.dated:
            return [*in_sequence(rows, self.key, from_zero=self.key != "period")]
        days, by_age = self._days(rows), dict[int, Row]()
        first = min(days, default=date.min)
        for day, row in zip(days, rows, strict=True):
            if by_age.setdefault(age := self._age(first, day), row) is not row:
                other = by_age[age][self.key].place
                cause = f"{day} is in the same {self.step} as the row at {other}"
                raise InputError(Problem(cause, place=row[self.key].place))
        ordered = [by_age.get(age) for age in range(max(by_age, default=-1) + 1)]
        if missing := len(ordered) - len(rows):
            after = by_age[ordered.index(None) - 1][self.key]
            cause = f"the dates skip {counted(missing, str(self.step))}, first after this row"
            self.table.findings.warn((), f"{cause}; nothing flows in them", after.place)
        return ordered

    def _age(self, first: date, day: date) -> int:
        months = 12 * (day.year - first.year) + day.month - first.month
        if self.step in ("month", "year"):
            return months if self.step == "month" else day.year - first.year
        return round((day - first).days / dates.ROW_DAYS[str(self.step)])


def step_by_units(table: Table, units: Iterable[tuple[str, str]], step: str) -> str:
    """For rows that nothing else gives a length. `units` has each column's key and unit."""
    for key, unit in units:
        per = next((name for name, form in _PER_STEP.items() if form.search(unit)), step)
        if per != step:
            # Rates by the day are quoted for rows of any length, but those by the month are not.
            taken = "month" if per == "month" else step
            cause = f"this is in {unit}, and each row is taken to last a {taken}"
            hint = f"; give the table `step: {taken}` if so, or else the rows' own step"
            table.findings.warn((), cause + hint, table.columns[key].place)
            return taken
    if "age" in table.columns and ("read" in table.source or table.has_calendar()):
        cause = f"each row is taken to last a {step}; give the table a `step` to say how long"
        table.findings.warn((), cause, table.columns["age"].place)
    return step


def in_sequence(rows: list[Row], key: str, *, from_zero: bool = False) -> list[Row]:
    """The rows in the order of a column that must count from 1, with no gap and no repeat."""
    texts = [str(row[key].value).removesuffix(".0") for row in rows]
    numbers = [int(text) if text.isdecimal() and len(text) < 9 else -1 for text in texts]
    order = sorted(range(len(rows)), key=numbers.__getitem__)
    for expected, index in enumerate(order, 0 if from_zero and 0 in numbers else 1):
        if numbers[index] != expected:
            cause = f"{key} {expected} should come next, but this is {key} '{texts[index]}'"
            raise InputError(Problem(rows[index][key].fault or cause, place=rows[index][key].place))
    return [rows[index] for index in order]
