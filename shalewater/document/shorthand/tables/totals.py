"""Find rows of totals, which people put below or among a table's rows."""

import math
import re
from collections.abc import Iterator, Sequence

from shalewater.document.core.scalars import number
from shalewater.readers.sheets import Cell, Row

_WORD = r"(?:(?:grand |sub-? ?)?total(?:s|es)?|sum|average)"
_LABEL = re.compile(rf"(?i)(?:.+ )?{_WORD}:?|{_WORD}(?::| -| \(| \d| of | for | all\b).*")
_MENTION = re.compile(rf"\b{_WORD}\b", re.IGNORECASE)
_TIMES = ("date", "month", "year", "week", "day", "age", "period")
_ROUNDING = 1e-3
"""By how much, as a share, a total may differ from the sum of figures that were rounded."""


def totals(rows: Sequence[Row], naming: Sequence[str]) -> Iterator[tuple[Row, Cell]]:
    """Yield each row of totals, and the cell that shows it to be one.

    `naming` has the key of the first column, and then those of the needed ones. Outside the needed
    ones, `Total` counts only in a row that lacks a name, because it is also an operator's name.
    """
    for row in rows:
        names = [row[key] for key in naming]
        named = all(cell.value != "" and _figure(cell) is None for cell in names[1:])
        labels = [c for c in (names[1:] if named else names) if _LABEL.fullmatch(str(c.value))]
        labels += [row[key] for key in _TIMES if key in row and _LABEL.match(str(row[key].value))]
        if not labels and (blanks := [cell for cell in names if cell.value == ""]):
            labels = [cell for cell in row.values() if _MENTION.search(str(cell.value))]
            if not labels and row is rows[-1] and _sums_up(row, rows[:-1]):
                labels = blanks
        if labels:
            yield row, labels[0]


def _sums_up(row: Row, above: Sequence[Row]) -> bool:
    """Return whether a row holds only figures, of which one is the sum of those above it."""
    figures = {key: _figure(cell) for key, cell in row.items() if cell.value != ""}
    return all(figure is not None for figure in figures.values()) and any(
        math.isclose(figure, sum(_figure(each[key]) or 0 for each in above), rel_tol=_ROUNDING)
        for key, figure in figures.items()
        if figure
    )


def _figure(cell: Cell) -> float | None:
    return number(re.sub(r"[$, ]", "", str(cell.value)))
