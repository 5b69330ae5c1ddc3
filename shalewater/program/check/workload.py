"""Prove by counting that the crews lack time for the required jobs (energetic reasoning)."""

import math
from collections.abc import Sequence
from itertools import accumulate

from shalewater.errors import counted, listed
from shalewater.measures.calendar import Calendar, periods_text
from shalewater.program.data.crews import CrewModel, Job


def too_few_crews(crew_model: CrewModel, calendar: Calendar) -> list[str]:
    """Return a proof that no schedule exists, if counting gives one."""
    jobs = [job for job in crew_model.jobs if job.required and job.start]
    crews = len(crew_model.crews)
    if jobs and not crews:
        wells = list_jobs(crew_model, jobs)
        return [f"{wells} must be fractured, but there are no crews; add one under `crews`"]
    if stuck := [job for job in crew_model.jobs if job.required and not job.start]:
        return [
            f"{list_jobs(crew_model, stuck)} must be fractured, but no start in the window has "
            "both the pad and a crew available for the whole job"
        ]
    # By period, the crew-periods up to its end.
    periods = range(1, len(crew_model.discount) + 1)
    on_hand = (sum(t not in crew_model.group(crew).away for crew in range(crews)) for t in periods)
    supplied = [0, *accumulate(on_hand)]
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
                if (short := work - supplied[last] + supplied[first - 1]) > worst[0]:
                    worst = (short, first, last, inside.copy())
    short, first, last, inside = worst
    if not short:
        return []
    supply = supplied[last] - supplied[first - 1]
    more, step = math.ceil(short / crews), calendar.step
    when = periods_text(range(first, last + 1), calendar)
    closed = ", since each well's flowback and gas must also end inside it unless there is `beyond`"
    return [
        f"too few crew-{step}s: {list_jobs(crew_model, inside)} need {supply + short} in {when}, "
        f"and the crews have {supply}, which is {short} short",
        f"add a crew, or give those wells {counted(more, f'more {step}')}: their windows or "
        f"the horizon are too short{'' if crew_model.open_horizon else closed}",
    ]


def list_jobs(crew_model: CrewModel, jobs: Sequence[Job], most: int = 6) -> str:
    """Return the jobs' names as text. A batch has its pad's too, since pads may share its name."""
    sites = crew_model.sites
    names = [f"{job} of {sites[job.site]}" if job.members else job.name for job in jobs]
    return listed(names, most)
