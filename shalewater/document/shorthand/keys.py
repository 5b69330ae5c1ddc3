"""The schemas of the keys that only the short form has."""

from __future__ import annotations

from typing import Any

from shalewater.document.format import MOST_PERIODS, Location
from shalewater.plugin.parameters import LARGEST, Schema, record_schema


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


_SOURCE = {
    "table": _text("A .csv or .xlsx file, relative to this one"),
    "sheet": _text("The workbook's sheet"),
    "decimal": _text("The decimal mark, if the numbers leave it in doubt", enum=[".", ","]),
    "encoding": _text("The file's encoding, such as cp1250, if it is not Unicode"),
}
_UNIT = _text("The unit of every number")
TABLE = _keys(
    "A table",
    ("table",),
    **_SOURCE,
    columns=_by_name("Keys, by the headers that stand for them", _text("A key")),
    ignore=one_or_more(_text("Columns that are not read")),
)
COLUMN = _keys(
    "A list from a table", ("table", "column"), **_SOURCE, column=_text("Its header"), unit=_UNIT
)
VALUES = _keys("A list with one unit", ("values",), values={"type": "array"}, unit=_UNIT)
ARPS = _keys(
    "Arps decline from a rate of 1, as the volume in each period",
    ("arps",),
    arps=_keys(
        "The decline",
        ("decline", "periods"),
        decline=_number("Nominal initial decline", "1/period"),
        b=_number("0 for exponential decline, 1 for harmonic", maximum=2, default=0),
        periods=_number("Length", "periods", type="integer", minimum=1, maximum=MOST_PERIODS),
    ),
)
CURVE = _keys(
    "A type curve, scaled",
    ("curve",),
    curve={
        "description": "A name from `curves`, or a curve",
        "type": ["string", "object", "array"],
    },
    scale={"description": "What to multiply it by", "type": ["number", "string"]},
    total={"description": "What it must add up to", "type": ["number", "string"]},
)
TEMPLATE = one_or_more(_text("Templates that give what is not given here; later ones win"))
LOCATION = {"description": "Where it is", **record_schema(Location)}
PATTERN = {
    "from": one_or_more(_text("Outlets, by name or wildcard")),
    "to": one_or_more(_text("Inlets, by name or wildcard")),
    "pairs": _text("Join all, or only within or between sites", enum=["all", "same", "other"]),
    "nearest": _number("Join each outlet to only so many inlets", type="integer", minimum=1),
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
        "Tables that fill in the document",
        (),
        **{
            kind: {
                **TABLE,
                "type": ["string", "object", "array"],
                "items": {**TABLE, "type": ["string", "object"]},
            }
            for kind in ("nodes", "wells", "profiles", "distances")
        },
    ),
    "distances": _by_name("Between nodes or sites", _by_name("To", _number("Distance", "km"))),
    "road_factor": _number("Road distance over straight distance", minimum=1, default=1),
}
