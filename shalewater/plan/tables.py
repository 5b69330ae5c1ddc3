"""A plan's lists as pandas tables. `Plan.table` describes them."""

import math
from typing import Any

import pandas as pd

from shalewater.errors import InputError, suggest
from shalewater.measures.calendar import Calendar
from shalewater.measures.display import check_units, conversion
from shalewater.results import prices
from shalewater.results.jobs import crew_rows
from shalewater.results.results import route_of
from shalewater.results.types import PlanData

COLUMNS = {
    "schedule": ["node", "well", "crew", "start", "end"],
    "crews": ["crew", "jobs", "arrivals", "fracturing", "moving", "idle"],
    "left_out": ["node", "well", "batch", "reason", "detail"],
    "flows": ["from", "to", "mode", "period", "volume"],
    "equipment": ["node", "period", "count"],
    "built": ["node", "size", "capacity", "unit", "capital", "ordered", "serves"],
    "variables": ["node", "name", "period", "value"],
    "shut_in": ["node", "well", "period", "share"],
    "terms": ["kind", "term", "node", "amount"],
    "series": ["node", "name", "unit", "period", "value"],
    "contracts": [
        *("node", "name", "kind", "unit", "first", "last"),
        *("limit", "amount", "missed", "fee", "worth"),
    ],
    "shadow_prices": list(prices.ShadowPrice._fields),
    "marginal_costs": list(prices.MarginalCost._fields),
}
_PRICES = {"shadow_prices": prices.shadow_prices, "marginal_costs": prices.marginal_costs}
_OPTIONAL = {"schedule": ("batch", None), "terms": ("beyond", 0.0)}
"""A column that a table has only if some row gives it, and what the other rows hold there."""


def table(plan: PlanData, name: str, units: str) -> pd.DataFrame:
    check_units(units)
    if name not in COLUMNS:
        raise InputError(f"a plan has no table '{name}'{suggest(name, COLUMNS)}")
    rows: Any = crew_rows(plan) if name == "crews" else plan.get(name, [])
    if name == "series":
        rows = [
            {**row, "period": period, "value": value * factor, "unit": unit}
            for row in rows
            for factor, unit in [conversion(row["unit"], units, row["name"])]
            for period, value in enumerate(row["values"], 1)
        ]
    if name == "contracts":
        rows = [
            row
            | {key: row[key] * factor for key in ("limit", "amount", "missed")}
            | {"unit": unit, "worth": row.get("worth") and row["worth"] / factor}
            for row in rows
            for factor, unit in [conversion(row["unit"], units, row["name"])]
        ]
    if name == "built":
        rows = [
            {**row, "capacity": row.get("capacity", math.nan) * factor, "unit": unit}
            for row in rows
            for factor, unit in [conversion(row.get("unit", ""), units)]
        ]
    if name in _PRICES:
        rows = list(_PRICES[name](plan, units))
    frame = pd.DataFrame(rows, columns=COLUMNS[name])
    if name in _PRICES:  # a column of nothing but None would not be one of numbers
        frame = frame.astype(dict.fromkeys({"worth", "supply", "removal"} & {*frame}, float))
    if name in _OPTIONAL:
        key, blank = _OPTIONAL[name]
        if any(key in row for row in rows):
            frame[key] = [row.get(key, blank) for row in rows]
    calendar = Calendar.of(plan.get("run", {}))
    if calendar.start and (key := "start" if name == "schedule" else "period") in frame:
        days = {t: calendar.first_day(int(t)) for t in frame[key].dropna().unique()}
        frame["date"] = pd.to_datetime(frame[key].map(days))
    if name == "flows":
        delays = {route_of(arc): arc["delay"] for arc in plan.get("arcs", []) if "delay" in arc}
        if delays:
            frame["arrives"] = [row["period"] + delays.get(route_of(row), 0) for row in rows]
        factor, unit = conversion("m3", units)
        frame["volume"] *= factor
        frame = frame.rename(columns={"volume": f"volume ({unit})"} if factor != 1 else {})
        quality = pd.DataFrame([row.get("quality", {}) for row in rows])
        frame = frame.join(quality.rename(columns={key: f"{key} (mg/L)" for key in frame}))
    return frame
