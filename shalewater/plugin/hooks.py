"""The hooks through which a plugin adds to shalewater."""

from collections.abc import Iterable

import pluggy

from shalewater.plugin.mode import Mode
from shalewater.plugin.rule import Rule
from shalewater.plugin.unit import Unit

PROJECT = "shalewater"

API_VERSION = 1
"""The version of this API, which is 1.

Put `SHALEWATER_API = 1` in your module, and a shalewater with another version refuses it by name.
"""

hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)
"""The decorator that marks a function as a plugin's implementation of the hook of that name.

A module with no hooks adds each `Unit`, `Mode` and `Rule` class that it defines with a `type`.
Write hooks to choose the classes yourself.
"""


@hookspec
def shalewater_units() -> Iterable[type[Unit]]:
    """Return the unit types that this plugin adds."""
    raise NotImplementedError


@hookspec
def shalewater_modes() -> Iterable[type[Mode]]:
    """Return the transport modes that this plugin adds."""
    raise NotImplementedError


@hookspec
def shalewater_rules() -> Iterable[type[Rule]]:
    """Return the rules over the whole field that this plugin adds."""
    raise NotImplementedError
