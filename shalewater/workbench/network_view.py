"""The network as the report draws it: before a solve, for a whole plan, or in one period."""

from collections import defaultdict
from typing import Any

from shalewater.measures.display import conversion
from shalewater.network.outline import outline
from shalewater.network.superstructure import Superstructure, network_of
from shalewater.plan.plan import Plan, results_of
from shalewater.report.charts.network_charts import NetworkDrawing
from shalewater.report.tables.shut_in_tables import share_text
from shalewater.results.balance import is_level
from shalewater.results.results import Results, label_of, route_of


def period_name(results: Results, period: int) -> str:
    day = results.calendar.first_day(period)
    return f"{results.step.capitalize()} {period}" + (f", from {day}" if day else "")


class NetworkView:
    """The charts, flows and levels that the page shows of a field and its plan, if it has one."""

    def __init__(self, field: Superstructure, plan: Plan | None) -> None:
        network = network_of(field)
        self.results = results = plan and results_of(plan)
        volume = conversion("m3", network.document.display_units)
        if results:
            self.whole = NetworkDrawing.of_plan(results, volume)
        else:
            rows = outline(network)
            self.whole = NetworkDrawing(rows["nodes"], rows["arcs"], volume)

    def in_period(self, period: int) -> dict[str, Any]:
        """Return what the page shows for a period. Period 0 is the whole horizon."""
        results, drawn, text = self.results, self.whole, self.whole.volume.text
        title = "The whole horizon"
        if results and period in results.periods:
            flows = {route_of(r): r["volume"] for r in results.flows if r["period"] == period}
            widest = max((row["volume"] for row in results.flows), default=0.0)
            drawn = drawn.during(flows, _levels(results, period), widest)
            title = period_name(results, period)
        busiest = sorted((drawn.carried or {}).items(), key=lambda item: -item[1])
        return {
            "title": title,
            "periods": len(results.periods) if results else 0,
            "nodes": list(drawn.nodes),
            "charts": [vars(chart) for chart in drawn.charts()][::-1],
            "flows": [[label_of(results.arcs[r]), text(m3)] for r, m3 in busiest if results],
            "levels": [[node, text(level)] for node, level in drawn.levels.items()],
            "shut_in": [
                [node, share_text(share, wells)]
                for (t, node, wells), share in (
                    results.shut_ins.shares() if results else {}
                ).items()
                if t == period
            ],
        }


def _levels(results: Results, period: int) -> dict[str, float]:
    """Return the level at the period's end of each node that has a store."""
    levels: dict[str, float] = defaultdict(float)
    for (node, name), values in results.series.items():
        if is_level(name):
            levels[node] += values[period - 1]
    return levels
