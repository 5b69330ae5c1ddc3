"""Explain why a plan leaves a job out, as far as the schedule alone can tell."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from shalewater.errors import counted
from shalewater.program.data.crews import Assignment, CrewModel
from shalewater.program.data.program import Program

DOES_NOT_FIT = "does not fit"
DOES_NOT_PAY = "does not pay"
LACKS_WATER = "lacks water"
LACKS_AN_OUTLET = "lacks an outlet"
NOT_SETTLED = "not settled"


class LeftOutReason(NamedTuple):
    reason: str
    detail: str


def left_out_reasons(
    program: Program, assignments: Sequence[Assignment]
) -> dict[int, LeftOutReason]:
    """Return the reasons by job. A job that fits and earns is `NOT_SETTLED` at this stage."""
    done = {assignment.job for assignment in assignments}
    left = (job for job in range(len(program.crew_model.jobs)) if job not in done)
    return {job: _reason(program, job, assignments, done) for job in left}


def _reason(
    program: Program, index: int, assignments: Sequence[Assignment], done: set[int]
) -> LeftOutReason:
    crew_model, job = program.crew_model, program.crew_model.jobs[index]
    if not crew_model.crews:
        return LeftOutReason(DOES_NOT_FIT, "there are no crews")
    if not job.start:
        cause = "its window, the horizon and the availability of its pad and crews leave no start"
        return LeftOutReason(DOES_NOT_FIT, cause)
    best = max(
        program.objective[list({job.start[t], column})].sum()
        for columns in job.by_group
        for t, column in columns.items()
    )
    if best < 0:
        cause = f"it loses {-best:,.0f} USD or more before any water is bought"
        return LeftOutReason(DOES_NOT_PAY, cause)
    if job.after is not None and job.after not in done:
        cause = f"it must follow {crew_model.jobs[job.after]}, which is left out"
        return LeftOutReason(DOES_NOT_FIT, cause)
    if not any(free_starts(crew_model, index, assignments)):
        time = counted(job.duration, "period")
        return LeftOutReason(DOES_NOT_FIT, f"beside the other jobs, no crew is free for its {time}")
    return LeftOutReason(NOT_SETTLED, "it has room and earns, and its water was not priced")


def free_starts(
    crew_model: CrewModel, index: int, assignments: Sequence[Assignment]
) -> Iterator[Assignment]:
    """Yield each crew and start at which a job clashes with no other job and no move."""
    job = crew_model.jobs[index]
    for crew, group in enumerate(crew_model.group_of):
        taken: set[int] = set()
        for other, start in ((crew_model.jobs[j], t) for j, its, t in assignments if its == crew):
            apart = crew_model.group(crew).move_time * (other.site != job.site)
            first, after = start - apart - job.duration + 1, start + other.duration + apart
            taken.update(range(max(first, 1), min(after, len(crew_model.discount) + 1)))
        yield from (Assignment(index, crew, t) for t in job.by_group[group] if t not in taken)
