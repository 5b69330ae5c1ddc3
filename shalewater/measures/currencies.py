"""Money that is not in US dollars, which no rate is known to convert."""

from __future__ import annotations

import re

SIGNS = "¢£¤¥\u20a0-\u20c0"
"""For a class of characters: the signs of the other currencies."""
_CODES = "ARS|AUD|BRL|CAD|CHF|CNY|COP|EUR|GBP|INR|JPY|MXN|NOK|PLN|RMB|RUB|SAR|ZAR"
_DOLLARS = "A|AR|AU|C|CA|CDN|HK|MX|NZ|R"
_FOREIGN = re.compile(
    rf"[{SIGNS}]|(?<![a-z])(?:(?:{_CODES}|zł|kr)(?![a-z])|(?:{_DOLLARS})\$)", re.IGNORECASE
)


def foreign_currency(text: str) -> str | None:
    """The sign or the code of such a currency, if `text` has one."""
    found = _FOREIGN.search(text)
    return found[0] if found else None
