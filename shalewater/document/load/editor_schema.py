"""Build the JSON Schema that editors use, which allows the shorthands too."""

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
_NAME_TYPES = ["string", "number", "boolean"]
"""An editor's YAML reads some names as numbers or flags."""


def superstructure_schema(installed: Catalogue) -> Schema:
    """Return the editors' schema, with the types of the `installed` plugins."""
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
    each_site = {**known["sites"]["additionalProperties"], "properties": site}
    known["sites"] = {**known["sites"], "additionalProperties": each_site}
    known["crews"]["additionalProperties"] = _allow_template(known["crews"]["additionalProperties"])
    known["rules"]["additionalProperties"] = _one_of(installed.rules)
    known["transport"]["additionalProperties"] = {
        "if": {"required": ["type"]},
        "then": _one_of(installed.modes),
        "else": _entry(Haul),
    }
    # A file that includes others, or has tables or sites, need not give everything itself.
    partial = [{"required": [key]} for key in ("include", "tables", "sites", "templates")]
    outline["anyOf"] = [{"required": outline.pop("required")}, *partial]
    node = _one_of(installed.units)
    lists = {"column": keys.COLUMN, "values": keys.VALUES, "curve": keys.CURVE, "arps": keys.ARPS}
    schema = {**outline, "$defs": {"node": node, "arc": _allow_template(arc), **lists}}
    return {"$schema": DIALECT, "title": "shalewater superstructure", **_loosen(schema)}


def _allow_template(record: Schema) -> Schema:
    """Return a record's schema, changed so that a template may give its required keys."""
    rest = {key: value for key, value in record.items() if key != "required"}
    either = [{"required": record["required"]}, {"required": ["template"]}]
    properties = {**record["properties"], "template": keys.TEMPLATE}
    return {**rest, "properties": properties, "anyOf": either}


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
    schema = _allow_template(typed_schema(kind))
    if issubclass(kind, Unit):
        schema["properties"]["at"] = keys.LOCATION
        schema["properties"].setdefault("first_production", keys.FIRST_PRODUCTION)
    for key, parameter in schema["properties"].items():
        if "properties" in (inner := parameter.get("additionalProperties") or {}):
            partial = {**_allow_template(inner), "anyOf": [{}]}  # a table may give the rest
            if key == "wells":
                partial["properties"] = keys.SIZES | {
                    name: _allow_per_size(each) for name, each in partial["properties"].items()
                }
            schema["properties"][key] = {**parameter, "additionalProperties": partial}
    return schema


def _allow_per_size(schema: Schema) -> Schema:
    """Allow a well's number to be given per length or per stage."""
    if schema.get("type") not in ("number", "integer"):
        return schema
    return {**keys.AMOUNT, **schema, "type": [schema["type"], "object"]}


def _loosen(schema: Any) -> Any:
    """Allow a quantity for a number, a table or a curve for a list, and a number for a name."""
    if isinstance(schema, list):
        return [_loosen(each) for each in schema]
    if not isinstance(schema, dict):
        return schema
    loose = {key: value if key == "default" else _loosen(value) for key, value in schema.items()}
    kinds = loose.get("type")
    if not isinstance(kinds, str | list):
        return loose
    kinds = [kinds] if isinstance(kinds, str) else list(kinds)
    if "string" in kinds and "enum" not in loose:
        kinds += _NAME_TYPES
    elif "x-unit" in loose:
        kinds.append("string")
        loose["pattern"] = _QUANTITY
    if loose.get("x-series") or loose.get("x-profile"):
        kinds.append("object")
        forms = [{"$ref": f"#/$defs/{form}"} for form in ("column", "values", "curve", "arps")]
        loose["anyOf"] = [{"not": {"type": "object"}}, *forms]
    kinds = list(dict.fromkeys(kinds))
    return {**loose, "type": kinds[0] if len(kinds) == 1 else kinds}
