"""The base class of every unit type."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

from shalewater.plugin.node import Node
from shalewater.plugin.parameters import ByComponent, Number, Record, Setting
from shalewater.plugin.streams import Quality, Range

OutletQuality = Callable[[Any, Quality], Quality]
"""From a unit and the range of its feed, the range that one of its outlets can have."""


def _pure(unit: Unit, feed: Quality) -> Quality:
    return dict.fromkeys(feed, Range(0.0, 0.0))


def _as_fed(unit: Unit, feed: Quality) -> Quality:
    return feed


PURE: OutletQuality = _pure
"""An outlet that carries no solutes."""
AS_FED: OutletQuality = _as_fed
"""An outlet that carries only mixtures of what the unit is fed."""


class Unit(Record, ABC):
    """A type of node. Declare its ports and parameters, and state its rules in `build`.

    The class's docstring is its entry in `shalewater units`.
    """

    type: ClassVar[str]
    """The name that files give as a node's `type`."""
    inlets: ClassVar[Sequence[str]] = ()
    outlets: ClassVar[Mapping[str, OutletQuality]] = {}
    """For each outlet: `PURE`, `AS_FED`, or a method from the feed's `Quality` to its own.

    Bounds rest on these ranges: they may be too wide, but never too narrow.
    """

    max_quality = ByComponent(Number("mg/L", "Limit on the blend of all that enters in a period"))
    min_quality = ByComponent(Number("mg/L", "Least in that blend, if any water enters"))

    @property
    def absorbs(self) -> bool:
        """Whether water can end here. Say False if some must always leave through an outlet."""
        return True

    def produces(self, setting: Setting) -> Mapping[str, bool]:
        """The outlets that yield water unasked: True if in every plan, False if only in some."""
        return {}

    def __init_subclass__(cls) -> None:
        if not cls.inlets:
            cls.max_quality = None  # type: ignore[assignment]
            if cls.min_quality is Unit.min_quality:
                cls.min_quality = None  # type: ignore[assignment]
            return
        for key in ("max_quality", "min_quality"):
            if getattr(cls, key) is None:
                setattr(cls, key, getattr(Unit, key))

    @abstractmethod
    def build(self, node: Node) -> None:
        """Add this node's variables, rules and money to the model."""


def min_quality_of(unit: Unit) -> Mapping[str, float]:
    """Nothing, for a type that declares a `min_quality` of its own and so enforces it itself."""
    return unit.min_quality if type(unit).min_quality is Unit.min_quality else {}
