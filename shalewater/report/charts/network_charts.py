"""Draw the network as a flow sheet, and as a map of its places."""

from __future__ import annotations

import copy
import math
import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import networkx as nx

from shalewater.errors import counted
from shalewater.measures.display import Measure
from shalewater.network.outline import project_to_km
from shalewater.report.core import layout, plot
from shalewater.report.core.layout import Edge, Point
from shalewater.report.core.page import Chart
from shalewater.results.results import Results, Route, label_of, node_of, route_of
from shalewater.results.types import ArcRow, NodeRow

_MOST_NODES = 22
"""With more nodes, a flow sheet draws those of one type as one, and a map is added."""
_MOST_NAMED = 12
"""A marker's hover text names at most this many nodes."""
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "hexagon", "triangle-down", "star")
_WIDTHS = (1.5, 3, 5, 8)

_Points = Mapping[str, Point]
_Paths = Mapping[Edge, list[Point]]


class NetworkDrawing:
    """The charts of a field's network, with or without a plan."""

    def __init__(self, nodes: Iterable[NodeRow], arcs: Iterable[ArcRow], volume: Measure) -> None:
        self.nodes = {row["name"]: row for row in nodes}
        self.arcs = [arc for arc in arcs if set(_ends(arc)) <= self.nodes.keys()]
        self.kind = {name: row["type"].replace("_", " ") for name, row in self.nodes.items()}
        self.volume = volume
        self.carried: Mapping[Route, float] | None = None
        """The m³ on each route that is used, or None if there is no plan."""
        self.built: set[str] = set()
        self.levels: Mapping[str, float] = {}
        self.widest = 0.0
        """The least volume that the widest line stands for."""
        self._points: dict[str, Point] = {}

    @classmethod
    def of_plan(cls, results: Results, volume: Measure) -> NetworkDrawing:
        """Return a drawing that also shows what a plan carries and builds."""
        drawing = cls(results.data["nodes"], results.data["arcs"], volume)
        drawing.carried, drawing.built = results.carried, {row.where for row in results.built}
        return drawing

    def during(
        self, carried: Mapping[Route, float], levels: Mapping[str, float], widest: float
    ) -> NetworkDrawing:
        """Return the same drawing for one period, with the m³ that its stores then hold."""
        period = copy.copy(self)
        period.carried, period.levels, period.widest = carried, levels, widest
        return period

    def charts(self) -> Iterator[Chart]:
        """Yield the flow sheet, and the map if the field is large or has coordinates."""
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
        points, bends = layout.layered_layout(graph)
        paths = {edge: layout.smooth_path(bends[edge], edge[::-1] in bends) for edge in bends}
        rows = [y for path in (*bends.values(), points.values()) for _, y in path]
        across = max(x for x, _ in points.values())
        kinds = {group[name]: kind for name, kind in self.kind.items()}
        height = int(150 + 75 * (max(rows) - min(rows)))
        xaxis = {"visible": False, "range": [-0.5, across + 0.5]}
        yaxis = {"visible": False, "range": [max(rows) + 0.7, min(rows) - 0.4]}
        figure = self._figure(graph, points, paths, kinds, height=height, xaxis=xaxis, yaxis=yaxis)
        note = "Nodes of one type are drawn as one." if by_type else ""
        return Chart("network", "Flow sheet", figure, note)

    def _map(self) -> Chart:
        members = self._places()
        group = {node: place for place, nodes in members.items() for node in nodes}
        graph = self._graph(group)
        known = {group[name]: point for name, point in self._coordinates().items()}
        points = self._points  # All periods share this dict, because the layout may be slow.
        points |= points or layout.map_layout(graph.to_undirected(), known)
        kinds = {
            p: self.kind[nodes[0]] if len(nodes) == 1 else "site" for p, nodes in members.items()
        }
        paths = {
            (a, b): self._course(arcs, points[a], points[b])
            or layout.bowed_path(points[a], points[b], 0.07 * graph.has_edge(b, a))
            for a, b, arcs in graph.edges(data="arcs")
        }
        axis = {"visible": bool(known), "zeroline": False}
        height = 520 if len(points) <= 25 else 800
        xaxis = plot.titled("km east", **axis)
        yaxis = plot.titled("km north", **axis, scaleanchor="x" if known else None)
        figure = self._figure(graph, points, paths, kinds, height=height, xaxis=xaxis, yaxis=yaxis)
        note = "The file has no coordinates, so places lie roughly as their distances suggest."
        if known:
            unplaced = len(known) < len(points)
            note = "Nodes with no coordinates are in a row at the foot." if unplaced else ""
        return Chart("map", "Routes between places", figure, note)

    def _coordinates(self) -> dict[str, Point]:
        return {name: (n["at"][0], n["at"][1]) for name, n in self.nodes.items() if "at" in n}

    def _course(self, arcs: Sequence[ArcRow], start: Point, end: Point) -> list[Point]:
        """Return the drawn line of the busiest of these arcs, if any, extended to both places."""
        volumes = self.carried or {}
        arc = max(arcs, key=lambda each: (volumes.get(route_of(each), 0.0), "course" in each))
        placed = [row for row in self.nodes.values() if {"at", "position"} <= row.keys()]
        if len(arc.get("course", ())) < 2 or not placed:
            return []
        origin = min(placed, key=lambda row: math.hypot(*row["at"]))["position"]
        first, *bends, last = [(x, y) for x, y in (project_to_km(p, origin) for p in arc["course"])]
        corners = [*dict.fromkeys([start, first]), *bends, *dict.fromkeys([last, end])]
        return layout.straight_path(corners)

    def _places(self) -> dict[str, list[str]]:
        """Group the nodes that share coordinates, or among which water passes freely."""
        near: nx.Graph = nx.Graph()
        near.add_nodes_from(self.nodes)
        ends = list(map(_ends, self.arcs))
        passing = {tail for tail, _ in ends} & {head for _, head in ends}
        for (tail, head), arc in zip(ends, self.arcs, strict=True):
            apart = "at" in self.nodes[tail] and "at" in self.nodes[head]
            if not (arc.get("mode") or arc["distance"] or apart) and {tail, head} <= passing:
                near.add_edge(tail, head)
        first: dict[Point, str] = {}
        for name, point in self._coordinates().items():
            near.add_edge(name, first.setdefault(point, name))
        places, arcs_at = {}, Counter(node for pair in ends for node in pair)
        for part in nx.connected_components(near):
            nodes = [name for name in self.nodes if name in part]
            shared = os.path.commonprefix(nodes)  # noqa: RUF071 (names, not paths)
            name = shared.rstrip("_-. ")
            fits = name and name != shared and name not in places and name not in self.nodes
            places[name if fits else max(nodes, key=arcs_at.__getitem__)] = nodes
        return places

    def _graph(self, group: Mapping[str, str]) -> nx.DiGraph:
        """Return the graph in which each `group` of nodes is one node."""
        graph: nx.DiGraph = nx.DiGraph()
        for name, each in group.items():
            graph.add_node(each)
            graph.nodes[each].setdefault("members", []).append(name)
        for arc in self.arcs:
            tail, head = (group[node] for node in _ends(arc))
            if tail != head:
                if not graph.has_edge(tail, head):
                    graph.add_edge(tail, head, arcs=[], volume=0.0, distance=arc["distance"])
                graph[tail][head]["arcs"].append(arc)
                graph[tail][head]["volume"] += (self.carried or {}).get(route_of(arc), 0.0)
        return graph

    def _figure(
        self,
        graph: nx.DiGraph,
        points: _Points,
        paths: _Paths,
        kinds: Mapping[str, str],
        **more: Any,
    ) -> plot.Figure:
        lines = [*self._halos(graph, points, paths), *self._routes(graph, paths)]
        frame = {"showlegend": True, "margin": {"l": 10, "r": 10, "b": 10}, **more}
        return {"data": [*lines, *self._markers(graph, points, kinds)], "layout": frame}

    def _halos(self, graph: nx.DiGraph, points: _Points, paths: _Paths) -> Iterator[plot.Trace]:
        """Yield a halo behind each route and node that is to be built."""
        laid = [e for e in paths if self.built.intersection(map(label_of, graph.edges[e]["arcs"]))]
        sites = [name for name in points if self.built.intersection(graph.nodes[name]["members"])]
        shade = plot.faded(plot.ORANGE, 0.45)
        halo = {"name": "to build", "legendgroup": "to build", "hoverinfo": "skip"}
        if laid:
            line = _xy(point for edge in laid for point in (*paths[edge], None))
            yield {**halo, **line, "mode": "lines", "line": {"color": shade, "width": 12}}
        if sites:
            style = {"mode": "markers", "marker": {"color": shade, "size": 32}}
            yield {**halo, **_xy(map(points.get, sites)), **style, "showlegend": not laid}

    def _routes(self, graph: nx.DiGraph, paths: _Paths) -> Iterator[plot.Trace]:
        """Yield the lines and the arrows of each width. The width is 0 for unused routes."""
        most = max([self.widest, *(volume for *_, volume in graph.edges(data="volume"))])
        by_width: dict[float, dict[Edge, list[Point]]] = defaultdict(dict)
        for tail, head, volume in graph.edges(data="volume"):
            by_width[_width(volume / most) if volume > 0 else 0][tail, head] = paths[tail, head]
        scale = 0.6 if len(paths) > 80 else 1.0
        for width, own in sorted(by_width.items()):
            name, shade = ("used", "#3D94C6") if width else ("not used", plot.PALE)
            if self.carried is None:
                name, shade = "route", "#8A939B"
            dash = "dot" if name == "not used" else "solid"
            yield {
                **_xy(point for path in own.values() for point in (*path, None)),
                "mode": "lines",
                "name": name,
                "legendgroup": name,
                "showlegend": width in (0, min(filter(None, by_width), default=0)),
                "line": {"color": shade, "width": scale * (width or 1.3), "dash": dash},
                "hoverinfo": "skip",
            }
            arrows = self._arrows(graph, own, "#08306B" if width else shade, scale * (10 + width))
            yield arrows | {"legendgroup": name}

    def _arrows(self, graph: nx.DiGraph, paths: _Paths, shade: str, size: float) -> plot.Trace:
        """Return the arrows. Each is a marker that points away from a hidden one just before it."""
        shape = {"symbol": "arrow", "angleref": "previous", "size": [0, size] * len(paths)}
        labels = [self._edge_label(graph, edge) for edge in paths]
        return {
            **_xy(point for path in paths.values() for point in path[-6:-4]),
            "mode": "markers",
            "showlegend": False,
            "marker": {**shape, "color": shade, "opacity": 1, "line": {"width": 0}},
            "hoverinfo": "text",
            "hovertext": [label for label in labels for _ in range(2)],
        }

    def _edge_label(self, graph: nx.DiGraph, edge: Edge) -> str:
        arcs = list(map(label_of, graph.edges[edge]["arcs"]))
        names = arcs if len(arcs) <= 4 else [" → ".join(edge), counted(len(arcs), "arc")]
        volume = self.volume.text(graph.edges[edge]["volume"])
        return plot.lines(*names, "" if self.carried is None else volume)

    def _markers(
        self, graph: nx.DiGraph, points: _Points, kinds: Mapping[str, str]
    ) -> Iterator[plot.Trace]:
        order = list(dict.fromkeys([*self.kind.values(), *kinds.values()]))
        for index, kind in enumerate(order):
            if names := [name for name in points if kinds[name] == kind]:
                members = {name: graph.nodes[name]["members"] for name in names}
                yield {
                    **_xy(points[name] for name in names),
                    "name": plot.text(kind, 30),
                    "mode": "markers+text" if len(points) <= 120 else "markers",
                    "text": [_wrap(name) + self._level_label(members[name]) for name in names],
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
                    "hovertext": list(map(self._node_label, members.values())),
                }

    def _level_label(self, names: Sequence[str]) -> str:
        levels = [self.levels[name] for name in names if name in self.levels]
        return f"<br><b>{plot.text(self.volume.text(sum(levels)))}</b>" if levels else ""

    def _node_label(self, names: Sequence[str]) -> str:
        more = f"and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
        named = [f"{name} ({self.kind[name]})" for name in names[:_MOST_NAMED]]
        return plot.lines(*named, more) + self._level_label(names)


def _ends(arc: ArcRow) -> Edge:
    return node_of(arc["from"]), node_of(arc["to"])


def _width(share: float) -> float:
    """Return the width of a line that carries this share of the largest volume."""
    return _WIDTHS[min(int(len(_WIDTHS) * math.sqrt(share)), len(_WIDTHS) - 1)]


def _xy(points: Iterable[Point | None]) -> plot.Trace:
    """Return the points as a trace's coordinates. None breaks the line."""
    pairs = [point or (None, None) for point in points]
    return {"x": plot.rounded(x for x, _ in pairs), "y": plot.rounded(y for _, y in pairs)}


def _wrap(name: str) -> str:
    """Break a long name into two lines, near its middle."""
    breaks = [index for index, sign in enumerate(name) if sign in "_ -"]
    if len(name) <= 15 or not breaks:
        return plot.text(name, 20)
    cut = min(breaks, key=lambda index: abs(index - len(name) / 2)) + 1
    return f"{plot.text(name[:cut], 20)}<br>{plot.text(name[cut:], 20)}"
