"""The page that shows a superstructure before any solve."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from shalewater.errors import counted
from shalewater.measures.display import conversion
from shalewater.report.charts import geojson
from shalewater.report.charts.network_charts import NetworkDrawing
from shalewater.report.core.page import Column, Page, Table
from shalewater.report.core.report import Report, with_map


def drawing(outline: Mapping[str, Any], name: str, scenario: str | None) -> Report:
    nodes = [(row["name"], row["type"]) for row in outline["nodes"]]
    arcs = [(row["from"], row["to"], row["mode"], row["distance"]) for row in outline["arcs"]]
    columns = [Column("from"), Column("to"), Column("mode"), Column("distance", "km", 1)]
    page = Page(
        " - ".join(filter(None, [name or "Superstructure", scenario])),
        f"{counted(len(nodes), 'node')} and {counted(len(arcs), 'arc')}",
        sections={
            "Network": list(NetworkDrawing(outline, None, conversion("m3", "metric")).charts()),
            "Nodes and arcs": [
                Table(
                    "nodes",
                    "Nodes",
                    [Column("node"), Column("type")],
                    nodes,
                    folded=len(nodes) > 40,
                ),
                Table("arcs", "Arcs", columns, arcs, folded=len(arcs) > 40),
            ],
        },
    )
    return with_map(Report(page, [], "graph"), lambda: geojson.of_field(outline))
