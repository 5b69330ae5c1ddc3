"""Check the shape of the graph."""

import networkx as nx

from shalewater.document.core.ports import Port
from shalewater.errors import no_such
from shalewater.network.sludge import warn_of_sludge_counted_as_water
from shalewater.network.superstructure import Superstructure, network_of


def check_routes(field: Superstructure) -> None:
    """Check that all water that is produced has a route to a node that can take it."""
    network, graph = network_of(field), nx.DiGraph()
    graph.add_nodes_from(network.units)
    graph.add_edges_from((arc.tail.node, arc.head.node) for arc in network.arcs)
    findings = network.flat.findings
    for name in nx.isolates(graph):
        findings.warn(("nodes", name), "the node has no arcs")
    known = [f"{name}.{port}" for name, unit in network.units.items() for port in unit.outlets]
    for text in sorted({*map(str, network.shut)}.difference(known)):
        findings.error(("shut",), no_such("outlet", text, known))
    sinks, produced = [], {}
    for name, unit in network.units.items():
        with network.flat.blaming(unit, "nodes", name):
            if unit.absorbs:
                sinks.append(name)
            produced[name] = dict(unit.produces(network.setting))
    drained = {node for layer in nx.bfs_layers(graph.reverse(copy=False), sinks) for node in layer}
    for name, outlets in produced.items():
        for outlet, certain in outlets.items():
            heads = dict.fromkeys(arc.head.node for arc in network.leaving[Port(name, outlet)])
            if drained.isdisjoint(heads):
                why = f"it gets no further than {', '.join(heads)} and what that feeds"
                why = why if heads else f"no arc leaves {name}.{outlet}"
                cause = f"its {outlet} has no route to any outlet: {why}"
                (findings.error if certain else findings.warn)(("nodes", name), cause)
    warn_of_sludge_counted_as_water(network)
    findings.stop_on_errors()
