"""Numbers in a table's text cells, whichever marks they use for decimals and thousands."""

from __future__ import annotations

import re
from collections.abc import Iterable

_LEADING = re.compile(
    r"(\$?[-+−]?)(\d[\d.,]*(?:[ '\u2019\u00a0\u202f]\d{3}[\d.,]*)*|[.,]\d+)(.*)", re.ASCII
)
_SPACING = re.compile(r"[^\d.,]")


class AmbiguousNumberError(Exception):
    """The message says how to settle it."""


class Numerals:
    """One table uses one decimal mark, so a cell that can be read only one way settles the rest."""

    def __init__(self, cells: Iterable[str], decimal: str | None, semicolons: bool) -> None:
        readings = (_readings(found[2]) for found in map(_LEADING.fullmatch, cells) if found)
        shown = {next(iter(each)) for each in readings if len(each) == 1}
        self.decimal = decimal or (shown.pop() if len(shown) == 1 else None)
        self.point_is_usual = not semicolons and not shown

    def plain(self, text: str) -> str:
        """`text` with its leading number as YAML writes it. Any unit after that is kept."""
        if not (found := _LEADING.fullmatch(text)) or not (readings := _readings(found[2])):
            return text
        if self.decimal and self.decimal not in readings:
            raise AmbiguousNumberError(
                f"'{text}' does not have this table's decimal mark, '{self.decimal}'"
            )
        mark = self.decimal or ("." if "." in readings else ",")
        sure = self.decimal or len(set(readings.values())) == 1
        if not sure and not (self.point_is_usual and "," not in found[2]):
            raise AmbiguousNumberError(
                f"'{text}' may be {' or '.join(readings.values())}; give the table "
                "`decimal: '.'` or `decimal: ','` to say which mark is the decimal one"
            )
        return found[1].replace("−", "-") + readings[mark] + found[3]


def _readings(digits: str) -> dict[str, str]:
    """For each decimal mark under which `digits` is a number, that number."""
    readings = {}
    for decimal, thousands in (".,", ",."):
        whole, _, part = digits.partition(decimal)
        whole = _SPACING.sub(thousands, whole)
        grouped = re.fullmatch(rf"\d*|[1-9]\d{{0,2}}(\{thousands}\d{{3}})+", whole)
        if grouped and re.fullmatch(r"\d*", part):
            readings[decimal] = whole.replace(thousands, "") + f".{part}" * bool(part)
    return readings
