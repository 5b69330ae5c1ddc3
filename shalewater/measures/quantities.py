"""Convert quantities with units, such as `75000 bbl`, to the unit in which a key is declared."""

import re
from functools import cache
from typing import Any

from shalewater.errors import suggest
from shalewater.measures.currencies import foreign_currency
from shalewater.plugin.node import GAS
from shalewater.plugin.parameters import DAYS_PER_YEAR

CUBIC_METRES_PER_BARREL = 0.158987294928
CUBIC_METRES_PER_MCF = 28.316846592
KILOGRAMS_PER_POUND = 0.45359237
HEAT_CONTENT = 1.037
"""The default heat in MMBtu/Mcf, about the mean of the gas delivered in the United States."""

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
e3m3 = 1000 m3
L = m3 / 1000 = l = liter = litre
bbl = {CUBIC_METRES_PER_BARREL} m3 = barrel = BBL = Bbl = stb = STB
kbbl = 1000 bbl = Mbbl = MBbl = MBBL = Mstb = MSTB
MMbbl = 1000 kbbl = MMBbl = MMBBL = MMstb = MMSTB
gal = bbl / 42 = gallon
acre_ft = acre * ft
Mcf = {CUBIC_METRES_PER_MCF} m3 = mcf = MCF = Mscf = mscf = MSCF
cf = Mcf / 1000 = scf = SCF = ft3
MMcf = 1000 Mcf = mmcf = MMCF = MMscf = mmscf = MMSCF
Bcf = 1000 MMcf = bcf = BCF = Bscf
day = [time] = d
hour = day / 24 = h = hr
minute = hour / 60 = min
second = minute / 60 = s = sec
week = 7 day = wk
year = {DAYS_PER_YEAR} day = yr
month = year / 12 = mo
bpd = bbl / day = BPD = BWPD = bwpd = BOPD = bopd
bpm = bbl / minute = BPM
gpm = gal / minute = GPM
MGD = 1000000 gal / day = mgd
cfs = cf / second = CFS
Mcfd = Mcf / day = mcfd = MCFD = Mscfd = MSCFD
MMcfd = 1000 Mcfd = mmcfd = MMCFD = MMscfd = MMSCFD
kg = [mass]
g = kg / 1000
mg = g / 1000
tonne = 1000 kg = t
lb = {KILOGRAMS_PER_POUND} kg
kWh = [energy]
MWh = 1000 kWh
GJ = MWh / 3.6
MMBtu = 1.05505585262 GJ = MMBTU = mmbtu = MMbtu = mmBtu = Dth
Btu = MMBtu / 1000000 = BTU
USD = [money] = usd
kUSD = 1000 USD
MMUSD = 1000 kUSD
load = [load]
item = [item]
fraction = []
percent = fraction / 100
"""
ORDINARY_WORD = re.compile(r"\b(truck|load|item)", re.IGNORECASE)
"""These are units after a number, but in a table's header they are more often part of a name."""
_TRUCK = re.compile(r"\btruck[ _-]?(?=load|h|k|mi)", re.IGNORECASE)
"""The first word of units such as truck-hours, which does not change their size."""
_AMBIGUOUS = {
    "mbbl": "mbbl is a thousand barrels to some and a million to others; write Mbbl or MMbbl",
    "mm3": "Mm3 is a thousand m3 to some and a million to others; write e3m3, or give m3",
    "musd": "MUSD is a thousand dollars to some and a million to others; write kUSD or MMUSD",
    "boe": "boe mixes oil with gas; give each in its own unit",
    "ppm": "ppm is by weight, and in brine differs from mg/L by its density; give mg/L",
}
_QUANTITY = re.compile(
    r"(\$?)\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\d\s.,].*)?", re.ASCII
)
_WORD = r"[eE]3[mM]3|[A-Za-z_]+[23]?"
_UNIT = re.compile(rf"(?:1(?=/))?(?:[/*()]|(?:{_WORD})\b|\s)+")
_HEAT = re.compile(r"btu|GJ|Dth", re.IGNORECASE)
_KEYBOARD_ROWS = "qwertyuiop asdfghjkl zxcvbnm"
_LONGEST_SYMBOL = 5
_LONGEST_QUANTITY = 100
_PER = re.compile(r"\s*\bper\s+", re.IGNORECASE)
_SPELLINGS = {
    "³": "3",
    "²": "2",
    "^": "",
    "·": "*",
    "US$": "USD",
    "$": "USD",
    "%": "percent",
    "-": "_",
}


class QuantityError(Exception):
    """A quantity cannot be converted. The message says why, and reads on from the quantity."""


def convert(
    text: str, unit: str, days_per_period: float, heat_content: float | None = None
) -> float | None:
    """Return the quantity `text` in `unit`, or None if it is not a number followed by a unit.

    With a `heat_content`, in MMBtu/Mcf, heat stands for the volume of gas that yields it.
    """
    currency = foreign_currency(text)
    if currency and "USD" in unit:
        raise QuantityError(f"is in {currency}, but money must be in USD; convert it first")
    amount, given = _split(text)
    if not given:
        return None
    factor = _factor(given, unit, days_per_period, heat_content)
    # Fifteen digits drop the conversion's own rounding, so that 14 days are exactly 2 weeks.
    return float(f"{float(amount) * factor:.15g}")


def _split(text: str) -> tuple[str, str]:
    """Return a quantity's number and its unit. Either is empty if the text lacks it."""
    signed = re.sub(r"^([-+])\s*\$", r"$\1", " ".join(text.replace("−", "-").split()))
    found = _QUANTITY.fullmatch(signed) if len(signed) < _LONGEST_QUANTITY else None
    if not found:
        return "", ""
    return found[2], found[1] + _PER.sub("/", found[3] or "")


def unit_in(text: str) -> str:
    return _split(text)[1]


def ratio(given: str, wanted: str) -> float | None:
    """Return how many of `wanted` make one of `given`, or None if their dimensions differ."""
    return _factor(given, wanted, 1, None) if converts(given, wanted) else None


def agreed_unit(first: str, second: str) -> str | None:
    """Return the unit that two labels of one column mean, or None if they contradict each other.

    A label that names only the money, as `$` does, agrees with a price such as USD/bbl.
    """
    if first.casefold() == second.casefold() or ratio(first, second) == 1:
        return first
    for money, price in ((first, second), (second, first)):
        if converts(money, "USD") and ratio(money, _PER.sub("/", price).partition("/")[0]) == 1:
            return price
    return None


def is_unit(text: str) -> bool:
    """Check whether text that stands alone, as in a header, is surely a unit."""
    return bool(text) and not ORDINARY_WORD.search(text) and is_amount(f"1 {text}") is not None


def converts(given: str, unit: str, *, gas: bool = False) -> bool:
    """Check whether both units are known, and `given` can be converted to `unit`."""
    try:
        _factor(given, unit, 1, HEAT_CONTENT if gas else None)
    except QuantityError:
        return False
    return True


def is_amount(text: str) -> bool | None:
    """Check whether a quantity is an amount, not a rate. Return None if its unit is unknown."""
    return _is_amount(_split(text)[1])


@cache
def _is_amount(unit: str) -> bool | None:
    try:
        factors = _parse(unit, 1).unit_items() if unit else ()
    except QuantityError:
        return None
    # Each factor is judged alone, because hours are an amount and hours a day are a rate.
    dimensions = _registry(1).get_dimensionality
    per_time = any(power * dimensions(name)["[time]"] < 0 for name, power in factors)
    return not per_time if unit else None


@cache
def _factor(given: str, unit: str, days_per_period: float, heat_content: float | None) -> float:
    given, unit = given.replace(GAS, "m3"), unit.replace(GAS, "m3")
    if given in (unit, unit.upper()):
        return 1.0
    try:
        wanted = _parse(unit, days_per_period)
    except QuantityError:
        raise QuantityError("has a unit, but this key takes a plain number") from None
    quantity = _parse(given, days_per_period)
    # A plain amount, where a rate is wanted, is that much in each period.
    period = _registry(days_per_period).Quantity(1, "period")
    forms = [quantity]
    if heat_content and _HEAT.search(given):
        heat = _registry(days_per_period).Quantity(heat_content, "MMBtu / Mcf")
        forms += [quantity * heat, quantity / heat]
    for candidate in forms + [form / period for form in forms if unit.endswith("/period")]:
        if candidate.dimensionality == wanted.dimensionality:
            return float((candidate / wanted).to("fraction").magnitude)
    hint = "; only gas has a heat content" if _HEAT.search(given) and not heat_content else ""
    raise QuantityError(f"is in {given}, which cannot be converted to {unit}{hint}")


def _parse(text: str, days_per_period: float) -> Any:
    """Return one of the unit `text` as Pint's quantity, or raise QuantityError."""
    registry, spelt = _registry(days_per_period), _PER.sub("/", _TRUCK.sub("", text))
    for sign, spelling in _SPELLINGS.items():
        spelt = spelt.replace(sign, spelling)
    spelt = f"1{spelt}" if spelt.startswith("/") else spelt
    if re.search(r"\bMG\b(?!\s*/\s*[Ll])", spelt):
        raise QuantityError("is ambiguous: MG may be mg, tonnes or a million gallons")
    spelt = re.sub(_WORD, lambda word: _defined_name(word[0]), spelt)
    unreadable = QuantityError(f"has the unit '{text}', which cannot be read")
    if not _UNIT.fullmatch(spelt) or "**" in spelt:
        raise unreadable
    try:
        return registry.Quantity(1, registry.parse_units(spelt))
    except Exception as error:  # Pint's parser fails in many ways
        raise unreadable from error


def _defined_name(word: str) -> str:
    """Return the defined spelling of a unit that may be written in capitals or in the plural."""
    forms = [word, word[:-1]] if len(word) > 3 and word[-1] in "sS" else [word]
    if exact := next((form for form in forms if form in unit_words()), None):
        return exact
    if cause := _AMBIGUOUS.get(word.lower().removesuffix("s")):
        raise QuantityError(f"is ambiguous: {cause}")
    # In mixed case, M may be meant as mega.
    if word.isupper() or word.islower() or (word.istitle() and not word.startswith(("Mg", "Mm"))):
        for known in unit_words():
            if known.casefold() in map(str.casefold, forms):
                return known
    raise QuantityError(f"has the unknown unit '{word}'{_suggest_unit(word)}")


def _suggest_unit(word: str) -> str:
    """Suggest a unit for a typing mistake only, as one letter can turn a symbol into another."""

    def may_be(known: str) -> bool:
        if word.casefold() == known.casefold():
            return word[0] == known[0] or not word.startswith(("Mg", "Mm"))
        if len(known) > _LONGEST_SYMBOL or known in ("week", "month", "year", "tonne"):
            return word[:2] == known[:2] and known.islower()
        keys = word[-1] + known[-1]
        adjacent = keys in _KEYBOARD_ROWS or keys[::-1] in _KEYBOARD_ROWS
        return len(word) > 2 and word[:-1] == known[:-1] and adjacent

    return suggest(word, filter(may_be, unit_words()), listing=0)


@cache
def unit_words() -> tuple[str, ...]:
    """Return every name and symbol of a unit that is known."""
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
