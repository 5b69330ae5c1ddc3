"""Warn of names that differ, but probably mean the same pad, batch or well."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable

from shalewater.document.core import tree
from shalewater.document.core.tree import Findings, Map
from shalewater.errors import KeyPath, Place

_API = re.compile(r"(?i)(?:API|UWI)?[ #:_-]*(\d[\d ._/-]*\d)")
_API_DIGITS = range(8, 15)
"""An API number has 10 digits for the well, then 2 for a sidetrack and 2 for a completion."""
_WELL_DIGITS = 10
_TEXAS = "42"
"""The state code that the Railroad Commission's lists leave out."""
_ROUNDED = re.compile(r"\d([.,]\d+)?E\+\d\d")
"""What a spreadsheet makes of a long number when it saves a CSV file."""


def warn_of_similar_names(
    noun: str, known: Iterable[str], names: Iterable[tuple[str, Place | None]], findings: Findings
) -> None:
    """Warn of each name that differs from an earlier one only in case, spaces or punctuation."""
    seen = set(known)
    first = {_name_key(name): name for name in known}
    for name, place in names:
        if name not in seen and (earlier := first.setdefault(_name_key(name), name)) != name:
            cause = f"the {noun} {name!r} is not typed quite as {earlier!r} is, so they are two"
            findings.warn((), cause, place)
        seen.add(name)


def warn_of_repeated_wells(nodes: Map, findings: Findings) -> None:
    """Warn of a well that may be listed twice: on its pad by name, or anywhere by API number."""
    listed: dict[str, list[tuple[str, str, str]]] = defaultdict(list)
    for pad, node in nodes.items():
        wells = tree.section(node, "wells")
        numbers = {name: _api_number(name) for name in wells}
        named = ((name, wells.places.get(name)) for name in wells if not numbers[name])
        warn_of_similar_names("well", (), named, findings)
        for name, number in numbers.items():
            path: KeyPath = ("nodes", pad, "wells", name)
            if _ROUNDED.fullmatch(name):
                cause = "is a number whose last digits a spreadsheet dropped; save it as text"
                findings.warn(path, cause)
            if not number:
                continue
            same_well = listed[number[:_WELL_DIGITS]]
            for other, earlier, its_pad in same_well:
                # Two sidetracks, or two completions, of one well are two jobs.
                if number.startswith(other) or other.startswith(number):
                    cause = f"has the same API number as the well '{earlier}' on {its_pad}"
                    findings.warn(path, f"{cause}, but they are planned as two wells")
                    break
            same_well.append((number, name, pad))


def _api_number(name: str) -> str | None:
    """Return the 10, 12 or 14 digits of the API number that a well's name spells, if it is one."""
    found = _API.fullmatch(name.removesuffix(".0"))
    digits = re.sub(r"\D", "", found[1]) if found else ""
    if len(digits) not in _API_DIGITS:
        return None
    if len(digits) % 2:
        return f"0{digits}"  # a spreadsheet drops the zero of a state such as Colorado, 05
    return digits if len(digits) >= _WELL_DIGITS else _TEXAS + digits


def _name_key(name: object) -> tuple[str, ...]:
    """Return a name without its case, spaces and punctuation, and the zeros before its numbers."""
    text = unicodedata.normalize("NFKC", str(name)).casefold()
    return tuple(part.lstrip("0") for part in re.findall(r"\d+|[^\W\d_]+", text))
