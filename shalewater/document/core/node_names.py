"""Find the values in a document that name a node, as a plugin's `NodeName` parameters do."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from shalewater.document.core.scalars import inner_schema
from shalewater.document.core.tree import Misread, entries
from shalewater.errors import KeyPath
from shalewater.plugin.parameters import Schema


class Mention(NamedTuple):
    """A node's name, the path to it, and the mapping or the list that holds it."""

    name: str
    path: KeyPath
    holder: Any


def mentions(value: Any, schema: Schema, path: KeyPath = ()) -> Iterator[Mention]:
    """Yield each node's name within a value, which need not be valid."""
    if "x-unit" in schema.get("items", ()):
        return  # a list of numbers, which may be long
    for key, item in entries(value):
        inner = inner_schema(schema, key)
        if not inner.get("x-node"):
            yield from mentions(item, inner, (*path, key)) if inner else ()
        elif type(item) is int or (isinstance(item, str) and not isinstance(item, Misread)):
            yield Mention(str(item), (*path, key), value)
