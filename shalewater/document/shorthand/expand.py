"""Apply the shorthands, and the changes of a scenario, in order."""

from collections.abc import Sequence

from shalewater.document.core import scenarios, tree
from shalewater.document.core.ports import Port
from shalewater.document.core.scenarios import Change
from shalewater.document.shorthand import sites
from shalewater.document.shorthand.arcs import ArcExpander
from shalewater.document.shorthand.context import Context
from shalewater.document.shorthand.keys import SECTIONS
from shalewater.document.shorthand.records import nodes
from shalewater.document.shorthand.records.node_series import NodeSeries
from shalewater.document.shorthand.templates import apply_templates

# Units and table columns depend on these, so changes to them come first too.
_EARLY = (*SECTIONS, "horizon", "components", "products")


def expand(context: Context, changes: Sequence[Change]) -> set[Port]:
    """Expand the shorthands, and return the outlets that had an arc before or after the changes.

    Each change is made once what it names exists, so that a path reads as in the flat form.
    """
    root, findings = context.root, context.findings
    early = [each for each in changes if _section(each) in _EARLY]
    to_arcs = [each for each in changes if _section(each) == "arcs"]
    others = [each for each in changes if _section(each) not in (*_EARLY, "arcs")]
    scenarios.apply(root, early, findings)
    _take_sections(context)
    series = NodeSeries(context, dropped=nodes.read_nodes(context))
    series.make_nodes()
    wells = nodes.WellList(context)
    wells.make_pads()
    placings = sites.place_sites(context)
    series.fill_sites()
    wells.place_wells()
    nodes.read_distances(context)
    apply_templates(context)
    sites.rename_mentions(context, placings)
    sites.gather_locations(context)
    maps = None
    if context.sections.get("maps"):
        from shalewater.document.shorthand.maps.places import Maps  # Shapely is slow to import

        maps = Maps(context)
    scenarios.apply(root, others, findings)
    apply_templates(context)
    sites.gather_locations(context)
    wells.check()
    arcs = ArcExpander(context, maps)
    arcs.expand()
    outlets = scenarios.connected_outlets(root)
    if to_arcs:
        scenarios.apply(root, to_arcs, findings)
        apply_templates(context)
        arcs.expand()
    if maps:
        maps.lines.check()
    return outlets | scenarios.connected_outlets(root)


def _section(change: Change) -> str:
    return change.target.partition(".")[0]


def _take_sections(context: Context) -> None:
    """Validate the shorthands' sections, and move them from the root to `context.sections`."""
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
