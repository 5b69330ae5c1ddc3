"""Streams of water, each a volume and a load of each component, and ranges of their quality."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

Expression: TypeAlias = Any
"""A number, or a Pyomo expression in the model's variables."""


@dataclass(frozen=True)
class Range:
    """The lowest and the highest concentration that a stream can ever have.

    `range * factor` scales a range, and `a | b` is the range of any mixture of two streams.
    """

    low: float = 0.0
    """The lowest concentration, in mg/L."""
    high: float = math.inf
    """The highest concentration, in mg/L."""

    def __or__(self, other: Range) -> Range:
        return Range(min(self.low, other.low), max(self.high, other.high))

    def __mul__(self, factor: float) -> Range:
        return Range(self.low * factor, self.high * factor if factor else 0.0)


Quality: TypeAlias = Mapping[str, Range]
"""A mapping from each tracked component to its `Range`."""


class Concentration(NamedTuple):
    """`factor` times the concentration at `origin`, or `factor` mg/L if there is no origin."""

    factor: float
    origin: Hashable = None


class _Loads(dict[str, Expression]):
    def __missing__(self, component: str) -> float:
        return 0.0


@dataclass(frozen=True, eq=False)
class Stream:
    """A volume of water and the solutes in it. `Stream(volume)` is pure water.

    Streams add and subtract. `send` does the blending and `limit_quality` the limits, so you seldom
    need to divide a load by a volume, which is a nonlinear term and is slower to solve.
    """

    volume: Expression
    """The volume in m³."""
    load: Mapping[str, Expression] = field(default_factory=dict)
    """The load of each component in g, which is m³ × mg/L. A load that is left out is 0."""
    # Lets the model share one concentration along units that do not change it.
    _known: Mapping[str, Concentration] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "load", _Loads(self.load))

    @classmethod
    def at(cls, volume: Expression, quality: Mapping[str, float]) -> Stream:
        """Return water of known concentrations in mg/L, as in `Stream.at(volume, {"tds": 500})`."""
        loads = {name: value * volume for name, value in quality.items()}
        return cls(volume, loads, {name: Concentration(value) for name, value in quality.items()})

    def part(self, share: float, loads: Mapping[str, float] | None = None) -> Stream:
        """Return a share of the volume and of each load. `loads` gives a load another share."""
        shares = {name: (loads or {}).get(name, share) for name in self.load}
        known = {
            name: Concentration(factor * shares[name] / share, origin)
            for name, (factor, origin) in self._known.items()
            if share
        }
        scaled = {name: shares[name] * load for name, load in self.load.items()}
        return Stream(share * self.volume, scaled, known)

    def __add__(self, other: Stream) -> Stream:
        names = {**self.load, **other.load}
        return Stream(self.volume + other.volume, {k: self.load[k] + other.load[k] for k in names})

    def __sub__(self, other: Stream) -> Stream:
        return self + other.part(-1)


def known_concentration(stream: Stream, component: str) -> Concentration | None:
    """Return a component's concentration, if it follows from how the stream was made."""
    if component not in stream.load:
        return Concentration(0.0)
    return stream._known.get(component)
