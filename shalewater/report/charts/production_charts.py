"""Charts of what the wells yield, against what they could have given."""

from shalewater.measures.display import conversion
from shalewater.plugin.shut_in import SHUT_IN
from shalewater.report.core import plot
from shalewater.report.core.page import Chart
from shalewater.results.results import Results

_HATCHED = {"color": "white", "pattern": {"shape": "/", "fgcolor": plot.RED, "solidity": 0.4}}


def production(results: Results) -> Chart | None:
    """Return a chart of each product's yield by period, with what is shut in on top."""
    held = results.shut_ins.held
    if not (names := [name for name in results.prices if results.total(name) or name in held]):
        return None
    panels = plot.Panels(len(names), min(len(names), 2), results.step, results.periods, 190)
    for index, name in enumerate(names):
        measure = conversion("m3", results.units, name)
        amounts = plot.rounded(results.by_period(name), measure.factor)
        traces = [plot.bars(plot.text(name), amounts, plot.colour(index + 2))]
        if name in held:
            amounts = plot.rounded(results.by_period(SHUT_IN.format(name)), measure.factor)
            traces.append(plot.bars("shut in", amounts, plot.RED, marker=_HATCHED))
        panels.add(name, measure.symbol, traces, exponentformat="B")
    title, layout = f"Production in each {results.step}", panels.figure["layout"]
    layout["showlegend"] = any(name in held for name in names)
    if layout["showlegend"]:
        layout |= {"barmode": "stack", "legend": {"traceorder": "normal"}}
        title += ", against what the wells could have given"
    return Chart("production", title, panels.figure)


def shut_in_by_node(results: Results) -> Chart | None:
    """Return a chart of each node's largest share that is shut in, by period."""
    shares = {node: [0.0] * len(results.periods) for node in results.shut_ins.nodes}
    for (t, node, _), share in results.shut_ins.shares().items():
        if node in shares:
            shares[node][t - 1] = max(shares[node][t - 1], 100 * share)
    if len(shares) < 2:
        return None
    figure = plot.heatmap(shares, results.step, results.periods, "% shut in")
    note = "A pad shows the job that is shut in most."
    jobs = any(row.get("well") for row in results.shut_ins.rows)
    return Chart("shut_in", "The share that is shut in", figure, note if jobs else "")
