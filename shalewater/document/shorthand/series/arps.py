"""Arps decline curves."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

from shalewater.errors import InputError
from shalewater.readers.dates import ROW_DAYS

LONGEST_LIFE = 100
"""In years."""
_NONE = 1e-9
_ODD_DECLINES = {"decline": (5, "period"), "terminal_decline": (1, "year")}
"""From so much in that time, a decline was probably meant as a percentage."""


def odd_declines(given: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """Yield the key of each nominal decline that is too steep to be meant, and a warning."""
    for key, (least, time) in _ODD_DECLINES.items():
        if given.get(key, 0) >= least:
            cause = f"is read as {100 * given[key]:,.0f} % a {time}"
            yield key, f"{cause}; if you mean a percentage, write it with its sign"


def arps_curve(given: Mapping[str, Any], days_per_period: float) -> list[float]:
    """The volume in each period, from an initial rate of 1 a period."""
    for either in (("decline", "effective_decline"), ("life", "periods")):
        if sum(key in given for key in either) != 1:
            raise InputError(f"give either {' or '.join(either)}")
    b, years = given.get("b", 0), days_per_period / ROW_DAYS["year"]
    life, terminal = given.get("life") or given["periods"], given.get("terminal_decline", 0)
    if "life" in given and life * years > LONGEST_LIFE:
        raise InputError(f"the life may be {LONGEST_LIFE} years at most")
    if "decline" in given:
        decline, terminal = given["decline"], terminal * years
    elif max(given["effective_decline"], terminal) >= 1:
        raise InputError("an effective decline must be below 100 %")
    else:
        exponential = -math.log1p(-given["effective_decline"])
        decline = years * (math.expm1(b * exponential) / b if b > _NONE else exponential)
        terminal = -math.log1p(-terminal) * years
    if terminal > decline:
        raise InputError("the terminal decline is steeper than the initial one")
    return arps(decline, life, b, terminal)


def arps(decline: float, life: float, b: float = 0.0, terminal: float = 0.0) -> list[float]:
    """The volume in each period of the rate `(1 + b × decline × t) ** (-1 / b)`.

    Once its nominal decline has eased to `terminal`, it stays there.
    """
    switch = (1 / terminal - 1 / decline) / b if terminal and b > _NONE else math.inf

    def produced(t: float) -> float:
        if t > switch:
            rate = math.pow(terminal / decline, 1 / b)
            return produced(switch) - rate * math.expm1(-terminal * (t - switch)) / terminal
        if decline < 1e-12:
            return t
        if b <= _NONE:
            return -math.expm1(-decline * t) / decline
        age = math.log1p(b * decline * t)
        if abs(b - 1) < _NONE:
            return age / decline
        return -math.expm1((1 - 1 / b) * age) / ((1 - b) * decline)

    ends = (min(t, life) for t in range(math.ceil(life - _NONE) + 1))
    return [max(after - before, 0.0) for before, after in pairwise(map(produced, ends))]
