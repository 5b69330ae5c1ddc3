"""Tables of a plan's alternatives: what each costs, and which jobs it moves."""

import math
from typing import Any

from shalewater.errors import counted, listed
from shalewater.folders.manifest import ALTERNATIVES
from shalewater.report.core.page import Column, Table, named
from shalewater.report.pages.difference import crews_of, describe
from shalewater.results.results import Results
from shalewater.results.types import AlternativeRow, JobChange

_NAMED_JOBS = 3
"""The summary names this many of an alternative's jobs, and counts the rest."""
_OPEN_JOBS = 15
"""A longer table of jobs is folded."""
_NOTE = (
    "These are the best that the search came upon, and others may lie between them. Each holds, "
    "but its water may be less well planned than the best plan's, which would overstate its cost."
)
_MONEY = [Column("value", "USD"), Column("cost", "USD", label="Worth less by")]


def summary(results: Results) -> Table | None:
    """Return a row for each alternative, with the largest of its changes in words."""
    rows, batches = [], _batches(results)
    for number, each in enumerate(results.alternatives, 1):
        jobs = sorted(each["changes"], key=_distance, reverse=True)
        words = [_in_words(results, job, batches) for job in jobs[:_NAMED_JOBS]]
        if rest := len(jobs) - len(words):
            words.append(f"and {counted(rest, 'more job')}")
        rows.append((f"{ALTERNATIVES}/{number}", *_money(results, each), "; ".join(words)))
    columns = [Column("plan"), *_MONEY, Column("what changes")]
    return Table("alternatives", "The next best schedules", columns, rows, _NOTE) if rows else None


def jobs(results: Results) -> Table | None:
    """Return a row for each job that an alternative changes, for a page."""
    if not (table := tidy_table(results)):
        return None
    table = table.without(*(column.name for column in _MONEY))
    folded = len(table.rows) > _OPEN_JOBS
    return Table("alternative_jobs", "The jobs that change", table.columns, table.rows, "", folded)


def tidy_table(results: Results) -> Table | None:
    """Return a row for each job that an alternative changes, with that alternative's money."""
    rows: list[tuple[Any, ...]] = []
    batches, day = _batches(results), results.calendar.first_day
    for number, each in enumerate(results.alternatives, 1):
        for job in sorted(each["changes"], key=_first_period):
            what = job["node"], batches.get((job["node"], job["wells"][0])), listed(job["wells"])
            starts = [slot.get("start") for slot in (job["old"], job["new"])]
            days = [start and day(start) for start in starts]
            change = describe(job, results.step), *starts, *days, crews_of(job)
            rows.append((number, *_money(results, each), *what, *change))
    columns = [Column("alternative"), *_MONEY, *named("pad", "batch", "wells", "change")]
    columns += [*named("from", "to", unit=results.step), *named("from date", "to date", "crew")]
    table = Table("alternatives", "Alternatives", columns, rows)
    table = table.without("from date", "to date", unless=results.calendar.start)
    return table.without("batch", unless=any(batches.values())) if rows else None


def _money(results: Results, alternative: AlternativeRow) -> tuple[float, float]:
    """Return an alternative's value, and how much less that is than the plan's."""
    return alternative["value"], round(results.objective["value"] - alternative["value"], 2)


def _batches(results: Results) -> dict[tuple[str, str], str | None]:
    """Return the batch of each well, by its pad and its name."""
    fractured = {(row["node"], row["well"]): row.get("batch") for row in results.schedule}
    return fractured | {(row["node"], row["well"]): row.get("batch") for row in results.left_out}


def _first_period(job: JobChange) -> int:
    return min((slot["start"] for slot in (job["old"], job["new"]) if slot), default=0)


def _distance(job: JobChange) -> float:
    """Return the periods by which a job moves. To add or drop it is more than any move."""
    return abs(job["new"]["start"] - job["old"]["start"]) if job["old"] and job["new"] else math.inf


def _in_words(results: Results, job: JobChange, batches: dict[tuple[str, str], str | None]) -> str:
    """Return text such as `batch north on A 2 weeks later (2027-01-18)`."""
    batch = batches.get((job["node"], job["wells"][0]))
    name = f"{f'batch {batch}' if batch else listed(job['wells'])} on {job['node']}"
    if not (new := job["new"]):
        return f"{name} dropped"
    if new["start"] == job["old"].get("start"):
        return f"{name} by {new['crew']}"
    when = results.calendar.first_day(new["start"]) or f"{results.step} {new['start']}"
    return f"{name} {describe(job, results.step)} ({when})"
