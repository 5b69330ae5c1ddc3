"""Validate and read the parts of a document that plugins define: nodes, modes, arcs, rules."""

from collections.abc import Container, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from shalewater.document.checks.validate import Validator
from shalewater.document.core import scalars, scenarios, tree
from shalewater.document.core.dependent_units import with_own_unit
from shalewater.document.core.format import MODE_OWNED_KEYS, ArcSpec, Haul
from shalewater.document.core.node_names import mentions
from shalewater.document.core.schema import typed_schema
from shalewater.document.core.tree import Map, section
from shalewater.document.shorthand.series.lists import Lists
from shalewater.errors import KeyPath, no_such, suggest
from shalewater.plugin import Fault, Mode, Record, Setting
from shalewater.plugin.parameters import Schema, parameters_of, read_record, record_schema
from shalewater.plugin.registry import Catalogue


class PluginParts:
    """Validates the entries that plugins define when it is made, and reads them as objects."""

    def __init__(self, lists: Lists, validator: Validator, catalogue: Catalogue) -> None:
        self.lists = lists
        self.validator = validator
        self.catalogue = catalogue
        self.root, self.findings = lists.context.root, lists.context.findings
        self._nodes = dict.fromkeys([*section(self.root, "nodes"), *scenarios.removed(self.root)])
        self.named_nodes: set[str] = set()
        """The nodes that `NodeName` parameters name."""
        self.types = {
            "nodes": self._validate_section("nodes", catalogue.units),
            "transport": self._validate_section("transport", catalogue.modes),
            "rules": self._validate_section("rules", catalogue.rules),
        }
        """By section and name, the class of each entry whose type is known."""
        self._validate_arcs()

    def _validate_section(self, key: str, known: Mapping[str, Any]) -> dict[str, Any]:
        default = Haul if key == "transport" else None
        types = {}
        for name, entry in section(self.root, key).items():
            if not isinstance(entry, Map):
                continue
            kind = entry.get("type")
            if isinstance(kind, str) and kind not in known:
                self.findings.error((key, name, "type"), self._unknown_type(kind, known))
            elif found := known.get(str(kind), None if "type" in entry else default):
                types[name] = found
                self._validate(entry, typed_schema(found), (key, name))
        return types

    def _unknown_type(self, kind: str, known: Mapping[str, Any]) -> str:
        hint = suggest(kind, known, listing=0) or "."
        listing = f"The installed types are {', '.join(known)}" if known else "No plugin adds any"
        cause = f"unknown type '{kind}'{hint} {listing}"
        return ". It may be that ".join([cause, *self.catalogue.faults])

    def _validate(self, entry: Map, schema: Schema, path: KeyPath) -> None:
        schema = with_own_unit(entry, schema, path, self.findings)
        self.lists.expand(entry, schema, path)
        scalars.interpret(entry, schema, self.lists.context.calendar)
        also = ["template", "at"] if path[0] == "nodes" else ["template"]
        self.validator.check(entry, {**schema, "x-also": also}, path, self.findings)
        for name, at, _ in mentions(entry, schema, path):
            self.named_nodes.add(name)
            if name not in self._nodes and not self.findings.incomplete:
                self.findings.error(at, self._unknown_node(name, path))

    def _unknown_node(self, name: str, owner: KeyPath) -> str:
        """Say that no node has a name. For a node of a site, suggest that site's names first."""
        site_of = self.lists.context.site_of
        site = site_of.get(str(owner[1])) if owner[0] == "nodes" else None
        local = [node.removeprefix(f"{site}_") for node in site_of if site_of[node] == site]
        known = local if name not in local and suggest(name, local, listing=0) else self._nodes
        return no_such("node", name, known)

    def _validate_arcs(self) -> None:
        modes, arcs = self.types["transport"], self.root.get("arcs")
        schemas = {name: arc_schema(mode.arc_keys) for name, mode in modes.items()}
        plain = arc_schema(Record)
        lenient = {**plain, "additionalProperties": {}}
        for index, arc in tree.entries(arcs if isinstance(arcs, list) else []):
            if isinstance(arc, Map):
                mode = str(arc.get("mode"))
                # The keys of a mode whose type is unknown cannot be judged.
                fallback = lenient if mode in section(self.root, "transport") else plain
                self._validate(arc, schemas.get(mode, fallback), ("arcs", index))

    def read(self, key: str, setting: Setting, skip: Container[str] = ()) -> dict[str, Any]:
        """Return a section's valid entries as objects, after running each one's own checks."""
        records = {}
        for name, kind in self.types[key].items():
            if name not in skip and self.findings.is_valid(key, name):
                with self.blaming(kind, (key, name)):
                    records[name] = record = read_record(kind, self.root[key][name], setting)
                self.check(record, record, (key, name), setting)
        return records

    def read_arc_keys(self, modes: Mapping[str, Mode], setting: Setting) -> list[Record]:
        """Return, for each arc, the keys that its mode adds, after running their own checks."""
        records: list[Record] = []
        for index, arc in enumerate(self.root["arcs"]):
            mode = modes.get(arc.get("mode"))
            with self.catalogue.blaming(mode, ("arcs", index)) if mode else nullcontext():
                records.append(read_record(mode.arc_keys if mode else Record, arc, setting))
            if mode and mode.arc_keys is not Record:
                self.check(mode, records[-1], ("arcs", index), setting)
        return records

    def check(self, owner: Record, record: Record, path: KeyPath, setting: Setting) -> None:
        """Run the checks of a record and of those in it. A crash is blamed on `owner`'s plugin."""
        with self.blaming(owner, path):
            for within, nested in records_in(record, path):
                self.report(within, nested.check(setting))

    def blaming(self, owner: Any, path: KeyPath) -> AbstractContextManager[None]:
        return self.catalogue.blaming(owner, path, tree.locate(self.root, path))

    def report(self, within: KeyPath, faults: Iterable[Fault] | None) -> None:
        for fault in faults or ():
            at = (fault.path,) if isinstance(fault.path, str) else fault.path
            report = self.findings.warn if fault.warning else self.findings.error
            report((*within, *at), fault.cause)


def arc_schema(extra: type[Record]) -> Schema:
    """Return the schema of an arc whose mode adds the keys of `extra`."""
    own, more = record_schema(ArcSpec), record_schema(extra)
    keys = {**more["properties"], **own["properties"]}
    keys |= {key: each for key, each in more["properties"].items() if key in MODE_OWNED_KEYS}
    return {**own, "properties": keys, "required": own["required"] + more["required"]}


def records_in(value: Any, path: KeyPath) -> Iterator[tuple[KeyPath, Record]]:
    """Yield every record within a value, itself included, with its path."""
    if isinstance(value, Record):
        yield path, value
        for key, parameter in parameters_of(type(value)).items():
            yield from records_in(getattr(value, parameter.attribute), (*path, key))
    elif isinstance(value, tuple) and value and isinstance(value[0], float):
        return  # a profile, which may be long
    elif isinstance(value, Mapping | tuple):
        for name, each in value.items() if isinstance(value, Mapping) else enumerate(value):
            yield from records_in(each, (*path, name))
