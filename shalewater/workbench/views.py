"""The bench, as the plain data that the page shows."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from shalewater.api import Progress
from shalewater.errors import counted, listed
from shalewater.measures.display import figure
from shalewater.plan.plan import data_of, results_of
from shalewater.program.data.gap import relative_gap
from shalewater.program.data.program import Program
from shalewater.report.core import plot
from shalewater.results.results import Results
from shalewater.workbench.bench import Bench, Step
from shalewater.workbench.changes import Changes, JobName, job_names
from shalewater.workbench.network_view import period_name

View = dict[str, Any]

_MOST_REMARKS = 50
_MOST_MOVES = 6
_CHART_HEIGHT = 170


def is_current(bench: Bench, step: Step) -> bool:
    version = bench.watch.reading.version
    return version is not None and version.digest == step.version.digest


def state(bench: Bench) -> View:
    """Asked for several times a second. Its numbers tell the page when to fetch larger parts."""
    task, reading, history = bench.task, bench.watch.reading, list(bench.history)
    version, step = reading.version, history[-1] if history else None
    remarks = [*_plan_warnings(bench, step), *(each._asdict() for each in reading.remarks)]
    more = len(remarks) - _MOST_REMARKS
    return {
        "name": (version and version.field.name) or bench.watch.file.name,
        "file": str(bench.watch.file),
        "version": version and version.number,
        "scenario": reading.scenario,
        "scenarios": reading.scenarios,
        "broken": reading.broken,
        "remarks": remarks[:_MOST_REMARKS]
        + [{"kind": "warning", "text": f"and {more:,} more", "line": ""}] * (more > 0),
        "task": task,
        "said": bench.said._asdict(),
        "cards": _solving(bench.progress) if task == "solving" else _outcome(history),
        "chart": _chart(bench.progress),
        "step": step and _step(bench, step, history),
        "plans": [[each.number, title] for each, title in plans(bench)],
    }


def _plan_warnings(bench: Bench, step: Step | None) -> list[View]:
    """Return the warnings of the plan in hand, as long as it stands for the file as it is."""
    if step is None or step.obstacle or bench.watch.reading.broken or not is_current(bench, step):
        return []
    told = data_of(step.plan).get("warnings", ())
    return [{"kind": "warning", "text": text, "line": ""} for text in told]


def plans(bench: Bench) -> list[tuple[Step, str]]:
    """Every plan that can be compared, the latest first, and what to call it."""
    steps = [step for history in list(bench.histories.values()) for step in history]
    return [
        (step, " ".join(filter(None, [f"{step.number}.", scenario and f"{scenario}:", step.title])))
        for step in sorted(steps, key=lambda step: -step.number)
        for scenario in [step.version.field.scenario]
        if not step.obstacle
    ]


def _card(label: str, usd: float | None, note: str = "", sign: str = "") -> View:
    amount = "–" if usd is None else format(usd, f"{sign}z,.0f").replace("-", "−")
    return {"label": label, "value": amount, "unit": "USD" * (usd is not None), "note": note}


def _bound(value: float | None, bound: float | None, scope: str = "") -> View:
    if value is None or bound is None:
        return _card("Bound", bound, "None is proved" * (bound is None))
    return _card("Bound", bound, f"A gap of {relative_gap(value, bound):z.2%}{scope}")


def _solving(progress: Sequence[Progress]) -> list[View]:
    now = progress[-1] if progress else Progress("building the model", 0, None, None, None)
    note = f"{figure(now.seconds)} s: {now.stage}"
    return [_card("Best value so far", now.value, note), _bound(now.value, now.bound)]


def _outcome(history: Sequence[Step]) -> list[View]:
    if not history:
        return []
    *earlier, step = history
    if step.obstacle:
        return [_card("Value", None, "No plan with these changes yet")]
    plan = step.plan
    cards = [
        _card("Value", plan.value, "Proved optimal" if plan.status == "optimal" else "It holds")
    ]
    cards.append(_bound(plan.value, plan.bound, ", given the changes" * bool(step.changes)))
    alike = [e for e in earlier if not e.obstacle and e.version.digest == step.version.digest]
    free = [each for each in alike if each.solved and not each.changes]
    for label, other in (("Difference", alike[-1:]), ("Against the solve", free[-1:])):
        if other and (label == "Difference" or other != alike[-1:]):
            note = f"From plan {other[0].number}"
            cards.append(_card(label, plan.value - other[0].plan.value, note, "+"))
    return cards


def _chart(progress: Sequence[Progress]) -> plot.Figure | None:
    series = {
        "value": [each.value for each in progress],
        "bound": [each.bound for each in progress],
    }
    if all(each is None for values in series.values() for each in values):
        return None
    seconds = [round(each.seconds, 1) for each in progress]
    traces = [
        {"name": name, "x": seconds, "y": y, "mode": "lines", "line": plot.stroke(at, shape="hv")}
        for at, (name, y) in enumerate(series.items())
    ]
    axes = {"xaxis": plot.titled("Seconds", rangemode="tozero"), "yaxis": plot.titled("USD")}
    return {"data": traces, "layout": {"height": _CHART_HEIGHT, "showlegend": True, **axes}}


def _step(bench: Bench, step: Step, history: Sequence[Step]) -> View:
    data = data_of(step.plan)
    by_hand = not (step.solved or step.obstacle)
    return {
        "number": step.number,
        "title": step.title,
        "current": is_current(bench, step),
        "obstacle": step.obstacle,
        "notes": list(_notes(history[-2], step)) if by_hand and len(history) > 1 else [],
        "changes": [
            {"text": text, "job" if isinstance(subject, JobName) else "where": subject}
            for subject, text in step.changes.described(data["run"]["step"])
        ],
        "undoable": len(history) > 1,
        "board": bench.pricer is not None,
        "mapped": any("position" in node for node in data["nodes"]),
    }


def _notes(before: Step, step: Step) -> Iterator[str]:
    old, new = (
        {JobName.of(job): job for job in results_of(each.plan).jobs} for each in (before, step)
    )
    others = [job for job in old if job not in step.changes.jobs]
    if moved := [str(job) for job in others if job in new and _slot(new[job]) != _slot(old[job])]:
        yield f"{counted(len(moved), 'job')} made way: {listed(moved, _MOST_MOVES)}."
    if dropped := [str(job) for job in others if job not in new]:
        yield f"No room was found for {listed(dropped, _MOST_MOVES)}, now left out."
    yield "The water was planned quickly, so optimising the rest may add to this value."


def _slot(job: View) -> tuple[int, str]:
    return job["start"], job["crew"]


def board(step: Step, program: Program) -> View:
    """The Gantt chart's jobs, and what may be built. A pin that has no plan yet is shown too."""
    results, crew_model = results_of(step.plan), program.crew_model
    shown = Changes.all_of(results.data, program)
    slots = {**shown.jobs, **step.changes.jobs}
    jobs = [
        {
            "job": name,
            "title": f"{job} on {name.node}",
            "duration": job.duration,
            "starts": sorted(job.start),
            "colour": plot.faded(plot.colour(job.site % (len(plot.COLOURS) - 1)), 0.45),
            "slot": (slot := slots[name]) and slot._asdict(),
            "pinned": name in step.changes.jobs,
        }
        for name, job in zip(job_names(crew_model), crew_model.jobs, strict=True)
    ]
    menus = [
        {
            "where": where,
            "sizes": [size.name for size in menu.sizes],
            "built": shown.builds[where],
            **({"held": step.changes.builds[where]} if where in step.changes.builds else {}),
        }
        for where, menu in program.capacity_options.items()
    ]
    return {"crews": crew_model.crews, "periods": _periods(results), "jobs": jobs, "menus": menus}


def _periods(results: Results) -> list[str]:
    return [period_name(results, period) for period in results.periods]
