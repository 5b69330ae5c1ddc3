"""Expand `sites`, which are groups of nodes and arcs that can be placed many times, and `at`."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from shalewater.document.core import tree
from shalewater.document.core.node_names import Mention, mentions
from shalewater.document.core.overrides import matching
from shalewater.document.core.schema import typed_schema
from shalewater.document.core.tree import Map, Seq
from shalewater.document.shorthand.context import Context
from shalewater.document.shorthand.keys import PLACEMENT
from shalewater.document.shorthand.templates import apply_own
from shalewater.errors import no_such, suggest
from shalewater.plugin.parameters import record_schema
from shalewater.plugin.registry import Catalogue, catalogue


@dataclass
class Placing:
    """One placing of a site, and the nodes and arcs that it adds to the field."""

    name: str
    local: list[str] = field(default_factory=list)
    """The names of its nodes within the site, with those that it leaves out."""
    nodes: Map = field(default_factory=Map)
    """Its nodes, by their full names."""
    arcs: Seq = field(default_factory=Seq)


def place_sites(context: Context) -> list[Placing]:
    """Replace each placing by its site's nodes, with names such as `north_tank`."""
    root = context.root
    written, nodes, arcs = tree.section(root, "nodes"), Map(), Seq()
    placings = []
    for name, node in written.items():
        apply_own(context, node, ("nodes", name))
        inner = {name: (node, written.places[name])}
        if isinstance(node, Map) and "site" in node and "type" not in node:
            placings.append(placing := _place(context, written, name))
            inner = {key: (each, placing.nodes.places[key]) for key, each in placing.nodes.items()}
            for index, arc in enumerate(placing.arcs):
                arcs.add(arc, placing.arcs.places[index])
        for full_name, (each, place) in inner.items():
            if full_name in nodes:
                cause = f"'{full_name}' is both a node's name and the name that a site gives one"
                context.findings.error(("nodes", name), cause, written.places[name])
            nodes.put(full_name, each, place)
    if context.site_of or len(nodes) != len(written):
        root["nodes"] = nodes
        if isinstance(root.get("arcs", arcs), Seq):
            root.put(
                "arcs", tree.concatenate(arcs, root.get("arcs", Seq())), root.places.get("arcs")
            )
    return placings


def _place(context: Context, written: Map, name: str) -> Placing:
    sites, placement = tree.section(context.sections, "sites"), written[name]
    for key in [key for key, value in placement.items() if value is tree.BLANK]:
        del placement[key]
    valid = context.valid(written, name, PLACEMENT, ("nodes", name))
    if valid and placement["site"] not in sites:
        context.findings.error(("nodes", name, "site"), no_such("site", placement["site"], sites))
    if not valid or placement["site"] not in sites:
        context.findings.incomplete = True
        return Placing(name)
    site = context.copy(sites[placement["site"]], written.places[name])
    changes, nodes = tree.section(placement, "nodes"), site["nodes"]
    placing = Placing(name, [*nodes, *changes])
    for key, node in (*nodes.items(), *changes.items()):
        apply_own(context, node, ("nodes", f"{name}_{key}"))
    for key, change in changes.items():
        if key not in nodes and not (change and "type" in change):
            cause = f"the site has no node '{key}'{suggest(key, nodes)}"
            context.findings.error(("nodes", name, "nodes", key), cause)
        elif change is None:
            del nodes[key]
        else:
            tree.fill(change, nodes.get(key, Map()))
            nodes.put(key, change, nodes.places.get(key, changes.places[key]))
    inner = tree.concatenate(site.get("arcs", Seq()), placement.get("arcs", Seq()))
    for index, arc in enumerate(inner):
        apply_own(context, arc, ("nodes", name, "arcs", index))
        if not isinstance(arc, Map) or all(
            _localise(arc, end, name, placing.local, nodes) for end in ("from", "to")
        ):
            placing.arcs.add(arc, inner.places[index])
    for key, node in nodes.items():
        context.site_of[f"{name}_{key}"] = name
        placing.nodes.put(f"{name}_{key}", node, nodes.places[key])
        if "at" in placement:
            node.put("at", node.get("at", tree.copy(placement["at"])), placement.places["at"])
    return placing


def _localise(arc: Map, end: str, site: str, local: list[str], kept: Map) -> bool:
    """Point an inner arc's end at this placing's nodes. Return False if all were dropped."""
    if not isinstance(arc.get(end), str | list):
        return True
    ends = []
    for text in map(str, tree.as_list(arc[end])):
        has_port = "." in text and text not in local
        node, dot, port = text.rpartition(".") if has_port else (text, "", "")
        picked = matching(node, dict.fromkeys(local))
        ends += [f"{site}_{n}{dot}{port}" for n in picked if n in kept] if picked else [text]
    arc[end] = ends[0] if len(ends) == 1 else Seq.of(ends, arc.places[end])
    return bool(ends)


def rename_mentions(context: Context, placings: list[Placing]) -> None:
    """Where a parameter names a node of its own site, give it that node's full name.

    This comes after the templates and the tables, since they may give the type or the name.
    """
    installed, modes = catalogue(), tree.section(context.root, "transport")
    for placing in placings:
        for name, path, holder in _mentions_in(placing, modes, installed):
            if name in placing.local:
                holder[path[-1]] = f"{placing.name}_{name}"


def _mentions_in(placing: Placing, modes: Map, installed: Catalogue) -> Iterator[Mention]:
    for node in placing.nodes.values():
        if isinstance(node, Map) and (unit := installed.units.get(str(node.get("type")))):
            yield from mentions(node, typed_schema(unit))
    for arc in (arc for arc in placing.arcs if isinstance(arc, Map)):
        kind = tree.section(modes, str(arc.get("mode"))).get("type")
        if mode := installed.modes.get(str(kind)):
            yield from mentions(arc, record_schema(mode.arc_keys))


def gather_locations(context: Context) -> None:
    """Move each node's `at` to `locations`, where the flat form keeps it."""
    root = context.root
    for name, node in tree.section(root, "nodes").items():
        if isinstance(node, Map) and isinstance(node.get("at"), Map):
            if "locations" not in root:
                root.put("locations", Map(), node.places["at"])
            at = node.pop("at")
            if isinstance(root["locations"], Map):
                tree.fill(at, tree.section(root["locations"], name))
                root["locations"].put(name, at, node.places["at"])
