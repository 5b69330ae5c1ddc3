"""Distances between coordinates, and the places that lie too far from the rest to be meant."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from statistics import median_low
from typing import TypeVar

EARTH_RADIUS = 6371.0088
"""The mean radius, in km."""
KINDS = ({"x", "y"}, {"latitude", "longitude"})
_FAR, _REMOTE = 200, 1000
"""In km: how far from the field one place must lie to draw a warning, and how far several."""
_TIMES_THE_SPREAD = 10
"""And how many times as far from the field's middle as the usual place."""
_WIDEST_FIELD = 500
"""In km: no field has half of its places this far from its middle."""
_HALF_THE_EARTH = math.pi * EARTH_RADIUS
_WIDEST_IN_DEGREES = 3
"""No field has half of its places this many degrees from its middle."""
_LEAST_DEGREES = 10
"""Coordinates that are nearer to 0, 0 than this are far likelier to be km than degrees."""

Point = Mapping[str, float]
Name = TypeVar("Name")


def straight(a: Point, b: Point) -> float:
    """In km."""
    if "x" in a:
        return math.hypot(a["x"] - b["x"], a["y"] - b["y"])
    here, there = math.radians(a["latitude"]), math.radians(b["latitude"])
    east = math.radians(b["longitude"] - a["longitude"])
    haversine = math.sin((there - here) / 2) ** 2
    haversine += math.cos(here) * math.cos(there) * math.sin(east / 2) ** 2
    return 2 * EARTH_RADIUS * math.asin(min(math.sqrt(haversine), 1.0))


def outliers(points: Mapping[Name, Point]) -> Iterator[tuple[Name, str]]:
    """Each stray place, under the first of its names, and what to say of it."""
    first: dict[frozenset[tuple[str, float]], Name] = {}
    for name, point in points.items():
        first.setdefault(frozenset(point.items()), name)
    places = {name: points[name] for name in first.values()}
    if len(places) < 2:
        return
    everywhere = list(places.values())
    middle = _middle(everywhere)
    away = {name: straight(point, middle) for name, point in places.items()}
    reach = max(_FAR, _TIMES_THE_SPREAD * median_low(away.values()))
    for name in (name for name in places if away[name] > reach):
        point = places[name]
        alone = len(places) > 2 and all(
            straight(point, other) > _FAR for other in everywhere if other is not point
        )
        if alone or away[name] > _REMOTE:
            hint = _slip(point, middle, reach)
            yield name, f"lies {away[name]:,.0f} km away, far from the other places{hint}"


def wrong_unit(points: Sequence[Point]) -> str | None:
    """Return a warning if most of the `x` and `y` look like degrees, metres or feet, and not km."""
    places = list({(at["x"], at["y"]): at for at in points if "x" in at}.values())
    if len(places) < 2:
        return None
    middle = _middle(places)
    spread = median_low(straight(each, middle) for each in places if each is not middle)
    less, more = sorted(map(abs, middle.values()))
    if spread >= _WIDEST_FIELD or more > _HALF_THE_EARTH:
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


def _slip(point: Point, middle: Point, reach: float) -> str:
    """The mistake whose mending would bring a place among the others."""
    a, b = ("x", "y") if "x" in point else ("latitude", "longitude")
    mended = {
        f"has its {b} the wrong sign": {a: point[a], b: -point[b]},
        f"has its {a} the wrong sign": {a: -point[a], b: point[b]},
        f"have its {a} and {b} the wrong signs": {a: -point[a], b: -point[b]},
        f"are its {a} and {b} swapped": {a: point[b], b: point[a]},
    }
    if a == "x":
        mended["are its x and y in metres, not km"] = {a: point[a] / 1000, b: point[b] / 1000}
    likeliest = min(mended, key=lambda slip: straight(mended[slip], middle))
    return f"; {likeliest}?" if straight(mended[likeliest], middle) <= reach else ""
