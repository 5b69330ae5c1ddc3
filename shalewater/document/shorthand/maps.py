"""`maps`: nodes' places from a map's points and outlines, and arcs' lengths from its lines."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from statistics import fmean

from shalewater.document import scalars, tree
from shalewater.document.geofiles import Feature, Position, read_features
from shalewater.document.shorthand.context import Context
from shalewater.document.shorthand.outliers import straight
from shalewater.document.tree import Map
from shalewater.errors import InputError, KeyPath, Place, Problem, suggest

_REACH = 0.5
"""In km: how far from a place a line may end, and still end there."""
_SAME = 0.05
"""In km: positions that are nearer than this are one."""
_AGREES = 0.05
"""The share by which an arc's own distance may differ from its line's without a warning."""
_MOST_NAMED = 5


@dataclass(eq=False)
class _Line:
    name: str
    course: list[Position]
    mode: str | None
    ends: tuple[str | None, str | None]
    """The nodes or sites that it says it runs from and to."""
    place: Place


def _km(here: Position, there: Position) -> float:
    return straight(*({"longitude": each[0], "latitude": each[1]} for each in (here, there)))


def _some(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + f" and {more} more" * (more > 0)


class Maps:
    def __init__(self, context: Context) -> None:
        self.context, self.findings = context, context.findings
        self.lines: list[_Line] = []
        self.between: dict[tuple[str, str, str | None], _Line] = {}
        self.served: dict[_Line, set[str]] = defaultdict(set)
        """The modes of the arcs that each line has measured."""
        self._unread: list[str] = []
        self.placed: dict[str, Position] = {}
        self.nodes = tree.section(context.root, "nodes")
        self.sites: dict[str, list[str]] = defaultdict(list)
        for node, site in context.site_of.items():
            self.sites[site].append(node)

    def read(self) -> None:
        sections = self.context.sections
        for entry in tree.listed(sections.get("maps", [])):
            source = entry if isinstance(entry, Map) else {"file": entry}
            place = sections.places["maps"]
            with self.context.reading(("maps",), place):
                file = self.context.beside(place, source["file"])
                features = read_features(file, self.findings.warnings)
                if not features:
                    raise InputError(Problem("has no places or lines", place=Place(str(file))))
                self._take(features, source.get("name", "name").casefold(), source.get("mode"))

    def _take(self, features: Sequence[Feature], key: str, mode: str | None) -> None:
        unread, named = [], []
        for each in features:
            name, stated = each.properties.get(key, ""), each.properties
            if parts := [shape.positions for shape in each.shapes if shape.kind == "LineString"]:
                ends = stated.get("from") or None, stated.get("to") or None
                course = _joined(parts, each.place)
                self.lines.append(_Line(name, course, stated.get("mode") or mode, ends, each.place))
            elif each.shapes and self._members(name):
                named.append((name, each))
            else:
                unread.append(f"'{name}'" if name else f"one with no '{key}'")
        # A node's own point comes before its site's.
        for name, each in sorted(named, key=lambda pair: pair[0] not in self.nodes):
            self._locate(name, _middle(each), each.place)
        if unread:
            cause = f"these name no node or site, or lie nowhere, and are not read: {_some(unread)}"
            self.findings.warn((), cause, Place(features[0].place.file))
            self._unread += unread

    @property
    def hint(self) -> str:
        """For an error about a node with no place, as warnings are then not shown."""
        return f"; on the maps, these name no node: {_some(self._unread)}" * bool(self._unread)

    def _members(self, name: str) -> list[str]:
        return [name] if name in self.nodes else self.sites.get(name, [])

    def _locate(self, name: str, position: Position, place: Place) -> None:
        if (apart := _km(self.placed.setdefault(name, position), position)) > _SAME:
            cause = f"'{name}' is on the maps twice, {apart:,.2f} km apart"
            raise InputError(Problem(cause, place=place))
        root = self.context.root
        if not isinstance(root.get("locations"), Map | None):
            return  # validation says what is wrong with it
        if root.get("locations") is None:
            root.put("locations", Map(place), place)
        for node in self._members(name):
            if node not in root["locations"]:
                at = {"latitude": position[1], "longitude": position[0]}
                root["locations"].put(node, tree.from_python(at, place), place)
            elif node == name and root["locations"].places[node] != place:
                self.findings.warn((), f"'{name}' has a place already, which is kept", place)

    def join(self, points: dict[str, dict[str, float]]) -> None:
        """Find the nodes at each line's ends, once all places are settled."""
        known = {
            name: (at["longitude"], at["latitude"]) for name, at in points.items() if "x" not in at
        }
        for line in self.lines:
            with self.context.reading(("maps",), self.context.sections.places["maps"]):
                tails, heads = self._ends(line, known)
                for tail, head in product(tails, heads):
                    other = self.between.setdefault((tail, head, line.mode), line)
                    if other is not line:
                        cause = f"joins {tail} to {head}, as the line at {other.place} does"
                        raise InputError(Problem(cause, place=line.place))

    def _ends(self, line: _Line, known: dict[str, Position]) -> list[list[str]]:
        for name in (name for name in line.ends if name and not self._members(name)):
            cause = f"there is no node or site '{name}'{suggest(name, [*self.nodes, *self.sites])}"
            raise InputError(Problem(cause, place=line.place))
        stated = [self._members(name) if name else [] for name in line.ends]

        def misfit(course: Sequence[Position]) -> float:
            pairs = zip(stated, (course[0], course[-1]), strict=True)
            return sum(_km(known[n], end) for nodes, end in pairs for n in nodes if n in known)

        line.course = min(line.course, line.course[::-1], key=misfit)
        tips = line.course[0], line.course[-1]
        return [
            nodes or list(self._near(tip, known)) for nodes, tip in zip(stated, tips, strict=True)
        ]

    def _near(self, tip: Position, known: dict[str, Position]) -> Iterator[str]:
        """The nodes at the nearest place, and the others of their sites."""
        away = {node: _km(position, tip) for node, position in known.items()}
        if (least := min(away.values(), default=_REACH + 1)) <= _REACH:
            site = self.context.site_of.get
            sites = {site(node, node) for node in away if away[node] <= least + _SAME}
            yield from (node for node in self.nodes if site(node, node) in sites)

    def measure(self, arc: Map, tail: str, head: str, path: KeyPath) -> None:
        """A line for the arc's mode comes before one for any; and one drawn its way, first."""
        mode = str(arc["mode"])
        for kind, way in product((mode, None), (1, -1)):
            start, end = (tail, head)[::way]
            if line := self.between.get((start, end, kind)):
                length = round(sum(_km(*pair) for pair in pairwise(line.course)), 6)
                self.served[line].add(mode)
                self.context.courses[tail, head, mode] = line.course[::way]
                if "distance" not in arc:
                    arc.put("distance", length, line.place)
                elif self._differs(arc["distance"], length):
                    cause = f"is kept, though its line at {line.place} is {length:,.2f} km long"
                    self.findings.warn((*path, "distance"), cause, arc.places["distance"])
                return

    def _differs(self, distance: object, length: float) -> bool:
        schema = {"type": "number", "x-unit": "km"}
        km = scalars.interpret(distance, schema, self.context.calendar)
        return isinstance(km, int | float) and abs(km - length) > _AGREES * length

    def check(self) -> None:
        for line in () if self.findings.incomplete else self.lines:
            called = f"the line '{line.name}'" if line.name else "the line"
            if not self.served[line]:
                arcs = f"no arc by {line.mode}" if line.mode else "no arc with a mode"
                cause = (
                    f"{called} is not used: {arcs} joins the places within {_REACH} km of its "
                    "ends, or those that its `from` and `to` name"
                )
                self.findings.warn((), cause, line.place)
            elif len(modes := sorted(self.served[line])) > 1:
                cause = f"{called} has no `mode`, so it is the route by {' and by '.join(modes)}"
                self.findings.warn((), cause, line.place)


def _middle(feature: Feature) -> Position:
    """Its points' if it has any, as a labelled outline does; else that of its outlines' corners."""
    points = [shape.positions[0] for shape in feature.shapes if shape.kind == "Point"]
    corners = points or list({each: None for shape in feature.shapes for each in shape.positions})
    return round(fmean(x for x, _ in corners), 8), round(fmean(y for _, y in corners), 8)


def _joined(parts: list[list[Position]], place: Place) -> list[Position]:
    """One course from the parts of a line, in whatever order and direction they were drawn."""
    course, *rest = parts
    while rest:
        ways = [
            (whole, i, part[::way])
            for whole in (1, -1)
            for i, part in enumerate(rest)
            for way in (1, -1)
        ]
        whole, index, part = min(ways, key=lambda each: _km(course[-(each[0] > 0)], each[2][0]))
        course = course[::whole]
        if _km(course[-1], part[0]) > _SAME:
            raise InputError(Problem("the parts of this line do not join end to end", place=place))
        course, rest = (course + part)[::whole], rest[:index] + rest[index + 1 :]
    if len(course) < 2:
        raise InputError(Problem("a line needs two positions or more", place=place))
    return course
