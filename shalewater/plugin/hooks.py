"""The hooks through which a plugin adds to shalewater."""

from __future__ import annotations

from collections.abc import Iterable

import pluggy

from shalewater.plugin.unit import Unit

PROJECT = "shalewater"

hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)
"""Marks a function as a plugin's implementation of the hook of the same name."""


@hookspec
def shalewater_units() -> Iterable[type[Unit]]:
    """Return the unit types that this plugin adds."""
    raise NotImplementedError
