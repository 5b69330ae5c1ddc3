"""Charts of the water used for fracturing, of the stores, and of water quality."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Literal, NamedTuple

from shalewater.report.core import plot
from shalewater.report.core.page import Chart
from shalewater.results.balance import TOLERANCE, is_level
from shalewater.results.results import Results, node_of

_MOST_PANELS = 12
FRESH_AND_IMPAIRED = {"fresh": plot.BLUE, "impaired": plot.ORANGE}
_LIMIT = {"color": plot.RED, "dash": "dash", "width": 1.5}

_Values = list[float | None]


def fracturing_water(results: Results) -> dict[str, list[float]]:
    """Return the m³ of fresh water and of impaired water that enter the wells, by period."""
    impaired = results.by_period("reused")
    used = results.by_period("fracturing water")
    fresh = [max(whole - part, 0.0) for whole, part in zip(used, impaired, strict=True)]
    return {"fresh": fresh, "impaired": impaired}


def fresh_and_impaired(results: Results) -> Chart | None:
    water, volume = fracturing_water(results), results.volume
    if not any(map(any, water.values())):
        return None
    traces = []
    for kind, values in water.items():
        name, amounts = f"{kind}: {volume.text(sum(values))}", plot.rounded(values, volume.factor)
        traces.append(plot.bars(name, amounts, FRESH_AND_IMPAIRED[kind], x=list(results.periods)))
    layout = {
        "height": 280,
        "barmode": "stack",
        "legend": {"traceorder": "normal"},
        "xaxis": plot.period_axis(results.step, results.periods),
        "yaxis": plot.titled(volume.symbol),
    }
    figure = {"data": traces, "layout": layout}
    note = "Fresh water includes any that was desalinated."
    return Chart("water_use", "Fresh and impaired water for fracturing", figure, note)


class _StoreSeries(NamedTuple):
    node: str
    level: list[float]
    room: list[float]
    """This and `needed` are empty if the unit does not record them."""
    needed: list[float]


def _stores(results: Results) -> dict[str, _StoreSeries]:
    stores = {}
    for (node, name), values in results.series.items():
        room, needed = (results.series.get((node, each), []) for each in ("room", "room needed"))
        if is_level(name):
            stores[node + name.removeprefix("level")] = _StoreSeries(node, values, room, needed)
        elif name == "room" and node not in stores:  # Water may only pass through it.
            stores[node] = _StoreSeries(node, [0.0] * len(results.periods), room, needed)
    return stores


def _concentrations(
    results: Results, end: Literal["from", "to"], component: str
) -> dict[str, _Values]:
    """Return the mg/L of each node's outflow or inflow by period, or None where nothing flows."""
    sums: dict[tuple[str, int], list[float]] = defaultdict(lambda: [0.0, 0.0])
    for row in results.flows:
        period = results.arrival_period(row) if end == "to" else row["period"]
        both = sums[node_of(row[end]), period]
        both[0] += row["volume"]
        both[1] += row["volume"] * row.get("quality", {}).get(component, 0.0)
    blends: dict[str, _Values] = defaultdict(lambda: [None] * len(results.periods))
    for (node, period), (volume, load) in sums.items():
        if volume > TOLERANCE and period in results.periods:
            blends[node][int(period) - 1] = load / volume
    return blends


def _store_limits(results: Results, node: str, component: str) -> dict[str, float]:
    """Return the quality limits on a store's own inflow, and at the nodes that it feeds."""
    fed = [node_of(head) for tail, head, _ in results.carried if node_of(tail) == node]
    return {k: v for name in (node, *fed) for k, v in _own_limits(results, name, component).items()}


def _own_limits(results: Results, node: str, component: str) -> dict[str, float]:
    """Return a node's quality limits by their labels, the upper limit first."""
    if (row := results.nodes.get(node)) is None:
        return {}
    sides = {"limit": row.get("max_quality", {}), "lower limit": row.get("min_quality", {})}
    return {f"{k} on what enters {node}": v[component] for k, v in sides.items() if component in v}


def stores(results: Results) -> Iterator[Chart]:
    """Yield the charts of the stores' levels, and of the TDS or first component in them."""
    found, components = _stores(results), results.setting["components"]
    component = "tds" if "tds" in components else next(iter(components), "")
    leaving = _concentrations(results, "from", component)
    salt: dict[str, _Values] = {}
    for name, store in found.items():
        held = results.series.get((store.node, f"{component} in store"))
        if held is None:  # The store can have only one concentration.
            steady = max((each or 0 for each in leaving[store.node]), default=0)
            pairs = zip(store.level, leaving[store.node], strict=False)
            held = [steady if level or outflow else 0 for level, outflow in pairs]
        if any(held):
            salt[name] = [each or None for each in held]
    solute = "TDS" if component == "tds" else component
    if len(found) > _MOST_PANELS:
        yield from _store_heatmaps(results, found, salt, solute)
    elif found:
        note = "Room needed is the closing level, plus the surge of the period's inflow."
        note = note if any(store.needed for store in found.values()) else ""
        yield Chart("stores", "Stores against their room", _levels(results, found), note)
        if salt:
            panels = _panels(results, len(salt))
            for name, values in salt.items():
                limits = _store_limits(results, found[name].node, component)
                panels.add(name, "mg/L", _against_limits(results, solute, values, limits))
            yield Chart("store_quality", f"{solute} in each store", panels.figure)


def _panels(results: Results, count: int) -> plot.Panels:
    across = 1 if count == 1 else 2 if count <= 4 else 3
    return plot.Panels(count, across, results.step, results.periods, 170)


def _levels(results: Results, found: dict[str, _StoreSeries]) -> plot.Figure:
    panels, factor = _panels(results, len(found)), results.volume.factor
    for name, store in found.items():
        traces = [
            plot.bars(label, plot.rounded(values, factor), shade)
            for label, values, shade in (
                ("room needed", store.needed, plot.faded(plot.SKY, 0.55)),
                ("closing level", store.level, plot.BLUE),
            )
            if values
        ]
        if store.room:
            edges = [t - 0.5 for t in range(1, len(store.room) + 2)]
            room = plot.rounded([*store.room, store.room[-1]], factor)
            style = {"color": plot.RED, "width": 1.5, "shape": "hv"}
            traces.append(plot.line("room", edges, room, style))
        panels.add(name, results.volume.symbol, traces)
    panels.figure["layout"]["barmode"] = "overlay"
    return panels.figure


def _against_limits(
    results: Results, name: str, values: _Values, limits: dict[str, float]
) -> list[plot.Trace]:
    look = {"line": {"color": plot.BLUE, "width": 1.5}, "marker": {"size": 5}}
    traces = [{"name": plot.text(name), "y": plot.rounded(values), "mode": "lines+markers", **look}]
    ends = [0.5, len(results.periods) + 0.5]
    for label, limit in limits.items():
        traces.append(plot.line("limit", ends, [limit, limit], _LIMIT, hovertext=plot.text(label)))
    return traces


def _store_heatmaps(
    results: Results, found: dict[str, _StoreSeries], salt: dict[str, _Values], solute: str
) -> Iterator[Chart]:
    fullness: dict[str, _Values] = {}
    for name, store in sorted(found.items(), key=lambda each: results.kind(each[1].node)):
        room = store.room or [max(store.level)] * len(store.level)
        pairs = zip(store.needed or store.level, room, strict=False)
        fullness[name] = [100 * used / most if most else None for used, most in pairs]
    note = "The closing level and any surge, as a share of the room, or else of the peak."
    figure = plot.heatmap(fullness, results.step, results.periods, "% full")
    yield Chart("stores", "Stores against their room", figure, note)
    if salt:
        figure = plot.heatmap(salt, results.step, results.periods, "mg/L")
        yield Chart("store_quality", f"{solute} in each store", figure)


def quality_limits(results: Results) -> Chart | None:
    """Return a chart of what enters each node that has a `max_quality` or a `min_quality`."""
    watched = {}
    for component in results.setting["components"]:
        entering = _concentrations(results, "to", component)
        for name in results.nodes:
            limits = {k: v for k, v in _own_limits(results, name, component).items() if v}
            if limits and any(entering[name]):
                watched[f"{name}: {component}"] = (entering[name], limits)
    if not watched:
        return None
    if len(watched) > _MOST_PANELS:
        used = {}
        for title, (values, limits) in watched.items():
            for label, limit in limits.items():
                name = f"{title}, lower limit" if label.startswith("lower") else title
                used[name] = [each and 100 * each / limit for each in values]
        figure = plot.heatmap(used, results.step, results.periods, "% of limit")
    else:
        panels = _panels(results, len(watched))
        for title, (values, limits) in watched.items():
            panels.add(title, "mg/L", _against_limits(results, "entering", values, limits))
        figure = panels.figure
    return Chart("quality", "Water that enters a node, against its quality limit", figure)
