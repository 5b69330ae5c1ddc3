"""Read pandas's DataFrames as tables, and its Series as columns. Import this module late."""

import hashlib
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shalewater.errors import Place, error_at
from shalewater.readers import dates
from shalewater.readers.grid import tidy
from shalewater.readers.sheets import Frame, key_of

_TIME_INDEXES = ("age", "day", "week", "month", "year")
"""Names of an index that say what it counts, if not periods."""
_WITH_UNIT = re.compile(r"(.*\S) +(?:\((.+)\)|\[(.+)\])")
_BLANKS = ("", "-")


class Entry(NamedTuple):
    """A cell that is not blank, with its column's header less any unit."""

    header: str
    value: Any
    place: Place


def from_pandas(data: Any) -> Any:
    """Return what a document would hold in place of a pandas object."""
    if isinstance(data, pd.DataFrame):
        return _frame("DataFrame", _columns(data))
    if isinstance(data, pd.Series):
        return _series(data)
    return None if data is pd.NA or data is pd.NaT else data


def entries_by_row(data: pd.DataFrame) -> list[list[Entry]]:
    """Return each row's cells that are not blank. Unlike a table's, they may hold any object.

    A header that ends in a unit, as `distance (mi)` does, gives it to the numbers below.
    """
    rows: list[list[Entry]] = [[] for _ in range(len(data))]
    seen = set()
    for header, values in _columns(data):
        found = _WITH_UNIT.fullmatch(header.strip())
        name, unit = (found[1], found[2] or found[3]) if found else (header.strip(), "")
        if name in seen:
            raise error_at(Place("DataFrame"), f"has two columns for '{name}'")
        seen.add(name)
        for number, (row, value) in enumerate(zip(rows, values, strict=True), 1):
            if value is not None and not (isinstance(value, str) and value.strip() in _BLANKS):
                place = Place("DataFrame", cell=f"row {number}, column {header}")
                row.append(Entry(name, _in_unit(value, unit) if unit else value, place))
    return rows


def keys_of(header: str) -> list[str]:
    """Return the keys that a header such as `Min flow` or `sizes.small.capital` leads through."""
    first, *rest = header.split(".")
    as_typed = first.isidentifier() and first[0].islower()  # a plugin's key may have capitals
    return [first if as_typed else key_of(first), *rest]


def _in_unit(value: Any, unit: str) -> Any:
    if isinstance(value, list | tuple | np.ndarray | pd.Series):
        return {"values": value, "unit": unit}
    if isinstance(value, Mapping):
        return {key: _in_unit(each, unit) for key, each in value.items()}
    try:
        float(value)
    except (TypeError, ValueError):
        return value  # it may have a unit of its own
    return f"{value} {unit}"


def _columns(data: pd.DataFrame) -> list[tuple[str, list[Any]]]:
    """Return each header and its values. An index that has a name or holds dates is one too."""
    columns = [(_header(name), values) for name, values in data.items()]
    taken = {key_of(header) for header, _ in columns}
    for level, name in enumerate(data.index.names):
        index = data.index.get_level_values(level)
        name = "date" if name is None and _is_dated(index) else name
        if name is not None and key_of(name) not in taken:
            columns.append((str(name), index))
    return [(header, _plain(values)) for header, values in columns]


def _series(data: pd.Series) -> Any:
    """Return a Series as a list, a mapping or a table's column, as its index suggests.

    Its name is not read for a unit, since arithmetic on a Series keeps the name.
    """
    labels, values, name = _plain(data.index), _plain(data), data.index.name
    time_key = "period"
    if _is_dated(data.index):
        time_key = "date"
    elif all(isinstance(label, str) and not label.isdecimal() for label in labels) and labels:
        if data.index.is_unique:
            return dict(zip(labels, data.tolist(), strict=True))
    elif key_of(name) in _TIME_INDEXES:
        time_key = key_of(name)
    elif any(set(labels) == set(range(first, len(labels) + first)) for first in (0, 1)):
        return data.sort_index().tolist()
    elif name is None and _is_excerpt(data.index):
        frame = _frame("Series", [("value", values)])
        frame.warning = (
            f"its index runs from {labels[0]} to {labels[-1]} and does not count periods, so its "
            "values are taken in order, from the first period; if that is meant, give `.tolist()`"
        )
        return {"table": frame, "column": "value"}
    rows = list(zip(labels, values, strict=True))
    if pd.api.types.is_numeric_dtype(data.index) and None not in labels:
        rows.sort(key=lambda row: row[0])
    elif time_key == "date" and all(len(set(dates.readings(x).values())) == 1 for x in labels):
        rows.sort(key=lambda row: min(dates.readings(row[0]).values()))
    columns = [(time_key, [row[0] for row in rows]), ("value", [row[1] for row in rows])]
    return {"table": _frame("Series", columns), "column": "value"}


def _is_excerpt(index: pd.Index) -> bool:
    """Check whether an index may just be row numbers left over from a longer table."""
    whole = pd.api.types.is_integer_dtype(index)
    return bool(whole and index.is_monotonic_increasing and index.is_unique and index[0] != 1)


def _is_dated(index: pd.Index) -> bool:
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
        return True
    return not pd.api.types.is_numeric_dtype(index) and any(map(dates.readings, index[:1]))


def _header(name: object) -> str:
    parts = name if isinstance(name, tuple) else [name]
    return ".".join(str(part) for part in parts if part != "")


def _plain(values: Any) -> list[Any]:
    def plain(value: Any) -> Any:
        if pd.api.types.is_scalar(value) and pd.isna(value):
            return None
        if isinstance(value, pd.Period):
            named = value.freqstr in ("M", "Q-DEC", "Y-DEC", "A-DEC")
            return str(value) if named else value.start_time
        return value.item() if isinstance(value, np.generic) else value

    return [plain(value) for value in values]


def _frame(kind: str, columns: list[tuple[str, list[Any]]]) -> Frame:
    lines = zip(*([header, *values] for header, values in columns), strict=True)
    rows = tidy(enumerate(lines), Place(kind))
    frame = Frame(f"{kind} {hashlib.sha256(repr(rows).encode()).hexdigest()[:12]}")
    frame.kind, frame.headers, frame.rows = kind, [header for header, _ in columns], rows
    return frame
