"""The calendar: which days each period of the horizon covers."""

import re
from calendar import monthrange
from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from typing import Any, NamedTuple, Self

from shalewater.errors import spans
from shalewater.measures.quantities import HEAT_CONTENT
from shalewater.plugin.parameters import DAYS_PER_YEAR

DAYS = {"week": 7, "day": 1, "month": DAYS_PER_YEAR / 12}
"""The days in each step that a horizon may have."""


class Calendar(NamedTuple):
    """Converts days and dates to periods.

    With monthly steps, dates follow the calendar's months, and durations use a mean month.
    """

    days_per_period: float = 7
    start: date | None = None
    heat_content: float = HEAT_CONTENT
    """The gas's heat in MMBtu/Mcf. It is here because, like the period, the file sets its size."""

    @classmethod
    def of(cls, horizon: Mapping[str, Any]) -> Self:
        """Return the calendar of a document's `horizon`, which need not be valid yet."""
        return cls(DAYS.get(str(horizon.get("step")), 7), read_date(horizon.get("start")))

    @property
    def step(self) -> str:
        return next(step for step, days in DAYS.items() if days == self.days_per_period)

    def first_day(self, period: int) -> date | None:
        if self.start and self.step == "month":
            return add_months(self.start, int(period) - 1)  # another program's plan may have 1.0
        return self.start and self.start + timedelta((period - 1) * self.days_per_period)

    def edges(self, periods: int) -> list[date]:
        """Return the first day of each period, and the day after the last."""
        return [self.first_day(period) or date.min for period in range(1, periods + 2)]

    def period_of(self, day: date) -> int:
        """Return the period that contains a day, which is 0 or less before the start."""
        if self.start is None:
            raise ValueError("the horizon has no start")
        if self.step != "month":
            return int((day - self.start).days // self.days_per_period) + 1
        months = 12 * (day.year - self.start.year) + day.month - self.start.month
        return months + (add_months(self.start, months) <= day)


def add_months(day: date, months: int) -> date:
    """Return the same day of another month, or the last day of a month that is too short."""
    year, month = divmod(12 * day.year + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


def read_date(text: Any) -> date | None:
    """Return the date that text gives as YYYY-MM-DD, or None if it gives none."""
    try:
        return date.fromisoformat(text) if re.fullmatch(r"[12]\d{3}-\d\d-\d\d", text) else None
    except (TypeError, ValueError):
        return None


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
