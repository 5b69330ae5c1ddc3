"""Parse YAML text into a tree, and write a tree as YAML.

Every scalar is read as text, and the schema later says whether it is a number, a flag or a name.
So `1e6` is a number where one is wanted, `NO` and `02142` are names, and no tag can run code.
"""

import re
from collections.abc import Iterator
from typing import Any

import yaml

from shalewater.document.core import tree
from shalewater.document.core.tree import MOST_DEPTH, Findings, Map, Seq
from shalewater.errors import InputError, KeyPath, Place, Problem, error_at

MOST_ALIASED_VALUES = 1_000_000

_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_ONE_NUMBER = re.compile(r"\d+,\d[^,]*")
_NULLS = {"", "~", "null", "Null", "NULL"}
_PLAIN_TAGS = {
    None,
    "!",
    *(f"tag:yaml.org,2002:{kind}" for kind in ("str", "int", "float", "bool", "map", "seq")),
}


def parse(text: str, file: str, findings: Findings, *, lines: bool = True) -> Any:
    """Return the tree in `text`. Errors that leave it readable are added to `findings`."""
    try:
        return _Reader(yaml.parse(text, Loader=_Loader), file, findings, lines).document()
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        cause = f"not valid YAML: {error.problem}"
        if error.context and error.context_mark:
            cause += f" ({error.context} that begins on line {error.context_mark.line + 1})"
        near = text.splitlines()[max(mark.line - 1, 0) : mark.line + 1]
        if "\t" in "".join(near[-1:]):
            cause += "; the line holds a tab, and YAML is indented with spaces"
        elif "\u00a0" in "".join(near):
            cause += "; this line or the one above holds a no-break space, so type its spaces again"
        place = Place(file, mark.line + 1 if lines else None)
        raise error_at(place, cause) from error
    except (yaml.YAMLError, UnicodeError) as error:
        cause = f"not YAML text: {str(error).splitlines()[0]}"
        raise error_at(Place(file), cause) from error


class _Dumper(yaml.SafeDumper):  # type: ignore[misc]
    """Writes a DataFrame, which an unused scenario may hold, as its name."""


_Dumper.add_multi_representer(str, lambda dumper, text: dumper.represent_str(str(text)))


def dump(document: Any) -> str:
    style = {"sort_keys": False, "default_flow_style": None, "allow_unicode": True, "width": 120}
    return str(yaml.dump(tree.plain(document), Dumper=_Dumper, **style))


class _Reader:
    """Builds a tree from the events of PyYAML's parser."""

    def __init__(self, events: Iterator[Any], file: str, findings: Findings, lines: bool) -> None:
        self.events = events
        self.file = file
        self.findings = findings
        self.lines = lines
        self.anchors: dict[str, Any] = {}
        self.aliased = 0

    def document(self) -> Any:
        documents = []
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                if (content := self._value(next(self.events), ())) is not None:
                    documents.append(content)
                if len(documents) > 1:
                    raise self._error(event, (), "a second document begins; a file holds one")
        return documents[0] if documents else None

    def _place(self, event: Any) -> Place:
        return Place(self.file, event.start_mark.line + 1 if self.lines else None)

    def _error(self, event: Any, path: KeyPath, cause: str) -> InputError:
        return InputError(Problem(cause, path, self._place(event)))

    def _value(self, event: Any, path: KeyPath) -> Any:
        if len(path) > MOST_DEPTH:
            raise self._error(event, (), f"nested more than {MOST_DEPTH} deep")
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event, path)
        if event.tag not in _PLAIN_TAGS:
            raise self._error(event, path, f"the tag {event.tag} is not allowed; a file is data")
        value: Any
        if isinstance(event, yaml.MappingStartEvent):
            value = self._mapping(event, path)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._sequence(event, path)
        else:
            value = None if event.value in _NULLS and event.implicit[0] else event.value
        if event.anchor:
            self.anchors[event.anchor] = value
        return value

    def _alias(self, event: Any, path: KeyPath) -> Any:
        if event.anchor not in self.anchors:
            cause = (
                f"*{event.anchor} has no anchor &{event.anchor} above it; "
                "if the * is a wildcard, put the text in quotes"
            )
            raise self._error(event, path, cause)
        value = self.anchors[event.anchor]
        self.aliased += tree.size(value)
        if self.aliased > MOST_ALIASED_VALUES:
            cause = f"aliases expand to more than {MOST_ALIASED_VALUES:,} values"
            raise self._error(event, path, cause)
        if len(path) + _depth(value) > MOST_DEPTH:
            raise self._error(event, (), f"nested more than {MOST_DEPTH} deep")
        return tree.copy(value)

    def _sequence(self, start: Any, path: KeyPath) -> Seq:
        sequence = Seq(self._place(start))
        unspaced, spaced, end = [], False, -2
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            sequence.add(self._value(event, (*path, len(sequence))), self._place(event))
            if event.start_mark.index == end + 1:
                unspaced.append(f"{sequence[-2]},{sequence[-1]}")
            else:
                spaced |= len(sequence) > 1
            end = event.end_mark.index
        if spaced and (split := next(filter(_ONE_NUMBER.fullmatch, unspaced), None)):
            cause = f"'{split}' is read as two entries; if it is one number, write it as 1234.5"
            self.findings.warn(path, cause, sequence.place)
        return sequence

    def _mapping(self, start: Any, path: KeyPath) -> Map:
        mapping = Map(self._place(start))
        typed: dict[str, Place] = {}
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            key = self._value(event, (*path, "?"))
            key = getattr(event, "value", None) if key is None else key
            if not isinstance(key, str):
                raise self._error(event, path, "a key must be a name, not a list or a mapping")
            value = self._value(next(self.events), (*path, key))
            if key == "<<" and isinstance(event, yaml.ScalarEvent) and event.implicit[0]:
                self._merge(mapping, value, event, path)
                continue
            if key in typed:
                first = f"; the first is on line {typed[key].line}" if self.lines else ""
                cause = f"the key '{key}' is repeated{first}"
                self.findings.error((*path, key), cause, self._place(event))
            typed[key] = self._place(event)
            mapping.put(key, value, typed[key])
        return mapping

    def _merge(self, mapping: Map, sources: Any, event: Any, path: KeyPath) -> None:
        for source in tree.as_list(sources):
            if not isinstance(source, Map):
                raise self._error(event, path, "<< takes a mapping, or a list of mappings")
            for key in source:
                if key not in mapping:
                    mapping.put(key, source[key], source.places[key])


def _depth(value: Any) -> int:
    return max((1 + _depth(each) for _, each in tree.entries(value)), default=0)
