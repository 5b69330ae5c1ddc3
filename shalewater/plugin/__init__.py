"""`shalewater.plugin` has all that a plugin needs, and all that the built-in units use.

Import these names from the package itself, because the modules inside it are internal. The names,
the three hooks and the checks in `shalewater.testing` will keep working. A change that breaks a
plugin needs a new `API_VERSION`. Volumes are in m³, concentrations in mg/L and money in USD.
"""

from shalewater.plugin.activity import Activity
from shalewater.plugin.hooks import API_VERSION, hookimpl
from shalewater.plugin.investment import Investment, Offer
from shalewater.plugin.mode import Mode
from shalewater.plugin.node import Arc, Field, Fleet, Link, Node, Scope, Store
from shalewater.plugin.parameters import (
    UNLIMITED,
    Availability,
    ByComponent,
    ByName,
    Choice,
    Fault,
    Flag,
    Fraction,
    Group,
    Integer,
    ListOf,
    Named,
    NodeName,
    Number,
    NumberOrProfile,
    Optional,
    Profile,
    Record,
    Series,
    Setting,
    Text,
)
from shalewater.plugin.rule import Rule
from shalewater.plugin.shut_in import Recovery, ShutIn, ShutInKeys
from shalewater.plugin.streams import Expression, Quality, Range, Stream
from shalewater.plugin.unit import AS_FED, PURE, Unit

__all__ = [
    "API_VERSION",
    "AS_FED",
    "PURE",
    "UNLIMITED",
    "Activity",
    "Arc",
    "Availability",
    "ByComponent",
    "ByName",
    "Choice",
    "Expression",
    "Fault",
    "Field",
    "Flag",
    "Fleet",
    "Fraction",
    "Group",
    "Integer",
    "Investment",
    "Link",
    "ListOf",
    "Mode",
    "Named",
    "Node",
    "NodeName",
    "Number",
    "NumberOrProfile",
    "Offer",
    "Optional",
    "Profile",
    "Quality",
    "Range",
    "Record",
    "Recovery",
    "Rule",
    "Scope",
    "Series",
    "Setting",
    "ShutIn",
    "ShutInKeys",
    "Store",
    "Stream",
    "Text",
    "Unit",
    "hookimpl",
]
