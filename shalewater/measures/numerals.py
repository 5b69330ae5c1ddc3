"""Read numbers in a table's text cells, whatever marks they use for decimals and thousands."""

import re
from collections.abc import Iterable

_LEADING = re.compile(
    r"(\$?[-+−]?)(\d[\d.,]*(?:[ '\u2019\u00a0\u202f]\d{3}[\d.,]*)*|[.,]\d+)(.*)", re.ASCII
)
_DOLLAR = r"(?:(?:US)?\$|USD(?= ))"
_ACCOUNTING = re.compile(
    rf"(?P<before>(?:[-+−(]\s*|{_DOLLAR}\s*){{0,3}})(?P<digits>[.,]?\d(?:[\d.,'\u2019\s]*\d)?)"
    r"(?P<after>(?:\s*[-$%)]){0,3})(?P<unit>\s*/.*)?"
)
_ZERO_DOLLARS = re.compile(r"\$\s*[-\u2013]|[-\u2013]\s*\$")
_SPACING = re.compile(r"[^\d.,]")


class AmbiguousNumberError(Exception):
    """A number's decimal mark is unclear. The message says how to state it."""


class Numerals:
    """Reads a table's numbers. A cell with only one reading sets the decimal mark for them all."""

    def __init__(self, cells: Iterable[str], decimal: str | None, semicolons: bool) -> None:
        leading = (_LEADING.fullmatch(_from_accounts(cell)) for cell in cells)
        readings = (_readings(found[2]) for found in leading if found)
        proved = {next(iter(each)) for each in readings if len(each) == 1}
        self.decimal = decimal or (proved.pop() if len(proved) == 1 else None)
        self.point_is_usual = not semicolons and not proved

    def plain(self, text: str) -> str:
        """Return `text` with its leading number as YAML writes it, keeping any unit after it."""
        found = _LEADING.fullmatch(_from_accounts(text))
        if not found or not (readings := _readings(found[2])):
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


def _from_accounts(text: str) -> str:
    """Rewrite accounting forms: `($5)`, `-$5` and `5- $` as `$-5`, and `$ -` as `$0`."""
    if _ZERO_DOLLARS.fullmatch(text):
        return "$0"
    if not (found := _ACCOUNTING.fullmatch(text)):
        return text
    marks = (found["before"] + found["after"]).replace("USD", "$").replace("−", "-")
    signs, units = re.sub(r"[^-+()]", "", marks), re.sub(r"[^$%]", "", marks)
    if signs not in ("", "+", "-", "()") or len(units) > 1:
        return text
    number = f"-{found['digits']}" if signs in ("-", "()") else found["digits"]
    amount = f"{number}%" if units == "%" else units + number
    return amount + (found["unit"] or "")


def _readings(digits: str) -> dict[str, str]:
    """Return the value of `digits` under each decimal mark that makes it a number."""
    readings = {}
    for decimal, thousands in (".,", ",."):
        whole, _, part = digits.partition(decimal)
        whole = _SPACING.sub(thousands, whole)
        grouped = re.fullmatch(rf"\d*|[1-9]\d{{0,2}}(\{thousands}\d{{3}})+", whole)
        if grouped and re.fullmatch(r"\d*", part):
            readings[decimal] = whole.replace(thousands, "") + (f".{part}" if part else "")
    return readings
