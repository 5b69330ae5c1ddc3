"""The page of the built-in unit types, transport modes and rules."""

import inspect

from reference_pages.markdown import code, codes, document, link, table
from shalewater.plugin import Record, reference
from shalewater.plugin.registry import Catalogue

INTRODUCTION = """\
These are the built-in values of a node's `type`, followed by the transport modes and the rules.
`shalewater units` also lists those that plugins add.
[The superstructure file](superstructure.md) has the other keys of the file.

Dots in a key show nesting. `NAME` is a name that you choose, `N` is an item of a list, and
`COMPONENT` is one of the file's `components`. A *series* is a list with one number for each period,
or one number for them all."""


def page(catalogue: Catalogue) -> str:
    index = [
        (link(name), code(reference.ports(unit)), reference.summary(unit))
        for name, unit in catalogue.units.items()
    ]
    for what, types in (("Transport mode", catalogue.modes), ("Rule", catalogue.rules)):
        index += [(link(name), what, reference.summary(kind)) for name, kind in types.items()]
    parts = [INTRODUCTION, table(["Type", "Inlets -> outlets", "What it is"], index)]
    for name, unit in catalogue.units.items():
        ports = f"Inlets: {codes(unit.inlets) or 'none'}. Outlets: {codes(unit.outlets) or 'none'}."
        parts += [f"## {name}", inspect.getdoc(unit) or "", ports, _keys(unit)]
    for name, mode in catalogue.modes.items():
        parts += [f"## {name}", inspect.getdoc(mode) or "", "The keys of this transport mode:"]
        parts += [_keys(mode), "The keys of each of its arcs:", _keys(mode.arc_keys)]
    for name, rule in catalogue.rules.items():
        parts += [f"## {name}", inspect.getdoc(rule) or "", "The keys of this rule:", _keys(rule)]
    return document("Unit types, transport modes and rules", "shalewater/units/", parts)


def _keys(record: type[Record]) -> str:
    rows = ((code(key), *rest) for key, *rest in reference.entries(record))
    return table(["Key", "Kind", "Unit", "Default", "Meaning"], rows)
