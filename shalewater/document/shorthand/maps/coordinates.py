"""Measure between coordinates, and find those that are probably mistyped or in a wrong unit."""

import math
from collections.abc import Iterator, Mapping, Sequence
from statistics import median_low
from typing import TypeVar

EARTH_RADIUS = 6371.0088
"""The mean radius, in km."""
KINDS = ({"x", "y"}, {"latitude", "longitude"})
_FAR, _REMOTE = 200, 1000
"""A single place draws a warning at `_FAR` km from the field, and a group at `_REMOTE` km."""
_TIMES_THE_SPREAD = 10
"""An outlier must also lie this many times as far from the field's middle as the median place."""
_WIDEST_IN_KM, _WIDEST_IN_DEGREES = 500, 3
"""No field has half of its places this far from its middle."""
_HALF_THE_EARTH = math.pi * EARTH_RADIUS
_LEAST_DEGREES = 10
"""Coordinates that are nearer to 0, 0 than this are far likelier to be km than degrees."""

Point = Mapping[str, float]
Name = TypeVar("Name")


def straight(a: Point, b: Point) -> float:
    """Return the km between two points: on a plane, or along a great circle (haversine formula)."""
    if "x" in a:
        return math.hypot(a["x"] - b["x"], a["y"] - b["y"])
    here, there = math.radians(a["latitude"]), math.radians(b["latitude"])
    east = math.radians(b["longitude"] - a["longitude"])
    haversine = math.sin((there - here) / 2) ** 2
    haversine += math.cos(here) * math.cos(there) * math.sin(east / 2) ** 2
    return 2 * EARTH_RADIUS * math.asin(min(math.sqrt(haversine), 1.0))


def outliers(points: Mapping[Name, Point]) -> Iterator[tuple[Name, str]]:
    """Yield each place that lies far from the rest, by the first of its names, with a warning."""
    first: dict[frozenset[tuple[str, float]], Name] = {}
    for name, point in points.items():
        first.setdefault(frozenset(point.items()), name)
    places = {name: points[name] for name in first.values()}
    if len(places) < 2:
        return
    everywhere = list(places.values())
    middle = _middle(everywhere)
    away = {name: straight(point, middle) for name, point in places.items()}
    radius = max(_FAR, _TIMES_THE_SPREAD * median_low(away.values()))
    for name in (name for name in places if away[name] > radius):
        point = places[name]
        alone = len(places) > 2 and all(
            straight(point, other) > _FAR for other in everywhere if other is not point
        )
        if alone or away[name] > _REMOTE:
            hint = _likely_mistake(point, middle, radius)
            yield name, f"lies {away[name]:,.0f} km away, far from the other places{hint}"


def wrong_unit(points: Sequence[Point]) -> str | None:
    """Return a warning if most of the `x` and `y` look like degrees, metres or feet, and not km."""
    places = list({(at["x"], at["y"]): at for at in points if "x" in at}.values())
    if len(places) < 2:
        return None
    middle = _middle(places)
    spread = median_low(straight(each, middle) for each in places if each is not middle)
    less, more = sorted(map(abs, middle.values()))
    if spread >= _WIDEST_IN_KM or more > _HALF_THE_EARTH:
        return (
            "x and y are read as km, but they look like metres or feet; if so, give their unit, "
            "as in `640000 m` or a column headed `x (ft)`"
        )
    close = spread <= _WIDEST_IN_DEGREES and more >= max(_LEAST_DEGREES, _TIMES_THE_SPREAD * spread)
    if close and less <= 90 and more <= 180 and any(at[key] % 1 for at in places for key in at):
        return (
            "x and y are read as km, but they look like degrees; if so, name them `longitude` and "
            "`latitude`, in a table with `columns: {x: longitude, y: latitude}`"
        )
    return None


def _middle(places: Sequence[Point]) -> Point:
    """Return the place that is nearest to the median of all."""
    median = {key: median_low(each[key] for each in places) for key in places[0]}
    return min(places, key=lambda each: straight(each, median))


def _likely_mistake(point: Point, middle: Point, radius: float) -> str:
    """Return a question about the mistake whose correction brings a place near the rest, if any."""
    a, b = ("x", "y") if "x" in point else ("latitude", "longitude")
    corrected = {
        f"has its {b} the wrong sign": {a: point[a], b: -point[b]},
        f"has its {a} the wrong sign": {a: -point[a], b: point[b]},
        f"have its {a} and {b} the wrong signs": {a: -point[a], b: -point[b]},
        f"are its {a} and {b} swapped": {a: point[b], b: point[a]},
    }
    if a == "x":
        corrected["are its x and y in metres, not km"] = {a: point[a] / 1000, b: point[b] / 1000}
    likeliest = min(corrected, key=lambda mistake: straight(corrected[mistake], middle))
    return f"; {likeliest}?" if straight(corrected[likeliest], middle) <= radius else ""
