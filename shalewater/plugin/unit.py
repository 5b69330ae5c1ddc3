"""The base class of every unit type."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

from shalewater.plugin.node import Node
from shalewater.plugin.parameters import ByComponent, Number, Record, Setting
from shalewater.plugin.streams import Quality, Range

OutletQuality = Callable[[Any, Quality], Quality]
"""A function that gives an outlet's range of quality, from a unit and the range of its feed."""


def _pure(unit: Unit, feed: Quality) -> Quality:
    return dict.fromkeys(feed, Range(0.0, 0.0))


def _as_fed(unit: Unit, feed: Quality) -> Quality:
    return feed


PURE: OutletQuality = _pure
"""The declaration of an outlet that carries no solutes."""
AS_FED: OutletQuality = _as_fed
"""The declaration of an outlet that carries only mixtures of what the unit is fed."""


class Unit(Record, ABC):
    """The base class of a unit type. Declare ports and parameters, and state rules in `build`.

    The class's docstring and its parameters' descriptions are its entry in `shalewater units`.
    Every unit with an inlet also has the parameters `max_quality` and `min_quality`. No parameter
    may be named `type`, `template` or `at`. Ports need distinct names with no dots.

    An outlet's declared range may be too wide, which loosens the bound, but never too narrow. If a
    range does not follow term by term from what the unit sends or stores, a short search looks for
    flows that leave it. If it finds some, that end of the range is dropped and the plan has a
    warning. If not, that end becomes a rule, which `verify` names and every plan keeps.
    """

    type: ClassVar[str]
    """The name that files give as a node's `type`."""
    inlets: ClassVar[Sequence[str]] = ()
    """The names of the inlets. An arc may leave out a port that is called `in` or `out`."""
    outlets: ClassVar[Mapping[str, OutletQuality]] = {}
    """For each outlet, the range of concentrations that can leave by it.

    It is `PURE`, `AS_FED`, or a method that takes the feed's `Quality` and returns the outlet's.
    """
    sludge_outlets: ClassVar[Sequence[str]] = ()
    """The outlets that yield sludge, which a disposal counts apart from water."""

    max_quality = ByComponent(Number("mg/L", "Limit on the blend of all that enters in a period"))
    min_quality = ByComponent(Number("mg/L", "Least in that blend, if any water enters"))

    @property
    def absorbs(self) -> bool:
        """Whether water can end here. Make it False if some must always leave through an outlet."""
        return True

    def produces(self, setting: Setting) -> Mapping[str, bool]:
        """Return the outlets that yield water by themselves, as a well's flowback does.

        Each maps to True if it does so in every plan, and to False if only in some. Such an outlet
        needs a route to a unit that absorbs. Having none is an error for True, and a warning for
        False.
        """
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
        """Add this node's variables, constraints and money to the model."""


def min_quality_of(unit: Unit) -> Mapping[str, float]:
    """Return the `min_quality` that the core enforces. A type that declares its own enforces it."""
    return unit.min_quality if type(unit).min_quality is Unit.min_quality else {}
