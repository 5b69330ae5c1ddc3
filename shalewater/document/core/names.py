"""Give each name in a document one spelling as it is read, so that names compare with `==`."""

import re
from typing import Any

from shalewater.document.core import tree
from shalewater.document.core.tree import Findings, Map, Seq
from shalewater.errors import KeyPath
from shalewater.readers.names import plain_name

_VERBATIM = re.compile(r"name|(.*\.)?(description|include|table|file|maps|tables\.\w+)")
"""The dotted paths of free text and of the names of files, which stay as they were typed."""


def with_plain_names(value: Any, findings: Findings, path: KeyPath = ()) -> Any:
    """Return part of a document with `plain_name` applied to its keys and its lines of text."""
    if isinstance(value, Map):
        mapping = Map(value.place)
        for typed, each in value.items():
            key, place = plain_name(typed), value.places.get(typed)
            if key in mapping:
                cause = f"the key '{key}' is repeated, with other spaces or in another Unicode form"
                findings.error((*path, key), cause, place)
            mapping.put(key, with_plain_names(each, findings, (*path, key)), place)
        return mapping
    if isinstance(value, Seq) and not tree.only_numbers(value):
        value[:] = [with_plain_names(each, findings, (*path, i)) for i, each in enumerate(value)]
    elif isinstance(value, str) and "\n" not in value and (plain := plain_name(value)) != value:
        keys = (part for key in path for part in str(key).split(".") if not part.isdecimal())
        return value if _VERBATIM.fullmatch(".".join(keys)) else plain
    return value
