"""Read a CSV file, a workbook's sheet or a DataFrame into a header and rows."""

import csv
import io
import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from shalewater import files
from shalewater.errors import InputError, Place, Problem, error_at, suggest
from shalewater.readers.grid import MOST_CELLS, Cell, CellGrid, Rows, letters, tidy
from shalewater.readers.headings import Heading, add_format_unit, read_headings, take_unit_row
from shalewater.readers.names import plain_name
from shalewater.readers.workbooks import read_workbook

__all__ = ["Cell", "Frame", "Row", "Sheet", "SheetColumn", "key_of", "read_sheet"]

_MOST_TITLE_ROWS = 50


class SheetColumn(NamedTuple):
    key: str
    """The header as `key_of` spells it."""
    unit: str
    header: str
    place: Place
    group: str = ""
    """The key of a merged header above this column and others."""
    name: str = ""
    """The header as it is written, without the unit in its brackets."""


Row = dict[str, Cell]


@dataclass(frozen=True)
class Sheet:
    columns: list[SheetColumn]
    rows: list[Row]
    semicolons: bool
    """Its delimiter is a semicolon, which suggests that its decimal mark is a comma."""
    hidden: set[int]
    """This and `from_1904` are those of its `CellGrid`."""
    from_1904: bool


class Frame(str):
    """A table in memory, which stands where a file's name would. Its text is a digest of it."""

    kind: str
    headers: list[str]
    rows: Rows
    """The header is line 0."""
    warning: str = ""
    """A warning to give when it is read."""

    def place(self, line: int, column: int) -> Place:
        cell = f"column {self.headers[column]}"
        return Place(self.kind, cell=f"row {line}, {cell}" if line else cell)


class _Candidate(NamedTuple):
    """A row that may be the header."""

    delimiter: str
    headings: dict[int, Heading]
    columns: dict[int, SheetColumn]
    body: Rows


def key_of(header: object) -> str:
    """Return a header spelt as a key is: in lower case, with underscores."""
    return re.sub(r"[\s_-]+", "_", plain_name(str(header)).casefold())


def read_sheet(
    source: Path | Frame,
    needed: Sequence[str],
    *,
    sheet: str | None,
    encoding: str | None,
    renamed: Mapping[str, str],
    notes: list[Problem],
    others_matter: bool = True,
) -> Sheet:
    """Return the table whose header has the `needed` keys. Rows above that are skipped.

    `renamed` maps headers to keys. Unless `others_matter`, only needed keys must be unique.
    """
    grids, candidates = _grids(source, sheet, encoding, notes), []
    searched_rows = 1 if isinstance(source, Frame) else _MOST_TITLE_ROWS
    for delimiter, grid in grids.items():
        for position in range(min(len(grid.rows), searched_rows)):
            found, end = read_headings(grid, position)
            columns = _columns(found, renamed)
            candidates.append(_Candidate(delimiter, found, columns, grid.rows[end:]))
            if len(columns) > 1 and {each.key for each in columns.values()} >= set(needed):
                break
    if not candidates:
        name = source.kind if isinstance(source, Frame) else str(source)
        raise error_at(Place(name), "the table is empty: it has no rows")

    def score(candidate: _Candidate) -> tuple[int, bool, int]:
        _, _, columns, body = candidate
        width = max(columns) + 1
        fits = all(len(values) <= width for _, values in body)
        return len({c.key for c in columns.values()} & set(needed)), fits, len(columns)

    delimiter, found, _, body = max(candidates, key=score)
    grid, rows = grids[delimiter], []
    found = {index: add_format_unit(grid, index, each) for index, each in found.items()}
    found, body = take_unit_row(grid, found, body)
    columns = _columns(found, renamed)
    _check_header(list(columns.values()), needed, others_matter)
    if len(body) * len(columns) > MOST_CELLS:
        cause = f"the table has more than {MOST_CELLS:,} cells"
        raise error_at(columns[min(columns)].place, cause)
    for line, values in body:
        for index in (i for i, value in enumerate(values) if value != "" and i not in columns):
            cause = f"'{values[index]}' stands in a column with no header"
            hint = "; is it part of a number with a comma in it?" if delimiter == "," else ""
            raise error_at(grid.place(line, index), cause + hint)
        rows.append({c.key: grid.cell(line, values, i) for i, c in columns.items()})
    _fill_merged(grid, body, columns, rows)
    semicolons = delimiter == ";" and len(columns) > 1
    return Sheet(list(columns.values()), rows, semicolons, grid.hidden, grid.from_1904)


def _columns(found: Mapping[int, Heading], renamed: Mapping[str, str]) -> dict[int, SheetColumn]:
    columns, uses = {}, Counter(key_of(each.name) for each in found.values())
    for index, (text, name, unit, group, place) in found.items():
        key, forms = key_of(name), [text, name]
        if group:
            forms = [f"{group}{joint}{form}" for joint in " ." for form in forms]
            if uses[key] > 1:
                key, text = key_of(f"{group}.{name}"), f"{group} {text}"
            else:
                forms += [text, name]
        known = (renamed[form] for form in map(key_of, forms) if renamed.get(form))
        columns[index] = SheetColumn(next(known, key), unit, text, place, key_of(group), name)
    return columns


def _fill_merged(
    grid: CellGrid, body: Rows, columns: Mapping[int, SheetColumn], rows: list[Row]
) -> None:
    """Copy each merged cell's value to every cell that it covers."""
    lines, filled = [line for line, _ in body], 0
    for merge in grid.merges:
        first, end = (bisect_left(lines, line) for line in (merge.lines.start, merge.lines.stop))
        keys = [column.key for index, column in columns.items() if index in merge.columns]
        if first == end or lines[first] != merge.lines.start or not keys:
            continue
        values = body[first][1]
        if len(merge.columns) > 1 and len(values) - values.count("") == 1:
            continue  # a note across the table
        cell = grid.cell(lines[first], values, merge.columns.start)
        cell = cell._replace(style=cell.style._replace(shared=end - first > 1))
        if (filled := filled + (end - first) * len(keys)) > MOST_CELLS:
            raise error_at(cell.place, "its merged cells overlap")
        for row in rows[first:end]:
            row |= {key: cell._replace(place=row[key].place) for key in keys}


def _check_header(columns: list[SheetColumn], needed: Sequence[str], others_matter: bool) -> None:
    keys, problems = [column.key for column in columns], []
    for key in (key for key in needed if key not in keys):
        hint = suggest(key, (column.header for column in columns if column.key not in needed))
        problems.append(Problem(f"there is no column '{key}'{hint}", place=columns[0].place))
    for index, column in enumerate(columns):
        if column.key in keys[:index] and (others_matter or column.key in needed):
            cause = f"the column '{column.header}' is repeated"
            problems.append(Problem(cause, place=column.place))
    if problems:
        raise InputError(*problems)


def _grids(
    source: Path | Frame, sheet: str | None, encoding: str | None, notes: list[Problem]
) -> dict[str, CellGrid]:
    """Return the table's cells under each delimiter that the file may use."""
    if isinstance(source, Frame):
        if source.warning:
            notes.append(Problem(source.warning, place=Place(source.kind)))
        return {"": CellGrid(source.rows, source.place)}
    if source.suffix.lower() in (".xls", ".ods", ".xlsb", ".numbers"):
        raise error_at(Place(str(source)), "save it as .xlsx or .csv")
    if source.suffix.lower() in (".xlsx", ".xlsm"):
        return {"": _workbook_grid(source, sheet)}
    text = files.read_text(source, notes, encoding)
    # A semicolon is always tried: it leaves a lone column of decimal commas whole.
    return {each: _csv_grid(text, each, source) for each in ",;\t|" if each in text or each == ";"}


def _csv_grid(text: str, delimiter: str, path: Path) -> CellGrid:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = tidy(((reader.line_num, row) for row in reader), Place(str(path)))
    except csv.Error as error:
        place = Place(str(path), reader.line_num)
        raise error_at(place, f"not a CSV file: {error}") from error
    return CellGrid(rows, lambda line, column: Place(str(path), line, f"column {letters(column)}"))


def _workbook_grid(path: Path, name: str | None) -> CellGrid:
    def choose(titles: list[str]) -> list[str]:
        chosen = [each for each in titles if name is None or key_of(each) == key_of(name)]
        if len(chosen) != 1:
            cause = f"there is no sheet '{name}'" if name else "say which `sheet` to read"
            hint = suggest(name or "", titles, listing=100)
            raise error_at(Place(str(path)), cause + hint)
        return chosen

    return read_workbook(path, choose).popitem()[1]
