"""Adding a scenario to the user's file. Text is only inserted, so all else stays as typed."""

from __future__ import annotations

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
    file: Path, seen: bytes, name: str, scenario: Mapping[str, Any], meant: Superstructure
) -> None:
    """`seen` is the file as it was read, and `meant` the field that the scenario must give."""

    def refuse(cause: str) -> InputError:
        return InputError(Problem(f"{cause}, so nothing was written", place=Place(str(file))))

    real, stale = file.resolve(), "has changed on disk meanwhile"
    if files.read_bytes(real) != seen:
        raise refuse(stale)
    if not os.access(real, os.W_OK):
        raise refuse("is read-only")
    text = files.read_text(file, [])
    mark, encoding = next(_encodings(seen, text), (None, ""))
    if mark is None:
        raise refuse(stale)
    content = mark + inserted(text, name, scenario, plain=encoding == "cp1252").encode(encoding)
    with files.drafted(file, content) as draft:  # beside it, as it names its tables from there
        if not _gives(draft, name, meant):
            raise refuse("is laid out in a way that a scenario cannot safely be added to")
    with files.drafted(real, content) as draft:
        shutil.copymode(real, draft)
        if files.read_bytes(real) != seen:
            raise refuse(stale)
        if not files.put(draft, real):
            raise refuse(files.LOCKED)


def _encodings(data: bytes, text: str) -> Iterator[tuple[bytes, str]]:
    """Any byte-order mark, and each encoding in which the text is the rest."""
    for encoding in _ENCODINGS:
        with suppress(UnicodeError):
            for mark in ("", "\ufeff"):
                if (mark + text).encode(encoding) == data:
                    yield mark.encode(encoding), encoding


def _gives(file: Path, name: str, meant: Superstructure) -> bool:
    try:
        found, wanted = api.load(file, scenario=name).to_dict(), meant.to_dict()
    except InputError:
        return False
    return found == {key: value for key, value in wanted.items() if key != "scenarios"}


def inserted(text: str, name: str, scenario: Mapping[str, Any], *, plain: bool = False) -> str:
    """`text` with the scenario after its others. With `plain`, all that is added is ASCII."""
    holder = list(yaml.parse(text, Loader=yaml.BaseLoader))[2:-2]
    entry: Mapping[str, Any] = {"scenarios": {name: scenario}}
    children, depth = list(_children(holder)), 4
    for key, value in zip(children[::2], children[1::2], strict=False):
        if getattr(key[0], "value", None) == "scenarios" and len(value) > 1:
            holder, entry, depth = value, {name: scenario}, 3
    if holder[0].flow_style:
        at = holder[0].end_mark.index
        return text[:at] + _flow(entry, plain)[1:-1] + ", " * (len(holder) > 2) + text[at:]
    newline = "\r\n" if "\r\n" in text else "\n"
    # The end of a block has no width, and lies past the comments that follow it.
    end = max(each.end_mark.index for each in holder if each.end_mark.index > each.start_mark.index)
    at = text.find("\n", end - 1) + 1 or len(text)
    lines = _block(entry, " " * holder[1].start_mark.column, depth, plain)
    opening = "" if text[:at].endswith("\n") else newline
    return text[:at] + opening + "".join(line + newline for line in lines) + text[at:]


def _children(collection: Events) -> Iterator[Events]:
    depth, child = 0, []
    for event in collection[1:-1]:
        child.append(event)
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        if not depth:
            yield child
            child = []


def _block(mapping: Mapping[str, Any], margin: str, depth: int, plain: bool) -> Iterator[str]:
    """A line for each key, down to that of a single setting."""
    for key, value in mapping.items():
        if depth > 1 and value and isinstance(value, Mapping):
            yield f"{margin}{_flow([key], plain)[1:-1]}:"
            yield from _block(value, margin + _INDENT, depth - 1, plain)
        else:
            yield f"{margin}{_flow([key], plain)[1:-1]}: {_flow([value], plain)[1:-1]}"


def _flow(value: Any, plain: bool) -> str:
    style = {"default_flow_style": True, "sort_keys": False, "width": math.inf}
    return str(yaml.safe_dump(tree.plain(value), allow_unicode=not plain, **style)).strip()
