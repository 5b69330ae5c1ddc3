"""Write YAML for people to read and edit, with short entries on one line and comments."""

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
_LIST_ITEM_WIDTH = 160
_COMMENT_WIDTH = 98
_PLAIN = re.compile(r"[\w.(][\w ./()+-]*(?<! )", re.ASCII)
_CHECKSUM = "# import "


class Commented(NamedTuple):
    value: Any
    comment: str


def dump(preface: list[str], document: dict[str, Any]) -> str:
    """Return a document as YAML, below the paragraphs of `preface` as comments."""
    lines = [f"# {line}" for text in preface for line in textwrap.wrap(text, _COMMENT_WIDTH)]
    for key, value in document.items():
        if value not in ({}, []) or key in ("nodes", "arcs"):
            block = key in ("templates", "transport", "nodes", "arcs", "rules")
            lines += [""] if block else []
            lines += _entry(f"{key}:", value, "", block)
    return "\n".join(lines) + "\n"


def _entry(lead: str, value: Any, indent: str, block: bool = False) -> Iterator[str]:
    value, comment = value if isinstance(value, Commented) else (value, "")
    comment = comment and "  # " + " ".join(comment.split())
    line = f"{indent}{lead} {_inline(value)}"
    short = len(line) <= (_LIST_ITEM_WIDTH if lead == "-" else _WIDTH) and not (block and value)
    if short or not isinstance(value, dict | list):
        yield line + comment
        return
    yield f"{indent}{lead}{comment}"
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
    if isinstance(value, Commented):
        return _inline(value.value)
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_inline(k)}: {_inline(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_inline, value)) + "]"
    if isinstance(value, float):
        return number_text(value)
    if isinstance(value, str) and _PLAIN.fullmatch(value) and value.lower() != "null":
        return value
    return json.dumps(value, ensure_ascii=not str(value).isprintable())


def number_text(value: float) -> str:
    return f"{value:z.12g}"


def with_checksum(text: str) -> str:
    """Add a last line by which a later import can tell that nobody has edited the text."""
    return f"{text}{_CHECKSUM}{hashlib.sha256(text.encode()).hexdigest()[:12]}\n"


def check_replaceable(path: Path) -> None:
    """Refuse to replace a file, unless it is empty or an unedited import."""
    text = files.read_bytes(path).decode(errors="replace") if os.path.lexists(path) else ""
    if text and text != with_checksum(text.rpartition(_CHECKSUM)[0]):
        raise InputError(f"{path} exists and is not an unedited import; use --force to replace it")
