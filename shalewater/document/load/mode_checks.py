"""Check each arc together with its transport mode."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from shalewater.document.core.format import ArcSpec
from shalewater.document.load.plugin_parts import PluginParts, records_in
from shalewater.errors import counted, dotted
from shalewater.plugin import Mode, Record
from shalewater.plugin.parameters import parameters_of

_BY_DISTANCE = re.compile(r"(/|\bper\b).*\b(km|mi|mile)\b")


def check_modes(
    parts: PluginParts, routes: Sequence[ArcSpec], modes: Mapping[str, Mode], keys: Sequence[Record]
) -> None:
    """Run each mode's check of its arcs, and warn of a charge by the km with no distance.

    `keys` has, for each arc, the keys that its mode adds.
    """
    lines, unmeasured = defaultdict(list), defaultdict(list)
    for index, route in enumerate(routes):
        lines[route.line].append(index)
    for index, route in enumerate(routes):
        if route.mode is None:
            continue
        mode, path = modes[route.mode], ("arcs", index)
        others = (keys[i] for i in lines[route.line] if i != index) if route.line else iter(())
        with parts.blaming(mode, path):
            parts.report(path, mode.check_arc(keys[index], route.capacity, next(others, None)))
        if "distance" not in parts.root["arcs"][index]:
            for charge in [*_distance_charges(mode), *_distance_charges(keys[index])][:1]:
                unmeasured[route.mode, charge].append(index)
    for (name, charge), (first, *rest) in unmeasured.items():
        cause = f"has no `distance`, so the {charge} of '{name}', which is by the km, comes to 0"
        more = f" (and {counted(len(rest), 'more arc')} like it)" if rest else ""
        parts.findings.warn(("arcs", first), cause + more)


def _distance_charges(record: Record) -> Iterator[str]:
    """Yield the keys that are charged by distance, and are not 0."""
    for path, each in records_in(record, ()):
        for key, parameter in parameters_of(type(each)).items():
            value = getattr(each, parameter.attribute)
            if _BY_DISTANCE.search(parameter.unit) and _is_nonzero(value):
                yield f"`{dotted((*path, key))}`"


def _is_nonzero(value: Any) -> bool:
    if isinstance(value, Mapping | tuple):
        return any(map(_is_nonzero, value.values() if isinstance(value, Mapping) else value))
    return bool(value)
