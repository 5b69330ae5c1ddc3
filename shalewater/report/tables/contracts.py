"""Tables and a chart of each contract and permit against its limit."""

from collections import defaultdict
from typing import Final

from shalewater.measures.display import Measure, conversion, format_number, singular
from shalewater.plugin.series import ITEMS
from shalewater.report.core import plot
from shalewater.report.core.page import Chart, Column, Table, named
from shalewater.results.balance import TOLERANCE
from shalewater.results.results import Results
from shalewater.results.types import ContractRow

_MOST_PANELS = 12
_NEAR = 1e-4
"""An amount that is not a volume is at its limit if it is within this share of it."""
_AMOUNTS: Final = ("limit", "amount", "missed")
_NAMES = named("name", "on", "kind")
_FIGURES = [*named("limit", "planned", "missed by", digits=None), Column("unit")]


def _by_limit(results: Results) -> dict[tuple[str, str, str], list[ContractRow]]:
    """Group the windows by the limit's name, what it limits, and its direction."""
    grouped = defaultdict(list)
    for row in results.data.get("contracts", []):
        grouped[row["node"], row["name"], row["kind"].replace("_", " ")].append(row)
    return grouped


def _measure(results: Results, row: ContractRow) -> Measure:
    if row["unit"] == ITEMS:  # what is on site is summed over periods, like any other series
        return Measure(1.0, f"item-{results.step}s")
    return conversion(row["unit"], results.units, row["name"])


def _binds(row: ContractRow) -> bool:
    near = TOLERANCE if row["unit"] == "m3" else _NEAR * abs(row["limit"])
    return row["missed"] > 0 or abs(row["amount"] - row["limit"]) <= near


def _shadow_prices(rows: list[ContractRow], measure: Measure) -> str:
    """Return the range of the windows' shadow prices, in words."""
    known = [usd / measure.factor for row in rows if (usd := row.get("worth"))]
    if not known:
        stated = [row["worth"] for row in rows if "worth" in row]
        return "zero" if stated and None not in stated else "not worked out"
    ends = dict.fromkeys(format_number(each, None) for each in (min(known), max(known)))
    return f"{' to '.join(ends)} USD per {singular(measure.symbol) or 'unit'}"


def summary(results: Results) -> Table | None:
    """Return a row for each contract or permit, summed over its windows."""
    lines = []
    for key, rows in _by_limit(results).items():
        measure = _measure(results, rows[0])
        totals = [measure.factor * sum(row[part] for row in rows) for part in _AMOUNTS]
        binding = sum(map(_binds, rows))
        fee = sum(row["fee"] for row in rows) if "fee" in rows[0] else None
        prices = _shadow_prices(rows, measure)
        lines.append((*key, *totals, measure.symbol, fee, f"{binding} of {len(rows)}", prices))
    columns = [*_NAMES, *_FIGURES, Column("fee", "USD")]
    columns += named("windows that bind", "shadow price")
    note = (
        "Amounts are summed over the windows, each of which is settled on its own. Fees are not "
        "discounted. The shadow price is the gain from being allowed one more unit, or owing one "
        "less, in one window that binds, with the schedule, the fleets and what is built fixed."
    )
    table = Table("contract_totals", "Contracts and permits", columns, lines, note)
    return table if lines else None


def windows(results: Results) -> Table | None:
    """Return a row for each window of each contract or permit."""
    lines, calendar = [], results.calendar
    for key, rows in _by_limit(results).items():
        for row in rows:
            factor, unit = _measure(results, row)
            when = row["first"], row["last"], calendar.first_day(row["first"])
            amounts = [factor * row[part] for part in _AMOUNTS]
            price = (usd := row.get("worth")) and usd / factor
            lines.append((*key, *when, *amounts, unit, row.get("fee"), price))
    period = [*named("first", "last", unit=results.step), Column("first day")]
    money = [Column("fee", "USD", 2), Column("worth", "USD per unit", None, "Shadow price")]
    columns = [*_NAMES, *period, *_FIGURES, *money]
    table = Table("contracts", "Each window", columns, lines, folded=True)
    return table.without("first day", unless=calendar.start) if lines else None


def chart(results: Results) -> Chart | None:
    """Return a chart of rates, in which a bar's area is its window's total."""
    grouped = list(_by_limit(results).items())
    if not (shown := grouped[:_MOST_PANELS]):
        return None
    panels = plot.Panels(len(shown), min(len(shown), 2), results.step, results.periods, 190)
    for (node, name, kind), rows in shown:
        measure = _measure(results, rows[0])
        title = f"{node}: {name}, {kind}"
        rate = ITEMS if rows[0]["unit"] == ITEMS else f"{measure.symbol}/{results.step}"
        panels.add(title, rate, _traces(rows, measure.factor))
    panels.figure["layout"]["barmode"] = "overlay"
    note = "Each bar is the mean over its window."
    if len(grouped) > len(shown):
        note += f" The first {len(shown)} of {len(grouped)} are drawn."
    return Chart("contracts", "Each against its limit", panels.figure, note)


def _traces(rows: list[ContractRow], factor: float) -> list[plot.Trace]:
    spans = [(row["first"] - 0.5, row["last"] + 0.5) for row in rows]
    amounts = [row["amount"] / (row["last"] + 1 - row["first"]) for row in rows]
    limits = [row["limit"] / (row["last"] + 1 - row["first"]) for row in rows for _ in range(2)]
    bars = plot.bars("planned", plot.rounded(amounts, factor), plot.BLUE)
    bars |= {"x": [(a + b) / 2 for a, b in spans], "width": [b - a - 0.15 for a, b in spans]}
    edges, style = [x for span in spans for x in span], {"color": plot.RED, "width": 1.5}
    return [bars, plot.line("limit", edges, plot.rounded(limits, factor), style)]
