"""The schedule, what it yields, and the equipment on site."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import groupby
from typing import Any

from shalewater.errors import counted, listed
from shalewater.measures.display import conversion
from shalewater.report.core import plot
from shalewater.report.core.page import Chart, joined
from shalewater.results.results import Results

_PRICE_HEIGHT = 110
_MOST_LABELS = 60
_LETTERS_ACROSS = 120
"""About as many as fit across a chart."""
_LEGIBLE = {"minsize": 10, "mode": "hide"}
"""Plotly would shrink a label to fit its bar. One too small to read is left to the hover text."""
_MOST_LINES = 6
_HATCHES = ("", "/", "x", ".")


def by_pad(results: Results) -> Chart | None:
    if not results.schedule:
        return None
    lane, names = _lanes(results)
    jobs = [job | {"label": listed(job["wells"]), "lane": lane[id(job)]} for job in results.jobs]
    label = "label" if len(jobs) <= _MOST_LABELS else None
    beside = _beside(results, jobs) if results.batched and label else None
    jobs = [job | {"inside": _inside(results, job)} for job in jobs]
    inside = "inside" if label and not beside else None
    traces = list(_bars(results, jobs, lambda job: job["lane"], inside))
    traces += [beside] if beside else []
    paths: dict[str, list[Any]] = {"x": [], "y": []}
    for before, job in results.arrivals:
        if before:
            paths["x"] += [before["end"] + 0.5, job["start"] - 0.5, None]
            paths["y"] += [lane[id(before)], lane[id(job)], None]
    # More lines would hide the bars or their names; the arrivals are still marked.
    if paths["x"] and len(results.arrivals) <= 25 and not (beside and len(_crews(results)) > 1):
        line = {"color": plot.DARK, "dash": "dot", "width": 1.2}
        traces.append({**paths, "mode": "lines", "name": "move", "line": line, "hoverinfo": "skip"})
    traces.append(_arrivals(results, [lane[id(job)] for _, job in results.arrivals]))
    tall = max(len(names) * (38 if len(names) <= 12 else 20), 70)
    prices = {name: each for name, each in results.prices.items() if len(set(each)) > 1}
    whole = tall + _PRICE_HEIGHT * len(prices)
    layout = {
        "height": whole + 85,
        "barmode": "overlay",
        "uniformtext": _LEGIBLE,
        "showlegend": True,
        "xaxis": plot.period_axis(results.step, results.periods),
        "yaxis": plot.name_axis(names, domain=[0, tall / whole], showgrid=len(names) > 12),
    }
    for index, (name, values) in enumerate(prices.items()):
        measure, top = conversion("m3", results.units, name), whole - index * _PRICE_HEIGHT
        domain = [(top - 0.85 * _PRICE_HEIGHT) / whole, top / whole]
        layout[f"yaxis{index + 2}"] = plot.titled(f"USD/{measure.symbol}", domain=domain)
        traces.append(
            {
                "x": list(results.periods),
                "y": plot.rounded(values, 1 / measure.factor),
                "yaxis": f"y{index + 2}",
                "name": plot.text(f"{name} price"),
                "mode": "lines",
                "line": plot.stroke(index, color="black", width=1.5, shape="hvh"),
            }
        )
    title = "Fracturing by pad" + f", and the price of {joined(list(prices))}" * bool(prices)
    return Chart("schedule", title, {"data": traces, "layout": layout})


def _inside(results: Results, job: Any) -> str:
    """The fullest of a job's names that its bar has room for."""
    room = (job["end"] - job["start"] + 1) / len(results.periods) * _LETTERS_ACROSS
    names = [job["label"]]
    if job.get("batch"):
        names += [counted(len(job["wells"]), "well"), str(len(job["wells"]))]
    return str(next((name for name in names if len(name) <= room + 1), names[-1]))


def _beside(results: Results, jobs: list[Any]) -> dict[str, Any] | None:
    """The wells' names beside the bars, if a bar is too short for them and each has room."""
    last = len(results.periods)

    def fits(job: Any, periods: int) -> bool:
        return len(job["label"]) <= periods / last * _LETTERS_ACROSS

    if (
        all(fits(job, job["end"] - job["start"] + 1) for job in jobs)
        or len({job["lane"] for job in jobs}) < len(jobs)
        or not all(fits(job, max(job["start"] - 1, last - job["end"])) for job in jobs)
    ):
        return None
    places = [
        (job["end"] + 0.5, "right")
        if fits(job, last - job["end"])
        else (job["start"] - 0.5, "left")
        for job in jobs
    ]
    return {
        "x": [x for x, _ in places],
        "y": [job["lane"] for job in jobs],
        "text": [f"  {plot.text(job['label'])}  " for job in jobs],
        "textposition": [f"middle {side}" for _, side in places],
        "textfont": {"size": 11},
        "mode": "text",
        "showlegend": False,
        "hoverinfo": "skip",
    }


def by_crew(results: Results) -> Chart | None:
    crews = _crews(results)
    if len(crews) < 2:
        return None
    stays = []
    for crew in crews:
        jobs = (row for row in results.jobs if row["crew"] == crew)
        for _, group in groupby(jobs, lambda row: row["node"]):
            stay = list(group)
            wells = counted(sum(len(job["wells"]) for job in stay), "well")
            stays.append(stay[0] | {"end": stay[-1]["end"], "label": wells})
    traces = list(_bars(results, stays, lambda row: crews.index(row["crew"]), "node"))
    traces.append(_arrivals(results, [crews.index(job["crew"]) for _, job in results.arrivals]))
    layout = {
        "height": 80 + 34 * len(crews),
        "barmode": "overlay",
        "uniformtext": _LEGIBLE,
        "showlegend": False,
        "xaxis": plot.period_axis(results.step, results.periods),
        "yaxis": plot.name_axis(crews),
    }
    return Chart("crews", "Each crew's stays at the pads", {"data": traces, "layout": layout})


def _crews(results: Results) -> list[str]:
    working = dict.fromkeys(row["crew"] for row in results.schedule)
    declared = [crew for crew in results.setting["crews"] if crew in working]
    return list(dict.fromkeys([*declared, *working]))


def _lanes(results: Results) -> tuple[dict[int, int], list[str]]:
    """The line of each job, by `id`, and each line's name. Crews at work together get one each."""
    pads: dict[str, list[list[Any]]] = {name: [] for name in results.nodes}
    for row in results.jobs:
        lanes = pads.setdefault(row["node"], [])
        if (free := next((each for each in lanes if each[-1]["end"] < row["start"]), None)) is None:
            lanes.append(free := [])
        free.append(row)
    named = [(pad * (not n), each) for pad, lanes in pads.items() for n, each in enumerate(lanes)]
    lane = {id(row): index for index, (_, rows) in enumerate(named) for row in rows}
    return lane, [name for name, _ in named]


def _bars(
    results: Results, jobs: list[Any], line: Callable[[Any], int], label: str | None
) -> Iterator[dict[str, Any]]:
    for index, crew in enumerate(_crews(results)):
        rows = [row for row in jobs if row["crew"] == crew]
        hatch = _HATCHES[index // len(plot.COLOURS) % len(_HATCHES)]
        yield {
            "type": "bar",
            "orientation": "h",
            "name": plot.text(crew, 30),
            "base": [row["start"] - 0.5 for row in rows],
            "x": [row["end"] - row["start"] + 1 for row in rows],
            "y": [line(row) for row in rows],
            "width": 0.78,
            "text": [plot.text(row[label], 40) for row in rows] if label else None,
            "textposition": "inside",
            "textangle": 0,
            "insidetextanchor": "middle",
            "marker": {
                "color": plot.colour(index),
                "line": {"color": "white", "width": 1},
                "pattern": {"shape": hatch, "fillmode": "overlay"},
            },
            "hoverinfo": "text",
            "hovertext": [
                plot.lines(
                    f"{row['label']} on {row['node']}",
                    f"{crew}, {results.step}s {row['start']} to {row['end']}",
                )
                for row in rows
            ],
        }


def _arrivals(results: Results, lines: list[int]) -> dict[str, Any]:
    jobs = [job for _, job in results.arrivals]
    return {
        "x": [job["start"] - 0.5 for job in jobs],
        "y": lines,
        "name": "crew arrives",
        "mode": "markers",
        "cliponaxis": False,
        "marker": {
            "symbol": "triangle-right",
            "size": 10,
            "color": "black",
            "line": {"color": "white", "width": 1},
        },
        "hoverinfo": "text",
        "hovertext": [plot.text(f"{job['crew']} arrives at {job['node']}") for job in jobs],
    }


def production(results: Results) -> Chart | None:
    made = {name: results.by_period(name) for name in results.prices if results.total(name)}
    if not made:
        return None
    panels = plot.Panels(len(made), min(len(made), 2), results.step, results.periods, 190)
    for index, (name, values) in enumerate(made.items()):
        measure = conversion("m3", results.units, name)
        bars = {"type": "bar", "name": plot.text(name), "marker": {"color": plot.colour(index + 2)}}
        amounts = plot.rounded(values, measure.factor)
        panels.add(name, measure.symbol, [bars | {"y": amounts}], exponentformat="B")
    panels.figure["layout"]["showlegend"] = False
    return Chart("production", f"Production in each {results.step}", panels.figure)


def equipment(results: Results) -> Iterator[Chart]:
    """A chart for each type of unit: lines where its fleets are few, and shades where not."""
    kinds: dict[str, dict[str, Any]] = defaultdict(dict)
    for node, counts in results.fleets.items():
        kinds[results.kind(node)][node] = counts
    for number, (kind, fleets) in enumerate(kinds.items(), 1):
        if len(fleets) > _MOST_LINES:
            figure = plot.heatmap(fleets, results.step, results.periods, "On site")
        else:
            figure = _steps(results, fleets)
        yield Chart("equipment" + f"_{number}" * (number > 1), f"On site: {kind}", figure)


def _steps(results: Results, fleets: dict[str, list[float]]) -> plot.Figure:
    edges = [t - 0.5 for t in (*results.periods, results.periods.stop)]
    traces = [
        {
            "x": edges,
            "y": [*counts, counts[-1]],
            "name": plot.text(node, 40),
            "mode": "lines",
            "line": plot.stroke(index, shape="hv"),
            "hoverinfo": "y+name",
        }
        for index, (node, counts) in enumerate(fleets.items())
    ]
    most = max(max(counts) for counts in fleets.values())
    whole = {"dtick": 1} if most <= 5 else {}
    layout = {
        "height": 200,
        "showlegend": True,
        "xaxis": plot.period_axis(results.step, results.periods),
        "yaxis": plot.titled("Count", range=[0, 1.1 * most], **whole),
    }
    return {"data": traces, "layout": layout}
