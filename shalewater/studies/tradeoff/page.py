"""A trade-off's table and page."""

from collections.abc import Sequence
from dataclasses import replace

from shalewater.errors import counted
from shalewater.measures.display import conversion, format_money, format_number, unit_symbol
from shalewater.network.superstructure import Superstructure, network_of
from shalewater.plan.plan import Plan
from shalewater.report.core import plot
from shalewater.report.core.page import Chart, Column, Page, capitalise
from shalewater.report.tables import npv
from shalewater.studies.engine.objectives import PROFIT, Burden
from shalewater.studies.engine.page_parts import (
    failure_warnings,
    plan_warnings,
    title_of,
    with_totals,
)
from shalewater.studies.engine.run import Outcome
from shalewater.studies.engine.study import Study


def make_study(
    field: Superstructure,
    against: str,
    cut: Burden,
    rows: Sequence[tuple[float | None, Outcome]],
    tried: int,
    lightest: Outcome,
) -> Study:
    """`rows` has each point's limit and outcome: first the front, and then those with no plan."""
    name, metric = cut
    factor, unit = conversion(metric, network_of(field).document.display_units, name)
    unit = f"truck-{unit}" if against == "truck-km" else unit
    outcomes = [each for _, each in rows]
    front = [
        (-factor * each.aims[against] + 0.0, each.aims[PROFIT]) for each in outcomes if each.plan
    ]
    lines, plans = [], {}
    for index, (limit, each) in enumerate(rows):
        burden, profit = front[index] if each.plan else (None, None)
        price = _price(*front[index - 1 : index + 1]) if index and each.plan else None
        plan = None
        if each.plan:
            plans[plan := f"plans/point_{index + 1}"] = Plan(each.plan)
        limit = limit and limit * factor
        lines.append((index + 1, each.status, profit, burden, limit, price, each.bound, plan))
    columns = [
        *map(Column, ("point", "status")),
        Column(PROFIT, "USD"),
        Column(name, unit),
        Column("limit", unit),
        Column("price of this step", f"USD/{unit}", None),
        Column("bound on profit", "USD"),
        Column("plan"),
    ]
    whole = with_totals("tradeoff", columns, lines, outcomes)
    brief = whole.only(*range(7), -1) if len(front) < len(rows) else whole.only(*range(7))
    every_run = [*outcomes, lightest]
    page = Page(
        title_of(field, "Trade-off"),
        f"Economic profit against {name}" + npv.basis(field.setting.discount_rate),
        warnings=[*failure_warnings(every_run), *plan_warnings(outcomes)],
        findings=[_finding(front, name, unit_symbol(unit), tried - len(rows), every_run)],
        leading=[replace(brief, title="The front")],
        sections={"Front": [_chart(front, f"{capitalise(name)} ({unit_symbol(unit)})")]},
    )
    return Study(page, [whole], plans)


def _price(one: tuple[float, float], other: tuple[float, float]) -> float:
    return (one[1] - other[1]) / (one[0] - other[0])


def _finding(
    front: Sequence[tuple[float, float]],
    name: str,
    unit: str,
    dropped: int,
    outcomes: Sequence[Outcome],
) -> str:
    first, last = front[0], front[-1]
    text = f"No trade-off was found: the most profitable plan also has the least {name}."
    if len(front) > 1:
        text = (
            f"Cutting {name} from {format_number(first[0])} to {format_number(last[0])} {unit} "
            f"costs {format_money(first[1] - last[1])} of economic profit"
        )
        opening, closing = (format_number(_price(*step), None) for step in (front[:2], front[-2:]))
        each = f"{opening} USD for each {unit} saved"
        steps = f". The first step costs {each}, and the last {closing}."
        text += steps if len(front) > 2 else f", or {each}."
        if dropped:
            text += f" {counted(dropped, 'limit')} gave no new point."
    if any(each.status != "optimal" for each in outcomes):
        text += " This is the best front found; it is not proved that none lies beyond it."
    return text


def _chart(front: Sequence[tuple[float, float]], across: str) -> Chart:
    trace = {
        "x": [burden for burden, _ in front],
        "y": [profit for _, profit in front],
        "text": [str(number) for number in range(1, len(front) + 1)],
        "mode": "lines+markers+text",
        "textposition": "top left",
        "cliponaxis": False,
        "line": {"color": plot.PALE, "dash": "dot"},
        "marker": {"color": plot.BLUE, "size": 10},
    }
    up = plot.titled("Economic profit (USD)")
    layout = {"height": 400, "xaxis": plot.titled(across), "yaxis": up}
    note = "Each point is a plan. The line only guides the eye: no plan need lie on it."
    return Chart("front", "The front", {"data": [trace], "layout": layout}, note)
