"""Applying a scenario, and the caller's overrides, to a document."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from shalewater.document.core.names import with_plain_names
from shalewater.document.core.overrides import (
    BadPathError,
    assign,
    is_pattern,
    matching,
    near_misses,
)
from shalewater.document.core.ports import DEFAULT_PORTS, Port, read_port
from shalewater.document.core.tree import Findings, Map, Seq, entries, from_python, listed, section
from shalewater.errors import InputError, KeyPath, Place, Problem, suggest
from shalewater.plugin import Unit
from shalewater.readers.names import plain_name


class Change(NamedTuple):
    """One entry of `set` or `disable`, and where it was typed."""

    target: str
    value: Any
    path: KeyPath
    place: Place | None


def as_changes(overrides: Mapping[str, Any]) -> list[Change]:
    place, findings, changes = Place("override"), Findings(None), []
    for path, value in overrides.items():
        plain = with_plain_names(from_python(value, place), findings, (path,))
        changes.append(Change(plain_name(path), plain, (), place))
    findings.stop_on_errors()
    return changes


def take_scenario(root: Map, name: str | None) -> tuple[list[Change], list[Change]]:
    """What the scenario sets, and what it disables. The document keeps no scenarios after it."""
    if name is None:
        return [], []
    scenarios, name = section(root, "scenarios"), plain_name(name)
    if name not in scenarios:
        hint = suggest(name, scenarios) if scenarios else "; the file has none"
        place = root.places.get("scenarios") or root.place
        raise InputError(Problem(f"there is no scenario '{name}'{hint}", place=place))
    del root["scenarios"]
    chosen, path = section(scenarios, name), ("scenarios", name)
    values, targets = section(chosen, "set"), chosen.get("disable") or Seq()
    return (
        [Change(key, each, (*path, "set"), values.places[key]) for key, each in values.items()],
        [Change(each, None, (*path, "disable"), targets.places[i]) for i, each in entries(targets)],
    )


def apply(root: Map, changes: list[Change], findings: Findings) -> None:
    for change in changes:
        for cause in near_misses(root, change.target) if change.value is not None else ():
            findings.warn(change.path, cause, change.place)
        try:
            assign(root, change.target, change.value, change.place)
        except BadPathError as error:
            findings.error(change.path, str(error), change.place)


def disabled(
    root: Map, changes: list[Change], units: Mapping[str, type[Unit]], findings: Findings
) -> tuple[set[str], set[Port]]:
    """The nodes and the ports that a scenario's `disable` picks."""
    ports = {}
    for name, node in section(root, "nodes").items():
        unit = units.get(str(node.get("type"))) if isinstance(node, Map) else None
        ports[name] = [*unit.inlets, *unit.outlets] if unit else []
    dead_nodes: set[str] = set()
    dead_ports: set[Port] = set()
    for target, _, path, place in changes:
        nodes, _, port = target.rpartition(".")
        if whole := matching(target, ports):
            dead_nodes.update(whole)
        elif some := [Port(n, p) for n in matching(nodes, ports) for p in matching(port, ports[n])]:
            dead_ports.update(some)
        elif is_pattern(target):
            findings.error(path, f"the wildcard in '{target}' matches nothing", place)
        else:
            known = [f"{nodes}.{name}" for name in ports[nodes]] if nodes in ports else ports
            findings.error(path, f"there is no '{target}'{suggest(target, known)}", place)
    return dead_nodes, dead_ports


def tails(root: Map) -> set[Port]:
    """The outlets that have an arc."""
    arcs = (arc for arc in listed(root.get("arcs")) if isinstance(arc, Map))
    return {read_port(str(arc.get("from")), "from", section(root, "nodes")) for arc in arcs}


def keep_shut(root: Map, outlets: set[Port], freed: set[Port], units: Mapping[str, Unit]) -> None:
    """Record which of `outlets` have lost all their arcs, lest their water now leave for free.

    To disable the outlet itself, as those in `freed` are, is to ask for just that.
    """
    lost = {
        str(port)
        for port in outlets - tails(root)
        if (unit := units.get(port.node)) and unit.inlets and port.name in unit.outlets
    }
    stated = set(root.get("shut", []))
    if shut := sorted((lost | stated) - set(map(str, freed))):
        root.put("shut", from_python(shut), root.places["arcs"])
    else:
        root.pop("shut", None)


def _names_any(value: Any, names: set[str]) -> bool:
    """Whether a parameter holds one of these names, as that of a unit that reads a node does."""
    if isinstance(value, Map | Seq):
        return any(_names_any(each, names) for key, each in entries(value) if key != "type")
    return isinstance(value, str) and value in names


def remove(root: Map, nodes: set[str], ports: set[Port]) -> None:
    """Take nodes out of a valid document, and the arcs that end at them or at `ports`."""
    arcs, kept = root["arcs"], Seq(root["arcs"].place)
    for index, arc in enumerate(arcs):
        ends = [read_port(arc[end], end, root["nodes"]) for end in DEFAULT_PORTS]
        if not any(end.node in nodes or end in ports for end in ends):
            kept.add(arc, arcs.places[index])
    root["arcs"] = kept
    # So that the outcome is still valid on its own.
    if (nodes or ports) and (root.get("rules") or _names_any(root["nodes"], nodes)):
        names = [*root.get("disabled", []), *sorted(nodes), *sorted(map(str, ports))]
        root.put("disabled", from_python(names), root.places.get("rules", root.places["nodes"]))
    if "shut" in root:
        left = [text for text in root["shut"] if text.rpartition(".")[0] not in nodes]
        root.put("shut", from_python(left), root.places["shut"])
    for name in nodes:
        del root["nodes"][name]
        section(root, "locations").pop(name, None)
