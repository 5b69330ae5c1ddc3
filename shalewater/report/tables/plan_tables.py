"""A plan's tables of totals, flows, investments and limits, with units in their headers."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from shalewater.errors import spans
from shalewater.measures.display import conversion
from shalewater.report.charts.water_charts import fracturing_water
from shalewater.report.core.page import Column, Table, capitalise, named
from shalewater.report.tables import contracts, npv, shut_in_tables, well_tables
from shalewater.report.tables.agenda import actions
from shalewater.report.tables.price_text import shadow_price_text
from shalewater.results import prices
from shalewater.results.results import Results, objective_rows, route_of

_LEADING_LIMITS = 15
"""At most this many limits are shown before the folded table."""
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


def totals(results: Results) -> dict[tuple[str, str], float | None]:
    """Return the headline figures, by name and unit."""
    volume, distance = results.volume, results.distance
    bound = None if results.edited else results.data.get("bound")
    counts_left_out = results.has_wells and "left_out" in results.data
    fresh = sum(fracturing_water(results)["fresh"])
    sludge = results.total("sludge disposed")
    return {
        **{(name, "USD"): usd for name, usd in objective_rows(results.objective).items()},
        **_discounting(results),
        ("Proved bound", "USD"): bound,
        ("Gap", "USD"): None if bound is None else bound - results.objective["value"],
        ("Capital built", "USD"): sum(row.capital for row in results.built),
        ("Wells fractured", ""): len(results.schedule),
        **({("Wells left out", ""): len(results.left_out)} if counts_left_out else {}),
        ("Crew arrivals", ""): len(results.arrivals),
        ("Crews idle", f"{results.step}s"): sum(row["idle"] for row in results.crews),
        **_yields(results),
        **shut_in_tables.totals(results),
        **{(name, volume.unit): results.total(key) * volume.factor for key, name in _WATER.items()},
        **({("Sludge disposed", volume.unit): sludge * volume.factor} if sludge else {}),
        ("Fresh water into wells", volume.unit): fresh * volume.factor,
        ("Flowback reused", "%"): results.reused_percent("flowback"),
        **{(f"{k.capitalize()} reused", "%"): results.reused_percent(k) for k in results.reuse},
        ("Driven loaded", f"truck-{distance.unit}"): results.truck_km * distance.factor,
    }


def _discounting(results: Results) -> dict[tuple[str, str], float]:
    found = {}
    if results.discount_rate:
        found["Discount rate", "% a year"] = 100 * results.discount_rate
    if results.counts_beyond:
        later = npv.after_horizon(results)["sustainability_profit"]
        found["Profit after the horizon", "USD"] = later
    return found


def _yields(results: Results) -> dict[tuple[str, str], float]:
    found = {}
    for name in dict.fromkeys([*results.setting.get("products", {}), *results.prices]):
        factor, unit = conversion("m3", results.units, name)
        found[f"{capitalise(name)} inside the horizon", unit] = factor * results.total(name)
        if results.counts_beyond:
            later = factor * results.total_beyond(name)
            found[f"{capitalise(name)} after the horizon", unit] = later
    return found


def tidy_tables(results: Results) -> list[Table]:
    """Return the tables that a report writes as CSV files and as the sheets of its workbook."""
    summary = [(name, unit, value) for (name, unit), value in totals(results).items()]
    if restarts := results.restarts:
        after_gap = [name for name, *_ in summary].index("Gap") + 1
        summary[after_gap:after_gap] = [
            ("Independent restarts", "", restarts["count"]),
            ("Restarts that ended at this schedule", "", restarts["at_this_schedule"]),
        ]
    value, volume = Column("value", digits=2), Column("volume", results.volume.unit, 1)
    equipment = [
        (period, node, results.types.get(node), count)
        for node, counts in results.fleets.items()
        for period, count in enumerate(counts, 1)
        if count
    ]
    series = [
        (period, row["node"], row["name"], measure.unit, amount * measure.factor)
        for row in results.data["series"]
        for measure in [conversion(row["unit"], results.units, row["name"])]
        for period, amount in enumerate(row["values"], 1)
    ]
    steps = [*named("action", "what", "node", "to", "count"), volume]
    return [
        Table("summary", "Summary", [*named("quantity", "unit"), value], summary),
        well_tables.schedule(results),
        well_tables.crews(results),
        well_tables.left_out(results),
        well_tables.products(results),
        built(results),
        by_period(results, "actions", steps, actions(results)),
        _flows(results),
        balance_table(results),
        by_period(results, "equipment", named("node", "type", "count"), equipment),
        by_period(results, "series", [*named("node", "name", "unit"), value], series),
        _ledger(results),
        _limit_rows(results),
        *_price_tables(results),
        *filter(None, [contracts.windows(results)]),
        *_shut_ins(results),
    ]


def _shut_ins(results: Results) -> list[Table]:
    rows = [
        (row["period"], row["node"], row.get("well"), 100 * row["share"])
        for row in sorted(results.shut_ins.rows, key=lambda row: row["period"])
    ]
    shares = by_period(results, "shut_in", [*named("node", "well"), Column("share", "%", 1)], rows)
    return [shares, *shut_in_tables.tables(results)] if rows else []


def balance_table(results: Results) -> Table:
    """Return the water that entered the field and where it ended."""
    rows = [
        (side, name, volume * results.volume.factor, 100 * volume / whole)
        for side, volumes in zip(("Entered", "Ended"), results.balance(), strict=True)
        if (whole := sum(volumes.values()))
        for name, volume in [*volumes.items(), ("in all", whole)]
    ]
    columns = [*named("side", "water"), Column("volume", results.volume.unit)]
    return Table("balance", "Water balance", [*columns, Column("share", "%", 1)], rows)


def _ledger(results: Results) -> Table:
    amounts = named("amount", "after the horizon", unit="USD", digits=2)
    rows = [
        (row["kind"], row["term"], row["node"], row["amount"], row.get("beyond", 0.0))
        for row in results.data["terms"]
    ]
    table = Table("ledger", "Ledger", [*named("kind", "term", "node"), *amounts], rows)
    return table.without("after the horizon", unless=results.counts_beyond)


def by_period(
    results: Results, name: str, columns: Sequence[Column], rows: Iterable[Sequence[Any]]
) -> Table:
    """Return a table whose rows begin with a period, and its date if the horizon has a start."""
    first = [Column("period", results.step)]
    if results.calendar.start:
        first.append(Column("date"))
        rows = ((t, t and results.calendar.first_day(t), *rest) for t, *rest in rows)
    return Table(name, name.capitalize(), [*first, *columns], [tuple(row) for row in rows])


def built(results: Results) -> Table:
    """Return what the plan builds, with the periods only if something serves from a later one."""
    columns = [*named("where", "size", "capacity", "unit"), Column("capital", "USD")]
    periods, staged = ("ordered in", "serves from"), any(row.serves != 1 for row in results.built)
    note = "The costs count this capital as it is annualised and discounted."
    note = note if staged else f"Each is there from the start. {note}"
    columns += named(*periods, unit=results.step)
    table = Table("built", "What to build", columns, results.built, note)
    return table.without(*periods, unless=staged)


def _flows(results: Results) -> Table:
    components, volume = results.setting["components"], results.volume
    columns = [
        *named("from", "to", "mode"),
        Column("volume", volume.unit, 1),
        Column("distance", results.distance.unit, 1),
        Column("truck loads", digits=1),
        *named(*components, unit="mg/L"),
    ]
    distances = {route: arc["distance"] for route, arc in results.arcs.items()}
    if delayed := any("delay" in arc for arc in results.arcs.values()):
        columns.append(Column("arrives", results.step))
    rows = [
        (
            row["period"],
            *(route := route_of(row)),
            row["volume"] * volume.factor,
            distances.get(route, 0) * results.distance.factor,
            results.loads(route, row["volume"]) or None,
            *map(row.get("quality", {}).get, components),
            *([results.arrival_period(row)] if delayed else []),
        )
        for row in results.flows
    ]
    return by_period(results, "flows", columns, rows)


def _limit_rows(results: Results) -> Table:
    rows = []
    for row in results.data.get("limits", []):
        factor, unit = conversion(row["unit"], results.units, row["rule"])
        usd = None if (price := row.get("worth")) is None else price / factor
        rows.append((row["node"], row["rule"], spans(row["periods"]), unit, usd))
    rows.sort(key=lambda row: (row[4] == 0, row[4] is None, -(row[4] or 0)))
    columns = [*named("node", "limit", "binds in", "unit"), Column("worth", "USD per unit", None)]
    return Table("limits", "Limits", columns, rows)


def _price_tables(results: Results) -> list[Table]:
    """Return the shadow prices by period and the marginal costs."""
    priced = [
        (t, node, rule, unit, usd)
        for node, rule, t, unit, usd in prices.shadow_prices(results.data, results.units)
    ]
    costs = [
        (t, node, port, *("not possible" if usd == math.inf else usd for usd in both))
        for node, port, t, _, *both in prices.marginal_costs(results.data, results.units)
    ]
    worth = Column("worth", "USD per unit", None)
    sides = named("supply", "removal", unit=f"USD/{results.volume.unit}", digits=None)
    return [
        by_period(results, "shadow_prices", [*named("node", "limit", "unit"), worth], priced),
        by_period(results, "marginal_costs", [*named("node", "port"), *sides], costs),
    ]


def limits(results: Results) -> list[Table]:
    """Return the limits with the highest shadow prices, and a folded table of all the others."""
    rows = [
        (node, rule, when or "the whole horizon", shadow_price_text(usd, unit))
        for node, rule, when, unit, usd in _limit_rows(results).rows
    ]
    columns = [*named("where", "limit", f"binds in {results.step}s"), Column("shadow price")]
    note = (
        "The shadow price is the gain if the limit is eased by one unit in every period in which "
        "it binds, with the schedule, the fleets and what is built fixed. A large change may bring "
        "less for each unit. It is not worked out for a count, or if the time ran out."
    )
    first = min(sum(row[3] != "zero" for row in rows), _LEADING_LIMITS) or _LEADING_LIMITS
    tables = [
        Table("limits", "Limits that bind", columns, rows[:first], note),
        Table("more_limits", "Other limits that bind", columns, rows[first:], folded=True),
    ]
    return [table for table in tables if table.rows]
