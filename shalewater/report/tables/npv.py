"""What a plan's money is: discounted or not, and how much of it falls after the horizon."""

from __future__ import annotations

from shalewater.measures.display import figure, money
from shalewater.report.core.page import Card, Column, Table
from shalewater.results.results import KINDS, PROFITS, Results, objective_rows


def at_rate(rate: float) -> str:
    return f"at {figure(100 * rate, None)}% a year"


def basis(rate: float) -> str:
    """For the end of a page's subtitle."""
    return f"; money is net present value (NPV) {at_rate(rate)}" if rate else ""


def after_horizon(results: Results) -> dict[str, float]:
    """The part of each of `PROFITS` that falls after the last period."""
    later = {kind: sum(results.terms(kind, "beyond").values()) for kind in KINDS}
    economic = later["revenue"] - later["cost"]
    return {
        "sustainability_profit": economic - later["eco_cost"] + later["social"],
        "economic_profit": economic,
        "eco_cost": later["eco_cost"],
        "social_profit": later["social"],
    }


def _economic_only(results: Results) -> bool:
    return not (results.objective["eco_cost"] or results.objective["social_profit"])


def in_words(results: Results) -> str | None:
    rate, objective = results.discount_rate, results.objective
    if not (rate or results.open):
        return None
    whole, later = objective["sustainability_profit"], after_horizon(results)
    name = f"NPV {at_rate(rate)}" if rate else "profit, which is not discounted,"
    told = f"The {name} is {money(whole)}"
    if not _economic_only(results):
        told += f" with eco-cost and social profit, and {money(objective['economic_profit'])}"
        told += " without"
    if after := later["sustainability_profit"]:
        told += (
            f". Of {'that' if _economic_only(results) else 'the first'}, {money(whole - after)} "
            f"falls inside the horizon and {money(after)} after it"
        )
    return f"{told}."


def cards(results: Results) -> list[Card]:
    rate, usd = results.discount_rate, results.objective
    notes = {"sustainability_profit": "economic − eco-cost + social"}
    labels = dict(PROFITS)
    if rate and _economic_only(results):
        labels, notes = {"sustainability_profit": "NPV"}, {"sustainability_profit": at_rate(rate)}
    elif rate:
        labels |= {key: f"{PROFITS[key]}, NPV" for key in (*notes, "economic_profit")}
        notes["economic_profit"] = at_rate(rate)
    shown = [
        Card(key, label, figure(usd[key]), "USD", notes.get(key, ""))
        for key, label in labels.items()
    ]
    if results.open:
        after = after_horizon(results)["sustainability_profit"]
        inside = f"and {figure(usd['sustainability_profit'] - after)} USD inside it"
        shown.append(Card("after", "Profit after the horizon", figure(after), "USD", inside))
    return shown


def profit(results: Results) -> Table:
    rate, whole = results.discount_rate, objective_rows(results.objective)
    later = {PROFITS[key]: usd for key, usd in after_horizon(results).items()}
    rows = [
        (name, usd, usd - later[name] if name in later else None, later.get(name))
        for name, usd in whole.items()
    ]
    columns = [
        Column("part"),
        Column("amount", "USD", label="NPV" * bool(rate)),
        Column("inside the horizon", "USD"),
        Column("after it", "USD"),
    ]
    title = "The profit and its three parts" + f", {at_rate(rate)}" * bool(rate)
    table = Table("profit", title, columns, rows)
    return table if results.open else table.only(0, 1)


def terms(results: Results) -> Table | None:
    rows = [
        (title, term, usd, later.get(term) or None, 100 * usd / whole if whole else None)
        for kind, title in KINDS.items()
        for whole, later in [(sum(results.terms(kind).values()), results.terms(kind, "beyond"))]
        for term, usd in results.terms(kind).items()
    ]
    columns = [
        *map(Column, ("kind", "term")),
        Column("amount", "USD", label="Present value" * bool(results.discount_rate)),
        Column("of it, after the horizon", "USD"),
        Column("share of its kind", "%", 1),
    ]
    table = Table("terms", "Revenue, costs and eco-costs", columns, rows)
    if not rows:
        return None
    return table if results.open else table.only(0, 1, 2, 4)
