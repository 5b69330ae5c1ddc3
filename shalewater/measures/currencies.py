"""Recognise currencies other than the US dollar, which are never converted."""

import re

SIGNS = "¢£¤¥\u20a0-\u20c0"
"""The signs of those currencies, for use inside the brackets of a regular expression."""
_CODES = "ARS|AUD|BRL|CAD|CHF|CNY|COP|EUR|GBP|INR|JPY|MXN|NOK|PLN|RMB|RUB|SAR|ZAR"
_DOLLARS = "A|AR|AU|C|CA|CDN|HK|MX|NZ|R"
_FOREIGN = re.compile(
    rf"[{SIGNS}]|(?<![a-z])(?:(?:{_CODES}|zł|kr)(?![a-z])|(?:{_DOLLARS})\$)", re.IGNORECASE
)


def foreign_currency(text: str) -> str | None:
    """Return the sign or the code of such a currency, if `text` has one."""
    found = _FOREIGN.search(text)
    return found[0] if found else None
