"""Read `tables.profiles`: a long table of wells' volumes, by age or by date."""

from collections import defaultdict
from collections.abc import Mapping

from shalewater.document.core import tree
from shalewater.document.core.tree import Map, Seq
from shalewater.document.shorthand.context import Context
from shalewater.document.shorthand.records import records
from shalewater.document.shorthand.series import days_produced
from shalewater.document.shorthand.series.ages import Ages, step_by_units
from shalewater.document.shorthand.series.resample import Rows, is_flow, resample
from shalewater.document.shorthand.tables.filters import LEFT_OUT
from shalewater.document.shorthand.tables.table import InputTable
from shalewater.document.shorthand.tables.time_columns import TIME_COLUMNS, time_column
from shalewater.errors import counted, error_at, no_such, suggest
from shalewater.readers.dates import ROW_DAYS
from shalewater.readers.sheets import Row


class Profiles:
    """A table of profiles. `pads` maps pads to nodes, and `where` left out the wells `dropped`."""

    def __init__(
        self, context: Context, table: InputTable, pads: Mapping[str, str], dropped: set[str]
    ) -> None:
        self.context, self.table, self.pads, self.dropped = context, table, pads, dropped
        self.pads_of = defaultdict(list)
        for pad in dict.fromkeys(pads.values()):
            for name in tree.section(context.root["nodes"][pad], "wells"):
                self.pads_of[name].append(pad)

    def read(self, keys: records.Keys) -> set[tuple[str, str]]:
        """Fill the wells' lists, and return the pad and the name of each well that had rows."""
        context, table = self.context, self.table
        if (when := time_column(table)) is None:
            cause = "there is no column 'age', 'date', 'month', 'week' or 'day' to order the rows"
            raise error_at(table.columns["well"].place, cause)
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
        by_names, by_well, unknown = defaultdict(list), {}, []
        for row in self.table.rows:
            if names := records.names(self.context, row, naming):
                by_names[names].append(row)
        for (*pad, name), rows in by_names.items():
            pads = self.pads_of.get(name, [])
            matches = [each for each in pads if not pad or self.pads.get(pad[0]) == each]
            if len(matches) == 1:
                by_well[matches[0], name] = rows
            elif not matches and name in self.dropped:
                continue
            elif not pads and "read" in self.table.source:
                unknown.append(rows[0]["well"])
            elif pads or not self.context.findings.incomplete:
                cause = self._why_unmatched(name, pad[0] if pad else None, matches)
                self.context.findings.error((), cause, rows[0]["well"].place)
        if unknown and not self.context.findings.incomplete:
            cause = f"the rows of {counted(len(unknown), 'well')} that no pad has are not read"
            first = unknown[0]
            self.context.findings.warn((), f"{cause}; the first is '{first.value}'", first.place)
        return by_well

    def _why_unmatched(self, name: str, pad: str | None, matches: list[str]) -> str:
        if pad is not None and pad not in self.pads:
            return no_such("pad", pad, self.pads)
        if matches:
            return f"several pads have a well '{name}'; add a column `pad`"
        hint = " on that pad" if name in self.pads_of else suggest(name, self.pads_of)
        return f"there is no well '{name}'{hint}"

    def _lists(self, rows: list[Row | None], well: tuple[str, ...]) -> Map:
        context, lists, flowback = self.context, Map(), None
        days, row_days = context.calendar.days_per_period, ROW_DAYS[self.step]
        for key, field in sorted(self.fields.items(), key=lambda e: e[1].path != ["flowback"]):
            given = list(rows)
            while given and (last := given[-1]) and last[key].value == LEFT_OUT:
                given.pop()
            if not given:
                continue
            values = self.produced.read(key, given, field.unit, self.step, well)
            written: Seq | Map = values
            number, place = field.schema.get("items", {}), values.places[0]
            if row_days != days and not is_flow(number) and flowback is None:
                # The volumes that weight it are not known until the curves are.
                written = Map(place)
                written.put("values", values, place)
                written.put("step", self.step, place)
            elif row_days != days:
                numbers = context.amounts(values, number, (*well, *field.path), row_days)
                if numbers is None:
                    context.findings.incomplete = True
                    continue
                own = Rows(numbers, row_days)
                flowback = own if field.path == ["flowback"] else flowback
                context.lengthen(own.periods(days), place)
                written = Seq.of_numbers(resample(own, days, number, flowback), place)
            records.put(lists, field.path, written, place)
        return lists
