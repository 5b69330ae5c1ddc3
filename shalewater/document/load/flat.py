"""Load a file, a dict or a graph as a flat, valid document. Every superstructure is read here."""

import os
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeAlias

import networkx as nx

from shalewater import files
from shalewater.document.checks.conflicting_limits import check_conflicting_limits
from shalewater.document.checks.references import check_arcs
from shalewater.document.checks.validate import validator_for
from shalewater.document.core import scalars, scenarios, tree, yaml_text
from shalewater.document.core.format import (
    DEFAULT_COMPONENTS,
    MODE_OWNED_KEYS,
    MOST_ARCS,
    MOST_FLOWS,
    Document,
)
from shalewater.document.core.names import with_plain_names
from shalewater.document.core.node_names import mentions
from shalewater.document.core.scenarios import Change
from shalewater.document.core.schema import outline_schema
from shalewater.document.core.tree import Findings, Map, section
from shalewater.document.load import graphs
from shalewater.document.load.mode_checks import check_modes
from shalewater.document.load.plugin_parts import PluginParts
from shalewater.document.shorthand.context import Context, Course
from shalewater.document.shorthand.expand import expand
from shalewater.document.shorthand.includes import include_files
from shalewater.document.shorthand.keys import SECTIONS
from shalewater.document.shorthand.series.lists import Lists
from shalewater.errors import KeyPath, Place, Problem, error_at
from shalewater.measures.calendar import DAYS, read_date
from shalewater.plugin import Mode, Record, Rule, Setting, Unit
from shalewater.plugin.parameters import read_record, record_schema
from shalewater.plugin.registry import Catalogue, catalogue

Source: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | nx.Graph

_SETTING_KEYS = (
    "horizon",
    "components",
    "gas_price",
    "schedule",
    "discount_rate",
    "products",
    "beyond",
)


@dataclass(frozen=True)
class ValidDocument:
    """A valid document, both as a tree of data (`root`) and as objects."""

    root: Map
    document: Document
    setting: Setting
    units: dict[str, Unit]
    modes: dict[str, Mode]
    rules: dict[str, Rule]
    arc_keys: list[Record]
    """For each arc, the keys that its mode adds."""
    catalogue: Catalogue
    findings: Findings
    courses: Mapping[tuple[str, str, str], Course]
    """The lines that arcs follow on a map, by their two nodes and their mode."""

    def blaming(self, record: Record, *path: str | int) -> AbstractContextManager[None]:
        """Return a context in which an exception is reported as an error of `record`'s plugin."""
        return self.catalogue.blaming(record, path, tree.locate(self.root, path))

    def keys_naming(self, node: str, record: Record, section: str, key: str | int) -> list[KeyPath]:
        """Return the paths of the `NodeName` parameters by which an entry names a node."""
        found = mentions(self.root[section][key], record_schema(type(record)), (section, key))
        return [each.path for each in found if each.name == node]

    def plugins(self) -> list[dict[str, Any]]:
        """Return the name, version and used types of each plugin that the document uses."""
        records = [*self.units.values(), *self.modes.values(), *self.rules.values()]
        used, owners, rows = set(map(type, records)), self.catalogue.owners, []
        for plugin in self.catalogue.plugins:
            own = (kind for kind in plugin.classes if kind in used and owners[kind] is plugin)
            if types := sorted(kind.type for kind in own):
                rows.append({"name": plugin.name, "version": plugin.version, "types": types})
        return rows


def read_flat(source: Source, scenario: str | None, overrides: Sequence[Change]) -> ValidDocument:
    """Read, expand and validate a document, or raise InputError with every error found.

    The scenario's `set` is applied first, then the overrides, then the scenario's `disable`.
    """
    root, findings = _parse(source)
    context, outline = Context(root, findings), outline_schema()
    include_files(context)
    schema = outline["properties"]["scenarios"]
    if "scenarios" in root and not context.valid(root, "scenarios", schema, ("scenarios",)):
        del root["scenarios"]
        if scenario is not None:
            findings.stop_on_errors()
    settings, to_disable = scenarios.take_scenario(root, scenario)
    outlets = expand(context, [*settings, *overrides])
    if isinstance(source, nx.Graph):
        outlets |= graphs.once_connected(source)
    lists = Lists(context)
    lists.expand(root, outline, ())
    scalars.interpret(root, outline, context.calendar)
    periods = context.periods
    _check_horizon(root, periods, findings)
    validator = validator_for(periods, _components(root))
    validator.check(root, {**outline, "x-also": list(SECTIONS)}, (), findings)
    installed = catalogue()
    findings.warnings += map(Problem, installed.faults)
    parts = PluginParts(lists, validator, installed)
    check_arcs(root, parts.types["nodes"], findings)
    off_nodes, off_ports = scenarios.find_disabled(root, to_disable, installed.units, findings)

    # A plugin's own checks need the setting, but not the rest of the document.
    if findings.incomplete or not periods or not all(map(findings.is_valid, _SETTING_KEYS)):
        findings.stop_on_errors()
    setting = _setting(root, [*sorted(off_nodes), *sorted(map(str, off_ports))])
    units = parts.read("nodes", setting, skip=off_nodes)
    modes, rules = parts.read("transport", setting), parts.read("rules", setting)
    findings.stop_on_errors()

    scenarios.remove(root, off_nodes, off_ports, parts.named_nodes)
    scenarios.shut_outlets(root, outlets, off_ports, units)
    arc_keys = parts.read_arc_keys(modes, setting)
    findings.stop_on_errors()
    for each in section(root, "scenarios").values():
        scalars.guess_types(each.get("set"))
    routes = [
        {k: v for k, v in arc.items() if k not in MODE_OWNED_KEYS or k not in vars(keys)}
        for arc, keys in zip(root["arcs"], arc_keys, strict=True)
    ]
    document = read_record(Document, {**root, "arcs": routes}, setting)
    parts.check(document, document, (), setting)
    check_modes(parts, document.arcs, modes, arc_keys)
    lists.months.warn()
    check_conflicting_limits(units, document.arcs, setting, findings)
    for name, uncertain in document.uncertainty.items():
        if not uncertain.targets(root):
            findings.warn(("uncertainty", name, "path"), uncertain.no_target_message)
    findings.stop_on_errors()
    records = units, modes, rules, arc_keys
    return ValidDocument(root, document, setting, *records, installed, findings, context.courses)


def _parse(source: Source) -> tuple[Map, Findings]:
    findings = Findings(None)
    root: Any
    if isinstance(source, nx.Graph):
        root, place = graphs.from_graph(source, findings), None
    elif isinstance(source, Mapping):
        root, place = tree.from_python(source), None
    else:
        place = Place(os.fspath(source))
        text = files.read_text(Path(source), findings.warnings)
        root = yaml_text.parse(text, place.file, findings)
    if not isinstance(root, Map):
        found = "is empty" if root is None else "is not a mapping of keys to values"
        cause = f"{found}; a superstructure has the keys format, horizon, nodes and arcs"
        raise error_at(place, cause)
    findings.root = root = with_plain_names(root, findings)
    return root, findings


def _check_horizon(root: Map, periods: int | None, findings: Findings) -> None:
    start, arcs = section(root, "horizon").get("start"), len(tree.as_list(root.get("arcs")))
    if isinstance(start, str) and not read_date(start):
        findings.error(("horizon", "start"), f"must be a date such as 2027-01-04, but is '{start}'")
    if arcs > MOST_ARCS or arcs * (periods or 1) > MOST_FLOWS:
        cause = f"there may be {MOST_ARCS:,} arcs, and {MOST_FLOWS:,} arcs × periods, at most"
        findings.error(("arcs",), f"has {arcs:,} entries, but {cause}")
        findings.stop_on_errors()


def _components(root: Map) -> tuple[str, ...] | None:
    names = root.get("components", list(DEFAULT_COMPONENTS))
    valid = isinstance(names, list) and all(isinstance(name, str) for name in names)
    return tuple(names) if valid else None


def _setting(root: Map, disabled: Sequence[str]) -> Setting:
    earlier = [str(name) for name in tree.as_list(root.get("disabled", []))]
    periods = range(1, int(root["horizon"]["periods"]) + 1)
    price, nodes = root.get("gas_price", 0), section(root, "nodes")
    prices = price if isinstance(price, list) else [price] * len(periods)
    keys_by_node = dict.fromkeys(scenarios.removed(root), frozenset[str]())
    for name in nodes:
        keys_by_node[name] = frozenset(k for k, v in section(nodes, name).items() if v != {})
    setting = Setting(
        periods=periods,
        days_per_period=DAYS[root["horizon"].get("step", "week")],
        components=_components(root) or (),
        gas_price=dict(zip(periods, map(float, prices), strict=True)),
        require_all_wells=section(root, "schedule").get("require_all_wells", False),
        modes=tuple(section(root, "transport")),
        nodes=keys_by_node,
        disabled=(*earlier, *disabled),
        crews=tuple(section(root, "crews")),
        discount_rate=float(root.get("discount_rate", 0)),
    )
    return replace(
        setting,
        products=Document.products.read(section(root, "products"), setting),
        beyond=Document.beyond.read(root.get("beyond"), setting),
    )
