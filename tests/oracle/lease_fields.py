"""Minimum terms and lead times, laid over the equipment of a field that is already drawn."""

import copy
from random import Random

from oracle.document import DESALINATORS

HIRED = ("frac_tank", "freshwater_tank", "layflat", *DESALINATORS)


def with_leases(document: dict, seed: int) -> dict:
    """It draws from its own generator. A lead time on tanks may leave the field with no plan."""
    document, rng = copy.deepcopy(document), Random(f"leases {seed}")
    periods = document["horizon"]["periods"]
    for owner in (*document["nodes"].values(), *document.get("transport", {}).values()):
        if owner.get("type") not in HIRED:
            continue
        if rng.random() < 0.8:
            owner["min_term"] = rng.randint(2, periods + 1) - rng.choice([0, 0, 0.6])
        if periods > 1 and rng.random() < (0.25 if "tank" in owner["type"] else 0.6):
            owner["lead_time"] = rng.randint(1, min(2, periods - 1)) - rng.choice([0, 0, 0.6])
    return document
