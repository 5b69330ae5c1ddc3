"""Resolve parameters whose unit depends on what the file says that they measure.

In a declared unit such as `USD/unit`, the word `unit` stands for the record's own key `unit`. If
that is left out, it follows from the units that are typed, or from the record's `series`.
"""

import re
from collections.abc import Iterator
from typing import Any

from shalewater.document.core import scalars, tree
from shalewater.document.core.tree import Findings, Map
from shalewater.errors import KeyPath
from shalewater.measures.display import singular
from shalewater.measures.quantities import converts, unit_in
from shalewater.plugin.parameters import Schema
from shalewater.plugin.series import COUNTED, ITEMS, unit_of

_PLACEHOLDER = re.compile(r"\bunit\b")
_USUAL_UNITS = ("m3", "kg", "USD", "km", "kWh")


def with_own_unit(entry: Map, schema: Schema, path: KeyPath, findings: Findings) -> Schema:
    """Return the schema in the entry's `unit`, and set that key if the values imply it."""
    keys = schema.get("properties", {})
    declared = {k: v["x-unit"] for k, v in keys.items() if _PLACEHOLDER.search(v.get("x-unit", ""))}
    if not declared or "unit" not in keys:
        return schema
    given = {key: entry[key] for key in declared if entry.get(key) is not None}
    plain = [key for key, value in given.items() if _is_plain(value)]
    if entry.get("unit") is None and len(plain) < len(given):
        own = unit_of(str(entry.get("series")))
        usual = (own, *_USUAL_UNITS) if own else _USUAL_UNITS
        implied = (
            unit
            for key, value in given.items()
            for typed in _units_in(value)
            for unit in usual
            if converts(typed, _filled_in(declared[key], unit))
        )
        unit = next(implied, usual[0])
        entry.put("unit", unit, entry.places[next(key for key in given if key not in plain)])
        # A bare volume is in m3, as everywhere. A bare mass may be meant in kg or in tonnes.
        for key in given if unit not in (_USUAL_UNITS[0], *COUNTED) else ():
            if any(map(_number, tree.as_list(given[key]))):
                findings.error((*path, key), "has a number with no unit, beside others with one")
    unit = str(entry.get("unit") or _USUAL_UNITS[0])
    return {**schema, "properties": keys | {key: _in_unit(keys[key], unit) for key in declared}}


def _in_unit(schema: Schema, unit: str) -> Schema:
    items = {"items": _in_unit(schema["items"], unit)} if "items" in schema else {}
    return {**schema, **items, "x-unit": _filled_in(schema["x-unit"], unit)}


def _filled_in(declared: str, unit: str) -> str:
    # Three items in a month are three in each of its weeks, and are not shared among them.
    if unit in (ITEMS, singular(ITEMS)):
        declared = declared.removesuffix("/period")
    return _PLACEHOLDER.sub(lambda _: unit, declared)


def _number(value: Any) -> float | None:
    return None if isinstance(value, dict | list) else scalars.number(str(value))


def _is_plain(value: Any) -> bool:
    return all(_number(each) is not None for each in tree.as_list(value))


def _units_in(value: Any) -> Iterator[str]:
    if isinstance(value, dict | list):
        for key, each in tree.entries(value):
            yield from [str(each)] if key == "unit" else _units_in(each)
    elif unit := unit_in(str(value)):
        yield unit
