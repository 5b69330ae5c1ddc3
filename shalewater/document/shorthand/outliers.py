"""Distances between coordinates, and the places that lie too far from the rest to be meant."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from statistics import median_low
from typing import TypeVar

EARTH_RADIUS = 6371.0088
"""The mean radius, in km."""
KINDS = ({"x", "y"}, {"latitude", "longitude"})
_FAR, _REMOTE = 200, 1000
"""In km: how far from the field one place must lie to draw a warning, and how far several."""
_TIMES_THE_SPREAD = 10
"""And how many times as far from the field's middle as the usual place."""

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
    median = {key: median_low(each[key] for each in everywhere) for key in everywhere[0]}
    middle = min(everywhere, key=lambda each: straight(each, median))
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
