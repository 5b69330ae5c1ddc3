"""The base class of every transport mode."""

from __future__ import annotations

import builtins
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import Any, ClassVar

from shalewater.plugin.node import Link
from shalewater.plugin.parameters import Fault, Number, Optional, Record


class Mode(Record, ABC):
    """A way of moving water. An entry of `transport` picks it by `type`, and gives its keys."""

    type: ClassVar[str]
    arc_keys: ClassVar[builtins.type[Record]] = Record
    """Further keys that each arc of this mode may have; `link.keys` holds their values."""

    truck_load = Optional(
        Number("m3", "What a truck carries; 110 bbl if the mode's name has `truck`", positive=True)
    )

    def check_arc(self, keys: Any, capacity: Mapping[int, float], back: Any) -> Iterable[Fault]:
        """Faults of one arc, from its `arc_keys`, its `capacity`, and the keys of the arc back.

        `back` is None unless the arc shares a `line`.
        """
        return ()

    @abstractmethod
    def build(self, link: Link) -> None:
        """Add one arc's rules and money. The core adds its `capacity` and its `cost` a m³."""
