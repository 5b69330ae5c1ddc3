"""The base class of every transport mode."""

from __future__ import annotations

import builtins
from abc import ABC, abstractmethod
from typing import ClassVar

from shalewater.plugin.node import Link
from shalewater.plugin.parameters import Number, Optional, Record


class Mode(Record, ABC):
    """A way of moving water. An entry of `transport` picks it by `type`, and gives its keys."""

    type: ClassVar[str]
    arc_keys: ClassVar[builtins.type[Record]] = Record
    """Further keys that each arc of this mode may have; `link.keys` holds their values."""

    truck_load = Optional(
        Number("m3", "What a truck carries; 110 bbl if the mode's name has `truck`", positive=True)
    )

    @abstractmethod
    def build(self, link: Link) -> None:
        """Add one arc's rules and money. The core adds its `capacity` and its `cost` a m³."""
