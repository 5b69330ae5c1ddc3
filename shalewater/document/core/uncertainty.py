"""The `uncertainty` section: which inputs may differ from their forecasts, and by how much."""

from __future__ import annotations

from collections.abc import Iterator

from shalewater.document.core.overrides import reach
from shalewater.document.core.percentages import unsigned_percentage
from shalewater.document.core.tree import Map
from shalewater.errors import KeyPath
from shalewater.plugin import (
    Choice,
    Fault,
    Fraction,
    ListOf,
    Number,
    Optional,
    Record,
    Setting,
    Text,
)

_NEEDS = {
    "normal": ("sd",),
    "lognormal": ("sd",),
    "uniform": ("low", "high"),
    "triangular": ("low", "high"),
    "discrete": ("values",),
}
_MAY_HAVE = {"normal": "mean", "lognormal": "mean", "triangular": "mode", "discrete": "weights"}
_KEYS = ("mean", "sd", "low", "mode", "high", "values", "weights")
_ODD_FACTOR = 10
_ODD_SD = 3
"""From these on, a factor and its standard deviation were probably meant as percentages."""


class Uncertain(Record):
    path = Text("The numbers or lists that a random factor multiplies; may have wildcards")
    distribution = Choice(list(_NEEDS), "Of the factor")
    mean = Optional(Number("fraction", "Normal, lognormal: the mean; 1 if left out", positive=True))
    sd = Optional(Number("fraction", "Normal, lognormal: the standard deviation"))
    low = Optional(Number("fraction", "Uniform, triangular: the least factor"))
    mode = Optional(Number("fraction", "Triangular: the likeliest factor; 1 if left out"))
    high = Optional(Number("fraction", "Uniform, triangular: the greatest factor"))
    values = ListOf(Number("fraction", "Discrete: the factors"))
    weights = ListOf(Number("", "Discrete: their chances, in any scale; equal if left out"))
    draw = Choice(["once", "each"], "One factor for all matches, or one each", default="once")
    persistence = Fraction("Correlation from each period or age to the next", default=1)

    def check(self, setting: Setting) -> Iterator[Fault]:
        kind, given = (
            self.distribution,
            [key for key in _KEYS if getattr(self, key) not in (None, ())],
        )
        for key in (key for key in _NEEDS[kind] if key not in given):
            yield Fault((), f"a {kind} distribution needs `{key}`")
        for key in (key for key in given if key not in (*_NEEDS[kind], _MAY_HAVE.get(kind))):
            yield Fault(key, f"is no part of a {kind} distribution")
        if self.low is not None and self.high is not None:
            if self.low > self.high:
                yield Fault("low", "is above `high`")
            elif kind == "triangular" and not self.low <= self.likeliest <= self.high:
                yield Fault((), f"the mode, {self.likeliest:g}, must be from `low` to `high`")
        if self.weights and (len(self.weights) != len(self.values) or not any(self.weights)):
            yield Fault("weights", "must have an entry for each of `values`, and not all 0")
        yield from unsigned_percentage("sd", self.sd, _ODD_SD)
        for key in ("mean", "low", "mode"):
            yield from unsigned_percentage(key, getattr(self, key), _ODD_FACTOR)
        least = min(filter(None, self.values), default=None)
        yield from unsigned_percentage("values", least, _ODD_FACTOR)

    @property
    def likeliest(self) -> float:
        return 1.0 if self.mode is None else self.mode

    def targets(self, root: Map) -> list[KeyPath]:
        """The numbers, and lists of numbers, that the path picks in a flat document."""
        return [
            path
            for path, value in reach(root, self.path)
            if all(
                type(each) in (int, float)
                for each in (value if isinstance(value, list) else [value])
            )
        ]

    @property
    def astray(self) -> str:
        return f"'{self.path}' leads to no number or list of numbers that the file gives"
