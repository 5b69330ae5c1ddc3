"""What a technology is worth, as tables and a page."""

from dataclasses import replace

from shalewater.measures.display import format_number, unit_symbol
from shalewater.network.superstructure import Superstructure
from shalewater.plan.plan import Plan
from shalewater.report.charts import schedule_charts
from shalewater.report.core import plot
from shalewater.report.core.page import Card, Chart, Column, Page, Table, named
from shalewater.report.pages import difference
from shalewater.report.pages.difference import Case
from shalewater.report.tables import npv, plan_tables
from shalewater.results.results import HALF_DOLLAR, Results
from shalewater.studies.engine.page_parts import title_of
from shalewater.studies.engine.study import Study
from shalewater.studies.worth.appraisal import Appraisal
from shalewater.studies.worth.findings import LEAST_CHANGE, findings

_ALWAYS = ("Economic profit", "Eco-cost", "Fresh water drawn", "Disposed", "Driven loaded")
"""These totals are shown even if they do not change. The others are shown only if they do."""
_NEVER = ("Proved bound", "Gap")
_MOST_PANELS = 8


def make_study(field: Superstructure, appraisal: Appraisal) -> Study:
    with_it, without, held = appraisal.with_it, appraisal.without, appraisal.held
    gains, uses = _gains(appraisal), _uses(appraisal)
    page = Page(
        title_of(field, f"The worth of {appraisal.name}"),
        "The field with it, and without it" + npv.basis(with_it.discount_rate),
        cards=_cards(appraisal),
        warnings=[f"With it: {each}" for each in with_it.warnings],
        findings=findings(appraisal),
        leading=[gains],
        sections={"Its use": [_use_chart(appraisal), uses if uses.rows else None]},
    )
    tables = [gains, uses]
    if without:
        cases = Case("with", with_it), Case("without", without)
        totals, displaced = _totals(without, with_it), _displaced(appraisal, without)
        sources = replace(difference.by_source(cases[0], cases[1:]), note="Costs are negative.")
        sources = replace(sources, title="Where the gain comes from, in USD")
        money, jobs = difference.chart(*cases), difference.by_job(*cases)
        jobs = replace(jobs, title="The jobs that change with it")
        schedules = [
            replace(chart, name=f"schedule_{name}", title=f"The schedule {name} it")
            for name, results in cases
            if jobs.rows and (chart := schedule_charts.by_pad(results))
        ]
        more = {
            "Money": [money and replace(money, title="What it gains and loses"), sources],
            "Schedules": [jobs if jobs.rows else None, *schedules],
        }
        page = replace(
            page,
            warnings=[*page.warnings, *(f"Without it: {each}" for each in without.warnings)],
            leading=[each for each in (gains, totals, displaced) if each.rows],
            sections={**page.sections, **more},
        )
        tables += [totals, displaced, _charges(appraisal), sources, jobs]
    outcomes = {"with": appraisal.free.with_it, "without": appraisal.free.without}
    outcomes |= {"held": held.with_it} if held else {}
    plans = {name: Plan(each.plan) for name, each in outcomes.items() if each.plan}
    return Study(page, tables, plans)


def _cards(appraisal: Appraisal) -> list[Card]:
    cards, volume = [], appraisal.with_it.volume
    if (gain := appraisal.free.gain) is not None:
        cards.append(Card("gain", "Gain found", format_number(gain), "USD"))
    if appraisal.held and (held := appraisal.held.gain) is not None:
        cards.append(Card("held", "Gain with the schedule held", format_number(held), "USD"))
    if (charge := appraisal.charge) and charge.more >= HALF_DOLLAR:
        most, note = charge.now + charge.more, "its present cost included"
        cards.append(Card("charge", "Most to charge", format_number(most), "USD", note))
        if charge.volume:
            price = format_number(most / charge.volume / volume.factor, 2)
            cards.append(Card("price", f"Most to charge per {volume.symbol}", price, "USD", note))
    return cards


def _gains(appraisal: Appraisal) -> Table:
    pairs = {"free": appraisal.free, "held": appraisal.held}
    rows = [
        (name, pair.without.value, pair.with_it.value, pair.gain, pair.least, pair.most)
        for name, pair in pairs.items()
        if pair
    ]
    amounts = named("without", "with", "gain", "proved at least", "proved at most", unit="USD")
    note = "The proved range is that of the gain between the best plans."
    return Table("worth", "The gain", [Column("schedule"), *amounts], rows, note)


def _totals(without: Results, with_it: Results) -> Table:
    before, after, rows = plan_tables.totals(without), plan_tables.totals(with_it), []
    for name, unit in {**before, **after}:
        old, new = before.get((name, unit)) or 0, after.get((name, unit)) or 0
        if name in _ALWAYS or (round(new - old) and name not in _NEVER):
            rows.append((name, unit_symbol(unit), old, new, new - old))
    return Table("totals", "What changes", named("", "unit", "without", "with", "change"), rows)


def _displaced(appraisal: Appraisal, without: Results) -> Table:
    before, after = appraisal.others(without), appraisal.others(appraisal.with_it)
    volume, least = without.volume, LEAST_CHANGE * sum(appraisal.volumes)
    rows = []
    for kind, (old, cost) in before.items():
        new, paid = after[kind]
        if abs(new - old) > least > 0:
            amounts = old * volume.factor, new * volume.factor, (new - old) * volume.factor
            rows.append((kind, *amounts, paid - cost))
    rows.sort(key=lambda row: row[3])
    volumes = named("without", "with", "change", unit=volume.unit)
    columns = [Column("type"), *volumes, Column("change in net cost", "USD")]
    note = "This is the water that the other nodes take in. For a source, it is what that gives."
    return Table("displaced", "What it displaces", columns, rows, note)


def _charges(appraisal: Appraisal) -> Table:
    volume, rows = appraisal.with_it.volume, []
    if charge := appraisal.charge:
        amounts = {"now": charge.now, "more": charge.more, "most": charge.now + charge.more}
        scale = charge.volume * volume.factor
        rows = [(name, usd, usd / scale if scale else None) for name, usd in amounts.items()]
    columns = [Column("charge"), Column("in all", "USD"), Column("price", f"USD/{volume.unit}", 2)]
    return Table("charge", "What could be charged", columns, rows)


def _uses(appraisal: Appraisal) -> Table:
    volume = appraisal.with_it.volume
    rows = [
        (t, node, count, handled * volume.factor, None if share is None else 100 * share)
        for node, t, count, handled, share in appraisal.uses
    ]
    columns = [*named("node", "on site"), Column("water", volume.unit), Column("utilisation", "%")]
    table = plan_tables.by_period(appraisal.with_it, "use", columns, rows)
    return replace(table, title=f"Its use in each {appraisal.with_it.step}", folded=True)


def _use_chart(appraisal: Appraisal) -> Chart | None:
    """Plot each node's units on site, and how many of them its water would keep busy."""
    results = appraisal.with_it
    nodes = list(dict.fromkeys(use.node for use in appraisal.uses))
    if not nodes:
        return None
    panels = plot.Panels(min(len(nodes), _MOST_PANELS), 1, results.step, results.periods)
    for node in nodes[:_MOST_PANELS]:
        uses = [use for use in appraisal.uses if use.node == node]
        x = [use.period for use in uses]
        if any(use.on_site and use.share is not None for use in uses):
            counts = [use.on_site or 0 for use in uses]
            busy = plot.rounded((use.on_site or 0) * (use.share or 0) for use in uses)
            traces = [plot.bars("on site", counts, plot.PALE), plot.bars("in use", busy, plot.BLUE)]
            unit = "units"
        else:
            water = plot.rounded((use.volume for use in uses), results.volume.factor)
            traces, unit = [plot.bars("water", water, plot.SKY)], results.volume.symbol
        panels.add(node, unit, [{**trace, "x": x, "width": 0.8} for trace in traces])
    panels.figure["layout"]["barmode"] = "overlay"
    note = "The table below has the other nodes." if len(nodes) > _MOST_PANELS else ""
    return Chart("use", "The units on site, and how fully they run", panels.figure, note)
