"""The hooks through which a plugin adds to shalewater."""

from __future__ import annotations

from collections.abc import Iterable

import pluggy

from shalewater.plugin.mode import Mode
from shalewater.plugin.rule import Rule
from shalewater.plugin.unit import Unit

PROJECT = "shalewater"

API_VERSION = 1
"""A plugin's module may set `SHALEWATER_API` to the version that it was written for."""

hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)
"""Marks a function as a plugin's implementation of the hook of the same name."""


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
