"""Series and profiles written as a table's column, a list with one unit, or a scaled curve."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Any

from shalewater.document import scalars, tree
from shalewater.document.sheets import Cell, key_of
from shalewater.document.shorthand import keys
from shalewater.document.shorthand.context import Context, with_unit
from shalewater.document.shorthand.tables import column_list, in_sequence
from shalewater.document.tree import Map, Seq
from shalewater.errors import KeyPath, suggest
from shalewater.plugin.parameters import LARGEST, Schema

_FORMS = {"table": keys.COLUMN, "values": keys.VALUES, "arps": keys.ARPS, "curve": keys.CURVE}
_SHAPE = {"type": "array", "items": {"type": "number", "minimum": 0, "maximum": LARGEST}}


class Lists:
    def __init__(self, context: Context) -> None:
        self.context = context
        self.curves: dict[str, Seq | None] = {}

    def expand(self, holder: Any, schema: Schema, path: KeyPath) -> None:
        """Write out every such list within `holder`, where `schema` wants a list of numbers."""
        for key, value in tree.entries(holder):
            inner = scalars.inner_schema(schema, key)
            if isinstance(value, Map) and (inner.get("x-series") or inner.get("x-profile")):
                written = self._list(holder, key, inner["items"], (*path, key))
                if written is None:
                    self.context.findings.muted.append((*path, key))
                else:
                    holder[key] = written
            elif inner and isinstance(value, dict | list):
                self.expand(value, inner, (*path, key))

    def _list(self, holder: Any, key: Any, number: Schema | None, path: KeyPath) -> Seq | None:
        """None if it is wrong, which has then been reported. `number` is None inside a curve."""
        context, value, place = self.context, holder[key], holder.places[key]
        if isinstance(value, Seq):
            return value
        forms = [form for form in _FORMS if form != "curve" and (form != "arps" or not number)]
        forms += ["curve"] if number else []
        form = next((form for form in forms if form in value), None)
        if form is None:
            hint = next(filter(None, (suggest(each, forms, listing=0) for each in value)), "")
            cause = f"must be a list, or a mapping with one of the keys {', '.join(forms)}{hint}"
            context.findings.error(path, cause, place)
            return None
        if not context.valid(holder, key, _FORMS[form], path):
            return None
        if form == "values":
            values: Seq = value["values"]
            values[:] = [with_unit(each, value.get("unit")) for each in values]
            return values
        if form == "arps":
            context.grow(int(value["arps"]["periods"]), place)
            return Seq.of(arps(**value["arps"]), place)
        return (
            self._column(value, path)
            if form == "table"
            else self._scaled(value, number or {}, path)
        )

    def _column(self, source: Map, path: KeyPath) -> Seq | None:
        key = key_of(source["column"].split("[")[0].split("(")[0])
        with self.context.reading(path, source.place):
            table = self.context.table(source, [key])
            table.numbers_in([each for each in table.columns if each != "date"])
            rows = table.rows
            if "period" in table.columns:
                rows = in_sequence(self.context, rows, "period")
            elif "date" in table.columns:
                self._check_dates([row["date"] for row in rows], path)
            return column_list(table, key, [row[key] for row in rows], source.get("unit", ""))
        return None

    def _check_dates(self, cells: list[Cell], path: KeyPath) -> None:
        """Rows are taken in order, so dates that say otherwise should not pass in silence."""
        calendar = self.context.calendar
        days = [scalars.read_date(cell.value) for cell in cells]
        first = calendar.start or (days[0] if days else None)
        for period, (day, cell) in enumerate(zip(days, cells, strict=True)):
            if first and day and (day - first).days // calendar.days_per_period != period:
                cause = f"this row is taken as period {period + 1}, in which {day} does not fall"
                self.context.findings.warn(path, cause, cell.place)
                return

    def _scaled(self, use: Map, number: Schema, path: KeyPath) -> Seq | None:
        findings, shape = self.context.findings, self._curve(use, path)
        given = [key for key in ("scale", "total") if key in use]
        if len(given) > 1:
            findings.error(path, "give either scale or total, not both", use.place)
            return None
        key, factor = given[0] if given else "curve", 1.0
        if given:
            unit = number["x-unit"].removesuffix("/period") if key == "total" else number["x-unit"]
            if not self.context.valid(use, key, {**number, "x-unit": unit}, (*path, key)):
                return None
            factor = use[key]
        if shape is None:
            return None
        if key == "total" and not any(shape):
            findings.error(path, "the curve is all zeros, so it can have no total", use.place)
            return None
        factor /= sum(shape) if key == "total" else 1
        self.context.grow(len(shape), use.place)
        return Seq.of([float(f"{factor * each:.12g}") for each in shape], use.places[key])

    def _curve(self, use: Map, path: KeyPath) -> Seq | None:
        name, curves = use["curve"], tree.section(self.context.sections, "curves")
        if not isinstance(name, str):
            return self._shape(use, "curve", (*path, "curve"))
        if name not in curves:
            cause = f"there is no curve '{name}'{suggest(name, curves)}"
            self.context.findings.error((*path, "curve"), cause, use.places["curve"])
            return None
        if name not in self.curves:
            self.curves[name] = self._shape(curves, name, ("curves", name))
        return self.curves[name]

    def _shape(self, holder: Map, key: str, path: KeyPath) -> Seq | None:
        if (shape := self._list(holder, key, None, path)) is None:
            return None
        holder[key] = shape
        return shape if self.context.valid(holder, key, _SHAPE, path) else None


def arps(decline: float, periods: int, b: float = 0.0) -> list[float]:
    """The volume in each period of the rate `(1 + b × decline × t) ** (-1 / b)`."""

    def produced(t: int) -> float:
        if decline < 1e-12:
            return t
        if b < 1e-9:
            return -math.expm1(-decline * t) / decline
        age = math.log1p(b * decline * t)
        if abs(b - 1) < 1e-9:
            return age / decline
        return -math.expm1((1 - 1 / b) * age) / ((1 - b) * decline)

    return [after - before for before, after in pairwise(map(produced, range(int(periods) + 1)))]
