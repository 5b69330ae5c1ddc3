"""The chart of the marginal cost of water."""

import math
from collections import defaultdict
from typing import NamedTuple

from shalewater.report.core import plot
from shalewater.report.core.page import Chart
from shalewater.results import prices
from shalewater.results.results import Results

_MOST_ROWS = 50
_LEAST_HEIGHT = 340
"""The pixels in which two colour bars fit, one above the other."""
_ORANGES = [[0, "#FDEBD0"], [0.5, plot.ORANGE], [1, "#7F2704"]]


class _Cell(NamedTuple):
    kind: str
    """`supply` or `removal`, or empty if there is no cost to draw."""
    cost: float
    symbol: str = ""
    remark: str = ""


_Port = tuple[str, str]
_Cells = dict[_Port, dict[int, _Cell]]


def marginal_costs(results: Results) -> Chart | None:
    """Return a heat map of the cost of one more m³, to supply or to remove, whichever is more."""
    found: _Cells = defaultdict(dict)
    for node, port, t, _, supply, removal in prices.marginal_costs(results.data, results.units):
        found[node, port][t] = _cell(supply, removal)
    if not (shown := _leading(results, found)):
        return None
    names = [f"{node}.{port}" for node, port in shown]
    figure = plot.heatmap(dict.fromkeys(names, ()), results.step, results.periods, "")
    figure["data"] = [*_heat_maps(results, shown, names), *_marks(results, shown, names)]
    height = max(figure["layout"]["height"], _LEAST_HEIGHT)
    figure["layout"] |= {"showlegend": False, "height": height}
    note = (
        f"Blue is the cost of supplying one more {results.volume.symbol} that is needed there, and "
        "orange that of removing one more that turns up there, whichever is dearer. At a cross no "
        "more is possible, and the colour is that of the last one. At a ring the cost was not "
        "worked out, and an empty cell has no water. The schedule, the fleets and what is built "
        "are fixed. The costs are changes in the plan's value, so they include eco-costs and "
        "discounting."
    )
    if len(shown) < len(found):
        note += f" Only {len(shown)} of {len(found):,} ports are drawn; the table has them all."
    return Chart("marginal_costs", "Marginal cost of water", figure, note)


def _cell(supply: float | None, removal: float | None) -> _Cell:
    if supply is None or removal is None:
        return _Cell("", 0, "circle-open", "not worked out")
    if supply == removal == math.inf:
        return _Cell("", 0, "x", "no more can be supplied or removed")
    mark = "", ""
    if supply == math.inf:  # the last m³ cost what one less would save
        supply, mark = -removal, ("x", "no more can be supplied")
    elif removal == math.inf:
        removal, mark = -supply, ("x", "no more can be removed")
    return _Cell("supply", supply, *mark) if supply >= removal else _Cell("removal", removal, *mark)


def _leading(results: Results, found: _Cells) -> _Cells:
    """Return the ports to draw. Those where water enters or leaves the field come first."""

    def rank(end: _Port) -> tuple[bool, float]:
        gains = end[0] in results.nodes and "gains" in results.nodes[end[0]]
        return gains or end[1] == prices.INLETS, max(cell.cost for cell in found[end].values())

    chosen = sorted(found, key=rank, reverse=True)[:_MOST_ROWS]
    return {end: cells for end, cells in found.items() if end in chosen}


def _heat_maps(results: Results, shown: _Cells, names: list[str]) -> list[plot.Trace]:
    """Return a map for each kind of cost, since removal often costs many times more."""
    traces: list[plot.Trace] = []
    unit = f"USD/{results.volume.symbol}"
    for kind, shades in (("supply", plot.SHADES), ("removal", _ORANGES)):
        rows = [{t: c.cost for t, c in cells.items() if c.kind == kind} for cells in shown.values()]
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


def _marks(results: Results, shown: _Cells, names: list[str]) -> list[plot.Trace]:
    marked = [
        (t, row, cell)
        for row, cells in enumerate(shown.values())
        for t, cell in cells.items()
        if cell.symbol
    ]
    look = {"size": 8, "color": plot.DARK, "line": {"color": "white", "width": 1}}
    trace = {
        "x": [t for t, _, _ in marked],
        "y": [row for _, row, _ in marked],
        "mode": "markers",
        "marker": {"symbol": [cell.symbol for _, _, cell in marked], **look},
        "hovertext": [plot.lines(names[y], f"{results.step} {t}", c.remark) for t, y, c in marked],
        "hoverinfo": "text",
    }
    return [trace] if marked else []
