"""Read the dates in a table's cells, as people in different countries write them."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from datetime import date, timedelta
from functools import cached_property
from itertools import pairwise
from statistics import median_low

from shalewater.errors import InputError, Problem, error_at
from shalewater.measures.calendar import DAYS
from shalewater.plugin.parameters import DAYS_PER_YEAR
from shalewater.readers.header_units import split_camel_case
from shalewater.readers.sheets import Cell, Sheet

ORDERS = ("month-first", "day-first")
ROW_DAYS = {**DAYS, "quarter": DAYS_PER_YEAR / 4, "year": DAYS_PER_YEAR}
"""The days in each length of time that a row of a table may cover."""
_GAPS = {"day": (1, 1), "week": (7, 7), "month": (28, 31), "quarter": (89, 92), "year": (365, 366)}

_EXCEL_EPOCH = date(1899, 12, 30)
_EXCEL_EPOCH_1904 = date(1904, 1, 1)
_EXCEL_SERIALS = range(20_000, 80_000)
"""These serial numbers run from 1954 to 2119, and exceed any period's number."""
_CENTURY_PIVOT = 69
"""As in POSIX, two digits from here on are a year of the 1900s."""
_MONTHS = "january february march april may june july august september october november december"
_TIME = re.compile(r"[T ]\s*\d\d?:\d\d.*")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)", re.ASCII)
_SURELY_A_DATE = re.compile(r"\d\d?([/.])\d\d?\1(19|20)\d\d\b")
"""A lease or ticket number may resemble a date with hyphens or a short year, but never this."""
_DATE_HEADER = re.compile(
    r"(?<![a-z])(dates?|fecha|start|end|ending|earliest|latest|spud)(?![a-z])", re.IGNORECASE
)
_YEAR, _MONTH, _DAY = r"(?P<y>[12]\d{3})", r"(?P<m>\d\d?)", r"(?P<d>\d\d?)"
_NAMED, _ANY_YEAR = r"(?P<m>[a-z]{3,9})\.?", r"(?P<y>\d{4}|\d\d)"
_PLAIN_FORMS = [
    re.compile(form, re.ASCII | re.IGNORECASE)
    for form in (
        rf"{_YEAR}[-/.]{_MONTH}[-/.]{_DAY}",
        rf"{_YEAR}[-/]{_MONTH}",
        rf"{_YEAR}(?P<m>\d\d)(?P<d>\d\d)?",
        rf"{_MONTH}[-/]{_YEAR}",
        rf"{_YEAR}[- ]{_NAMED}(?:[- ]{_DAY})?",
        rf"(?:{_DAY}\.?[-/ ])?{_NAMED}[-/ ]{_ANY_YEAR}",
        rf"{_NAMED} {_DAY},? {_YEAR}",
    )
]
_QUARTER = r"(?:q|qtr\.?|quarter) ?(?P<q>[1-4])"
_QUARTER_FORMS = [
    re.compile(form, re.ASCII | re.IGNORECASE)
    for form in (
        rf"{_ANY_YEAR}[-/. _]*{_QUARTER}",
        rf"{_QUARTER}[-/.,' _\u2019]*{_ANY_YEAR}",
        rf"(?P<q>[1-4])(?:st|nd|rd|th)? ?(?:q|qtr\.?|quarter)[-/.,' _\u2019]*{_ANY_YEAR}",
        rf"{_YEAR}[-/ ](?P<q>[1-4])q",
    )
]
_ISO_WEEK = re.compile(rf"{_YEAR}-?W(?P<w>\d\d?)", re.ASCII | re.IGNORECASE)


class AmbiguousDateError(InputError):
    """Nothing tells whether the day or the month comes first."""


def readings(value: object, epoch: date = _EXCEL_EPOCH) -> dict[str, date]:
    """Return the date that `value` is in each of `ORDERS`. Serial numbers count from `epoch`."""
    text = _TIME.sub("", str(value).strip())
    if re.fullmatch(r"\d{5}(\.\d+)?", text, re.ASCII) and int(text[:5]) in _EXCEL_SERIALS:
        return dict.fromkeys(ORDERS, epoch + timedelta(int(text[:5])))
    if parts := _YEAR_LAST.fullmatch(text):
        found = {}
        for order, (month, day) in zip(ORDERS, ((1, 3), (3, 1)), strict=True):
            with suppress(ValueError):
                found[order] = _date(parts[4], parts[month], parts[day])
        return found
    with suppress(ValueError):
        if parts := _match(_PLAIN_FORMS, text):
            named = parts.groupdict()
            return dict.fromkeys(ORDERS, _date(named["y"], named["m"], named.get("d") or "1"))
        if parts := _match(_QUARTER_FORMS, text):
            return dict.fromkeys(ORDERS, _date(parts["y"], str(3 * int(parts["q"]) - 2), "1"))
        if parts := _ISO_WEEK.fullmatch(text):
            return dict.fromkeys(ORDERS, date.fromisocalendar(int(parts["y"]), int(parts["w"]), 1))
    return {}


def step_named(value: object) -> str | None:
    """Return the key of `ROW_DAYS` for a date that has no day: 2027-W03, 2027-01 or 2027-Q1."""
    text = str(value)
    if parts := _match(_PLAIN_FORMS, text):
        return None if parts.groupdict().get("d") else "month"
    if _match(_QUARTER_FORMS, text):
        return "quarter"
    return "week" if _ISO_WEEK.fullmatch(text) else None


def _match(forms: Sequence[re.Pattern[str]], text: str) -> re.Match[str] | None:
    return next(filter(None, (form.fullmatch(text) for form in forms)), None)


def _date(year: str, month: str, day: str) -> date:
    century = 0 if len(year) > 2 else 1900 if int(year) >= _CENTURY_PIVOT else 2000
    if not 1000 <= century + int(year) < 3000:
        raise ValueError(year)
    named = (str(n) for n, name in enumerate(_MONTHS.split(), 1) if name.startswith(month.lower()))
    return date(century + int(year), int(next(named, month)), int(day))


class Dates:
    """Reads a table's dates. One with only one reading sets the order of day and month for all.

    The evidence is a cell's own column and the columns of dates: those whose keys are `dated`,
    whose headers say so, or whose cells can be nothing else.
    """

    def __init__(self, sheet: Sheet, order: str | None, dated: Collection[str] = ()) -> None:
        self._sheet, self._given, self._dated = sheet, order, dated
        self._epoch = _EXCEL_EPOCH_1904 if sheet.from_1904 else _EXCEL_EPOCH
        self._known: dict[object, date] = {}

    @cached_property
    def _evidence(self) -> list[tuple[set[str], set[str], bool]]:
        """Return each column's texts, the orders that they prove, and whether it holds dates."""
        columns = []
        for column in self._sheet.columns:
            texts = {str(row[column.key].value) for row in self._sheet.rows} - {"", "-"}
            found = (readings(text) for text in texts if _YEAR_LAST.match(text))
            orders = {next(iter(each)) for each in found if len(each) == 1}
            named = column.key in self._dated or _DATE_HEADER.search(
                split_camel_case(column.header)
            )
            columns.append((texts, orders, bool(named) or all(map(_SURELY_A_DATE.match, texts))))
        return columns

    def _order(self, value: object) -> str | None:
        if self._given:
            return self._given
        evidence = (orders for texts, orders, dated in self._evidence if dated or value in texts)
        proved = set[str]().union(*evidence)
        return proved.pop() if len(proved) == 1 else None

    def read(self, cell: Cell) -> date:
        if cell.value not in self._known:
            self._known[cell.value] = self._parse(cell)
        return self._known[cell.value]

    def _parse(self, cell: Cell) -> date:
        found = readings(cell.value, self._epoch)
        if len(found) == len(ORDERS) and len(set(found.values())) == 1:
            return found[ORDERS[0]]
        if not found:
            cause = f"'{cell.value}' is not a date" if cell.value != "" else "the date is blank"
            cause = cell.fault or cause
        elif (order := self._order(cell.value)) in found:
            return found[str(order)]
        elif order:
            cause = f"'{cell.value}' is not {order}, as this table's dates are"
        elif len(found) == 1:
            cause = f"'{cell.value}' is {next(iter(found))}, but other dates in this table are not"
        else:
            cause = (
                f"'{cell.value}' may be {' or '.join(map(str, found.values()))}; give the table "
                "`dates: month-first` (US) or `dates: day-first` (European) to say which"
            )
            raise AmbiguousDateError(Problem(cause, place=cell.place))
        raise error_at(cell.place, cause)


def gaps(days: Sequence[date]) -> list[int]:
    """Return the days between each distinct date and the next."""
    return [(later - day).days for day, later in pairwise(sorted(set(days)))]


def spacing(apart: Sequence[int]) -> str | None:
    """Return the key of `ROW_DAYS` that fits at least half of the gaps between rows, if any."""
    usual = median_low(apart) if apart else 0
    for step, (least, most) in _GAPS.items():
        if least <= usual <= most and 2 * sum(least <= gap <= most for gap in apart) >= len(apart):
            return step
    return None
