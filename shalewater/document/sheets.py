"""CSV files and workbooks, as people save them, read into a header and rows of text."""

from __future__ import annotations

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from shalewater import files
from shalewater.errors import InputError, Place, Problem, suggest

MOST_CELLS = 2_000_000
MOST_UNZIPPED_BYTES = 200_000_000
_TITLE_ROWS = 50
_WITH_UNIT = re.compile(r"(.*?\S)\s*(?:\[(.+)\]|\((.+)\))", re.DOTALL)
_NO_VALUE = re.compile(rb'<c (?![^>]*t="str")[^>]*><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>')

Grid = list[tuple[int, list[Any]]]
"""Rows that are not empty, each with its number in the file."""


class Column(NamedTuple):
    key: str
    """The header in the spelling of a key: lower case, with underscores."""
    unit: str
    header: str
    place: Place


class Cell(NamedTuple):
    value: str | float
    """Empty text if the cell is blank."""
    place: Place


Row = dict[str, Cell]


@dataclass(frozen=True)
class Sheet:
    columns: list[Column]
    rows: list[Row]
    semicolons: bool
    """Such files usually come from where the decimal mark is a comma."""


def key_of(header: object) -> str:
    return re.sub(r"[\s_-]+", "_", str(header).strip().casefold())


def read_sheet(
    path: Path,
    needed: Sequence[str],
    *,
    sheet: str | None,
    encoding: str | None,
    renamed: Mapping[str, str],
    notes: list[Problem],
    others_matter: bool = True,
) -> Sheet:
    """The table whose header holds the `needed` keys; what stands above that is a title."""
    if path.suffix.lower() in (".xls", ".ods", ".xlsb", ".numbers"):
        raise InputError(Problem("save it as .xlsx or .csv", place=Place(str(path))))
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        title, grid = _workbook_grid(path, sheet)
        grids = {"": grid}
    else:
        text, title = files.read_text(path, notes, encoding), None
        # A semicolon is always tried: it leaves a lone column of decimal commas whole.
        delimiters = [each for each in ",;\t|" if each in text or each == ";"]
        grids = {delimiter: _csv_grid(text, delimiter, path) for delimiter in delimiters}

    def place(row: int, column: int) -> Place:
        if title is None:
            return Place(str(path), row, f"column {_letters(column)}")
        return cell_place(path, title, row, column)

    def header(row: int, values: list[Any]) -> dict[int, Column]:
        found = {}
        for index, text in enumerate(map(str, values)):
            parts = _WITH_UNIT.fullmatch(text)
            name, unit = (parts[1], parts[2] or parts[3]) if parts else (text, "")
            key = renamed.get(key_of(text)) or renamed.get(key_of(name)) or key_of(name)
            if text:
                found[index] = Column(key, unit.strip(), text, place(row, index))
        return found

    candidates = []
    for delimiter, grid in grids.items():
        for position, row in enumerate(grid[:_TITLE_ROWS]):
            candidates.append((delimiter, position, columns := header(*row)))
            if len(columns) > 1 and {each.key for each in columns.values()} >= set(needed):
                break
    if not candidates:
        raise InputError(Problem("the table is empty", place=Place(str(path))))

    def merit(candidate: tuple[str, int, dict[int, Column]]) -> tuple[int, bool, int]:
        delimiter, position, columns = candidate
        width = max(columns) + 1
        fits = all(len(values) <= width for _, values in grids[delimiter][position:])
        return len({c.key for c in columns.values()} & set(needed)), fits, len(columns)

    delimiter, position, columns = max(candidates, key=merit)
    _check_header(list(columns.values()), needed, others_matter)
    rows = []
    for line, values in grids[delimiter][position + 1 :]:
        for index in (i for i, value in enumerate(values) if value != "" and i not in columns):
            cause = f"'{values[index]}' stands in a column with no header"
            hint = "; is it part of a number with a comma in it?" * (delimiter == ",")
            raise InputError(Problem(cause + hint, place=place(line, index)))
        values = values + [""] * (max(columns) + 1 - len(values))
        rows.append({c.key: Cell(values[i], place(line, i)) for i, c in columns.items()})
    return Sheet(list(columns.values()), rows, delimiter == ";" and len(columns) > 1)


def _check_header(columns: list[Column], needed: Sequence[str], others_matter: bool) -> None:
    keys, problems = [column.key for column in columns], []
    for key in (key for key in needed if key not in keys):
        hint = suggest(key, (column.header for column in columns if column.key not in needed))
        problems.append(Problem(f"there is no column '{key}'{hint}", place=columns[0].place))
    for index, column in enumerate(columns):
        if column.key in keys[:index] and (others_matter or column.key in needed):
            problems.append(
                Problem(f"the column '{column.header}' is repeated", place=column.place)
            )
    if problems:
        raise InputError(*problems)


@cache
def _letters(column: int) -> str:
    above, last = divmod(column, 26)
    return (_letters(above - 1) if above else "") + chr(ord("A") + last)


def _tidy(rows: Iterator[tuple[int, Sequence[Any]]], path: Path) -> Grid:
    grid, cells = [], 0
    for number, row in rows:
        if (cells := cells + max(len(row), 1)) > MOST_CELLS:
            cause = f"the table has more than {MOST_CELLS:,} cells"
            raise InputError(Problem(cause, place=Place(str(path))))
        values = [_cell_value(value) for value in row]
        while values and values[-1] == "":
            values.pop()
        if values:
            grid.append((number, values))
    return grid


def _cell_value(value: Any) -> str | float:
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    if type(value) in (int, float):
        return int(value) if float(value).is_integer() else float(value)
    return "" if value is None else str(value).strip(" \t\r\n\u00a0\u200b\ufeff\x1a\0")


def _csv_grid(text: str, delimiter: str, path: Path) -> Grid:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    try:
        return _tidy(((reader.line_num, row) for row in reader), path)
    except csv.Error as error:
        place = Place(str(path), reader.line_num)
        raise InputError(Problem(f"not a CSV file: {error}", place=place)) from error


def _workbook_grid(path: Path, name: str | None) -> tuple[str, Grid]:
    def choose(titles: list[str]) -> list[str]:
        chosen = [each for each in titles if name is None or key_of(each) == key_of(name)]
        if len(chosen) != 1:
            cause = f"there is no sheet '{name}'" if name else "say which `sheet` to read"
            hint = suggest(name or "", titles, listing=100)
            raise InputError(Problem(cause + hint, place=Place(str(path))))
        return chosen

    return read_workbook(path, choose).popitem()


def cell_place(path: Path, sheet: str, row: int, column: int) -> Place:
    """`column` counts from 0."""
    return Place(str(path), row, f"sheet {sheet}, cell {_letters(column)}{row}")


def read_workbook(path: Path, choose: Callable[[list[str]], list[str]]) -> dict[str, Grid]:
    """The sheets that `choose` picks. A formula gives its stored value, or with none its text."""
    import openpyxl  # slow to import

    content, where = io.BytesIO(files.read_bytes(path)), Place(str(path))

    def rows(book: Any, title: str) -> Iterator[Sequence[Any]]:
        book[title].reset_dimensions()  # some programs write them wrongly
        return islice(book[title].iter_rows(values_only=True), MOST_CELLS + 1)

    try:
        archive = zipfile.ZipFile(content)
        if sum(each.file_size for each in archive.infolist()) > MOST_UNZIPPED_BYTES:
            cause = f"the workbook unpacks to more than {MOST_UNZIPPED_BYTES // 10**6} MB"
            raise InputError(Problem(cause, place=where))
        # openpyxl would read such formulas as blank cells, and so as their defaults.
        parts = (name for name in archive.namelist() if name.startswith("xl/worksheets/"))
        valueless = any(_NO_VALUE.search(archive.read(name)) for name in parts)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(content, read_only=True, data_only=not valueless)
            titles = choose([sheet.title for sheet in book.worksheets])
            return {title: _tidy(enumerate(rows(book, title), 1), path) for title in titles}
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        cause = f"not a workbook that can be read: {error}"
        raise InputError(Problem(cause, place=where)) from error
