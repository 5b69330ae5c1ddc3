"""Find each column's heading, though the header is wrapped, merged or has a row of units."""

import re
from typing import NamedTuple

from shalewater.errors import Place, error_at
from shalewater.measures.quantities import agreed_unit, converts, is_unit
from shalewater.readers.grid import CellGrid, Rows
from shalewater.readers.header_units import split_unit, without_datum

_WITH_UNIT = re.compile(r"(.*?\S) ?(?:\[(.+)\]|\((.+)\))")
_FIGURE = re.compile(r"[-+−($\s]*[.,]?\d")
_LONGEST_HEADER = 300
"""Text of this many characters or more is a note, and is not searched for a unit."""
_SAMPLE_ROWS = 20
"""So many rows are read to see whether a column holds figures."""
_MOST_HEADER_ROWS = 3
"""A header has at most a group, a name and a unit."""


class Heading(NamedTuple):
    text: str
    name: str
    """The text without its unit."""
    unit: str
    group: str
    """The name in a merged cell above this and other columns."""
    place: Place


def read_headings(grid: CellGrid, position: int) -> tuple[dict[int, Heading], int]:
    """Return each column's heading in the row at `position`, and the position of the body."""
    start, end = _header_rows(grid, position) if grid.merges else (position, position + 1)
    stacks: dict[int, list[tuple[str, int]]] = {}
    spans = {(each.lines.start, each.columns.start): each.columns for each in grid.merges}
    for line, values in reversed(grid.rows[start:end]):
        for index, value in ((i, value) for i, value in enumerate(values) if value != ""):
            beneath = [i for i in spans.get((line, index), ()) if i in stacks]
            for column in beneath or [index]:
                stacks.setdefault(column, []).insert(0, (" ".join(str(value).split()), line))
    found = {
        index: _heading([text for text, _ in stack], grid.place(stack[-1][1], index))
        for index, stack in sorted(stacks.items())
        if stack[-1][1] >= grid.rows[position][0]
    }
    return found, end


def take_unit_row(
    grid: CellGrid, found: dict[int, Heading], body: Rows
) -> tuple[dict[int, Heading], Rows]:
    """Return the headings and the body, after moving any row of units into the headings."""
    # With no rows below it, a row of units is known by its lack of a name.
    alone = len(body) == 1
    if not body or (alone and body[0][1][: min(found) + 1][-1] != ""):
        return found, body
    line, values = body[0]
    units = {i: str(each) for i, each in enumerate(values) if str(each).strip("()[]-")}
    if not units and len(values) > 1 and "-" in values:
        return found, body[1:]  # a dash says that a column has no unit
    sample = (cell for _, row in body[1:_SAMPLE_ROWS] for cell in enumerate(row))
    figures = {i for i, value in sample if _FIGURE.match(str(value))}
    for i, text in units.items():
        if i not in found or _FIGURE.match(text) or not (i in figures or text[0] in "([" or alone):
            return found, body
    if not any(is_unit(_unbracketed(t)) or without_datum(t) != t for t in units.values()):
        return found, body
    found = dict(found)
    for i, text in units.items():
        if unit := without_datum(_unbracketed(text)):
            found[i] = _add_unit(found[i], unit, "the row of units says", grid.place(line, i))
    return found, body[1:]


def add_format_unit(grid: CellGrid, column: int, heading: Heading) -> Heading:
    """Return a heading with the unit that its own cell's text format shows, if there is one."""
    style = grid.styles.get((heading.place.line or 0, column))
    if style and is_unit(style.label) and not _FIGURE.match(heading.text):
        return _add_unit(heading, style.label, "its format shows", heading.place)
    return heading


def _add_unit(heading: Heading, unit: str, source: str, place: Place) -> Heading:
    """Return a heading with a unit from another `source`, which must agree with its own."""
    ending = split_unit(heading.text)[1]
    own = heading.unit or (ending if converts(ending, unit) or agreed_unit(ending, unit) else unit)
    if not (agreed := agreed_unit(own, unit)):
        cause = f"{source} {unit}, but the header says {own}"
        raise error_at(place, cause)
    return heading._replace(unit=agreed)


def _unbracketed(unit: str) -> str:
    return unit[1:-1].strip() if unit[:1] + unit[-1:] in ("()", "[]") else unit


def _header_rows(grid: CellGrid, position: int) -> tuple[int, int]:
    """Return the positions of a header's first row, and of the row after its last."""
    rows, end = grid.rows, position + 1
    line, values = rows[position]
    own = [merge for merge in grid.merges if merge.lines.start == line]
    last = min(max((merge.lines[-1] for merge in own), default=line), line + _MOST_HEADER_ROWS - 1)
    while end < len(rows) and rows[end][0] <= last:
        end += 1
    if last == line and end < len(rows):
        below = {i for i, value in enumerate(rows[end][1]) if value != ""}
        grouped = {i for merge in own for i in merge.columns}
        alone = {i for i, value in enumerate(values) if value != ""} - grouped
        end += bool(alone) and len(below) > 1 and below <= grouped
    # A title begins at the table's edge and stands alone; groups do not.
    edge = next(i for i, value in enumerate(values) if value != "")
    groups = position > 0 and any(
        merge.lines[-1] == line - 1
        and merge.lines.start == rows[position - 1][0]
        and merge.columns.start > edge
        for merge in grid.merges
    )
    return position - groups, end


def _heading(texts: list[str], place: Place) -> Heading:
    """Return the heading that the texts above one column make, from the top down."""
    if len(texts) > 1 and is_unit(unit := _unbracketed(texts[-1])):
        texts = [*texts[:-2], f"{texts[-2]} ({unit})"]
    name, unit = _split(texts[-1])
    group, shared = _split(texts[-2]) if len(texts) > 1 else ("", "")
    return Heading(texts[-1], name, unit or (shared if is_unit(shared) else ""), group, place)


def _split(text: str) -> tuple[str, str]:
    """Return a header's name, and the unit in its brackets. A geodetic datum is no unit."""
    if len(text) >= _LONGEST_HEADER or not _WITH_UNIT.fullmatch(text):
        return text, ""
    text = without_datum(text)
    parts = _WITH_UNIT.fullmatch(text)
    return (parts[1], (parts[2] or parts[3]).strip(" ,;")) if parts else (text, "")
