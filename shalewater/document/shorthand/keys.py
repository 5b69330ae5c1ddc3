"""The schemas of the shorthands' keys. The reference pages are made from their descriptions."""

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


def _texts(description: str) -> Schema:
    """Return the schema of one text, or of a list of texts."""
    return {**_text(description), "type": ["string", "array"], "items": _text(description)}


def _typed(description: str, *types: str) -> Schema:
    return {"description": description, "type": types[0] if len(types) == 1 else list(types)}


def _amount(description: str) -> Schema:
    """Return the schema of a number or a quantity, whose unit depends on where it is used."""
    return _typed(description, "number", "string")


_VALUE = ["string", "number", "boolean"]
_TESTS = {
    "from": _amount("The least number, or the first date, of the rows that are read."),
    "to": _amount("The greatest number, or the last date, of the rows that are read."),
    "not": _typed("A value, or a list of values, whose rows are left out.", *_VALUE, "array"),
    "blank": _typed("Whether the cell must be blank or `-` (true), or filled (false).", "boolean"),
}
_CONDITION = {
    **_keys("A value in any letter case, a list of values, or a mapping of tests.", (), **_TESTS),
    "type": [*_VALUE, "array", "object"],
    "items": {"type": _VALUE},
    "minProperties": 1,
}
_SOURCE = {
    "table": _text(
        "A .csv, .xlsx or .xlsm file, relative to the file that names it, or to the working folder "
        "in a dict. In Python it may be a DataFrame. The header is sought in the first 50 rows "
        "that are not empty. It may end in a unit, as in `Water (bbl)`, or have units below it."
    ),
    "sheet": _text("The sheet to read, if the workbook has several."),
    "decimal": _text(
        "The decimal mark. It is needed only if no cell, such as `0,5`, settles it.",
        enum=[".", ","],
    ),
    "encoding": _text(
        "The file's encoding, such as cp1250. Without it, a file that is not Unicode is read as "
        "Windows-1252, with a warning."
    ),
    "dates": _text(
        "The order of dates such as 01/02/2027. It is needed only if no date settles it.",
        enum=list(ORDERS),
    ),
    "where": _by_name(
        "The rows to read, as a condition for each header. A row must meet all of them. Hidden "
        "rows and rows of totals are read, with a warning, unless this leaves them out.",
        _CONDITION,
    ),
}
_UNIT = _text(
    "The unit of each plain number. It wins over a header's unit and a cell's number format, but "
    "not over a unit that is typed with the number."
)
_STEP = _text(
    "How long each row lasts. Without it, a table's dates or its column of time decide, and "
    "otherwise a row is one period. Volumes are spread evenly over their rows, so totals are kept "
    "at any `horizon.step`. Concentrations are weighted by the flowback.",
    enum=list(ROW_DAYS),
)
_DATE_COLUMN = _text("The header of the rows' dates, if several columns hold dates.")
_HOLD_LAST = _typed(
    "Whether the last row repeats to the horizon's end. Otherwise dated rows must reach it.",
    "boolean",
)
_PER = _text(
    "The size of well that the figures are for, such as `10000 ft`, `40 stages` or `stage`. They "
    "are scaled in proportion to each well's `lateral_length` or `stages`."
)
_PICK = _keys(
    "The header of the column that fills this key, or a mapping that says how to read it.",
    ("column",),
    column=_text("The column's header."),
    unit=_UNIT,
    offset=_text(
        "A time to add to each date, such as `-6 weeks`. Whole months and years go by the calendar."
    ),
    first_in=_text(
        "A header. Each row takes the first date of the kept rows that agree with it under that "
        "header. Use it to give the wells of a batch, which is one job, the same `start`."
    ),
)
TEMPLATE = _texts(
    "One or more names from `templates`, which give what is not given here. Later ones win."
)
_PADS = _typed(
    "The node, or the placing of a site, to make for each pad, such as `{type: wellpad}`. Without "
    "it, the column `pad` must name a wellpad node, or a placing that has just one.",
    "object",
)


def _tables(description: str, **options: Schema) -> Schema:
    table = _keys(
        description,
        ("table",),
        **_SOURCE,
        read=_by_name(
            "The header that fills each key. No other column is read, except that a needed key is "
            "read under its own name. It cannot be used with `columns` or `ignore`.",
            {**_PICK, "type": ["string", "object"]},
        ),
        columns=_by_name(
            "The key for each header that is not itself a key. Letter case does not matter, and "
            "spaces, hyphens or camel case may stand for underscores.",
            _text("A key. Dots reach nested keys, as in `gas.scale`."),
        ),
        ignore=_texts("Headers to skip. Without `read`, all others must be keys."),
        **options,
    )
    items = {**table, "type": ["string", "object"]}
    return {**table, "type": ["string", "object", "array"], "items": items}


_TABLES = _keys(
    "Tables that fill in the document. Each key takes a file, a mapping of options, or a list of "
    "those. The YAML wins over a row, and a row over a template. A cell with `-`, or a blank name, "
    "switch or date, does not give its key. A blank amount or a repeated row is an error.",
    (),
    nodes=_tables(
        "A table with a row for each node. It needs `name`, and may have `type`, `template`, "
        "`site`, `first_production`, coordinates and any unit's parameters. A row may leave blank "
        "what its type lacks.",
        template=TEMPLATE,
    ),
    series=_tables(
        "A table with a row for each node and date, in any order, such as leases' volumes by "
        "month. It needs `name`, and dates or a `period`. It may have any series of a node, "
        "products, components and `days_produced`. A node's rows are matched to the horizon as "
        "those of any `column` are, except that they may begin late, or stop before the table "
        "does; `hold_last` then does not extend them. Nothing flows where a node has no row, and a "
        "warning says so. A node whose cells in a column are all `-` does not get that key.",
        nodes=_typed(
            "The node to make for each name, such as `{type: produced_water}`. Without it, each "
            "name must be a node's.",
            "object",
        ),
        step=_STEP,
        date_column=_DATE_COLUMN,
        hold_last=_HOLD_LAST,
    ),
    wells=_tables(
        "A table with a row for each well. It needs `pad` and `well`, and may have any key of a "
        "well, `template`, `lateral_length`, `stages`, and coordinates, whose mean places the pad. "
        "A component's name stands for `quality.NAME`, and a product's for `production.NAME`.",
        template=TEMPLATE,
        pads=_PADS,
    ),
    profiles=_tables(
        "A table with a row for each well and time, in any order. It needs `well`, and dates or a "
        "count from 0 or 1 under `age`, `day`, `week`, `month`, `quarter` or `year`. It may have "
        "`flowback`, `gas`, products, components, `days_produced`, and `pad` if two wells share a "
        "name. A well's rows follow one another from its first period of flow, whatever their "
        "dates, and nothing flows in a row that the dates skip. A number is its row's volume, "
        "unless its unit is a rate. Cells with `-` end a list that is shorter than the others.",
        step=_STEP,
        date_column=_DATE_COLUMN,
    ),
    distances=_tables("A table with `from`, `to` and `distance`, between nodes or placings."),
)
COLUMN = _keys(
    "A series or a list by age, from one column of a table. A series with dates is matched to the "
    "horizon, which needs a `start`. A row covers the days between two columns such as `From` and "
    "`To`; or the month, quarter, week or year that it names; or the days up to its date, under a "
    "header such as `Week ending`; or else the period, month or days that its date begins or falls "
    "in. Amounts are shared by day, rates and prices are averaged, and whole numbers take their "
    "least. On a day with no row, an amount is 0 and other values come from the other rows. "
    "Without dates, rows are taken from the top, or in the order of a column `period`.",
    ("table", "column"),
    **_SOURCE,
    column=_text("The header of the values."),
    unit=_UNIT,
    step=_STEP,
    date_column=_DATE_COLUMN,
    days_produced=_text(
        "The header of the days or hours for which each row's rate ran. Without it, a rate runs "
        "for its whole row."
    ),
    hold_last=_HOLD_LAST,
)
VALUES = _keys(
    "A series or a list by age whose numbers share one unit.",
    ("values",),
    values=_typed("The numbers, in order of time.", "array"),
    unit=_UNIT,
    step=_STEP,
)
_DECLINE = _keys(
    "The decline. Give `decline` or `effective_decline`, and `life` or `periods`.",
    (),
    initial=_amount("The initial rate. If it is left out it is 1, and `scale` may give it."),
    decline=_number("The nominal initial decline, such as `2 /year`.", "1/period"),
    effective_decline=_number(
        "The share of the rate that is lost in the first year (the secant decline).", "fraction"
    ),
    b=_number("The exponent: 0 is exponential decline, and 1 is harmonic.", maximum=2, default=0),
    terminal_decline=_number(
        "The yearly decline at which the curve turns exponential. It is nominal or effective, as "
        "the initial decline is.",
        "fraction",
    ),
    life=_number("The curve's length, such as `30 years`.", "periods", exclusiveMinimum=0),
    periods=_number(
        "The curve's length as a count.", "periods", type="integer", minimum=1, maximum=MOST_PERIODS
    ),
)
ARPS = _keys(
    "An Arps decline curve: the volume in each period under the rate `initial × (1 + b × decline × "
    "t)^(-1/b)`. The first period's volume is therefore somewhat less than `initial`.",
    ("arps",),
    arps=_DECLINE,
)
AMOUNT = _keys(
    "Any number of a well, in proportion to the well's size.",
    ("amount", "per"),
    amount=_amount("The number for a well of the size in `per`."),
    per=_PER,
)
SIZES = {
    "lateral_length": _number("The lateral's length. It scales what is given `per` length.", "m"),
    "stages": _number("The number of stages, which scales what is given `per` stage.", "stages"),
}
CURVE = _keys(
    "A list that is made by scaling a type curve.",
    ("curve",),
    curve=_typed("A name from `curves`, or a curve written in place.", "string", "object", "array"),
    scale=_amount("A factor for each entry. It may have a unit if the curve has none."),
    total=_amount("The sum to which the entries are scaled. Give it instead of `scale`."),
    per=_PER,
)
_MAP = {
    **_keys(
        "One map or a list of maps. A point, or an outline's centroid, places the node or placing "
        "of that name, unless that has an `at`. A line gives its length to the arcs between the "
        "places at its ends, either way. It wins over `distances`, but not over an arc's own "
        "`distance`. Each end must lie within 0.5 km of a place, or be named by the line's "
        "property `from` or `to`, and a gap is added as a straight line. Pieces of one name and "
        "mode that meet within 50 m are one line, except at a node or where three meet.",
        ("file",),
        file=_text(
            "A .geojson, .kml or .kmz file in longitudes and latitudes (WGS 84), relative to the "
            "file that names it. Heights are ignored."
        ),
        name=_text("The property that holds the name of a node or a placing.", default="name"),
        mode=_text("The mode of the arcs that its lines serve, where a line has no `mode`."),
    ),
    "type": ["string", "object"],
}
LOCATION = {
    "description": "Coordinates: `x` and `y` in km, or `latitude` and `longitude` in degrees. A "
    "file uses one kind throughout. The flat form keeps them under `locations`.",
    **record_schema(Location),
}
FIRST_PRODUCTION = _text(
    "The date on which a lease began to flow, or will, such as 2024-03-01. Each of the node's "
    "series that is a `curve` or an `arps` decline is then read by age from that day, and a steady "
    "rate begins on it. Nothing flows before it, or after a curve's end."
)
PATTERN = {
    "from": _texts(
        "One outlet or a list. Node names may use the wildcards `*`, `?` and `[...]`; quote "
        "text that begins with `*`. An arc that is also written singly changes the pattern's."
    ),
    "to": _texts(
        "One inlet or a list, with the same wildcards. `*.fresh` picks the nodes that have "
        "that port. Each outlet is joined to each inlet, but no node to its own port `in`."
    ),
    "pairs": _text(
        "Which pairs are joined: `all` (the default), only those of the `same` placing, or only "
        "those of `other` placings. A node outside any site counts as its own placing.",
        enum=["all", "same", "other"],
    ),
    "nearest": _number("Each outlet keeps this many nearest inlets.", type="integer", minimum=1),
    "nearest_from": _number(
        "Each inlet keeps this many nearest outlets.", type="integer", minimum=1
    ),
}
TWO_WAY = _typed("Whether to add the arc back too, as one two-way pipe on one `line`.", "boolean")
PLACEMENT = _keys(
    "A placing of a site: an entry of `nodes` that has a `site` and no `type`. Outside the site, "
    "its nodes are named `PLACING_NODE`, such as `north_tank`.",
    ("site",),
    site=_text("A name from `sites`."),
    at=_typed("Coordinates for each of its nodes that has none of its own.", "object"),
    nodes=_by_name(
        "Changes to its nodes, by their names inside the site. `null` drops a node with its inner "
        "arcs, and a new name with a `type` adds one.",
        {"type": ["object", "null"]},
    ),
    arcs=_typed("More inner arcs, besides those of the site.", "array"),
)
_SITE = _keys(
    "A group of nodes and the arcs between them. It cannot place another site.",
    ("nodes",),
    nodes=_by_name("The site's nodes, by name.", {"type": "object"}),
    arcs=_typed(
        "The inner arcs. A name or a wildcard means the site's own nodes if it matches any, and "
        "otherwise the field's.",
        "array",
    ),
)
SECTIONS = {
    "include": _texts(
        "One file or a list of files, which may hold any top-level keys. Mappings merge at "
        "every depth; this file wins, and later files win over earlier ones. Arcs are added "
        "together, the included ones first. A file that is reached twice is read once, and a "
        "cycle is an error."
    ),
    "templates": _by_name(
        "Sets of keys, by name. A node, a well, an arc, a crew, a mode, a rule, a mapping inside "
        "one, or another template uses them with `template`. Its own keys win: mappings merge key "
        "by key, a list is taken whole, and `null` drops the template's key.",
        {"type": "object"},
    ),
    "sites": _by_name("Groups of nodes, by name, which `nodes` can place many times.", _SITE),
    "curves": _by_name(
        "Type curves that many wells share, by name: each is a list, a column or an Arps decline.",
        {"type": ["array", "object"]},
    ),
    "tables": _TABLES,
    "maps": {**_MAP, "type": [*_MAP["type"], "array"], "items": _MAP},
    "distances": _by_name(
        "Distances between nodes or placings, as in `river: {north: 12 mi}`. An entry serves both "
        "ways unless the other way has its own, and a node's entry wins over its placing's. An arc "
        "with a `mode` but no `distance` and no line on a map takes its entry; or else the "
        "distance between its nodes' coordinates; or else 0 within one placing.",
        _by_name("The distances from this node or placing.", _number("The distance.", "km")),
    ),
    "road_factor": _number(
        "The factor by which a straight distance between coordinates is multiplied. It does not "
        "apply to `distances` or to a map's lines.",
        minimum=1,
        default=1,
    ),
    "heat_content": _number(
        "The heat content that converts gas in MMBtu or GJ, as in a price. The default is about "
        "the mean of the gas that is delivered in the United States.",
        "MMBtu/Mcf",
        minimum=0.1,
        maximum=5,
        default=HEAT_CONTENT,
    ),
}
