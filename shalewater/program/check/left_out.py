"""Why a plan leaves a job out, as far as the schedule alone can tell."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from shalewater.errors import counted
from shalewater.program.data.crews import Booking, Roster
from shalewater.program.data.program import Program

DOES_NOT_FIT = "does not fit"
DOES_NOT_PAY = "does not pay"
LACKS_WATER = "lacks water"
LACKS_AN_OUTLET = "lacks an outlet"
NOT_SETTLED = "not settled"


class Absence(NamedTuple):
    reason: str
    detail: str


def absences(program: Program, bookings: Sequence[Booking]) -> dict[int, Absence]:
    """By job. One that has room and earns is not settled until its water has been priced."""
    done = {booking.job for booking in bookings}
    left = (job for job in range(len(program.roster.jobs)) if job not in done)
    return {job: _absence(program, job, bookings, done) for job in left}


def _absence(program: Program, index: int, bookings: Sequence[Booking], done: set[int]) -> Absence:
    roster, job = program.roster, program.roster.jobs[index]
    if not roster.crews:
        return Absence(DOES_NOT_FIT, "there are no crews")
    if not job.start:
        cause = "its window, the horizon and the availability of its pad and crews leave no start"
        return Absence(DOES_NOT_FIT, cause)
    best = max(
        program.objective[list({job.start[t], column})].sum()
        for columns in job.by_pool
        for t, column in columns.items()
    )
    if best < 0:
        return Absence(
            DOES_NOT_PAY, f"it loses {-best:,.0f} USD or more before any water is bought"
        )
    if job.after is not None and job.after not in done:
        return Absence(DOES_NOT_FIT, f"it must follow {roster.jobs[job.after]}, which is left out")
    if not any(openings(roster, index, bookings)):
        time = counted(job.duration, "period")
        return Absence(DOES_NOT_FIT, f"beside the other jobs, no crew is free for its {time}")
    return Absence(NOT_SETTLED, "it has room and earns, and its water was not priced")


def openings(roster: Roster, index: int, bookings: Sequence[Booking]) -> Iterator[Booking]:
    """Each crew and start at which a job clashes with no other, nor with a move."""
    job = roster.jobs[index]
    for crew, pool in enumerate(roster.pool_of):
        taken: set[int] = set()
        for other, start in ((roster.jobs[j], t) for j, its, t in bookings if its == crew):
            apart = roster.pool(crew).move_time * (other.site != job.site)
            first, after = start - apart - job.duration + 1, start + other.duration + apart
            taken.update(range(max(first, 1), min(after, len(roster.discount) + 1)))
        yield from (Booking(index, crew, t) for t in job.by_pool[pool] if t not in taken)
