"""Tables of a plan's wells: their schedule, their crews, their yield, and those left out."""

from collections import Counter, defaultdict
from dataclasses import replace

from shalewater.errors import counted, listed
from shalewater.measures.display import conversion, unit_symbol
from shalewater.report.core.page import Column, Table, joined, named
from shalewater.results.jobs import group_by_job
from shalewater.results.results import Results
from shalewater.results.types import LeftOutRow

_OPEN_WELLS, _OPEN_JOBS = 8, 25
"""A longer table of wells, or of jobs, is folded."""
_JOBS_FOR_A_REASON = 6
"""If more jobs are left out for one reason, the terminal only names the rest."""


def schedule(results: Results) -> Table:
    """Return a row for each well that is fractured."""
    columns = [*named("node", "well", "crew"), *named("start", "end", unit=results.step)]
    day = results.calendar.first_day
    rows = [
        (*(row.get(column.name) for column in columns), day(row["start"]), row.get("batch"))
        for row in results.schedule
    ]
    columns += [Column("start_date", label="First day"), Column("batch")]
    table = Table("schedule", "The wells", columns, rows, folded=len(rows) > _OPEN_WELLS)
    table = table.without("start_date", unless=results.calendar.start)
    return table.without("batch", unless=results.batched)


def jobs(results: Results) -> Table | None:
    """Return a row for each job, which is a well if the plan has no batches."""
    if not results.batched:
        return schedule(results) if results.schedule else None
    when = [*named("start", "end", unit=results.step), Column("first day")]
    columns, rows = [*named("pad", "batch", "wells", "crew"), *when], []
    for job in results.jobs:
        what = job["node"], job.get("batch"), listed(job["wells"]), job["crew"]
        rows.append((*what, job["start"], job["end"], results.calendar.first_day(job["start"])))
    table = Table("schedule", "The jobs", columns, rows, folded=len(rows) > _OPEN_JOBS)
    return table.without("first day", unless=results.calendar.start)


def crews(results: Results) -> Table:
    """Return a row for each crew, with its work and how it spends its time."""
    rows, wells = [], Counter(well["crew"] for well in results.schedule)
    for row in results.crews:
        counts = row["jobs"], wells[row["crew"]], row["arrivals"], max(row["arrivals"] - 1, 0)
        rows.append((row["crew"], *counts, row["fracturing"], row["moving"], row["idle"]))
    columns = named("crew", "jobs", "wells", "arrivals", "moves")
    columns += named("fracturing", "moving", "idle", unit=f"{results.step}s")
    note = "A move is an arrival from another pad. Time counts from a crew's first job to its last."
    return Table("crews", "The crews", columns, rows, note)


def products(results: Results) -> Table:
    """Return a row for each product, with its volume and its revenue."""
    after = Column("after the horizon", label="After it")
    revenue_after = Column("revenue after the horizon", "USD", label="Of it, after")
    volumes = [*named("product", "unit", "inside the horizon"), after]
    rows, revenue, later = [], results.terms("revenue"), results.terms("revenue", "beyond")
    for name in results.prices:
        factor, unit = conversion("m3", results.units, name)
        amounts = results.total(name) * factor, results.total_beyond(name) * factor
        rows.append((name, unit, *amounts, revenue.get(name, 0.0), later.get(name, 0.0)))
    note = "Revenue is before royalty and the cost of production."
    if results.discount_rate:
        note += " It is a present value; volumes are not discounted."
    leases = (
        name for name, row in results.nodes.items() if "produced water" in row.get("gains", ())
    )
    sell = any((lease, name) in results.series for lease in leases for name in results.prices)
    if sell and results.counts_beyond:
        note += " After the horizon, a producing lease counts only for what it has deferred."
    columns = [*volumes, Column("revenue", "USD"), revenue_after]
    table = Table("products", "What the wells yield", columns, rows, note)
    return table.without(after.name, revenue_after.name, unless=results.counts_beyond)


def products_shown(results: Results) -> Table | None:
    """Return the table of products with its units as a page prints them."""
    table = products(results)
    rows = [(name, unit_symbol(unit), *rest) for name, unit, *rest in table.rows]
    return replace(table, rows=rows) if rows else None


def left_out(results: Results) -> Table:
    """Return a row for each well that is left out."""
    names = ("node", "well", "batch", "reason", "detail")
    rows = [[row.get(name) for name in names] for row in results.left_out]
    return Table("left_out", "Wells left out", named(*names), rows)


def _by_reason(results: Results) -> dict[str, list[LeftOutRow]]:
    """Group the wells that are left out by their reason, the commonest first."""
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
    """Return a row for each job that is left out."""
    rows = [
        (reason, node, listed(names), detail)
        for reason, wells in _by_reason(results).items()
        for node, names, detail in _left_out_jobs(wells)
    ]
    columns = named("reason", "pad", "wells", "detail")
    return Table("left_out", "Wells left out, and why", columns, rows) if rows else None


def left_out_lines(results: Results) -> dict[str, list[str]]:
    """Return lines that name every well left out, by reason. Only the first few give details."""
    by_heading = {}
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
        by_heading[f"{reason.capitalize()} ({counted(len(wells), 'well')})"] = lines
    return by_heading


def left_out_in_words(results: Results) -> str | None:
    """Say how many wells are left out, and why."""
    if not (groups := _by_reason(results)):
        return None
    count, whole = len(results.left_out), len(results.left_out) + len(results.schedule)
    reasons = joined([f"{reason} ({len(wells):,})" for reason, wells in groups.items()])
    verb = "is" if count == 1 else "are"
    return f"{count:,} of {counted(whole, 'well')} {verb} left out: {reasons}."
