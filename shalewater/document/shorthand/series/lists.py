"""Series and profiles written as a table's column, a list with one unit, or a scaled curve."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

from shalewater.document.core import scalars, tree
from shalewater.document.core.tree import Map, Seq
from shalewater.document.shorthand import keys
from shalewater.document.shorthand.context import Context
from shalewater.document.shorthand.series.arps import arps_curve, odd_declines
from shalewater.document.shorthand.series.columns import ColumnReader
from shalewater.document.shorthand.series.months import Months, is_daily_rate
from shalewater.document.shorthand.series.resample import Rows, averaged, spread, tidy
from shalewater.document.shorthand.series.sizes import Size
from shalewater.document.shorthand.tables.table import with_unit
from shalewater.errors import InputError, KeyPath, suggest
from shalewater.plugin.parameters import LARGEST, Schema
from shalewater.readers.dates import ROW_DAYS

_FORMS = {"table": keys.COLUMN, "values": keys.VALUES, "arps": keys.ARPS, "curve": keys.CURVE}
_PLAIN = {"type": "number", "minimum": 0, "maximum": LARGEST}
_YEARLY = re.compile(r"\s*(/|per |a )\s*(year|yr)$", re.IGNORECASE)


class Wanted(NamedTuple):
    """What a list is for."""

    number: Schema
    """The schema of an entry."""
    series: bool
    bare: bool = False
    """Its unit comes from a `scale`, so it must have none."""

    @property
    def amounts(self) -> bool:
        return bool(self.number["x-unit"].endswith("/period"))


class Lists:
    def __init__(self, context: Context) -> None:
        self.context, self.findings = context, context.findings
        self.months = Months(context)
        self._curves: dict[object, Rows | None] = {}
        self._size: Size | None = None
        self._flowback: Rows | None = None
        self._unused: set[str] = set()

    def expand(self, holder: Any, schema: Schema, path: KeyPath) -> None:
        """Write out every such list within `holder`, where `schema` wants a list of numbers."""
        if not (path[-2:-1] == ("wells",) and len(path) > 2 and isinstance(holder, Map)):
            self._expand_entries(holder, schema, path)
            return
        self._size = size = Size(self.context, holder, schema, path)
        self._expand_entries(holder, schema, path)
        self._size = self._flowback = None
        for key in sorted(size.given.keys() - size.used - self._unused):
            self._unused.add(key)
            cause = "has no effect, since nothing of this well is given `per` length or stages"
            self.findings.warn((*path, key), cause, size.given.places[key])

    def _expand_entries(self, holder: Any, schema: Schema, path: KeyPath) -> None:
        # Flowback comes first, since it weights the concentrations.
        for key, value in sorted(tree.entries(holder), key=lambda entry: entry[0] != "flowback"):
            inner, at = scalars.inner_schema(schema, key), (*path, key)
            listed = inner.get("x-series") or inner.get("x-profile")
            if isinstance(value, Map) and (listed or ("x-unit" in inner and "amount" in value)):
                written = None
                with self.context.reading(at, holder.places[key], whole=False):
                    write = self._amount if "amount" in value else self._written
                    written = write(holder, key, inner, at)
                if written is None:
                    self.findings.muted.append(at)
                else:
                    holder[key] = written
            elif listed and key == "flowback" and self._size and isinstance(value, list):
                if all(type(each) in (int, float) for each in value):
                    self._flowback = Rows(value, self.context.calendar.days_per_period)
            elif inner and not listed and isinstance(value, dict | list):
                self.expand(value, inner, at)
            else:
                self.months.count_days(holder, key, inner, at)

    def _amount(self, holder: Map, key: str, schema: Schema, path: KeyPath) -> float | None:
        use, number = holder[key], {**_PLAIN, "x-unit": schema["x-unit"]}
        if not self.context.valid(holder, key, keys.AMOUNT, path):
            return None
        ratio = self._ratio(use)
        if not self.context.valid(use, "amount", number, (*path, "amount")) or ratio is None:
            return None
        return tidy(use["amount"] * ratio)

    def _ratio(self, use: Map) -> float | None:
        if "per" not in use:
            return 1.0
        if self._size is None:
            raise InputError("only a well's figures can be given `per` length or stages")
        return self._size.ratio(use["per"])

    def _written(self, holder: Map, key: str, schema: Schema, path: KeyPath) -> Seq | None:
        """None if it is wrong, which has then been reported."""
        wanted, use = Wanted(schema["items"], bool(schema.get("x-series"))), holder[key]
        if _form(use, list(_FORMS)) == "curve":
            rows = (
                self._scaled(use, wanted, path) if self._valid(holder, key, "curve", path) else None
            )
        elif "arps" in use and "initial" not in tree.section(use, "arps"):
            raise InputError("needs an `initial` rate in `arps`")
        else:
            rows = self._rows(holder, key, wanted, path)
        if rows is None:
            return None
        days, periods = self.context.calendar.days_per_period, self.context.periods
        self.context.lengthen(rows.periods(days), use.place)
        if key == "flowback":
            self._flowback = rows
        if rows.days == days:
            return Seq.of_numbers(rows.values, holder.places[key])
        periods = periods if wanted.series else None
        if periods and len(rows.values) * rows.days < (periods - 1 / 2) * days:
            raise InputError(f"its {len(rows.values)} rows end before the horizon does")
        if periods and self.months.own_days:
            values = self.months.by_month(rows, amounts=wanted.amounts)
        elif wanted.amounts:
            values = spread(rows, days)[:periods]
        else:
            values = averaged(rows, days, self._flowback)[:periods]
        return Seq.of_numbers(map(tidy, values), holder.places[key])

    def _valid(self, holder: Map, key: str, form: str, path: KeyPath) -> bool:
        decline = tree.section(holder[key], "arps")
        for share in ("effective_decline", "terminal_decline"):
            if isinstance(decline.get(share), str):
                decline[share] = _YEARLY.sub("", decline[share])
        if str(decline.get("decline")).endswith("%"):
            cause = "is taken as nominal, and per period; write such as `70 %/year` if it is not"
            self.findings.warn((*path, "arps", "decline"), cause, decline.places["decline"])
        return self.context.valid(holder, key, _FORMS[form], path)

    def _rows(self, holder: Map, key: str, wanted: Wanted, path: KeyPath) -> Rows | None:
        """A list in any form but `curve`, in the key's unit. Many wells may share the work."""
        value = holder[key]
        same = (value.place, repr(value), repr(wanted), scalars.is_gas(path))
        if same not in self._curves:
            self._curves[same] = None
            own = Map(holder.place)
            own.put(key, tree.copy(value), holder.places[key])
            self._curves[same] = self._read(own, key, wanted, path)
        return self._curves[same]

    def _read(self, holder: Map, key: str, wanted: Wanted, path: KeyPath) -> Rows | None:
        context, value, step = self.context, holder[key], self.context.calendar.step
        number = {**_PLAIN, "x-unit": ""} if wanted.bare else wanted.number
        if isinstance(value, Seq):
            written = value
        elif not self._valid(holder, key, _form(value, ["table", "values", "arps"]), path):
            return None
        elif "table" in value:
            column = ColumnReader(
                self.months, value, wanted.number, path, bare=wanted.bare, series=wanted.series
            )
            if (found := column.series() if wanted.series else column.by_age()) is None:
                return None
            written, step = found
        elif "values" in value:
            written, step = value["values"], value.get("step", step)
            written[:] = [with_unit(each, value.get("unit")) for each in written]
        else:
            rate = is_daily_rate(value["arps"].get("initial"))
            rows = self._decline(value["arps"], number, (*path, "arps"))
            return rows and self._counted(rows, [rate] * len(rows.values), wanted, path)
        rates = list(map(is_daily_rate, written))
        if (values := context.amounts(written, number, path, ROW_DAYS[step])) is None:
            return None
        return self._counted(Rows(values, ROW_DAYS[step]), rates, wanted, path)

    def _counted(self, rows: Rows, rates: list[bool], wanted: Wanted, path: KeyPath) -> Rows:
        """Apply `horizon.days` to a series. A list by age has no place in the calendar."""
        if not (wanted.series and wanted.amounts):
            return rows
        return Rows(self.months.counted(rows.values, rates, rows.days, path), rows.days)

    def _decline(self, given: Map, number: Schema, path: KeyPath) -> Rows | None:
        if "initial" in given and not self.context.valid(
            given, "initial", number, (*path, "initial")
        ):
            return None
        days, rate = self.context.calendar.days_per_period, given.get("initial")
        volumes = arps_curve(given, days)
        for key, cause in odd_declines(given):
            self.findings.warn((*path, key), cause, given.places[key])
        return Rows(volumes if rate is None else [tidy(rate * each) for each in volumes], days)

    def _scaled(self, use: Map, wanted: Wanted, path: KeyPath) -> Rows | None:
        if "scale" in use and "total" in use:
            raise InputError("give either scale or total, not both")
        key, number = "total" if "total" in use else "scale", wanted.number
        scale = use.get("scale", 1)
        share = str(scale).endswith("%")
        bare = isinstance(scale, str) and not share
        shape = Wanted({**_PLAIN, "x-unit": number["x-unit"]}, wanted.series, bare)
        rows, factor = self._curve(use, shape, path), self._ratio(use)
        if key in use:
            unit = number["x-unit"].removesuffix("/period") if key == "total" else number["x-unit"]
            number = {**number, "x-unit": "fraction" if share else unit}
            if not self.context.valid(use, key, number, (*path, key), rows.days if rows else None):
                return None
        if rows is None or factor is None:
            return None
        if key == "total" and not any(rows.values):
            raise InputError("the curve is all zeros, so it can have no total")
        factor *= use.get(key, 1) / (sum(rows.values) if key == "total" else 1)
        scaled = Rows([tidy(factor * each) for each in rows.values], rows.days)
        return self._counted(scaled, [is_daily_rate(scale)] * len(rows.values), wanted, path)

    def _curve(self, use: Map, wanted: Wanted, path: KeyPath) -> Rows | None:
        name, curves = use["curve"], tree.section(self.context.sections, "curves")
        if not isinstance(name, str):
            return self._rows(use, "curve", wanted, (*path, "curve"))
        if name not in curves:
            cause = f"there is no curve '{name}'{suggest(name, curves)}"
            self.findings.error((*path, "curve"), cause, use.places["curve"])
            return None
        with self.context.reading(("curves", name), curves.places[name], whole=False):
            return self._rows(curves, name, wanted, ("curves", name))
        return None


def _form(value: Map, forms: list[str]) -> str:
    if form := next((form for form in forms if form in value), None):
        return form
    hint = next(filter(None, (suggest(each, forms, listing=0) for each in value)), "")
    raise InputError(f"must be a list, or a mapping with one of the keys {', '.join(forms)}{hint}")
