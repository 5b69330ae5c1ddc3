"""Read a PARETO workbook's sets and tables, and record which defaults are used."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from shalewater.document.core import scalars
from shalewater.errors import InputError, Place, Problem, suggest
from shalewater.importers.pareto import layout
from shalewater.importers.writing import number_text
from shalewater.plugin.parameters import LARGEST
from shalewater.readers.grid import Cell
from shalewater.readers.workbooks import cell_place, read_workbook

Key = tuple[str, ...]

_KEY_HEADER = re.compile("index|nodes|time|pads|quantity")
_MAY_BE_NEGATIVE = ("NodeCapacities", "ReuseCapacity")
_FRACTIONS = ("TreatmentEfficiency", "RemovalEfficiency")
_FLAGS = ("CompletionsPadOutsideSystem", "DesalinationSites", "DesalinationTechnologies")
_FORECASTS = ("CompletionsDemand", "PadRates", "FlowbackRates")
_LOSES_WATER = (*layout.ARCS, *_FORECASTS)
"""An unknown name in these is an error, since to skip it would drop a route or some water."""
_MOST_ERRORS = 40
_PENALTY = 100
"""PARETO prices a missing entry at this many times the greatest one on its sheet."""


class Workbook:
    """A workbook's `sets`, by the letters of `layout.SETS`, and its `tables`, by sheet."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.errors: list[Problem] = []
        self.notes: list[Problem] = []
        self.defaults: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
        """The entries that were missing, by their sheet and the value that was taken."""
        self._used: dict[str, set[Key]] = defaultdict(set)
        self._sheets = read_workbook(
            path, lambda all_: layout.chosen_sheets(path, all_, self.notes)
        )
        self._rows = {title: grid.rows for title, grid in self._sheets.items()}
        self.sets = {letter: self._set(sheet) for letter, sheet in layout.SETS.items()}
        self.sets["L"] = self._places()
        self.sets["t"] = self._periods()
        self.tables = {name: self._table(name, keys) for name, keys in layout.TABLES.items()}
        self.stop_on_errors()

    def stop_on_errors(self) -> None:
        if self.errors:
            more = len(self.errors) - _MOST_ERRORS
            rest = [f"and {more} more faults"] if more > 0 else []
            raise InputError(*self.errors[:_MOST_ERRORS], *rest)

    def error(self, cause: str, place: Place | str) -> None:
        """Record an error at a cell, or at the sheet of that name."""
        where = Place(str(self.path), cell=f"sheet {place}") if isinstance(place, str) else place
        if (problem := Problem(cause, place=where)) not in self.errors[-_MOST_ERRORS:]:
            self.errors.append(problem)

    def note(self, cause: str) -> None:
        self.notes.append(Problem(cause, place=Place(str(self.path))))

    def note_unused(self) -> None:
        """Name the data that was read, but that the finished superstructure takes nothing from."""
        for sheet in _FORECASTS:
            unused = self.tables[sheet].keys() - self._used[sheet]
            if names := sorted({key[0] for key in unused if self.tables[sheet][key].value}):
                self.note(
                    f"the sheet {sheet} has rates for {', '.join(names)}, but is for another kind "
                    "of place; as in PARETO, that water is left out"
                )
        if idle := [
            sheet
            for sheet, table in self.tables.items()
            if table and not self._used[sheet] and sheet not in ("Units", *_LOSES_WATER)
        ]:
            self.note(f"nothing in this import uses the values in the sheets {', '.join(idle)}")

    def _note_unread(self, sheet: str, cells: list[tuple[int, int]], rule: str) -> None:
        """Name the first of some cells, by row and column, that lie outside a sheet's layout."""
        if cells:
            more = f", nor are {len(cells) - 1:,} more" if cells[1:] else ""
            place = cell_place(self.path, sheet, *cells[0])
            self.notes.append(Problem(f"this cell is not read{more}: {rule}", place=place))

    def _cells(self, sheet: str) -> Iterator[tuple[int, int, Any]]:
        """Yield the row, the column and the value of each cell that is not blank."""
        for line, row in self._rows.get(sheet, []):
            yield from ((line, index, value) for index, value in enumerate(row) if value != "")

    def given(self, sheet: str, *key: str) -> float | None:
        if cell := self.tables[sheet].get(key):
            self._used[sheet].add(key)
        if cell and cell.value == "" and sheet != "NodeCapacities":
            self.error(f"the value for {', '.join(key)} is blank", cell.place)
        return float(cell.value) if cell and cell.value != "" else None

    def get(self, sheet: str, *key: str, default: float = 0.0, unit: str | None = None) -> float:
        """Return a value or else `default`. If `unit` is given, a use of the default is noted."""
        if (value := self.given(sheet, *key)) is not None:
            return value
        if unit is not None:
            self.defaults[sheet, f"{number_text(default)} {unit}".strip()]["/".join(key)] = None
        return default

    def required(self, sheet: str, *key: str) -> float:
        if key not in self.tables[sheet]:
            self.error(f"there is no entry for {', '.join(key)}", sheet)
        return self.get(sheet, *key)

    def or_penalty(self, sheet: str, *key: str, if_empty: float, unit: str) -> float:
        """Return a value, or else PARETO's penalty for a missing one."""
        values = [float(cell.value) for cell in self.tables[sheet].values() if cell.value != ""]
        default = _PENALTY * max(values) if values else if_empty
        return self.get(sheet, *key, default=default, unit=unit)

    def series(self, sheet: str, name: str, default: float = 0.0) -> list[float]:
        return [self.get(sheet, name, period, default=default) for period in self.sets["t"]]

    def _set(self, sheet: str) -> dict[str, Place]:
        beside = [(line, index) for line, index, _ in self._cells(sheet) if line > 1 and index > 0]
        self._note_unread(sheet, beside, "the names run down column A, from row 2")
        return {
            str(row[0]): cell_place(self.path, sheet, line, 0)
            for line, row in self._rows.get(sheet, [])
            if line > 1 and row[0] != ""
        }

    def _places(self) -> dict[str, Place]:
        places: dict[str, Place] = {}
        for letter in layout.PLACES:
            for name, place in self.sets[letter].items():
                if places.setdefault(name, place) is not place:
                    self.error(f"'{name}' is also in {places[name].cell}", place)
        return places

    def _header(self, sheet: str) -> tuple[dict[int, str], dict[int, str]]:
        """Return the headers of the key columns and those of the others, by column."""
        named = {index: str(text) for line, index, text in self._cells(sheet) if line == 2}
        sets = {name.lower() for name in layout.SETS.values()}
        keys = {
            i: h for i, h in named.items() if h.lower() in sets or _KEY_HEADER.search(h.lower())
        }
        return keys, {index: text for index, text in named.items() if index not in keys}

    def _periods(self) -> dict[str, Place]:
        sheet = "CompletionsDemand"
        if not (headers := self._header(sheet)[1]):
            self.error("row 2 names no periods", sheet)
        return {text: cell_place(self.path, sheet, 2, index) for index, text in headers.items()}

    def _table(self, sheet: str, sets: str) -> dict[Key, Cell]:
        keys, columns = self._header(sheet)
        rows = [(line, row) for line, row in self._rows.get(sheet, []) if line > 2]
        listed = next(iter(columns.values()), "").lower() == "value"
        columns = dict(list(columns.items())[:1]) if listed else columns
        if rows and (columns or not keys) and len(keys) + (not listed) != len(sets):
            cause = f"the headers must give a table by {' and '.join(map(layout.set_name, sets))}"
            self.error(cause, cell_place(self.path, sheet, 2, 0))
            return {}
        unread = [
            (line, index)
            for line, index, value in self._cells(sheet)
            if (line == 2 and not keys and not rows)
            or (line > 2 and index not in keys and index not in columns)
            if not (listed and isinstance(value, str))  # text beside a list is a remark
        ]
        rule = "row 1 is a title, row 2 has the headers, and each value stands under a header"
        self._note_unread(sheet, unread, rule)
        last = {i: [Cell(text, cell_place(self.path, sheet, 2, i))] for i, text in columns.items()}
        table: dict[Key, Cell] = {}
        for line, row in rows:
            cell = self._sheets[sheet].cell
            names = [cell(line, row, index) for index in keys]
            for index in columns:
                whole = names if listed else names + last[index]
                self._add_entry(table, sheet, whole, cell(line, row, index), listed)
        return table

    def _add_entry(
        self, table: dict[Key, Cell], sheet: str, names: list[Cell], cell: Cell, listed: bool
    ) -> None:
        if str(cell.value).lower() == "proprietary data":
            cell = cell._replace(value="")
        key = tuple(str(name.value) for name in names)
        if cell.value == "" and not (listed and any(key)):
            return
        for name, letter in zip(names, layout.TABLES[sheet], strict=True):
            if letter != "*" and str(name.value) not in self.sets[letter]:
                self._unknown_name(sheet, name, letter, cell)
        if key in table and table[key].value != cell.value:
            self.error(f"{', '.join(key)} is also given in {table[key].place.cell}", cell.place)
        table[key] = cell if sheet == "Units" or cell.value == "" else self._checked(sheet, cell)

    def _unknown_name(self, sheet: str, name: Cell, letter: str, cell: Cell) -> None:
        cause = f"'{name.value}' is not among the {layout.set_name(letter)}"
        hint = suggest(name.value, self.sets[letter], listing=0)
        if cell.value and sheet in _LOSES_WATER:
            self.error(cause + hint, name.place)
        elif cell.value:
            note = Problem(f"{cause}, so it is not used{hint}", place=name.place)
            if note not in self.notes:
                self.notes.append(note)

    def _checked(self, sheet: str, cell: Cell) -> Cell:
        value = scalars.number(cell.value) if isinstance(cell.value, str) else cell.value
        if cell.style.uncalculated and not cell.fault and cell.warning:
            self.notes.append(Problem(cell.warning, place=cell.place))
        if str(cell.value).startswith("="):
            cause = "is a formula with no stored value; open and save the workbook in a spreadsheet"
        elif sheet in layout.ARCS:
            if sheet[0] != "R" or value in (1, 2):
                return cell._replace(value=value if sheet[0] == "R" and value else 1)
            cause = "must be 1 for treated water, or 2 for the residual"
        elif value is None or not math.isfinite(value) or value > LARGEST:
            cause = "must be a number"
        elif value < 0 and sheet not in _MAY_BE_NEGATIVE:
            cause = "must not be negative"
        elif value > 1 and sheet in _FRACTIONS:
            cause = "must be a fraction from 0 to 1"
        elif value not in (0, 1) and sheet in _FLAGS:
            cause = "must be 0 or 1"
        else:
            return cell._replace(value=value)
        self.error(f"'{cell.value}' {cause}", cell.place)
        return cell._replace(value=0)
