"""`tables.profiles`: a long table of wells' volumes, by age or by date."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

from shalewater.document.core import tree
from shalewater.document.core.tree import Map, Seq
from shalewater.document.shorthand.context import Context
from shalewater.document.shorthand.records import records
from shalewater.document.shorthand.series import days_produced
from shalewater.document.shorthand.series.ages import Ages, step_by_units
from shalewater.document.shorthand.series.resample import Rows, averaged, spread, tidy
from shalewater.document.shorthand.tables.table import LEFT_OUT, Table
from shalewater.document.shorthand.tables.time_columns import TIME_COLUMNS, time_column
from shalewater.errors import InputError, Problem, counted, suggest
from shalewater.readers.dates import ROW_DAYS
from shalewater.readers.sheets import Cell, Row


class Profiles:
    """`pads` gives the node for each name of a pad; `dropped` the wells that `where` left out."""

    def __init__(
        self, context: Context, table: Table, pads: Mapping[str, str], dropped: set[str]
    ) -> None:
        self.context, self.table, self.pads, self.dropped = context, table, pads, dropped
        self.homes = defaultdict(list)
        for pad in dict.fromkeys(pads.values()):
            for name in tree.section(context.root["nodes"][pad], "wells"):
                self.homes[name].append(pad)

    def read(self, keys: records.Keys) -> set[tuple[str, str]]:
        """Fill the wells' lists, and say which wells had rows."""
        context, table = self.context, self.table
        if (when := time_column(table)) is None:
            cause = "there is no column 'age', 'date', 'month', 'week' or 'day' to order the rows"
            raise InputError(Problem(cause, place=table.columns["well"].place))
        others = ["pad", "well", when, days_produced.KEY, *TIME_COLUMNS]
        self.fields = records.fields(context, table, others, keys)
        days = table.columns.get(days_produced.KEY)
        self.produced = days_produced.DaysProduced(context, table, days, when)
        by_well = self._by_well()
        ages = Ages(table, when, list(by_well.values()))
        units = [(key, field.unit) for key, field in self.fields.items()]
        self.step = ages.step or step_by_units(table, units, context.calendar.step)
        for (pad, name), rows in by_well.items():
            with context.reading(("tables", "profiles"), None):
                lists = self._lists(ages.in_order(rows), ("nodes", pad, "wells", name))
                wells = context.root["nodes"][pad]["wells"]
                wells[name] = wells[name] or Map(rows[0]["well"].place)
                if isinstance(wells[name], Map):
                    tree.fill(wells[name], lists)
        self.produced.warn_if_unused()
        return set(by_well)

    def _by_well(self) -> dict[tuple[str, str], list[Row]]:
        naming = ["pad", "well"] if "pad" in self.table.columns else ["well"]
        by_names, by_well, strangers = defaultdict(list), {}, []
        for row in self.table.rows:
            if names := records.names(self.context, row, naming):
                by_names[names].append(row)
        for (*pad, name), rows in by_names.items():
            homes = self.homes.get(name, [])
            matches = [home for home in homes if not pad or self.pads.get(pad[0]) == home]
            if len(matches) == 1:
                by_well[matches[0], name] = rows
            elif not matches and name in self.dropped:
                continue
            elif not homes and "read" in self.table.source:
                strangers.append(rows[0]["well"])
            elif homes or not self.context.findings.incomplete:
                cause = self._astray(name, pad[0] if pad else None, matches)
                self.context.findings.error((), cause, rows[0]["well"].place)
        if strangers and not self.context.findings.incomplete:
            cause = f"the rows of {counted(len(strangers), 'well')} that no pad has are not read"
            first = strangers[0]
            self.context.findings.warn((), f"{cause}; the first is '{first.value}'", first.place)
        return by_well

    def _astray(self, name: str, pad: str | None, matches: list[str]) -> str:
        if pad is not None and pad not in self.pads:
            return f"there is no pad '{pad}'{suggest(pad, self.pads)}"
        if matches:
            return f"several pads have a well '{name}'; add a column `pad`"
        hint = " on that pad" if name in self.homes else suggest(name, self.homes)
        return f"there is no well '{name}'{hint}"

    def _lists(self, rows: list[Row | None], well: tuple[str, ...]) -> Map:
        context, lists, flowback = self.context, Map(), None
        days, row_days = context.calendar.days_per_period, ROW_DAYS[self.step]
        for key, field in sorted(self.fields.items(), key=lambda e: e[1].path != ["flowback"]):
            skipped = Cell(0, self.table.columns[key].place)
            cells = [row[key] if row else skipped for row in rows]
            while cells and cells[-1].value == LEFT_OUT:
                cells.pop()
            if not cells:
                continue
            given = self.table.numbers(key, cells, field.unit)
            self.produced.apply(given, rows[: len(cells)], key, self.step, well)
            written: Seq | Map = given
            number, place = field.schema.get("items", {}), cells[0].place
            amounts = number.get("x-unit", "").endswith("/period")
            if row_days != days and not amounts and flowback is None:
                # The volumes that weight it are not known until the curves are.
                values, written = written, Map(place)
                written.put("values", values, place)
                written.put("step", self.step, place)
            elif row_days != days and isinstance(written, Seq):
                numbers = context.amounts(written, number, (*well, *field.path), row_days)
                if numbers is None:
                    context.findings.incomplete = True
                    continue
                own = Rows(numbers, row_days)
                flowback = own if field.path == ["flowback"] else flowback
                context.lengthen(own.periods(days), place)
                resampled = spread(own, days) if amounts else averaged(own, days, flowback)
                written = Seq.of_numbers(map(tidy, resampled), place)
            records.put(lists, field.path, written, place)
        return lists
