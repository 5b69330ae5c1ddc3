"""The JSON Schema of a superstructure, made from the declared parameters."""

from __future__ import annotations

import inspect
from functools import cache
from typing import Any

from shalewater.document.core.format import Document
from shalewater.plugin.parameters import Schema, record_schema

DIALECT = "https://json-schema.org/draft/2020-12/schema"


def outline_schema() -> Schema:
    """The flat document, but for the entries whose keys depend on a plugin."""
    schema = record_schema(Document)
    schema["required"].append("arcs")
    keys = schema["properties"]
    del keys["arcs"]["default"]
    keys["arcs"]["items"] = {"type": "object"}
    keys["components"].update(uniqueItems=True, default=["tds"])
    keys["nodes"]["minProperties"] = 1
    for key in ("nodes", "transport", "rules"):
        keys[key]["additionalProperties"] = {
            "type": "object",
            "properties": {"type": {"type": "string"}},
            "required": ["type"] * (key != "transport"),
        }
    return schema


@cache
def typed_schema(kind: Any) -> Schema:
    """The keys of a unit, a mode or a rule."""
    schema = record_schema(kind)
    schema["properties"] = {"type": {"const": kind.type}, **schema["properties"]}
    return {"description": inspect.getdoc(kind) or "", **schema}
