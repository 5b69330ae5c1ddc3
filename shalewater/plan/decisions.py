"""Convert between a point of the program and the decisions that `plan.json` holds."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from shalewater.document.core.ports import DEFAULT_PORTS
from shalewater.errors import spans
from shalewater.plan.shut_in import enter_shut_in, shut_in_rows
from shalewater.program.check.feasibility import VOLUME_TOLERANCE
from shalewater.program.check.violation import Violation
from shalewater.program.data.arrays import Label, Vector
from shalewater.program.data.capacity_options import Order
from shalewater.program.data.crews import Assignment, CrewModel, Job
from shalewater.program.data.program import ArcKey, Program
from shalewater.readers.names import plain_name
from shalewater.results.types import BuiltRow, Decisions, ScheduleRow

DECIMALS = 7
SHARE_DECIMALS = 12
"""A plugin's variable below 1 may be a share of millions, as a breakpoint's weight is."""
_NOISE = 1e-10
_LEAST_FLOW = 1e-6
"""A flow of no more than this, in m³, gets no row."""


def to_rows(program: Program, x: Vector) -> Decisions:
    """Return the decisions in `x`, rounded as they will be stored."""
    shut_in = shut_in_rows(program, x)
    own = np.array(list(program.plugin_columns.values()), np.intp)
    shares = own[(abs(x[own]) < 1) & (abs(x[own]) > _NOISE)]
    rounded = np.round(x, DECIMALS)
    rounded[shares] = np.round(x[shares], SHARE_DECIMALS)
    x = np.where(program.integer, np.round(x), rounded)
    return {
        "schedule": schedule_rows(program, program.crew_model.read(x)),
        "flows": [
            {"from": tail, "to": head, "mode": mode, "period": t, "volume": volume}
            for (tail, head, mode), volumes in zip(
                program.arcs, x[program.flows].tolist(), strict=True
            )
            for t, volume in enumerate(volumes, 1)
            if volume > _LEAST_FLOW
        ],
        "equipment": [
            {"node": node, "period": t, "count": int(count)}
            for node, counts in zip(program.fleets, x[program.counts], strict=True)
            for t, count in enumerate(counts, 1)
            if count
        ],
        "built": built_rows(program, x),
        "variables": [
            {"node": node, "name": name, "period": t, "value": float(x[column])}
            for (node, name, t), column in program.plugin_columns.items()
            if x[column]
        ],
        "shut_in": shut_in,
    }


def built_rows(program: Program, x: Vector) -> list[BuiltRow]:
    return [
        {
            "node": node,
            "size": size.name,
            "capacity": size.capacity,
            "unit": options.unit,
            "capital": size.capital,
            "ordered": order.period,
            "serves": options.serves(order),
        }
        for node, options in program.capacity_options.items()
        if (order := options.read(x))
        for size in [options.sizes[order.size]]
    ]


def schedule_rows(program: Program, assignments: Iterable[Assignment]) -> list[ScheduleRow]:
    crew_model, rows = program.crew_model, []
    for index, crew, start in assignments:
        job = crew_model.jobs[index]
        end = start + job.duration - 1
        rows += well_rows(crew_model, job, crew=crew_model.crews[crew], start=start, end=end)
    return rows


def well_rows(crew_model: CrewModel, job: Job, **keys: object) -> list[Any]:
    """Return a row for each of a job's wells, which names the well and then has `keys`."""
    batch = {"batch": job.name} if job.members else {}
    node = crew_model.sites[job.site]
    return [{"node": node, "well": well, **batch, **keys} for well in job.wells]


def to_point(program: Program, plan: Decisions) -> tuple[Vector, list[Assignment], list[Violation]]:
    """Return a plan's point, its schedule, and a violation for each row that the field lacks."""
    x, crew_model = program.zero_point(), program.crew_model
    assignments, violations = to_assignments(crew_model, plan["schedule"])
    crew_model.enter(assignments, x)
    violations += _enter_built(program, plan.get("built", []), x)
    violations += enter_shut_in(program, plan.get("shut_in", []), x)

    seen: set[int] = set()
    for column, value, (owner, kind, t, unit) in _entries(program, plan):
        if column in seen:
            violations.append(Violation(owner, f"the {kind} is listed twice", t, abs(value), unit))
        elif column is not None:
            seen.add(column)
            x[column] = value
        elif value:
            outside = t is not None and not 1 <= t <= program.periods
            rule = "the period is outside the horizon" if outside else f"there is no such {kind}"
            violations.append(Violation(owner, rule, t, abs(value), unit))
    program.semicontinuous.fill_in(x, VOLUME_TOLERANCE)
    return x, assignments, violations


def to_assignments(
    crew_model: CrewModel, rows: Iterable[ScheduleRow]
) -> tuple[list[Assignment], list[Violation]]:
    """Return the rows as assignments, with any violations. The rows of a batch must agree."""
    jobs = {
        (crew_model.sites[job.site], well): index
        for index, job in enumerate(crew_model.jobs)
        for well in job.wells
    }
    listed: dict[Assignment, Counter[str]] = defaultdict(Counter)
    assignments, violations = [], []
    for row in rows:
        node, well, crew, start = row["node"], row["well"], row["crew"], int(row["start"])
        if (node, well) not in jobs:
            rule = f"there is no well '{well}' here"
            violations.append(Violation(node, rule, start, 1, "starts"))
        elif crew not in crew_model.crews:
            violations.append(Violation(node, f"there is no crew '{crew}'", start, 1, "starts"))
        else:
            listed[Assignment(jobs[node, well], crew_model.crews.index(crew), start)][well] += 1
    for assignment, wells in listed.items():
        job = crew_model.jobs[assignment.job]
        assignments += [assignment] * max(wells.values())
        if absent := [well for well in job.wells if well not in wells]:
            rule = f"{job} has one start and one crew, which {', '.join(absent)} must share"
            pad = crew_model.sites[job.site]
            violations.append(Violation(pad, rule, assignment.start, len(absent), "wells"))
    return assignments, violations


def _enter_built(program: Program, rows: Sequence[BuiltRow], x: Vector) -> Iterator[Violation]:
    """Write the orders into `x`, and yield a violation for each that the field does not allow."""
    for row in rows:
        node, name, options = row["node"], row["size"], program.capacity_options.get(row["node"])
        names = [size.name for size in options.sizes] if options else []
        if options is None or name not in names:
            yield Violation(node, f"there is no size '{name}' to build", None, 1, "")
        elif options.read(x):
            yield Violation(node, "one size at most is built", None, 1, "")
        else:
            period = options.nearest(int(row.get("ordered", 1)))
            x[options.steps] = options.values(Order(names.index(name), period))
    yield from mistimed_orders(program, rows)


def mistimed_orders(program: Program, rows: Iterable[BuiltRow]) -> Iterator[Violation]:
    """Yield a violation for each order in a period in which the field allows none."""
    for row in rows:
        options = program.capacity_options.get(row["node"])
        if options and "ordered" in row and (period := int(row["ordered"])) not in options.periods:
            noun = "periods" if options.timed else "period"
            rule = f"it can be ordered only in {noun} {spans(options.periods)}"
            distance = abs(period - options.nearest(period))
            yield Violation(row["node"], rule, period, distance, "periods")


def _entries(program: Program, plan: Decisions) -> Iterator[tuple[int | None, float, Label]]:
    """Yield each row's column, if it has one, with its value and its label."""

    def column(table: Mapping[Any, Any], key: Hashable, t: int) -> int | None:
        return int(table[key][t - 1]) if key in table and 1 <= t <= program.periods else None

    arcs = dict(zip(program.arcs, program.flows, strict=True))
    ports = {end for arc in program.arcs for end in arc[:2]}

    def full_port(end: str, default: str) -> str:
        return f"{end}.{default}" if f"{end}.{default}" in ports else end

    for flow in plan["flows"]:
        tail = full_port(flow["from"], DEFAULT_PORTS["from"])
        head = full_port(flow["to"], DEFAULT_PORTS["to"])
        arc, t = ArcKey(tail, head, flow.get("mode")), int(flow["period"])
        yield column(arcs, arc, t), flow["volume"], Label(str(arc), "arc", t, "m3")
    fleets = dict(zip(program.fleets, program.counts, strict=True))
    for fleet in plan["equipment"]:
        node, t = fleet["node"], int(fleet["period"])
        yield column(fleets, node, t), fleet["count"], Label(node, "fleet", t)
    # A plugin names its variables in code, so they may not be in the plain spelling.
    own = {
        (node, plain_name(name), t): at for (node, name, t), at in program.plugin_columns.items()
    }
    for row in plan.get("variables", []):
        node, name, when = row["node"], row["name"], row.get("period")
        label = Label(node, f"variable '{name}'", when)
        yield own.get((node, plain_name(name), when)), row["value"], label
