"""Match the lines of the maps to arcs, which then take their lengths from them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import NamedTuple

from shapely import Geometry, LineString, Point, STRtree

from shalewater.document.core import scalars
from shalewater.document.core.tree import Map
from shalewater.document.shorthand.context import Context, Course, Position
from shalewater.document.shorthand.maps import geometry
from shalewater.document.shorthand.maps.geometry import SAME, endpoints, gap
from shalewater.errors import KeyPath, Place, error_at, no_such
from shalewater.measures.quantities import convert
from shalewater.readers.geofiles import Feature

_SNAP_DISTANCE = 0.5
"""A line may end this many km from a place, and still lead there."""
_TOLERANCE = 0.05
"""The share by which an arc's own distance may differ from its line's without a warning."""
_DETOUR = 2
"""A line that is more than this many times the straight distance may not be a route at all."""


class Footprint(NamedTuple):
    """Where a node lies."""

    point: Point
    extent: Geometry
    """Its outline, or its point if it has none."""

    def nearness(self, tip: Point) -> float:
        """Return the distance to its point or its edge, so that a place inside it can be nearer."""
        edge = self.extent.boundary
        return min(gap(tip, each) for each in (self.point, edge) if each)


@dataclass(eq=False)
class _Line:
    name: str
    shape: LineString
    mode: str | None
    ends: tuple[str | None, ...]
    """The nodes or sites that it says it runs from and to."""
    place: Place
    pieces: Sequence["_Line"] = ()
    """The features that it was joined from, if there are several."""
    served: set[str] = field(default_factory=set, init=False)
    """The modes of the arcs that follow it."""
    preferred: "_Line | None" = field(default=None, init=False)
    """A line between the same nodes that was taken instead."""

    def __str__(self) -> str:
        called = f"the line '{self.name}'" if self.name else "the line"
        return f"{called} in {len(self.pieces)} pieces" if self.pieces else called


class MapLines:
    """The lines that the maps draw, and the longer lines that their pieces make together."""

    def __init__(self, context: Context) -> None:
        self.context, self.findings = context, context.findings
        self._drawn: list[_Line] = []
        self._joined: list[_Line] = []
        self._between: dict[tuple[str, str, str | None], list[_Line]] = defaultdict(list)

    def length_text(self, km: float) -> str:
        """Return a length as text, in the file's display units."""
        unit = "mi" if self.context.root.get("display_units") == "field" else "km"
        return f"{convert(f'{km:f} km', unit, 1):,.2f} {unit}"

    def add(self, name: str, feature: Feature, mode: str | None) -> None:
        """Add a feature's line, or several lines if its parts do not join into one."""
        stated, shapes = feature.properties, feature.lines
        ends = stated.get("from") or None, stated.get("to") or None
        if len(shapes) > 1:
            shapes = geometry.joined(shapes) or shapes
        if len(shapes) > 1 and any(ends):
            raise error_at(feature.place, "the parts of this line do not join end to end")
        for shape in shapes:
            self._drawn.append(_Line(name, shape, stated.get("mode") or mode, ends, feature.place))

    def connect(
        self, footprints: Mapping[str, Footprint], members: Mapping[str, list[str]]
    ) -> None:
        """Find the nodes at each line's ends. `members` has the nodes that each name stands for."""
        self._footprints, self._members = footprints, members
        self._placed = list(footprints)
        self._index = STRtree([each.extent for each in footprints.values()])
        groups = defaultdict(list)
        for line in self._drawn:
            groups[line.name, line.mode, all(line.ends) and frozenset(line.ends)].append(line)
        self._joined = [line for each in groups.values() if each[1:] for line in self._join(each)]
        for line in (*self._drawn, *self._joined):
            with self.context.reading(("maps",), self.context.sections.places["maps"]):
                for tail, head in product(*self._ends(line)):
                    self._between[tail, head, line.mode].append(line)

    def _join(self, pieces: Sequence[_Line]) -> Iterator[_Line]:
        """Yield the lines that features of one name make together.

        Two that meet at a node are two routes, unless they both name the same two ends.
        """
        shapes = [each.shape for each in pieces]
        ends = () if all(pieces[0].ends) else {tip for shape in shapes for tip in endpoints(shape)}
        index = STRtree(shapes)
        for whole in geometry.joined(shapes, [tip for tip in ends if self._within(SAME, tip)]):
            own = [pieces[i] for i in sorted(index.query(whole, "covers"))]
            if len(own) > 1 and not any(whole.equals(each.shape) for each in own):
                named = [{each.ends[side] for each in own} - {None} for side in (0, 1)]
                agreed = tuple(names.pop() if len(names) == 1 else None for names in named)
                stated = own[0].ends if all(own[0].ends) else agreed
                yield replace(own[0], shape=whole, ends=stated, pieces=own)

    def _ends(self, line: _Line) -> list[list[str]]:
        """Return the nodes at a line's start and at its end, and turn it to run that way."""
        for name in (name for name in line.ends if name and name not in self._members):
            raise error_at(line.place, no_such("node or site", name, self._members))
        if line.shape.is_closed and not all(line.ends):
            return [[], []]
        stated = [self._members[name] if name else [] for name in line.ends]

        def misfit(shape: LineString) -> float:
            pairs = zip(stated, endpoints(shape), strict=True)
            return sum(self._gap(Point(tip), node) for nodes, tip in pairs for node in nodes)

        line.shape = min(line.shape, line.shape.reverse(), key=misfit)
        pairs = zip(stated, endpoints(line.shape), strict=True)
        return [nodes or self._nearest(tip) for nodes, tip in pairs]

    def _gap(self, shape: Geometry, node: str) -> float:
        return gap(shape, self._footprints[node].extent) if node in self._footprints else 0.0

    def _within(self, km: float, tip: Position) -> list[str]:
        nodes = (self._placed[i] for i in sorted(self._index.query(geometry.around(tip, km))))
        return [node for node in nodes if self._gap(Point(tip), node) <= km]

    def _nearest(self, tip: Position) -> list[str]:
        """Return the nodes at the nearest place, if it is near enough, and their sites' others."""
        away = {
            node: self._footprints[node].nearness(Point(tip))
            for node in self._within(_SNAP_DISTANCE, tip)
        }
        least, site = min(away.values(), default=0), self.context.site_of.get
        near = [node for node in away if away[node] <= least + SAME]
        others = (each for node in near for each in self._members.get(site(node, node), ()))
        return list(dict.fromkeys([*near, *others]))

    def measure(self, arc: Map, tail: str, head: str, path: KeyPath) -> None:
        """Give an arc the length of its line, if it has one.

        A line for the arc's mode comes before one for any mode, and one drawn its way comes first.
        """
        mode = str(arc["mode"])
        for kind, way in product((mode, None), (1, -1)):
            start, end = (tail, head)[::way]
            if lines := self._between.get((start, end, kind)):
                break
        else:
            return
        line = self._best(lines, start, end)
        line.served.add(mode)
        gaps = {node: self._gap(line.shape, node) for node in (start, end)}
        length = round(geometry.length(line.shape) + sum(gaps.values()), 6)
        course = geometry.positions(line.shape)[::way]
        self.context.courses[tail, head, mode] = Course(course, length, line.name, line.place)
        if "distance" not in arc:
            arc.put("distance", length, line.place)
            for warning in self._warnings(line, gaps, length):
                self.findings.warn((), f"{line} {warning}", line.place)
        elif self._differs(arc["distance"], length):
            cause = f"is kept, though its line at {line.place} is {self.length_text(length)} long"
            self.findings.warn((*path, "distance"), cause, arc.places["distance"])

    def _best(self, lines: Sequence[_Line], start: str, end: str) -> _Line:
        """Return the line that comes nearest to both nodes. A tie is an error."""
        short = {line: self._gap(line.shape, start) + self._gap(line.shape, end) for line in lines}
        near = [line for line in short if short[line] <= min(short.values()) + SAME]
        best, *others = [line for line in near if not line.pieces] or near
        for other in others:
            cause = f"joins {start} to {end}, as the line at {best.place} does; delete one"
            self.findings.error((), f"{cause}, or give each its own `mode`", other.place)
        for line in lines:
            line.preferred = best
        return best

    def _warnings(self, line: _Line, gaps: Mapping[str, float], length: float) -> Iterator[str]:
        """Yield the reasons to doubt that a line is the route between the nodes in `gaps`."""
        text = self.length_text
        if short := [f"{text(km)} short of {node}" for node, km in gaps.items() if km > SAME]:
            yield f"stops {' and '.join(short)}; the rest is counted as a straight line"
        if len(gaps) == 2 and gaps.keys() <= self._footprints.keys() and not all(line.ends):
            straight = gap(*(self._footprints[node].point for node in gaps))
            if length > max(_DETOUR * straight, straight + _SNAP_DISTANCE):
                yield (
                    f"is taken as the route between {' and '.join(gaps)}, but is "
                    f"{text(length)} long where they are {text(straight)} apart; if it "
                    "is their route, give it `from` and `to`, and if not, take it off the map"
                )

    def _differs(self, distance: object, length: float) -> bool:
        schema = {"type": "number", "x-unit": "km"}
        km = scalars.interpret(distance, schema, self.context.calendar)
        return isinstance(km, int | float) and abs(km - length) > _TOLERANCE * length

    def check(self) -> None:
        """Warn of each line that no arc follows, or that arcs of several modes follow."""
        if self.findings.incomplete:
            return
        used = {piece for line in self._joined if line.served for piece in line.pieces}
        for line in (*self._drawn, *self._joined):
            if len(modes := sorted(line.served)) > 1:
                cause = f"{line} has no `mode`, so it is the route by {' and by '.join(modes)}"
                self.findings.warn((), cause, line.place)
            elif not (modes or line.pieces or line in used):
                self.findings.warn((), f"{line} is not used: {self._why_unused(line)}", line.place)

    def _why_unused(self, line: _Line) -> str:
        if line.preferred:
            return f"the line at {line.preferred.place} joins the same places, and is taken instead"
        arcs = f"no arc by {line.mode}" if line.mode else "no arc with a mode"
        return (
            f"{arcs} joins the places within {self.length_text(_SNAP_DISTANCE)} of its ends, or "
            "those that its `from` and `to` name. The pieces of one line must share a name and "
            "meet end to end"
        )
