"""The public plugin API: all that a unit type needs, and all that the built-in ones use."""

from shalewater.plugin.hooks import hookimpl
from shalewater.plugin.node import Activity, Fleet, Node, Store
from shalewater.plugin.parameters import (
    UNLIMITED,
    ByComponent,
    Choice,
    Fault,
    Flag,
    Fraction,
    Group,
    Integer,
    ListOf,
    Named,
    Number,
    NumberOrProfile,
    Optional,
    Profile,
    Record,
    Series,
    Setting,
    Text,
)
from shalewater.plugin.streams import Expression, Quality, Range, Stream
from shalewater.plugin.unit import AS_FED, PURE, Unit

__all__ = [
    "AS_FED",
    "PURE",
    "UNLIMITED",
    "Activity",
    "ByComponent",
    "Choice",
    "Expression",
    "Fault",
    "Flag",
    "Fleet",
    "Fraction",
    "Group",
    "Integer",
    "ListOf",
    "Named",
    "Node",
    "Number",
    "NumberOrProfile",
    "Optional",
    "Profile",
    "Quality",
    "Range",
    "Record",
    "Series",
    "Setting",
    "Store",
    "Stream",
    "Text",
    "Unit",
    "hookimpl",
]
