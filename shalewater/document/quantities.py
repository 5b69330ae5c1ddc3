"""Quantities with units, such as `75000 bbl`, converted to the unit that a key is declared in."""

from __future__ import annotations

import re
from functools import cache
from typing import Any

from shalewater.errors import suggest

CUBIC_METRES_PER_BARREL = 0.158987294928
CUBIC_METRES_PER_MCF = 28.316846592

# Our own short list, with no prefixes: Pint's defaults have a 31.5-gallon barrel, and would read
# the oilfield's M, a thousand, as a million.
_DEFINITIONS = f"""
m = [length] = meter = metre
km = 1000 m = kilometer = kilometre
mm = m / 1000
ft = 0.3048 m = foot = feet
inch = ft / 12
mi = 5280 ft = mile
m2 = m ** 2
ha = 10000 m2 = hectare
acre = 43560 ft ** 2
m3 = m ** 3
L = m3 / 1000 = l = liter = litre
bbl = {CUBIC_METRES_PER_BARREL} m3 = barrel = BBL = Bbl
kbbl = 1000 bbl
MMbbl = 1000 kbbl
gal = bbl / 42 = gallon
acre_ft = acre * ft
Mcf = {CUBIC_METRES_PER_MCF} m3 = mcf = MCF = Mscf
cf = Mcf / 1000 = scf = ft3
MMcf = 1000 Mcf = mmcf = MMCF = MMscf
Bcf = 1000 MMcf
day = [time] = d
hour = day / 24 = h = hr
week = 7 day = wk
year = 365.25 day = yr
month = year / 12
bpd = bbl / day = BPD = BWPD
kg = [mass]
g = kg / 1000
mg = g / 1000
tonne = 1000 kg = t
lb = 0.45359237 kg
kWh = [energy]
MWh = 1000 kWh
USD = [money] = usd
kUSD = 1000 USD
fraction = []
percent = fraction / 100
"""
_REFUSED = {
    "mbbl": "Mbbl is a thousand barrels to some and a million to others; write kbbl or MMbbl",
    "ppm": "ppm is by weight, and in brine differs from mg/L by its density; give mg/L",
}
_QUANTITY = re.compile(
    r"(\$?)\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\d\s.,].*)?", re.ASCII
)
_UNIT = re.compile(r"(?:1(?=/))?(?:[/*()]|[A-Za-z_]+[23]?\b|\s)+")
_SPELLINGS = {
    "³": "3",
    "²": "2",
    "^": "",
    "·": "*",
    "$": "USD",
    "%": "percent",
    " per ": "/",
    "-": "_",
}


class QuantityError(Exception):
    """The text is a quantity, but not one that will do; the message says why."""


def convert(text: str, unit: str, days_per_period: float) -> float | None:
    """`text` in `unit`, or None if it is not a number followed by a unit."""
    found = _QUANTITY.fullmatch(text.strip()) if len(text) < 100 else None
    if not found or not (found[1] or found[3]):
        return None
    given = (found[1] + (found[3] or "")).strip()
    # Fifteen digits drop the conversion's own rounding, so that 14 days are exactly 2 weeks.
    return float(f"{float(found[2]) * _factor(given, unit, days_per_period):.15g}")


@cache
def _factor(given: str, unit: str, days_per_period: float) -> float:
    if given == unit:
        return 1.0
    wanted = _parse(unit, days_per_period, strict=False)
    if wanted is None:
        raise QuantityError("has a unit, but this key takes a plain number")
    quantity = _parse(given, days_per_period, strict=True)
    # A plain amount, where a rate is wanted, is that much in each period.
    period = _registry(days_per_period).Quantity(1, "period")
    for candidate in (quantity, quantity / period) if unit.endswith("/period") else (quantity,):
        if candidate.dimensionality == wanted.dimensionality:
            return float((candidate / wanted).to("fraction").magnitude)
    raise QuantityError(f"is in {given}, which cannot be converted to {unit}")


def _parse(text: str, days_per_period: float, *, strict: bool) -> Any:
    registry, spelt = _registry(days_per_period), text
    for sign, spelling in _SPELLINGS.items():
        spelt = spelt.replace(sign, spelling)
    spelt = f"1{spelt}" if spelt.startswith("/") else spelt
    try:
        for word in re.findall(r"[A-Za-z_]+[23]?", spelt):
            if word.lower().removesuffix("s") in _REFUSED:
                raise QuantityError(f"is ambiguous: {_REFUSED[word.lower().removesuffix('s')]}")
            if word not in _words() and (len(word) < 4 or word.removesuffix("s") not in _words()):
                raise QuantityError(f"has the unknown unit '{word}'{suggest(word, _words())}")
        unreadable = QuantityError(f"has the unit '{text}', which cannot be read")
        if not _UNIT.fullmatch(spelt) or "**" in spelt:
            raise unreadable
        try:
            return registry.Quantity(1, registry.parse_units(spelt))
        except Exception as error:  # Pint's parser fails in many ways
            raise unreadable from error
    except QuantityError:
        if strict:
            raise
        return None


@cache
def _words() -> tuple[str, ...]:
    definitions = [line.split(" = ") for line in _DEFINITIONS.strip().splitlines()]
    return ("period", *(word for name, _, *others in definitions for word in (name, *others)))


@cache
def _registry(days_per_period: float) -> Any:
    import pint  # slow to import, and most files have no units

    registry: Any = pint.UnitRegistry(None)
    for line in [*_DEFINITIONS.strip().splitlines(), f"period = {days_per_period} day"]:
        name, value, *aliases = line.split(" = ")
        registry.define(" = ".join([name, value, *(["_", *aliases] if aliases else [])]))
    return registry
