"""Delays, least flows and least concentrations, laid over a field that is already drawn."""

import copy
from random import Random

from oracle.document import arc_key, at, node_of

FALLBACKS = ("inj", "well", "injection")  # the disposal that lets every field have a plan


def with_arc_keys(document: dict, seed: int, *, floors: bool = True) -> dict:
    """It draws from its own generator, so the field under it is the seed's as ever."""
    document, rng = copy.deepcopy(document), Random(f"arcs {seed}")
    periods = document["horizon"]["periods"]
    sizes = [at(node["volume"], 1) for node in document["nodes"].values() if "volume" in node]
    usual = max(sizes, default=0) or 300

    def least() -> float:
        return float(f"{usual * 10 ** rng.uniform(-1.3, 0):.3g}")

    for arc in document["arcs"]:
        head = arc_key(arc)[1]
        if node_of(head) in FALLBACKS:
            continue
        if periods > 1 and rng.random() < 0.3:
            arc["delay"] = rng.randint(1, min(2, periods - 1))
        if rng.random() < 0.3 and not head.endswith(".fresh"):
            varies = rng.random() < 0.3
            by_period = [least() * (rng.random() < 0.8) for _ in range(periods)]
            arc["min_flow"] = by_period if varies else least()
    for node in document["nodes"].values():
        if floors and node["type"] == "discharge" and rng.random() < 0.6:
            most = node.get("max_quality", {}).get("tds", 100_000)
            node["min_quality"] = {"tds": round(most * rng.uniform(0.1, 0.9))}
    return document
