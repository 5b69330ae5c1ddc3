"""A plan's parts as tidy pandas tables."""

from __future__ import annotations

from typing import Any

import pandas as pd

from shalewater.errors import InputError, suggest

COLUMNS = {
    "schedule": ["node", "well", "crew", "start", "end"],
    "flows": ["from", "to", "mode", "period", "volume"],
    "equipment": ["node", "period", "count"],
    "variables": ["node", "name", "period", "value"],
    "terms": ["kind", "term", "node", "amount"],
    "series": ["node", "name", "unit", "period", "value"],
}


def table(plan: dict[str, Any], name: str) -> pd.DataFrame:
    if name not in COLUMNS:
        raise InputError(f"a plan has no table '{name}'{suggest(name, COLUMNS)}")
    rows = plan.get(name, [])
    if name == "series":
        rows = [
            {**row, "period": period, "value": value}
            for row in rows
            for period, value in enumerate(row["values"], 1)
        ]
    frame = pd.DataFrame(rows, columns=COLUMNS[name])
    if name == "flows":
        quality = pd.DataFrame([row.get("quality", {}) for row in rows])
        frame = frame.join(quality.rename(columns={key: f"{key} (mg/L)" for key in frame}))
    return frame
