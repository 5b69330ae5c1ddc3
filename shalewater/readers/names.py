"""Give one spelling to names that look the same but differ in spaces or Unicode forms."""

import re
import unicodedata

_INVISIBLE = re.compile("[\u00ad\u061c\u200b\u200e\u200f\u202a-\u202e\u2060-\u2069\ufeff]")
_JOINER = re.compile("(?<![^\0-\u036f])[\u200c\u200d]+|[\u200c\u200d]+(?![^\0-\u036f])")
"""A joiner beside a Latin letter is invisible. In Persian, Indic scripts and emoji it matters."""
_OTHER_WIDTH = re.compile("[\ufb00-\ufb06\uff01-\uffee]+")
"""Ligatures, and full-width and half-width forms. NFKC as a whole would change 1½ and CO₂ too."""
_HYPHEN = re.compile("[\u2010\u2011]")
_BEFORE_PORT = re.compile(r" (?=\.[a-z])")


def plain_name(text: str) -> str:
    """Return `text` in NFC, with single plain spaces and no invisible or full-width characters."""
    if not text.isascii():
        text = _HYPHEN.sub("-", _INVISIBLE.sub("", text))
        text = _OTHER_WIDTH.sub(lambda found: unicodedata.normalize("NFKC", found[0]), text)
        text = unicodedata.normalize("NFC", _JOINER.sub("", text))
    text = " ".join(text.split())
    return _BEFORE_PORT.sub("", text) if " ." in text else text
