"""List what the field's operator must do in each period."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from shalewater.errors import counted, listed
from shalewater.measures.display import format_number
from shalewater.report.core.page import Agenda, Column, Period, Table, named
from shalewater.report.tables.shut_in_tables import share_text
from shalewater.results.balance import TOLERANCE
from shalewater.results.results import Results, node_of, route_of

_ORDER = (
    *("order", "build", "commission", "release", "bring", "move", "start"),
    *("reopen", "shut in", "haul", "send"),
)
_OPEN_HAULS, _OPEN_ROUTES = 12, 250
"""A period's table is folded if it has more rows, or if the plan uses more routes."""


class Action(NamedTuple):
    """One thing to do. `count_` counts equipment or truck loads, and `volume` is as it is shown."""

    period: int
    verb: str
    what: str
    node: str
    to: str | None = None
    count_: float | None = None
    volume: float | None = None


def actions(results: Results) -> list[Action]:
    """Return the actions that are still to come, in the order in which they are due."""
    due = (action for action in _actions(results) if action.period > results.until)
    return sorted(due, key=lambda action: (action.period, _ORDER.index(action.verb)))


def _actions(results: Results) -> Iterator[Action]:
    ordered_before = results.data["past"].get("built", []) if "past" in results.data else []
    for built in results.built:
        waits = built.serves > built.ordered
        if built.where not in ordered_before:
            due = max(built.ordered, results.until + 1)
            yield Action(due, "order" if waits else "build", built.size, built.where)
        if waits and built.serves in results.periods:
            yield Action(built.serves, "commission", built.size, built.where)
    travel = {row["crew"]: row["moving"] // max(row["arrivals"] - 1, 1) for row in results.crews}
    for before, job in results.arrivals:
        # It is due when the crew must set out, which for a move that takes time is before the job.
        leaves = job["start"] - (int(travel.get(job["crew"], 0)) if before else 0)
        due = min(max(leaves, results.until + 1), job["start"])
        yield Action(due, "move", job["crew"], before["node"] if before else "", job["node"])
    for job in results.jobs:
        what = f"{listed(job['wells'])} with {job['crew']}"
        yield Action(job["start"], "start", what, job["node"])
    lead_times = {row["node"]: int(row["lead_time"]) for row in results.data.get("leases", [])}
    for node, counts in results.fleets.items():
        for period, (had, now) in enumerate(pairwise([0, *counts]), 1):
            if now != had:
                verb = "bring" if now > had else "release"
                yield Action(period, verb, results.kind(node), node, None, abs(now - had))
            if now > had and (lead_time := lead_times.get(node)):
                yield Action(period - lead_time, "order", results.kind(node), node, None, now - had)
    yield from _shut_ins(results)
    for row in results.flows:
        route, volume, arrives = route_of(row), row["volume"], results.arrival_period(row)
        if (route[2] or arrives > row["period"]) and volume > TOLERANCE:
            # A plan's tolerance must not call for one more truck.
            loads = math.ceil(results.loads(route, volume - TOLERANCE)) or None
            ends = node_of(route[0]), node_of(route[1])
            verb, how = "haul" if loads else "send", route[2] or ""
            if arrives > row["period"]:
                how = f"{how}, arriving in {results.step} {arrives}".removeprefix(", ")
            yield Action(row["period"], verb, how, *ends, loads, volume * results.volume.factor)


def _shut_ins(results: Results) -> Iterator[Action]:
    """Yield each share that is held back, and a reopening in the period after the last."""
    shares = results.shut_ins.shares()
    shut = {(t, node, well) for t, node, wells in shares for well in wells or [""]}
    for (t, node, wells), share in shares.items():
        yield Action(t, "shut in", share_text(share, wells), node)
        reopened = [well for well in wells or [""] if (t + 1, node, well) not in shut]
        if reopened and t + 1 in results.periods:
            yield Action(t + 1, "reopen", listed(reopened) or "all production", node)


def agenda(results: Results) -> Agenda | None:
    """Return the actions grouped by period, for the page."""
    by_period = defaultdict(list)
    for action in actions(results):
        by_period[action.period].append(action)
    periods = [_period(results, period, due) for period, due in by_period.items()]
    note = f"A {results.step} with nothing to do is left out. Loads are rounded up to whole trucks."
    return Agenda(periods, note) if periods else None


def _period(results: Results, period: int, due: list[Action]) -> Period:
    steps, hauls = defaultdict(list), []
    for action in due:
        verb = action.verb.capitalize()
        if action.volume is not None:
            hauls.append((action.node, action.to, action.what, action.volume, action.count_))
        elif action.count_:
            steps[verb].append(f"{format_number(action.count_)} at {action.node}")
        else:
            where = f"to {action.to}" if action.to else f"on {action.node}"
            steps[verb].append(f"{action.what} {where}")
    loads = int(sum(row[4] or 0 for row in hauls))
    moved = f"{format_number(sum(row[3] for row in hauls))} {results.volume.symbol}"
    title = f"{moved} on {counted(len(hauls), 'route')}"
    title += f", {counted(loads, 'load')}" if loads else ""
    columns = [*named("from", "to", "by"), Column("volume", results.volume.unit), Column("loads")]
    folded = len(hauls) > _OPEN_HAULS or len(results.carried) > _OPEN_ROUTES
    table = Table(f"hauls_{period}", title, columns, hauls, folded=folded)
    day = results.calendar.first_day(period)
    name = f"{results.step.capitalize()} {period}" + (f", {day}" if day else "")
    return Period(name, dict(steps), table if hauls else None)
