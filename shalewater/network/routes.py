"""Checks on the shape of the graph."""

from __future__ import annotations

import networkx as nx

from shalewater.document.core.ports import Port
from shalewater.errors import suggest
from shalewater.network.superstructure import Superstructure, network_of


def check_routes(field: Superstructure) -> None:
    network, graph = network_of(field), field.graph
    findings = network.flat.findings
    for name in nx.isolates(graph):
        findings.warn(("nodes", name), "the node has no arcs")
    known = [f"{name}.{port}" for name, unit in network.units.items() for port in unit.outlets]
    for text in sorted({*map(str, network.shut)}.difference(known)):
        findings.error(("shut",), f"there is no outlet '{text}'{suggest(text, known)}")
    ends, produced = [], {}
    for name, unit in network.units.items():
        with network.flat.blaming(unit, "nodes", name):
            ends += [name] * bool(unit.absorbs)
            produced[name] = dict(unit.produces(network.setting))
    drained = {node for layer in nx.bfs_layers(graph.reverse(copy=False), ends) for node in layer}
    for name, outlets in produced.items():
        for outlet, certain in outlets.items():
            heads = list(
                dict.fromkeys(arc.head.node for arc in network.leaving[Port(name, outlet)])
            )
            if drained.isdisjoint(heads):
                why = f"it gets no further than {', '.join(heads)} and what that feeds"
                why = why if heads else f"no arc leaves {name}.{outlet}"
                cause = f"its {outlet} has no route to any outlet: {why}"
                (findings.error if certain else findings.warn)(("nodes", name), cause)
    findings.stop_on_errors()
