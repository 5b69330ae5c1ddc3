"""Follow sludge through the graph, from the outlets that yield it to the nodes where it ends.

Sludge stays sludge through a node that has one outlet and takes nothing else, such as a tank.
"""

import networkx as nx

from shalewater.document.core.ports import Port
from shalewater.network.superstructure import Network
from shalewater.plugin import PURE


def sludge_outlets(network: Network) -> set[Port]:
    """Return the outlets whose arcs carry sludge and nothing else."""
    tails = {arc.tail for arc in network.arcs}
    origins = {port for port in tails if port.name in network.units[port.node].sludge_outlets}
    if not origins:
        return origins
    onward = {name: port for name in network.units if (port := _way_through(network, name))}
    graph = nx.DiGraph()
    graph.add_nodes_from(tails)
    graph.add_edges_from(
        (arc.tail, onward[arc.head.node]) for arc in network.arcs if arc.head.node in onward
    )
    waters = tails - origins - set(onward.values())
    return _reached(graph, origins) - _reached(graph, waters)


def _way_through(network: Network, name: str) -> Port | None:
    """Return a node's only outlet, if what leaves by it is what the node was fed."""
    unit = network.units[name]
    if not unit.inlets or len(unit.outlets) != 1 or unit.sludge_outlets:
        return None
    ((outlet, quality),) = unit.outlets.items()
    is_other_water = quality is PURE or unit.produces(network.setting)
    return None if is_other_water else Port(name, outlet)


def _reached(graph: nx.DiGraph, sources: set[Port]) -> set[Port]:
    return {port for layer in nx.bfs_layers(graph, list(sources)) for port in layer}


def warn_of_sludge_counted_as_water(network: Network) -> None:
    """Warn of each node that takes sludge, and passes none of it on as sludge."""
    outlets = sludge_outlets(network)
    origins = {arc.head.node: arc.tail for arc in network.arcs if arc.tail in outlets}
    for name, origin in origins.items():
        ports = (Port(name, outlet) for outlet in network.units[name].outlets)
        used = [port for port in ports if network.leaving[port]]
        if used and outlets.isdisjoint(used):
            what = "may be mixed with water" if _way_through(network, name) else "is processed"
            cause = f"the sludge from {origin} {what} here, so all that leaves counts as water"
            network.flat.findings.warn(("nodes", name), cause)
