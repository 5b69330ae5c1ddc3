"""Check that the nodes, ports and modes to which arcs refer exist."""

from collections import defaultdict
from collections.abc import Mapping

from shalewater.document.core.ports import DEFAULT_PORTS, Port, read_port
from shalewater.document.core.tree import Findings, Map, entries, section
from shalewater.errors import KeyPath, no_such, suggest
from shalewater.plugin import Unit


def check_arcs(root: Map, types: Mapping[str, type[Unit]], findings: Findings) -> None:
    """Check each arc's ends, mode and line. `types` has the unit of each node, if it is known."""
    nodes, modes = section(root, "nodes"), section(root, "transport")
    seen: dict[tuple[Port, Port, str | None], int] = {}
    arcs, lines = root.get("arcs"), defaultdict(list)
    for index, arc in entries(arcs if isinstance(arcs, list) else []):
        if not isinstance(arc, Map):
            continue
        path: KeyPath = ("arcs", index)
        ends = {
            end: read_port(arc[end], end, nodes)
            for end in DEFAULT_PORTS
            if isinstance(arc.get(end), str)
        }
        for end, port in ends.items():
            checkable = port.node in nodes or not findings.incomplete
            if checkable and (cause := _end_fault(port, end, nodes, types)):
                findings.error((*path, end), cause)
        mode = arc["mode"] if isinstance(arc.get("mode"), str) else None
        if mode is not None and mode not in modes and (modes or not findings.incomplete):
            cause = f"there is no mode '{mode}' in transport{suggest(mode, modes)}"
            findings.error((*path, "mode"), cause)
        if "mode" not in arc and arc.get("distance"):
            findings.warn((*path, "distance"), "the arc has no mode, so its distance costs nothing")
        if isinstance(arc.get("line"), str):
            lines[arc["line"]].append((index, mode))
        if len(ends) == 2:
            first = seen.setdefault((ends["from"], ends["to"], mode), index)
            if first != index:
                how = f"by {mode}" if mode else "with no mode"
                cause = f"{ends['from']} is joined to {ends['to']} twice {how}"
                findings.error(path, f"{cause}; the first is arc {first + 1}")
    for name, members in lines.items():
        path = ("arcs", members[-1][0], "line")
        if len(members) == 1:
            findings.warn(path, f"no other arc is on the line '{name}', so it runs one way")
        elif len(members) > 2 or members[0][1] != members[1][1]:
            findings.error(path, f"the line '{name}' must have just two arcs, of one mode")


def _end_fault(port: Port, end: str, nodes: Map, types: Mapping[str, type[Unit]]) -> str | None:
    """Return why an arc cannot have `port` as its `from` or its `to`, or None if it can."""
    if port.node not in nodes:
        return no_such("node", port.node, nodes)
    if unit := types.get(port.node):
        kind, known = ("outlet", unit.outlets) if end == "from" else ("inlet", unit.inlets)
        if port.name not in known:
            hint = suggest(port.name, known) or f"; it has no {kind}s"
            return f"{port.node} ({unit.type}) has no {kind} '{port.name}'{hint}"
    return None
