"""Arps decline curves: turn a decline rate, an exponent `b` and a life into volumes by period.

With a terminal decline this is the modified hyperbolic curve.
Reference: J. J. Arps (1945), "Analysis of Decline Curves".
"""

import math
from collections.abc import Callable, Iterator, Mapping
from itertools import pairwise
from typing import Any

from shalewater.document.shorthand.series.resample import Rows
from shalewater.errors import InputError
from shalewater.readers.dates import ROW_DAYS

_MOST_YEARS = 100
_TINY = 1e-9
_ODD_DECLINES = {"decline": (5, "period"), "terminal_decline": (1, "year")}
"""A decline of at least this much in this time was probably meant as a percentage."""


class DeclineError(ValueError):
    """One key of `arps` has a value that makes no curve."""

    def __init__(self, key: str, cause: str) -> None:
        super().__init__(cause)
        self.key = key


def odd_declines(given: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """Yield the key of each nominal decline that is too steep to be meant, and a warning."""
    for key, (least, time) in _ODD_DECLINES.items():
        if given.get(key, 0) >= least:
            cause = f"is read as {100 * given[key]:,.0f} % a {time}"
            yield key, f"{cause}; if you mean a percentage, write it with its sign"


def arps_curve(given: Mapping[str, Any], days_per_period: float) -> Rows:
    """Return the volume in each period for the keys of `arps`, at an initial rate of 1."""
    for either in (("decline", "effective_decline"), ("life", "periods")):
        if sum(key in given for key in either) != 1:
            raise InputError(f"give either {' or '.join(either)}")
    b, years = given.get("b", 0), days_per_period / ROW_DAYS["year"]
    life, terminal = given.get("life") or given["periods"], given.get("terminal_decline", 0)
    if "life" in given and life * years > _MOST_YEARS:
        raise DeclineError("life", f"the life may be {_MOST_YEARS} years at most")
    if "decline" in given:
        decline, terminal = given["decline"], terminal * years
    elif max(given["effective_decline"], terminal) >= 1:
        key = "terminal_decline" if terminal >= 1 else "effective_decline"
        raise DeclineError(key, "an effective decline must be below 100 %")
    else:
        exponential = -math.log1p(-given["effective_decline"])
        decline = years * (math.expm1(b * exponential) / b if b > _TINY else exponential)
        terminal = -math.log1p(-terminal) * years
    if terminal > decline:
        raise DeclineError(
            "terminal_decline", "the terminal decline is steeper than the initial one"
        )
    produced = _cumulative(decline, life, b, terminal)
    totals = map(produced, range(math.ceil(life - _TINY) + 1))
    volumes = [max(after - before, 0.0) for before, after in pairwise(totals)]
    return Rows(volumes, days_per_period, produced)


def _cumulative(decline: float, life: float, b: float, terminal: float) -> Callable[[float], float]:
    """Return the volume up to a time `t`, under the rate `(1 + b × decline × t) ** (-1 / b)`.

    Once the nominal decline has fallen to `terminal`, it stays there.
    """
    switch = (1 / terminal - 1 / decline) / b if terminal and b > _TINY else math.inf

    def produced(t: float) -> float:
        if t > switch:
            rate = math.pow(terminal / decline, 1 / b)
            return produced(switch) - rate * math.expm1(-terminal * (t - switch)) / terminal
        if decline < 1e-12:
            return t
        if b <= _TINY:
            return -math.expm1(-decline * t) / decline
        age = math.log1p(b * decline * t)
        if abs(b - 1) < _TINY:
            return age / decline
        return -math.expm1((1 - 1 / b) * age) / ((1 - b) * decline)

    return lambda t: produced(min(t, life))
