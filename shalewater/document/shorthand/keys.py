"""The schemas of the keys that only the short form has."""

from __future__ import annotations

from typing import Any

from shalewater.document.core.format import MOST_PERIODS, Location
from shalewater.measures.quantities import HEAT_CONTENT
from shalewater.plugin.parameters import LARGEST, Schema, record_schema
from shalewater.readers.dates import ORDERS, ROW_DAYS


def _keys(description: str, required: tuple[str, ...] = (), **properties: Any) -> Schema:
    return {
        "description": description,
        "type": "object",
        "properties": properties,
        "required": list(required),
        "additionalProperties": False,
    }


def _by_name(description: str, each: Schema) -> Schema:
    return {"description": description, "type": "object", "additionalProperties": each}


def _text(description: str, **more: Any) -> Schema:
    return {"description": description, "type": "string", **more}


def _number(description: str, unit: str = "", **more: Any) -> Schema:
    limits = {"minimum": 0, "maximum": LARGEST, "x-unit": unit}
    return {"description": description, "type": "number", **limits, **more}


def one_or_more(each: Schema) -> Schema:
    return {**each, "type": [each["type"], "array"], "items": each}


def _amount(description: str) -> Schema:
    """A number or a quantity, whose unit depends on where it is used."""
    return {"description": description, "type": ["number", "string"]}


_VALUE = {"type": ["string", "number", "boolean"]}
_CONDITION = {
    **_keys(
        "A value, a list of values, or a test",
        (),
        **{
            "from": _amount("The least number, or the first date"),
            "to": _amount("The greatest number, or the last date"),
            "not": {"description": "Values to leave out", "type": [*_VALUE["type"], "array"]},
            "blank": {"description": "Whether the cell must be blank", "type": "boolean"},
        },
    ),
    "type": [*_VALUE["type"], "array", "object"],
    "items": _VALUE,
    "minProperties": 1,
}
_SOURCE = {
    "table": _text("A .csv or .xlsx file, relative to this one"),
    "sheet": _text("The workbook's sheet"),
    "decimal": _text("The decimal mark, if the numbers leave it in doubt", enum=[".", ","]),
    "encoding": _text("The file's encoding, such as cp1250, if it is not Unicode"),
    "dates": _text("The order of dates such as 01/02/2027, if in doubt", enum=list(ORDERS)),
    "where": _by_name("The rows to read, by what their columns hold", _CONDITION),
}
_UNIT = _text("The unit of every number")
_STEP = _text("How long each row lasts", enum=list(ROW_DAYS))
_DATE_COLUMN = _text("The header of the dates, if several columns hold some")
_PER = _text("The lateral length or the stages that it is for, such as 10000 ft or 40 stages")
_PICK = _keys(
    "A column's header, or how to read it",
    ("column",),
    column=_text("Its header"),
    unit=_UNIT,
    offset=_text("A time to add to each date, such as -6 weeks"),
    first_in=_text("Take the first date of the rows that have the same value under this header"),
)
TEMPLATE = one_or_more(_text("Templates that give what is not given here; later ones win"))
_OWN_OPTIONS: dict[str, Schema] = {
    "nodes": {"template": TEMPLATE},
    "wells": {
        "template": TEMPLATE,
        "pads": {"description": "The node to make of each pad that is named", "type": "object"},
    },
    "profiles": {"step": _STEP, "date_column": _DATE_COLUMN},
    "distances": {},
}


def _tables(kind: str) -> Schema:
    table = _keys(
        "A table",
        ("table",),
        **_SOURCE,
        read=_by_name("The only columns to read, by key", {**_PICK, "type": ["string", "object"]}),
        columns=_by_name("Keys, by the headers that stand for them", _text("A key")),
        ignore=one_or_more(_text("Columns that are not read")),
        **_OWN_OPTIONS[kind],
    )
    items = {**table, "type": ["string", "object"]}
    return {**table, "type": ["string", "object", "array"], "items": items}


COLUMN = _keys(
    "A list from a table",
    ("table", "column"),
    **_SOURCE,
    column=_text("Its header"),
    unit=_UNIT,
    step=_STEP,
    date_column=_DATE_COLUMN,
    days_produced=_text("The header of the days for which each row's rate ran"),
    hold_last={"description": "The last row holds to the horizon's end", "type": "boolean"},
)
VALUES = _keys(
    "A list with one unit", ("values",), values={"type": "array"}, unit=_UNIT, step=_STEP
)
ARPS = _keys(
    "Arps decline, as the volume in each period",
    ("arps",),
    arps=_keys(
        "The decline",
        (),
        initial=_amount("The initial rate; 1 if left out"),
        decline=_number("Nominal initial decline", "1/period"),
        effective_decline=_number("Share of the rate lost in the first year", "fraction"),
        b=_number("0 for exponential decline, 1 for harmonic", maximum=2, default=0),
        terminal_decline=_number("Least yearly decline, of the initial one's kind", "fraction"),
        life=_number("Length, such as 30 years", "periods", exclusiveMinimum=0),
        periods=_number("Length", "periods", type="integer", minimum=1, maximum=MOST_PERIODS),
    ),
)
AMOUNT = _keys(
    "A well's figure, in proportion to its size",
    ("amount", "per"),
    amount=_amount("The figure for a well of that size"),
    per=_PER,
)
SIZES = {
    "lateral_length": _number("Length of the lateral, for what is given `per` length", "m"),
    "stages": _number("Number of stages, for what is given `per` stage", "stages"),
}
CURVE = _keys(
    "A type curve, scaled",
    ("curve",),
    curve={
        "description": "A name from `curves`, or a curve",
        "type": ["string", "object", "array"],
    },
    scale=_amount("What to multiply it by"),
    total=_amount("What it must add up to"),
    per=_PER,
)
_MAP = {
    **_keys(
        "A map of places and routes",
        ("file",),
        file=_text("A .geojson, .kml or .kmz file, relative to this one"),
        name=_text("The property that holds a node's or a site's name", default="name"),
        mode=_text("The mode of the arcs that follow its lines, where a line names none"),
    ),
    "type": ["string", "object"],
}
LOCATION = {"description": "Where it is", **record_schema(Location)}
PATTERN = {
    "from": one_or_more(_text("Outlets, by name or wildcard")),
    "to": one_or_more(_text("Inlets, by name or wildcard")),
    "pairs": _text("Join all, or only within or between sites", enum=["all", "same", "other"]),
    "nearest": _number("Join each outlet to only so many inlets", type="integer", minimum=1),
    "nearest_from": _number("Join each inlet to only so many outlets", type="integer", minimum=1),
}
TWO_WAY = {"description": "Add the arc back, on the same `line`", "type": "boolean"}
PLACEMENT = _keys(
    "A site, placed",
    ("site",),
    site=_text("A name from `sites`"),
    at={"type": "object"},
    nodes=_by_name("Changes to its nodes; null drops one", {"type": ["object", "null"]}),
    arcs={"description": "More inner arcs", "type": "array"},
)
SECTIONS = {
    "include": one_or_more(_text("Files whose content lies beneath this one's")),
    "templates": _by_name("Sets of parameters, by name", {"type": "object"}),
    "sites": _by_name(
        "Groups of nodes, by name",
        _keys(
            "A site",
            ("nodes",),
            nodes=_by_name("Its nodes", {"type": "object"}),
            arcs={"description": "Its arcs", "type": "array"},
        ),
    ),
    "curves": _by_name("Type curves, by name", {"type": ["array", "object"]}),
    "tables": _keys(
        "Tables that fill in the document", (), **{kind: _tables(kind) for kind in _OWN_OPTIONS}
    ),
    "maps": {**_MAP, "type": [*_MAP["type"], "array"], "items": _MAP},
    "distances": _by_name("Between nodes or sites", _by_name("To", _number("Distance", "km"))),
    "road_factor": _number("Road distance over straight distance", minimum=1, default=1),
    "heat_content": _number(
        "Of gas, for prices in USD/MMBtu", "MMBtu/Mcf", minimum=0.1, maximum=5, default=HEAT_CONTENT
    ),
}
