"""Expand `sites`, which are groups of nodes and arcs that can be placed many times, and `at`."""

from typing import Any

from shalewater.document.core import tree
from shalewater.document.core.overrides import matching
from shalewater.document.core.tree import Map, Seq
from shalewater.document.shorthand.context import Context
from shalewater.document.shorthand.keys import PLACEMENT
from shalewater.document.shorthand.templates import apply_own
from shalewater.errors import Place, no_such, suggest


def place_sites(context: Context) -> None:
    """Replace each placing by its site's nodes, with names such as `north_tank`."""
    root = context.root
    written, nodes, arcs = tree.section(root, "nodes"), Map(), Seq()
    for name, node in written.items():
        apply_own(context, node, ("nodes", name))
        inner = {name: (node, written.places[name])}
        if isinstance(node, Map) and "site" in node and "type" not in node:
            inner = _place(context, written, name, arcs)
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


def _place(
    context: Context, written: Map, name: str, arcs: Seq
) -> dict[str, tuple[Any, Place | None]]:
    """Return the nodes of one placing by their full names, and add its inner arcs to `arcs`."""
    sites, placement = tree.section(context.sections, "sites"), written[name]
    for key in [key for key, value in placement.items() if value is tree.BLANK]:
        del placement[key]
    valid = context.valid(written, name, PLACEMENT, ("nodes", name))
    if valid and placement["site"] not in sites:
        context.findings.error(("nodes", name, "site"), no_such("site", placement["site"], sites))
    if not valid or placement["site"] not in sites:
        context.findings.incomplete = True
        return {}
    site = context.copy(sites[placement["site"]], written.places[name])
    changes, nodes = tree.section(placement, "nodes"), site["nodes"]
    local = [*nodes, *changes]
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
            _localise(arc, end, name, local, nodes) for end in ("from", "to")
        ):
            arcs.add(arc, inner.places[index])
    for key, node in nodes.items():
        context.site_of[f"{name}_{key}"] = name
        if "at" in placement:
            node.put("at", node.get("at", tree.copy(placement["at"])), placement.places["at"])
    return {f"{name}_{key}": (node, nodes.places[key]) for key, node in nodes.items()}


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
