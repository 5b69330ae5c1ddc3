"""Apply `first_production`: place a node's curves, which are by age, in the horizon."""

from datetime import date
from itertools import pairwise

from shalewater.document.core import tree
from shalewater.document.core.tree import Map, Seq
from shalewater.document.shorthand.series.months import Months
from shalewater.document.shorthand.series.resample import Rows, between_ages, is_flow, tidy
from shalewater.errors import KeyPath
from shalewater.measures.calendar import add_months, read_date
from shalewater.plugin.parameters import Schema

KEY = "first_production"


class FirstProduction:
    """The day on which a node begins to flow. The flat form has no such key, so it is taken out."""

    def __init__(self, months: Months, node: Map, path: KeyPath) -> None:
        self.context, self.path, self.place = months.context, (*path, KEY), node.places[KEY]
        self.day = self._checked(node.pop(KEY))
        self.ages = self._ages(self.day, months.own_days) if self.day else []
        """The node's age in days at each edge of a period. It is empty if there is a fault."""
        self._used = False

    def _checked(self, written: object) -> date | None:
        calendar, periods = self.context.calendar, self.context.periods
        if (day := read_date(written)) is None:
            found = f", but is '{written}'" if written else ""
            cause = f"must be a date such as 2024-03-01{found}"
        elif calendar.start is None:
            cause = "is a date, so `horizon.start` must be given"
        else:
            if periods and calendar.period_of(day) > periods:
                cause = f"{day} is after the horizon, so nothing flows"
                self.context.findings.warn(self.path, cause, self.place)
            return day if periods else None
        self.context.findings.error(self.path, cause, self.place)
        return None

    def _ages(self, day: date, own_days: bool) -> list[float]:
        calendar = self.context.calendar
        edges = calendar.edges(self.context.periods or 0)
        if calendar.step != "month" or own_days:
            return [(edge - day).days for edge in edges]
        # Every month has the mean length here, as it has for a well.
        whole = calendar.period_of(day) - 1
        first, after = add_months(edges[0], whole), add_months(edges[0], whole + 1)
        begins = whole + (day - first) / (after - first)
        return [(index - begins) * calendar.days_per_period for index in range(len(edges))]

    def series(self, curve: Rows, number: Schema, path: KeyPath) -> list[float]:
        """Return each period's part of a curve by age."""
        self._used, life = True, len(curve.values) * curve.days
        dry = [t for t, age in enumerate(self.ages[:-1], 1) if age >= life]
        if dry and is_flow(number) and any(curve.values[-1:]):
            cause = f"its curve, which begins on {self.day}, has ended by period {dry[0]}"
            self.context.findings.warn(path, f"{cause}, so nothing flows from then", self.place)
        return between_ages(curve, self.ages, amounts=is_flow(number))

    def begin(self, holder: Map, key: str, schema: Schema, path: KeyPath, *, steady: bool) -> None:
        """See that a series which is no curve has no flow before the day.

        A `steady` rate begins then. Any other says itself when it flows, and must agree.
        """
        if not (is_flow(schema) and self.ages):
            return
        self._used = True
        if self.ages[0] >= 0 or not self.context.findings.is_valid(*path):
            return
        if not self.context.valid(holder, key, {**schema, "x-series": False}, path):
            self.context.findings.muted.append(path)
            return
        shares = [min(max(end / (end - start), 0), 1) for start, end in pairwise(self.ages)]
        values = holder[key] if isinstance(holder[key], list) else [holder[key]] * len(shares)
        pairs = list(zip(values, shares, strict=False))
        if steady:
            begun = (tidy(value * share) for value, share in pairs)
            holder[key] = Seq.of_numbers(begun, holder.places[key])
        elif early := next((t for t, (v, share) in enumerate(pairs, 1) if v and not share), None):
            cause = (
                f"is above 0 in period {early}, which ends before the `{KEY}` on {self.day}. If it "
                f"is by age, write it as a `curve`; if it is by date, leave `{KEY}` out"
            )
            self.context.findings.error(path, cause, tree.locate(holder, (key,)))

    def warn_if_unused(self) -> None:
        if self.ages and not self._used and self.context.findings.is_valid(*self.path[:-1]):
            cause = "has no effect, since this node has no series of volumes"
            self.context.findings.warn(self.path, cause, self.place)
