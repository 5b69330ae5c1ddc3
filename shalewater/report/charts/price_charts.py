"""The chart of the marginal cost of water."""

import math
from collections import defaultdict

from shalewater.report.core import plot
from shalewater.report.core.page import Chart
from shalewater.results import prices
from shalewater.results.results import Results

_MOST_ROWS = 50
_ORANGES = [[0, "#FDEBD0"], [0.5, plot.ORANGE], [1, "#7F2704"]]
_LEAST_HEIGHT = 340
"""The pixels in which two colour bars fit, one above the other."""
_MARKS = {
    "supply": ("x", "no more can be supplied"),
    "removal": ("x", "no more can be removed"),
    "unknown": ("circle-open", "not worked out"),
}

_Port = tuple[str, str]
_Costs = dict[_Port, dict[int, tuple[str, float]]]
"""By port and period, the dearer of `supply` and `removal`, and its cost."""


def marginal_costs(results: Results) -> Chart | None:
    """Return a heat map of the cost of one more m³, to supply or to remove, whichever is more."""
    found = _dearer(results)
    if not (shown := _leading(results, found)):
        return None
    names = [f"{node}.{port}" for node, port in shown]
    figure = plot.heatmap(dict.fromkeys(names, ()), results.step, results.periods, "")
    figure["data"] = [*_heat_maps(results, shown, names), *_marks(results, shown, names)]
    height = max(figure["layout"]["height"], _LEAST_HEIGHT)
    figure["layout"] |= {"showlegend": False, "height": height}
    unit = results.volume.symbol
    note = (
        f"Blue is the cost of supplying one more {unit} that is needed there, and orange that of "
        "removing one more that turns up there, whichever is dearer. A cross marks where one of "
        "them cannot be done, and a ring where it was not worked out. An empty cell has no water. "
        "The schedule, the fleets and what is built are fixed. The costs are changes in the plan's "
        "value, so they include eco-costs and discounting."
    )
    if len(shown) < len(found):
        note += f" Only {len(shown)} of {len(found):,} ports are drawn; the table has them all."
    return Chart("marginal_costs", "Marginal cost of water", figure, note)


def _dearer(results: Results) -> _Costs:
    found: _Costs = defaultdict(dict)
    for node, port, t, _, supply, removal in prices.marginal_costs(results.data, results.units):
        if supply is None or removal is None:
            found[node, port][t] = "unknown", -math.inf
        else:
            found[node, port][t] = ("supply", supply) if supply >= removal else ("removal", removal)
    return found


def _leading(results: Results, found: _Costs) -> _Costs:
    """Return the ports to draw. Those where water enters or leaves the field come first."""

    def rank(end: _Port) -> tuple[bool, float]:
        gains = end[0] in results.nodes and "gains" in results.nodes[end[0]]
        return gains or end[1] == prices.INLETS, max(cost for _, cost in found[end].values())

    chosen = sorted(found, key=rank, reverse=True)[:_MOST_ROWS]
    return {end: costs for end, costs in found.items() if end in chosen}


def _heat_maps(results: Results, shown: _Costs, names: list[str]) -> list[plot.Trace]:
    """Return a map for each kind of cost, since removal often costs many times more."""
    traces: list[plot.Trace] = []
    unit = f"USD/{results.volume.symbol}"
    for kind, shades in (("supply", plot.SHADES), ("removal", _ORANGES)):
        rows = [
            {t: cost for t, (which, cost) in costs.items() if which == kind and cost < math.inf}
            for costs in shown.values()
        ]
        if not any(rows):
            continue
        values = [plot.rounded(map(row.get, results.periods)) for row in rows]
        by_name = dict(zip(names, values, strict=True))
        (trace,) = plot.heatmap(by_name, results.step, results.periods, unit)["data"]
        trace["colorbar"]["title"]["text"] = plot.lines(kind.capitalize(), unit)
        trace["colorbar"] |= {"lenmode": "fraction", "len": 0.5, "y": 0.75 - 0.5 * len(traces)}
        hover = f"%{{y}}, {results.step} %{{x}}: %{{z:,.2f}} {unit} for {kind}<extra></extra>"
        # Unlike in other heat maps, a 0 is drawn.
        traces.append(trace | {"z": values, "colorscale": shades, "hovertemplate": hover})
    return traces


def _marks(results: Results, shown: _Costs, names: list[str]) -> list[plot.Trace]:
    """Return a mark in each cell that has water but no cost."""
    cells = [
        (t, row, _MARKS[kind])
        for row, costs in enumerate(shown.values())
        for t, (kind, cost) in costs.items()
        if abs(cost) == math.inf
    ]
    trace = {
        "x": [t for t, _, _ in cells],
        "y": [row for _, row, _ in cells],
        "mode": "markers",
        "marker": {"symbol": [mark[0] for _, _, mark in cells], "size": 6, "color": plot.DARK},
        "hovertext": [plot.lines(names[row], f"{results.step} {t}", m[1]) for t, row, m in cells],
        "hoverinfo": "text",
    }
    return [trace] if cells else []
