"""Find the number and the unit that a person reads in a cell, from its format and its header."""

import re
from typing import NamedTuple

from shalewater.measures.quantities import agreed_unit, converts, is_unit, ratio
from shalewater.readers.grid import CellStyle
from shalewater.readers.header_units import looks_like_a_unit

_IN_THOUSANDS = re.compile(r"(?i:k(?=usd|bbl|\$)|e3m3|mms?cf|mm?(?=bbl|stb|usd))")
"""The start of a unit that counts thousands or millions."""


class Shown(NamedTuple):
    """A cell's amount, and a warning if its format leaves that in doubt."""

    value: float
    unit: str
    warning: str = ""


class ConflictError(Exception):
    """A cell's format contradicts its header. The message says how."""


def unit_shown(style: CellStyle, wanted: str) -> str:
    """Return the unit in a cell's format, or empty text, for a key that is in `wanted`."""
    if style.label.startswith(("/", "per ")) and "USD" in wanted:
        return f"USD {style.label}".replace(" /", "/")
    if style.label == "USD" and not converts("USD", wanted):
        return ""  # a price, as a currency format writes it
    return style.label if is_unit(style.label) or looks_like_a_unit(style.label) else ""


def as_shown(value: float, style: CellStyle, unit: str, wanted: str, *, stated: bool) -> Shown:
    """Return a cell's amount. `unit` is its column's, which is `stated` if the YAML gives it."""
    own, warning = unit_shown(style, wanted), ""
    if style.label not in ("", "USD") and not own and is_unit(wanted):
        read_in = unit or wanted
        warning = f"its format shows '{style.label}', which is no unit; it is read in {read_in}"
    hidden = style.divided - style.multiplied
    shown = value / 1000**hidden if hidden > 0 else value * 1000**-hidden
    if own and not (agreed := agreed_unit(unit or own, own)):
        if hidden and ratio(own, unit) == 1000**hidden:
            return Shown(value, unit)  # barrels that are shown as thousands of barrels
        if not stated:
            raise ConflictError(f"its format shows {own}, but the header says {unit}")
        if is_unit(own):
            warning = f"is shown in {own}, but is read in {unit}, as `unit` says"
        return Shown(value, unit, warning)
    unit = agreed if own and agreed else unit
    in_thousands = bool(_IN_THOUSANDS.match(unit))
    if style.multiplied and in_thousands and not own and not stated:
        raise ConflictError(f"its format shows thousands or millions, and so does {unit} above it")
    if hidden > 0 and not own and (stated or not in_thousands):
        warning = f"its format shows it divided by {1000**hidden:,}, but the whole number is read"
        return Shown(value, unit, warning)
    if hidden > 0 and not in_thousands:
        warning = f"its format shows it divided by {1000**hidden:,}, and it is read so, in {unit}"
    return Shown(shown, unit, warning)
