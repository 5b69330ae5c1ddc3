"""Group a schedule's wells into jobs, compare two schedules, and sum up what each crew does."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import TypeVar

from shalewater.results.types import CrewRow, JobChange, JobSlot, LeftOutRow, PlanData, ScheduleRow

_Well = TypeVar("_Well", ScheduleRow, LeftOutRow)


class JobRow(ScheduleRow):
    """A batch, or a well that is in no batch. The inherited keys are those of its first well."""

    wells: list[str]


def group_by_job(rows: Iterable[_Well]) -> list[list[_Well]]:
    """Return the rows of each batch as one group, and each other row as a group of its own."""
    groups = defaultdict(list)
    for row in rows:
        groups[row["node"], bool(row.get("batch")), row.get("batch") or row["well"]].append(row)
    return list(groups.values())


def jobs_of(schedule: Iterable[ScheduleRow]) -> list[JobRow]:
    """Return a schedule's jobs. A job that states no `end` lasts one period."""
    return [
        {"end": rows[0]["start"], **rows[0], "wells": [row["well"] for row in rows]}
        for rows in group_by_job(schedule)
    ]


def changed_jobs(old: Sequence[ScheduleRow], new: Sequence[ScheduleRow]) -> list[JobChange]:
    """Return the jobs that differ between two schedules."""
    before, after = (
        {(row["node"], row["well"]): JobSlot(start=row["start"], crew=row["crew"]) for row in rows}
        for rows in (old, new)
    )
    jobs: dict[Hashable, JobChange] = {}
    for node, well in after | before:
        was, now = before.get((node, well), {}), after.get((node, well), {})
        if was != now:
            # Only the wells of one job share a crew and a start.
            key = node, tuple(was.values()), tuple(now.values())
            job = jobs.setdefault(key, JobChange(node=node, wells=[], old=was, new=now))
            job["wells"].append(well)
    return list(jobs.values())


def arrivals(jobs: Iterable[JobRow]) -> list[tuple[JobRow | None, JobRow]]:
    """Return each arrival at a pad as the crew's previous job, if any, and its first job there."""
    last: dict[str, JobRow] = {}
    found = []
    for job in sorted(jobs, key=lambda job: job["start"]):
        before = last.get(job["crew"])
        if before is None or before["node"] != job["node"]:
            found.append((before, job))
        last[job["crew"]] = job
    return found


def crew_rows(plan: PlanData) -> list[CrewRow]:
    """Return the plan's `crews`. A plan that lacks them is for a field whose moves take no time."""
    if "crews" in plan:
        return list(plan["crews"])
    jobs = jobs_of(plan["schedule"])
    declared = plan["setting"].get("crews", []) if "setting" in plan else []
    crews = dict.fromkeys([*declared, *(job["crew"] for job in jobs)])
    return [_crew_row(crew, [job for job in jobs if job["crew"] == crew]) for crew in crews]


def _crew_row(crew: str, jobs: list[JobRow]) -> CrewRow:
    busy = sum(job["end"] - job["start"] + 1 for job in jobs)
    span = max(job["end"] for job in jobs) - min(job["start"] for job in jobs) + 1 if jobs else 0
    visits = len(arrivals(jobs))
    return CrewRow(
        crew=crew, jobs=len(jobs), arrivals=visits, fracturing=busy, moving=0, idle=span - busy
    )
