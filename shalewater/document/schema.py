"""The JSON Schema of a superstructure, made from the declared parameters."""

from __future__ import annotations

import inspect
from functools import cache

from shalewater.document.format import Document
from shalewater.plugin import Unit
from shalewater.plugin.parameters import Schema, record_schema

DIALECT = "https://json-schema.org/draft/2020-12/schema"


def outline_schema() -> Schema:
    """The flat document, but for the parameters of its nodes."""
    schema = record_schema(Document)
    schema["required"].append("arcs")
    keys = schema["properties"]
    del keys["arcs"]["default"]
    keys["components"].update(uniqueItems=True, default=["tds"])
    keys["nodes"]["minProperties"] = 1
    keys["nodes"]["additionalProperties"] = {
        "type": "object",
        "properties": {"type": {"type": "string", "description": "The unit type"}},
        "required": ["type"],
    }
    return schema


@cache
def unit_schema(unit: type[Unit]) -> Schema:
    schema = record_schema(unit)
    schema["properties"] = {"type": {"const": unit.type}, **schema["properties"]}
    return {"description": inspect.getdoc(unit) or "", **schema}
