"""Apply `per`: scale a well's figures by the length of its lateral or its number of stages."""

import re

from shalewater.document.core.tree import Map
from shalewater.document.shorthand.context import Context
from shalewater.document.shorthand.keys import SIZES
from shalewater.errors import InputError, KeyPath
from shalewater.measures.quantities import QuantityError, convert
from shalewater.plugin.parameters import Schema

_STAGES = re.compile(r"(\d+\.?\d*)?\s*stages?")


class WellSize:
    """A well's lateral length and stages. The flat form has no such keys, so they are taken out."""

    def __init__(self, context: Context, well: Map, schema: Schema, path: KeyPath) -> None:
        self.context, self.path, self.given = context, path, Map(well.place)
        self.used: set[str] = set()
        for key in (key for key in SIZES if key in well):
            own = key in schema.get("properties", ())
            self.given.put(key, well[key] if own else well.pop(key), well.places[key])
            self.used |= {key} if own else set()

    def ratio(self, per: str) -> float | None:
        """Return the well's size divided by `per`, or report a fault and return None."""
        key, reference = _reference(per)
        self.used.add(key)
        if key not in self.given:
            raise InputError(f"is per {per}, but the well has no `{key}`")
        if not self.context.valid(self.given, key, SIZES[key], (*self.path, key)):
            return None
        return float(self.given[key]) / reference


def _reference(per: str) -> tuple[str, float]:
    stages = _STAGES.fullmatch(per.strip())
    try:
        length = None if stages else convert(per if per[:1].isdigit() else f"1 {per}", "m", 1)
    except QuantityError:
        length = None
    if not (size := float(stages[1] or 1) if stages else length):
        raise InputError(f"`per` must be such as 10000 ft, 40 stages or stage, but is '{per}'")
    return "stages" if stages else "lateral_length", size
