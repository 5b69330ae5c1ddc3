"""Put the rows of a list by age in order, and find how long each one lasts."""

import re
from collections.abc import Iterable, Sequence
from datetime import date

from shalewater.document.shorthand.tables import time_columns
from shalewater.document.shorthand.tables.table import InputTable
from shalewater.errors import counted, error_at
from shalewater.readers import dates
from shalewater.readers.sheets import Row

_STEP = re.compile(r"(?<![a-z])(day|week|month|quarter|year)s?(?![a-z])")
_PER_STEP = {
    "day": re.compile(r"(/|per )\s*(d|day)$|(pd|cfd)$", re.IGNORECASE),
    "month": re.compile(r"(/|per )\s*(mo|month)$", re.IGNORECASE),
}


class Ages:
    """A table's column of time, which counts or dates the rows. `lists` has each list's rows."""

    def __init__(self, table: InputTable, key: str, lists: Sequence[list[Row]]) -> None:
        self.table, self.key, self.column = table, key, table.columns[key]
        firsts = [rows[0][key] for rows in lists if rows]
        self.dated = time_columns.holds_dates(table, key)
        self.step: str | None = table.source.get("step")
        """How long a row lasts. If nothing says, it is None and each row is one period."""
        if self.step is None and self.dated and firsts:
            apart = [gap for rows in lists for gap in dates.gaps(self._days(rows))]
            label = time_columns.step_of_cell(firsts[0])
            self.step = dates.spacing(apart) if apart else label
            named_step = time_columns.step_of_header(self.column) or label
            if self.step == "quarter" and named_step == "month":
                self.step = "month"  # two months in every three are missing
        if self.step is None:
            named = _STEP.search(f"{self.column.header} {key}".casefold().replace("_", " "))
            self.step = named[1] if named else None
        if self.step is None and self.dated and firsts:
            cause = "the dates do not show how long a row lasts; give the table a `step`"
            raise error_at(self.column.place, f"{cause}: day, week, month, quarter or year")

    def _days(self, rows: list[Row]) -> list[date]:
        return [time_columns.read_day(self.table, row[self.key]) for row in rows]

    def in_order(self, rows: list[Row]) -> list[Row | None]:
        """Return the rows in order of time, with None for each row that the dates skip."""
        if not self.dated:
            return [*_in_sequence(rows, self.key)]
        days, by_age = self._days(rows), dict[int, Row]()
        first = min(days, default=date.min)
        for day, row in zip(days, rows, strict=True):
            if by_age.setdefault(age := self._age(first, day), row) is not row:
                other = by_age[age][self.key].place
                cause = f"{day} is in the same {self.step} as the row at {other}"
                raise error_at(row[self.key].place, cause)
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


def step_by_units(table: InputTable, units: Iterable[tuple[str, str]], step: str) -> str:
    """Return a step for rows that state none, given the key and the unit of each column."""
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


def _in_sequence(rows: list[Row], key: str) -> list[Row]:
    """Return the rows in the order of a column that must count with no gap and no repeat."""
    texts = [str(row[key].value).removesuffix(".0") for row in rows]
    numbers = [int(text) if text.isdecimal() and len(text) < 9 else -1 for text in texts]
    order = sorted(range(len(rows)), key=numbers.__getitem__)
    for expected, index in enumerate(order, 0 if key != "period" and 0 in numbers else 1):
        if numbers[index] != expected:
            cause = f"{key} {expected} should come next, but this is {key} '{texts[index]}'"
            raise error_at(rows[index][key].place, rows[index][key].fault or cause)
    return [rows[index] for index in order]
