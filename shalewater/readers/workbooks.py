"""Read a workbook's sheets as a person sees them, with formats, merged and hidden cells."""

import io
import logging
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from shalewater import files
from shalewater.errors import InputError, Place, error_at
from shalewater.readers.grid import MOST_CELLS, CellGrid, CellStyle, MergedRange, letters, tidy
from shalewater.readers.number_formats import style_of_format

logger = logging.getLogger(__name__)

MOST_UNZIPPED_BYTES = 200_000_000
_HAS_LAYOUT = re.compile(rb"mergeCell|hidden=.[1t]|[<:]f[ >/]")
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/")
_TRANSITIONAL = rb"http://schemas.openxmlformats.org/\1/2006/"


def cell_place(path: Path, sheet: str, row: int, column: int) -> Place:
    """Return the place of a cell. `column` counts from 0."""
    return Place(str(path), row, f"sheet {sheet}, cell {letters(column)}{row}")


def read_workbook(path: Path, choose: Callable[[list[str]], list[str]]) -> dict[str, CellGrid]:
    """Return the sheets that `choose` picks. A formula gives its stored value, or its text."""
    import openpyxl  # slow to import

    content, where = io.BytesIO(files.read_bytes(path)), Place(str(path))
    try:
        archive = zipfile.ZipFile(content)
        if sum(each.file_size for each in archive.infolist()) > MOST_UNZIPPED_BYTES:
            cause = f"the workbook unpacks to more than {MOST_UNZIPPED_BYTES // 10**6} MB"
            raise error_at(where, cause)
        if any(_STRICT.search(archive.read(n)) for n in archive.namelist() if n.endswith(".rels")):
            content = _transitional(archive)
        # Programs that cannot calculate ask for it to be done on opening; a spreadsheet does not.
        parts = (name for name in archive.namelist() if name.endswith("workbook.xml"))
        stale = any(re.search(rb"fullCalcOnLoad=.[1t]", archive.read(name)) for name in parts)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(content, read_only=True, data_only=True)
            if not book.worksheets:
                raise error_at(where, "the workbook has no sheet of cells")
            titles = choose([sheet.title for sheet in book.worksheets])
            return {title: _grid(book[title], path, stale) for title in titles}
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        logger.debug("Could not read the workbook %s", path, exc_info=True)
        cause = f"not a workbook that can be read: {error}"
        raise error_at(where, cause) from error


def _transitional(archive: zipfile.ZipFile) -> io.BytesIO:
    """Return a Strict Open XML workbook in the usual namespaces, which openpyxl needs."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            copy.writestr(name, _STRICT.sub(_TRANSITIONAL, archive.read(name)))
    return content


def _grid(sheet: Any, path: Path, stale: bool) -> CellGrid:
    from_1904 = sheet.parent.epoch.year == 1904
    grid = CellGrid([], partial(cell_place, path, sheet.title), from_1904=from_1904)
    with sheet._get_source() as source:
        formulas = _read_layout(source.read(), grid, stale)

    def rows() -> Iterator[tuple[int, list[Any]]]:
        sheet.reset_dimensions()  # some programs write them wrongly
        for line, cells in enumerate(islice(sheet.iter_rows(), MOST_CELLS + 1), 1):
            values = [cell.value for cell in cells]
            for column, value in enumerate(values):
                if (line, column) in formulas:
                    values[column] = formulas[line, column]
                    grid.styles[line, column] = CellStyle(uncalculated=True)
                elif type(value) in (int, float, str) and any(style := _style(cells[column])):
                    grid.styles[line, column] = style
                if isinstance(text := values[column], str):
                    values[column] = text.replace("_x000D_", "")  # half of a line break
            yield line, values

    grid.rows = tidy(rows(), Place(str(path)))
    return grid


def _style(cell: Any) -> CellStyle:
    try:
        return style_of_format(cell.number_format or "", cell.value)
    except IndexError:  # some programs name styles that they do not write
        return CellStyle()


def _read_layout(xml: bytes, grid: CellGrid, stale: bool) -> dict[tuple[int, int], str | int]:
    """Add merges and hidden rows to `grid`, and return the formulas that were not calculated.

    openpyxl's read-only mode drops all three, so they are read from the sheet's XML.
    """
    from openpyxl.utils import coordinate_to_tuple, range_boundaries

    formulas, line = dict[tuple[int, int], str | int](), 0
    for _, element in iterparse(io.BytesIO(xml)) if _HAS_LAYOUT.search(xml) else ():
        if element.tag.endswith("}mergeCell"):
            left, top, right, bottom = range_boundaries(element.attrib["ref"])
            if left and top and right and bottom:
                grid.merges.append(MergedRange(range(top, bottom + 1), range(left - 1, right)))
        elif element.tag.endswith("}row"):
            line, column = int(float(element.get("r", line + 1))), 0
            if element.get("hidden") in ("1", "true"):
                grid.hidden.add(line)
            for cell in element:
                column = coordinate_to_tuple(at)[1] if (at := cell.get("r")) else column + 1
                if (value := _uncalculated(cell, stale)) is not None:
                    formulas[line, column - 1] = value
            element.clear()
    return formulas


def _uncalculated(cell: Element, stale: bool) -> str | int | None:
    if (formula := cell.find("{*}f")) is None or cell.find("{*}is") is not None:
        return None
    stored = cell.findtext("{*}v")
    if not stored and (stale or cell.get("t") != "str"):  # a formula may well give empty text
        return f"={formula.text or '...'}"
    return 0 if stale and stored == "0" and cell.get("t", "n") == "n" else None
