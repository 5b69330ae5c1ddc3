"""The cells of a CSV file, a sheet or a DataFrame, before any header is sought among them."""

import datetime
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

from shalewater.errors import Place, error_at
from shalewater.readers.names import plain_name

MOST_CELLS = 2_000_000
_LARGEST_EXACT_INTEGER = 2**53
"""Up to here, a float holds every whole number."""
_PADDING = " \t\r\n\x1a\0"
_TWO_NUMBERS = re.compile(r"\d ?[\t\r\n]\s*\d")
"""Two numbers on two lines of one cell. Joined by a space, they would be read as one."""
_BARE_NUMBER = re.compile(r"[-+−($ ]*[.,]?\d[\d.,'\u2019 ]*([eE][-+]?\d+)?\)?")
_ERROR = re.compile(r"#(N/A|NAME\?|(DIV/0|VALUE|REF|NUM|NULL|SPILL|CALC)!|###+)")
_RECALCULATE = "open the workbook in a spreadsheet, recalculate it and save it"

Rows = list[tuple[int, list[Any]]]
"""Rows that are not empty, each with its number in the file."""


class CellStyle(NamedTuple):
    """What a workbook says of a cell apart from its value: its format, formula and merging."""

    sign: str = ""
    """`%`, or a currency other than the dollar, if its number format shows one."""
    scaled: bool = False
    """It is shown as a hundred times its value."""
    uncalculated: bool = False
    """It is a formula, whose value is its own text, or a 0 that may be a placeholder."""
    shared: bool = False
    """It is merged over several rows."""
    label: str = ""
    """The words that its number format shows, which may be a unit."""
    divided: int = 0
    """How many times its format divides it by 1,000."""
    multiplied: int = 0
    """How many times a word in its format, such as `k`, multiplies what is shown by 1,000."""


class Cell(NamedTuple):
    value: str | float
    """Empty text if the cell is blank."""
    place: Place
    style: CellStyle = CellStyle()

    @property
    def is_number(self) -> bool:
        """Check whether it holds a number with no unit, which may be stored as text."""
        return not isinstance(self.value, str) or bool(_BARE_NUMBER.fullmatch(self.value))

    @property
    def fault(self) -> str | None:
        """Return why the cell holds no usable value, or None if it holds one."""
        if not isinstance(self.value, str):
            return None
        if self.style.uncalculated:
            return f"the formula '{self.value}' has no stored value; {_RECALCULATE}"
        if _ERROR.fullmatch(self.value):
            return f"holds a spreadsheet's error, {self.value}, in place of a value"
        return None

    @property
    def warning(self) -> str | None:
        """Return why its number may not be what was meant, or None."""
        if self.style.uncalculated:
            return f"the formula seems never to have been calculated, and reads 0; {_RECALCULATE}"
        if self.style.sign not in ("", "%"):
            return f"is shown in {self.style.sign}, but money is read as USD, with no conversion"
        return None


class MergedRange(NamedTuple):
    """Cells that are shown as one."""

    lines: range
    columns: range


@dataclass
class CellGrid:
    """All the cells of one table. Lines count from 1, and columns from 0."""

    rows: Rows
    place: Callable[[int, int], Place]
    styles: dict[tuple[int, int], CellStyle] = field(default_factory=dict)
    merges: list[MergedRange] = field(default_factory=list)
    hidden: set[int] = field(default_factory=set)
    """The lines that a spreadsheet does not show."""
    from_1904: bool = False
    """Its workbook counts days from 1904, and not from 1900."""

    def cell(self, line: int, values: Sequence[Any], column: int) -> Cell:
        value = values[column] if column < len(values) else ""
        return Cell(value, self.place(line, column), self.styles.get((line, column), CellStyle()))


@cache
def letters(column: int) -> str:
    """Return a column's letters in a spreadsheet, such as `A` for 0."""
    above, last = divmod(column, 26)
    return (letters(above - 1) if above else "") + chr(ord("A") + last)


def tidy(rows: Iterable[tuple[int, Sequence[Any]]], where: Place) -> Rows:
    """Return the rows that are not empty, with plain values and no blank cells at their ends."""
    kept, cells = [], 0
    for number, row in rows:
        if (cells := cells + max(len(row), 1)) > MOST_CELLS:
            raise error_at(where, f"the table has more than {MOST_CELLS:,} cells")
        values = [_value(value) for value in row]
        while values and values[-1] == "":
            values.pop()
        if values:
            kept.append((number, values))
    return kept


def _value(value: Any) -> str | float:
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    if isinstance(value, datetime.timedelta):
        return f"{value / datetime.timedelta(1):.15g} days"
    if type(value) in (int, float) and abs(value) < _LARGEST_EXACT_INTEGER:
        return int(value) if float(value).is_integer() else float(value)
    text = "" if value is None else str(value).strip(_PADDING)
    return text if _TWO_NUMBERS.search(text) else plain_name(text)
