"""The report of one plan."""

from dataclasses import replace

from shalewater.errors import counted
from shalewater.measures.display import conversion, format_number
from shalewater.report.charts import (
    geojson,
    money_charts,
    price_charts,
    production_charts,
    schedule_charts,
    water_charts,
)
from shalewater.report.charts.network_charts import NetworkDrawing
from shalewater.report.charts.sankey import sankey
from shalewater.report.core.page import Card, Page, capitalise
from shalewater.report.core.report import Report, render, with_map
from shalewater.report.pages import alternatives
from shalewater.report.tables import contracts, npv, plan_tables, shut_in_tables, well_tables
from shalewater.report.tables.agenda import agenda
from shalewater.results.results import Results, is_weighted


def plan_report(results: Results) -> Report:
    """Return a plan's report. A section with nothing to show is left off the page."""
    balance = plan_tables.balance_table(results)
    page = replace(
        _opening(results),
        sections={
            "Schedule": [
                schedule_charts.by_pad(results),
                schedule_charts.by_crew(results),
                well_tables.jobs(results),
                well_tables.crews(results) if results.schedule else None,
            ],
            "Left out": [well_tables.left_out_jobs(results)],
            "Alternatives": [alternatives.summary(results), alternatives.jobs(results)],
            "Production": [
                well_tables.products_shown(results),
                production_charts.production(results),
            ],
            "Shut-ins": [
                *shut_in_tables.tables(results),
                production_charts.shut_in_by_node(results),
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
                price_charts.marginal_costs(results),
            ],
            "Network": list(NetworkDrawing.of_plan(results, results.volume).charts()),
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
    tables = [*plan_tables.tidy_tables(results), *filter(None, [alternatives.tidy_table(results)])]
    report = Report(page, tables, "report", [results.data])
    return with_map(report, lambda: geojson.of_plan(results))


def plan_summary(results: Results) -> str:
    """Return a plan's totals and schedule for a notebook, as HTML with no script."""
    built = plan_tables.built(results) if results.built else None
    tables = filter(None, [well_tables.jobs(results), well_tables.left_out_jobs(results), built])
    return render("summary.html", page=replace(_opening(results), leading=list(tables)))


def _opening(results: Results) -> Page:
    """Return a page that has only the title, the headline figures and the sentences."""
    title, warnings = results.title, results.warnings
    return Page(title, _scope(results), _cards(results), warnings, _findings(results))


def _scope(results: Results) -> str:
    start = results.calendar.start
    horizon = counted(len(results.periods), results.step) + (f" from {start}" if start else "")
    pads, crews = (len({row.get(key) for row in results.schedule}) for key in ("node", "crew"))
    if not pads:
        return f"{horizon}; no well is fractured" if results.has_wells else horizon
    wells = counted(len(results.schedule), "well")
    return f"{horizon}; {wells} on {counted(pads, 'pad')}, fractured by {counted(crews, 'crew')}"


def _findings(results: Results) -> list[str]:
    quality = results.optimality_statement
    if is_weighted(results.objective):
        value = f"it is worth {results.objective['value']:,.0f} USD"
        quality = f"With the file's weights, which the plan was chosen by, {value}. {quality}"
    sentences = [npv.in_words(results), quality, well_tables.left_out_in_words(results)]
    return list(filter(None, [*sentences, shut_in_tables.in_words(results)]))


def _product_cards(results: Results) -> list[Card]:
    cards: list[Card] = []
    for name in results.prices:
        measure, after = conversion("m3", results.units, name), results.total_beyond(name)
        amount = format_number((results.total(name) + after) * measure.factor)
        note = f"{format_number(after * measure.factor)} of it after the horizon" if after else ""
        label = f"{capitalise(name)} produced"
        cards.append(Card(f"product_{len(cards) + 1}", label, amount, measure.symbol, note))
    return cards


def _reuse_cards(results: Results) -> list[Card]:
    cards, names = [], iter(("reused", "produced_reused"))
    for origin, (reused, whole) in results.reuse.items():
        label, percent = f"{capitalise(origin)} reused", format_number(100 * reused / whole, 1)
        note = f"{results.volume.text(reused)} of {results.volume.text(whole)}"
        cards.append(Card(next(names), label, percent, "%", note))
    return cards or [Card("reused", "Flowback reused", "–", "", "there is none")]


def _trucking_card(results: Results) -> Card:
    volume, distance = results.volume, results.distance
    loads = sum(results.loads(route, each) for route, each in results.carried.items())
    sizes = {arc["truck_load"] for arc in results.arcs.values() if "truck_load" in arc}
    note = f"{format_number(loads)} loads"
    if len(sizes) == 1:
        note += f" of {format_number(sizes.pop() * volume.factor, None)} {volume.symbol}"
    km = results.truck_km
    driven = format_number(km * distance.factor) if km or not loads else "–"
    return Card("truck_km", "Trucking", driven, f"truck-{distance.unit}", f"{note}, one way")


def _cards(results: Results) -> list[Card]:
    volume = results.volume
    fresh, disposed = (
        format_number(results.total(n) * volume.factor) for n in ("fresh water", "disposed")
    )
    shows_products = results.counts_beyond or results.setting.get("products")
    return [
        *npv.cards(results),
        *(_product_cards(results) if shows_products else []),
        *shut_in_tables.cards(results),
        Card("fresh_water", "Fresh water drawn", fresh, volume.symbol),
        *_reuse_cards(results),
        Card("disposed", "Disposed", disposed, volume.symbol),
        _trucking_card(results),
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
