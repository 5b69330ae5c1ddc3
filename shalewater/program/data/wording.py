"""Periods as messages give them: by number, and by date if the horizon has a start."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import timedelta

from shalewater.document.core.scalars import Calendar
from shalewater.errors import spans


def periods_text(periods: Iterable[int], calendar: Calendar) -> str:
    """Return text such as `periods 1 to 2 (2027-01-04 to 2027-01-17)`. There must be a period."""
    ordered = sorted(set(periods))
    text = f"period {ordered[0]}" if len(ordered) == 1 else f"periods {spans(ordered)}"
    first, after = calendar.first_day(ordered[0]), calendar.first_day(ordered[-1] + 1)
    if first is None or after is None:
        return text
    last = after - timedelta(1)
    if ordered[-1] - ordered[0] >= len(ordered):
        return f"{text} (between {first} and {last})"
    return f"{text} ({first})" if first == last else f"{text} ({first} to {last})"
