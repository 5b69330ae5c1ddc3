"""Results in field units and on calendar dates. `plan.json` itself is always in m³."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from shalewater.document.quantities import CUBIC_METRES_PER_BARREL, CUBIC_METRES_PER_MCF
from shalewater.document.scalars import Calendar


def conversion(unit: str, units: str, series: str = "") -> tuple[float, str]:
    """What to multiply an amount by to show it in `units`, and its unit then."""
    if units != "field" or unit != "m3":
        return 1.0, unit
    return (
        (1 / CUBIC_METRES_PER_MCF, "Mcf")
        if series == "gas"
        else (1 / CUBIC_METRES_PER_BARREL, "bbl")
    )


def dated(schedule: list[dict[str, Any]], run: Mapping[str, Any]) -> list[dict[str, Any]]:
    """The rows with their first and last days, if the horizon has a start."""
    calendar, rows = Calendar.of(run), []
    for row in schedule:
        first, after = calendar.first_day(row["start"]), calendar.first_day(row["end"] + 1)
        days = {"start_date": str(first), "end_date": str(after - timedelta(1))} if after else {}
        rows.append(row | days)
    return rows
