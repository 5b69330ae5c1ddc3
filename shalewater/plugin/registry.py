"""Finding the installed plugins and the unit types that they add."""

from __future__ import annotations

import importlib
from functools import cache

import pluggy

from shalewater.errors import PluginError
from shalewater.plugin import hooks
from shalewater.plugin.unit import Unit

BUILT_IN = "shalewater.units"


@cache
def unit_types() -> dict[str, type[Unit]]:
    """Every installed unit type, by the name that files use."""
    manager = pluggy.PluginManager(hooks.PROJECT)
    manager.add_hookspecs(hooks)
    manager.register(importlib.import_module(BUILT_IN))
    manager.load_setuptools_entrypoints(hooks.PROJECT)
    types: dict[str, type[Unit]] = {}
    for units in manager.hook.shalewater_units():
        for unit in units:
            if types.setdefault(unit.type, unit) is not unit:
                modules = f"{types[unit.type].__module__} and {unit.__module__}"
                raise PluginError(f"{modules} both define the unit type '{unit.type}'")
    return dict(sorted(types.items()))
