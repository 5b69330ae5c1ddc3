"""A plan as tidy tables, with units in their headers."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from shalewater.errors import spans
from shalewater.report.agenda import actions
from shalewater.report.measures import conversion, figure, pretty
from shalewater.report.page import Column, Table
from shalewater.report.results import KINDS, Results, objective_rows, route_of
from shalewater.report.water_charts import fracturing_water

_WATER = {
    "fresh water": "Fresh water drawn",
    "flowback": "Flowback",
    "produced water": "Produced water",
    "reused": "Reused",
    "desalinated": "Desalinated",
    "beneficial reuse": "Beneficial reuse",
    "disposed": "Disposed",
    "discharged": "Discharged",
}
_USD = Column("amount", "USD")


def totals(results: Results) -> dict[tuple[str, str], float | None]:
    """The headline figures, by name and unit."""
    volume, distance = results.volume, results.distance
    bound = None if results.edited else results.data.get("bound")
    share = results.reused_share
    fresh = sum(fracturing_water(results)["fresh"])
    return {
        **{(name, "USD"): usd for name, usd in objective_rows(results.objective).items()},
        ("Proved bound", "USD"): bound,
        ("Gap", "USD"): None if bound is None else bound - results.objective["value"],
        ("Capital built", "USD"): sum(row[-1] for row in results.built),
        ("Wells fractured", ""): len(results.schedule),
        ("Crew arrivals", ""): len(results.moves),
        **{(name, volume.unit): results.total(key) * volume.factor for key, name in _WATER.items()},
        ("Fresh water into wells", volume.unit): fresh * volume.factor,
        ("Flowback reused", "%"): None if share is None else 100 * share,
        ("Driven loaded", f"truck-{distance.unit}"): results.truck_km * distance.factor,
    }


def tidy_tables(results: Results) -> list[Table]:
    summary = [(name, unit, value) for (name, unit), value in totals(results).items()]
    columns = [Column("quantity"), Column("unit"), Column("value", digits=2)]
    ledger = [
        (row["kind"], row["term"], row["node"], row["amount"]) for row in results.data["terms"]
    ]
    equipment = [
        (period, node, results.nodes.get(node, {}).get("type"), count)
        for node, counts in results.fleets.items()
        for period, count in enumerate(counts, 1)
        if count
    ]
    series = [
        (period, row["node"], row["name"], measure.unit, value * measure.factor)
        for row in results.data["series"]
        for measure in [conversion(row["unit"], results.units, row["name"])]
        for period, value in enumerate(row["values"], 1)
    ]
    steps = [
        *_named("action", "what", "node", "to", "count"),
        Column("volume", results.volume.unit, 1),
    ]
    return [
        Table("summary", "Summary", columns, summary),
        schedule(results),
        built(results),
        _by_period(results, "actions", steps, actions(results)),
        _flows(results),
        _by_period(results, "equipment", _named("node", "type", "count"), equipment),
        _by_period(
            results, "series", [*_named("node", "name", "unit"), Column("value", digits=2)], series
        ),
        Table(
            "ledger", "Ledger", [*_named("kind", "term", "node"), _USD._replace(digits=2)], ledger
        ),
        _limit_rows(results),
    ]


def _named(*names: str) -> list[Column]:
    return [Column(name) for name in names]


def _by_period(
    results: Results, name: str, columns: Sequence[Column], rows: Iterable[Sequence[Any]]
) -> Table:
    """Each row begins with its period, which gains a date if the horizon has a start."""
    first = [Column("period", results.step)]
    if results.calendar.start:
        first.append(Column("date"))
        rows = ((row[0], results.calendar.first_day(row[0]), *row[1:]) for row in rows)
    return Table(name, name.capitalize(), [*first, *columns], [tuple(row) for row in rows])


def schedule(results: Results) -> Table:
    columns = [
        *_named("node", "well", "crew"),
        *(Column(n, results.step) for n in ("start", "end")),
    ]
    rows = [[row[column.name] for column in columns] for row in results.schedule]
    if results.calendar.start:
        columns.append(Column("start_date", label="First day"))
        rows = [[*row, results.calendar.first_day(row[3])] for row in rows]
    return Table("schedule", "The wells", columns, rows, folded=len(rows) > 8)


def built(results: Results) -> Table:
    columns = [*_named("where", "size", "capacity", "unit"), Column("capital", "USD")]
    note = (
        "Each is there from the start. The costs count only the annualised share of this capital."
    )
    return Table("built", "What to build", columns, results.built, note)


def _flows(results: Results) -> Table:
    components, volume = results.data["setting"]["components"], results.volume
    columns = [
        *_named("from", "to", "mode"),
        Column("volume", volume.unit, 1),
        Column("distance", results.distance.unit, 1),
        Column("truck loads", digits=1),
        *(Column(name, "mg/L") for name in components),
    ]
    rows = [
        (
            row["period"],
            *(route := route_of(row)),
            row["volume"] * volume.factor,
            results.arcs.get(route, {}).get("distance", 0) * results.distance.factor,
            results.loads(route, row["volume"]) or None,
            *map(row.get("quality", {}).get, components),
        )
        for row in results.flows
    ]
    return _by_period(results, "flows", columns, rows)


def profit(results: Results) -> Table:
    rows = list(objective_rows(results.objective).items())
    return Table("profit", "The profit and its three parts", [Column("part"), _USD], rows)


def terms(results: Results) -> Table | None:
    rows = [
        (title, term, usd, 100 * usd / whole if whole else None)
        for kind, title in KINDS.items()
        for whole in [sum(results.terms(kind).values())]
        for term, usd in results.terms(kind).items()
    ]
    columns = [Column("kind"), Column("term"), _USD, Column("share of its kind", "%", 1)]
    return Table("terms", "Revenue, costs and eco-costs", columns, rows) if rows else None


def _limit_rows(results: Results) -> Table:
    rows = []
    for row in results.data.get("limits", []):
        factor, unit = conversion(row["unit"], results.units)
        worth = None if row.get("worth") is None else row["worth"] / factor
        rows.append((row["node"], row["rule"], spans(row["periods"]), unit, worth))
    rows.sort(key=lambda row: (row[4] == 0, row[4] is None, -(row[4] or 0)))
    columns = [*_named("node", "limit", "binds in", "unit"), Column("worth", "USD per unit", None)]
    return Table("limits", "Limits", columns, rows)


def limits(results: Results) -> list[Table]:
    """The limits that are worth the most, and then, folded, all the others."""
    rows = [
        (node, rule, when or "the whole horizon", _worth(worth, unit))
        for node, rule, when, unit, worth in _limit_rows(results).rows
    ]
    columns = [*_named("where", "limit", f"binds in {results.step}s"), Column("easing it is worth")]
    note = (
        "The gain in value if the limit is eased by one unit in every period in which it binds, "
        "with the schedule, the fleets and what is built held. It is a rate at the margin: a large "
        "change may bring less. It is not worked out for a count, or if the time ran out."
    )
    first = min(sum(row[3] != "nothing" for row in rows), 15) or 15
    tables = [
        Table("limits", "Limits that bind", columns, rows[:first], note),
        Table("more_limits", "Other limits that bind", columns, rows[first:], folded=True),
    ]
    return [table for table in tables if table.rows]


def _worth(usd: float | None, unit: str) -> str:
    if not usd:
        return "nothing" if usd == 0 else "not worked out"
    return f"{figure(usd, None)} USD per {pretty(unit) or 'unit'}"
