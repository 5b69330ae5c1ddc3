"""Read a table's rows as mappings, by finding which key each column fills and in what unit."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from shalewater.document.checks.misplaced_keys import misplaced_key_hint
from shalewater.document.core import scalars, tree
from shalewater.document.core.format import DEFAULT_COMPONENTS
from shalewater.document.core.tree import Map, Seq
from shalewater.document.shorthand.context import Context
from shalewater.document.shorthand.keys import ARPS
from shalewater.document.shorthand.tables.filters import LEFT_OUT
from shalewater.document.shorthand.tables.table import InputTable
from shalewater.errors import Place, suggest
from shalewater.plugin.parameters import Schema
from shalewater.readers.header_units import split_camel_case, split_unit
from shalewater.readers.sheets import Row, key_of

Keys = Mapping[str, Schema]


class ColumnKey(NamedTuple):
    """The key that a column fills."""

    path: list[str]
    schema: Schema
    """It is empty for a key of a shorthand, such as `gas.scale`."""
    unit: str

    @property
    def is_text(self) -> bool:
        return self.schema.get("type") == "string" or self.path[-1] in ("curve", "template", "per")

    @property
    def is_period(self) -> bool:
        return self.schema.get("x-unit") == "period"


class TableRecord(NamedTuple):
    """One row: the cells that name it, and the other cells by key."""

    names: tuple[str, ...]
    values: Map
    place: Place
    table: InputTable


def tables(context: Context, kind: str, needed: Sequence[str]) -> Iterator[InputTable]:
    """Yield each table of one kind that can be read."""
    sources = tree.section(context.sections, "tables")
    for source in tree.as_list(sources.get(kind, [])):
        place, table = sources.places[kind], None
        if isinstance(source, str):
            source = tree.from_python({"table": source}, place)
        with context.reading(("tables", kind), source.place):
            table = context.table(source, needed)
        if table:
            yield table


def fields(
    context: Context, table: InputTable, skip: Sequence[str], keys: Keys
) -> dict[str, ColumnKey]:
    """Return the key that each column fills.

    A component's name stands for `quality.NAME`, and a product's for `production.NAME`.
    """
    components = tree.as_list(context.root.get("components", list(DEFAULT_COMPONENTS)))
    groups = {"quality": components, "production": tree.section(context.root, "products")}
    named = {key_of(name): (group, str(name)) for group in groups for name in groups[group]}
    found: dict[str, ColumnKey] = {}
    for key, column in table.columns.items():
        if key in skip:
            continue
        path = _column_path(key, "" if "read" in table.source else column.group, keys, named)
        if path is None and table.only_filters(column) and "read" not in table.source:
            continue
        if path is None and "read" not in table.source:
            path = _column_path(key_of(split_camel_case(column.name)), column.group, keys, named)
        if path is None:
            _unknown(table, key, [*keys, *skip, *named])
        elif other := next((k for k, field in found.items() if field.path == path), None):
            cause = f"'{column.header}' and '{table.columns[other].header}' give the same key"
            context.findings.error((), cause, column.place)
        else:
            schema, wanted = _schema(path, keys)
            unit = table.unit(key, wanted, gas=scalars.is_gas(tuple(path)))
            found[key] = ColumnKey(path, schema, unit)
    table.learn_decimal_mark(k for k, each in found.items() if not (each.is_text or each.is_period))
    return found


def _column_path(
    key: str, group: str, keys: Keys, named: Mapping[str, tuple[str, str]]
) -> list[str] | None:
    """Return a column's key, or None. `group` is the merged header above it, if there is one.

    That may begin the key, as `Frac` above `time` does; or hold the key; or be only a caption.
    """

    def path(text: str) -> list[str] | None:
        return _path(text, keys, named) or _path(key_of(split_unit(text)[0]), keys, named)

    if not group:
        return path(key)
    name = key.removeprefix(f"{group}.")
    own, nested = path(name), path(f"{group}.{name}")
    if nested and (not own or (len(own) > 1 and _schema(nested, keys)[0])):
        own = nested
    return path(f"{group}_{name}") or own


def _path(key: str, keys: Keys, named: Mapping[str, tuple[str, str]]) -> list[str] | None:
    first, *rest = key.split(".")
    if first in keys:
        if rest and rest[-1] not in named and split_unit(rest[-1])[1]:
            return None
        return [first, *(named[part][1] if part in named else part for part in rest)]
    return [*named[first], *rest] if first in named and named[first][0] in keys else None


def _schema(path: list[str], keys: Keys) -> tuple[Schema, str | None]:
    """Return the schema at a path, and the unit of the last key on the way that has one."""
    schema, unit = {"properties": keys}, None
    for part in path:
        schema = dict(scalars.inner_schema(schema, part))
        found: Any = schema.get("items", schema)
        unit = found.get("x-unit", unit)
    if path[-2:-1] == ["arps"]:
        decline = ARPS["properties"]["arps"]["properties"]
        unit = decline.get(path[-1], {}).get("x-unit", unit)
    return schema, unit


def _unknown(table: InputTable, key: str, known: list[str]) -> None:
    first, column = key.partition(".")[0], table.columns[key]
    name = key_of(split_unit(first)[0])
    hint = misplaced_key_hint(name, known) or suggest(first, known, listing=0)
    hint = hint or suggest(name, known, listing=0)
    if "read" in table.source:
        table.findings.error((), f"unknown key '{key}' in `read`{hint}", table.source["read"].place)
    else:
        cause = f"unknown column '{column.header}'{hint}{'' if hint.endswith('?') else '.'}"
        advice = "To skip it, list it under `ignore`, or name the columns to take under `read`"
        table.findings.error((), f"{cause} {advice}", column.place)
    table.findings.incomplete = True


def names(context: Context, row: Row, keys: Sequence[str]) -> tuple[str, ...] | None:
    """Return the cells that name a row, or report one that is blank and return None."""
    for key in keys:
        if (cell := row[key]).value == "" or cell.fault:
            context.findings.error((), cell.fault or f"the cell for '{key}' is blank", cell.place)
            return None
    return tuple(str(row[key].value) for key in keys)


def put(holder: Map, path: list[str], value: Any, place: Place | None) -> None:
    """Set the value at a path, and make the mappings on the way to it."""
    for key in path[:-1]:
        if not isinstance(holder.get(key), Map):
            holder.put(key, Map(place), place)
        holder = holder[key]
    holder.put(path[-1], value, place)


def fill_section(holder: Map, key: str, found: Map) -> None:
    """Add what tables gave to a section, in which whatever is there already wins."""
    if found:
        holder.put(key, holder.get(key) or Map(), holder.places.get(key))
        tree.fill(tree.section(holder, key), found)


def read(
    context: Context, kind: str, naming: list[str], keys: Keys, also: Sequence[str] = ()
) -> Iterator[TableRecord]:
    """Yield the rows of all tables of one kind. The cells under `naming` identify a row."""
    seen: dict[tuple[str, ...], Place] = {}
    for table in tables(context, kind, [*naming, *also]):
        found = None
        with context.reading(("tables", kind), None):
            found = fields(context, table, naming, keys)
        for row in table.rows if found is not None else ():
            place = row[naming[0]].place
            if (own := names(context, row, naming)) is None:
                continue
            if seen.setdefault(own, place) is not place:
                cause = f"{', '.join(own)} is repeated; the first is at {seen[own]}"
                context.findings.error((), cause, place)
            yield TableRecord(own, _values(table, row, found or {}, place), place, table)


def _values(table: InputTable, row: Row, found: Mapping[str, ColumnKey], place: Place) -> Map:
    values = Map(place)
    for key, field in found.items():
        cell = row[key]
        # A blank name, switch or date means "none"; a blank amount is a mistake.
        optional = field.is_text or field.is_period or field.schema.get("type") == "boolean"
        if cell.value == LEFT_OUT or (cell.value == "" and optional):
            continue
        if field.is_period:
            value = table.date_or_period(key, cell)
        elif not field.is_text:
            value = table.number(key, cell, field.unit)
        elif table.check_cell(key, cell):
            value = str(cell.value)
        else:
            table.findings.incomplete = True
            continue
        put(values, field.path, value, cell.place)
    if "template" in table.source:
        beneath = [
            *tree.as_list(table.source["template"]),
            *tree.as_list(values.get("template", [])),
        ]
        at = values.places.get("template") or tree.locate(table.source, ("template",))
        values.put("template", Seq.of(beneath, at), at)
    return values
