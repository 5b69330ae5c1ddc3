"""The one way from a file, or a dict, to a flat and valid document."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from shalewater import files
from shalewater.document import scalars, scenarios, tree, yaml_text
from shalewater.document.format import (
    DAYS,
    DEFAULT_COMPONENTS,
    MOST_ARCS,
    MOST_FLOWS,
    MOST_PERIODS,
    Document,
)
from shalewater.document.references import check_arcs
from shalewater.document.scenarios import Change
from shalewater.document.schema import outline_schema, unit_schema
from shalewater.document.shorthand.context import Context
from shalewater.document.shorthand.expand import expand
from shalewater.document.shorthand.includes import include_files
from shalewater.document.shorthand.keys import SECTIONS
from shalewater.document.shorthand.lists import Lists
from shalewater.document.tree import Findings, Map, section
from shalewater.document.validate import Validator
from shalewater.errors import InputError, KeyPath, Place, Problem, suggest
from shalewater.plugin import Record, Setting, Unit
from shalewater.plugin.parameters import parameters_of, read_record
from shalewater.plugin.registry import unit_types

Source = str | os.PathLike[str] | Mapping[str, Any]

_SETTING_KEYS = ("horizon", "components", "gas_price", "schedule")


@dataclass(frozen=True)
class Flat:
    """A valid document: as data, and as objects."""

    root: Map
    document: Document
    setting: Setting
    units: dict[str, Unit]
    findings: Findings


def read_flat(source: Source, scenario: str | None, overrides: Sequence[Change]) -> Flat:
    """The scenario's `set` comes first, then the overrides, then the scenario's `disable`."""
    root, findings = _open(source)
    context, outline = Context(root, findings), outline_schema()
    include_files(context)
    if "scenarios" in root and not context.valid(
        root, "scenarios", outline["properties"]["scenarios"], ("scenarios",)
    ):
        del root["scenarios"]
        if scenario is not None:
            findings.stop_on_errors()
    settings, switched_off = scenarios.take_scenario(root, scenario)
    expand(context, [*settings, *overrides])
    lists = Lists(context)
    lists.expand(root, outline, ())
    scalars.interpret(root, outline, context.calendar)
    _check_horizon(root, findings)
    validator = Validator(_periods(root), _components(root))
    validator.check(root, {**outline, "x-also": list(SECTIONS)}, (), findings)
    types = _check_nodes(lists, validator)
    check_arcs(root, types, findings)
    dead_nodes, dead_ports = scenarios.disabled(root, switched_off, unit_types(), findings)

    # A unit's own checks need the setting, but not the rest of the document.
    if findings.incomplete or not all(map(findings.clean, _SETTING_KEYS)):
        findings.stop_on_errors()
    setting = _setting(root) if _periods(root) else None
    units = {}
    for name, unit in types.items():
        if setting and name not in dead_nodes and findings.clean("nodes", name):
            units[name] = read_record(unit, root["nodes"][name], setting)
            _check_record(units[name], ("nodes", name), setting, findings)
    findings.stop_on_errors()
    assert setting is not None

    scenarios.remove(root, dead_nodes, dead_ports)
    for each in section(root, "scenarios").values():
        scalars.guess(each.get("set"))
    return Flat(root, read_record(Document, root, setting), setting, units, findings)


def _open(source: Source) -> tuple[Map, Findings]:
    findings = Findings(None)
    if isinstance(source, Mapping):
        root, place = tree.from_python(source), None
    else:
        place = Place(os.fspath(source))
        root = yaml_text.parse(
            files.read_text(Path(source), findings.warnings), place.file, findings
        )
    if not isinstance(root, Map):
        found = "is empty" if root is None else "is not a mapping of keys to values"
        cause = f"{found}; a superstructure has the keys format, horizon, nodes and arcs"
        raise InputError(Problem(cause, place=place))
    findings.root = root
    return root, findings


def _check_horizon(root: Map, findings: Findings) -> None:
    start, arcs = section(root, "horizon").get("start"), len(tree.listed(root.get("arcs")))
    if isinstance(start, str) and not scalars.read_date(start):
        findings.error(("horizon", "start"), f"must be a date such as 2027-01-04, but is '{start}'")
    if arcs > MOST_ARCS or arcs * (_periods(root) or 1) > MOST_FLOWS:
        cause = f"there may be {MOST_ARCS:,} arcs, and {MOST_FLOWS:,} arcs × periods, at most"
        findings.error(("arcs",), f"has {arcs:,} entries, but {cause}")
        findings.stop_on_errors()


def _periods(root: Map) -> int | None:
    periods = section(root, "horizon").get("periods")
    valid = type(periods) in (int, float) and periods in range(1, MOST_PERIODS + 1)
    return int(root["horizon"]["periods"]) if valid else None


def _components(root: Map) -> tuple[str, ...] | None:
    names = root.get("components", list(DEFAULT_COMPONENTS))
    valid = isinstance(names, list) and all(isinstance(name, str) for name in names)
    return tuple(names) if valid else None


def _setting(root: Map) -> Setting:
    periods = range(1, int(root["horizon"]["periods"]) + 1)
    price = root.get("gas_price", 0)
    prices = price if isinstance(price, list) else [price] * len(periods)
    return Setting(
        periods=periods,
        days_per_period=DAYS[root["horizon"].get("step", "week")],
        components=_components(root) or (),
        gas_price=dict(zip(periods, map(float, prices), strict=True)),
        require_all_wells=section(root, "schedule").get("require_all_wells", False),
    )


def _check_nodes(lists: Lists, validator: Validator) -> dict[str, type[Unit]]:
    """Validate each node against its unit's schema. Returns the unit of each that has one."""
    root, findings = lists.context.root, lists.context.findings
    installed, types = unit_types(), {}
    for name, node in section(root, "nodes").items():
        kind = node.get("type") if isinstance(node, Map) else None
        if not isinstance(kind, str):
            continue
        if kind not in installed:
            hint = suggest(kind, installed, listing=0) or "."
            cause = f"unknown type '{kind}'{hint} The installed types are {', '.join(installed)}"
            findings.error(("nodes", name, "type"), cause)
            continue
        types[name] = installed[kind]
        schema = unit_schema(installed[kind])
        lists.expand(node, schema, ("nodes", name))
        scalars.interpret(node, schema, lists.context.calendar)
        validator.check(node, {**schema, "x-also": ["template", "at"]}, ("nodes", name), findings)
    return types


def _check_record(record: Record, path: KeyPath, setting: Setting, findings: Findings) -> None:
    for within, nested in _records(record, path):
        for fault in nested.check(setting):
            at = (fault.path,) if isinstance(fault.path, str) else fault.path
            (findings.warn if fault.warning else findings.error)((*within, *at), fault.cause)


def _records(value: Any, path: KeyPath) -> Iterator[tuple[KeyPath, Record]]:
    """Every record within a value, itself included."""
    if isinstance(value, Record):
        yield path, value
        for key, parameter in parameters_of(type(value)).items():
            yield from _records(getattr(value, parameter.attribute), (*path, key))
    elif isinstance(value, Mapping | tuple):
        for name, each in value.items() if isinstance(value, Mapping) else enumerate(value):
            yield from _records(each, (*path, name))
