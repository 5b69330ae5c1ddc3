"""Interval arithmetic: the range of a nonlinear term, from the ranges of its inputs."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from shalewater.program.data.arrays import Vector
from shalewater.program.data.nonlinear import NonlinearTerm, fold


@dataclass(frozen=True)
class _Interval:
    low: float
    high: float

    def __add__(self, other: _Interval | float) -> _Interval:
        other = _interval(other)
        return _hull(self.low + other.low, self.high + other.high)

    def __mul__(self, other: _Interval | float) -> _Interval:
        other = _interval(other)
        return _hull(*(a and b and a * b for a in self.ends for b in other.ends))

    def __truediv__(self, other: _Interval | float) -> _Interval:
        return self * _power(other, -1)

    def __rtruediv__(self, other: float) -> _Interval:
        return _power(self, -1) * other

    __radd__, __rmul__ = __add__, __mul__

    @property
    def ends(self) -> tuple[float, float]:
        return self.low, self.high


def _interval(value: _Interval | float) -> _Interval:
    return value if isinstance(value, _Interval) else _Interval(value, value)


def _hull(*values: float) -> _Interval:
    if any(map(math.isnan, values)):
        return _Interval(-math.inf, math.inf)
    return _Interval(float(min(values)), float(max(values)))


def _rising(
    function: Callable[[float], float], least: float = -math.inf
) -> Callable[[_Interval | float], _Interval]:
    """Extend to intervals an increasing function that is defined from `least` on."""
    return lambda value: _hull(*(function(max(end, least)) for end in _interval(value).ends))


def _absolute(value: _Interval | float) -> _Interval:
    low, high = _interval(value).ends
    return _hull(abs(low), abs(high), abs(min(max(low, 0.0), high)))


def _power(base: _Interval | float, exponent: float) -> _Interval:
    low, high = _interval(base).ends
    if exponent != round(exponent):
        low, high = max(low, 0.0), max(high, 0.0)
    if exponent < 0 and low < 0 <= high:
        return _Interval(-math.inf, math.inf)
    return _hull(*np.power([low, high, min(max(low, 0.0), high)], float(exponent)))


_FUNCTIONS = {
    "exp": _rising(np.exp),
    "log": _rising(np.log, 0.0),
    "sqrt": _rising(np.sqrt, 0.0),
    "abs": _absolute,
    "**": _power,
}


def range_of(term: NonlinearTerm, lower: Vector, upper: Vector) -> tuple[float, float]:
    inputs = {c: _Interval(float(lower[c]), float(upper[c])) for c in term.inputs}
    with np.errstate(all="ignore"):
        return _interval(fold(term.formula, inputs, _FUNCTIONS)).ends
