"""Where the money goes."""

from __future__ import annotations

from collections.abc import Mapping

from shalewater.measures.display import figure
from shalewater.plugin.node import WELL_TERMS
from shalewater.report.core import plot
from shalewater.report.core.page import Chart
from shalewater.results.results import KINDS, Results

NOTE = (
    "Left out: the wells' and crews' own costs, royalty, the cost of producing, "
    "and all that falls after the horizon."
)


def water_terms(results: Results, kind: str) -> dict[str, float]:
    """The money that the water of the horizon accounts for, the largest first."""
    products = results.setting.get("products", {})
    others = {*WELL_TERMS, *(f"{name} production" for name in products)}
    later = results.terms(kind, "beyond")
    inside = {term: usd - later[term] for term, usd in results.terms(kind).items()}
    ranked = sorted(inside.items(), key=lambda item: -item[1])
    return {term: usd for term, usd in ranked if term not in others and usd > 0.005}


def shares(results: Results, kind: str) -> Chart | None:
    terms = water_terms(results, kind)
    if not terms:
        return None
    total = sum(terms.values())
    trace = {
        "type": "bar",
        "orientation": "h",
        "x": plot.rounded(terms.values(), 100 / total),
        "y": list(range(len(terms))),
        "text": [f"{usd / total:.1%} · {figure(usd)} USD" for usd in terms.values()],
        "textposition": "outside",
        "cliponaxis": False,
        "hoverinfo": "skip",
        "marker": {"color": plot.BLUE if kind == "cost" else plot.GREEN},
    }
    layout = {
        "height": 55 + 28 * len(terms),
        "margin": {"t": 5, "l": 150, "r": 160},
        "xaxis": {"ticksuffix": "%", "rangemode": "tozero"},
        "yaxis": plot.name_axis(list(terms)),
    }
    title = f"Shares of the water's {KINDS[kind].lower()}, {figure(total)} USD in all"
    note = NOTE if kind == "cost" else ""
    return Chart(f"{kind}_shares", title, {"data": [trace], "layout": layout}, note)


def shares_side_by_side(plans: Mapping[str, Results], kind: str) -> Chart | None:
    amounts = [water_terms(results, kind) for results in plans.values()]
    # Over both kinds, so that a term has one colour in both charts.
    every = [
        water_terms(results, each) for each in ("cost", "eco_cost") for results in plans.values()
    ]
    terms = list(dict.fromkeys(term for each in every for term in each))
    traces = []
    for index, term in enumerate(terms):
        parts = [100 * each.get(term, 0) / (sum(each.values()) or 1) for each in amounts]
        hatch = {"shape": "/" if index >= len(plot.COLOURS) else "", "fillmode": "overlay"}
        if any(parts):
            traces.append(
                {
                    "type": "bar",
                    "orientation": "h",
                    "name": plot.text(term, 30),
                    "x": plot.rounded(parts),
                    "y": list(range(len(plans))),
                    "text": [f"{part:.0f}%" * (part >= 4) for part in parts],
                    "textposition": "inside",
                    "insidetextanchor": "middle",
                    "marker": {"color": plot.colour(index), "pattern": hatch},
                    "hoverinfo": "x+name",
                }
            )
    layout = {
        "height": 100 + 32 * len(plans),
        "barmode": "stack",
        "showlegend": True,
        "legend": {"traceorder": "normal"},
        "xaxis": {"ticksuffix": "%", "range": [0, 100]},
        "yaxis": plot.name_axis(list(plans)),
    }
    title, note = f"Shares of the water's {KINDS[kind].lower()}", NOTE * (kind == "cost")
    return (
        Chart(f"{kind}_shares", title, {"data": traces, "layout": layout}, note) if traces else None
    )
