"""Find the column that says when a row applies, and what its header says of the dates."""

import re
from datetime import date

from shalewater.document.core import scalars
from shalewater.document.shorthand.tables.table import InputTable
from shalewater.errors import error_at
from shalewater.readers import dates
from shalewater.readers.header_units import split_camel_case
from shalewater.readers.sheets import Cell, SheetColumn

TIME_COLUMNS = ("period", "age", "date", "day", "week", "month", "quarter", "year")
"""The columns that may say when a row applies; the first that a table has does."""
LAST_DATE = "last date"
"""The key in each row of its last day, if the table has columns such as `From` and `To`."""

# `days` comes last, since it more often holds the days on production in each month.
_NAMES = sorted((name + s for name in TIME_COLUMNS for s in ("", "s")), key="days".__eq__)
_STEP = re.compile(r"\b(week|month|quarter|year)(?:ly|end|ending)?\b|\b([wmqy]) ?e\b")
_STEPS = {"w": "week", "m": "month", "q": "quarter", "y": "year"}
_ENDS = re.compile(
    r"\b((week|month|quarter|year|period)?end(ing|ed|s|date)?|[wmqyp] ?e|eo[wmqyp]|last day"
    r"|through|thru|until|till|to( date)?$)\b"
)
_BEGINS = re.compile(
    r"\b((week|month|quarter|year|period)?(start|begin)(n?ing|s|date)?|commencing|w ?[cb]"
    r"|first day|from|since|effective)\b"
)
_OF_TIME = re.compile(r"\b(date|day|week|month|quarter|year|period|valid|of|calendar)\b")
_YEAR = re.compile(r"(?:(?:cy|cal)[- ]?)?((?:19|20|21)\d\d)(?:\.0)?", re.IGNORECASE)
_LIKE_A_DATE = re.compile(
    r"(?<!\d)(19|20)\d\d(?!\d)|\b(q[1-4]|[1-4]q|h[12]\b|fy)|\d/\d"
    r"|\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?![a-z])",
    re.IGNORECASE,
)
_SAMPLE = 3
"""This many rows show whether a column holds something like dates."""


def time_column(table: InputTable, besides: str = "", *, prefer_dates: bool = False) -> str | None:
    """Return the key in each row of the cell that says when it applies.

    With `prefer_dates`, a column that gives each row a date wins over one such as a week's number.
    """
    columns = table.all_columns if "read" in table.source else table.columns.values()
    dated = [each for each in columns if each.key != besides and _is_dated(table, each)]
    if "date_column" in table.source:
        column = table.column(table.source["date_column"])
        if column.key == besides:
            cause = f"'{column.header}' cannot be the `date_column` and hold the values too"
            raise error_at(column.place, cause)
        return _as_date(table, *(_pair(dated) if column in _pair(dated) else [column]))
    if key := _named(table, besides):
        own_dates = holds_dates(table, key) and _is_distinct(table, key)
        dated = [each for each in dated if _is_distinct(table, each.key)]
        if key in ("period", "age", "date") or own_dates or not (prefer_dates and dated):
            return key
    if len(dated) > max(len(_pair(dated)), 1):
        cause = "several columns hold dates, and this is used; `date_column` names another"
        table.findings.warn((), cause, (_pair(dated) or dated)[0].place)
    return _as_date(table, *(_pair(dated) or dated[:1])) if dated else None


def holds_dates(table: InputTable, key: str) -> bool:
    """Return whether a column of time dates its rows, as opposed to counting them."""
    values = table.filled(key)
    if key == "date" or not values:
        return key == "date"
    # A count of days may pass through 2027 too.
    years = is_date(values[0]) if key == "year" else all(map(is_date, values))
    return years or bool(dates.readings(values[0]))


def unread_dates(table: InputTable, besides: str) -> SheetColumn | None:
    """Return a column whose cells seem to be dates in a form that cannot be read, if any."""
    for column in (each for each in table.all_columns if each.key != besides):
        texts = [str(row[column.key].value) for row in table.rows[:_SAMPLE]]
        hinted = any(_LIKE_A_DATE.search(text) for text in texts if scalars.number(text) is None)
        if (hinted or all(map(_YEAR.fullmatch, texts))) and len(set(texts)) > 1:
            return column
    return None


def is_date(value: object) -> bool:
    """Return whether a cell in a column of time holds a date or a year."""
    return bool(dates.readings(value) or _YEAR.fullmatch(str(value)))


def read_day(table: InputTable, cell: Cell) -> date:
    """Return the date in a column of time, or the first day of the month, quarter or year there."""
    year = _YEAR.fullmatch(str(cell.value))
    return date(int(year[1]), 1, 1) if year else table.dates.read(cell)


def step_of_cell(cell: Cell) -> str | None:
    """Return `week`, `month`, `quarter` or `year` if a cell names one of them and not a day."""
    return "year" if _YEAR.fullmatch(str(cell.value)) else dates.step_named(cell.value)


def step_of_header(column: SheetColumn) -> str | None:
    """Return the step that a header such as `Week ending` or `W/E` names."""
    found = _STEP.search(_words(column))
    return (found[1] or _STEPS[found[2]]) if found else None


def says_end(column: SheetColumn) -> bool:
    """Return whether a header says that its dates are the last days of their rows."""
    return bool(_ENDS.search(_words(column)))


def says_start(column: SheetColumn) -> bool:
    """Return whether a header says that its dates are the first days of their rows."""
    return bool(_BEGINS.search(_words(column))) and not says_end(column)


def header_words(header: str) -> str:
    """Return a header's words in lower case, with a space between each and the next."""
    return " ".join(re.findall(r"[^\W_]+", split_camel_case(header).casefold()))


def _words(column: SheetColumn) -> str:
    return header_words(f"{column.group} {column.header} {column.unit}")


def _named(table: InputTable, besides: str) -> str | None:
    """Return the key of the first column that has one of the usual names."""
    unread = {each.key: each for each in table.all_columns if "read" in table.source}
    for columns in (table.columns, unread):
        for key in (key for key in _NAMES if key in columns and key != besides):
            _join_year(table, key)
            counts = any(str(row[key].value) == "1" for row in table.rows[:2])
            # In a list of wells, a quarter may be one of a section of land.
            usual = key in TIME_COLUMNS and (
                key != "quarter" or columns is table.columns or holds_dates(table, key)
            )
            if usual or counts:
                table.columns[key] = columns[key]
                return key
    return None


def _join_year(table: InputTable, key: str) -> None:
    """Make dates of a column of years and the quarters, months or days beside it."""
    parts = {"quarter": ["quarter"], "month": ["month"], "day": ["month", "day"]}.get(key)
    if not (parts and table.rows and {"year", *parts} <= table.rows[0].keys()):
        return
    texts = ["-".join(str(row[part].value) for part in ("year", *parts)) for row in table.rows]
    if key == "quarter":
        texts = [re.sub(r"-\D*([1-4])\D*$", r"-Q\1", text) for text in texts]
    # Days may also count a well's age, and some of those make no date.
    if all(map(dates.readings, texts if key == "day" else texts[:1])):
        table.rows = [
            row | {key: Cell(text, row[key].place)}
            for row, text in zip(table.rows, texts, strict=True)
        ]


def _is_dated(table: InputTable, column: SheetColumn) -> bool:
    """Return whether a column holds dates. Numbers do only under a header that is about time."""
    first = next(iter(table.filled(column.key)), "")
    rest = _OF_TIME.sub("", _BEGINS.sub("", _ENDS.sub("", _words(column))))
    return is_date(first) and (scalars.number(str(first)) is None or not rest.strip())


def _is_distinct(table: InputTable, key: str) -> bool:
    values = table.filled(key)
    return len(set(values)) == len(values)


def _pair(dated: list[SheetColumn]) -> list[SheetColumn]:
    """Return the columns of the first and the last days, if there is one of each."""
    firsts, lasts = list(filter(says_start, dated)), list(filter(says_end, dated))
    return [*firsts, *lasts] if len(firsts) == len(lasts) == 1 else []


def _as_date(table: InputTable, first: SheetColumn, last: SheetColumn | None = None) -> str:
    """Make one column, or a pair of first and last days, the table's dates. Return their key."""
    table.columns = {key: each for key, each in table.columns.items() if each not in (first, last)}
    table.columns["date"] = first
    keys = {"date": first.key} | ({LAST_DATE: last.key} if last else {})
    table.rows = [row | {new: row[old] for new, old in keys.items()} for row in table.rows]
    return "date"
