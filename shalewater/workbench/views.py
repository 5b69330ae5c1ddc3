"""Turn the workbench's state into the plain data that the page shows."""

from collections.abc import Iterator, Sequence
from typing import Any

from shalewater.api import Progress
from shalewater.errors import counted, listed
from shalewater.measures.display import format_number
from shalewater.plan.plan import data_of, results_of
from shalewater.program.data.gap import relative_gap
from shalewater.program.data.program import Program
from shalewater.report.core import plot
from shalewater.report.tables import shut_in_tables
from shalewater.workbench.bench import HistoryStep, Workbench
from shalewater.workbench.changes import Changes, JobName, job_names
from shalewater.workbench.network_view import period_name
from shalewater.workbench.watch import Remark

View = dict[str, Any]

_MOST_REMARKS = 50
_MOST_MOVES = 6
_CHART_HEIGHT = 170


def is_current(bench: Workbench, step: HistoryStep) -> bool:
    """Return whether a step's plan is for the field as the files now have it."""
    version = bench.watch.reading.version
    return version is not None and version.digest == step.version.digest


def state(bench: Workbench) -> View:
    """Return what the page polls for. Its numbers tell the page when to fetch larger parts."""
    task, reading, history = bench.task, bench.watch.reading, list(bench.history)
    version, step = reading.version, history[-1] if history else None
    return {
        "name": (version and version.field.name) or bench.watch.file.name,
        "file": str(bench.watch.file),
        "version": version and version.number,
        "scenario": reading.scenario,
        "scenarios": reading.scenarios,
        "broken": reading.broken,
        "remarks": [each._asdict() for each in _remarks(bench, step)],
        "task": task,
        "message": bench.message._asdict(),
        "cards": _progress_cards(bench.progress) if task == "solving" else _plan_cards(history),
        "chart": _progress_chart(bench.progress),
        "step": step and _step(bench, step, history),
        "plans": [[each.number, title] for each, title in plans(bench)],
    }


def _remarks(bench: Workbench, step: HistoryStep | None) -> list[Remark]:
    """Return the file's errors and warnings, after those of the plan if it is still current."""
    reading, remarks = bench.watch.reading, []
    if step and not step.obstacle and not reading.broken and is_current(bench, step):
        remarks = [Remark("warning", text) for text in data_of(step.plan).get("warnings", ())]
    remarks += reading.remarks
    if (more := len(remarks) - _MOST_REMARKS) > 0:
        remarks[_MOST_REMARKS:] = [Remark("warning", f"and {more:,} more")]
    return remarks


def plans(bench: Workbench) -> list[tuple[HistoryStep, str]]:
    """Return every step that has a plan, with its label, the latest first."""
    steps = [step for history in list(bench.histories.values()) for step in history]
    return [
        (step, " ".join(filter(None, [f"{step.number}.", scenario and f"{scenario}:", step.title])))
        for step in sorted(steps, key=lambda step: -step.number)
        for scenario in [step.version.field.scenario]
        if not step.obstacle
    ]


def _card(label: str, usd: float | None, note: str = "", sign: str = "") -> View:
    amount = "–" if usd is None else format(usd, f"{sign}z,.0f").replace("-", "−")
    return {"label": label, "value": amount, "unit": "" if usd is None else "USD", "note": note}


def _bound_card(value: float | None, bound: float | None, scope: str = "") -> View:
    if value is None or bound is None:
        return _card("Bound", bound, "None is proved" if bound is None else "")
    return _card("Bound", bound, f"A gap of {relative_gap(value, bound):z.2%}{scope}")


def _progress_cards(progress: Sequence[Progress]) -> list[View]:
    now = progress[-1] if progress else Progress("building the model", 0, None, None, None)
    note = f"{format_number(now.seconds)} s: {now.stage}"
    return [_card("Best value so far", now.value, note), _bound_card(now.value, now.bound)]


def _plan_cards(history: Sequence[HistoryStep]) -> list[View]:
    if not history:
        return []
    *earlier, step = history
    if step.obstacle:
        return [_card("Value", None, "No plan with these changes yet")]
    plan, scope = step.plan, ", given the changes" if step.changes else ""
    status = "Proved optimal" if plan.status == "optimal" else "It holds"
    cards = [_card("Value", plan.value, status), _bound_card(plan.value, plan.bound, scope)]
    here, count = plan.restarts
    if count and plan.status != "optimal":
        note = (
            "Ended at this schedule: evidence, not proof" if here else "None ended at this schedule"
        )
        share = f"{here:,} of {count:,}"
        cards.append({"label": "Independent restarts", "value": share, "unit": "", "note": note})
    alike = [e for e in earlier if not e.obstacle and e.version.digest == step.version.digest]
    free = [each for each in alike if each.solved and not each.changes]
    for label, other in (("Difference", alike[-1:]), ("Against the solve", free[-1:])):
        if other and (label == "Difference" or other != alike[-1:]):
            note = f"From plan {other[0].number}"
            cards.append(_card(label, plan.value - other[0].plan.value, note, "+"))
    if "curtailment" in data_of(plan):
        results = results_of(plan)
        cards.append(_card("Cost of shut-ins", results.shut_ins.cost, shut_in_tables.who(results)))
    return cards


def _progress_chart(progress: Sequence[Progress]) -> plot.Figure | None:
    series = {"value": [p.value for p in progress], "bound": [p.bound for p in progress]}
    if all(each is None for values in series.values() for each in values):
        return None
    seconds = [round(each.seconds, 1) for each in progress]
    traces = [
        plot.line(name, seconds, y, plot.stroke(at, shape="hv"))
        for at, (name, y) in enumerate(series.items())
    ]
    axes = {"xaxis": plot.titled("Seconds", rangemode="tozero"), "yaxis": plot.titled("USD")}
    return {"data": traces, "layout": {"height": _CHART_HEIGHT, "showlegend": True, **axes}}


def _step(bench: Workbench, step: HistoryStep, history: Sequence[HistoryStep]) -> View:
    data = data_of(step.plan)
    by_hand = not (step.solved or step.obstacle)
    notes = list(_notes(history[-2], step)) if by_hand and len(history) > 1 else []
    if "curtailment" in data and not step.obstacle:
        notes += filter(None, [shut_in_tables.in_words(results_of(step.plan))])
    return {
        "number": step.number,
        "title": step.title,
        "current": is_current(bench, step),
        "obstacle": step.obstacle,
        "notes": notes,
        "changes": [
            {"text": text, "job" if isinstance(subject, JobName) else "where": subject}
            for subject, text in step.changes.describe(data["run"]["step"])
        ],
        "undoable": len(history) > 1,
        "board": bench.pricer is not None,
        "mapped": any("position" in node for node in data["nodes"]),
    }


def _notes(before: HistoryStep, step: HistoryStep) -> Iterator[str]:
    """Yield sentences on what else a change by hand has changed."""
    old, new = (
        {JobName.of(job): (job["start"], job["crew"]) for job in results_of(each.plan).jobs}
        for each in (before, step)
    )
    others = [job for job in old if job not in step.changes.jobs]
    if moved := [str(job) for job in others if job in new and new[job] != old[job]]:
        yield f"{counted(len(moved), 'job')} made way: {listed(moved, _MOST_MOVES)}."
    if dropped := [str(job) for job in others if job not in new]:
        yield f"No room was found for {listed(dropped, _MOST_MOVES)}, now left out."
    yield "The water was planned quickly, so optimising the rest may add to this value."


def board(step: HistoryStep, program: Program) -> View:
    """Return the Gantt chart's jobs and the capacity options, with pins that have no plan yet."""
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
    builds = [
        {
            "where": where,
            "sizes": [size.name for size in options.sizes],
            "built": shown.builds[where],
            **({"forced": step.changes.builds[where]} if where in step.changes.builds else {}),
        }
        for where, options in program.capacity_options.items()
    ]
    periods = [period_name(results, period) for period in results.periods]
    return {"crews": crew_model.crews, "periods": periods, "jobs": jobs, "builds": builds}
