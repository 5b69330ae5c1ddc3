"""The JSON Schema of a superstructure as people write it, shorthands and all, for editors."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from shalewater.document.core.format import Haul
from shalewater.document.core.schema import DIALECT, outline_schema, typed_schema
from shalewater.document.load.plugin_parts import arc_schema
from shalewater.document.shorthand import keys
from shalewater.plugin import Record, Unit
from shalewater.plugin.parameters import Schema
from shalewater.plugin.registry import Catalogue

_QUANTITY = r"^\s*[-+−]?\s*\$?\s*[-+−]?\.?\d"
_NAME = ["string", "number", "boolean"]
"""An editor's YAML reads some names as numbers or flags."""


def superstructure_schema(installed: Catalogue) -> Schema:
    outline = outline_schema()
    known = outline["properties"]
    arc = arc_schema(Record)
    for mode in installed.modes.values():
        arc["properties"] |= arc_schema(mode.arc_keys)["properties"]
    arc["properties"] |= {**keys.PATTERN, "two_way": keys.TWO_WAY}
    known["arcs"]["items"] = {"$ref": "#/$defs/arc"}
    known["nodes"]["additionalProperties"] = {
        "if": {"required": ["site"], "not": {"required": ["type"]}},
        "then": keys.PLACEMENT,
        "else": {"$ref": "#/$defs/node"},
    }
    known |= keys.SECTIONS
    site = {
        "nodes": {"type": "object", "additionalProperties": {"$ref": "#/$defs/node"}},
        "arcs": known["arcs"],
    }
    known["sites"] = {
        **known["sites"],
        "additionalProperties": {**known["sites"]["additionalProperties"], "properties": site},
    }
    known["crews"]["additionalProperties"] = _templated(known["crews"]["additionalProperties"])
    known["rules"]["additionalProperties"] = _one_of(installed.rules)
    known["transport"]["additionalProperties"] = {
        "if": {"required": ["type"]},
        "then": _one_of(installed.modes),
        "else": _entry(Haul),
    }
    # A file that includes others, or has tables or sites, need not give everything itself.
    complete = {"required": outline.pop("required")}
    outline["anyOf"] = [
        complete,
        *({"required": [key]} for key in ("include", "tables", "sites", "templates")),
    ]
    node = _one_of(installed.units)
    lists = {"column": keys.COLUMN, "values": keys.VALUES, "curve": keys.CURVE, "arps": keys.ARPS}
    schema = {**outline, "$defs": {"node": node, "arc": _templated(arc), **lists}}
    return {"$schema": DIALECT, "title": "shalewater superstructure", **_as_typed(schema)}


def _templated(record: Schema) -> Schema:
    """A record whose required keys may come from a template instead."""
    rest = {key: value for key, value in record.items() if key != "required"}
    either = [{"required": record["required"]}, {"required": ["template"]}]
    return {
        **rest,
        "properties": {**record["properties"], "template": keys.TEMPLATE},
        "anyOf": either,
    }


def _one_of(types: Mapping[str, Any]) -> Schema:
    cases = [
        {
            "if": {"properties": {"type": {"const": name}}, "required": ["type"]},
            "then": _entry(kind),
        }
        for name, kind in types.items()
    ]
    names = {"description": "One of the installed types", "enum": list(types)}
    return {"type": "object", "properties": {"type": names}, "allOf": cases or [{}]}


def _entry(kind: Any) -> Schema:
    schema = _templated(typed_schema(kind))
    if issubclass(kind, Unit):
        schema["properties"]["at"] = keys.LOCATION
    for key, parameter in schema["properties"].items():
        if "properties" in (inner := parameter.get("additionalProperties") or {}):
            partial = {**_templated(inner), "anyOf": [{}]}  # a table may give the rest
            if key == "wells":
                partial["properties"] = keys.SIZES | {
                    name: _by_size(each) for name, each in partial["properties"].items()
                }
            schema["properties"][key] = {**parameter, "additionalProperties": partial}
    return schema


def _by_size(schema: Schema) -> Schema:
    """A well's number may be given per length or stage."""
    if schema.get("type") not in ("number", "integer"):
        return schema
    return {**keys.AMOUNT, **schema, "type": [schema["type"], "object"]}


def _as_typed(schema: Any) -> Any:
    """Let a number be a quantity, a list come from elsewhere, and a name look like a number."""
    if isinstance(schema, list):
        return [_as_typed(each) for each in schema]
    if not isinstance(schema, dict):
        return schema
    typed = {key: value if key == "default" else _as_typed(value) for key, value in schema.items()}
    kinds = typed.get("type")
    if not isinstance(kinds, str | list):
        return typed
    kinds = [kinds] if isinstance(kinds, str) else list(kinds)
    if "string" in kinds and "enum" not in typed:
        kinds += _NAME
    elif "x-unit" in typed:
        kinds.append("string")
        typed["pattern"] = _QUANTITY
    if typed.get("x-series") or typed.get("x-profile"):
        kinds.append("object")
        forms = [{"$ref": f"#/$defs/{form}"} for form in ("column", "values", "curve", "arps")]
        typed["anyOf"] = [{"not": {"type": "object"}}, *forms]
    kinds = list(dict.fromkeys(kinds))
    return {**typed, "type": kinds[0] if len(kinds) == 1 else kinds}
