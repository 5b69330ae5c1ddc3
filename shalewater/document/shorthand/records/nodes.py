"""Read the tables of nodes, distances and wells into the document."""

from collections import defaultdict
from statistics import fmean

from shalewater.document.checks.similar_names import warn_of_repeated_wells, warn_of_similar_names
from shalewater.document.core import tree
from shalewater.document.core.schema import typed_schema
from shalewater.document.core.tree import BLANK, Map
from shalewater.document.shorthand.context import Context
from shalewater.document.shorthand.keys import LOCATION, SIZES
from shalewater.document.shorthand.maps.coordinates import KINDS, outliers
from shalewater.document.shorthand.records import records
from shalewater.document.shorthand.records.profiles import Profiles
from shalewater.document.shorthand.records.records import TableRecord
from shalewater.errors import Place, listed, suggest
from shalewater.measures.calendar import read_date
from shalewater.plugin.parameters import Schema
from shalewater.plugin.registry import unit_types

_NAMES = {"template": {"type": "string"}, "site": {"type": "string"}, "type": {"type": "string"}}
_MOST_NAMED = 5
"""How many wells a warning lists."""


def read_nodes(context: Context) -> set[str]:
    """Add the nodes of `tables`, and return the names of those that `where` leaves out."""
    keys: dict[str, Schema] = {"first_production": {"x-unit": "period"}}  # read as a date
    for unit in unit_types().values():
        keys |= typed_schema(unit)["properties"]
    keys |= {**_NAMES, **LOCATION["properties"], "nodes": {}}
    found, rows = Map(), list(records.read(context, "nodes", ["name"], keys))
    for (name,), values, place, _ in rows:
        if at := _take_location(values):
            values.put("at", at, place)
        found.put(name, values, place)
    records.fill_section(context.root, "nodes", found)
    return {name for table in {row.table for row in rows} for name in table.dropped("name")}


def read_distances(context: Context) -> None:
    found, keys = Map(), {"distance": {"type": "number", "x-unit": "km"}}
    rows = records.read(context, "distances", ["from", "to"], keys, ["distance"])
    for (start, end), values, place, _ in rows:
        if "distance" in values:
            found.put(start, found.get(start, Map()), found.places.get(start, place))
            found[start].put(end, values["distance"], values.places["distance"])
    records.fill_section(context.sections, "distances", found)


class WellList:
    """The wells of `tables`. Their pads are made before sites are placed, and the wells after."""

    def __init__(self, context: Context) -> None:
        self.context, self.keys = context, {"template": _NAMES["template"]}
        for unit in unit_types().values():
            well = typed_schema(unit)["properties"].get("wells", {}).get("additionalProperties")
            self.keys |= well["properties"] if well else {}
        keys = {**SIZES, **LOCATION["properties"], **self.keys}
        self.rows = list(records.read(context, "wells", ["pad", "well"], keys))
        self._without_rows: list[tuple[str, str]] = []

    def make_pads(self) -> None:
        """Make each pad from `pads`, in the middle of its wells. What the file says of it wins."""
        context, by_pad, made = self.context, defaultdict(list), Map()
        nodes, locations = (tree.section(context.root, key) for key in ("nodes", "locations"))
        for row in self.rows:
            by_pad[row.names[0]].append(row)
        made_by = (row for row in self.rows if "pads" in row.table.source)
        warn_of_similar_names(
            "pad", nodes, ((r.names[0], r.place) for r in made_by), context.findings
        )
        for name, rows in by_pad.items():
            batched = (row.values for row in rows if "batch" in row.values)
            batches = ((values["batch"], values.places["batch"]) for values in batched)
            warn_of_similar_names("batch", (), batches, context.findings)
            source, place, own = rows[0].table.source, rows[0].place, tree.section(nodes, name)
            pad, at = Map(place), self._middle(rows)
            if "pads" in source and not {"type", "site"} & own.keys():
                pad = context.copy(source["pads"], place)
            if at and "at" not in own and name not in locations:
                pad.put("at", at, place)
            if "pads" in source or name in nodes:
                made.put(name, pad, place)
        records.fill_section(context.root, "nodes", made)

    def _middle(self, rows: list[TableRecord]) -> Map:
        """Take the coordinates out of a pad's rows, and return their mean."""
        points, middle = defaultdict(list), Map(rows[0].place)
        wells: dict[tuple[str, Place], dict[str, float]] = defaultdict(dict)
        for row in rows:
            at = _take_location(row.values)
            for key in at:
                if self.context.valid(at, key, LOCATION["properties"][key], (key,)):
                    points[key].append(at[key])
                    wells[row.names[1], row.place][key] = at[key]
                else:
                    self.context.findings.incomplete = True
        # One misplaced well would move the mean, but by too little to draw a warning.
        whole = {well: at for well, at in wells.items() if at.keys() == points.keys()}
        for (name, place), cause in outliers(whole) if set(points) in KINDS else ():
            self.context.findings.warn((), f"the well '{name}' {cause}", place)
        for key, values in points.items():
            middle.put(key, round(fmean(values), 7), middle.place)
        return middle

    def place_wells(self) -> None:
        """Add the wells and their profiles. A row wins over a template, but not over the YAML."""
        context, pads = self.context, _pads(self.context)
        found: dict[str, Map] = defaultdict(Map)
        for (pad, name), values, place, table in self.rows:
            if pad in pads:
                found[pads[pad]].put(name, values, place)
            elif "pads" not in table.source:
                hint = suggest(pad, pads) or "; `pads: {type: wellpad}` makes those a table names"
                context.findings.error((), f"there is no pad '{pad}'{hint}", place)
            else:
                cause = "must make a wellpad, or a site with one, of each pad"
                at = tree.locate(table.source, ("pads",))
                context.findings.error(("tables", "wells", "pads"), cause, at)
                context.findings.stop_on_errors()
        for pad, wells in found.items():
            records.fill_section(context.root["nodes"][pad], "wells", wells)
        lists = dict.fromkeys(row.table for row in self.rows)
        dropped, with_rows = {name for table in lists for name in table.dropped("well")}, None
        for table in records.tables(context, "profiles", ["well"]):
            with context.reading(("tables", "profiles"), None):
                read = Profiles(context, table, pads, dropped).read(self.keys)
                with_rows = read | (with_rows or set())
        if with_rows is not None:
            known = ((pad, name) for pad, wells in found.items() for name in wells)
            self._without_rows = [well for well in known if well not in with_rows]

    def check(self) -> None:
        """Check for mistakes that are easy to make in a table, once the templates are applied."""
        nodes, findings = tree.section(self.context.root, "nodes"), self.context.findings
        warn_of_repeated_wells(nodes, findings)

        def well(pad: str, name: str) -> Map:
            return tree.section(tree.section(nodes.get(pad), "wells"), name)

        lists = {"flowback", "gas", "production"}
        if dry := [name for pad, name in self._without_rows if not lists & {*well(pad, name)}]:
            cause = f"has no rows for {listed(dry, _MOST_NAMED)}, so nothing flows"
            findings.warn(("tables", "profiles"), cause, self.context.sections.places["tables"])
        pads, calendar, starts = _pads(self.context), self.context.calendar, dict[object, int]()
        for pad, name in (row.names for row in self.rows if row.names[0] in pads):
            given = well(pads[pad], name)
            day = read_date(given.get("start"))
            if day and calendar.start and isinstance(given.get("batch"), str):
                period = calendar.period_of(day)
                if starts.setdefault((pad, given["batch"]), period) != period:
                    cause = (
                        "differs from another start in its batch, which is one job; to start it "
                        "with its first well, read `start: {column: HEADER, first_in: pad}`"
                    )
                    findings.error(("nodes", pads[pad], "wells", name, "start"), cause)
                    return


def _take_location(values: Map) -> Map:
    """Take a row's coordinates out of it, and return them unless all are blank."""
    at = Map(values.place)
    for key in [key for key in values if key in LOCATION["properties"]]:
        at.put(key, values.pop(key), values.places[key])
    return Map() if all(value is BLANK for value in at.values()) else at


def _pads(context: Context) -> dict[str, str]:
    """Return the nodes that take wells, by their own names and by that of a site with just one."""
    units, by_site = unit_types(), defaultdict(list)
    pads = {}
    for name, node in tree.section(context.root, "nodes").items():
        unit = units.get(str(node.get("type"))) if isinstance(node, Map) else None
        if unit and "wells" in typed_schema(unit)["properties"]:
            pads[name] = name
            by_site[context.site_of.get(name, name)].append(name)
    return {site: names[0] for site, names in by_site.items() if len(names) == 1} | pads
