"""The wells of a plan: when they are fractured and by whom, what they yield, and which are not."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

from shalewater.errors import counted, listed
from shalewater.measures.display import conversion, pretty
from shalewater.report.core.page import Column, Table, joined
from shalewater.results.jobs import group_by_job
from shalewater.results.results import Results
from shalewater.results.types import LeftOutRow

_OPEN_ROWS = 25
"""A longer table of jobs is folded."""
_JOBS_FOR_A_REASON = 6
"""Where more are left out for one reason, the brief table only names the rest."""
_CREW_TIMES = ("fracturing", "moving", "idle")


def schedule(results: Results) -> Table:
    """A row for each well."""
    columns = [
        *map(Column, ("node", "well", "crew")),
        *(Column(name, results.step) for name in ("start", "end")),
    ]
    rows = [[row[column.name] for column in columns] for row in results.schedule]
    if results.calendar.start:
        columns.append(Column("start_date", label="First day"))
        rows = [[*row, results.calendar.first_day(row[3])] for row in rows]
    if results.batched:
        columns.append(Column("batch"))
        rows = [[*row, well.get("batch")] for row, well in zip(rows, results.schedule, strict=True)]
    return Table("schedule", "The wells", columns, rows, folded=len(rows) > 8)


def jobs(results: Results) -> Table | None:
    """A row for each job."""
    if not results.batched:
        return schedule(results) if results.schedule else None
    columns = [
        *map(Column, ("pad", "batch", "wells", "crew")),
        *(Column(name, results.step) for name in ("start", "end")),
        Column("first day"),
    ]
    rows = [
        (
            *(job["node"], job.get("batch"), listed(job["wells"]), job["crew"]),
            *(job["start"], job["end"], results.calendar.first_day(job["start"])),
        )
        for job in results.jobs
    ]
    table = Table("schedule", "The jobs", columns, rows, folded=len(rows) > _OPEN_ROWS)
    return table if results.calendar.start else table.only(*range(len(columns) - 1))


def crews(results: Results) -> Table:
    columns = [
        *map(Column, ("crew", "jobs", "wells", "arrivals", "moves")),
        *(Column(name, f"{results.step}s") for name in _CREW_TIMES),
    ]
    rows = [
        (
            row["crew"],
            row["jobs"],
            sum(well["crew"] == row["crew"] for well in results.schedule),
            row["arrivals"],
            max(row["arrivals"] - 1, 0),
            *(row[name] for name in _CREW_TIMES),
        )
        for row in results.crews
    ]
    note = "A move is an arrival from another pad. Time counts from a crew's first job to its last."
    return Table("crews", "The crews", columns, rows, note)


def products(results: Results) -> Table:
    columns = [
        *map(Column, ("product", "unit", "inside the horizon")),
        Column("after the horizon", label="After it"),
        Column("revenue", "USD"),
        Column("revenue after the horizon", "USD", label="Of it, after"),
    ]
    revenue, later = results.terms("revenue"), results.terms("revenue", "beyond")
    rows = [
        (
            *(name, unit, results.total(name) * factor, results.total_beyond(name) * factor),
            *(revenue.get(name, 0.0), later.get(name, 0.0)),
        )
        for name in results.prices
        for factor, unit in [conversion("m3", results.units, name)]
    ]
    note = "Revenue is before royalty and the cost of production."
    note += " It is a present value; volumes are not discounted." * bool(results.discount_rate)
    table = Table("products", "What the wells yield", columns, rows, note)
    return table if results.open else table.only(0, 1, 2, 4)


def products_shown(results: Results) -> Table | None:
    table = products(results)
    rows = [(name, pretty(unit), *rest) for name, unit, *rest in table.rows]
    return replace(table, rows=rows) if rows else None


def left_out(results: Results) -> Table:
    """A row for each well."""
    names = ("node", "well", "batch", "reason", "detail")
    rows = [[row.get(name) for name in names] for row in results.left_out]
    return Table("left_out", "Wells left out", list(map(Column, names)), rows)


def _by_reason(results: Results) -> dict[str, list[LeftOutRow]]:
    """The wells that are left out, the commonest reason first."""
    groups = defaultdict(list)
    for row in results.left_out:
        groups[row["reason"]].append(row)
    return dict(sorted(groups.items(), key=lambda group: -len(group[1])))


def _left_out_jobs(wells: list[LeftOutRow]) -> list[tuple[str, list[str], str | None]]:
    """Return the pad, the wells and the detail of each job."""
    return [
        (rows[0]["node"], [row["well"] for row in rows], rows[0].get("detail"))
        for rows in group_by_job(wells)
    ]


def left_out_jobs(results: Results) -> Table | None:
    rows = [
        (reason, node, listed(names), detail)
        for reason, wells in _by_reason(results).items()
        for node, names, detail in _left_out_jobs(wells)
    ]
    columns = list(map(Column, ("reason", "pad", "wells", "detail")))
    table = Table("left_out", "Wells left out, and why", columns, rows)
    return table if rows else None


def left_out_lines(results: Results) -> dict[str, list[str]]:
    """Under each reason, lines that name every well; only the first few give the figures."""
    told = {}
    for reason, wells in _by_reason(results).items():
        found = _left_out_jobs(wells)
        lines = [
            f"{listed(names)} on {node}" + (f": {detail}" if detail else "")
            for node, names, detail in found[:_JOBS_FOR_A_REASON]
        ]
        rest: dict[str, list[str]] = defaultdict(list)
        for node, names, _ in found[_JOBS_FOR_A_REASON:]:
            rest[node] += names
        if rest:
            lines.append("also " + "; ".join(f"{listed(rest[pad])} on {pad}" for pad in rest))
        told[f"{reason.capitalize()} ({counted(len(wells), 'well')})"] = lines
    return told


def left_out_in_words(results: Results) -> str | None:
    if not (groups := _by_reason(results)):
        return None
    count, whole = len(results.left_out), len(results.left_out) + len(results.schedule)
    reasons = joined([f"{reason} ({len(wells):,})" for reason, wells in groups.items()])
    verb = "is" if count == 1 else "are"
    return f"{count:,} of {counted(whole, 'well')} {verb} left out: {reasons}."
