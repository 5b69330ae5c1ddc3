"""What one plan's lead over another comes from: the money by its source, and the jobs."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any, NamedTuple

from shalewater.errors import counted, listed
from shalewater.measures.display import figure, money
from shalewater.report.core import plot
from shalewater.report.core.page import Chart, Column, Table, joined
from shalewater.results.results import Results
from shalewater.results.types import ScheduleRow

_SIGNS = {"revenue": 1, "cost": -1, "eco_cost": -1, "social": 1}
_LABELS = {"eco_cost": "eco-cost of {}", "social": "social profit: {}"}
_WEIGHTS, _UNBOOKED = "the file's weights", "not in the ledger"
_NAMED_WELLS = 2
"""Enough to tell a job by; the spreadsheet names them all."""
_NAMED_SOURCES = 3
"""How many gains, and how many losses, a sentence names."""
_WORTH_NAMING = 0.01
"""A sentence names no source under this share of the largest."""


class Case(NamedTuple):
    name: str
    results: Results


def sources(results: Results) -> dict[str, float]:
    """What each source adds to the value, in USD; together they are the value."""
    sales: dict[str, Counter[str]] = defaultdict(Counter)
    for row in results.data["terms"]:
        if row["kind"] == "revenue" and row["term"] in results.prices and row["amount"]:
            sales[row["node"]][row["term"]] += row["amount"]
    net = {name: f"{name}, net of royalty and its cost" for name in results.prices}
    net["gas"] = "gas, net of royalty"  # the ledger has its cost with the wells'
    costs = {f"{name} production": name for name in results.prices if name != "gas"}
    found: dict[str, float] = defaultdict(float)
    for row in results.data["terms"]:
        kind, term, sold = row["kind"], row["term"], sales[row["node"]]
        usd = _SIGNS.get(kind, 0) * row["amount"]
        if kind == "revenue" and term in results.prices:
            found[net[term]] += usd
        elif kind == "cost" and term in costs:
            found[net[costs[term]]] += usd
        elif kind == "cost" and term == "royalty" and sold.total():
            for name, revenue in sold.items():  # a pad pays one share on all that it sells
                found[net[name]] += usd * revenue / sold.total()
        else:
            found[_LABELS.get(kind, "{}").format(term)] += usd
    objective = results.objective
    rest = {
        _UNBOOKED: objective["sustainability_profit"] - sum(found.values()),
        _WEIGHTS: objective["value"] - objective["sustainability_profit"],
    }
    return found | {name: usd for name, usd in rest.items() if abs(usd) >= 0.5}


def _whole_dollars(results: Results) -> dict[str, int]:
    """`sources`, rounded so that they still add up to the value as it is printed."""
    exact = sources(results)
    whole = {name: math.floor(usd) for name, usd in exact.items()}
    short = round(results.objective["value"]) - sum(whole.values())
    for name in sorted(exact, key=lambda name: whole[name] - exact[name])[: max(short, 0)]:
        whole[name] += 1
    return whole


def leads(best: Results, other: Results) -> dict[str, int]:
    """What each source adds to `best` more than to `other`, the largest gain first."""
    ours, theirs = _whole_dollars(best), _whole_dollars(other)
    gains = {name: ours.get(name, 0) - theirs.get(name, 0) for name in {**ours, **theirs}}
    return dict(sorted(gains.items(), key=lambda gain: -gain[1]))


def by_source(best: Case, others: Sequence[Case]) -> Table:
    gains = [leads(best.results, other.results) for other in others]
    columns = [Column(f"over {other.name}") for other in others]
    if len(others) == 1:
        columns = [*(Column(c.name, label=c.name) for c in (*others, best)), Column("difference")]
        gains = [_whole_dollars(others[0].results), _whole_dollars(best.results), *gains]
    names = dict.fromkeys(name for each in gains[::-1] for name in each)
    rows = [(name, *(each.get(name, 0) for each in gains)) for name in names]
    rows = [row for row in rows if any(row[1:])]
    rows.append(("In all", *(sum(each.values()) for each in gains)))
    title = f"Where the lead of {best.name} comes from, in USD"
    note = f"Costs are negative, so a positive difference is in favour of {best.name}."
    return Table("difference", title, [Column("item"), *columns], rows, note)


def chart(best: Case, other: Case) -> Chart | None:
    gains = {name: usd for name, usd in leads(best.results, other.results).items() if usd}
    if not gains:
        return None
    trace = {
        "type": "bar",
        "orientation": "h",
        "x": list(gains.values()),
        "y": list(range(len(gains))),
        "text": [f"{usd:+,}" for usd in gains.values()],
        "textposition": "outside",
        "hoverinfo": "skip",
        "marker": {"color": [plot.BLUE if usd > 0 else plot.ORANGE for usd in gains.values()]},
    }
    low, high = min(0, *gains.values()), max(0, *gains.values())
    room = 0.15 * (high - low)  # for the figures beside the bars
    layout = {
        "height": 70 + 26 * len(gains),
        "margin": {"t": 5},
        "xaxis": plot.titled("USD", range=[low - room, high + room]),
        "yaxis": plot.name_axis(list(gains)),
    }
    title = f"What {best.name} gains and loses against {other.name}"
    return Chart("difference", title, {"data": [trace], "layout": layout})


def changed_jobs(old: Sequence[ScheduleRow], new: Sequence[ScheduleRow]) -> list[dict[str, Any]]:
    """The jobs of two schedules that differ: `node`, `wells`, and their rows `old` and `new`."""
    before, after = ({(row["node"], row["well"]): row for row in rows} for rows in (old, new))
    jobs: dict[tuple[Any, ...], dict[str, Any]] = {}
    for node, well in {**after, **before}:
        was, now = before.get((node, well), {}), after.get((node, well), {})
        places = [(row.get("start"), row.get("crew")) for row in (was, now)]
        if places[0] != places[1]:  # only wells of one job share a crew and a start
            job = {"node": node, "wells": [], "old": was, "new": now}
            jobs.setdefault((node, *places), job)["wells"].append(well)
    return list(jobs.values())


def _shift(job: dict[str, Any]) -> int:
    """The periods by which it starts later; 0 if only one schedule has it."""
    return int(job["new"]["start"] - job["old"]["start"]) if job["old"] and job["new"] else 0


def _change(job: dict[str, Any], step: str) -> str:
    if not (job["old"] and job["new"]):
        return "added" if job["new"] else "dropped"
    if shift := _shift(job):
        return f"{counted(abs(shift), step)} {'later' if shift > 0 else 'earlier'}"
    return "another crew"


def same_periods(one: Results, other: Results) -> bool:
    """Whether a period's number means the same in both."""
    return one.calendar == other.calendar


def _changes(best: Case, other: Case) -> list[dict[str, Any]]:
    jobs = changed_jobs(other.results.schedule, best.results.schedule)
    if same_periods(best.results, other.results):
        return jobs
    return [job for job in jobs if not (job["old"] and job["new"])]


def _crew(job: dict[str, Any]) -> str:
    return " to ".join(dict.fromkeys(job[side]["crew"] for side in ("old", "new") if job[side]))


def by_job(best: Case, other: Case) -> Table:
    rows = [
        (
            *(job["node"], listed(job["wells"], _NAMED_WELLS), _change(job, best.results.step)),
            *(job["old"].get("start"), job["new"].get("start"), _crew(job)),
        )
        for job in _changes(best, other)
    ]
    columns = [
        *map(Column, ("pad", "wells", "change")),
        Column("from", other.results.step),
        Column("to", best.results.step),
        Column("crew"),
    ]
    return Table("changes", f"The jobs that change from {other.name} to {best.name}", columns, rows)


def in_words(best: Case, other: Case) -> list[str]:
    told = [_money_in_words(best, other), _jobs_in_words(best, other)]
    return [sentence for sentence in told if sentence]


def _money_in_words(best: Case, other: Case) -> str:
    gains = leads(best.results, other.results)
    least = max(_WORTH_NAMING * max(map(abs, gains.values()), default=0), 2)
    clauses = []
    for verb, sign in (("gains", 1), ("loses", -1)):
        ranked = [name for name in list(gains)[::sign] if sign * gains[name] >= least]
        if parts := [f"{money(abs(gains[n]))} on {_brief(n)}" for n in ranked[:_NAMED_SOURCES]]:
            clauses.append(f"{verb} {joined(parts)}")
    lead = f"The largest parts of the difference: {best.name}"
    return f"{lead} {', and '.join(clauses)}." if clauses else ""


def size_of(jobs: Sequence[dict[str, Any]]) -> str:
    """Return the number of jobs as in `3 wells` or `2 jobs (7 wells)`."""
    wells = sum(len(job["wells"]) for job in jobs)
    if wells == len(jobs):
        return counted(wells, "well")
    return f"{counted(len(jobs), 'job')} ({counted(wells, 'well')})"


def _brief(source: str) -> str:
    return source.partition(", net of")[0]


def _jobs_in_words(best: Case, other: Case) -> str:
    if not (best.results.schedule or other.results.schedule):
        return ""
    jobs, step = _changes(best, other), best.results.step
    shifted = []
    for word, sign in (("earlier", -1), ("later", 1)):
        if moved := [job for job in jobs if sign * _shift(job) > 0]:
            shifts = {abs(_shift(job)) for job in moved}
            mean = figure(fmean(abs(_shift(job)) for job in moved), 1)
            by = counted(min(shifts), step) if len(shifts) == 1 else f"{mean} {step}s on average"
            shifted.append(f"{size_of(moved)} {word} by {by}")
    clauses = [f"starts {joined(shifted)}"] * bool(shifted)
    added, dropped = ([job for job in jobs if not job[side]] for side in ("old", "new"))
    clauses += [f"{verb} {size_of(n)}" for verb, n in (("adds", added), ("drops", dropped)) if n]
    told = []
    if not (added or dropped):
        same = f"Both fracture the same {counted(len(best.results.schedule), 'well')}"
        alike = not clauses and same_periods(best.results, other.results)
        told.append(same + f", and start them in the same {step}s" * alike + ".")
    if clauses:
        told.append(f"Against {other.name}, {best.name} {'; it '.join(clauses)}.")
    if any(map(_shift, jobs)) and best.results.discount_rate and other.results.discount_rate:
        told.append("Discounting makes an earlier job's revenue, and its cost, count for more.")
    if not same_periods(best.results, other.results):
        told.append("Their horizons differ in step or start, so the starts are not compared.")
    return " ".join(told)


def tidy(best: Case, others: Sequence[Case]) -> list[Table]:
    """The same for spreadsheets, whose headers do not depend on the cases' names."""
    gains = [
        (best.name, other.name, name, usd)
        for other in others
        for name, usd in leads(best.results, other.results).items()
    ]
    jobs = [
        (
            *(best.name, other.name, job["node"], listed(job["wells"])),
            _change(job, best.results.step),
            *(job[side].get(key) for key in ("start", "crew") for side in ("old", "new")),
        )
        for other in others
        for job in _changes(best, other)
    ]
    cases = [Column("case"), Column("against")]
    names = ("pad", "wells", "change", "start against", "start", "crew against", "crew")
    return [
        Table(
            "comparison_difference",
            "Difference",
            [*cases, Column("item"), Column("gain", "USD")],
            gains,
        ),
        Table("comparison_jobs", "Jobs that change", [*cases, *map(Column, names)], jobs),
    ]


def ranked(plans: Mapping[str, Results]) -> list[Case]:
    """The highest value first."""
    return sorted(map(Case._make, plans.items()), key=lambda c: -c.results.objective["value"])
