"""Whether the crews have time for the required jobs, by counting alone."""

from __future__ import annotations

import math
from collections.abc import Sequence

from shalewater.program.roster import Job, Roster


def too_few_crews(roster: Roster, step: str) -> list[str]:
    """A proof that no schedule exists, if counting gives one. `step` is the period's name."""
    jobs = [job for job in roster.jobs if job.required and job.start]
    crews = len(roster.crews)
    if jobs and not crews:
        return [f"{named(jobs)} must be fractured, but there are no crews; add one under `crews`"]
    worst: tuple[int, int, int, list[Job]] = (0, 0, 0, [])
    by_end = sorted(
        (max(job.start) + job.duration - 1, min(job.start), i) for i, job in enumerate(jobs)
    )
    for first in {begin for _, begin, _ in by_end}:
        work, inside = 0, []
        for last, begin, index in by_end:
            if begin >= first:
                work += jobs[index].duration
                inside.append(jobs[index])
                if (short := work - crews * (last - first + 1)) > worst[0]:
                    worst = (short, first, last, inside.copy())
    short, first, last, inside = worst
    if not short:
        return []
    supply = crews * (last - first + 1)
    more = math.ceil(short / crews)
    return [
        f"too few crew-{step}s: {named(inside)} need {supply + short} in periods {first} to "
        f"{last}, and the crews have {supply}, which is {short} short",
        f"add a crew, or give those wells {more} more {step}{'s' * (more > 1)}: their windows or "
        "the horizon are too short, since each well's flowback and gas must also end inside it",
    ]


def named(jobs: Sequence[Job], most: int = 6) -> str:
    names = ", ".join(job.name for job in jobs[:most])
    return names + (f" and {len(jobs) - most} more" if len(jobs) > most else "")
