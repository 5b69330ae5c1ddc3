"""Draw a Sankey diagram of where all the water comes from and where it ends."""

from collections import Counter, defaultdict
from collections.abc import Hashable
from itertools import pairwise
from typing import Literal, NamedTuple

import networkx as nx

from shalewater.report.core import plot
from shalewater.report.core.layout import columns
from shalewater.report.core.page import Chart
from shalewater.results.balance import TOLERANCE
from shalewater.results.results import Results, node_of

_MOST_NODES = 14
"""If more nodes are in use, those of one type are drawn as one."""


class _Box(NamedTuple):
    name: str
    water: str = ""
    """The series by which water enters or leaves the field here, if it does."""
    stage: Hashable = None


def sankey(results: Results) -> Chart | None:
    graph = nx.DiGraph((node_of(tail), node_of(head)) for tail, head, _ in results.carried)
    grouped = len(graph) > _MOST_NODES
    groups: dict[str, Hashable] = {node: results.kind(node) if grouped else node for node in graph}
    links = _links(results, groups)
    if grouped and not nx.is_directed_acyclic_graph(nx.DiGraph(list(links))):
        # A type that stands both before and after another must be drawn twice, or it makes a loop.
        for node in graph:
            before = {results.kind(each) for each in nx.ancestors(graph, node)}
            passing = graph.in_degree(node) and graph.out_degree(node)
            groups[node] = (groups[node], frozenset(before - {groups[node]} if passing else ()))
        staged = _links(results, groups)
        links = staged if len(staged) <= 3 * _MOST_NODES else links
    note = "Nodes of one type are drawn as one, and flows among them left out." if grouped else ""
    return Chart("sankey", "Where the water goes", _figure(results, links), note) if links else None


def _links(results: Results, groups: dict[str, Hashable]) -> dict[tuple[_Box, _Box], float]:
    """Return the m³ from each box to another, where each of the `groups` of nodes is one box."""
    entering: dict[str, float] = defaultdict(float)
    leaving: dict[str, float] = defaultdict(float)
    for (tail, head, _), volume in results.carried.items():
        leaving[node_of(tail)] += volume
        entering[node_of(head)] += volume
    counts = Counter(groups.values())
    links: dict[tuple[_Box, _Box], float] = defaultdict(float)
    inlet, outlet = {}, {}
    for node, group in groups.items():
        name = f"{results.kind(node)} ×{counts[group]}" if counts[group] > 1 else node
        gains, losses = _totals(results, node, "gains"), _totals(results, node, "loses")
        inlet[node] = outlet[node] = box = _Box(name, "", group)
        # Where nothing passes through, as at a well, drawing one box would make a false loop.
        if _accounts_for(losses, entering[node]) and _accounts_for(gains, leaving[node]):
            inlet[node] = box._replace(water="".join(losses))
            outlet[node] = box._replace(water="".join(gains))
            continue
        for water, volume in gains.items():
            links[_Box("", water), box] += volume
        for water, volume in losses.items():
            links[box, _Box("", water, "lost")] += volume
    for (tail, head, _), volume in results.carried.items():
        if (ends := (outlet[node_of(tail)], inlet[node_of(head)]))[0] != ends[1]:
            links[ends] += volume
    return links


def _totals(results: Results, node: str, way: Literal["gains", "loses"]) -> dict[str, float]:
    """Return the m³ that enter or leave the field at a node, by series."""
    names = results.nodes[node].get(way, []) if node in results.nodes else []
    totals = {name: sum(results.series.get((node, name), [])) for name in names}
    return {name: volume for name, volume in totals.items() if volume > TOLERANCE}


def _accounts_for(totals: dict[str, float], volume: float) -> bool:
    """Return whether at most one series makes up the whole volume."""
    return len(totals) < 2 and abs(sum(totals.values()) - volume) <= 0.5 + 1e-6 * volume


def _figure(results: Results, links: dict[tuple[_Box, _Box], float]) -> plot.Figure:
    """Return the figure, with a band for each link."""
    through: dict[_Box, list[float]] = defaultdict(lambda: [0.0, 0.0])
    for (tail, head), volume in links.items():
        through[tail][0] += volume
        through[head][1] += volume
    index = {box: number for number, box in enumerate(through)}
    labels = [
        plot.lines(*(plot.short(part, 24) for part in box[:2]), results.volume.text(max(sums)))
        for box, sums in through.items()
    ]
    shades = [plot.colour(number) for number in index.values()]
    column, bands = columns(nx.DiGraph(list(links))), []
    for (tail, head), volume in links.items():
        # A band has a box of its own colour in each column that it crosses, to keep its lane.
        shade, crossed = plot.faded(shades[index[tail]], 0.3), range(column[tail] + 1, column[head])
        stops = [index[tail], *range(len(labels), len(labels) + len(crossed)), index[head]]
        labels += [""] * len(crossed)
        shades += [shade] * len(crossed)
        bands += [(*ends, volume * results.volume.factor, shade) for ends in pairwise(stops)]
    # Plotly labels the last column on its left, over other labels, so a hidden one comes last.
    last, hidden = max(column, key=column.__getitem__), "rgba(0,0,0,0)"
    bands.append((index[last], len(labels), 1e-6, hidden))
    labels.append("")
    shades.append(hidden)
    tails, heads, volumes, tints = zip(*bands, strict=True)
    trace = {
        "type": "sankey",
        "valueformat": ",.0f",
        "valuesuffix": f" {results.volume.symbol}",
        "textfont": {"size": 11, "color": "black"},
        "node": {
            "label": labels,
            "color": shades,
            "line": {"width": 0},
            "align": "left",
            "pad": 36,
            "thickness": 12,
        },
        "link": dict(source=tails, target=heads, value=volumes, color=tints),  # noqa: C408
    }
    height = min(180 + 26 * len(index), 620)
    return {"data": [trace], "layout": {"height": height, "margin": {"l": 10, "r": 10, "b": 30}}}
