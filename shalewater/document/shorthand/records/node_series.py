"""Read `tables.series`: a long table of nodes' series, such as leases' volumes by month."""

from collections import defaultdict
from collections.abc import Container, Iterator

from shalewater.document.checks.similar_names import warn_of_similar_names
from shalewater.document.core import tree
from shalewater.document.core.schema import typed_schema
from shalewater.document.core.tree import Map
from shalewater.document.shorthand.context import Context
from shalewater.document.shorthand.records import records
from shalewater.document.shorthand.series import days_produced
from shalewater.document.shorthand.series.columns import NodeColumn
from shalewater.document.shorthand.tables.filters import LEFT_OUT
from shalewater.document.shorthand.tables.table import InputTable
from shalewater.document.shorthand.tables.time_columns import (
    TIME_COLUMNS,
    holds_dates,
    read_day,
    time_column,
)
from shalewater.errors import Place, error_at, suggest
from shalewater.plugin.parameters import Schema
from shalewater.plugin.registry import unit_types
from shalewater.readers.sheets import Row


class NodeSeries:
    """The tables of series. `where` left the nodes `dropped` out of the table of nodes."""

    def __init__(self, context: Context, dropped: Container[str]) -> None:
        self.context, self.dropped = context, dropped
        self._waiting: dict[str, Map] = {}
        """The columns of each node that has not been given them yet."""
        self._made = Map()
        self._given: dict[tuple[str, ...], Place] = {}
        for table in records.tables(context, "series", ["name"]):
            with context.reading(("tables", "series"), None):
                self._read(table)

    def _read(self, table: InputTable) -> None:
        when = time_column(table)
        if when is None or not (when == "period" or holds_dates(table, when)):
            cause = "there must be a column of dates, such as 2027-01-04 or 2027-01, or a `period`"
            raise error_at(table.columns[when or "name"].place, cause)
        others = ["name", when, days_produced.KEY, *TIME_COLUMNS]
        fields = records.fields(self.context, table, others, dict(_series_keys()))
        by_node = self._by_node(table)
        ending_early = set() if when == "period" else _ending_early(table, when, by_node)
        for name, rows in by_node.items():
            part, place = table.part(rows), rows[0]["name"].place
            columns = self._waiting.setdefault(name, Map(place))
            for key, field in fields.items():
                if all(row[key].value == LEFT_OUT for row in rows):
                    continue
                column = NodeColumn.of(part, key, when, ends_early=name in ending_early)
                first = self._given.setdefault((name, *field.path), column.place)
                if first is not column.place:
                    cause = f"'{name}' has its `{'.'.join(field.path)}` already, from {first}"
                    self.context.findings.error((), cause, column.place)
                records.put(columns, field.path, column, column.place)
            if "nodes" in table.source:
                self._made.put(name, self.context.copy(table.source["nodes"], place), place)

    def _by_node(self, table: InputTable) -> dict[str, list[Row]]:
        by_node, nodes = defaultdict(list), tree.section(self.context.root, "nodes")
        for row in table.rows:
            for name in records.names(self.context, row, ["name"]) or ():
                if name in nodes or name not in self.dropped:
                    by_node[name].append(row)
        return by_node

    def make_nodes(self) -> None:
        """Make the nodes that `nodes` asks for, and fill those that exist before templates do."""
        context, made = self.context, Map()
        nodes = tree.section(context.root, "nodes")
        warn_of_similar_names("node", nodes, self._made.places.items(), context.findings)
        for name, columns in list(self._waiting.items()):
            own = tree.section(nodes, name)
            if name in self._made and not {"type", "site"} & own.keys():
                tree.fill(columns, self._made[name])
            if name in self._made or name in nodes:
                made.put(name, self._waiting.pop(name), columns.place)
            if "site" in own and "type" not in own:
                cause = f"'{name}' places a site; name one of its nodes, as `{name}_NODE`"
                context.findings.error((), cause, made.pop(name).place)
        records.fill_section(context.root, "nodes", made)

    def fill_sites(self) -> None:
        """Fill the nodes that sites have placed, and report the names that no node has."""
        nodes, findings = tree.section(self.context.root, "nodes"), self.context.findings
        for name, columns in self._waiting.items():
            if isinstance(nodes.get(name), Map):
                tree.fill(nodes[name], columns)
            elif not findings.incomplete:
                hint = suggest(name, nodes, listing=0) or (
                    "; `nodes` can make those that a table names, and `where` can leave rows out"
                )
                findings.error((), f"there is no node '{name}'{hint}", columns.place)


def _ending_early(table: InputTable, when: str, by_node: dict[str, list[Row]]) -> set[str]:
    """Return the nodes whose rows stop before the table's do, as a plugged lease's would."""
    last = {name: max(read_day(table, row[when]) for row in rows) for name, rows in by_node.items()}
    end = max(last.values(), default=None)
    return {name for name, day in last.items() if day != end}


def _series_keys() -> Iterator[tuple[str, Schema]]:
    """Yield each key of a unit that is a series, or that holds some."""
    for unit in unit_types().values():
        for key, schema in typed_schema(unit)["properties"].items():
            inner = [schema.get("additionalProperties"), *schema.get("properties", {}).values()]
            if any(isinstance(each, dict) and each.get("x-series") for each in (schema, *inner)):
                yield key, schema
