"""One table as the YAML asks for it: the rows that `where` keeps, and its columns by key."""

import copy
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, timedelta
from typing import Any, Self

from shalewater.document.core import scalars, tree
from shalewater.document.core.tree import Findings, Seq
from shalewater.document.shorthand.tables.cell_formats import ConflictError, as_shown, unit_shown
from shalewater.document.shorthand.tables.filters import NO_VALUE, Filter
from shalewater.document.shorthand.tables.totals import totals
from shalewater.errors import InputError, Place, Problem, counted, error_at
from shalewater.measures.calendar import add_months
from shalewater.measures.currencies import foreign_currency
from shalewater.measures.numerals import AmbiguousNumberError, Numerals
from shalewater.measures.quantities import QuantityError, convert, converts
from shalewater.readers import dates
from shalewater.readers.header_units import split_camel_case, split_unit, units_named
from shalewater.readers.sheets import Cell, Row, Sheet, SheetColumn, key_of

_COUNTS = ("period", "degrees", "stages")
"""Units of keys that take no others, whatever a header such as `start_week` ends in."""
_PER_CENT = re.compile(r"%|percent", re.IGNORECASE)
_NO_UNIT = re.compile(r"(?i)(dec(imal|\.)? )?deg(rees?)?|dd|°[NE]?|stages?|count|#|no\.?")
"""What a header may say of a key whose unit is among `_COUNTS`."""
_SUMMED = ("m3", "m3/period", "USD", "USD/period")
"""Units of keys for which one figure beside several rows may be their total."""
_DATE_KEYS = ("start", "earliest", "latest", "date", "first_production")
_MOST_OFFSET_DAYS = 36_525


def picks_of(source: Mapping[str, Any], needed: Sequence[str]) -> dict[str, Mapping[str, Any]]:
    """Return how `read` fills each key. A needed key defaults to the column of its own name."""
    given = {key_of(key): pick for key, pick in tree.section(source, "read").items()}
    picks = {**{key: key for key in needed}, **given}
    return {key: {"column": pick} if isinstance(pick, str) else pick for key, pick in picks.items()}


class InputTable:
    """The rows and columns of a sheet that `source`, the YAML's options, asks for."""

    def __init__(
        self, sheet: Sheet, source: Mapping[str, Any], needed: Sequence[str], findings: Findings
    ) -> None:
        self.source, self.findings, self._sheet = source, findings, sheet
        self.all_columns = sheet.columns
        """The file's columns, whether they are read or not."""
        picks = picks_of(source, needed)
        dated = [self.column(picks[key]["column"]).key for key in _DATE_KEYS if key in picks]
        self.dates = dates.Dates(sheet, source.get("dates"), [*_DATE_KEYS, *dated])
        self._numerals = Numerals([], source.get("decimal"), sheet.semicolons)
        self._stated: dict[str, str] = {}
        self._wanted: dict[str, str] = {}
        self._reported: set[tuple[str, str]] = set()
        self.rows = self._kept_rows()
        self._check_rows([self.column(picks[key]["column"]).key for key in needed])
        ignored = set(map(key_of, tree.as_list(source.get("ignore", []))))
        self.columns = {
            column.key: column
            for column in sheet.columns
            if not {column.key, key_of(column.header)} & ignored
        }
        if "read" in source:
            self._pick(picks)

    def column(self, header: str) -> SheetColumn:
        """Return the file's column of that name, which must be one that the YAML names."""
        key = key_of(header)
        whole = (each for each in self.all_columns if key_of(each.header) == key)
        return next(whole, None) or next(each for each in self.all_columns if each.key == key)

    def part(self, rows: list[Row]) -> Self:
        """Return the same table with only some of its rows."""
        part = copy.copy(self)
        part.rows = rows
        return part

    def only_filters(self, column: SheetColumn) -> bool:
        return column in map(self.column, tree.section(self.source, "where"))

    def filled(self, key: str) -> list[object]:
        """Return the values in a column's cells that are not blank."""
        return [row[key].value for row in self.rows if row[key].value != ""]

    def dropped(self, key: str) -> set[str]:
        """Return what a column holds in the rows that `where` leaves out."""
        own = self.columns[key].key
        cells = {row[own] for row in self._sheet.rows} - {row[key] for row in self.rows}
        return {str(cell.value) for cell in cells}

    def _kept_rows(self) -> list[Row]:
        rows = everything = self._sheet.rows
        for header, condition in tree.section(self.source, "where").items():
            column, notes = self.column(header), list[Problem]()
            numerals = self._numerals_of(row[column.key].value for row in everything)
            test = Filter(column, everything, self.dates, numerals).test(condition, notes)
            for cell in (row[column.key] for row in rows):
                if warning := cell.style.uncalculated and (cell.fault or cell.warning):
                    notes.append(Problem(warning, place=cell.place))
                    break
            rows = [row for row in rows if test(row[column.key])]
            if not rows:
                cause = f"`where` leaves no rows, once its condition on '{header}' is applied"
                raise InputError(*notes or [Problem(cause)])
            self.findings.warnings += notes
        return rows

    def _check_rows(self, needed: Sequence[str]) -> None:
        first = self.all_columns[0]
        if not self.rows:
            headers = [column.place for column in self.all_columns]
            self.findings.warn_of_cause(
                "the table has no rows below its header", first.place, headers
            )
        for row, cell in totals(self.rows, [first.key, *needed]):
            name = f"the row '{cell.value}'" if cell.value else "this row"
            cause = f"{name} is read like any other, but seems to be a row of totals"
            advice = "delete it, or leave it out with `where`"
            cells = [each.place for each in row.values()]
            self.findings.warn_of_cause(f"{cause}; {advice}", cell.place, cells)
        places = (row[first.key].place for row in self.rows)
        if hidden := [place for place in places if place.line in self._sheet.hidden]:
            cause = f"{counted(len(hidden), 'hidden row')}, from this one on, will be read too"
            self.findings.warn((), f"{cause}; only `where` leaves rows out", hidden[0])

    def check_cell(self, key: str, cell: Cell) -> bool:
        """Return whether a cell has no fault. Report a fault, or warn once for its column."""
        if fault := cell.fault:
            self.findings.error((), fault, cell.place)
        elif cell.warning:
            self._warn_once(key, cell.warning, cell)
        elif cell.style.shared and self._wanted.get(key) in _SUMMED:
            cause = "is merged over several rows, and each takes the whole figure, not a share"
            self._warn_once(key, cause, cell)
        return not fault

    def _warn_once(self, key: str, cause: str, cell: Cell) -> None:
        if (key, cause) not in self._reported:
            self._reported.add((key, cause))
            self.findings.warn((), cause, cell.place)

    def _pick(self, picks: Mapping[str, Mapping[str, Any]]) -> None:
        if "columns" in self.source or "ignore" in self.source:
            raise InputError("`read` names every column to read, so drop `columns` and `ignore`")
        self.columns = {key: self.column(pick["column"]) for key, pick in picks.items()}
        self._stated = {key: pick["unit"] for key, pick in picks.items() if "unit" in pick}
        cells = {key: self._cells(pick) for key, pick in picks.items()}
        self.rows = [
            row | {key: column[index] for key, column in cells.items()}
            for index, row in enumerate(self.rows)
        ]

    def _cells(self, pick: Mapping[str, Any]) -> list[Cell]:
        key = self.column(pick["column"]).key
        cells = [row[key] for row in self.rows]
        if not {"offset", "first_in"} & pick.keys():
            return cells
        days = [None if cell.value in NO_VALUE else self.dates.read(cell) for cell in cells]
        if "first_in" in pick:
            shared, first = self.column(pick["first_in"]).key, dict[object, date]()
            groups = [row[shared].value or row[shared].place for row in self.rows]
            for group, day in zip(groups, days, strict=True):
                if day:
                    first[group] = min(day, first.get(group, day))
            days = [first.get(group) for group in groups]
        return [
            Cell(str(_shifted(day, pick.get("offset", "0 days"))), cell.place) if day else cell
            for day, cell in zip(days, cells, strict=True)
        ]

    def has_calendar(self) -> bool:
        """Return whether the file has a column of dates, months or years, read or not."""
        return any(column.key in ("date", "month", "year") for column in self.all_columns)

    def _numerals_of(self, values: Iterable[object]) -> Numerals:
        texts = {value for value in values if isinstance(value, str)}
        return Numerals(texts, self.source.get("decimal"), self._sheet.semicolons)

    def learn_decimal_mark(self, keys: Iterable[str]) -> None:
        """Learn the decimal mark from the columns that hold numbers."""
        own = [self.columns[key].key for key in keys]
        self._numerals = self._numerals_of(row[k].value for row in self._sheet.rows for k in own)

    def unit(self, key: str, wanted: str | None, *, gas: bool = False) -> str:
        """Return the unit of a column's plain numbers, for a key whose own unit is `wanted`."""
        self._wanted[key], cells = wanted or "", [row[key] for row in self.rows]
        figures = [cell for cell in cells if cell.value and cell.is_number]
        styles = {cell.style for cell in figures} if wanted not in _COUNTS else set()
        shown = {unit_shown(style, wanted or "") for style in styles}
        unit = self._unit_in_header(key, wanted, gas=gas, shown=any(shown))
        if _PER_CENT.match(unit):
            self._check_percentages(key, cells)
        if unit or not any(shown):
            return unit
        if plain := [cell for cell in figures if not unit_shown(cell.style, wanted or "")]:
            cause = f"shows no unit, though other cells of its column show {max(shown)}"
            self._warn_once(key, f"{cause}; it is taken as {wanted or 'a plain number'}", plain[0])
        # A unit that every figure shows is the column's, and may then say how long a row lasts.
        alike = len(shown) == 1 and all(cell.is_number for cell in cells)
        return max(shown) if alike else ""

    def _check_percentages(self, key: str, cells: Sequence[Cell]) -> None:
        """Warn if a column that is headed `%` holds what look like fractions."""
        plain = (str(cell.value).replace(",", ".") for cell in cells if cell.style.sign != "%")
        if 0 < (most := max((scalars.number(text) or 0 for text in plain), default=0)) < 1:
            cause = f"is in per cent, so {most:g} is read as {most:g} %, not as {100 * most:g} %"
            self.findings.warn((), cause, self.columns[key].place)

    def _unit_in_header(self, key: str, wanted: str | None, *, gas: bool, shown: bool) -> str:
        """Return the unit that the YAML or the header gives. Cells may have `shown` their own."""
        column = self.columns[key]
        if stated := self._stated.get(key) or self.source.get("unit") or column.unit:
            return "" if wanted in _COUNTS and _NO_UNIT.fullmatch(str(stated)) else str(stated)
        if not wanted or wanted in _COUNTS:
            return ""
        unit = split_unit(column.header)[1]
        if unit and converts(unit, wanted, gas=gas):
            return unit
        currency = foreign_currency(unit)
        if currency and "USD" in wanted and not currency.isalpha():
            cause = f"'{column.header}' is in {currency}, but money must be in USD"
            raise error_at(column.place, f"{cause}; convert it first")
        if unit:
            cause = f"'{column.header}' is in {unit}, which cannot be converted to {wanted}"
        elif not shown and (
            key_of(split_camel_case(column.header)) != key or "column" in self.source
        ):
            inside = [each for each in units_named(column.header) if converts(each, wanted)]
            if not inside:
                return ""
            cause = f"'{column.header}' may be in {inside[0]}"
        else:
            return ""
        if "read" in self.source:
            raise error_at(column.place, f"{cause}; give its `unit` in `read`")
        self.findings.warn((), f"{cause}; its numbers are taken as {wanted}", column.place)
        return ""

    def number(self, key: str, cell: Cell, unit: str) -> Any:
        """Return a cell as YAML would give it, with its unit. A faulty cell is read as 1."""
        value, wanted = cell.value, self._wanted.get(key, "")
        if value == "":
            return tree.BLANK
        if not self.check_cell(key, cell):
            return 1
        if isinstance(value, str):
            try:
                value = self._numerals.plain(value)
            except AmbiguousNumberError as error:
                self.findings.error((), str(error), cell.place)
                return 1
            if not unit and "USD" in wanted and not converts("USD", wanted):
                value = _without_sign(value, "$")  # a price, as a currency format writes it
            number = scalars.number(value) if any(cell.style) else None
            if number is None:
                if (label := cell.style.label) not in value:
                    cause = f"is shown with '{label}', but only its own text is read"
                    self._warn_once(key, cause, cell)
                return with_unit(value, unit)
            value, cell = number, cell._replace(value=number)
        if cell.style.sign == "%" and (not cell.style.scaled or _PER_CENT.match(unit or wanted)):
            value = f"{value * (100 if cell.style.scaled else 1):.15g}%"
        elif cell.style.label or cell.style.divided or cell.style.multiplied:
            return self._as_shown(key, cell, unit)
        return with_unit(value, unit)

    def _as_shown(self, key: str, cell: Cell, unit: str) -> Any:
        """Return a number whose format shows a unit or a scale."""
        wanted, label = self._wanted.get(key, ""), cell.style.label
        if wanted in _COUNTS:
            if wanted == "degrees" and label and not _NO_UNIT.fullmatch(label):
                self._warn_once(key, f"is shown with '{label}', but only its number is read", cell)
            return with_unit(cell.value, unit)
        stated = bool(self._stated.get(key) or self.source.get("unit"))
        try:
            shown = as_shown(float(cell.value), cell.style, unit, wanted, stated=stated)
        except ConflictError as error:
            cause = f"{error}; correct one of them, or give the column's `unit` in the YAML"
            if (key, cause) not in self._reported:
                self._reported.add((key, cause))
                self.findings.error((), cause, cell.place)
            return 1
        if shown.warning:
            self._warn_once(key, shown.warning, cell)
        return with_unit(int(shown.value) if shown.value.is_integer() else shown.value, shown.unit)

    def numbers(self, key: str, cells: Sequence[Cell], unit: str, place: Place) -> Seq:
        values = Seq.of_numbers((self.number(key, cell, unit) for cell in cells), place)
        values.places = {index: cell.place for index, cell in enumerate(cells)}
        return values

    def date_or_period(self, key: str, cell: Cell) -> Any:
        """Return a cell that holds a date or a period's number, as YAML would give it."""
        if not dates.readings(cell.value):
            return self.number(key, cell, "")
        try:
            return str(self.dates.read(cell))
        except InputError as error:
            self.findings.errors += error.problems
            return 1


def with_unit(value: Any, unit: str | None) -> Any:
    """Return a plain number as a quantity in `unit`, and any other value as it is."""
    if not unit:
        return value
    # A format's sign adds nothing to a header that names the money, or says per cent.
    if isinstance(value, str) and ("USD" in unit.upper() or "$" in unit):
        value = _without_sign(value, "$")
    elif isinstance(value, str) and _PER_CENT.match(unit):
        value = _without_sign(value, "%")
    in_figures = isinstance(value, str) and scalars.number(value) is not None
    return f"{value} {unit}" if in_figures or type(value) in (int, float) else value


def _without_sign(text: str, sign: str) -> str:
    bare = text.replace(sign, "", 1)
    return text if scalars.number(bare) is None else bare.strip()


def _shifted(day: date, offset: str) -> date:
    """Return a day plus an offset. Whole months and years go by the calendar."""
    try:
        days, months = (convert(offset, unit, 1) for unit in ("day", "month"))
    except QuantityError as error:
        raise InputError(f"the offset '{offset}' {error}") from error
    if days is None or months is None or abs(days) > _MOST_OFFSET_DAYS:
        raise InputError(f"the offset '{offset}' must be a time, such as -6 weeks")
    return add_months(day, int(months)) if months.is_integer() else day + timedelta(round(days))
