"""The order in which the shorthands, and the changes of a scenario, are applied."""

from __future__ import annotations

from collections.abc import Sequence

from shalewater.document.core import scenarios, tree
from shalewater.document.core.ports import Port
from shalewater.document.core.scenarios import Change
from shalewater.document.shorthand import sites
from shalewater.document.shorthand.arcs import Arcs
from shalewater.document.shorthand.context import Context
from shalewater.document.shorthand.keys import SECTIONS
from shalewater.document.shorthand.records import nodes
from shalewater.document.shorthand.templates import apply_templates

# Units and table columns depend on these, so changes to them come first too.
_EARLY = (*SECTIONS, "horizon", "components", "products")


def expand(context: Context, changes: Sequence[Change]) -> set[Port]:
    """Each change is made once what it names exists, so a path reads as in the flat form.

    Returns the outlets that had an arc, before or after the changes to the arcs.
    """
    root, findings = context.root, context.findings

    def change(*, under: Sequence[str] = (), outside: Sequence[str] = ()) -> None:
        heads = [each.target.partition(".")[0] for each in changes]
        due = [(head in under if under else head not in outside) for head in heads]
        scenarios.apply(root, [c for c, now in zip(changes, due, strict=True) if now], findings)

    change(under=_EARLY)
    _take_sections(context)
    nodes.read_nodes(context)
    wells = nodes.WellList(context)
    wells.make_pads()
    sites.place_sites(context)
    wells.place_wells()
    nodes.read_distances(context)
    apply_templates(context)
    sites.gather_locations(context)
    maps = None
    if context.sections.get("maps"):
        from shalewater.document.shorthand.maps.places import Maps  # late, as it imports Shapely

        maps = Maps(context)
    change(outside=(*_EARLY, "arcs"))
    apply_templates(context)
    sites.gather_locations(context)
    wells.check()
    arcs = Arcs(context, maps)
    arcs.expand()
    outlets = scenarios.tails(root)
    if any(each.target.partition(".")[0] == "arcs" for each in changes):
        change(under=["arcs"])
        apply_templates(context)
        arcs.expand()
    if maps:
        maps.lines.check()
    return outlets | scenarios.tails(root)


def _take_sections(context: Context) -> None:
    root = context.root
    if "include" in root:
        context.findings.error(("include",), "cannot be set by a scenario or an override")
    for key in [key for key in SECTIONS if key in root]:
        # Distances are checked later, together with those from tables.
        if key == "distances" or context.valid(root, key, SECTIONS[key], (key,)):
            context.sections.put(key, root[key], root.places[key])
        else:
            context.findings.incomplete = True
        del root[key]
    if context.findings.incomplete and not tree.section(root, "nodes"):
        context.findings.stop_on_errors()
