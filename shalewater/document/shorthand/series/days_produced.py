"""Apply `days_produced`: a rate may have run for only some of the days of its row."""

import math
import re
from collections.abc import Sequence

from shalewater.document.core.tree import Seq
from shalewater.document.shorthand.context import Context
from shalewater.document.shorthand.series.months import is_daily_rate
from shalewater.document.shorthand.tables.table import InputTable, picks_of
from shalewater.document.shorthand.tables.time_columns import header_words
from shalewater.errors import KeyPath
from shalewater.measures.quantities import convert, unit_in
from shalewater.plugin.parameters import LARGEST
from shalewater.readers.dates import ROW_DAYS
from shalewater.readers.sheets import Cell, Row, SheetColumn

KEY = "days_produced"

_HOURS = re.compile(r"\b(hours?|hrs?)\b")
_UPTIME = re.compile(
    r"(no of |number of |total )?(days|hours|hrs)( ?(on|prod|flow|up|op|in |of |d$|h$).*)?"
    r"|(prod|flow|op|on|up|run|active|effective)\w* ?(days|hours|hrs).*|(up|run) ?time.*"
)
_CALENDAR_DAYS = re.compile(r"\b(cal|calendar|cd|in month)\b")


class DaysProduced:
    """A table's `column` of days produced, if any. `when` is the key of its column of time."""

    def __init__(
        self, context: Context, table: InputTable, column: SheetColumn | None, when: str | None
    ) -> None:
        self.context, self.table, self.column = context, table, column
        unread = (each for each in table.all_columns if each != table.columns.get(when or ""))
        self._likely = next(filter(_is_uptime, unread), None)
        self._applied = False

    def read(
        self, key: str, rows: Sequence[Row | None], unit: str, step: str | None, path: KeyPath
    ) -> Seq:
        """Return a column's values, with each rate as the amount for the days produced.

        None stands for a row that is missing, in which nothing flows.
        """
        place = self.table.columns[key].place
        cells = [row[key] if row else Cell(0, place) for row in rows]
        written = self.table.numbers(key, cells, unit, place)
        rated = {i: row for i, row in enumerate(rows) if row and is_daily_rate(written[i])}
        if rated and self.column:
            self._applied = True
            days = self._days(self.column, list(rated.values()), step, path)
            for index, count in zip(rated, days or [0.0] * len(rated), strict=True):
                own = unit_in(written[index])
                written[index] = f"{(convert(written[index], own, 1) or 0) * count:.15g} {own}*day"
        elif rated and step != "day":
            self._warn_if_unread(self.table.columns[key])
        return written

    def warn_if_unused(self) -> None:
        if self.column and not self._applied:
            cause = f"'{self.column.header}' has no effect, since no column is a rate such as bbl/d"
            self.context.findings.warn((), cause, self.column.place)

    def _days(
        self, column: SheetColumn, rows: list[Row], step: str | None, path: KeyPath
    ) -> list[float] | None:
        stated = picks_of(self.table.source, []).get(KEY, {}).get("unit") or column.unit
        unit = stated or ("hour" if _HOURS.search(header_words(column.header)) else "day")
        written = self.table.numbers(KEY, [row[column.key] for row in rows], unit, column.place)
        most = math.ceil(ROW_DAYS[step]) if step else LARGEST
        number = {"type": "number", "minimum": 0, "maximum": most, "x-unit": "day"}
        return self.context.amounts(written, number, (*path, KEY))

    def _warn_if_unread(self, rates: SheetColumn) -> None:
        if self._likely and not _CALENDAR_DAYS.search(header_words(rates.header)):
            header = self._likely.header
            where = "beside `column`" if "column" in self.table.source else "to `read`"
            cause = (
                f"'{header}' is not read, so each rate under '{rates.header}' runs for its whole "
                f"row. If the rates are for the days produced, add `{KEY}: {header}` {where}"
            )
            self.context.findings.warn((), cause, self._likely.place)
            self._likely = None


def _is_uptime(column: SheetColumn) -> bool:
    words = header_words(column.header)
    return bool(_UPTIME.fullmatch(words)) and not _CALENDAR_DAYS.search(words)
