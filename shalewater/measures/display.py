"""Format amounts for people to read, in metric or field units."""

import math
from typing import Literal, NamedTuple, get_args

from shalewater.errors import InputError
from shalewater.measures.quantities import (
    CUBIC_METRES_PER_BARREL,
    CUBIC_METRES_PER_MCF,
    KILOGRAMS_PER_POUND,
)
from shalewater.plugin.node import GAS
from shalewater.plugin.series import COUNTED, LOAD

Units = Literal["metric", "field"]

_FIELD_UNITS = {
    "m3": (1 / CUBIC_METRES_PER_BARREL, "bbl"),
    "m3/period": (1 / CUBIC_METRES_PER_BARREL, "bbl/period"),
    GAS: (1 / CUBIC_METRES_PER_MCF, "Mcf"),
    f"{GAS}/period": (1 / CUBIC_METRES_PER_MCF, "Mcf/period"),
    "km": (1 / 1.609344, "mi"),
}


class Measure(NamedTuple):
    """A unit for display, and the factor that converts a metric amount to it."""

    factor: float
    unit: str

    @property
    def symbol(self) -> str:
        return unit_symbol(self.unit)

    def text(self, amount: float) -> str:
        return f"{format_number(amount * self.factor)} {self.symbol}"


def check_units(units: str) -> None:
    if units not in get_args(Units):
        raise InputError(f"units must be 'metric' or 'field', not {units!r}")


def conversion(unit: str, units: str, series: str = "") -> Measure:
    """Return how a metric `unit` is shown in `units`.

    In field units the series `gas` is in Mcf. A load is in lb, as is a rule that names one.
    """
    if (units, unit) == ("field", "kg") and LOAD in series:
        return Measure(1 / KILOGRAMS_PER_POUND, "lb")
    if units != "field" or unit not in _FIELD_UNITS:
        return Measure(1.0, unit)
    return Measure(*_FIELD_UNITS[GAS if (series, unit) == ("gas", "m3") else unit])


def unit_symbol(unit: str) -> str:
    return unit.replace("m3", "m³")


def singular(unit: str) -> str:
    """Return a unit as it is written after `1` or `per`."""
    return unit.removesuffix("s") if unit in COUNTED else unit


def format_money(usd: float) -> str:
    """Return a sum of money for a sentence, in millions or billions if it is large."""
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if abs(usd) >= size:
            return f"{format_number(usd / size, None)} {word} USD"
    return f"{format_number(usd)} USD"


def format_number(amount: float, digits: int | None = 0) -> str:
    """Return a number with separators. If `digits` is None, keep about four significant ones."""
    if digits is None:
        digits = min(max(3 - math.floor(math.log10(abs(amount) or 1)), 0), 9)
        text = format_number(amount, digits)
        return text.rstrip("0").rstrip(".") if digits else text
    return f"{amount:z,.{digits}f}"
