"""Our counterparts of the paper's Tables 2 and 3, beside its own values.

Those are from Carrero-Parreño, Reyes-Labarta, Salcedo-Díaz, Ruiz-Femenia, Caballero and Grossmann,
"Sustainable Optimal Strategic Planning for Shale Water Management". Money is in thousand USD.
"""

from __future__ import annotations

import csv
import io
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from shalewater.results.results import KINDS, PROFITS, Profit, Results

_PROFITS: dict[Profit, Sequence[float]] = {
    "sustainability_profit": (840, -16_325, -57, 709, -1_629),
    "eco_cost": (17_490, 22_584, 17_599, 17_502, 17_495),
    "social_profit": (1_421, 1_421, 1_421, 1_421, 1_421),
    "economic_profit": (16_909, 4_838, 16_120, 16_789, 14_444),
}
_GAPS = (0.86, 1.99, 4.21, 0.36, 0.86)
_TERMS = {
    "cost": {
        "crew moves": (415, 498, 498, 498, 249),
        "drilling and production": (9_523, 9_523, 9_523, 9_523, 9_523),
        "friction reducer": (167, 0, 0, 252, 157),
        "fresh water": (262, 472, 291, 271, 269),
        "disposal": (0, 10_165, 0, 0, 0),
        "storage": (370, 457, 666, 381, 289),
        "transport": (833, 2_903, 811, 857, 784),
        "on-site treatment": (243, 0, 900, 293, 280),
        "CWT": (0, 0, 47, 0, 0),
    },
    "eco_cost": {
        "fresh water": (28, 50, 31, 29, 30),
        "disposal": (0, 4_931, 0, 0, 0),
        "desalination": (22, 0, 129, 30, 29),
        "gas production": (17_375, 17_375, 17_375, 17_375, 17_375),
        "transport": (66, 228, 64, 67, 62),
    },
}
_SUMS = {"desalination": ("on-site treatment", "CWT")}
"""The rows of the paper that add up several of our terms."""


class Row(NamedTuple):
    label: str
    ours: Mapping[str, float | None]
    """The value in each case. A gap is None if no bound was proved."""
    papers: Sequence[float]
    unit: str = "thousand USD"


def tables(cases: Mapping[str, Results]) -> dict[str, list[Row]]:
    return {"table2": _profits(cases), "table3": _costs(cases)}


def _profits(cases: Mapping[str, Results]) -> list[Row]:
    rows = []
    for key, papers in _PROFITS.items():
        ours = {name: each.objective[key] / 1000 for name, each in cases.items()}
        rows.append(Row(PROFITS[key], ours, papers))
    gaps = {name: (gap := each.data.get("gap")) and 100 * gap for name, each in cases.items()}
    return [*rows, Row("Gap", gaps, _GAPS, "%")]


def _costs(cases: Mapping[str, Results]) -> list[Row]:
    rows = []
    for kind, known in _TERMS.items():
        for term, papers in known.items():
            ours = {
                name: sum(each.terms(kind).get(part, 0) for part in _SUMS.get(term, [term])) / 1000
                for name, each in cases.items()
            }
            rows.append(Row(f"{KINDS[kind]}: {term}", ours, papers))
    return rows


def as_csv(rows: Sequence[Row]) -> str:
    """Return the table with two columns for each case."""
    writer = csv.writer(text := io.StringIO())
    headers = [f"{case}, {whose}" for case in rows[0].ours for whose in ("ours", "paper")]
    writer.writerow(["quantity", "unit", *headers])
    for row in rows:
        ours = [None if value is None else round(value, 3) for value in row.ours.values()]
        pairs = zip(ours, row.papers, strict=True)
        writer.writerow([row.label, row.unit, *(value for pair in pairs for value in pair)])
    return text.getvalue()


def as_markdown(rows: Sequence[Row]) -> str:
    """Return the table with our value and the paper's in each cell, as in `303/370`."""
    cases = list(rows[0].ours)
    lines = [f"| | {' | '.join(cases)} |", f"|---|{'--:|' * len(cases)}"]
    for row in rows:
        label, digits = (f"{row.label}, %", 2) if row.unit == "%" else (row.label, 0)
        pairs = zip(row.ours.values(), row.papers, strict=True)
        cells = ["/".join(_number(value, digits) for value in pair) for pair in pairs]
        lines.append(f"| {label} | {' | '.join(cells)} |")
    return "\n".join(lines) + "\n"


def _number(value: float | None, digits: int) -> str:
    return "none" if value is None else f"{value:z,.{digits}f}".replace("-", "−")
