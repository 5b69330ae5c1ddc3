"""The futures of one field, and the decisions that they must share."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from shalewater.errors import spans
from shalewater.plan.decisions import to_point, to_rows
from shalewater.program.data.arrays import Label, Vector
from shalewater.program.data.capacity_options import columns_of
from shalewater.program.data.mean_cvar import MeanCvar
from shalewater.program.data.program import Program

Rows = dict[str, Any]


@dataclass(frozen=True)
class TwoStageProblem:
    futures: list[Program]
    """The first is the file as it stands. It must have a plan too, though its odds are 0."""
    preference: MeanCvar
    start: Rows
    """The plan for the forecast."""


def differences(base: Program, future: Program) -> Iterator[str]:
    """What keeps one set of decisions from meaning the same in both."""
    for kind, names in (("well", _wells), ("crew", _crews), ("choice", _choices)):
        ours, theirs = names(base), names(future)
        yield from (f"it lacks the {kind} {name}" for name in ours if name not in theirs)
        yield from (f"only it has the {kind} {name}" for name in theirs if name not in ours)
    if base.periods != future.periods:
        yield f"it has {future.periods} periods, and not {base.periods}"
        return
    for node in (node for node in base.capacity_options if node in future.capacity_options):
        own, other = base.capacity_options[node], future.capacity_options[node]
        if own.periods != other.periods:
            yield (
                f"it can order {node} in period{'s' if other.timed else ''} {spans(other.periods)}"
                f", and the file in {spans(own.periods)} (see capital.timing)"
            )
        if own.unit != other.unit:
            yield f"its sizes for {node} are in {other.unit}, and not in {own.unit}"


def _wells(program: Program) -> dict[str, None]:
    crew_model = program.crew_model
    return {
        f"{well} on {crew_model.sites[job.site]}" + f", in {job}" * bool(job.members): None
        for job in crew_model.jobs
        for well in job.wells
    }


def _crews(program: Program) -> dict[str, None]:
    return dict.fromkeys(program.crew_model.crews)


def _choices(program: Program) -> dict[str, None]:
    sizes = (
        f"of {size.name} for {node}"
        for node, m in program.capacity_options.items()
        for size in m.sizes
    )
    own = (
        f"of {label.name} at {label.node}" + (f", in {label.unit}" if label.unit else "")
        for label in own_decisions(program)
    )
    return dict.fromkeys([*sizes, *own])


def own_decisions(program: Program) -> dict[Label, int]:
    """Return the columns of the one-time decisions that are not orders from a menu of sizes."""
    steps = set(columns_of(program.capacity_options.values()).tolist())
    return {program.columns[c]: c for c in program.one_time_decisions.tolist() if c not in steps}


def job_numbers(base: Program, future: Program) -> list[int]:
    """Where each job of `base` is among the future's, which may list them in another order."""
    ours, theirs = (
        [(each.crew_model.sites[job.site], job.name) for job in each.crew_model.jobs]
        for each in (base, future)
    )
    return [theirs.index(key) for key in ours]


def shared_rows(program: Program, x: Vector) -> Rows:
    """The decisions in `x` that every future shares, as a plan with no water."""
    rows, once = to_rows(program, x), {program.columns[c][:3] for c in program.one_time_decisions}
    own = [row for row in rows["variables"] if (row["node"], row["name"], row["period"]) in once]
    return {**rows, "flows": [], "equipment": [], "variables": own}


def point_in(program: Program, rows: Rows) -> Vector:
    return to_point(program, rows)[0]
