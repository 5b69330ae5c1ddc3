"""Our counterparts of the paper's Figures 2 to 5, put together from the report's own charts."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from shalewater.report.charts import money_charts, schedule_charts
from shalewater.report.core import plot
from shalewater.report.core.page import Chart
from shalewater.report.core.report import page_of
from shalewater.report.pages.comparison import comparison
from shalewater.results.results import KINDS, Results

_PADS = {"pad1": "Pad 1", "pad2": "Pad 2", "pad3": "Pad 3"}
_TANKS = {"frac_tank": "frac tanks", "fresh_tank": "freshwater tanks"}


def figures(cases: Mapping[str, Results]) -> list[Chart]:
    water = next(each for each in page_of(comparison(cases)).charts if each.name == "water_use")
    return [
        Chart("figure2", "The schedule of each case", _schedules(cases)),
        replace(water, name="figure3"),
        Chart("figure4", "Shares of the water's cost and eco-cost", _shares(cases)),
        Chart("figure5", "The tanks at each pad in case 1", _tanks(cases["Case 1"])),
    ]


def _schedules(cases: Mapping[str, Results]) -> plot.Figure:
    """Return a Gantt chart for each case, under the price of gas, which they all follow."""
    first = cases["Case 1"]
    panels = plot.Panels(1 + len(cases), 1, first.step, first.periods, 125)
    style = {"color": "black", "width": 1.5, "shape": "hvh"}
    price = plot.line("gas price", list(first.periods), first.prices["gas"], style)
    panels.add("Gas price", "USD/m³", [price | {"showlegend": False}], rangemode="normal")
    for name, results in cases.items():
        chart = schedule_charts.by_pad(results)
        assert chart is not None  # every well is required
        layout = chart.figure["layout"]
        traces = [trace for trace in chart.figure["data"] if "yaxis" not in trace]
        traces[0]["name"] = "a well, with its number"
        lanes = {key: value for key, value in layout["yaxis"].items() if key != "domain"}
        lanes["ticktext"] = [_PADS[node.removesuffix("_wells")] for node in lanes["ticktext"]]
        panels.add(name, "", traces, **lanes)
    panels.figure["layout"] |= {key: layout[key] for key in ("barmode", "uniformtext")}
    return panels.figure


def _shares(cases: Mapping[str, Results]) -> plot.Figure:
    panels = plot.Panels(2, 1, "", range(0), 200)
    for kind in ("cost", "eco_cost"):
        chart = money_charts.shares_side_by_side(cases, kind)
        assert chart is not None  # every case draws fresh water
        layout = chart.figure["layout"]
        panels.add(KINDS[kind], "", chart.figure["data"], layout["xaxis"], **layout["yaxis"])
    panels.figure["layout"] |= {key: layout[key] for key in ("barmode", "legend")}
    return panels.figure


def _tanks(results: Results) -> plot.Figure:
    panels = plot.Panels(len(_PADS), 1, results.step, results.periods, 125)
    fleets = {
        pad: {
            label: results.fleets.get(f"{pad}_{node}", [0] * len(results.periods))
            for node, label in _TANKS.items()
        }
        for pad in _PADS
    }
    most = max(max(counts) for tanks in fleets.values() for counts in tanks.values())
    for pad, tanks in fleets.items():
        lines = schedule_charts.step_lines(results, tanks)["data"]
        panels.add(_PADS[pad], "Tanks", lines, range=[0, 1.1 * most])
    return panels.figure
