"""What a new plan changes, as a table and a page."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from shalewater.errors import counted, listed, named_spans
from shalewater.measures.display import format_money, format_number
from shalewater.network.superstructure import Superstructure
from shalewater.plan.plan import Plan, results_of
from shalewater.report.charts import schedule_charts
from shalewater.report.core import plot
from shalewater.report.core.page import Card, Chart, Page, Table, named
from shalewater.report.tables import npv, well_tables
from shalewater.results.jobs import changed_jobs
from shalewater.results.results import Results, label_of
from shalewater.results.types import FlowRow, PlanData
from shalewater.studies.engine.page_parts import title_of
from shalewater.studies.engine.run import Outcome
from shalewater.studies.engine.study import Study
from shalewater.studies.replan.broken_leases import broken_leases

Change = tuple[str, str, str, Any, Any, str]
"""The kind of change, where it is, what changes, the old and new values, and their unit."""
_HAPPENED = " (has happened)"


def make_study(
    field: Superstructure,
    old: PlanData,
    plan: Plan,
    outcome: Outcome,
    lost: Sequence[FlowRow],
    fleets: Collection[str],
) -> Study:
    new = results_of(plan)
    changes = [
        *changed_wells(old, new),
        *changed_builds(old, new),
        *_shut_ins(old, new),
        *_fleets(old, new),
        *_routes(old, new),
    ]
    columns = named("kind", "where", "what", "old", "new", "unit")
    whole = Table("replan", "What changes", columns, changes)
    shown = [
        replace(whole, name=name, title=title, rows=rows).only(1, 2, 3, 4, 5)
        for name, title, kinds in (
            ("wells", "Wells, and what is built", ("well", "build")),
            ("shut_in", "Shut-ins", ("shut-in",)),
            ("equipment", "Equipment", ("equipment",)),
            ("routes", "Routes", ("route",)),
        )
        if (rows := [each for each in changes if each[0] in kinds])
    ]
    stated, kept, value = old.get("objective", {}).get("value"), outcome.priced[0], outcome.score
    moved = sum(len(job["wells"]) for job in changed_jobs(old["schedule"], new.schedule))
    span = "over the whole horizon, and after" if new.counts_beyond else "over the whole horizon"
    keeping = ("–", "", "breaks a rule") if kept is None else (format_number(kept), "USD", "")
    as_stated = "–" if stated is None else format_number(stated)
    cards = [
        Card("new", "New plan", format_number(value), "USD", span),
        Card("kept", "Keeping to the old plan", *keeping),
        Card("old", "Old plan, as it stated", as_stated, "USD"),
        Card("wells", "Wells that change", str(moved)),
    ]
    water = [replace(each, folded=len(each.rows) > 25) for each in shown if each.name != "wells"]
    page = Page(
        title_of(field, "Replan"),
        f"From {new.step} {new.until + 1} of {len(new.periods)}" + npv.basis(new.discount_rate),
        cards=cards,
        warnings=[*new.warnings, *_warnings(new, changes, lost), *broken_leases(old, new, fleets)],
        findings=[_verdict(outcome, bool(changes)), new.optimality_statement],
        leading=[table for table in shown if table.name == "wells"],
        sections={"Schedule": [_schedule(new), well_tables.left_out_jobs(new)], "Water": water},
    )
    return Study(page, [whole], {"new": plan})


def _warnings(new: Results, changes: Sequence[Change], lost: Sequence[FlowRow]) -> Iterator[str]:
    if gone := list(dict.fromkeys(label_of(row) for row in lost if row["period"] <= new.until)):
        yield (
            f"The field no longer has {counted(len(gone), 'arc')} that carried water in the past, "
            f"such as {gone[0]}; the value may leave out what that cost."
        )
    past = (where for kind, where, what, *_ in changes if kind == "shut-in" and _HAPPENED in what)
    if idle := list(dict.fromkeys(past)):
        yield (
            f"The past of the old plan shuts in {listed(idle, 3)} when, by this file and the "
            "actuals, there was nothing to hold back. Those shut-ins and their recovery are left "
            "out."
        )
    wells = [change for change in changes if change[0] == "well" and change[-1] == new.step]
    if any(start and start <= new.until for change in wells for start in change[3:5]):
        yield (
            "Some wells did not start as planned, but the past still has the old plan's water and "
            "its cost. So the value is no fair match for the old one, and the stores are right "
            "only if the actuals give their levels."
        )


def _verdict(outcome: Outcome, changed: bool) -> str:
    value = f"The new plan is worth {format_number(outcome.score)} USD."
    if (kept := outcome.priced[0]) is None:
        return f"{value} The old one no longer holds: {'; '.join(outcome.broken)}."
    if not changed:
        return f"{value} Nothing changes: the old plan holds, and no better was found."
    lost = format_money(outcome.score - kept)
    return f"{value} The old one still holds, and would be worth {lost} less."


def changed_wells(old: PlanData, new: Results) -> Iterator[Change]:
    for job in changed_jobs(old["schedule"], new.schedule):
        was, now = job["old"], job["new"]
        past = _HAPPENED if 0 < now.get("start", 0) <= new.until else ""
        where = f"{listed(job['wells'])} on {job['node']}"
        for key, unit in (("start", new.step), ("crew", "")):
            if was.get(key) != now.get(key) and (key == "start" or (was and now)):
                what = key if was and now else "added" if now else "dropped"
                yield "well", where, what + past, was.get(key), now.get(key), unit


def changed_builds(old: PlanData, new: Results) -> Iterator[Change]:
    before, after = ({r["node"]: r for r in each.get("built", [])} for each in (old, new.data))
    for node in {**before, **after}:
        was: Mapping[str, Any] = before.get(node, {})
        now: Mapping[str, Any] = after.get(node, {})
        if was.get("size") != now.get("size"):
            yield "build", node, "size", was.get("size"), now.get("size"), ""
        for key, what in (("ordered", "ordered in"), ("serves", "serves from")):
            if was and now and was.get(key, 1) != now.get(key, 1):
                yield "build", node, what, was.get(key, 1), now.get(key, 1), new.step


def _shut_ins(old: PlanData, new: Results) -> Iterator[Change]:
    """Yield the changed shares. One in the past changes only if there was nothing to hold back."""
    before, after = (
        {(row["node"], row.get("well"), row["period"]): row["share"] for row in rows}
        for rows in (old.get("shut_in", []), new.data.get("shut_in", []))
    )
    periods, wells = defaultdict(list), defaultdict(list)
    for node, well, t in sorted({**before, **after}, key=lambda at: (at[0], at[2], at[1] or "")):
        was, now = (round(100 * each.get((node, well, t), 0.0), 2) for each in (before, after))
        if was != now:
            periods[node, well, was, now, t <= new.until].append(t)
    for (node, well, was, now, over), when in periods.items():
        wells[node, named_spans(new.step, when) + (_HAPPENED if over else ""), was, now].append(
            well
        )
    for (node, what, was, now), names in wells.items():
        named_wells = listed([name for name in names if name])
        where = f"{named_wells} on {node}" if named_wells else node
        yield "shut-in", where, what, was, now, "% shut in"


def _fleets(old: PlanData, new: Results) -> Iterator[Change]:
    before, after = (
        {(row["node"], row["period"]): row["count"] for row in each["equipment"]}
        for each in (old, new.data)
    )
    for node in dict.fromkeys(node for node, _ in {**before, **after}):
        periods = defaultdict(list)
        for t in new.periods[new.until :]:
            periods[before.get((node, t), 0), after.get((node, t), 0)].append(t)
        for (was, now), when in periods.items():
            if was != now:
                yield "equipment", node, named_spans(new.step, when), was, now, "on site"


def _routes(old: PlanData, new: Results) -> Iterator[Change]:
    volumes: dict[str, dict[int, list[float]]] = defaultdict(
        lambda: defaultdict(lambda: [0.0, 0.0])
    )
    for side, plan in enumerate((old, new.data)):
        for row in (row for row in plan["flows"] if row["period"] > new.until):
            volumes[label_of(row)][row["period"]][side] += row["volume"]
    for route, by_period in volumes.items():
        if differ := [t for t, (was, now) in by_period.items() if abs(was - now) > 0.02]:
            sides = zip(*by_period.values(), strict=True)
            was, now = (new.volume.factor * sum(side) for side in sides)
            what = f"in all from now; {counted(len(differ), new.step)} changed"
            yield "route", route, what, round(was, 2), round(now, 2), new.volume.unit


def _schedule(new: Results) -> Chart | None:
    if (chart := schedule_charts.by_pad(new)) is None:
        return None
    over = {"x0": 0.5, "x1": new.until + 0.5, "y0": 0, "y1": 1, "yref": "paper"}
    shade = {"type": "rect", **over, "fillcolor": plot.faded(plot.DARK, 0.15), "line": {"width": 0}}
    chart.figure["layout"]["shapes"] = [shade]
    return replace(chart, title="The new schedule", note="The past is shaded.")
