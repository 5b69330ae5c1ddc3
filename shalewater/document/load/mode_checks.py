"""What an arc and its transport mode say together, and surely do not mean."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from shalewater.document.core import tree
from shalewater.document.core.format import Route
from shalewater.document.load.plugin_parts import Typed, records_in
from shalewater.errors import counted, dotted
from shalewater.plugin import Mode, Record
from shalewater.plugin.parameters import parameters_of

_BY_DISTANCE = re.compile(r"(/|\bper\b).*\b(km|mi|mile)\b")


def check_modes(
    typed: Typed, routes: Sequence[Route], modes: Mapping[str, Mode], keys: Sequence[Record]
) -> None:
    """`keys` has, for each route, the keys that its mode adds."""
    lines, unmeasured = defaultdict(list), defaultdict(list)
    for index, route in enumerate(routes):
        lines[route.line].append(index)
    for index, route in enumerate(routes):
        if route.mode is None:
            continue
        mode, path = modes[route.mode], ("arcs", index)
        others = [keys[each] for each in lines[route.line] if each != index] if route.line else []
        with typed.catalogue.blaming(mode, path, tree.locate(typed.root, path)):
            typed.tell(path, mode.check_arc(keys[index], route.capacity, next(iter(others), None)))
        if "distance" not in typed.root["arcs"][index]:
            for charge in [*_by_distance(mode), *_by_distance(keys[index])][:1]:
                unmeasured[route.mode, charge].append(index)
    for (name, charge), (first, *rest) in unmeasured.items():
        cause = f"has no `distance`, so the {charge} of '{name}', which is by the km, comes to 0"
        more = f" (and {counted(len(rest), 'more arc')} like it)" * bool(rest)
        typed.findings.warn(("arcs", first), cause + more)


def _by_distance(record: Record) -> Iterator[str]:
    """The keys that are given for each km, and are not 0."""
    for path, each in records_in(record, ()):
        for key, parameter in parameters_of(type(each)).items():
            if _BY_DISTANCE.search(parameter.unit) and _any(getattr(each, parameter.attribute)):
                yield f"`{dotted((*path, key))}`"


def _any(value: Any) -> bool:
    if isinstance(value, Mapping | tuple):
        return any(map(_any, value.values() if isinstance(value, Mapping) else value))
    return bool(value)
