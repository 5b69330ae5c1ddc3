"""The network: as a flow sheet, and as a map of its places."""

from __future__ import annotations

import copy
import math
import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

import networkx as nx

from shalewater.errors import counted
from shalewater.measures.display import Measure
from shalewater.network.outline import project_to_km
from shalewater.report.core import layout, plot
from shalewater.report.core.layout import Edge, Point
from shalewater.report.core.page import Chart
from shalewater.results.results import Route, label_of, node_of, route_of
from shalewater.results.types import ArcRow, NodeRow

_MOST_NODES = 22
"""On a flow sheet. Beyond this, the nodes of one type are drawn as one, and a map is added."""
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "hexagon", "triangle-down", "star")
_WIDTHS = (1.5, 3, 5, 8)


class NetworkDrawing:
    """`carried` has the m³ on each used route, and is None before a solve."""

    def __init__(
        self, outline: Mapping[str, Any], carried: Mapping[Route, float] | None, volume: Measure
    ) -> None:
        self.nodes: dict[str, NodeRow] = {row["name"]: row for row in outline["nodes"]}
        self.arcs: list[ArcRow] = [
            arc
            for arc in outline["arcs"]
            if {node_of(arc["from"]), node_of(arc["to"])} <= self.nodes.keys()
        ]
        self.kind = {name: row["type"].replace("_", " ") for name, row in self.nodes.items()}
        self.carried, self.volume = carried, volume
        self.built = {row["node"] for row in outline.get("built", [])}
        self.levels: Mapping[str, float] = {}
        self.widest = 0.0
        """The least volume that the widest line stands for."""
        self._points: dict[str, Point] = {}

    def during(
        self, carried: Mapping[Route, float], levels: Mapping[str, float], widest: float
    ) -> NetworkDrawing:
        """The same drawing for one period, with the m³ that its stores then hold."""
        period = copy.copy(self)
        period.carried, period.levels, period.widest = carried, levels, widest
        return period

    def charts(self) -> Iterator[Chart]:
        many = len(self.nodes) > _MOST_NODES
        if self.nodes:
            yield self._flow_sheet(many)
        if many or any("at" in node for node in self.nodes.values()):
            yield self._map()

    def _flow_sheet(self, by_type: bool) -> Chart:
        counts = Counter(self.kind.values())
        group = {
            name: f"{kind} ×{counts[kind]}" if by_type and counts[kind] > 1 else name
            for name, kind in self.kind.items()
        }
        graph = self._graph(group)
        points, bends = layout.layered(graph)
        paths = {edge: _curved(each, edge[::-1] in bends) for edge, each in bends.items()}
        rows = [y for path in (*bends.values(), points.values()) for _, y in path]
        across = max(x for x, _ in points.values())
        figure = self._figure(
            graph, points, paths, dict(zip(group.values(), self.kind.values(), strict=True))
        )
        figure["layout"]["height"] = int(150 + 75 * (max(rows) - min(rows)))
        figure["layout"]["xaxis"] = {"visible": False, "range": [-0.5, across + 0.5]}
        figure["layout"]["yaxis"] = {"visible": False, "range": [max(rows) + 0.7, min(rows) - 0.4]}
        note = "Nodes of one type are drawn as one." * by_type
        return Chart("network", "Flow sheet", figure, note)

    def _map(self) -> Chart:
        members = self._places()
        group = {node: place for place, nodes in members.items() for node in nodes}
        graph = self._graph(group)
        known = {
            group[name]: (row["at"][0], row["at"][1])
            for name, row in self.nodes.items()
            if "at" in row
        }
        points = self._points  # which all periods share, as it may be slow to find
        points |= points or layout.mapped(graph.to_undirected(), known)
        kinds = {
            p: self.kind[nodes[0]] if len(nodes) == 1 else "site" for p, nodes in members.items()
        }
        paths = {
            (a, b): self._course(arcs, points[a], points[b])
            or _bowed(points[a], points[b], 0.07 * graph.has_edge(b, a))
            for a, b, arcs in graph.edges(data="arcs")
        }
        figure = self._figure(graph, points, paths, kinds)
        axis = {"visible": bool(known), "zeroline": False}
        figure["layout"]["height"] = 520 if len(points) <= 25 else 800
        figure["layout"]["xaxis"] = plot.titled("km east", **axis)
        figure["layout"]["yaxis"] = plot.titled(
            "km north", **axis, scaleanchor="x" if known else None
        )
        note = "The file has no coordinates, so places lie roughly as their distances suggest."
        if known:
            note = "Nodes with no coordinates are in a row at the foot." * (
                len(known) < len(points)
            )
        return Chart("map", "Routes between places", figure, note)

    def _course(self, arcs: Sequence[ArcRow], start: Point, end: Point) -> list[Point]:
        """Return the drawn line of the busiest of these arcs, if any, extended to both places."""
        volumes = self.carried or {}
        arc = max(arcs, key=lambda each: (volumes.get(route_of(each), 0.0), "course" in each))
        placed = [row for row in self.nodes.values() if {"at", "position"} <= row.keys()]
        if len(arc.get("course", ())) < 2 or not placed:
            return []
        origin = min(placed, key=lambda row: math.hypot(*row["at"]))["position"]
        first, *bends, last = [(x, y) for x, y in (project_to_km(p, origin) for p in arc["course"])]
        return _divided([*dict.fromkeys([start, first]), *bends, *dict.fromkeys([last, end])])

    def _places(self) -> dict[str, list[str]]:
        """Nodes are in one place if they share coordinates, or water passes freely among them."""
        near: nx.Graph = nx.Graph()
        near.add_nodes_from(self.nodes)
        ends = [(node_of(arc["from"]), node_of(arc["to"])) for arc in self.arcs]
        passing = {tail for tail, _ in ends} & {head for _, head in ends}
        for (tail, head), arc in zip(ends, self.arcs, strict=True):
            apart = "at" in self.nodes[tail] and "at" in self.nodes[head]
            if not (arc.get("mode") or arc["distance"] or apart) and {tail, head} <= passing:
                near.add_edge(tail, head)
        first: dict[Point, str] = {}
        for name, node in self.nodes.items():
            if "at" in node:
                near.add_edge(name, first.setdefault(tuple(node["at"]), name))
        places, arcs_at = {}, Counter(node for pair in ends for node in pair)
        for part in nx.connected_components(near):
            nodes = [name for name in self.nodes if name in part]
            shared = os.path.commonprefix(nodes)  # noqa: RUF071 (names, not paths)
            name = shared.rstrip("_-. ")
            fits = name and name != shared and name not in places and name not in self.nodes
            places[name if fits else max(nodes, key=arcs_at.__getitem__)] = nodes
        return places

    def _graph(self, group: Mapping[str, str]) -> nx.DiGraph:
        graph: nx.DiGraph = nx.DiGraph()
        for name, each in group.items():
            graph.add_node(each)
            graph.nodes[each].setdefault("members", []).append(name)
        for arc in self.arcs:
            tail, head = group[node_of(arc["from"])], group[node_of(arc["to"])]
            if tail != head:
                if not graph.has_edge(tail, head):
                    graph.add_edge(tail, head, arcs=[], volume=0.0, distance=arc["distance"])
                graph[tail][head]["arcs"].append(arc)
                graph[tail][head]["volume"] += (self.carried or {}).get(route_of(arc), 0.0)
        return graph

    def _figure(
        self,
        graph: nx.DiGraph,
        points: Mapping[str, Point],
        paths: Mapping[Edge, list[Point]],
        kinds: Mapping[str, str],
    ) -> plot.Figure:
        traces = [
            *self._new(graph, points, paths),
            *self._routes(graph, paths),
            *self._markers(graph, points, kinds),
        ]
        return {
            "data": traces,
            "layout": {"showlegend": True, "margin": {"l": 10, "r": 10, "b": 10}},
        }

    def _new(
        self, graph: nx.DiGraph, points: Mapping[str, Point], paths: Mapping[Edge, list[Point]]
    ) -> Iterator[dict[str, Any]]:
        """A halo behind each route and node that is to be built."""
        laid = [
            e for e in paths if not self.built.isdisjoint(map(label_of, graph.edges[e]["arcs"]))
        ]
        sites = [name for name in points if not self.built.isdisjoint(graph.nodes[name]["members"])]
        shade = plot.faded(plot.ORANGE, 0.45)
        halo = {"name": "to build", "legendgroup": "to build", "hoverinfo": "skip"}
        if laid:
            line = _through(point for edge in laid for point in (*paths[edge], None))
            yield {**halo, **line, "mode": "lines", "line": {"color": shade, "width": 12}}
        if sites:
            look = {"mode": "markers", "marker": {"color": shade, "size": 32}}
            yield {**halo, **_through(map(points.get, sites)), **look, "showlegend": not laid}

    def _routes(
        self, graph: nx.DiGraph, paths: Mapping[Edge, list[Point]]
    ) -> Iterator[dict[str, Any]]:
        most = max([self.widest, *(volume for *_, volume in graph.edges(data="volume"))])
        classes: dict[float, list[Edge]] = defaultdict(list)
        for *edge, volume in graph.edges(data="volume"):
            step = (
                min(int(len(_WIDTHS) * math.sqrt(volume / most)), len(_WIDTHS) - 1)
                if volume > 0
                else 0
            )
            classes[_WIDTHS[step] if volume > 0 else 0].append((edge[0], edge[1]))
        thin = 0.6 if len(paths) > 80 else 1.0
        for width, edges in sorted(classes.items()):
            name, shade = ("used", "#3D94C6") if width else ("not used", plot.PALE)
            if self.carried is None:
                name, shade = "route", "#8A939B"
            dash = "dot" if name == "not used" else "solid"
            yield {
                **_through(point for edge in edges for point in (*paths[edge], None)),
                "mode": "lines",
                "name": name,
                "legendgroup": name,
                "showlegend": width in (0, min(filter(None, classes), default=0)),
                "line": {"color": shade, "width": thin * (width or 1.3), "dash": dash},
                "hoverinfo": "skip",
            }
            yield self._arrows(
                graph,
                {edge: paths[edge] for edge in edges},
                "#08306B" if width else shade,
                thin * (10 + width),
            ) | {"legendgroup": name}

    def _arrows(
        self, graph: nx.DiGraph, paths: Mapping[Edge, list[Point]], shade: str, size: float
    ) -> dict[str, Any]:
        """Each arrow is a marker that points away from an unseen one just before it."""
        points = [point for path in paths.values() for point in path[-6:-4]]
        told = [self._told(edge, graph.edges[edge]) for edge in paths]
        return {
            **_through(points),
            "mode": "markers",
            "showlegend": False,
            "marker": {
                "symbol": "arrow",
                "angleref": "previous",
                "color": shade,
                "opacity": 1,
                "line": {"width": 0},
                "size": [0, size] * len(paths),
            },
            "hoverinfo": "text",
            "hovertext": [each for each in told for _ in range(2)],
        }

    def _told(self, edge: Edge, data: dict[str, Any]) -> str:
        arcs = list(map(label_of, data["arcs"]))
        carried = self.carried is not None and self.volume.text(data["volume"])
        return plot.lines(
            *(arcs if len(arcs) <= 4 else [" → ".join(edge), counted(len(arcs), "arc")]), carried
        )

    def _markers(
        self, graph: nx.DiGraph, points: Mapping[str, Point], kinds: Mapping[str, str]
    ) -> Iterator[dict[str, Any]]:
        order = list(dict.fromkeys([*self.kind.values(), *kinds.values()]))
        for index, kind in enumerate(order):
            if names := [name for name in points if kinds[name] == kind]:
                members = {name: graph.nodes[name]["members"] for name in names}
                yield {
                    **_through(points[name] for name in names),
                    "name": plot.text(kind, 30),
                    "mode": "markers+text" if len(points) <= 120 else "markers",
                    "text": [_wrapped(name) + self._held(each) for name, each in members.items()],
                    "customdata": list(members.values()),
                    "textposition": "bottom center",
                    "textfont": {"size": 11, "shadow": "auto", "color": "black"},
                    "cliponaxis": False,
                    "marker": {
                        "size": 18 if len(points) <= 25 else 12,
                        "symbol": _SYMBOLS[index % len(_SYMBOLS)],
                        "color": plot.colour(index),
                        "line": {"color": "#1B2733", "width": 1},
                    },
                    "hoverinfo": "text",
                    "hovertext": [
                        self._members(each) + self._held(each) for each in members.values()
                    ],
                }

    def _held(self, names: Sequence[str]) -> str:
        levels = [self.levels[name] for name in names if name in self.levels]
        return f"<br><b>{plot.text(self.volume.text(sum(levels)))}</b>" if levels else ""

    def _members(self, names: Sequence[str]) -> str:
        more = len(names) > 12 and f"and {len(names) - 12} more"
        return plot.lines(*(f"{name} ({self.kind[name]})" for name in names[:12]), more)


def _through(points: Iterable[Point | None]) -> dict[str, Any]:
    """None breaks the line."""
    pairs = [point or (None, None) for point in points]
    return {"x": plot.rounded(x for x, _ in pairs), "y": plot.rounded(y for _, y in pairs)}


def _wrapped(name: str) -> str:
    breaks = [index for index, sign in enumerate(name) if sign in "_ -"]
    if len(name) <= 15 or not breaks:
        return plot.text(name, 20)
    cut = min(breaks, key=lambda index: abs(index - len(name) / 2)) + 1
    return f"{plot.text(name[:cut], 20)}<br>{plot.text(name[cut:], 20)}"


def _curved(bends: list[Point], two_way: bool) -> list[Point]:
    """Level at each bend, and easing from one to the next."""
    if len(bends) == 2 and (two_way or bends[0][0] == bends[1][0]):
        return _bowed(bends[0], bends[1], 0.15)
    path = [bends[0]]
    for (x0, y0), (x1, y1) in pairwise(bends):
        for share in (step / 14 for step in range(1, 15)):
            path.append((x0 + share * (x1 - x0), y0 + share**2 * (3 - 2 * share) * (y1 - y0)))
    return path


def _divided(corners: Sequence[Sequence[float]]) -> list[Point]:
    """With as many points as a curve has, or more, so that the arrow has its place."""
    parts = math.ceil(14 / (len(corners) - 1))
    return [(corners[0][0], corners[0][1])] + [
        (x0 + step / parts * (x1 - x0), y0 + step / parts * (y1 - y0))
        for (x0, y0), (x1, y1) in pairwise(corners)
        for step in range(1, parts + 1)
    ]


def _bowed(start: Point, end: Point, bow: float) -> list[Point]:
    """Bent to one side, so that the way there and the way back both show."""
    east, north = end[0] - start[0], end[1] - start[1]
    shares = [step / 14 for step in range(15)]
    offsets = [4 * bow * share * (1 - share) for share in shares]
    return [
        (start[0] + share * east + off * north, start[1] + share * north - off * east)
        for share, off in zip(shares, offsets, strict=True)
    ]
