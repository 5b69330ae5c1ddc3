"""The page that shows a superstructure before any solve."""

from collections.abc import Mapping
from typing import Any

from shalewater.errors import counted
from shalewater.measures.display import conversion
from shalewater.report.charts import geojson
from shalewater.report.charts.network_charts import NetworkDrawing
from shalewater.report.core.page import Column, Page, Table, named
from shalewater.report.core.report import Report, with_map
from shalewater.results.results import route_of

_OPEN_ROWS = 40
"""A longer table is folded."""


def drawing(outline: Mapping[str, Any], name: str, scenario: str | None) -> Report:
    """Return the report that draws and lists the `nodes` and `arcs` of a field's outline."""
    nodes, arcs = outline["nodes"], outline["arcs"]
    types = [(row["name"], row["type"]) for row in nodes]
    routes = [(*route_of(row), row["distance"]) for row in arcs]
    columns = [*named("from", "to", "mode"), Column("distance", "km", 1)]
    charts = NetworkDrawing(nodes, arcs, conversion("m3", "metric")).charts()
    tables = [
        Table("nodes", "Nodes", named("node", "type"), types, folded=len(nodes) > _OPEN_ROWS),
        Table("arcs", "Arcs", columns, routes, folded=len(arcs) > _OPEN_ROWS),
    ]
    page = Page(
        " - ".join(filter(None, [name or "Superstructure", scenario])),
        f"{counted(len(nodes), 'node')} and {counted(len(arcs), 'arc')}",
        sections={"Network": list(charts), "Nodes and arcs": tables},
    )
    return with_map(Report(page, [], "graph"), lambda: geojson.of_field(nodes, arcs))
