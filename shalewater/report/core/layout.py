"""Place the nodes and edges of a network on a flow sheet or a map.

A graph goes in and coordinates come out. A flow sheet is a layered drawing, in which the barycentre
heuristic reduces crossings (Sugiyama, Tagawa and Toda, 1981, "Methods for visual understanding of
hierarchical system structures"). A map without coordinates is a force-directed drawing.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from statistics import fmean
from typing import Any

import networkx as nx
import numpy as np

Point = tuple[float, float]
Edge = tuple[str, str]

_SWEEPS = 9
"""The barycentre heuristic passes over the columns this many times, in alternate directions."""
_MOST_KAMADA_KAWAI = 300
"""A map with more nodes uses a quicker layout."""
_SEGMENTS = 14
"""A curve is drawn as this many straight pieces."""


def layered_layout(graph: nx.DiGraph) -> tuple[dict[str, Point], dict[Edge, list[Point]]]:
    """Return the nodes' places, in columns from left to right, and the bends of each edge.

    An edge has a place in each column that it crosses, which keeps it clear of the nodes.
    """
    forward, column = _acyclic(graph), columns(graph)
    for node in forward:
        if forward.out_degree(node) and not forward.in_degree(node):
            column[node] = min(column[head] for head in forward.successors(node)) - 1
    expanded: nx.DiGraph = nx.DiGraph()
    expanded.add_nodes_from(graph)
    routes, at = {}, dict[Any, int](column)
    for tail, head in graph.edges:
        way = 1 if column[head] > column[tail] else -1
        # Edges that leave a node together share their places, and part only at the end.
        bends = [(tail, way, x) for x in range(column[tail] + way, column[head], way)]
        at.update((bend, bend[2]) for bend in bends)
        routes[tail, head] = [tail, *bends, head]
        expanded.add_edges_from(pairwise(routes[tail, head][::way]))
    row = _rows(expanded, at)
    points = {node: (float(at[node]), row[node]) for node in expanded}
    return (
        {node: points[node] for node in graph},
        {edge: [points[each] for each in route] for edge, route in routes.items()},
    )


def columns(graph: nx.DiGraph) -> dict[Any, int]:
    """Return the length of the longest path to each node from where the water starts."""
    generations = nx.topological_generations(_acyclic(graph))
    return {node: number for number, nodes in enumerate(generations) for node in nodes}


def _acyclic(graph: nx.DiGraph) -> nx.DiGraph:
    """Return the graph without the edges that lead back within a loop."""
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
    """Return each node's height: near the mean of its neighbours', which reduces crossings."""
    stacks = [[node for node in graph if column[node] == x] for x in sorted(set(column.values()))]
    row = {node: float(index) for nodes in stacks for index, node in enumerate(nodes)}
    for sweep in range(_SWEEPS):
        neighbours = graph.successors if sweep % 2 else graph.predecessors
        for nodes in stacks[::-1] if sweep % 2 else stacks:
            target = {n: fmean([row[each] for each in neighbours(n)] or [row[n]]) for n in nodes}
            nodes.sort(key=target.__getitem__)
            packed = [target[nodes[0]]]
            for above, node in pairwise(nodes):
                room = sum(0.5 if isinstance(each, str) else 0.2 for each in (above, node))
                packed.append(max(target[node], packed[-1] + room))
            shift = fmean(target.values()) - fmean(packed)
            row.update((node, y + shift) for node, y in zip(nodes, packed, strict=True))
    return row


def map_layout(graph: nx.Graph, known: Mapping[str, Point]) -> dict[str, Point]:
    """Return the nodes' coordinates. If none is known, estimate them from the edges' `distance`."""
    if known:
        return _add_unplaced(graph, dict(known))
    lengths = [length for *_, length in graph.edges(data="distance") if length]
    usual = float(np.median(lengths)) if lengths else 1.0
    spaced = nx.Graph(graph)
    for *_, edge in spaced.edges(data=True):
        # The square root keeps a far plant from squeezing the pads into a corner.
        edge["weight"] = max(edge["distance"] / usual, 0.1) ** 0.5 if edge["distance"] else 1.0
        # Hauls of unknown length would pull the rest into a knot around the disposal wells.
        if lengths and not edge["distance"] and any(arc.get("truck_load") for arc in edge["arcs"]):
            edge["weight"] = 6.0
    for one, other in pairwise(min(part) for part in nx.connected_components(graph)):
        spaced.add_edge(one, other, weight=2.0)
    if len(spaced) > _MOST_KAMADA_KAWAI:
        found = nx.spring_layout(spaced, weight=None, seed=0)
    else:
        found = nx.kamada_kawai_layout(spaced)
    return {node: (float(x), float(y)) for node, (x, y) in found.items()}


def _add_unplaced(graph: nx.Graph, placed: dict[str, Point]) -> dict[str, Point]:
    """Add the nodes that have no coordinates in a row at the foot, under their neighbours."""
    x, y = np.array(list(placed.values())).T
    size = max(np.ptp(x), np.ptp(y), 1.0)
    others = sorted(
        (node for node in graph if node not in placed),
        key=lambda node: fmean([placed[n][0] for n in graph[node] if n in placed] or [x.max()]),
    )
    slots = x.mean() + size * (np.arange(len(others)) - (len(others) - 1) / 2) / max(len(others), 4)
    low = float(y.min() - 0.15 * size)
    return placed | {node: (float(slot), low) for node, slot in zip(others, slots, strict=True)}


def smooth_path(bends: list[Point], two_way: bool) -> list[Point]:
    """Return a curve through the bends that is level at each of them."""
    if len(bends) == 2 and (two_way or bends[0][0] == bends[1][0]):
        return bowed_path(bends[0], bends[1], 0.15)
    path = [bends[0]]
    for (x0, y0), (x1, y1) in pairwise(bends):
        for share in (step / _SEGMENTS for step in range(1, _SEGMENTS + 1)):
            path.append((x0 + share * (x1 - x0), y0 + share**2 * (3 - 2 * share) * (y1 - y0)))
    return path


def straight_path(corners: Sequence[Point]) -> list[Point]:
    """Return a line through the corners, with at least a curve's points, which place its arrow."""
    parts = math.ceil(_SEGMENTS / (len(corners) - 1))
    return [corners[0]] + [
        (x0 + step / parts * (x1 - x0), y0 + step / parts * (y1 - y0))
        for (x0, y0), (x1, y1) in pairwise(corners)
        for step in range(1, parts + 1)
    ]


def bowed_path(start: Point, end: Point, bow: float) -> list[Point]:
    """Return a curve that bends to one side, so that the way there and the way back both show."""
    east, north = end[0] - start[0], end[1] - start[1]
    shares = [step / _SEGMENTS for step in range(_SEGMENTS + 1)]
    offsets = [4 * bow * share * (1 - share) for share in shares]
    return [
        (start[0] + share * east + off * north, start[1] + share * north - off * east)
        for share, off in zip(shares, offsets, strict=True)
    ]
