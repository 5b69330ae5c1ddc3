"""Explain one plan's lead over another: the money by its source, and the jobs that change."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from shalewater.errors import counted, listed
from shalewater.measures.display import format_money, format_number
from shalewater.report.core import plot
from shalewater.report.core.page import Chart, Column, Table, joined, named
from shalewater.results.jobs import changed_jobs
from shalewater.results.results import HALF_DOLLAR, Results
from shalewater.results.types import JobChange

_SIGNS = {"revenue": 1, "cost": -1, "eco_cost": -1, "social": 1}
_LABELS = {"eco_cost": "eco-cost of {}", "social": "social profit: {}"}
_WEIGHTS, _UNBOOKED = "the file's weights", "not in the ledger"
_SHUT_IN = "shut-ins"
_NAMED_WELLS = 2
"""The page names this many wells of a job. The spreadsheet names them all."""
_NAMED_SOURCES = 3
"""A sentence names at most this many gains, and as many losses."""
_LEAST_NAMED = 0.01
"""A sentence names no source under this share of the largest."""


class Case(NamedTuple):
    """A plan under the name that the comparison gives it."""

    name: str
    results: Results

    @property
    def value(self) -> float:
        return self.results.objective["value"]


def ranked(plans: Mapping[str, Results]) -> list[Case]:
    """Return the cases, the highest value first."""
    return sorted(map(Case._make, plans.items()), key=lambda case: -case.value)


def _sources(results: Results) -> dict[str, float]:
    """Return what each source adds to the value, in USD. The amounts sum to the value.

    Shut-ins are a source of their own, so the others are as if the wells gave all that they could.
    """
    held = [row for node in results.shut_ins.nodes.values() for row in node["terms"]]
    ledger = [*results.data["terms"], *(row | {"amount": -row["amount"]} for row in held)]
    sales: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for row in ledger:
        if row["kind"] == "revenue" and row["term"] in results.prices and row["amount"]:
            sales[row["node"]][row["term"]] += row["amount"]
    net = {name: f"{name}, net of royalty and its cost" for name in results.prices}
    net["gas"] = "gas, net of royalty"  # The ledger books its cost with that of the wells.
    costs = {f"{name} production": name for name in results.prices if name != "gas"}
    found: dict[str, float] = defaultdict(float)
    for row in held:
        found[_SHUT_IN] += _SIGNS.get(row["kind"], 0) * row["amount"]
    for row in ledger:
        kind, term, sold = row["kind"], row["term"], sales[row["node"]]
        usd = _SIGNS.get(kind, 0) * row["amount"]
        if kind == "revenue" and term in results.prices:
            found[net[term]] += usd
        elif kind == "cost" and term in costs:
            found[net[costs[term]]] += usd
        elif kind == "cost" and term == "royalty" and (total := sum(sold.values())):
            for name, revenue in sold.items():  # A node pays one share on all that it sells.
                found[net[name]] += usd * revenue / total
        else:
            found[_LABELS.get(kind, "{}").format(term)] += usd
    objective = results.objective
    rest = {
        _UNBOOKED: objective["sustainability_profit"] - sum(found.values()),
        _WEIGHTS: objective["value"] - objective["sustainability_profit"],
    }
    return found | {name: usd for name, usd in rest.items() if abs(usd) >= HALF_DOLLAR}


def _whole_dollars(results: Results) -> dict[str, int]:
    """Return the sources in whole dollars that still sum to the value as it is printed."""
    amounts = _sources(results)
    whole = {name: math.floor(usd) for name, usd in amounts.items()}
    short = round(results.objective["value"]) - sum(whole.values())
    for name in sorted(amounts, key=lambda name: whole[name] - amounts[name])[: max(short, 0)]:
        whole[name] += 1
    return whole


def _gains(best: Case, other: Case) -> dict[str, int]:
    """Return how much more each source adds to `best` than to `other`, the largest gain first."""
    ours, theirs = _whole_dollars(best.results), _whole_dollars(other.results)
    gains = {name: ours.get(name, 0) - theirs.get(name, 0) for name in {**ours, **theirs}}
    return dict(sorted(gains.items(), key=lambda gain: -gain[1]))


def by_source(best: Case, others: Sequence[Case]) -> Table:
    """Return a table of the lead of `best` over each other case, by its source."""
    gains = [_gains(best, other) for other in others]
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
    if _SHUT_IN in names:
        note += f" Each product counts in full, and what is held back is under '{_SHUT_IN}'."
    return Table("difference", title, [Column("item"), *columns], rows, note)


def chart(best: Case, other: Case) -> Chart | None:
    """Return a chart of the lead of `best` over `other`, by its source."""
    gains = {name: usd for name, usd in _gains(best, other).items() if usd}
    if not gains:
        return None
    amounts = list(gains.values())
    shades = [plot.BLUE if usd > 0 else plot.ORANGE for usd in amounts]
    trace = plot.horizontal_bars(amounts, shades, text=[f"{usd:+,}" for usd in amounts])
    trace |= {"textposition": "outside", "hoverinfo": "skip"}
    low, high = min(0, *amounts), max(0, *amounts)
    room = 0.15 * (high - low)  # The figures stand beside the bars.
    layout = {
        "height": 70 + 26 * len(gains),
        "margin": {"t": 5},
        "xaxis": plot.titled("USD", range=[low - room, high + room]),
        "yaxis": plot.name_axis(list(gains)),
    }
    title = f"What {best.name} gains and loses against {other.name}"
    return Chart("difference", title, {"data": [trace], "layout": layout})


def _shift(job: JobChange) -> int:
    """Return by how many periods a job starts later, or 0 if only one schedule has it."""
    return int(job["new"]["start"] - job["old"]["start"]) if job["old"] and job["new"] else 0


def crews_of(job: JobChange) -> str:
    """Name a job's crew, or both if it changes, as in `crew1 to crew2`."""
    return " to ".join(dict.fromkeys(slot["crew"] for slot in (job["old"], job["new"]) if slot))


def describe(job: JobChange, step: str) -> str:
    """Say what happens to a job, as in `2 weeks later`."""
    if not (job["old"] and job["new"]):
        return "added" if job["new"] else "dropped"
    if shift := _shift(job):
        return f"{counted(abs(shift), step)} {'later' if shift > 0 else 'earlier'}"
    return "another crew"


def _changes(best: Case, other: Case) -> list[JobChange]:
    """Return the jobs that change. Starts are compared only between equal calendars."""
    jobs = changed_jobs(other.results.schedule, best.results.schedule)
    if best.results.calendar == other.results.calendar:
        return jobs
    return [job for job in jobs if not (job["old"] and job["new"])]


def by_job(best: Case, other: Case) -> Table:
    """Return a table of the jobs that change from `other` to `best`."""
    rows, step = [], best.results.step
    for job in _changes(best, other):
        wells, old, new = listed(job["wells"], _NAMED_WELLS), job["old"], job["new"]
        starts = old.get("start"), new.get("start")
        rows.append((job["node"], wells, describe(job, step), *starts, crews_of(job)))
    ends = Column("from", other.results.step), Column("to", step)
    columns = [*named("pad", "wells", "change"), *ends, Column("crew")]
    return Table("changes", f"The jobs that change from {other.name} to {best.name}", columns, rows)


def in_words(best: Case, other: Case) -> list[str]:
    """Say how the money and the jobs of two cases differ."""
    return list(filter(None, [_money_in_words(best, other), _jobs_in_words(best, other)]))


def _money_in_words(best: Case, other: Case) -> str:
    gains = _gains(best, other)
    least = max(_LEAST_NAMED * max(map(abs, gains.values()), default=0), 2)
    clauses = []
    for verb, sign in (("gains", 1), ("loses", -1)):
        names = [name for name in list(gains)[::sign] if sign * gains[name] >= least]
        parts = [f"{format_money(abs(gains[n]))} on {n.partition(', net of')[0]}" for n in names]
        if parts:
            clauses.append(f"{verb} {joined(parts[:_NAMED_SOURCES])}")
    lead = f"The largest parts of the difference: {best.name}"
    return f"{lead} {', and '.join(clauses)}." if clauses else ""


def _count(jobs: Sequence[JobChange]) -> str:
    """Return the number of jobs as in `3 wells` or `2 jobs (7 wells)`."""
    wells = sum(len(job["wells"]) for job in jobs)
    if wells == len(jobs):
        return counted(wells, "well")
    return f"{counted(len(jobs), 'job')} ({counted(wells, 'well')})"


def _jobs_in_words(best: Case, other: Case) -> str:
    if not (best.results.schedule or other.results.schedule):
        return ""
    jobs, step = _changes(best, other), best.results.step
    same_calendar, shifted = best.results.calendar == other.results.calendar, []
    for word, sign in (("earlier", -1), ("later", 1)):
        if moved := [job for job in jobs if sign * _shift(job) > 0]:
            shifts = {abs(_shift(job)) for job in moved}
            mean = format_number(fmean(abs(_shift(job)) for job in moved), 1)
            by = counted(min(shifts), step) if len(shifts) == 1 else f"{mean} {step}s on average"
            shifted.append(f"{_count(moved)} {word} by {by}")
    clauses = [f"starts {joined(shifted)}"] if shifted else []
    added, dropped = [j for j in jobs if not j["old"]], [j for j in jobs if not j["new"]]
    clauses += [f"{verb} {_count(n)}" for verb, n in (("adds", added), ("drops", dropped)) if n]
    sentences = []
    if not (added or dropped):
        same = f"Both fracture the same {counted(len(best.results.schedule), 'well')}"
        alike = same_calendar and not clauses
        sentences.append(f"{same}, and start them in the same {step}s." if alike else f"{same}.")
    if clauses:
        sentences.append(f"Against {other.name}, {best.name} {'; it '.join(clauses)}.")
    if any(map(_shift, jobs)) and best.results.discount_rate and other.results.discount_rate:
        sentences.append(
            "Discounting makes an earlier job's revenue, and its cost, count for more."
        )
    if not same_calendar:
        sentences.append("Their horizons differ in step or start, so the starts are not compared.")
    return " ".join(sentences)


def tidy_tables(best: Case, others: Sequence[Case]) -> list[Table]:
    """Return the differences for spreadsheets, under headers that do not depend on the cases."""
    gains, jobs = list[tuple[object, ...]](), []
    for other in others:
        pair = best.name, other.name
        gains += [(*pair, *gain) for gain in _gains(best, other).items()]
        for job in _changes(best, other):
            change = job["node"], listed(job["wells"]), describe(job, best.results.step)
            slots = (
                slot.get(key) for key in ("start", "crew") for slot in (job["old"], job["new"])
            )
            jobs.append((*pair, *change, *slots))
    cases = named("case", "against")
    sources = [*cases, Column("item"), Column("gain", "USD")]
    changes = named("pad", "wells", "change", "start against", "start", "crew against", "crew")
    return [
        Table("comparison_difference", "Difference", sources, gains),
        Table("comparison_jobs", "Jobs that change", [*cases, *changes], jobs),
    ]
