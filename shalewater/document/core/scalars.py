"""Convert text to the numbers, flags and names that the schema asks for."""

import re
from typing import Any

from shalewater.document.core.tree import BLANK, Map, Misread, Seq, entries, only_numbers
from shalewater.errors import KeyPath
from shalewater.measures.calendar import Calendar, read_date
from shalewater.measures.quantities import QuantityError, convert
from shalewater.plugin.parameters import Schema

_NUMBER = re.compile(r"[-+]?(\d+(_\d{3})*\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_NOT_FINITE = re.compile(r"[-+]?\.?(nan|inf|infinity)", re.IGNORECASE)
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_TEXT_KEYS = {"name", "description", "from", "to", "mode", "batch", "crew"}
_GAS_KEYS = {"gas", "gas_price", "production_cost", "gas_eco_cost"}


def number(text: str) -> float | None:
    """Return the number that `text` spells, as an int if it is written as one, or None."""
    text = text.strip()
    if _NOT_FINITE.fullmatch(text):
        return float(text.replace(".", ""))
    if not _NUMBER.fullmatch(text):
        return None
    value = float(text)
    return int(value) if value.is_integer() and "." not in text and abs(value) < 1e15 else value


def is_gas(path: KeyPath) -> bool:
    """Check whether the value at `path` is about gas, so that a heat content applies to it."""
    keys = [key for key in path if isinstance(key, str)]
    while keys and keys[-1] in ("scale", "total", "amount", "curve", "arps", "initial"):
        keys.pop()
    return bool(keys) and keys[-1] in _GAS_KEYS


def interpret(value: Any, schema: Schema, calendar: Calendar, path: KeyPath = ()) -> Any:
    """Convert the text in `value`, in place, to what `schema` wants, and return the result.

    Text that cannot be converted is left for validation to report.
    """
    if isinstance(value, Seq) and "x-unit" in schema.get("items", ()) and only_numbers(value):
        return value
    wanted = schema.get("type", ())
    kinds = {wanted} if isinstance(wanted, str) else set(wanted)
    if isinstance(value, Map | Seq):
        for key, item in entries(value):
            inner = inner_schema(schema, key)
            unset = item is None and inner.get("type") == "string" and _is_optional(schema, key)
            # One table may hold nodes of several types, each with some of its columns.
            unknown = not inner and schema.get("additionalProperties") is False
            if unset or (unknown and _all_blank(item)):
                del value[key]
            elif inner:
                value[key] = interpret(item, inner, calendar, (*path, key))
        return value
    if value is None and "null" not in kinds:
        return Map() if "object" in kinds else Seq() if kinds == {"array"} else None
    if isinstance(value, str):
        if kinds & {"number", "integer"} and not isinstance(value, Misread):
            return _read_amount(value, schema.get("x-unit"), calendar, path)
        if "boolean" in kinds:
            return _FLAGS.get(value.strip().lower(), value)
    elif "string" in kinds and not kinds & {"number", "integer"} and type(value) is int:
        return str(value)
    return value


def _all_blank(value: Any) -> bool:
    if isinstance(value, Map):
        return bool(value) and all(map(_all_blank, value.values()))
    return value is BLANK


def _read_amount(text: str, unit: str | None, calendar: Calendar, path: KeyPath) -> Any:
    if (parsed := number(text)) is not None:
        return parsed
    if unit is None:
        return text
    try:
        if unit == "period":
            if (day := read_date(text.strip())) is None:
                raise QuantityError("must be a period's number, or a date such as 2027-01-04")
            if calendar.start and path[-1:] == ("earliest",):
                day = max(day, calendar.start)  # a window that is already open
            if calendar.start is None or day < calendar.start:
                raise QuantityError("is a date, so horizon.start must be given, and be no later")
            return calendar.period_of(day)
        if re.search(r"\d,\d", text):
            raise QuantityError("has a comma; write 1234.5, with a point and no separators")
        heat_content = calendar.heat_content if is_gas(path) else None
        converted = convert(text, unit, calendar.days_per_period, heat_content)
    except QuantityError as error:
        misread = Misread(text)
        misread.cause = f"'{text}' {error}"
        return misread
    return text if converted is None else int(converted) if converted.is_integer() else converted


def guess_types(value: Any) -> Any:
    """Convert text that is surely a number or a flag, where no schema describes the value."""
    if isinstance(value, Map | Seq):
        for key, item in entries(value):
            if str(key).rpartition(".")[2] not in _TEXT_KEYS or not isinstance(item, str):
                value[key] = guess_types(item)
    elif isinstance(value, str):
        if value in ("true", "false"):
            return _FLAGS[value]
        if not re.match(r"0\d", value) and _NUMBER.fullmatch(value):
            return number(value)
    return value


def inner_schema(schema: Schema, key: str | int) -> Schema:
    """Return the schema of one entry of a mapping or a list, which is empty if it has none."""
    if isinstance(key, int):
        return schema.get("items") or {}
    return schema.get("properties", {}).get(key) or schema.get("additionalProperties") or {}


def _is_optional(schema: Schema, key: str | int) -> bool:
    return key in schema.get("properties", ()) and key not in schema.get("required", ())
