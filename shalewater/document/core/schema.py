"""The JSON Schema of a superstructure, made from the declared parameters."""

import inspect
from functools import cache
from typing import Any

from shalewater.document.core.format import Document
from shalewater.plugin.parameters import Schema, record_schema

DIALECT = "https://json-schema.org/draft/2020-12/schema"


def outline_schema() -> Schema:
    """Return the schema of a flat document, without the keys that plugins declare."""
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
            "required": [] if key == "transport" else ["type"],
        }
    return schema


@cache
def typed_schema(kind: Any) -> Schema:
    """Return the schema of a unit, a mode or a rule."""
    schema = record_schema(kind)
    schema["properties"] = {"type": {"const": kind.type}, **schema["properties"]}
    return {"description": inspect.getdoc(kind) or "", **schema}
