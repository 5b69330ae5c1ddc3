"""Expand series and profiles that are written as a column, a list with one unit, or a curve."""

import re
from typing import Any

from shalewater.document.core import scalars, tree
from shalewater.document.core.tree import Map, Seq
from shalewater.document.shorthand import keys
from shalewater.document.shorthand.context import Context
from shalewater.document.shorthand.series import first_production
from shalewater.document.shorthand.series.arps import DeclineError, arps_curve, odd_declines
from shalewater.document.shorthand.series.columns import UNDATED, ColumnReader, ListUse, NodeColumn
from shalewater.document.shorthand.series.first_production import FirstProduction
from shalewater.document.shorthand.series.months import Months, is_daily_rate
from shalewater.document.shorthand.series.resample import Rows, is_flow, resample, tidy
from shalewater.document.shorthand.series.sizes import WellSize
from shalewater.document.shorthand.tables.table import with_unit
from shalewater.errors import InputError, KeyPath, counted, no_such, suggest
from shalewater.plugin.parameters import LARGEST, Schema
from shalewater.readers.dates import ROW_DAYS

_FORMS = {"table": keys.COLUMN, "values": keys.VALUES, "arps": keys.ARPS, "curve": keys.CURVE}
_UNSCALED = ["table", "values", "arps"]
_PLAIN = {"type": "number", "minimum": 0, "maximum": LARGEST}
_YEARLY = re.compile(r"\s*(/|per |a )\s*(year|yr)$", re.IGNORECASE)


class Lists:
    """The expander of lists. It reads each curve once, however many wells use it."""

    def __init__(self, context: Context) -> None:
        self.context, self.findings = context, context.findings
        self.months = Months(context)
        self._curves: dict[object, Rows | None] = {}
        self._size: WellSize | None = None
        self._first: FirstProduction | None = None
        self._flowback: Rows | None = None
        self._unused: set[str] = set()

    def expand(self, holder: Any, schema: Schema, path: KeyPath) -> None:
        """Write out every such list within `holder`, where `schema` wants a list of numbers."""
        if path[-2:-1] == ("wells",) and len(path) > 2 and isinstance(holder, Map):
            self._expand_well(holder, schema, path)
        elif path[:-1] == ("nodes",) and _has_first_production(holder, schema):
            self._first = first = FirstProduction(self.months, holder, path)
            self._expand_entries(holder, schema, path)
            self._first = None
            first.warn_if_unused()
        else:
            self._expand_entries(holder, schema, path)

    def _expand_well(self, holder: Map, schema: Schema, path: KeyPath) -> None:
        self._size = size = WellSize(self.context, holder, schema, path)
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
            sized = isinstance(value, Map) and "amount" in value and (listed or "x-unit" in inner)
            if isinstance(value, NodeColumn) and inner and not inner.get("x-series"):
                self.findings.error(at, f"is no series, so the column '{value}' cannot give it")
                self.findings.muted.append(at)
            elif sized or (listed and isinstance(value, Map | NodeColumn)):
                written = None
                with self.context.reading(at, holder.places[key], whole=False):
                    write = self._amount if sized else self._list
                    written = write(holder, key, inner, at)
                if written is None:
                    self.findings.muted.append(at)
                else:
                    holder[key] = written
            elif listed and key == "flowback" and self._size and isinstance(value, list):
                if tree.only_numbers(value):
                    self._flowback = Rows(value, self.context.calendar.days_per_period)
            elif inner and not listed and isinstance(value, dict | list):
                self.expand(value, inner, at)
            else:
                self.months.apply_to_key(holder, key, inner, at)
            if self._first and inner.get("x-series") and not _is_curve(value):
                steady = not isinstance(value, Map | Seq | NodeColumn)
                self._first.begin(holder, key, inner, at, steady=steady)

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

    def _list(self, holder: Map, key: str, schema: Schema, path: KeyPath) -> Seq | None:
        """Return a list with one entry for each period, or report a fault and return None."""
        use, series = holder[key], bool(schema.get("x-series"))
        first = self._first if series and _is_curve(use) else None
        by_date = self._first is not None and series and not first and is_flow(schema)
        target = ListUse(schema["items"], series and not first, by_date=by_date)
        if isinstance(use, NodeColumn):
            rows = self._read(holder, key, target, path)
        elif _form(use, list(_FORMS)) == "curve":
            valid = self._valid(holder, key, "curve", path)
            rows = self._scaled(use, target, path) if valid else None
        elif "arps" in use and "initial" not in tree.section(use, "arps"):
            raise InputError("needs an `initial` rate in `arps`")
        elif by_date and "values" in use and "step" in use:
            raise InputError(UNDATED)
        else:
            rows = self._cached_rows(holder, key, target, path)
        if rows is None:
            return None
        days, periods = self.context.calendar.days_per_period, self.context.periods
        self.context.lengthen(rows.periods(days), use.place)
        if first:
            values = first.series(rows, target.number, path)
            return Seq.of_numbers(values, holder.places[key]) if values else None
        if series and _is_curve(use) and periods and rows.days == days and path[0] == "nodes":
            _check_length(len(rows.values), periods)
        if key == "flowback":
            self._flowback = rows
        if rows.days == days:
            return Seq.of_numbers(rows.values, holder.places[key])
        periods = periods if target.series else None
        if periods and len(rows.values) * rows.days < (periods - 1 / 2) * days:
            raise InputError(f"its {len(rows.values)} rows end before the horizon does")
        if periods and self.months.own_days:
            by_month = self.months.by_month(rows, amounts=is_flow(target.number))
            return Seq.of_numbers(map(tidy, by_month), holder.places[key])
        values = resample(rows, days, target.number, self._flowback)
        return Seq.of_numbers(values[:periods], holder.places[key])

    def _valid(self, holder: Map, key: str, form: str, path: KeyPath) -> bool:
        decline = tree.section(holder[key], "arps")
        for share in ("effective_decline", "terminal_decline"):
            if type(decline.get(share)) is str:  # a blank cell must stay marked as one
                decline[share] = _YEARLY.sub("", decline[share])
        if str(decline.get("decline")).endswith("%"):
            cause = "is taken as nominal, and per period; write such as `70 %/year` if it is not"
            self.findings.warn((*path, "arps", "decline"), cause, decline.places["decline"])
        return self.context.valid(holder, key, _FORMS[form], path)

    def _cached_rows(self, holder: Map, key: str, target: ListUse, path: KeyPath) -> Rows | None:
        """Return a list in any form but `curve`, in the key's unit."""
        value = holder[key]
        same = (value.place, repr(value), repr(target), scalars.is_gas(path))
        if same not in self._curves:
            self._curves[same] = None
            own = Map(holder.place)
            own.put(key, tree.copy(value), holder.places[key])
            self._curves[same] = self._read(own, key, target, path)
        return self._curves[same]

    def _read(self, holder: Map, key: str, target: ListUse, path: KeyPath) -> Rows | None:
        context, value, step = self.context, holder[key], self.context.calendar.step
        number = {**_PLAIN, "x-unit": ""} if target.bare else target.number
        if isinstance(value, Seq):
            written = value
        elif isinstance(value, Map) and not self._valid(holder, key, _form(value, _UNSCALED), path):
            return None
        elif isinstance(value, NodeColumn) or "table" in value:
            column = ColumnReader(self.months, value, target, path)
            if (found := column.series() if target.series else column.by_age()) is None:
                return None
            written, step = found
        elif "values" in value:
            written, step = value["values"], value.get("step", step)
            written[:] = [with_unit(each, value.get("unit")) for each in written]
        else:
            rate = is_daily_rate(value["arps"].get("initial"))
            rows = self._decline(value["arps"], number, (*path, "arps"))
            return rows and self._with_own_days(rows, [rate] * len(rows.values), target, path)
        rates = list(map(is_daily_rate, written))
        if (values := context.amounts(written, number, path, ROW_DAYS[step])) is None:
            return None
        return self._with_own_days(Rows(values, ROW_DAYS[step]), rates, target, path)

    def _with_own_days(self, rows: Rows, rates: list[bool], target: ListUse, path: KeyPath) -> Rows:
        """Apply `horizon.days` to a series. A list by age has no place in the calendar."""
        if not (target.series and is_flow(target.number)):
            return rows
        return Rows(self.months.with_own_days(rows.values, rates, path, rows.days), rows.days)

    def _decline(self, given: Map, number: Schema, path: KeyPath) -> Rows | None:
        at = (*path, "initial")
        if "initial" in given and not self.context.valid(given, "initial", number, at):
            return None
        try:
            curve = arps_curve(given, self.context.calendar.days_per_period)
        except DeclineError as error:
            self.findings.error(path[:-1], str(error), given.places[error.key])
            return None
        rate = given.get("initial")
        for key, cause in odd_declines(given):
            self.findings.warn((*path, key), cause, given.places[key])
        return curve if rate is None else _times(curve, rate)

    def _scaled(self, use: Map, target: ListUse, path: KeyPath) -> Rows | None:
        if "scale" in use and "total" in use:
            raise InputError("give either scale or total, not both")
        key, number = "total" if "total" in use else "scale", target.number
        scale = use.get("scale", 1)
        share = str(scale).endswith("%")
        bare = isinstance(scale, str) and not share
        shape = ListUse({**_PLAIN, "x-unit": number["x-unit"]}, target.series, bare)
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
        scaled = _times(rows, factor)
        return self._with_own_days(scaled, [is_daily_rate(scale)] * len(rows.values), target, path)

    def _curve(self, use: Map, target: ListUse, path: KeyPath) -> Rows | None:
        name, curves = use["curve"], tree.section(self.context.sections, "curves")
        if not isinstance(name, str):
            return self._cached_rows(use, "curve", target, (*path, "curve"))
        if name not in curves:
            cause = no_such("curve", name, curves)
            self.findings.error((*path, "curve"), cause, use.places["curve"])
            return None
        with self.context.reading(("curves", name), curves.places[name], whole=False):
            return self._cached_rows(curves, name, target, ("curves", name))
        return None


def _times(rows: Rows, factor: float) -> Rows:
    return rows._replace(values=[tidy(factor * each) for each in rows.values])


def _is_curve(value: object) -> bool:
    return isinstance(value, Map) and ("curve" in value or "arps" in value)


def _has_first_production(node: object, schema: Schema) -> bool:
    """Return whether a node has the shorthand. Its type's own key of that name is not one."""
    own, key = schema.get("properties", {}), first_production.KEY
    return (
        isinstance(node, Map) and key in node and "const" in own.get("type", {}) and key not in own
    )


def _check_length(entries: int, periods: int) -> None:
    if entries != periods:
        cause = f"the curve has {counted(entries, 'period')}, but the horizon has {periods:,}"
        raise InputError(f"{cause}; give the node a `first_production` to read it by age")


def _form(value: Map, forms: list[str]) -> str:
    if form := next((form for form in forms if form in value), None):
        return form
    hint = next(filter(None, (suggest(each, forms, listing=0) for each in value)), "")
    raise InputError(f"must be a list, or a mapping with one of the keys {', '.join(forms)}{hint}")
