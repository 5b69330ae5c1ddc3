"""Apply a scenario, and the caller's overrides, to a document."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from shalewater.document.core import overrides
from shalewater.document.core.names import with_plain_names
from shalewater.document.core.overrides import BadPathError, is_pattern, matching
from shalewater.document.core.ports import DEFAULT_PORTS, Port, read_port
from shalewater.document.core.tree import Findings, Map, Seq, as_list, entries, from_python, section
from shalewater.errors import KeyPath, Place, error_at, suggest
from shalewater.plugin import Unit
from shalewater.readers.names import plain_name


class Change(NamedTuple):
    """One entry of `set` or `disable`, and where it was typed."""

    target: str
    value: Any
    path: KeyPath
    place: Place | None


def as_changes(values: Mapping[str, Any]) -> list[Change]:
    """Return the caller's overrides as changes."""
    place, findings, changes = Place("override"), Findings(None), []
    for path, value in values.items():
        plain = with_plain_names(from_python(value, place, key=path), findings, (path,))
        changes.append(Change(plain_name(path), plain, (), place))
    findings.stop_on_errors()
    return changes


def take_scenario(root: Map, name: str | None) -> tuple[list[Change], list[Change]]:
    """Return what a scenario sets and what it disables, and remove all scenarios from `root`."""
    if name is None:
        return [], []
    scenarios, name = section(root, "scenarios"), plain_name(name)
    if name not in scenarios:
        hint = suggest(name, scenarios) if scenarios else "; the file has none"
        place = root.places.get("scenarios") or root.place
        raise error_at(place, f"there is no scenario '{name}'{hint}")
    del root["scenarios"]
    chosen, path = section(scenarios, name), ("scenarios", name)
    values, targets = section(chosen, "set"), chosen.get("disable") or Seq()
    return (
        [Change(key, each, (*path, "set"), values.places[key]) for key, each in values.items()],
        [Change(each, None, (*path, "disable"), targets.places[i]) for i, each in entries(targets)],
    )


def apply(root: Map, changes: list[Change], findings: Findings) -> None:
    for change in changes:
        for cause in overrides.near_misses(root, change.target) if change.value is not None else ():
            findings.warn(change.path, cause, change.place)
        try:
            overrides.assign(root, change.target, change.value, change.place)
        except BadPathError as error:
            findings.error(change.path, str(error), change.place)


def find_disabled(
    root: Map, changes: list[Change], units: Mapping[str, type[Unit]], findings: Findings
) -> tuple[set[str], set[Port]]:
    """Return the nodes and the ports that a scenario's `disable` matches."""
    ports = {}
    for name, node in section(root, "nodes").items():
        unit = units.get(str(node.get("type"))) if isinstance(node, Map) else None
        ports[name] = [*unit.inlets, *unit.outlets] if unit else []
    off_nodes: set[str] = set()
    off_ports: set[Port] = set()
    for target, _, path, place in changes:
        nodes, _, port = target.rpartition(".")
        if whole := matching(target, ports):
            off_nodes.update(whole)
        elif some := [Port(n, p) for n in matching(nodes, ports) for p in matching(port, ports[n])]:
            off_ports.update(some)
        elif is_pattern(target):
            findings.error(path, f"the wildcard in '{target}' matches nothing", place)
        else:
            known = [f"{nodes}.{name}" for name in ports[nodes]] if nodes in ports else ports
            findings.error(path, f"there is no '{target}'{suggest(target, known)}", place)
    return off_nodes, off_ports


def connected_outlets(root: Map) -> set[Port]:
    """Return the outlets that have an arc."""
    arcs = (arc for arc in as_list(root.get("arcs")) if isinstance(arc, Map))
    return {read_port(str(arc.get("from")), "from", section(root, "nodes")) for arc in arcs}


def shut_outlets(
    root: Map, outlets: set[Port], freed: set[Port], units: Mapping[str, Unit]
) -> None:
    """List under `shut` the `outlets` that lost all their arcs, so no water leaves them free.

    Those in `freed` are left open, since disabling an outlet itself asks for just that.
    """
    lost = {
        str(port)
        for port in outlets - connected_outlets(root)
        if (unit := units.get(port.node)) and unit.inlets and port.name in unit.outlets
    }
    stated = set(root.get("shut", []))
    if shut := sorted((lost | stated) - set(map(str, freed))):
        root.put("shut", from_python(shut), root.places["arcs"])
    else:
        root.pop("shut", None)


def _mentions(value: Any, names: set[str]) -> bool:
    """Check whether a parameter holds one of these names, since `Text` may name a node too."""
    if isinstance(value, Map | Seq):
        return any(_mentions(each, names) for key, each in entries(value) if key != "type")
    return isinstance(value, str) and value in names


def removed(root: Map) -> list[str]:
    """Return the nodes that a scenario removed before this document was written out."""
    names, nodes = map(str, as_list(root.get("disabled", []))), section(root, "nodes")
    return [name for name in names if name.rpartition(".")[0] not in nodes]


def remove(root: Map, nodes: set[str], ports: set[Port], named: set[str]) -> None:
    """Remove nodes from a valid document, with the arcs that end at them or at `ports`.

    `named` has the nodes that `NodeName` parameters name.
    """
    arcs, kept = root["arcs"], Seq(root["arcs"].place)
    for index, arc in enumerate(arcs):
        ends = [read_port(arc[end], end, root["nodes"]) for end in DEFAULT_PORTS]
        if not any(end.node in nodes or end in ports for end in ends):
            kept.add(arc, arcs.places[index])
    root["arcs"] = kept
    # Record what was removed, so that whatever names it is still valid.
    if (nodes or ports) and (root.get("rules") or nodes & named or _mentions(root["nodes"], nodes)):
        names = [*root.get("disabled", []), *sorted(nodes), *sorted(map(str, ports))]
        root.put("disabled", from_python(names), root.places.get("rules", root.places["nodes"]))
    if "shut" in root:
        left = [text for text in root["shut"] if text.rpartition(".")[0] not in nodes]
        root.put("shut", from_python(left), root.places["shut"])
    for name in nodes:
        del root["nodes"][name]
        section(root, "locations").pop(name, None)
