"""Advice for keys that people often write in the wrong place, or under another name."""

import re
from collections.abc import Collection

_LIQUID = "(oil|condensate|ngl|liquids)"
_ADVICE = [
    # A known key that identifies the mapping, a pattern for the unknown key, and the advice.
    ("gas_price", r"(?!gas|water)(\w+)_price", r"a product's price is `products.\1.price`"),
    ("gas_price", _LIQUID + "_(cost|eco_cost)", r"write it as `products.\1.\2`"),
    ("gas_price", _LIQUID, r"write it as `products.\1`"),
    ("gas_price", "royalty", "it is a key of each wellpad"),
    ("gas_price", "move_time|move_cost|standby_cost", "it is a key of each crew"),
    ("gas_price", "start|step|periods", r"write it as `horizon.\g<0>`"),
    ("gas_price", "wells", "wells are listed in their pad, or in `tables.wells`"),
    ("periods", "discount_rate", "it is a key at the top of the file"),
    ("wells", "oil_price|price", "prices are `gas_price` and `products.NAME.price`, at the top"),
    ("wells", "batch|delay|crew|earliest|latest", "it is a key of each well"),
    ("frac_time", _LIQUID, r"write it as `production.\1`, and name it in `products`"),
    ("frac_time", "royalty|water_timing|available", "it is a key of the well's pad"),
    ("frac_time", "water", "water for the job is `water_demand`, and what comes back `flowback`"),
    ("volume", "water|produced_water", "a lease's water is its `volume`"),
    ("frac_time", "lateral|length", "a lateral's length is `lateral_length`"),
]


def misplaced_key_hint(key: str, known: Collection[str]) -> str:
    """Return the end of a message that says where `key` belongs, or empty text."""
    for marker, written, advice in _ADVICE:
        if marker in known and (found := re.fullmatch(written, key)):
            return f"; {found.expand(advice)}"
    return ""
