"""Charts of the schedule, and of the equipment on site."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from itertools import groupby
from string import digits
from typing import Any, NamedTuple

from shalewater.errors import counted, listed
from shalewater.measures.display import conversion
from shalewater.report.core import plot
from shalewater.report.core.page import Chart, joined
from shalewater.results.jobs import JobRow
from shalewater.results.results import Results, label_of, node_of

_PRICE_HEIGHT = 110
_MOST_LABELS = 60
_LETTERS_ACROSS = 120
"""About this many letters fit across a chart."""
_MOST_MOVES = 25
"""The lines of more moves would hide the bars or their names. The arrivals are still marked."""
_MOST_LINES = 6
_ARROW = 8
"""The length in pixels of the mark before a bar at which a crew arrives."""
_HATCHES = ("", "/", "x", ".")


class _Bar(NamedTuple):
    """A bar of a Gantt chart. `label` names its wells, and `text` is written inside it."""

    job: JobRow
    lane: int
    label: str
    text: str = ""


def by_pad(results: Results) -> Chart | None:
    """Return a Gantt chart of the jobs by pad, under the prices that vary over time."""
    if not results.schedule:
        return None
    lane, names = _lanes(results)
    bars = [_Bar(job, lane[id(job)], listed(job["wells"])) for job in results.jobs]
    labelled = len(bars) <= _MOST_LABELS
    beside = _labels_beside(results, bars) if results.batched and labelled else []
    numbers = _numbers(results, bars) if labelled else []
    if labelled and not beside:
        labels = numbers or [_label_inside(results, bar) for bar in bars]
        bars = [bar._replace(text=label) for bar, label in zip(bars, labels, strict=True)]
    traces = [*_gantt(results, bars), *beside]
    moves = [(before, job) for before, job in results.arrivals if before]
    crowded = len(results.arrivals) > _MOST_MOVES or (beside and len(_crews(results)) > 1)
    if moves and not crowded:
        x = [t for before, job in moves for t in (before["end"] + 0.5, job["start"] - 0.5, None)]
        y = [n for before, job in moves for n in (lane[id(before)], lane[id(job)], None)]
        style = {"color": plot.DARK, "dash": "dot", "width": 1.2}
        traces.append(plot.line("move", x, y, style, hoverinfo="skip"))
    traces.append(_arrivals(results, lambda job: lane[id(job)]))
    tall = max(len(names) * (38 if len(names) <= 12 else 20), 70)
    prices = {name: each for name, each in results.prices.items() if len(set(each)) > 1}
    whole = tall + _PRICE_HEIGHT * len(prices)
    pads = plot.name_axis(names, domain=[0, tall / whole], showgrid=len(names) > 12)
    layout = _gantt_layout(results, height=whole + 85, showlegend=True, yaxis=pads)
    for index, (name, values) in enumerate(prices.items()):
        measure, top = conversion("m3", results.units, name), whole - index * _PRICE_HEIGHT
        domain = [(top - 0.85 * _PRICE_HEIGHT) / whole, top / whole]
        layout[f"yaxis{index + 2}"] = plot.titled(f"USD/{measure.symbol}", domain=domain)
        points = list(results.periods), plot.rounded(values, 1 / measure.factor)
        style = plot.stroke(index, color="black", width=1.5, shape="hvh")
        traces.append(plot.line(plot.text(f"{name} price"), *points, style, yaxis=f"y{index + 2}"))
    title = "Fracturing by pad" + (f", and the price of {joined(list(prices))}" if prices else "")
    note = "A bar shows the number in its well's name." if numbers else ""
    return Chart("schedule", title, {"data": traces, "layout": layout}, note)


def _room(results: Results, bar: _Bar) -> float:
    """Return the number of letters that fit inside a bar."""
    return (bar.job["end"] - bar.job["start"] + 1) / len(results.periods) * _LETTERS_ACROSS


def _numbers(results: Results, bars: list[_Bar]) -> list[str]:
    """Return the wells' numbers, if their names differ in nothing else and do not all fit."""
    stems = {bar.label.rstrip(digits) for bar in bars}
    if len(stems) > 1 or all(len(bar.label) <= _room(results, bar) for bar in bars):
        return []
    (stem,) = stems
    numbers = [bar.label.removeprefix(stem) for bar in bars]
    return numbers if all(numbers) and not results.batched else []


def _label_inside(results: Results, bar: _Bar) -> str:
    """Return the fullest of a job's names that its bar has room for."""
    job, names, room = bar.job, [bar.label], _room(results, bar)
    if job.get("batch"):
        names += [counted(len(job["wells"]), "well"), str(len(job["wells"]))]
    return next((name for name in names if len(name) <= room + 1), names[-1])


def _labels_beside(results: Results, bars: list[_Bar]) -> list[plot.Trace]:
    """Return a trace of labels beside the bars, if one does not fit inside and all fit beside."""
    last = len(results.periods)

    def fits(bar: _Bar, periods: int) -> bool:
        return len(bar.label) <= periods / last * _LETTERS_ACROSS

    if (
        all(fits(bar, bar.job["end"] - bar.job["start"] + 1) for bar in bars)
        or len({bar.lane for bar in bars}) < len(bars)
        or not all(fits(bar, max(bar.job["start"] - 1, last - bar.job["end"])) for bar in bars)
    ):
        return []
    sides = [(bar.job, fits(bar, last - bar.job["end"])) for bar in bars]
    trace = {
        "x": [job["end"] + 0.5 if right else job["start"] - 0.5 for job, right in sides],
        "y": [bar.lane for bar in bars],
        "text": [f"  {plot.text(bar.label)}  " for bar in bars],
        "textposition": ["middle right" if right else "middle left" for _, right in sides],
        "textfont": {"size": 11},
    }
    return [trace | {"mode": "text", "showlegend": False, "hoverinfo": "skip"}]


def by_crew(results: Results) -> Chart | None:
    """Return a Gantt chart of each crew's stays at the pads, if several crews work."""
    if len(crews := _crews(results)) < 2:
        return None
    bars = []
    for lane, crew in enumerate(crews):
        jobs = (job for job in results.jobs if job["crew"] == crew)
        for pad, group in groupby(jobs, lambda job: job["node"]):
            stay = list(group)
            wells = counted(sum(len(job["wells"]) for job in stay), "well")
            bars.append(_Bar({**stay[0], "end": stay[-1]["end"]}, lane, wells, pad))
    traces = [*_gantt(results, bars), _arrivals(results, lambda job: crews.index(job["crew"]))]
    height = 80 + 34 * len(crews)
    layout = _gantt_layout(results, height=height, showlegend=False, yaxis=plot.name_axis(crews))
    return Chart("crews", "Each crew's stays at the pads", {"data": traces, "layout": layout})


def _crews(results: Results) -> list[str]:
    """Return the crews that work, in the file's order."""
    working = dict.fromkeys(row["crew"] for row in results.schedule)
    declared = [crew for crew in results.setting["crews"] if crew in working]
    return list(dict.fromkeys([*declared, *working]))


def _lanes(results: Results) -> tuple[dict[int, int], list[str]]:
    """Return each job's lane, by `id`, and the lanes' names. Jobs that overlap get a lane each."""
    pads: dict[str, list[list[JobRow]]] = {name: [] for name in results.nodes}
    for job in results.jobs:
        lanes = pads.setdefault(job["node"], [])
        if (free := next((each for each in lanes if each[-1]["end"] < job["start"]), None)) is None:
            lanes.append(free := [])
        free.append(job)
    named = [("" if n else pad, each) for pad in pads for n, each in enumerate(pads[pad])]
    lane = {id(job): index for index, (_, jobs) in enumerate(named) for job in jobs}
    return lane, [name for name, _ in named]


def _gantt_layout(results: Results, yaxis: dict[str, Any], **more: Any) -> dict[str, Any]:
    # Plotly would shrink a label to fit its bar. One too small to read is left to the hover text.
    legible = {"minsize": 10, "mode": "hide"}
    periods = plot.period_axis(results.step, results.periods)
    lanes = yaxis | {"ticklabelstandoff": _ARROW + 3}  # a crew may arrive in the first period
    return {"barmode": "overlay", "uniformtext": legible, "xaxis": periods, "yaxis": lanes, **more}


def _gantt(results: Results, bars: list[_Bar]) -> Iterator[plot.Trace]:
    """Yield the bars of each crew, in a colour of its own."""
    for index, crew in enumerate(_crews(results)):
        own = [bar for bar in bars if bar.job["crew"] == crew]
        hatch = _HATCHES[index // len(plot.COLOURS) % len(_HATCHES)]
        yield {
            "type": "bar",
            "orientation": "h",
            "name": plot.text(crew, 30),
            "base": [bar.job["start"] - 0.5 for bar in own],
            "x": [bar.job["end"] - bar.job["start"] + 1 for bar in own],
            "y": [bar.lane for bar in own],
            "width": 0.78,
            "text": [plot.text(bar.text, 40) for bar in own] if bars[0].text else None,
            "textposition": "inside",
            "textangle": 0,
            "insidetextanchor": "middle",
            "marker": {
                "color": plot.colour(index),
                "line": {"color": "white", "width": 1},
                "pattern": {"shape": hatch, "fillmode": "overlay"},
            },
            "hoverinfo": "text",
            "hovertext": [_hover_text(bar, results.step) for bar in own],
        }


def _hover_text(bar: _Bar, step: str) -> str:
    when = f"{step}s {bar.job['start']} to {bar.job['end']}"
    return plot.lines(f"{bar.label} on {bar.job['node']}", f"{bar.job['crew']}, {when}")


def _arrivals(results: Results, lane_of: Callable[[JobRow], int]) -> plot.Trace:
    jobs, outline = [job for _, job in results.arrivals], {"color": "white", "width": 1}
    return {
        "x": [job["start"] - 0.5 for job in jobs],
        "y": list(map(lane_of, jobs)),
        "name": "crew arrives",
        "mode": "markers",
        "cliponaxis": False,
        "marker": {"symbol": "arrow-right", "size": _ARROW, "color": "black", "line": outline},
        "hoverinfo": "text",
        "hovertext": [plot.text(f"{job['crew']} arrives at {job['node']}") for job in jobs],
    }


def equipment(results: Results) -> Iterator[Chart]:
    """Yield a chart for each type of unit: lines if it has few fleets, or else a heatmap."""
    kinds: dict[str, dict[str, list[float]]] = defaultdict(dict)
    names = _arc_names(results)
    for node, counts in results.fleets.items():
        kinds[results.kind(node)][names.get(node, node)] = counts
    for number, (kind, fleets) in enumerate(kinds.items(), 1):
        if len(fleets) > _MOST_LINES:
            figure = plot.heatmap(fleets, results.step, results.periods, "On site")
        else:
            figure = step_lines(results, fleets)
        name = f"equipment_{number}" if number > 1 else "equipment"
        yield Chart(name, f"On site: {kind}", figure)


def _arc_names(results: Results) -> dict[str, str]:
    """Return a short name for each arc with a fleet, unless another joins the same two nodes."""
    names = {
        label: f"{node_of(arc['from'])} → {node_of(arc['to'])}"
        for arc in results.arcs.values()
        if (label := label_of(arc)) in results.fleets
    }
    uses = Counter(names.values())
    return {label: name for label, name in names.items() if uses[name] == 1}


def step_lines(results: Results, fleets: dict[str, list[float]]) -> plot.Figure:
    """Return a figure with a line for the count of each fleet."""
    edges = [t - 0.5 for t in (*results.periods, results.periods.stop)]
    traces = []
    for index, (node, counts) in enumerate(fleets.items()):
        name, style = plot.text(node, 40), plot.stroke(index, shape="hv")
        traces.append(plot.line(name, edges, [*counts, counts[-1]], style, hoverinfo="y+name"))
    most = max(max(counts) for counts in fleets.values())
    whole = {"dtick": 1} if most <= 5 else {}
    layout = {
        "height": 200,
        "showlegend": True,
        "xaxis": plot.period_axis(results.step, results.periods),
        "yaxis": plot.titled("Count", range=[0, 1.1 * most], **whole),
    }
    return {"data": traces, "layout": layout}
