"""Describe a node's parameters for the page, from the schema of its type."""

from collections.abc import Iterator, Mapping
from typing import Any

from shalewater.document.core import tree
from shalewater.document.core.schema import typed_schema
from shalewater.errors import InputError
from shalewater.measures.display import format_number, unit_symbol
from shalewater.network.superstructure import Superstructure, network_of
from shalewater.plugin.parameters import Schema

_MOST_SHOWN = 6
"""A longer list is given by its length and its range."""


def describe_node(field: Superstructure, node: str) -> dict[str, Any]:
    """Return a node's type, its place in the file, and a row for each parameter."""
    flat = network_of(field).flat
    if node not in flat.units:
        raise InputError(f"there is no node '{node}'")
    schema, values = typed_schema(type(flat.units[node])), flat.root["nodes"][node]
    return {
        "name": node,
        "type": flat.units[node].type.replace("_", " "),
        "about": schema["description"].partition("\n\n")[0],
        "place": str(tree.locate(flat.root, ("nodes", node)) or ""),
        "rows": [row for row in _rows(schema, values, defaults=True) if row["key"] != "type"],
    }


def _rows(schema: Schema, values: Mapping[str, Any], defaults: bool) -> Iterator[dict[str, Any]]:
    """Yield a row for each key. A named entry, such as a well, has only the keys that it states."""
    known, other = schema.get("properties", {}), schema.get("additionalProperties")
    for key in {**values, **(known if defaults else {})}:
        own = known.get(key) or (other if isinstance(other, dict) else {})
        value = values.get(key, own.get("default"))
        unit = own.get("x-unit") or own.get("items", {}).get("x-unit", "")
        row = {"key": key, "about": own.get("description", ""), "stated": key in values}
        inner = isinstance(value, dict) and list(_rows(own, value, defaults and key in known))
        yield row | (
            {"rows": inner} if inner else {"value": _shown(value), "unit": unit_symbol(unit)}
        )


def _shown(value: Any) -> str:
    if isinstance(value, list) and len(value) > _MOST_SHOWN and tree.only_numbers(value):
        return f"{len(value):,} values, {_shown(min(value))} to {_shown(max(value))}"
    if isinstance(value, list) and value:
        return "; ".join(map(_shown, value))
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return format_number(value, None)
    return str(value) if value else "none"
