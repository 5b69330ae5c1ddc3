"""A schedule's wells as jobs, and what each crew does."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from shalewater.errors import counted

Row = dict[str, Any]


def jobs_of(rows: Iterable[Row]) -> list[Row]:
    """A row for each batch, and for each well in none. `wells` lists its wells."""
    jobs: dict[tuple[str, bool, str], Row] = {}
    for row in rows:
        key = row["node"], bool(row.get("batch")), row.get("batch") or row["well"]
        jobs.setdefault(key, row | {"wells": []})["wells"].append(row["well"])
    return list(jobs.values())


def joined(parts: Sequence[str]) -> str:
    """As in `a, b and c`."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def size_of(jobs: Sequence[Row]) -> str:
    """As in `3 wells`, or `2 jobs (7 wells)`."""
    wells = sum(len(job["wells"]) for job in jobs)
    if wells == len(jobs):
        return counted(wells, "well")
    return f"{counted(len(jobs), 'job')} ({counted(wells, 'well')})"


def arrivals(jobs: Iterable[Row]) -> list[tuple[Row | None, Row]]:
    """Each arrival at a pad: the crew's job before it, if any, and its first job there."""
    last: dict[str, Row] = {}
    found = []
    for job in sorted(jobs, key=lambda job: job["start"]):
        before = last.get(job["crew"])
        if before is None or before["node"] != job["node"]:
            found.append((before, job))
        last[job["crew"]] = job
    return found


def crew_rows(plan: Mapping[str, Any]) -> list[Row]:
    """The plan's `crews`. A plan that lacks them comes from a field whose moves took no time."""
    if "crews" in plan:
        return list(plan["crews"])
    jobs = jobs_of({"end": row["start"]} | row for row in plan["schedule"])
    names = [*plan.get("setting", {}).get("crews", []), *(job["crew"] for job in jobs)]
    rows = []
    for crew in dict.fromkeys(names):
        own = [job for job in jobs if job["crew"] == crew]
        busy = sum(job["end"] - job["start"] + 1 for job in own)
        span = max(job["end"] for job in own) - min(job["start"] for job in own) + 1 if own else 0
        counts = {"jobs": len(own), "arrivals": len(arrivals(own))}
        rows.append({"crew": crew, **counts, "fracturing": busy, "moving": 0, "idle": span - busy})
    return rows
