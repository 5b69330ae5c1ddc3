"""The page of the keys of a superstructure file, from its JSON Schema."""

import json
from collections.abc import Iterator, Mapping

from reference_pages.markdown import code, codes, document, link, table
from shalewater.document.shorthand import keys
from shalewater.measures import quantities
from shalewater.plugin.parameters import Schema

Row = tuple[str, str, str, str, str]
HEADERS = ("Key", "Kind", "Unit", "Default", "Meaning")
KINDS = {
    "array": "list",
    "boolean": "true or false",
    "integer": "whole number",
    "number": "number",
    "object": "mapping",
    "string": "text",
}
INTRODUCTION = """\
This page lists every key of a superstructure file, shorthands included.
[The unit types, transport modes and rules](units.md) have further keys of their own.
`shalewater schema` prints the same keys as a JSON Schema for your editor.

Dots in a key show nesting. `NAME` is a name that you choose, and `N` is an item of a list.
A *series* is a list with one number for each period, or one number for them all. A number may
be written with [a unit of measure](#units-of-measure), and a list may be given in
[another form](#other-forms-of-a-list)."""
MEASURES = """\
A number may be written with a unit, as in `75000 bbl`, `0.95 USD/bbl` or `6 weeks`. It is converted
to the unit of its key. Units combine with `/`, `*` and `per`. A `period` is one step of the
horizon."""


def page(schema: Schema) -> str:
    sections = _sections(schema)
    required = {"required": schema["anyOf"][0]["required"]}
    top = [
        (link(key) if sections.get(key) else code(key), *_row(key, each, required)[1:])
        for key, each in schema["properties"].items()
    ]
    parts = [INTRODUCTION, "## Top level", table(HEADERS, top)]
    for key, body in sections.items():
        if body:
            parts += [f"## {key}", _sentence(schema["properties"][key]), *body]
    parts += ["## Other forms of a list"]
    for name in ("column", "values", "curve", "arps"):
        form = schema["$defs"][name]
        parts += [f"### {name}", _sentence(form), _table(form)]
    parts += ["## Figures by a well's size", "A well may state its size:"]
    parts += [_table({"properties": keys.SIZES}), _sentence(keys.AMOUNT), _table(keys.AMOUNT)]
    parts += ["## Units of measure", MEASURES, *_measures()]
    return document("The superstructure file", "the JSON Schema of a superstructure", parts)


def _sections(schema: Schema) -> dict[str, list[str]]:
    """Return the text under the heading of each top-level key that has keys of its own."""
    top = schema["properties"]
    sections = {key: [text] if (text := _table(each)) else [] for key, each in top.items()}
    typed = "Each has a `type`, which is one of [the {}](units.md), and the keys of that type."
    any_node = {
        "template": keys.TEMPLATE,
        "at": keys.LOCATION,
        "first_production": keys.FIRST_PRODUCTION,
    }
    sections["nodes"] = [
        typed.format("unit types") + " Any node may also have these keys:",
        _table({"properties": any_node}, "NAME."),
        "An entry with `site` and no `type` places a copy of one of the [`sites`](#sites):",
        _table(keys.PLACEMENT, "NAME."),
    ]
    sections["rules"] = [typed.format("rules")]
    sections["transport"] = [
        "An entry with a `type` has the keys of [that mode](units.md). One with none has these:",
        _table(top["transport"]["additionalProperties"]["else"], "NAME."),
    ]
    sections["arcs"] = [
        "An arc may have the keys of a [transport mode](units.md) only if it has that mode.",
        _table(schema["$defs"]["arc"]),
    ]
    sections["tables"] = list(_table_kinds(top["tables"]["properties"]))
    return sections


def _table_kinds(kinds: Mapping[str, Schema]) -> Iterator[str]:
    """Yield the keys that all kinds of table share, and then the keys of each kind."""
    rows = {kind: list(_rows(each)) for kind, each in kinds.items()}
    shared = [row for row in next(iter(rows.values())) if all(row in own for own in rows.values())]
    yield f"Each of {codes(kinds)} is a file's name, a mapping with these keys, or a list of those:"
    yield table(HEADERS, shared)
    for kind, every in rows.items():
        if own := [row for row in every if row not in shared]:
            yield from (f"A table of `{kind}` may also have:", table(HEADERS, own))


def _table(schema: Schema, prefix: str = "") -> str:
    return table(HEADERS, _rows(schema, prefix))


def _rows(schema: Schema, prefix: str = "") -> Iterator[Row]:
    """Yield a row for each key below `schema`, at any depth."""
    for key, each in schema.get("properties", {}).items():
        if "const" not in each:
            yield _row(key, each, schema, prefix)
            yield from _rows(each, f"{prefix}{key}.")
    if named := schema.get("additionalProperties"):
        yield from _rows(named, f"{prefix}NAME.")
    if "properties" not in schema and (item := schema.get("items")):
        yield from _rows(item, f"{prefix}N.")


def _row(key: str, schema: Schema, parent: Schema, prefix: str = "") -> Row:
    # The first alternative is a record without a template.
    required = key in parent.get("anyOf", [parent])[0].get("required", ())
    default = schema.get("default")
    shown = "" if default in (None, "", [], {}) else code(json.dumps(default).replace('"', ""))
    inner = schema.get("items") or schema.get("additionalProperties") or {}
    unit = schema.get("x-unit") or inner.get("x-unit", "")
    meaning = schema.get("description", "")
    return code(prefix + key), _kind(schema), unit, "required" if required else shown, meaning


def _kind(schema: Schema) -> str:
    if "enum" in schema:
        return codes(schema["enum"], " or ")
    if schema.get("x-series"):
        return "series"
    types = schema.get("type", [])
    first, *others = [types] if isinstance(types, str) else types
    # The schema lets a number be text with a unit, and text look like a number. Neither is shown.
    return " or ".join(
        KINDS[each] for each in [first, *others] if each in (first, "array", "object")
    )


def _sentence(schema: Schema) -> str:
    return f"{schema['description'].removesuffix('.')}."


def _measures() -> Iterator[str]:
    rows = []
    for line in quantities._DEFINITIONS.strip().splitlines():
        name, value, *spellings = line.split(" = ")
        meaning = f"The unit of {value[1:-1] or 'a share'}" if value[0] == "[" else code(value)
        rows.append((code(name), meaning, codes(spellings)))
    yield table(["Unit", "Definition", "Other spellings"], rows)
    yield "These units are refused, because they are ambiguous:"
    yield "\n".join(f"- {cause}." for cause in quantities._AMBIGUOUS.values())
