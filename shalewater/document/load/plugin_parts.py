"""The parts of a document that plugins define: nodes, transport modes and their arcs, and rules."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from shalewater.document.checks.validate import Validator
from shalewater.document.core import scalars, tree
from shalewater.document.core.dependent_units import with_own_unit
from shalewater.document.core.format import YIELDING_KEYS, Haul, Route
from shalewater.document.core.schema import typed_schema
from shalewater.document.core.tree import Map, section
from shalewater.document.shorthand.series.lists import Lists
from shalewater.errors import KeyPath, suggest
from shalewater.plugin import Fault, Record, Setting
from shalewater.plugin.parameters import Schema, parameters_of, read_record, record_schema
from shalewater.plugin.registry import Catalogue


class Typed:
    def __init__(self, lists: Lists, validator: Validator, catalogue: Catalogue) -> None:
        self.lists = lists
        self.validator = validator
        self.catalogue = catalogue
        self.root, self.findings = lists.context.root, lists.context.findings
        self.types = {
            "nodes": self._section("nodes", catalogue.units),
            "transport": self._section("transport", catalogue.modes, Haul),
            "rules": self._section("rules", catalogue.rules),
        }
        """By section and name, the class of each entry whose type is known."""
        self._arcs()

    def _section(self, key: str, known: Mapping[str, Any], default: Any = None) -> dict[str, Any]:
        types = {}
        for name, entry in section(self.root, key).items():
            if not isinstance(entry, Map):
                continue
            kind = entry.get("type")
            if isinstance(kind, str) and kind not in known:
                self.findings.error((key, name, "type"), self._unknown(kind, known))
            elif found := known.get(str(kind), None if "type" in entry else default):
                types[name] = found
                self._validate(entry, typed_schema(found), (key, name))
        return types

    def _unknown(self, kind: str, known: Mapping[str, Any]) -> str:
        hint = suggest(kind, known, listing=0) or "."
        listing = f"The installed types are {', '.join(known)}" if known else "No plugin adds any"
        return ". It may be that ".join(
            [f"unknown type '{kind}'{hint} {listing}", *self.catalogue.faults]
        )

    def _validate(self, entry: Map, schema: Schema, path: KeyPath) -> None:
        schema = with_own_unit(entry, schema, path, self.findings)
        self.lists.expand(entry, schema, path)
        scalars.interpret(entry, schema, self.lists.context.calendar)
        also = ["template", "at"] if path[0] == "nodes" else ["template"]
        self.validator.check(entry, {**schema, "x-also": also}, path, self.findings)

    def _arcs(self) -> None:
        schemas = {
            name: arc_schema(mode.arc_keys) for name, mode in self.types["transport"].items()
        }
        plain, arcs = arc_schema(Record), self.root.get("arcs")
        for index, arc in tree.entries(arcs if isinstance(arcs, list) else []):
            if isinstance(arc, Map):
                mode = str(arc.get("mode"))
                # The keys of a mode whose type is unknown cannot be judged.
                unsure = mode not in schemas and mode in section(self.root, "transport")
                schema = (
                    {**plain, "additionalProperties": {}} if unsure else schemas.get(mode, plain)
                )
                self._validate(arc, schema, ("arcs", index))

    def read(self, key: str, setting: Setting, skip: set[str] | None = None) -> dict[str, Any]:
        """A section's valid entries as objects, each of which has run its own checks."""
        records = {}
        for name, kind in self.types[key].items():
            if name not in (skip or ()) and self.findings.clean(key, name):
                with self.catalogue.blaming(kind, (key, name), tree.locate(self.root, (key, name))):
                    records[name] = record = read_record(kind, self.root[key][name], setting)
                self.check(record, record, (key, name), setting)
        return records

    def check(self, owner: Record, record: Record, path: KeyPath, setting: Setting) -> None:
        with self.catalogue.blaming(owner, path, tree.locate(self.root, path)):
            for within, nested in records_in(record, path):
                self.tell(within, nested.check(setting))

    def tell(self, within: KeyPath, faults: Iterable[Fault] | None) -> None:
        for fault in faults or ():
            at = (fault.path,) if isinstance(fault.path, str) else fault.path
            tell = self.findings.warn if fault.warning else self.findings.error
            tell((*within, *at), fault.cause)


def arc_schema(extra: type[Record]) -> Schema:
    own, more = record_schema(Route), record_schema(extra)
    keys = {**more["properties"], **own["properties"]}
    keys |= {key: more["properties"][key] for key in YIELDING_KEYS if key in more["properties"]}
    return {**own, "properties": keys, "required": own["required"] + more["required"]}


def records_in(value: Any, path: KeyPath) -> Iterator[tuple[KeyPath, Record]]:
    """Every record within a value, itself included."""
    if isinstance(value, Record):
        yield path, value
        for key, parameter in parameters_of(type(value)).items():
            yield from records_in(getattr(value, parameter.attribute), (*path, key))
    elif isinstance(value, tuple) and value and isinstance(value[0], float):
        return  # a profile, which may be long
    elif isinstance(value, Mapping | tuple):
        for name, each in value.items() if isinstance(value, Mapping) else enumerate(value):
            yield from records_in(each, (*path, name))
