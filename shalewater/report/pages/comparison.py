"""The report that shows several plans side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from shalewater.errors import InputError, counted
from shalewater.measures.display import Measure, format_money, format_number, unit_symbol
from shalewater.report.charts import money_charts, schedule_charts
from shalewater.report.charts.water_charts import FRESH_AND_IMPAIRED, fracturing_water
from shalewater.report.core import plot
from shalewater.report.core.page import Chart, Column, Page, Table, named
from shalewater.report.core.report import Report
from shalewater.report.pages import difference
from shalewater.report.pages.difference import Case
from shalewater.report.tables import npv, plan_tables, shut_in_tables
from shalewater.results.results import HALF_DOLLAR, KINDS, Results

_LEADING_JOBS = 30
"""If more jobs change, they are listed further down the page, and not in the terminal."""


def comparison(outcomes: Mapping[str, Results | str]) -> Report:
    """Return the report that compares the cases. A case with no plan is the text that says why."""
    plans = {name: each for name, each in outcomes.items() if isinstance(each, Results)}
    if not plans:
        raise InputError("there is no plan to compare")
    first = next(iter(plans.values()))
    plans = {name: Results(each.data, first.units) for name, each in plans.items()}
    totals, tidy_totals = _totals(list(outcomes), plans)
    terms, tidy_terms = _terms(list(outcomes), plans)
    best, *others = difference.ranked(plans)
    leading = [totals] if len(others) == 1 else [totals, terms]
    leading += [difference.by_source(best, others)] if others else []
    changes = [table for other in others if (table := difference.by_job(best, other)).rows]
    if len(others) == len(changes) == 1 and len(changes[0].rows) <= _LEADING_JOBS:
        leading.append(changes.pop())
    rates = {each.discount_rate for each in plans.values()}
    basis = npv.basis(*rates) if len(rates) == 1 else "; each is discounted at its own rate"
    page = Page(
        first.run.get("name") or "Plans",
        f"{counted(len(outcomes), 'case')}, side by side{basis}",
        warnings=[
            *(f"{name}: {each}" for name, each in outcomes.items() if isinstance(each, str)),
            *(f"{name}: {warning}" for name, each in plans.items() for warning in each.warnings),
        ],
        findings=[
            *([_verdict(best, others), *difference.in_words(best, others[0])] if others else []),
            *(
                f"{n}: {text}"
                for n, each in plans.items()
                if (text := shut_in_tables.in_words(each))
            ),
        ],
        leading=leading,
        sections={
            "Money": [
                difference.chart(best, others[0]) if others else None,
                _profits(plans),
                terms if len(others) == 1 else None,
                money_charts.shares_side_by_side(plans, "cost"),
                money_charts.shares_side_by_side(plans, "eco_cost"),
            ],
            "Investment": [
                replace(plan_tables.built(each), name=f"built_{number}", title=name, note="")
                for number, (name, each) in enumerate(plans.items(), 1)
                if each.built
            ],
            "Water": [_water(plans, first.volume)],
            "Schedules": [
                *(
                    replace(chart, name=f"schedule_{number}", title=name)
                    for number, (name, each) in enumerate(plans.items(), 1)
                    if (chart := schedule_charts.by_pad(each))
                ),
                *(
                    replace(table, name=f"changes_{number}", folded=True)
                    for number, table in enumerate(changes, 1)
                ),
            ],
        },
    )
    tidy = [tidy_totals, tidy_terms, *difference.tidy_tables(best, others)]
    return Report(page, tidy, "comparison", [each.data for each in plans.values()])


def _totals(cases: list[str], plans: Mapping[str, Results]) -> tuple[Table, Table]:
    """Return the headline figures with a column for each case, and with a row for each case."""
    totals = [plan_tables.totals(plans[case]) if case in plans else {} for case in cases]
    held = {key: 0.0 for each in plans.values() for key in shut_in_tables.totals(each)}
    keys = dict.fromkeys(key for each in sorted(totals, key=len)[::-1] for key in each)
    totals = [each and held | each for each in totals]  # a plan with no shut-in holds back 0
    status = [plans[case].status if case in plans else "no plan" for case in cases]
    rows = [
        (name, unit_symbol(unit), *(each.get((name, unit)) for each in totals))
        for name, unit in keys
        if unit == "USD" or any(each.get((name, unit)) for each in totals)
    ]
    columns = [*named("", "unit"), *(Column(case, label=case) for case in cases)]
    wide = Table("totals", "Profit and water", columns, [("Status", "", *status), *rows])
    columns = [*named("case", "status"), *(Column(name.lower(), unit) for name, unit in keys)]
    by_case = [(case, status[at], *map(totals[at].get, keys)) for at, case in enumerate(cases)]
    return wide, Table("comparison", "Comparison", columns, by_case)


def _terms(cases: list[str], plans: Mapping[str, Results]) -> tuple[Table, Table]:
    """Return the ledger's terms with a column for each case, and with rows for each case."""
    amounts = {
        (case, title, term): usd
        for case, each in plans.items()
        for kind, title in KINDS.items()
        for term, usd in each.terms(kind).items()
    }
    keys = dict.fromkeys(key[1:] for title in KINDS.values() for key in amounts if key[1] == title)
    rows = [
        (*key, *(amounts.get((case, *key), 0.0) if case in plans else None for case in cases))
        for key in keys
    ]
    columns = [*named("kind", "term"), *(Column(case, label=case) for case in cases)]
    wide = Table("terms", "Revenue, costs and eco-costs, in USD", columns, rows)
    columns = [*named("case", "kind", "term"), Column("amount", "USD")]
    return wide, Table("comparison_terms", "Terms", columns, [(*k, v) for k, v in amounts.items()])


def _verdict(best: Case, others: Sequence[Case]) -> str:
    """Say which case has the highest value, and whether the bounds prove that."""
    second, margin = others[0], best.value - others[0].value
    value = "NPV" if all(case.results.discount_rate for case in (best, *others)) else "value"
    share = f" ({margin / second.value:.2%})" if second.value > 0 else ""
    above = f"{format_money(margin)} above {second.name}{share}"
    lead = f"{best.name} has the highest {value}, {above}."
    if margin < HALF_DOLLAR:
        lead = f"{best.name} and {second.name} share the highest {value}."
    rivals = " or ".join(
        name
        for name, results in others
        if (bound := results.data.get("bound")) is None
        or results.edited
        or bound > best.value + HALF_DOLLAR
    )
    if rivals:
        return f"{lead} That is not proved: a better plan for {rivals} may beat it."
    return f"{lead} The bounds prove that no plan for another case beats it."


def _bars(name: str, values: Sequence[float], shade: str, **more: Any) -> plot.Trace:
    labels = [format_number(value) if value else "" for value in values]
    trace = plot.horizontal_bars([round(value, 2) for value in values], shade, text=labels)
    return trace | {"name": name, "hoverinfo": "x+name", **more}


def _layout(names: Sequence[str], unit: str, **more: Any) -> dict[str, Any]:
    axes = {"xaxis": plot.titled(unit), "yaxis": plot.name_axis(names)}
    return {"height": 100 + 32 * len(names), **axes, **more}


def _profits(plans: Mapping[str, Results]) -> Chart:
    profits = [each.objective["sustainability_profit"] for each in plans.values()]
    bars = _bars("profit", profits, plot.BLUE, textposition="auto", cliponaxis=False)
    layout = _layout(list(plans), "USD", margin={"t": 5, "r": 70})
    return Chart("profit", "Sustainability profit", {"data": [bars], "layout": layout})


def _water(plans: Mapping[str, Results], volume: Measure) -> Chart | None:
    used = [fracturing_water(each) for each in plans.values()]
    traces = []
    for kind, shade in FRESH_AND_IMPAIRED.items():
        amounts = [volume.factor * sum(each[kind]) for each in used]
        traces.append(_bars(kind, amounts, shade, textposition="inside"))
    if not any(any(trace["x"]) for trace in traces):
        return None
    layout = _layout(list(plans), volume.symbol, barmode="stack", legend={"traceorder": "normal"})
    title = "Fresh and impaired water for fracturing"
    return Chart("water_use", title, {"data": traces, "layout": layout})
