"""Where to draw the nodes: as a flow sheet, or as a map."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import pairwise
from statistics import fmean
from typing import Any

import networkx as nx
import numpy as np

Point = tuple[float, float]
Edge = tuple[str, str]


def layered(graph: nx.DiGraph) -> tuple[dict[str, Point], dict[Edge, list[Point]]]:
    """Nodes in columns, so that water runs to the right, and the points that each edge bends at.

    An edge has a place in each column that it crosses, which keeps it clear of the nodes.
    """
    forward, column = _acyclic(graph), columns(graph)
    for node in (
        node for node in forward if forward.out_degree(node) and not forward.in_degree(node)
    ):
        column[node] = min(column[head] for head in forward.successors(node)) - 1
    spread: nx.DiGraph = nx.DiGraph()
    spread.add_nodes_from(graph)
    routes, at = {}, dict[Any, int](column)
    for tail, head in graph.edges:
        way = 1 if column[head] > column[tail] else -1
        # Edges that leave a node together share their places, and part only at the end.
        bends = [(tail, way, x) for x in range(column[tail] + way, column[head], way)]
        at.update((bend, bend[2]) for bend in bends)
        routes[tail, head] = [tail, *bends, head]
        spread.add_edges_from(pairwise(routes[tail, head][::way]))
    row = _rows(spread, at)
    points = {node: (float(at[node]), row[node]) for node in spread}
    return (
        {node: points[node] for node in graph},
        {edge: [points[each] for each in route] for edge, route in routes.items()},
    )


def columns(graph: nx.DiGraph) -> dict[Any, int]:
    """How many steps each node is, at most, from where the water starts."""
    generations = nx.topological_generations(_acyclic(graph))
    return {node: number for number, nodes in enumerate(generations) for node in nodes}


def _acyclic(graph: nx.DiGraph) -> nx.DiGraph:
    """The graph without the edges of a loop that lead no further from where the water starts."""
    loops = nx.condensation(graph)
    loop = loops.graph["mapping"]
    starts = {loop[node]: node for node in reversed(list(graph)) if not loops.in_degree(loop[node])}
    layers = nx.bfs_layers(graph, list(starts.values()))
    depth = {node: number for number, nodes in enumerate(layers) for node in nodes}
    forward = nx.DiGraph(graph)
    forward.remove_edges_from(
        [(a, b) for a, b in graph.edges if loop[a] == loop[b] and depth[a] >= depth[b]]
    )
    return forward


def _rows(graph: nx.DiGraph, column: Mapping[Any, int]) -> dict[Any, float]:
    """Each node near the mean of its neighbours, sweeping to and fro, which undoes crossings."""
    stacks = [[node for node in graph if column[node] == x] for x in sorted(set(column.values()))]
    row = {node: float(index) for nodes in stacks for index, node in enumerate(nodes)}
    for sweep in range(9):
        neighbours = graph.successors if sweep % 2 else graph.predecessors
        for nodes in stacks[::-1] if sweep % 2 else stacks:
            wish = {n: fmean([row[each] for each in neighbours(n)] or [row[n]]) for n in nodes}
            nodes.sort(key=wish.__getitem__)
            packed = [wish[nodes[0]]]
            for above, node in pairwise(nodes):
                room = sum(0.5 if isinstance(each, str) else 0.2 for each in (above, node))
                packed.append(max(wish[node], packed[-1] + room))
            shift = fmean(wish.values()) - fmean(packed)
            row.update((node, y + shift) for node, y in zip(nodes, packed, strict=True))
    return row


def mapped(graph: nx.Graph, known: Mapping[str, Point]) -> dict[str, Point]:
    """Nodes at their coordinates. With none, as far apart as the edges' `distance` suggests."""
    if known:
        return _around(graph, dict(known))
    lengths = [length for *_, length in graph.edges(data="distance") if length]
    usual = float(np.median(lengths)) if lengths else 1.0
    spaced = nx.Graph(graph)
    for *_, edge in spaced.edges(data=True):
        # The root keeps a far plant from squeezing the pads into a corner.
        edge["weight"] = max(edge["distance"] / usual, 0.1) ** 0.5 if edge["distance"] else 1.0
        # Hauls of unknown length would pull the rest into a knot around the disposal wells.
        if lengths and not edge["distance"] and any(arc.get("truck_load") for arc in edge["arcs"]):
            edge["weight"] = 6.0
    for one, other in pairwise(min(part) for part in nx.connected_components(graph)):
        spaced.add_edge(one, other, weight=2.0)
    if len(spaced) > 300:
        found = nx.spring_layout(spaced, weight=None, seed=0)
    else:
        found = nx.kamada_kawai_layout(spaced)
    return {node: (float(x), float(y)) for node, (x, y) in found.items()}


def _around(graph: nx.Graph, placed: dict[str, Point]) -> dict[str, Point]:
    """Nodes with no coordinates go in a row beneath the rest, under their neighbours."""
    x, y = np.array(list(placed.values())).T
    size = max(np.ptp(x), np.ptp(y), 1.0)
    others = sorted(
        (node for node in graph if node not in placed),
        key=lambda node: fmean([placed[n][0] for n in graph[node] if n in placed] or [x.max()]),
    )
    slots = x.mean() + size * (np.arange(len(others)) - (len(others) - 1) / 2) / max(len(others), 4)
    low = float(y.min() - 0.15 * size)
    return placed | {node: (float(slot), low) for node, slot in zip(others, slots, strict=True)}
