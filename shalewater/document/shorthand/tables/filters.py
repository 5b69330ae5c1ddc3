"""Apply `where`, which says which rows of a table are read."""

import re
import unicodedata
from collections.abc import Callable
from datetime import date, timedelta
from typing import Any

from shalewater.document.core import scalars, tree
from shalewater.errors import InputError, Problem, error_at, suggest
from shalewater.measures.calendar import add_months, read_date
from shalewater.measures.numerals import AmbiguousNumberError, Numerals
from shalewater.readers import dates
from shalewater.readers.names import plain_name
from shalewater.readers.sheets import Cell, Row, SheetColumn

LEFT_OUT = "-"
"""A cell with this text says that its row does not give its column's key."""
NO_VALUE = ("", LEFT_OUT)
_SUFFIX = re.compile(r"([\s,]+(s\.?a|inc|llc|ltd|co|corp))?\.?$")
"""The legal suffix that a company's name may have in some rows and not in others."""


class Filter:
    """The conditions on one column."""

    def __init__(
        self, column: SheetColumn, rows: list[Row], days: dates.Dates, numerals: Numerals
    ) -> None:
        self.column, self.days, self.numerals = column, days, numerals
        self.values = dict.fromkeys(str(row[column.key].value) for row in rows)

    def test(self, condition: Any, notes: list[Problem]) -> Callable[[Cell], bool]:
        """Return a function that tests a cell against a condition. Warnings go to `notes`."""
        if not isinstance(condition, dict):
            return self._one_of(tree.as_list(condition), notes)
        tests: list[Callable[[Cell], bool]] = []
        if "blank" in condition:
            tests.append(lambda cell: (cell.value in NO_VALUE) == condition["blank"])
        if "not" in condition:
            unwanted = self._one_of(tree.as_list(condition["not"]), notes)
            tests.append(lambda cell: not unwanted(cell))
        tests += [self._bound(end, condition[end]) for end in ("from", "to") if end in condition]
        return lambda cell: all(test(cell) for test in tests)

    def _one_of(self, wanted: list[Any], notes: list[Problem]) -> Callable[[Cell], bool]:
        present, forms = set(map(_comparable, self.values)), set(map(_comparable, wanted))
        for each in (each for each in wanted if _comparable(each) not in present):
            cause = f"no row has '{each}' under '{self.column.header}'{suggest(each, self.values)}"
            notes.append(Problem(cause, place=self.column.place))
        stems = {_SUFFIX.sub("", str(form)) for form in forms}
        for value in self.values:
            if (own := _comparable(value)) not in forms and _SUFFIX.sub("", str(own)) in stems:
                cause = f"`where` takes '{value}' for another name; list it too if it is not"
                notes.append(Problem(cause, place=self.column.place))
        matches = {value for value in self.values if _comparable(value) in forms}
        return lambda cell: str(cell.value) in matches

    def _bound(self, end: str, limit: Any) -> Callable[[Cell], bool]:
        """Return the test for `from` or `to`. The limit itself passes, and a blank cell fails."""
        read: Callable[[Cell], Any] = self._number
        if isinstance(limit, str):
            limit, read = _last_day(limit) if end == "to" else _first_day(limit), self.days.read
        if end == "from":
            return lambda cell: cell.value not in NO_VALUE and read(cell) >= limit
        return lambda cell: cell.value not in NO_VALUE and read(cell) <= limit

    def _number(self, cell: Cell) -> float:
        try:
            value = scalars.number(self.numerals.plain(str(cell.value)).removeprefix("$"))
        except AmbiguousNumberError as error:
            raise error_at(cell.place, str(error)) from error
        if value is None:
            cause = f"`where` compares '{cell.value}' with a number; write a date as 2027-01-04"
            raise error_at(cell.place, cell.fault or cause)
        return value


def _comparable(value: object) -> object:
    text = " ".join(unicodedata.normalize("NFKC", plain_name(str(value))).casefold().split())
    return text if (number := scalars.number(text)) is None or number != number else number


def _first_day(text: str) -> date:
    if day := read_date(text) or read_date(f"{text}-01"):
        return day
    raise InputError(f"in `where`, '{text}' must be a plain number or a date such as 2027-01-04")


def _last_day(text: str) -> date:
    return read_date(text) or add_months(_first_day(text), 1) - timedelta(1)
