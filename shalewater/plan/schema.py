"""The JSON Schema of `plan.json`, derived from the types in `results/types.py`."""

import ast
import inspect
from collections.abc import Mapping
from itertools import pairwise
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NotRequired, Required, get_args, get_origin

from shalewater.document.core.schema import DIALECT
from shalewater.plugin.parameters import Schema
from shalewater.results import types

_SCALARS = {str: "string", int: "integer", float: "number", bool: "boolean", NoneType: "null"}
_Docstrings = Mapping[tuple[str, str], str]
"""The docstring under each key of a TypedDict, by the names of the class and the key."""


def plan_schema(*, described: bool = True) -> Schema:
    """Return the schema. Only its descriptions need the source file of the types."""
    keys = _schema_of(types.PlanData, _key_docstrings() if described else {})
    return {"$schema": DIALECT, "title": "shalewater plan", **keys}


def _schema_of(hint: Any, docstrings: _Docstrings) -> Schema:
    origin, arguments = get_origin(hint), get_args(hint)
    if hint in (*_SCALARS,):  # a hint with keywords in it cannot be hashed
        return {"type": _SCALARS[hint]}
    if origin is UnionType:
        return {"type": [_SCALARS[each] for each in arguments]}
    if origin is Literal:
        return {"enum": list(arguments)}
    if origin in (Required, NotRequired):
        return _schema_of(arguments[0], docstrings)
    if origin is Annotated:
        if types.UNCHECKED in arguments:
            return {}
        keywords = {key: value for each in arguments[1:] for key, value in each.items()}
        return _schema_of(arguments[0], docstrings) | keywords
    if origin is list:
        return {"type": "array", "items": _schema_of(arguments[0], docstrings)}
    if origin is dict:
        return {"type": "object", "additionalProperties": _schema_of(arguments[1], docstrings)}
    properties = {key: _schema_of(each, docstrings) for key, each in hint.__annotations__.items()}
    for key, schema in properties.items():
        if description := docstrings.get((hint.__name__, key)):
            schema["description"] = description
    required = [key for key in properties if key in hint.__required_keys__]
    return {"type": "object", "properties": properties, "required": required}


def _key_docstrings() -> _Docstrings:
    """Read the docstrings from the source, because Python does not keep those of attributes."""
    found: dict[tuple[str, str], str] = {}
    for node in ast.parse(inspect.getsource(types)).body:
        if isinstance(node, ast.ClassDef):
            bases = list(map(ast.unparse, node.bases))
            found |= {(node.name, key): text for (of, key), text in found.items() if of in bases}
            for pair in pairwise(node.body):
                match pair:
                    case ast.AnnAssign(ast.Name(key)), ast.Expr(ast.Constant(str(text))):
                        found[node.name, key] = " ".join(text.split())
    return found
