"""Each contract and permit against its limit."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from shalewater.measures.display import Measure, conversion, figure
from shalewater.report.core import plot
from shalewater.report.core.page import Chart, Column, Table
from shalewater.results.results import Results
from shalewater.results.types import ContractRow

_MOST_PANELS = 12
_ROUNDING = 0.02
"""By how much a plan that holds may pass a limit, in its unit."""


def _by_limit(results: Results) -> dict[tuple[str, str, str], list[ContractRow]]:
    """The windows of each: by its owner, what it limits, and which way."""
    grouped = defaultdict(list)
    for row in results.data.get("contracts", []):
        grouped[row["node"], row["name"], row["kind"].replace("_", " ")].append(row)
    return grouped


def _measure(results: Results, row: ContractRow) -> Measure:
    return conversion(row["unit"], results.units, row["name"])


def _worth(rows: list[ContractRow], measure: Measure) -> str:
    known = [row["worth"] / measure.factor for row in rows if row.get("worth")]
    unknown = any("worth" in row and row["worth"] is None for row in rows)
    if not known:
        return "not worked out" if unknown or all("worth" not in row for row in rows) else "nothing"
    ends = dict.fromkeys(figure(each, None) for each in (min(known), max(known)))
    return f"{' to '.join(ends)} USD per {measure.symbol or 'unit'}"


def summary(results: Results) -> Table | None:
    lines = []
    for key, rows in _by_limit(results).items():
        measure = _measure(results, rows[0])
        limit, amount, missed = (
            measure.factor * sum(row[part] for row in rows)
            for part in ("limit", "amount", "missed")
        )
        reached = sum(
            row["missed"] > 0 or abs(row["amount"] - row["limit"]) <= _ROUNDING for row in rows
        )
        fee = sum(row["fee"] for row in rows) if "fee" in rows[0] else None
        figures = (limit, amount, missed, measure.symbol, fee)
        lines.append((*key, *figures, f"{reached} of {len(rows)}", _worth(rows, measure)))
    columns = [
        *map(Column, ("name", "on", "kind")),
        *(Column(name, digits=None) for name in ("limit", "planned", "missed by")),
        Column("unit"),
        Column("fee", "USD"),
        *map(Column, ("windows that bind", "easing it is worth")),
    ]
    note = (
        "Summed over the windows, each of which is settled on its own. Fees are as paid, not "
        "discounted. To ease a limit is to be allowed one more unit, or to owe one less, in one "
        "window that binds, with the schedule, the fleets and what is built held."
    )
    return (
        Table("contract_totals", "Contracts and permits", columns, lines, note) if lines else None
    )


def windows(results: Results) -> Table | None:
    lines, calendar = [], results.calendar
    for key, rows in _by_limit(results).items():
        for row in rows:
            factor, unit = _measure(results, row)
            day = [calendar.first_day(row["first"])] * bool(calendar.start)
            figures = [factor * row[part] for part in ("limit", "amount", "missed")]
            worth = row.get("worth") and row["worth"] / factor
            when = (row["first"], row["last"], *day)
            lines.append((*key, *when, *figures, unit, row.get("fee"), worth))
    columns = [
        *map(Column, ("name", "on", "kind")),
        *(Column(end, results.step) for end in ("first", "last")),
        *[Column("first day")] * bool(calendar.start),
        *(Column(name, digits=None) for name in ("limit", "planned", "missed by")),
        Column("unit"),
        Column("fee", "USD", 2),
        Column("worth", "USD per unit", None),
    ]
    return Table("contracts", "Each window", columns, lines, folded=True) if lines else None


def chart(results: Results) -> Chart | None:
    """As rates, so that a bar's area is its window's total and a short window compares."""
    grouped = list(_by_limit(results).items())
    if not (shown := grouped[:_MOST_PANELS]):
        return None
    panels = plot.Panels(len(shown), min(len(shown), 2), results.step, results.periods, 190)
    for (node, name, kind), rows in shown:
        measure = _measure(results, rows[0])
        title = f"{node}: {name}, {kind}"
        panels.add(title, f"{measure.symbol}/{results.step}", _traces(rows, measure.factor))
    panels.figure["layout"]["barmode"] = "overlay"
    note = "Each bar is the mean over its window."
    note += f" The first {len(shown)} of {len(grouped)} are drawn." * (len(grouped) > len(shown))
    return Chart("contracts", "Each against its limit", panels.figure, note)


def _traces(rows: list[ContractRow], factor: float) -> list[dict[str, Any]]:
    spans = [(row["first"] - 0.5, row["last"] + 0.5) for row in rows]
    amounts, limits = (
        plot.rounded([row[part] / (row["last"] + 1 - row["first"]) for row in rows], factor)
        for part in ("amount", "limit")
    )
    bars = {
        "x": [(begin + end) / 2 for begin, end in spans],
        "y": amounts,
        "width": [end - begin - 0.15 for begin, end in spans],
    }
    steps = {"x": [x for span in spans for x in span], "y": [y for y in limits for _ in range(2)]}
    return [
        {"type": "bar", "name": "planned", **bars, "marker": {"color": plot.BLUE}},
        {"name": "limit", **steps, "mode": "lines", "line": {"color": plot.RED, "width": 1.5}},
    ]
