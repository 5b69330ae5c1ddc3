"""The report of one plan."""

from __future__ import annotations

from shalewater.errors import counted
from shalewater.measures.display import conversion, figure
from shalewater.report.charts import geojson, money_charts, schedule_charts, water_charts
from shalewater.report.charts.network_charts import NetworkDrawing
from shalewater.report.charts.sankey import sankey
from shalewater.report.core.page import Card, Page
from shalewater.report.core.report import Report, render, with_map
from shalewater.report.tables import contracts, npv, plan_tables, well_tables
from shalewater.report.tables.agenda import agenda
from shalewater.results.results import Results


def plan_report(results: Results) -> Report:
    balance = plan_tables.balance_table(results)
    page = Page(
        results.title,
        _scope(results),
        cards=_cards(results),
        doubts=results.doubts,
        findings=_findings(results),
        sections={
            "Schedule": [
                schedule_charts.by_pad(results),
                schedule_charts.by_crew(results),
                well_tables.jobs(results),
                well_tables.crews(results) if results.schedule else None,
            ],
            "Left out": [well_tables.left_out_jobs(results)],
            "Production": [
                well_tables.products_shown(results),
                schedule_charts.production(results),
            ],
            "Investment": [plan_tables.built(results) if results.built else None],
            "Money": [
                npv.profit(results),
                npv.terms(results),
                money_charts.shares(results, "cost"),
                money_charts.shares(results, "eco_cost"),
            ],
            "Water": [
                balance if balance.rows else None,
                water_charts.fresh_and_impaired(results),
                sankey(results),
            ],
            "Network": list(NetworkDrawing(results.data, results.carried, results.volume).charts()),
            "Equipment": list(schedule_charts.equipment(results)),
            "Stores": list(water_charts.stores(results)),
            "Contracts": [
                contracts.summary(results),
                contracts.chart(results),
                contracts.windows(results),
            ],
            "Limits": [*plan_tables.limits(results), water_charts.quality_limits(results)],
            "What to do": [agenda(results)],
        },
        footer=_origin(results),
    )
    report = Report(page, plan_tables.tidy_tables(results), "report", [results.data])
    return with_map(report, lambda: geojson.of_plan(results))


def plan_summary(results: Results) -> str:
    """A fragment of HTML with no script, for a notebook."""
    shown = list(filter(None, [well_tables.jobs(results), well_tables.left_out_jobs(results)]))
    shown += [plan_tables.built(results)] if results.built else []
    page = Page(
        results.title, _scope(results), _cards(results), results.doubts, _findings(results), shown
    )
    return render("summary.html", page=page)


def _scope(results: Results) -> str:
    start = results.calendar.start
    horizon = counted(len(results.periods), results.step) + f" from {start}" * bool(start)
    pads, crews = (len({row[key] for row in results.schedule}) for key in ("node", "crew"))
    if not pads:
        return horizon + "; no well is fractured" * results.has_wells
    wells = counted(len(results.schedule), "well")
    return f"{horizon}; {wells} on {counted(pads, 'pad')}, fractured by {counted(crews, 'crew')}"


def _findings(results: Results) -> list[str]:
    value = results.objective["value"]
    weighted = abs(value - results.objective["sustainability_profit"]) > 0.005
    weights = (
        f"With the file's weights, which the plan was chosen by, it is worth {value:,.0f} USD. "
    )
    told = [weights * weighted + results.assurance, well_tables.left_out_in_words(results)]
    return list(filter(None, [npv.in_words(results), *told]))


def _product_cards(results: Results) -> list[Card]:
    cards: list[Card] = []
    for name in results.prices:
        measure, after = conversion("m3", results.units, name), results.total_beyond(name)
        amount = figure((results.total(name) + after) * measure.factor)
        note = f"{figure(after * measure.factor)} of it after the horizon" * bool(after)
        label = f"{name[:1].upper()}{name[1:]} produced"
        cards.append(Card(f"product_{len(cards) + 1}", label, amount, measure.symbol, note))
    return cards


def _reuse_cards(results: Results) -> list[Card]:
    text = results.volume.text
    cards = [
        Card(
            name,
            f"{origin.capitalize()} reused",
            figure(100 * reused / whole, 1),
            "%",
            f"{text(reused)} of {text(whole)}",
        )
        for name, (origin, (reused, whole)) in zip(
            ("reused", "produced_reused"), results.reuse.items(), strict=False
        )
    ]
    return cards or [Card("reused", "Flowback reused", "–", "", "there is none")]


def _cards(results: Results) -> list[Card]:
    volume, distance = results.volume, results.distance
    loads = sum(results.loads(route, each) for route, each in results.carried.items())
    sizes = {arc["truck_load"] for arc in results.arcs.values() if "truck_load" in arc}
    size = (
        f" of {figure(sizes.pop() * volume.factor, None)} {volume.symbol}"
        if len(sizes) == 1
        else ""
    )
    return [
        *npv.cards(results),
        *(_product_cards(results) if results.open or results.setting.get("products") else []),
        Card(
            "fresh_water",
            "Fresh water drawn",
            figure(results.total("fresh water") * volume.factor),
            volume.symbol,
        ),
        *_reuse_cards(results),
        Card(
            "disposed", "Disposed", figure(results.total("disposed") * volume.factor), volume.symbol
        ),
        Card(
            "truck_km",
            "Trucking",
            figure(results.truck_km * distance.factor) if results.truck_km or not loads else "–",
            f"truck-{distance.unit}",
            f"{figure(loads)} loads{size}, one way",
        ),
    ]


def _origin(results: Results) -> str:
    run = results.run
    facts = {
        "Method": run.get("method"),
        "Seed": run.get("seed"),
        "Seconds": run.get("seconds"),
        "Inputs": str(run.get("inputs_sha256", ""))[:12] or None,
    }
    return " · ".join(f"{name}: {value}" for name, value in facts.items() if value is not None)
