"""Several plans, side by side."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from shalewater.errors import InputError, counted
from shalewater.measures.display import figure, money, pretty
from shalewater.report.charts import money_charts, schedule_charts
from shalewater.report.charts.water_charts import fracturing_water
from shalewater.report.core import plot
from shalewater.report.core.page import Chart, Column, Page, Table
from shalewater.report.core.report import Report
from shalewater.report.pages import difference
from shalewater.report.tables import npv, plan_tables
from shalewater.results.results import KINDS, Results

_LEADING_JOBS = 30
"""More jobs that change than this are listed further down, and not in the terminal."""


def comparison(outcomes: Mapping[str, Results | str]) -> Report:
    """Text stands for a case that has no plan, and says why."""
    plans = {name: each for name, each in outcomes.items() if isinstance(each, Results)}
    if not plans:
        raise InputError("there is no plan to compare")
    units = next(iter(plans.values())).units
    plans = {name: Results(each.data, units) for name, each in plans.items()}
    totals = {name: plan_tables.totals(each) for name, each in plans.items()}
    ledgers = {
        name: {
            (title, term): usd
            for kind, title in KINDS.items()
            for term, usd in each.terms(kind).items()
        }
        for name, each in plans.items()
    }
    quantities = list(
        dict.fromkeys(key for each in sorted(totals.values(), key=len)[::-1] for key in each)
    )
    terms = sorted(
        dict.fromkeys(key for each in ledgers.values() for key in each),
        key=lambda key: list(KINDS.values()).index(key[0]),
    )
    status = {name: plans[name].status if name in plans else "no plan" for name in outcomes}
    cases = [Column(name, label=name) for name in outcomes]
    summary = [
        ("Status", "", *status.values()),
        *(
            (name, pretty(unit), *(totals.get(case, {}).get((name, unit)) for case in outcomes))
            for name, unit in quantities
            if unit == "USD" or any(each.get((name, unit)) for each in totals.values())
        ),
    ]
    ledger = [
        (*key, *(ledgers[case].get(key, 0.0) if case in plans else None for case in outcomes))
        for key in terms
    ]
    best, *others = difference.ranked(plans)
    parts = Table(
        "terms",
        "Revenue, costs and eco-costs, in USD",
        [Column("kind"), Column("term"), *cases],
        ledger,
    )
    leading = [Table("totals", "Profit and water", [Column(""), Column("unit"), *cases], summary)]
    leading += [parts] * (len(others) != 1)
    leading += [difference.by_source(best, others)] if others else []
    changes = [table for other in others if (table := difference.by_job(best, other)).rows]
    if len(others) == len(changes) == 1 and len(changes[0].rows) <= _LEADING_JOBS:
        leading.append(changes.pop())
    rates = {each.discount_rate for each in plans.values()}
    basis = npv.basis(*rates) if len(rates) == 1 else "; each is discounted at its own rate"
    page = Page(
        next(iter(plans.values())).run.get("name") or "Plans",
        f"{counted(len(outcomes), 'case')}, side by side{basis}",
        doubts=[
            *(f"{name}: {each}" for name, each in outcomes.items() if isinstance(each, str)),
            *(f"{name}: {doubt}" for name, each in plans.items() for doubt in each.doubts),
        ],
        findings=[*_findings(plans), *(difference.in_words(best, others[0]) if others else [])],
        leading=leading,
        sections={
            "Money": [
                difference.chart(best, others[0]) if others else None,
                _values(plans),
                parts if len(others) == 1 else None,
                money_charts.shares_side_by_side(plans, "cost"),
                money_charts.shares_side_by_side(plans, "eco_cost"),
            ],
            "Investment": [
                replace(plan_tables.built(each), name=f"built_{number}", title=name, note="")
                for number, (name, each) in enumerate(plans.items(), 1)
                if each.built
            ],
            "Water": [_water(plans)],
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
    tidy = [
        Table(
            "comparison",
            "Comparison",
            [
                Column("case"),
                Column("status"),
                *(Column(name.lower(), unit) for name, unit in quantities),
            ],
            [(case, status[case], *map(totals.get(case, {}).get, quantities)) for case in outcomes],
        ),
        Table(
            "comparison_terms",
            "Terms",
            [Column("case"), Column("kind"), Column("term"), Column("amount", "USD")],
            [(case, *key, usd) for case, each in ledgers.items() for key, usd in each.items()],
        ),
        *difference.tidy(best, others),
    ]
    return Report(page, tidy, "comparison", [each.data for each in plans.values()])


def _findings(plans: Mapping[str, Results]) -> list[str]:
    ranked = sorted(plans, key=lambda name: -plans[name].objective["value"])
    if len(ranked) < 2:
        return []
    best, second = (plans[name].objective["value"] for name in ranked[:2])
    value = "NPV" if all(each.discount_rate for each in plans.values()) else "value"
    share = f" ({(best - second) / second:.2%})" if second > 0 else ""
    lead = f"{ranked[0]} has the highest {value}, {money(best - second)} above {ranked[1]}{share}."
    if best - second < 0.5:
        lead = f"{ranked[0]} and {ranked[1]} share the highest {value}."
    open_ = [
        name
        for name in ranked[1:]
        if (bound := plans[name].data.get("bound")) is None
        or plans[name].edited
        or bound > best + 0.5
    ]
    if open_:
        return [f"{lead} That is not proved: a better plan for {' or '.join(open_)} may beat it."]
    return [f"{lead} The bounds prove that no plan for another case beats it."]


def _bars(name: str, values: Sequence[float], shade: str, **more: Any) -> dict[str, Any]:
    return {
        "type": "bar",
        "orientation": "h",
        "name": name,
        "x": [round(value, 2) for value in values],
        "y": list(range(len(values))),
        "text": [figure(value) if value else "" for value in values],
        "marker": {"color": shade},
        "hoverinfo": "x+name",
        **more,
    }


def _layout(names: Sequence[str], unit: str, **more: Any) -> dict[str, Any]:
    axes = {"xaxis": plot.titled(unit), "yaxis": plot.name_axis(names)}
    return {"height": 100 + 32 * len(names), **axes, **more}


def _values(plans: Mapping[str, Results]) -> Chart:
    profits = [each.objective["sustainability_profit"] for each in plans.values()]
    bars = _bars("profit", profits, plot.BLUE, textposition="auto", cliponaxis=False)
    layout = _layout(list(plans), "USD", margin={"t": 5, "r": 70})
    return Chart("profit", "Sustainability profit", {"data": [bars], "layout": layout})


def _water(plans: Mapping[str, Results]) -> Chart | None:
    volume = next(iter(plans.values())).volume
    used = [fracturing_water(each) for each in plans.values()]
    traces = [
        _bars(
            kind, [volume.factor * sum(each[kind]) for each in used], shade, textposition="inside"
        )
        for kind, shade in (("fresh", plot.BLUE), ("impaired", plot.ORANGE))
    ]
    if not any(any(trace["x"]) for trace in traces):
        return None
    layout = _layout(list(plans), volume.symbol, barmode="stack", legend={"traceorder": "normal"})
    return Chart(
        "water_use", "Fresh and impaired water for fracturing", {"data": traces, "layout": layout}
    )
