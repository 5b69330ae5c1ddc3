"""The base class of every transport mode."""

import builtins
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import Any, ClassVar

from shalewater.plugin.node import Link
from shalewater.plugin.parameters import Fault, Number, Optional, Record


class Mode(Record, ABC):
    """The base class of a transport mode, which is a way of moving water.

    An entry of `transport` picks a mode by `type` and gives its parameters. Every mode also has the
    parameter `truck_load`. An arc's own `capacity`, `cost`, `min_flow` and `delay` still apply.
    """

    type: ClassVar[str]
    """The name that an entry of `transport` gives as its `type`."""
    arc_keys: ClassVar[builtins.type[Record]] = Record
    """Further keys that each arc of this mode may have. `link.keys` holds their values."""

    truck_load = Optional(
        Number("m3", "What a truck carries; 110 bbl if the mode's name has `truck`", positive=True)
    )

    def check_arc(self, keys: Any, capacity: Mapping[int, float], back: Any) -> Iterable[Fault]:
        """Yield the faults of one arc, given its `arc_keys` and its `capacity` by period.

        `back` holds the keys of the other arc of its `line`, or is None.
        """
        return ()

    @abstractmethod
    def build(self, link: Link) -> None:
        """Add one arc's constraints and money to the model. It is called once for each arc."""
