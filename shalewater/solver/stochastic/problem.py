"""The data of a two-stage stochastic program: the futures, and the decisions that they share."""

from collections.abc import Iterator
from dataclasses import dataclass

from shalewater.errors import spans
from shalewater.plan.decisions import to_point, to_rows
from shalewater.program.data.arrays import Label, Vector
from shalewater.program.data.capacity_options import columns_of
from shalewater.program.data.mean_cvar import MeanCvar
from shalewater.program.data.program import Program
from shalewater.results.types import Decisions


@dataclass(frozen=True)
class TwoStageProblem:
    futures: list[Program]
    """The first is the file as it stands. It must have a plan too, though its probability is 0."""
    preference: MeanCvar
    start: Decisions  # the plan for the forecast


def differences(base: Program, future: Program) -> Iterator[str]:
    """Yield each difference that keeps first-stage decisions from meaning the same in both."""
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
        f"{well} on {crew_model.sites[job.site]}" + (f", in {job}" if job.members else ""): None
        for job in crew_model.jobs
        for well in job.wells
    }


def _crews(program: Program) -> dict[str, None]:
    return dict.fromkeys(program.crew_model.crews)


def _choices(program: Program) -> dict[str, None]:
    options = program.capacity_options
    sizes = (f"of {size.name} for {node}" for node in options for size in options[node].sizes)
    own = (
        f"of {label.name} at {label.node}" + (f", in {label.unit}" if label.unit else "")
        for label in plugin_decisions(program)
    )
    return dict.fromkeys([*sizes, *own])


def plugin_decisions(program: Program) -> dict[Label, int]:
    """Return the columns of the one-time decisions other than orders of capacity options."""
    steps = set(columns_of(program.capacity_options.values()).tolist())
    return {program.columns[c]: c for c in program.one_time_decisions.tolist() if c not in steps}


def job_numbers(base: Program, future: Program) -> list[int]:
    """Return the index of each job of `base` in a future, which may list them in another order."""
    ours, theirs = (
        [(each.crew_model.sites[job.site], job.name) for job in each.crew_model.jobs]
        for each in (base, future)
    )
    return [theirs.index(key) for key in ours]


def first_stage_rows(program: Program, x: Vector) -> Decisions:
    """Return the first-stage decisions of `x`, as the rows of a plan that has no water."""
    rows, once = to_rows(program, x), {program.columns[c][:3] for c in program.one_time_decisions}
    own = [row for row in rows["variables"] if (row["node"], row["name"], row["period"]) in once]
    return {**rows, "flows": [], "equipment": [], "variables": own, "shut_in": []}


def point_in(program: Program, rows: Decisions) -> Vector:
    return to_point(program, rows)[0]
