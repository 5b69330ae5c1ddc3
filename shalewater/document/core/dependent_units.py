"""Parameters whose unit is not known until the file says what they measure.

A parameter declared in `unit/period` or `USD/unit` is read in what its record's key `unit` holds.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from shalewater.document.core import scalars, tree
from shalewater.document.core.tree import Findings, Map
from shalewater.errors import KeyPath
from shalewater.measures.quantities import converts, unit_in
from shalewater.plugin.parameters import Schema

_OWN = re.compile(r"\bunit\b")
_USUAL = ("m3", "kg", "USD", "km", "kWh")


def with_own_unit(entry: Map, schema: Schema, path: KeyPath, findings: Findings) -> Schema:
    """The schema in the entry's `unit`. If its values imply one, the entry is given that key."""
    keys = schema.get("properties", {})
    declared = {k: v["x-unit"] for k, v in keys.items() if _OWN.search(v.get("x-unit", ""))}
    if not declared or "unit" not in keys:
        return schema
    given = {key: entry[key] for key in declared if entry.get(key) is not None}
    plain = [key for key, value in given.items() if _is_plain(value)]
    if entry.get("unit") is None and len(plain) < len(given):
        implied = (
            unit
            for key, value in given.items()
            for typed in _units_in(value)
            for unit in _USUAL
            if converts(typed, _OWN.sub(unit, declared[key]))
        )
        unit = next(implied, _USUAL[0])
        entry.put("unit", unit, entry.places[next(key for key in given if key not in plain)])
        # A bare volume is in m3, as everywhere. A bare mass may be meant in kg or in tonnes.
        for key in given if unit != _USUAL[0] else ():
            if any(map(_bare, tree.listed(given[key]))):
                findings.error((*path, key), "has a number with no unit, beside others with one")
    unit = str(entry.get("unit") or _USUAL[0])
    return {**schema, "properties": keys | {key: _in(keys[key], unit) for key in declared}}


def _in(schema: Schema, unit: str) -> Schema:
    items = {"items": _in(schema["items"], unit)} if "items" in schema else {}
    return {**schema, **items, "x-unit": _OWN.sub(lambda _: unit, schema["x-unit"])}


def _bare(value: Any) -> float | None:
    return None if isinstance(value, dict | list) else scalars.number(str(value))


def _is_plain(value: Any) -> bool:
    return all(_bare(each) is not None for each in tree.listed(value))


def _units_in(value: Any) -> Iterator[str]:
    if isinstance(value, dict | list):
        for key, each in tree.entries(value):
            yield from [str(each)] if key == "unit" else _units_in(each)
    elif unit := unit_in(str(value)):
        yield unit
