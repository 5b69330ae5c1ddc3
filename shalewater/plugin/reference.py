"""Describe a type from its declarations, as rows for the terminal and the manual."""

import inspect
from collections.abc import Iterator
from typing import Any, NamedTuple

from shalewater.plugin import parameters as p
from shalewater.plugin.unit import Unit

_KINDS: dict[type, str] = {
    p.Choice: "choice",
    p.Flag: "true or false",
    p.Integer: "whole number",
    p.NodeName: "name of a node",
    p.Number: "number",
    p.NumberOrProfile: "number, or list by age",
    p.Profile: "list by age",
    p.Series: "series",
    p.Text: "text",
}


class Entry(NamedTuple):
    key: str
    kind: str
    unit: str
    default: str
    description: str


def summary(kind: type) -> str:
    """Return the first paragraph of a class's docstring, on one line."""
    return " ".join((inspect.getdoc(kind) or "").split("\n\n")[0].split())


def ports(unit: type[Unit]) -> str:
    return f"{', '.join(unit.inlets)} -> {', '.join(unit.outlets)}".strip()


def entries(record: type[p.Record], prefix: str = "") -> Iterator[Entry]:
    """Yield a row for each key of a record, with nested keys as dotted paths."""
    for key, parameter in p.parameters_of(record).items():
        yield from _entries(prefix + key, parameter, _default(parameter.default))


def _entries(key: str, parameter: p.Parameter[Any], default: str) -> Iterator[Entry]:
    match parameter:
        case p.Group():
            yield from entries(parameter.record, f"{key}.")
        case p.Named():
            yield Entry(key, "mapping by name", "", "none", parameter.description)
            yield from entries(parameter.record, f"{key}.NAME.")
        case p.ByComponent():
            inner = parameter.inner.default
            absent = "none" if inner is p.REQUIRED else _default(inner)
            yield from _entries(f"{key}.COMPONENT", parameter.inner, absent)
        case p.ByName():
            yield from _entries(f"{key}.NAME", parameter.inner, default)
        case p.ListOf():
            yield from _entries(f"{key}.N", parameter.inner, default)
        case p.Optional():
            yield from _entries(key, parameter.inner, default)
        case _:
            kind = next((_KINDS[base] for base in type(parameter).__mro__ if base in _KINDS), "")
            kind = " or ".join(parameter.choices) if isinstance(parameter, p.Choice) else kind
            yield Entry(key, kind, parameter.unit, default, parameter.description)


def _default(value: Any) -> str:
    if value is p.REQUIRED:
        return "required"
    if value == p.UNLIMITED:
        return "unlimited"
    return "none" if value in (None, [], {}, "") else str(value).lower()
