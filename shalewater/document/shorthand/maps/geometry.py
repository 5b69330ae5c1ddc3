"""Apply Shapely's geometry to longitudes and latitudes. All lengths are in km."""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

import shapely
from shapely import Geometry, LineString, STRtree
from shapely.affinity import scale

from shalewater.document.shorthand.context import Position
from shalewater.document.shorthand.maps.coordinates import EARTH_RADIUS, straight

SAME = 0.05
"""Positions that are fewer km apart than this count as one."""
_KM_PER_DEGREE = math.radians(EARTH_RADIUS)
_OFF_THE_MAP = (1000.0, 1000.0)


def great_circle(here: Position, there: Position) -> float:
    return straight(*({"longitude": each[0], "latitude": each[1]} for each in (here, there)))


def positions(shape: Geometry) -> list[Position]:
    return [(x, y) for x, y in shapely.get_coordinates(shape).tolist()]


def endpoints(line: LineString) -> tuple[Position, Position]:
    return line.coords[0], line.coords[-1]


def length(line: LineString) -> float:
    return sum(great_circle(*pair) for pair in pairwise(positions(line)))


def centre(shape: Geometry) -> Position:
    """Return the centroid, to about a millimetre."""
    centroid = shape.centroid
    return round(centroid.x, 8), round(centroid.y, 8)


def gap(one: Geometry, other: Geometry) -> float:
    """Return the shortest distance between two shapes, which is 0 if they touch or overlap."""
    # A degree of longitude is shorter than one of latitude, and Shapely works on a plane.
    narrowing = _narrowing(one.bounds[1])
    flat = [scale(each, narrowing, origin=(0, 0)) for each in (one, other)]
    return great_circle(*((x / narrowing, y) for x, y in positions(shapely.shortest_line(*flat))))


def around(position: Position, km: float) -> Geometry:
    """Return a box that holds everything within `km` of a position."""
    (x, y), north = position, km / _KM_PER_DEGREE
    east = north / _narrowing(y)
    return shapely.box(x - east, y - north, x + east, y + north)


def _narrowing(latitude: float) -> float:
    return math.cos(math.radians(latitude))


def joined(pieces: Sequence[LineString], stops: Collection[Position] = ()) -> list[LineString]:
    """Join the pieces that meet end to end, in whatever order and direction they were drawn.

    Nothing is joined at one of the `stops`, or where three ends meet. Rings are left out.
    """
    # A loop at a stop makes it a fork, and `line_merge` joins nothing at a fork.
    forks = [LineString([stop, _OFF_THE_MAP, stop]) for stop in stops]
    lines = _merged([*pieces, *forks])
    return [each for each in _merged([*lines, *_bridges(lines)]) if not each.is_closed]


def _merged(lines: Sequence[LineString]) -> list[LineString]:
    return list(shapely.get_parts(shapely.line_merge(shapely.MultiLineString(lines))))


def _bridges(lines: Sequence[LineString]) -> Iterator[LineString]:
    """Yield a link between each two loose ends that almost meet, the nearest first."""
    meeting = Counter(end for line in lines for end in endpoints(line))
    loose = {end: line for line in lines for end in endpoints(line) if meeting[end] == 1}
    ends = list(loose)
    index = STRtree([shapely.Point(end) for end in ends])
    pairs = ((end, ends[i]) for end in ends for i in index.query(around(end, SAME)))
    gaps = [(great_circle(a, b), a, b) for a, b in pairs if loose[a] is not loose[b]]
    for km, a, b in sorted(gaps):
        if km <= SAME and a in loose and b in loose:
            del loose[a], loose[b]
            yield LineString([a, b])
