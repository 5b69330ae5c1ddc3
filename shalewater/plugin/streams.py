"""Water as a unit sees it: a volume, and a load of each component."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

Expression: TypeAlias = Any
"""A number, or a Pyomo expression in the model's variables."""


@dataclass(frozen=True)
class Range:
    """The least and the most concentration, in mg/L, that a stream can ever have."""

    low: float = 0.0
    high: float = math.inf

    def __or__(self, other: Range) -> Range:
        """The range of any mixture of the two."""
        return Range(min(self.low, other.low), max(self.high, other.high))

    def __mul__(self, factor: float) -> Range:
        return Range(self.low * factor, self.high * factor if factor else 0.0)


Quality: TypeAlias = Mapping[str, Range]
"""A range for each tracked component."""


class Concentration(NamedTuple):
    """`factor` times the concentration at `origin`; with no origin, `factor` mg/L."""

    factor: float
    origin: Hashable = None


class _Loads(dict[str, Expression]):
    def __missing__(self, component: str) -> float:
        return 0.0


@dataclass(frozen=True, eq=False)
class Stream:
    """A volume in m³, and its loads in g (m³ × mg/L). A load left out is 0.

    Streams add, subtract and scale. `Stream(volume)` is pure water.
    """

    volume: Expression
    load: Mapping[str, Expression] = field(default_factory=dict)
    # Lets the model share one concentration along units that do not change it.
    _known: Mapping[str, Concentration] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "load", _Loads(self.load))

    @classmethod
    def at(cls, volume: Expression, quality: Mapping[str, float]) -> Stream:
        """Water of known concentrations, in mg/L."""
        loads = {name: value * volume for name, value in quality.items()}
        return cls(volume, loads, {name: Concentration(value) for name, value in quality.items()})

    def part(self, share: float, loads: Mapping[str, float] | None = None) -> Stream:
        """A share of the volume, with the same share of each load unless `loads` gives another."""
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
    if component not in stream.load:
        return Concentration(0.0)
    return stream._known.get(component)
