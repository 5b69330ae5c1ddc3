"""One spelling for names that look the same, whatever spaces and Unicode forms they are stored in.

Text is put in this spelling where it is read, so everything after that compares names with `==`.
"""

from __future__ import annotations

import re
import unicodedata
from typing import Any

from shalewater.document.core import tree
from shalewater.document.core.tree import Findings, Map, Seq
from shalewater.errors import KeyPath

_INVISIBLE = re.compile("[\u00ad\u061c\u200b\u200e\u200f\u202a-\u202e\u2060-\u2069\ufeff]")
_JOINER = re.compile("(?<![^\0-\u036f])[\u200c\u200d]+|[\u200c\u200d]+(?![^\0-\u036f])")
"""Beside a Latin letter it shows nothing. Within Persian, Indic scripts and emoji it does."""
_OTHER_WIDTH = re.compile("[\ufb00-\ufb06\uff01-\uffee]+")
"""Ligatures, and full-width and half-width forms. NFKC as a whole would change 1½ and CO₂ too."""
_HYPHEN = re.compile("[\u2010\u2011]")
_BEFORE_PORT = re.compile(r" (?=\.[a-z])")
_KEPT = re.compile(r"name|(.*\.)?(description|include|table|file|maps|tables\.\w+)")
"""The dotted paths of free text and of the names of files, which stay as they were typed."""


def plain_name(text: str) -> str:
    """Return `text` in NFC, with single plain spaces and no invisible or full-width characters."""
    if not text.isascii():
        text = _HYPHEN.sub("-", _INVISIBLE.sub("", text))
        text = _OTHER_WIDTH.sub(lambda found: unicodedata.normalize("NFKC", found[0]), text)
        text = unicodedata.normalize("NFC", _JOINER.sub("", text))
    text = " ".join(text.split())
    return _BEFORE_PORT.sub("", text) if " ." in text else text


def with_plain_names(value: Any, findings: Findings, path: KeyPath = ()) -> Any:
    """Return part of a document with `plain_name` applied to its keys and its lines of text."""
    if isinstance(value, Map):
        mapping = Map(value.place)
        for typed, each in value.items():
            key, place = plain_name(typed), value.places.get(typed)
            if key in mapping:
                cause = f"the key '{key}' is repeated, with other spaces or in another Unicode form"
                findings.error((*path, key), cause, place)
            mapping.put(key, with_plain_names(each, findings, (*path, key)), place)
        return mapping
    if isinstance(value, Seq) and not tree.only_numbers(value):
        value[:] = [with_plain_names(each, findings, (*path, i)) for i, each in enumerate(value)]
    elif isinstance(value, str) and "\n" not in value and (plain := plain_name(value)) != value:
        keys = (part for key in path for part in str(key).split(".") if not part.isdecimal())
        return value if _KEPT.fullmatch(".".join(keys)) else plain
    return value
