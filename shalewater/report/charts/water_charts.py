"""What the water is used for, and how full and how salty the stores are."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from shalewater.report.core import plot
from shalewater.report.core.page import Chart
from shalewater.results.balance import is_level
from shalewater.results.results import Results, node_of

_MOST_PANELS = 12
_LIMIT = {"color": plot.RED, "dash": "dash", "width": 1.5}


def fracturing_water(results: Results) -> dict[str, list[float]]:
    """By period: what enters the wells fresh, and what impaired."""
    impaired = results.by_period("reused")
    used = results.by_period("fracturing water")
    fresh = [max(whole - part, 0.0) for whole, part in zip(used, impaired, strict=True)]
    return {"fresh": fresh, "impaired": impaired}


def fresh_and_impaired(results: Results) -> Chart | None:
    water, volume = fracturing_water(results), results.volume
    if not any(map(any, water.values())):
        return None
    traces = [
        {
            "type": "bar",
            "name": f"{name}: {volume.text(sum(values))}",
            "x": list(results.periods),
            "y": plot.rounded(values, volume.factor),
            "marker": {"color": shade},
        }
        for (name, values), shade in zip(water.items(), (plot.BLUE, plot.ORANGE), strict=True)
    ]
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


class _Store(NamedTuple):
    node: str
    level: list[float]
    room: list[float]
    """Empty if the unit records none; so is `needed`."""
    needed: list[float]


def _stores(results: Results) -> dict[str, _Store]:
    stores = {}
    for (node, name), values in results.series.items():
        room, needed = (results.series.get((node, each), []) for each in ("room", "room needed"))
        if is_level(name):
            stores[node + name.removeprefix("level")] = _Store(node, values, room, needed)
        elif name == "room" and node not in stores:  # water may only pass through
            stores[node] = _Store(node, [0.0] * len(results.periods), room, needed)
    return stores


def _concentrations(results: Results, end: str, component: str) -> dict[str, list[float | None]]:
    """By node, of all that enters it, or leaves it, in each period; None where nothing does."""
    sums: dict[tuple[str, int], list[float]] = defaultdict(lambda: [0.0, 0.0])
    for row in results.flows:
        both = sums[
            node_of(row[end]), results.arrival_period(row) if end == "to" else row["period"]
        ]
        both[0] += row["volume"]
        both[1] += row["volume"] * row.get("quality", {}).get(component, 0.0)
    blends: dict[str, list[float | None]] = defaultdict(lambda: [None] * len(results.periods))
    for (node, period), (volume, load) in sums.items():
        if volume > 0.02 and period in results.periods:
            blends[node][int(period) - 1] = load / volume
    return blends


def _limits(results: Results, node: str, component: str) -> dict[str, float]:
    """The limits on a store's own inflow, and at the nodes that it feeds."""
    fed = [node_of(head) for tail, head, _ in results.carried if node_of(tail) == node]
    return {k: v for name in (node, *fed) for k, v in _own_limits(results, name, component).items()}


def _own_limits(results: Results, node: str, component: str) -> dict[str, float]:
    """By what a chart calls them; the upper one first."""
    stated = results.nodes.get(node, {})
    return {
        f"{word} what enters {node}": stated[key][component]
        for key, word in (("max_quality", "limit on"), ("min_quality", "lower limit on"))
        if component in stated.get(key, {})
    }


def stores(results: Results) -> Iterator[Chart]:
    found, components = _stores(results), results.setting["components"]
    component = "tds" if "tds" in components else next(iter(components), "")
    leaving = _concentrations(results, "from", component)
    salt: dict[str, Any] = {}
    for name, store in found.items():
        held = results.series.get((store.node, f"{component} in store"))
        if held is None:  # it can have only one concentration
            steady = max((each or 0 for each in leaving[store.node]), default=0)
            held = [
                steady * bool(a or b)
                for a, b in zip(store.level, leaving[store.node], strict=False)
            ]
        if any(held):
            salt[name] = [each or None for each in held]
    solute = "TDS" if component == "tds" else component
    if len(found) > _MOST_PANELS:
        yield from _store_heatmaps(results, found, salt, solute)
    elif found:
        note = "Room needed is the closing level, plus the surge of the period's inflow."
        note *= any(store.needed for store in found.values())
        yield Chart("stores", "Stores against their room", _levels(results, found), note)
        if salt:
            panels = _panels(results, len(salt))
            for name, values in salt.items():
                limits = _limits(results, found[name].node, component)
                panels.add(name, "mg/L", _against(results, solute, values, limits))
            yield Chart("store_quality", f"{solute} in each store", panels.figure)


def _panels(results: Results, count: int) -> plot.Panels:
    across = 1 if count == 1 else 2 if count <= 4 else 3
    return plot.Panels(count, across, results.step, results.periods, 170)


def _levels(results: Results, found: dict[str, _Store]) -> plot.Figure:
    panels, factor = _panels(results, len(found)), results.volume.factor
    for name, store in found.items():
        traces: list[dict[str, Any]] = [
            {
                "type": "bar",
                "name": label,
                "y": plot.rounded(values, factor),
                "marker": {"color": shade},
            }
            for label, values, shade in (
                ("room needed", store.needed, plot.faded(plot.SKY, 0.55)),
                ("closing level", store.level, plot.BLUE),
            )
            if values
        ]
        if store.room:
            edges = [t - 0.5 for t in range(1, len(store.room) + 2)]
            room = plot.rounded([*store.room, store.room[-1]], factor)
            line = {"color": plot.RED, "width": 1.5, "shape": "hv"}
            traces.append({"name": "room", "x": edges, "y": room, "mode": "lines", "line": line})
        panels.add(name, results.volume.symbol, traces)
    panels.figure["layout"]["barmode"] = "overlay"
    return panels.figure


def _against(
    results: Results, name: str, values: list[float | None], limits: dict[str, float]
) -> list[dict[str, Any]]:
    look = {"line": {"color": plot.BLUE, "width": 1.5}, "marker": {"size": 5}}
    traces = [{"name": plot.text(name), "y": plot.rounded(values), "mode": "lines+markers", **look}]
    for called, limit in limits.items():
        across = {"x": [0.5, len(results.periods) + 0.5], "y": [limit] * 2, "mode": "lines"}
        told = plot.text(called)
        traces.append({"name": "limit", **across, "line": _LIMIT, "hovertext": told})
    return traces


def _store_heatmaps(
    results: Results, found: dict[str, _Store], salt: dict[str, Any], solute: str
) -> Iterator[Chart]:
    fullness: dict[str, Any] = {}
    for name, store in sorted(found.items(), key=lambda each: results.kind(each[1].node)):
        room = store.room or [max(store.level)] * len(store.level)
        pairs = zip(store.needed or store.level, room, strict=False)
        fullness[name] = [100 * used / most if most else None for used, most in pairs]
    note = (
        "The closing level and any surge, as a share of the room; or of the peak, if it has none."
    )
    figure = plot.heatmap(fullness, results.step, results.periods, "% full")
    yield Chart("stores", "Stores against their room", figure, note)
    if salt:
        figure = plot.heatmap(salt, results.step, results.periods, "mg/L")
        yield Chart("store_quality", f"{solute} in each store", figure)


def quality_limits(results: Results) -> Chart | None:
    """What enters each node that has a `max_quality` or a `min_quality`."""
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
        used: dict[str, Any] = {
            title + ", lower limit" * called.startswith("lower"): [
                each and 100 * each / limit for each in values
            ]
            for title, (values, limits) in watched.items()
            for called, limit in limits.items()
        }
        figure = plot.heatmap(used, results.step, results.periods, "% of limit")
    else:
        panels = _panels(results, len(watched))
        for title, (values, limits) in watched.items():
            panels.add(title, "mg/L", _against(results, "entering", values, limits))
        figure = panels.figure
    return Chart("quality", "Water that enters a node, against its quality limit", figure)
