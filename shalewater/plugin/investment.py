"""Things that may be built: a menu of sizes, of which a plan picks one at most."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from shalewater.plugin.streams import Expression


class Offer(NamedTuple):
    """One size on a menu: the capacity that it adds, and its whole capital cost in USD."""

    capacity: float
    capital: float


@dataclass(frozen=True)
class Investment:
    """What a plan builds from a menu. It is there from the first period."""

    chosen: Mapping[str, Expression]
    """For each size: 1 if it is built, else 0."""
    capacity: Expression
    built: Expression
    """1 if any size is built, else 0."""
