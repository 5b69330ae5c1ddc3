"""Present a plan's money: its net present value (NPV), and the part after the horizon."""

from shalewater.measures.display import format_money, format_number
from shalewater.report.core.page import Card, Column, Table, named
from shalewater.results.results import KINDS, PROFITS, Profit, Results, objective_rows


def at_rate(rate: float) -> str:
    return f"at {format_number(100 * rate, None)}% a year"


def basis(rate: float) -> str:
    """Return the end of a page's subtitle that says how money is discounted."""
    return f"; money is net present value (NPV) {at_rate(rate)}" if rate else ""


def after_horizon(results: Results) -> dict[Profit, float]:
    """Return the part of each of the `PROFITS` that falls after the last period."""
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
    """State the NPV, if the plan is discounted or counts what follows the horizon."""
    rate, objective = results.discount_rate, results.objective
    if not (rate or results.counts_beyond):
        return None
    whole, later = objective["sustainability_profit"], after_horizon(results)
    name = f"NPV {at_rate(rate)}" if rate else "profit, which is not discounted,"
    text = f"The {name} is {format_money(whole)}"
    if not _economic_only(results):
        economic = format_money(objective["economic_profit"])
        text += f" with eco-cost and social profit, and {economic} without"
    if after := later["sustainability_profit"]:
        which = "that" if _economic_only(results) else "the first"
        text += (
            f". Of {which}, {format_money(whole - after)} "
            f"falls inside the horizon and {format_money(after)} after it"
        )
    return f"{text}."


def cards(results: Results) -> list[Card]:
    """Return the headline figures of money."""
    rate, usd = results.discount_rate, results.objective
    notes: dict[Profit, str] = {"sustainability_profit": "economic − eco-cost + social"}
    labels = dict(PROFITS)
    if rate and _economic_only(results):
        labels, notes = {"sustainability_profit": "NPV"}, {"sustainability_profit": at_rate(rate)}
    elif rate:
        notes["economic_profit"] = at_rate(rate)
        labels |= {key: f"{PROFITS[key]}, NPV" for key in notes}
    shown = [
        Card(key, label, format_number(usd[key]), "USD", notes.get(key, ""))
        for key, label in labels.items()
    ]
    if results.counts_beyond:
        after = after_horizon(results)["sustainability_profit"]
        inside = f"and {format_number(usd['sustainability_profit'] - after)} USD inside it"
        shown.append(Card("after", "Profit after the horizon", format_number(after), "USD", inside))
    return shown


def profit(results: Results) -> Table:
    """Return a table of the profit and its three parts."""
    rate, whole = results.discount_rate, objective_rows(results.objective)
    later = {PROFITS[key]: usd for key, usd in after_horizon(results).items()}
    rows = [
        (name, usd, usd - later[name] if name in later else None, later.get(name))
        for name, usd in whole.items()
    ]
    amount = Column("amount", "USD", label="NPV" if rate else "")
    split = ("inside the horizon", "after it")
    title = "The profit and its three parts" + (f", {at_rate(rate)}" if rate else "")
    table = Table("profit", title, [Column("part"), amount, *named(*split, unit="USD")], rows)
    return table.without(*split, unless=results.counts_beyond)


def terms(results: Results) -> Table | None:
    """Return a table of each term of revenue, cost, eco-cost and social profit."""
    rows = []
    for kind, title in KINDS.items():
        amounts, later = results.terms(kind), results.terms(kind, "beyond")
        whole = sum(amounts.values())
        for term, usd in amounts.items():
            share = 100 * usd / whole if whole else None
            rows.append((title, term, usd, later[term] or None, share))
    amount = Column("amount", "USD", label="Present value" if results.discount_rate else "")
    after = Column("of it, after the horizon", "USD")
    columns = [*named("kind", "term"), amount, after, Column("share of its kind", "%", 1)]
    table = Table("terms", "Revenue, costs and eco-costs", columns, rows)
    return table.without(after.name, unless=results.counts_beyond) if rows else None
