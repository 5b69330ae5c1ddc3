"""Find a unit that a header gives without brackets, as in `oil_bbl` or `Price $/Mcf`."""

import re
from functools import cache
from itertools import pairwise

from shalewater.measures.currencies import SIGNS, foreign_currency
from shalewater.measures.quantities import ORDINARY_WORD, unit_words

_LOOKS_LIKE_A_UNIT = re.compile(r"[a-z]{0,3}(m3|bbls?|cfd?|gal|btu|usd|boe|boed)|ppm|eur|cad")
_TOKEN = re.compile(rf"\b(?:k|[A-Z]{{1,3}})\$|[/$%{SIGNS}]|[^\s_/$%,{SIGNS}]+")
_ALIASES = {"$": "USD", "us$": "USD", "k$": "kUSD", "%": "percent", "acre-ft": "acre_ft"}
_PER = ("/", "per")
_SHORT_TIMES = ("min", "s", "sec", "second")
"""These are also ordinary words. `min` is a unit only after `per`, and the others after a unit."""
_MULTIPLIER = re.compile(r"k|thousands?|millions?|['x]?000s?|x?1000s?")
_CAMEL_WORD = re.compile(
    r"(?:[eE]3[mM]3|(?:(?<![cn])(?<!ee|ea|oo|ul|or|is)k|K|MM?|Mm)(?:USD|Usd|Bbls?|BBLS?|Btu|BTU|Wh)"
    r"|M?M(?:bbls?|[sS]?cfd?|Cfd?|stb|btu|gal|Gal|m3))(?![a-z])"
    r"|(?<=[a-z])[A-Z]|(?<=[A-Z\d])[A-Z](?=[a-rt-z]|s[a-z])"
)
"""Where a word begins inside another. Units with capitals of their own, as MMcf has, stay whole.

A `k` before a unit is a thousand, unless it ends a word such as `Truck`, `Tank` or `Week`.
"""
_RUN_ON = re.compile(r"(?i)(?<=[a-z]{3})(bbl|m3|mcfd?|gallon|usd|bpd|gpm|mgd)s?$")
"""A unit that ends a word with no capital to mark it. It is unclear after an `m` or a `k`."""
_PHRASES = {
    re.compile(r"(?i)(?<![a-z])cu(bic)?[ _](feet|foot|ft)(?![a-z])"): "ft3",
    re.compile(r"(?i)(?<![a-z])cubic[ _]met(er|re)s?(?![a-z])"): "m3",
    re.compile(r"(?i)(?<![a-z])ac(re)?[ _-](feet|foot|ft)(?![a-z])"): "acre-ft",
}
_DATUM = re.compile(
    r"(?<![a-z])(?:(?:WGS|NAD|ETRS|GDA|SIRGAS|POSGAR|ITRF)[ _-]?\d{2,4}(?: ?\(\d{4}\))?"
    r"|EPSG[ :_]*\d{4,5})",
    re.IGNORECASE,
)


@cache
def _spellings() -> dict[str, str]:
    words = (word for word in reversed(unit_words()) if not ORDINARY_WORD.match(word))
    return {word.casefold(): word for word in words} | _ALIASES


def split_camel_case(header: str) -> str:
    """Return a header with spaces between the words that camel case runs together."""

    def split_token(token: re.Match[str]) -> str:
        if _unit(word := token[0]) or word.endswith("$"):
            return word
        if (end := _RUN_ON.search(word)) and (word.isupper() or word.islower()):
            return word if word[end.start() - 1] in "mkMK" else f"{word[: end.start()]} {end[0]}"
        return _CAMEL_WORD.sub(r" \g<0>", word).lstrip()

    return _TOKEN.sub(split_token, header)


def without_datum(text: str) -> str:
    """Return a header or a unit without the geodetic datum that it names, such as WGS84."""
    rest, found = _DATUM.subn("", text)
    return re.sub(r" ?(\(\s*\)|\[\s*\])", "", rest).strip(" _,;/-") if found else text


def looks_like_a_unit(text: str) -> bool:
    """Check whether text starts with what is surely meant as a unit, though it may be unknown."""
    return bool(_LOOKS_LIKE_A_UNIT.match(text.casefold()))


def units_named(header: str) -> list[str]:
    """Return the units that appear anywhere in a header, as in `days_to_frac` or `CUMBBL`."""
    words = re.findall(r"[^\W_]{2,}", split_camel_case(header).casefold())
    words += [found[1] for found in map(_RUN_ON.search, words) if found]
    stems = (word if word in _spellings() else word.removesuffix("s") for word in words)
    known = (stem for stem in stems if len(stem) > 1 and stem in _spellings())
    return [_spellings()[stem] for stem in known if stem not in _SHORT_TIMES]


def split_unit(header: str) -> tuple[str, str]:
    """Return a header's name in words, and its unit or empty text. `oil_bbl_d` is in bbl/d."""
    header = without_datum(split_camel_case(header))
    for phrase, symbol in _PHRASES.items():
        header = phrase.sub(symbol, header)
    tokens = list(_TOKEN.finditer(header))
    units: list[str] = []
    end, leading_per = len(header), False
    for before, token in reversed(list(pairwise(tokens))):
        text, unit = token[0].casefold().replace("³", "3"), _unit(token[0])
        after_per = before[0].casefold() in _PER
        if unit in _SHORT_TIMES and not after_per and (unit == "min" or not _unit(before[0])):
            break
        if unit or _LOOKS_LIKE_A_UNIT.fullmatch(text) or text[-1] == "$" or foreign_currency(text):
            units.insert(0, unit or token[0])
            leading_per = False
        elif units and text in _PER:
            leading_per = True
        elif units and not leading_per and _MULTIPLIER.fullmatch(text):
            units[0] = f"{token[0]} {units[0]}"  # so that it is not taken for the plain unit
        else:
            break
        end = token.start()
    if not units:
        return header, ""
    # `cost_per_bbl` means dollars per barrel.
    return header[:end].rstrip(" _,"), "/".join(["USD", *units] if leading_per else units)


def _unit(word: str) -> str | None:
    text, words = word.casefold().replace("³", "3"), _spellings()
    return words.get(text) or (words.get(text.removesuffix("s")) if len(text) > 3 else None)
