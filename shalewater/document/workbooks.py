"""A workbook's sheets as their reader sees them: formats, formulas, merged and hidden cells."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import islice
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from shalewater import files
from shalewater.document.currencies import foreign_currency
from shalewater.document.grid import MOST_CELLS, Grid, Look, Merge, letters, tidy
from shalewater.errors import InputError, Place, Problem

MOST_UNZIPPED_BYTES = 200_000_000
_HAS_LAYOUT = re.compile(rb"mergeCell|hidden=.[1t]|[<:]f[ >/]")
_LITERAL = re.compile(r'"[^"]*"|\\.')
_FILLER = re.compile(r"[_*].")
_LOCALE = re.compile(r"\[\$([^\]-]*)[^\]]*\]")
_TRUE = ("1", "true")


def cell_place(path: Path, sheet: str, row: int, column: int) -> Place:
    """`column` counts from 0."""
    return Place(str(path), row, f"sheet {sheet}, cell {letters(column)}{row}")


def read_workbook(path: Path, choose: Callable[[list[str]], list[str]]) -> dict[str, Grid]:
    """The sheets that `choose` picks. A formula gives its stored value, or with none its text."""
    import openpyxl  # slow to import

    content, where = io.BytesIO(files.read_bytes(path)), Place(str(path))
    try:
        archive = zipfile.ZipFile(content)
        if sum(each.file_size for each in archive.infolist()) > MOST_UNZIPPED_BYTES:
            cause = f"the workbook unpacks to more than {MOST_UNZIPPED_BYTES // 10**6} MB"
            raise InputError(Problem(cause, place=where))
        # Programs that cannot calculate ask for it to be done on opening; a spreadsheet does not.
        parts = (name for name in archive.namelist() if name.endswith("workbook.xml"))
        fresh = any(re.search(rb"fullCalcOnLoad=.[1t]", archive.read(name)) for name in parts)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(content, read_only=True, data_only=True)
            titles = choose([sheet.title for sheet in book.worksheets])
            return {title: _grid(book[title], path, fresh=fresh) for title in titles}
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        cause = f"not a workbook that can be read: {error}"
        raise InputError(Problem(cause, place=where)) from error


def _grid(sheet: Any, path: Path, *, fresh: bool) -> Grid:
    grid = Grid([], partial(cell_place, path, sheet.title))
    with sheet._get_source() as source:
        formulas = _read_layout(source.read(), grid, fresh=fresh)

    def rows() -> Iterator[tuple[int, list[Any]]]:
        sheet.reset_dimensions()  # some programs write them wrongly
        for line, cells in enumerate(islice(sheet.iter_rows(), MOST_CELLS + 1), 1):
            values = [cell.value for cell in cells]
            for column, value in enumerate(values):
                if (line, column) in formulas:
                    values[column] = formulas[line, column]
                    grid.looks[line, column] = Look(uncalculated=True)
                elif isinstance(value, str):
                    values[column] = value.replace("_x000D_", "")  # half of a line break
                elif type(value) in (int, float) and any(look := _look(cells[column])):
                    grid.looks[line, column] = look
            yield line, values

    grid.rows = tidy(rows(), Place(str(path)))
    return grid


def _look(cell: Any) -> Look:
    try:
        return _look_of_format(cell.number_format or "")
    except IndexError:  # some programs name styles that they do not write
        return Look()


@cache
def _look_of_format(code: str) -> Look:
    if "%" in (shown := _FILLER.sub("", code)):
        return Look("%", scaled="%" in _LITERAL.sub("", shown))
    return Look(foreign_currency(re.sub(r'["\\]', "", _LOCALE.sub(r" \1 ", shown))) or "")


def _read_layout(xml: bytes, grid: Grid, *, fresh: bool) -> dict[tuple[int, int], str | int]:
    """Note what openpyxl's quick reader drops, and give the formulas that were not calculated."""
    from openpyxl.utils import coordinate_to_tuple, range_boundaries

    formulas, line = dict[tuple[int, int], str | int](), 0
    for _, element in iterparse(io.BytesIO(xml)) if _HAS_LAYOUT.search(xml) else ():
        if element.tag.endswith("}mergeCell"):
            left, top, right, bottom = range_boundaries(element.attrib["ref"])
            if left and top and right and bottom:
                grid.merges.append(Merge(range(top, bottom + 1), range(left - 1, right)))
        elif element.tag.endswith("}row"):
            line, column = int(float(element.get("r", line + 1))), 0
            if element.get("hidden") in _TRUE:
                grid.hidden.add(line)
            for cell in element:
                column = coordinate_to_tuple(at)[1] if (at := cell.get("r")) else column + 1
                if (value := _uncalculated(cell, fresh=fresh)) is not None:
                    formulas[line, column - 1] = value
            element.clear()
    return formulas


def _uncalculated(cell: Element, *, fresh: bool) -> str | int | None:
    if (formula := cell.find("{*}f")) is None or cell.find("{*}is") is not None:
        return None
    stored = cell.findtext("{*}v")
    if not stored and (fresh or cell.get("t") != "str"):  # a formula may well give empty text
        return f"={formula.text or '...'}"
    return 0 if fresh and stored == "0" and cell.get("t", "n") == "n" else None
