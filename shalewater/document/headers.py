"""Units that a header ends in without brackets, as in `oil_bbl` or `Price $/Mcf`."""

from __future__ import annotations

import re
from functools import cache

from shalewater.document.currencies import SIGNS, foreign_currency
from shalewater.document.quantities import unit_words

_LOOKS_LIKE_A_UNIT = re.compile(r"[a-z]{0,3}(m3|bbls?|cfd?|gal|btu|usd|boe|boed)|ppm|eur|cad")
_TOKEN = re.compile(rf"\b(?:k|[A-Z]{{1,3}})\$|[/$%{SIGNS}]|[^\s_/$%,{SIGNS}]+")
_SIGNS = {"$": "USD", "us$": "USD", "k$": "kUSD", "%": "percent"}
_PER = ("/", "per")


@cache
def _spellings() -> dict[str, str]:
    return {word.casefold(): word for word in reversed(unit_words())} | _SIGNS


def units_named(header: str) -> list[str]:
    """The units that stand anywhere in a header, as in `days_to_frac`."""
    words = (word.removesuffix("s") for word in re.findall(r"[^\W_]{2,}", header.casefold()))
    return [_spellings()[word] for word in words if len(word) > 1 and word in _spellings()]


def split_unit(header: str) -> tuple[str, str]:
    """The header's name, and its unit or else empty text. `oil_bbl_d` is in bbl/d."""
    words = _spellings()
    tokens = list(_TOKEN.finditer(header))
    units: list[str] = []
    end, leading_per = len(header), False
    for token in reversed(tokens[1:]):
        text = token[0].casefold().replace("³", "3")
        unit = words.get(text) or (words.get(text.removesuffix("s")) if len(text) > 3 else None)
        if unit or _LOOKS_LIKE_A_UNIT.fullmatch(text) or text[-1] == "$" or foreign_currency(text):
            units.insert(0, unit or token[0])
            leading_per = False
        elif units and text in _PER:
            leading_per = True
        else:
            break
        end = token.start()
    if not units:
        return header, ""
    # `cost_per_bbl` leaves the money unsaid.
    return header[:end].rstrip(" _,"), "/".join(["USD"] * leading_per + units)
