"""Charts of the shares of the water's costs and eco-costs."""

from collections.abc import Mapping

from shalewater.measures.display import format_number
from shalewater.plugin.node import WELL_TERMS
from shalewater.report.core import plot
from shalewater.report.core.page import Chart
from shalewater.results.results import HALF_CENT, KINDS, Results

_LEAST_LABELLED = 4
"""A smaller percentage has no room for its label."""
_NOTE = (
    "Left out: the wells' and crews' own costs, royalty, the cost of producing, "
    "and all that falls after the horizon."
)


def _water_terms(results: Results, kind: str) -> dict[str, float]:
    """Return the terms that are due to water inside the horizon, in USD, the largest first."""
    products = results.setting.get("products", {})
    others = {*WELL_TERMS, *(f"{name} production" for name in products)}
    later = results.terms(kind, "beyond")
    inside = {term: usd - later[term] for term, usd in results.terms(kind).items()}
    ranked = sorted(inside.items(), key=lambda item: -item[1])
    return {term: usd for term, usd in ranked if term not in others and usd > HALF_CENT}


def shares(results: Results, kind: str) -> Chart | None:
    """Return a chart of each term's share of the water's cost or eco-cost."""
    if not (terms := _water_terms(results, kind)):
        return None
    total, shade = sum(terms.values()), plot.BLUE if kind == "cost" else plot.GREEN
    labels = [f"{usd / total:.1%} · {format_number(usd)} USD" for usd in terms.values()]
    trace = plot.horizontal_bars(plot.rounded(terms.values(), 100 / total), shade, text=labels)
    trace |= {"textposition": "outside", "cliponaxis": False, "hoverinfo": "skip"}
    layout = {
        "height": 55 + 28 * len(terms),
        "margin": {"t": 5, "l": 150, "r": 160},
        "xaxis": {"ticksuffix": "%", "rangemode": "tozero"},
        "yaxis": plot.name_axis(list(terms)),
    }
    return _chart(kind, {"data": [trace], "layout": layout}, f", {format_number(total)} USD in all")


def shares_side_by_side(plans: Mapping[str, Results], kind: str) -> Chart | None:
    """Return a chart of the same shares for several plans, with a stacked bar for each."""
    amounts = [_water_terms(results, kind) for results in plans.values()]
    # The terms of both kinds are numbered together, so that each has one colour in both charts.
    both = [_water_terms(results, k) for k in ("cost", "eco_cost") for results in plans.values()]
    traces = []
    for index, term in enumerate(dict.fromkeys(term for each in both for term in each)):
        parts = [100 * each.get(term, 0) / (sum(each.values()) or 1) for each in amounts]
        if any(parts):
            labels = [f"{part:.0f}%" if part >= _LEAST_LABELLED else "" for part in parts]
            trace = plot.horizontal_bars(plot.rounded(parts), plot.colour(index), text=labels)
            hatch = "/" if index >= len(plot.COLOURS) else ""
            trace["marker"]["pattern"] = {"shape": hatch, "fillmode": "overlay"}
            trace |= {"textposition": "inside", "insidetextanchor": "middle"}
            traces.append(trace | {"name": plot.text(term, 30), "hoverinfo": "x+name"})
    layout = {
        "height": 100 + 32 * len(plans),
        "barmode": "stack",
        "showlegend": True,
        "legend": {"traceorder": "normal"},
        "xaxis": {"ticksuffix": "%", "range": [0, 100]},
        "yaxis": plot.name_axis(list(plans)),
    }
    return _chart(kind, {"data": traces, "layout": layout}) if traces else None


def _chart(kind: str, drawn: plot.Figure, total: str = "") -> Chart:
    title = f"Shares of the water's {KINDS[kind].lower()}{total}"
    return Chart(f"{kind}_shares", title, drawn, _NOTE if kind == "cost" else "")
