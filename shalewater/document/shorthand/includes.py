"""Expand `include`: merge other files, such as a cost library, beneath this one."""

from pathlib import Path
from typing import Any

from shalewater import files
from shalewater.document.core import tree, yaml_text
from shalewater.document.core.names import with_plain_names
from shalewater.document.core.ports import DEFAULT_PORTS
from shalewater.document.core.tree import Map, Seq
from shalewater.document.shorthand.context import Context
from shalewater.document.shorthand.keys import SECTIONS
from shalewater.errors import InputError

MOST_FILES = 200


def include_files(context: Context) -> None:
    root = context.root
    _include(context, root, [Path(root.place.file)] if root.place else [], set())


def _include(context: Context, document: Map, chain: list[Path], seen: set[Path]) -> None:
    if "include" not in document:
        return
    valid = context.valid(document, "include", SECTIONS["include"], ("include",))
    place, names, beneath = document.places["include"], document.pop("include"), Map()
    for name in tree.as_list(names) if valid else ():
        path = context.beside(place, name)
        with context.reading(("include",), place):
            if (included := _read(context, path, chain, seen)) is not None:
                _include(context, included, [*chain, path], seen)
                _merge(included, beneath)
                beneath = included
    _merge(document, beneath)


def _read(context: Context, path: Path, chain: list[Path], seen: set[Path]) -> Map | None:
    """Return a file's document, or None if another file has already included it."""
    text = files.read_text(path, context.findings.warnings)
    if path.resolve() in map(Path.resolve, chain):
        raise InputError(f"the includes form a cycle: {' -> '.join(map(str, [*chain, path]))}")
    if path.resolve() in seen:
        return None
    seen.add(path.resolve())
    if len(seen) > MOST_FILES:
        raise InputError(f"more than {MOST_FILES} files are included")
    findings = context.findings
    document = with_plain_names(yaml_text.parse(text, str(path), findings), findings)
    if not isinstance(document, Map):
        raise files.file_error(path, "is not a mapping of keys to values")
    context.grow(tree.size(document), document.place)
    return document


def _merge(document: Map, beneath: Map) -> None:
    """Merge two documents. The first one's values win, but their arcs are added together."""
    if isinstance(document.get("arcs"), Seq) and isinstance(beneath.get("arcs"), Seq):
        document["arcs"] = tree.concatenate(beneath["arcs"], document["arcs"])
    for key in ("sites", "nodes", "templates"):
        for name, own in tree.section(document, key).items():
            _add_inner_arcs(own, tree.section(tree.section(beneath, key), name))
    tree.fill(document, beneath)


def _add_inner_arcs(own: Any, included: Map) -> None:
    """Add the included arcs of a site or a placing to its own, except those that it restates."""
    if not isinstance(own, Map) or "type" in own or "type" in included:
        return  # a unit, whose `arcs` would be a plugin's parameter
    ours, theirs = own.get("arcs"), included.get("arcs")
    if isinstance(ours, Seq) and isinstance(theirs, Seq):
        restated, kept = list(map(_route, ours)), Seq(theirs.place)
        for index, arc in enumerate(theirs):
            if _route(arc) not in restated:
                kept.add(arc, theirs.places[index])
        own["arcs"] = tree.concatenate(kept, ours)


def _route(arc: Any) -> object:
    if not isinstance(arc, Map):
        return arc
    ends = [str(arc.get(end)).removesuffix(f".{port}") for end, port in DEFAULT_PORTS.items()]
    return ends, arc.get("mode")
