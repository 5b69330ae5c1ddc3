"""Text to the numbers, flags and names that the schema asks for."""

from __future__ import annotations

import re
from typing import Any

from shalewater.document.tree import Map, Seq, entries
from shalewater.plugin.parameters import Schema

_NUMBER = re.compile(r"[-+]?(\d+(_\d{3})*\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_NOT_FINITE = re.compile(r"[-+]?\.?(nan|inf|infinity)", re.IGNORECASE)
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_TEXT_KEYS = {"name", "description", "from", "to", "mode"}


def number(text: str) -> float | None:
    """The number that `text` spells, as an int if it is written as one."""
    text = text.strip()
    if _NOT_FINITE.fullmatch(text):
        return float(text.replace(".", ""))
    if not _NUMBER.fullmatch(text):
        return None
    value = float(text)
    return int(value) if value.is_integer() and "." not in text and abs(value) < 1e15 else value


def interpret(value: Any, schema: Schema) -> Any:
    """`value`, with text turned in place into what `schema` wants. What fits nothing is left."""
    wanted = schema.get("type", ())
    kinds = {wanted} if isinstance(wanted, str) else set(wanted)
    if isinstance(value, Map | Seq):
        for key, item in entries(value):
            inner = inner_schema(schema, key)
            if item is None and inner.get("type") == "string" and _optional(schema, key):
                del value[key]
            elif inner:
                value[key] = interpret(item, inner)
        return value
    if value is None:
        return Map() if "object" in kinds else Seq() if kinds == {"array"} else None
    if isinstance(value, str):
        if kinds & {"number", "integer"} and (parsed := number(value)) is not None:
            return parsed
        if "boolean" in kinds:
            return _FLAGS.get(value.strip().lower(), value)
    elif "string" in kinds and type(value) is int:
        return str(value)
    return value


def guess(value: Any) -> Any:
    """As `interpret`, for values that no schema describes. Only sure cases change."""
    if isinstance(value, Map | Seq):
        for key, item in entries(value):
            if str(key).rpartition(".")[2] not in _TEXT_KEYS or not isinstance(item, str):
                value[key] = guess(item)
    elif isinstance(value, str):
        if value in ("true", "false"):
            return _FLAGS[value]
        if not re.match(r"0\d", value) and _NUMBER.fullmatch(value):
            return number(value)
    return value


def inner_schema(schema: Schema, key: str | int) -> Schema:
    """The schema of one entry of a mapping or a list; empty if it has none."""
    if isinstance(key, int):
        return schema.get("items") or {}
    return schema.get("properties", {}).get(key) or schema.get("additionalProperties") or {}


def _optional(schema: Schema, key: str | int) -> bool:
    return key in schema.get("properties", ()) and key not in schema.get("required", ())
