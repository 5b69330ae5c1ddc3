"""Between a point of the program and the rows that `plan.json` holds."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from shalewater.document.core.ports import DEFAULT_PORTS
from shalewater.errors import spans
from shalewater.program.check.feasibility import VOLUME_TOLERANCE
from shalewater.program.check.violation import Violation
from shalewater.program.data.arrays import Vector
from shalewater.program.data.capacity_options import Order
from shalewater.program.data.crews import Assignment, CrewModel, Job
from shalewater.program.data.program import ArcKey, Program
from shalewater.readers.names import plain_name

DECIMALS = 7
SHARE_DECIMALS = 12
"""A plugin's variable below 1 may be a share of millions, as a breakpoint's weight is."""
_NOISE = 1e-10


def to_rows(program: Program, x: Vector) -> dict[str, list[dict[str, Any]]]:
    """The decisions in `x`, rounded as they will be stored."""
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
            if volume > 1e-6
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
    }


def built_rows(program: Program, x: Vector) -> list[dict[str, Any]]:
    return [
        {
            "node": node,
            "size": size.name,
            "capacity": size.capacity,
            "unit": menu.unit,
            "capital": size.capital,
            "ordered": order.period,
            "serves": menu.serves(order),
        }
        for node, menu in program.capacity_options.items()
        if (order := menu.read(x))
        for size in [menu.sizes[order.size]]
    ]


def schedule_rows(program: Program, assignments: Iterable[Assignment]) -> list[dict[str, Any]]:
    crew_model = program.crew_model
    return [
        {
            **well,
            "crew": crew_model.crews[crew],
            "start": start,
            "end": start + crew_model.jobs[job].duration - 1,
        }
        for job, crew, start in assignments
        for well in well_rows(crew_model, crew_model.jobs[job])
    ]


def well_rows(crew_model: CrewModel, job: Job) -> list[dict[str, Any]]:
    batch = {"batch": job.name} if job.members else {}
    return [{"node": crew_model.sites[job.site], "well": well, **batch} for well in job.wells]


def to_point(
    program: Program, plan: Mapping[str, Any]
) -> tuple[Vector, list[Assignment], list[Violation]]:
    """A plan's decisions as a point, its schedule, and the rows that fit nothing in the field."""
    x, crew_model = program.zero_point(), program.crew_model
    assignments, strays = to_assignments(crew_model, plan["schedule"])
    crew_model.enter(assignments, x)
    strays += _enter_built(program, plan.get("built", []), x)

    seen = set()
    for column, value, (owner, kind, t, unit) in _entries(program, plan):
        if column is None:
            if value:
                outside = t is not None and not 1 <= t <= program.periods
                rule = (
                    "the period is outside the horizon" if outside else f"there is no such {kind}"
                )
                strays.append(Violation(owner, rule, t, abs(value), unit))
        elif column in seen:
            strays.append(Violation(owner, f"the {kind} is listed twice", t, abs(value), unit))
        else:
            seen.add(column)
            x[column] = value
    program.semicontinuous.settle(x, VOLUME_TOLERANCE)
    return x, assignments, strays


def to_assignments(
    crew_model: CrewModel, rows: Iterable[Any]
) -> tuple[list[Assignment], list[Violation]]:
    """The rows of a batch make one booking, and must agree."""
    jobs = {
        (crew_model.sites[job.site], well): index
        for index, job in enumerate(crew_model.jobs)
        for well in job.wells
    }
    listed: dict[Assignment, Counter[str]] = defaultdict(Counter)
    assignments, strays = [], []
    for row in rows:
        node, well, crew, start = row["node"], row["well"], row["crew"], int(row["start"])
        if (node, well) not in jobs:
            strays.append(Violation(node, f"there is no well '{well}' here", start, 1, "starts"))
        elif crew not in crew_model.crews:
            strays.append(Violation(node, f"there is no crew '{crew}'", start, 1, "starts"))
        else:
            listed[Assignment(jobs[node, well], crew_model.crews.index(crew), start)][well] += 1
    for assignment, wells in listed.items():
        job = crew_model.jobs[assignment.job]
        assignments += [assignment] * max(wells.values())
        if absent := [well for well in job.wells if well not in wells]:
            rule = f"{job} has one start and one crew, which {', '.join(absent)} must share"
            strays.append(
                Violation(crew_model.sites[job.site], rule, assignment.start, len(absent), "wells")
            )
    return assignments, strays


def _enter_built(program: Program, rows: Sequence[Any], x: Vector) -> Iterator[Violation]:
    for row in rows:
        node, name, menu = row["node"], row["size"], program.capacity_options.get(row["node"])
        names = [size.name for size in menu.sizes] if menu else []
        if menu is None or name not in names:
            yield Violation(node, f"there is no size '{name}' to build", None, 1, "")
        elif menu.read(x):
            yield Violation(node, "one size at most is built", None, 1, "")
        else:
            period = menu.nearest(int(row.get("ordered", 1)))
            x[menu.steps] = menu.values(Order(names.index(name), period))
    yield from mistimed(program, rows)


def mistimed(program: Program, rows: Iterable[Any]) -> Iterator[Violation]:
    """The rows of `built` that are ordered in a period in which the field allows no order."""
    for row in rows:
        menu = program.capacity_options.get(row["node"])
        if menu and "ordered" in row and (period := int(row["ordered"])) not in menu.periods:
            rule = f"it can be ordered only in period{'s' * menu.timed} {spans(menu.periods)}"
            yield Violation(
                row["node"], rule, period, abs(period - menu.nearest(period)), "periods"
            )


def _entries(
    program: Program, plan: Mapping[str, Any]
) -> Iterator[tuple[int | None, float, tuple[str, str, int | None, str]]]:
    """Each row's column, if it has one, its value, and what to call it."""

    def column(table: Mapping[Any, Any], key: Hashable, t: int) -> int | None:
        return int(table[key][t - 1]) if key in table and 1 <= t <= program.periods else None

    arcs = dict(zip(program.arcs, program.flows, strict=True))
    ports = {end for arc in program.arcs for end in arc[:2]}
    for row in plan["flows"]:
        tail, head = (
            bare if (bare := f"{row[end]}.{port}") in ports else row[end]
            for end, port in DEFAULT_PORTS.items()
        )
        arc, t = ArcKey(tail, head, row.get("mode")), int(row["period"])
        yield column(arcs, arc, t), row["volume"], (str(arc), "arc", t, "m3")
    fleets = dict(zip(program.fleets, program.counts, strict=True))
    for row in plan["equipment"]:
        node, t = row["node"], int(row["period"])
        yield column(fleets, node, t), row["count"], (node, "fleet", t, "")
    # A plugin names its variables in code, so they may not be in the plain spelling.
    own = {
        (node, plain_name(name), t): at for (node, name, t), at in program.plugin_columns.items()
    }
    for row in plan.get("variables", []):
        node, name, when = row["node"], row["name"], row.get("period")
        called = (node, f"variable '{name}'", when, "")
        yield own.get((node, plain_name(name), when)), row["value"], called
