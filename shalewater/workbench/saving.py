"""Add a scenario to the user's file. Text is only inserted, so all else stays as typed."""

import math
import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from shalewater import api, files
from shalewater.document.core import tree
from shalewater.errors import InputError, Place, Problem
from shalewater.network.superstructure import Superstructure

_ENCODINGS = ("utf-8", "cp1252", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
_INDENT = "  "

Events = list[Any]


def add_scenario(
    file: Path, original: bytes, name: str, scenario: Mapping[str, Any], expected: Superstructure
) -> None:
    """Write a scenario to the file, or raise `InputError` if that is not safe.

    The file must still hold `original`, and the scenario must load as the field `expected`.
    """

    def refuse(cause: str) -> InputError:
        return InputError(Problem(f"{cause}, so nothing was written", place=Place(str(file))))

    real, stale = file.resolve(), "has changed on disk meanwhile"
    if files.read_bytes(real) != original:
        raise refuse(stale)
    if not os.access(real, os.W_OK):
        raise refuse("is read-only")
    text = files.read_text(file, [])
    mark, encoding = next(_encodings(original, text), (None, ""))
    if mark is None:
        raise refuse(stale)
    content = mark + _insert(text, name, scenario, encoding == "cp1252").encode(encoding)
    # This draft lies beside the file, because the paths of its tables start from there.
    with files.drafted(file, content) as draft:
        if not _loads_as(draft, name, expected):
            raise refuse("is laid out in a way that a scenario cannot safely be added to")
    with files.drafted(real, content) as draft:
        shutil.copymode(real, draft)
        if files.read_bytes(real) != original:
            raise refuse(stale)
        if not files.put(draft, real):
            raise refuse(files.LOCKED)


def _encodings(data: bytes, text: str) -> Iterator[tuple[bytes, str]]:
    """Yield each byte-order mark and encoding with which `text` gives exactly `data`."""
    for encoding in _ENCODINGS:
        with suppress(UnicodeError):
            for mark in ("", "\ufeff"):
                if (mark + text).encode(encoding) == data:
                    yield mark.encode(encoding), encoding


def _loads_as(file: Path, name: str, expected: Superstructure) -> bool:
    try:
        found, wanted = api.load(file, scenario=name).to_dict(), expected.to_dict()
    except InputError:
        return False
    return found == {key: value for key, value in wanted.items() if key != "scenarios"}


def _insert(text: str, name: str, scenario: Mapping[str, Any], ascii_only: bool) -> str:
    """Return `text` with the scenario after its others."""
    parent = list(yaml.parse(text, Loader=yaml.BaseLoader))[2:-2]
    entry: Mapping[str, Any] = {"scenarios": {name: scenario}}
    children, depth = list(_children(parent)), 4
    for key, value in zip(children[::2], children[1::2], strict=False):
        if getattr(key[0], "value", None) == "scenarios" and len(value) > 1:
            parent, entry, depth = value, {name: scenario}, 3
    if parent[0].flow_style:
        at, comma = parent[0].end_mark.index, ", " if len(parent) > 2 else ""
        return text[:at] + _flow(entry, ascii_only) + comma + text[at:]
    newline = "\r\n" if "\r\n" in text else "\n"
    # The end of a block has no width, and lies past the comments that follow it.
    end = max(each.end_mark.index for each in parent if each.end_mark.index > each.start_mark.index)
    at = text.find("\n", end - 1) + 1 or len(text)
    lines = _block(entry, " " * parent[1].start_mark.column, depth, ascii_only)
    opening = "" if text[:at].endswith("\n") else newline
    return text[:at] + opening + "".join(line + newline for line in lines) + text[at:]


def _children(collection: Events) -> Iterator[Events]:
    """Yield the parser's events for each key and each value of a YAML collection."""
    depth, child = 0, []
    for event in collection[1:-1]:
        child.append(event)
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        if not depth:
            yield child
            child = []


def _block(mapping: Mapping[str, Any], margin: str, depth: int, ascii_only: bool) -> Iterator[str]:
    """Yield a mapping as YAML, with a line for each key down to those of single settings."""
    for key, value in mapping.items():
        if depth > 1 and value and isinstance(value, Mapping):
            yield f"{margin}{_flow([key], ascii_only)}:"
            yield from _block(value, margin + _INDENT, depth - 1, ascii_only)
        else:
            yield f"{margin}{_flow([key], ascii_only)}: {_flow([value], ascii_only)}"


def _flow(value: Any, ascii_only: bool) -> str:
    """Return a list or a mapping as one line of YAML, without its brackets."""
    style = {"default_flow_style": True, "sort_keys": False, "width": math.inf}
    dumped: str = yaml.safe_dump(tree.plain(value), allow_unicode=not ascii_only, **style)
    return dumped.strip()[1:-1]
