"""YAML for people to read and edit: short entries on one line, and remarks beside them."""

from __future__ import annotations

import hashlib
import json
import os
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from shalewater import files
from shalewater.errors import InputError

_WIDTH = 120
_PLAIN = re.compile(r"[\w.(][\w ./()+-]*(?<! )", re.ASCII)
_SIGNATURE = "# import "


class Remarked(NamedTuple):
    value: Any
    remark: str


def dump(preface: list[str], document: dict[str, Any]) -> str:
    lines = [f"# {line}" for paragraph in preface for line in textwrap.wrap(paragraph, 98)]
    for key, value in document.items():
        if value not in ({}, []) or key in ("nodes", "arcs"):
            block = key in ("templates", "transport", "nodes", "arcs", "rules")
            lines += [""] * block + list(_entry(f"{key}:", value, "", block))
    return "\n".join(lines) + "\n"


def _entry(lead: str, value: Any, indent: str, block: bool = False) -> Iterator[str]:
    value, remark = value if isinstance(value, Remarked) else (value, "")
    remark = remark and "  # " + " ".join(remark.split())
    line = f"{indent}{lead} {_inline(value)}"
    short = len(line) <= _WIDTH + 40 * (lead == "-") and not (block and value)
    if short or not isinstance(value, dict | list):
        yield line + remark
        return
    yield f"{indent}{lead}{remark}"
    indent += "  "
    if isinstance(value, dict):
        for key, each in value.items():
            yield from _entry(f"{_inline(key)}:", each, indent)
    elif all(isinstance(each, int | float) for each in value):
        margins: Any = {"initial_indent": indent, "subsequent_indent": f"{indent} "}
        yield from textwrap.wrap(_inline(value), _WIDTH, break_on_hyphens=False, **margins)
    else:
        for each in value:
            yield from _entry("-", each, indent)


def _inline(value: Any) -> str:
    if isinstance(value, Remarked):
        return _inline(value.value)
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_inline(k)}: {_inline(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_inline, value)) + "]"
    if isinstance(value, float):
        return number(value)
    if isinstance(value, str) and _PLAIN.fullmatch(value) and value.lower() != "null":
        return value
    return json.dumps(value, ensure_ascii=not str(value).isprintable())


def number(value: float) -> str:
    return f"{value:z.12g}"


def signed(text: str) -> str:
    """With a last line by which a later import can tell that nobody has edited it."""
    return f"{text}{_SIGNATURE}{hashlib.sha256(text.encode()).hexdigest()[:12]}\n"


def check_replaceable(path: Path) -> None:
    if os.path.lexists(path):
        text = files.read_bytes(path).decode(errors="replace")
        if text and text != signed(text.rpartition(_SIGNATURE)[0]):
            raise InputError(
                f"{path} exists and is not an unedited import; use --force to replace it"
            )
