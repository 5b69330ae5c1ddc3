"""Find the nodes that can be shut in, and read their units again with other terms for it."""

from collections.abc import Iterable
from typing import Any

from shalewater.network.superstructure import Network
from shalewater.plugin import Group, Optional, ShutInKeys, Unit
from shalewater.plugin.parameters import parameters_of, read_record


def shut_in_key(unit: Unit) -> str | None:
    """Return the key under which a unit takes `ShutInKeys`, if it has one."""
    for key, parameter in parameters_of(type(unit)).items():
        group = parameter.inner if isinstance(parameter, Optional) else parameter
        if isinstance(group, Group) and issubclass(group.record, ShutInKeys):
            return key
    return None


def shut_in_of(unit: Unit) -> ShutInKeys | None:
    """Return the terms on which the file lets a unit be shut in, if it does."""
    key = shut_in_key(unit)
    return getattr(unit, parameters_of(type(unit))[key].attribute) if key else None


def with_max_share(network: Network, nodes: Iterable[str], share: float) -> dict[str, Unit]:
    """Return the units of those `nodes` that can be shut in, with this `max_share`."""
    units = {}
    for name in nodes:
        unit = network.units[name]
        if key := shut_in_key(unit):
            values: dict[str, Any] = dict(network.flat.root["nodes"][name])
            values[key] = {**(values.get(key) or {}), "max_share": share}
            with network.flat.blaming(unit, "nodes", name):
                units[name] = read_record(type(unit), values, network.setting)
    return units


def free_to_shut_in(network: Network) -> dict[str, Unit]:
    """Return each unit that the file could let hold back more than it does, free to hold all."""
    units = {}
    for name, unit in with_max_share(network, network.units, 1).items():
        stated = shut_in_of(network.units[name])
        with network.flat.blaming(unit, "nodes", name):
            refused = any(not fault.warning for fault in unit.check(network.setting))
        if not refused and (stated is None or min(stated.max_share.values()) < 1):
            units[name] = unit
    return units
