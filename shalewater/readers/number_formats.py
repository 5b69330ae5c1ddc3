"""Read the sign, the unit and the scale that a workbook's number format shows."""

import operator
import re
from functools import cache

from shalewater.measures.currencies import foreign_currency
from shalewater.measures.quantities import is_unit
from shalewater.readers.grid import CellStyle
from shalewater.readers.names import plain_name

_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|(?i:general)|(?<=[0#.])[eE][-+]|.')
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)\s*([-+]?\d+\.?\d*(?:[eE][-+]?\d+)?)\]")
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_DIGITS = re.compile(r"[0#?.,@]|[eE][-+]|(?i:general)")
_SCALING = re.compile(r"[0#?]\.?(,+)(?![0#?,])")
"""Each comma that follows the digits divides the number that is shown by 1,000."""
_MULTIPLIER = re.compile(r"(?i)(k|thousands?|mm|mn|millions?|bn|billions?|b|m)(?![^\s/])")
_THOUSANDS = {"k": 1, "thousand": 1, "mm": 2, "mn": 2, "million": 2, "b": 3, "bn": 3, "billion": 3}


def style_of_format(code: str, value: float | str) -> CellStyle:
    """Return what the number format `code` shows beside `value`."""
    if isinstance(value, str):
        return _style_of_text(code)
    for comparison, limit, style in _sections(code):
        if not comparison or _COMPARISONS[comparison](value, limit):
            return style
    return CellStyle()


@cache
def _style_of_text(code: str) -> CellStyle:
    """Return the style of a format's section for text, which has `@` and never scales a value."""
    tokens = _split_sections(code)[-1]
    return _style(tokens)._replace(scaled=False) if "@" in tokens else CellStyle()


@cache
def _sections(code: str) -> list[tuple[str, float, CellStyle]]:
    """Return each section's condition and style. With no conditions, the first serves all."""
    found = []
    for tokens in _split_sections(code):
        condition = next(filter(None, map(_CONDITION.fullmatch, tokens)), None)
        comparison, limit = condition.groups() if condition else ("", 0)
        found.append((comparison, float(limit), _style(tokens)))
    return found


def _split_sections(code: str) -> list[list[str]]:
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    return sections


def _style(tokens: list[str]) -> CellStyle:
    text = plain_name("".join(map(_literal_text, tokens)))
    if "%" in text:
        return CellStyle("%", scaled="%" in tokens)
    commas = _SCALING.findall("".join(filter(_DIGITS.fullmatch, tokens)))
    divided, sign = sum(map(len, commas)), foreign_currency(text) or ""
    text, dollars = re.subn(r"(US)?\$", "", text.replace(sign, ""))
    text, multiplied = text.strip(" ()[]+-−.*"), 0
    # Beside a whole number that is not money, `m` and `mm` are lengths.
    if (word := _MULTIPLIER.match(text)) and (divided or dollars or not is_unit(text)):
        # M is a thousand or a million, and only the commas can tell which.
        either = divided if divided in (1, 2) else 0
        if multiplied := _THOUSANDS.get(word[0].casefold().removesuffix("s"), either):
            text = text[word.end() :].strip()
    if dollars and text.startswith(("/", "per ")):
        text = f"USD {text}".replace(" /", "/")
    label = text if any(map(str.isalpha, text)) else ""
    return CellStyle(sign, label=label, divided=divided, multiplied=multiplied)


def _literal_text(token: str) -> str:
    """Return the text that one token of a format prints, apart from the number itself."""
    if token.startswith("[$"):
        return f" {token[2:-1].partition('-')[0]} "
    if token[0] in "[_*" or _DIGITS.fullmatch(token):
        return ""
    return token.strip('"').removeprefix("\\")
