"""`tables`: nodes, wells, profiles and distances from CSV files and workbooks."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from shalewater.document import tree
from shalewater.document.format import DEFAULT_COMPONENTS
from shalewater.document.schema import typed_schema
from shalewater.document.sheets import Cell, key_of
from shalewater.document.shorthand.context import Context, Table
from shalewater.document.shorthand.keys import LOCATION
from shalewater.document.tree import BLANK, Map, Seq
from shalewater.errors import Place, suggest
from shalewater.plugin.parameters import Schema
from shalewater.plugin.registry import unit_types

LEFT_OUT = "-"
"""In a cell: this row does not give this key."""
_NAMES = {"template": {"type": "string"}, "site": {"type": "string"}, "type": {"type": "string"}}

Keys = Mapping[str, Schema]


def read_nodes(context: Context) -> None:
    keys = {
        key: s
        for unit in unit_types().values()
        for key, s in typed_schema(unit)["properties"].items()
    }
    keys |= {**_NAMES, **LOCATION["properties"], "nodes": {}}
    found = Map()
    for (name,), values, place in _records(context, "nodes", ["name"], keys):
        if at := [key for key in values if key in LOCATION["properties"]]:
            values.put("at", Map(place), place)
            for key in at:
                values["at"].put(key, values.pop(key), values.places[key])
            if all(value is BLANK for value in values["at"].values()):
                del values["at"]
        found.put(name, values, place)
    if found:
        context.root.put(
            "nodes", context.root.get("nodes") or Map(), context.root.places.get("nodes")
        )
        tree.fill(tree.section(context.root, "nodes"), found)


def read_wells(context: Context) -> None:
    """Rows lie beneath what the YAML says of the same well, and above its template."""
    pads, keys = _pads(context), {"template": _NAMES["template"]}
    for unit in unit_types().values():
        well = typed_schema(unit)["properties"].get("wells", {}).get("additionalProperties")
        keys |= well["properties"] if well else {}
    found: dict[str, Map] = defaultdict(Map)
    for (pad, name), values, place in _records(context, "wells", ["pad", "well"], keys):
        if pad in pads:
            found[pads[pad]].put(name, values, place)
        else:
            context.findings.error((), f"there is no pad '{pad}'{suggest(pad, pads)}", place)
    for pad, wells in found.items():
        node = context.root["nodes"][pad]
        node.put("wells", node.get("wells") or Map(), node.places.get("wells"))
        tree.fill(tree.section(node, "wells"), wells)
    for table in _tables(context, "profiles", ["well", "age"]):
        _read_profiles(context, table, pads, keys)


def read_distances(context: Context) -> None:
    found, keys = Map(), {"distance": {"type": "number"}}
    for (start, end), values, place in _records(
        context, "distances", ["from", "to"], keys, ["distance"]
    ):
        if "distance" in values:
            found.put(start, found.get(start, Map()), found.places.get(start, place))
            found[start].put(end, values["distance"], values.places["distance"])
    if found:
        sections = context.sections
        sections.put(
            "distances", sections.get("distances") or Map(), sections.places.get("distances")
        )
        tree.fill(tree.section(sections, "distances"), found)


def _pads(context: Context) -> dict[str, str]:
    """The nodes that take wells, by their own names and by that of a site with just one."""
    units, by_site = unit_types(), defaultdict(list)
    pads = {}
    for name, node in tree.section(context.root, "nodes").items():
        unit = units.get(str(node.get("type"))) if isinstance(node, Map) else None
        if unit and "wells" in typed_schema(unit)["properties"]:
            pads[name] = name
            by_site[context.site_of.get(name, name)].append(name)
    return {site: names[0] for site, names in by_site.items() if len(names) == 1} | pads


def _tables(context: Context, kind: str, needed: Sequence[str]) -> Iterator[Table]:
    tables = tree.section(context.sections, "tables")
    for source in tree.listed(tables.get(kind, [])):
        place, table = tables.places[kind], None
        if isinstance(source, str):
            source = tree.from_python({"table": source}, place)
        with context.reading(("tables", kind), source.place):
            table = context.table(source, needed)
        if table:
            yield table


def _paths(context: Context, table: Table, skip: Sequence[str], keys: Keys) -> dict[str, list[str]]:
    """The path that each column fills. A component's name stands for `quality.NAME`."""
    given = context.root.get("components", list(DEFAULT_COMPONENTS))
    components = {key_of(name): str(name) for name in tree.listed(given)}
    paths = {}
    for key, column in table.columns.items():
        first, *rest = key.split(".")
        if key in skip:
            continue
        if first in keys:
            paths[key] = [first, *(components.get(part, part) for part in rest)]
        elif first in components and "quality" in keys:
            paths[key] = ["quality", components[first], *rest]
        else:
            hint = suggest(first, [*keys, *skip, *components], listing=0) or "."
            cause = f"unknown column '{column.header}'{hint} To skip it, list it under `ignore`"
            context.findings.error((), cause, column.place)
            context.findings.incomplete = True
    return paths


def _is_text(path: list[str], keys: Keys) -> bool:
    return keys[path[0]].get("type") == "string" or path[-1] in ("curve", "template")


def _names(
    context: Context, row: Mapping[str, Cell], keys: Sequence[str]
) -> tuple[str, ...] | None:
    for key in (key for key in keys if row[key].value == ""):
        context.findings.error((), f"the cell for '{key}' is blank", row[key].place)
        return None
    return tuple(str(row[key].value) for key in keys)


def _put(holder: Map, path: list[str], value: Any, place: Place) -> None:
    for key in path[:-1]:
        if not isinstance(holder.get(key), Map):
            holder.put(key, Map(place), place)
        holder = holder[key]
    holder.put(path[-1], value, place)


def _records(
    context: Context, kind: str, naming: list[str], keys: Keys, also: Sequence[str] = ()
) -> Iterator[tuple[tuple[str, ...], Map, Place]]:
    """Each row's names, its other cells as a mapping, and its place."""
    seen: dict[tuple[str, ...], Place] = {}
    for table in _tables(context, kind, [*naming, *also]):
        paths = _paths(context, table, naming, keys)
        table.numbers_in([key for key, path in paths.items() if not _is_text(path, keys)])
        for row in table.rows:
            place = row[naming[0]].place
            if (names := _names(context, row, naming)) is None:
                continue
            if seen.setdefault(names, place) is not place:
                cause = f"{', '.join(names)} is repeated; the first is at {seen[names]}"
                context.findings.error((), cause, place)
            values = Map(place)
            for key, path in paths.items():
                cell, schema = row[key], keys[path[0]]
                # A blank name, switch or date means "none"; a blank amount is a mistake.
                optional = _is_text(path, keys) or schema.get("type") == "boolean"
                optional |= schema.get("x-unit") == "period"
                if cell.value != LEFT_OUT and not (cell.value == "" and optional):
                    text = _is_text(path, keys)
                    value = str(cell.value) if text else table.number(cell, table.columns[key])
                    _put(values, path, value, cell.place)
            yield names, values, place


def _read_profiles(context: Context, table: Table, pads: Mapping[str, str], keys: Keys) -> None:
    """Rows of well and age, with a column for each list."""
    paths = _paths(context, table, ["pad", "well", "age"], keys)
    table.numbers_in(list(paths))
    homes = defaultdict(list)
    for pad in dict.fromkeys(pads.values()):
        for name in tree.section(context.root["nodes"][pad], "wells"):
            homes[name].append(pad)
    naming = ["pad", "well"] if "pad" in table.columns else ["well"]
    by_well = defaultdict(list)
    for row in table.rows:
        if names := _names(context, row, naming):
            by_well[names].append(row)
    for (*pad_name, name), rows in by_well.items():
        place = rows[0]["well"].place
        matches = [
            pad for pad in homes.get(name, []) if not pad_name or pads.get(pad_name[0]) == pad
        ]
        if len(matches) != 1:
            cause = f"several pads have a well '{name}'; add a column `pad`"
            if pad_name and pad_name[0] not in pads:
                cause = f"there is no pad '{pad_name[0]}'{suggest(pad_name[0], pads)}"
            elif not matches:
                hint = " on that pad" if name in homes else suggest(name, homes)
                cause = f"there is no well '{name}'{hint}"
            context.findings.error((), cause, place)
            continue
        lists, rows = Map(place), in_sequence(context, rows, "age", from_zero=True)
        for key, path in paths.items():
            cells = [row[key] for row in rows]
            while cells and cells[-1].value == LEFT_OUT:
                cells.pop()
            if cells:
                _put(lists, path, column_list(table, key, cells), cells[0].place)
        wells = context.root["nodes"][matches[0]]["wells"]
        wells[name] = wells[name] or Map(place)
        if isinstance(wells[name], Map):
            tree.fill(wells[name], lists)


def in_sequence(
    context: Context, rows: list[dict[str, Cell]], key: str, *, from_zero: bool = False
) -> list[dict[str, Cell]]:
    """The rows in the order of a column that must count from 1, with no gap and no repeat."""
    texts = [str(row[key].value).removesuffix(".0") for row in rows]
    numbers = [int(text) if text.isdecimal() and len(text) < 9 else -1 for text in texts]
    order = sorted(range(len(rows)), key=numbers.__getitem__)
    for expected, index in enumerate(order, 0 if from_zero and 0 in numbers else 1):
        if numbers[index] != expected:
            cause = f"{key} {expected} should come next, but this is {key} '{texts[index]}'"
            context.findings.error((), cause, rows[index][key].place)
            break
    return [rows[index] for index in order]


def column_list(table: Table, key: str, cells: Sequence[Cell], unit: str = "") -> Seq:
    values = Seq(table.columns[key].place)
    for cell in cells:
        values.add(table.number(cell, table.columns[key], unit), cell.place)
    return values
