"""Contracts, permits and a neighbour's brine, laid over a field that is already drawn."""

import copy
from random import Random

from oracle.document import arc_key, at, node_of
from oracle.limits import PORTS, recorders

FALLBACKS = ("inj", "injection")  # the disposal that lets every field have a plan


def with_limits(document: dict, seed: int, *, harsh: bool = False) -> dict:
    """It draws from its own generator, so the field under it is the seed's as ever.

    Only if `harsh` may a limit leave no plan; and then there is no neighbour, so that water that
    had no choice of route still has none.
    """
    document, rng = copy.deepcopy(document), Random(f"limits {seed}")
    nodes, periods = document["nodes"], document["horizon"]["periods"]
    sizes = [at(node["volume"], 1) for node in nodes.values() if node["type"] == "produced_water"]
    usual = max(sizes, default=0) or 600

    def series(low: float, high: float, times: float = 1) -> float | list[float]:
        drawn = [float(f"{times * 10 ** rng.uniform(low, high):.3g}") for _ in range(periods)]
        return drawn if rng.random() < 0.4 else drawn[0]

    def subject(*, spared: tuple = ()) -> dict:
        arcs = [key for key in map(arc_key, document["arcs"]) if node_of(key[1]) not in spared]
        if arcs and rng.random() < 0.35:
            tail, head, _ = rng.choice(arcs)
            return {"arcs": [rng.choice([{"from": tail, "to": head}, {"to": node_of(head)}])]}
        free = ["fresh water", "reused", "discharged"] if spared else PORTS
        name = rng.choice([each for each in free if recorders(document, each)] or ["reused"])
        having = recorders(document, name)
        chosen = {"nodes": [rng.choice(having)]} if having and rng.random() < 0.6 else {}
        return {"series": name, **chosen}

    def window() -> dict:
        return {"type": "limit", "window": rng.choice([1, 1, 2, 3, periods])}

    if not harsh and rng.random() < 0.7:
        quality = {name: series(1, 5) for name in document.get("components", ["tds"])}
        brine = {"volume": series(-1, 0, usual), "optional": True, "quality": quality}
        price = series(-1, 1.4) if rng.random() < 0.8 else -1
        heads = sorted({head for _, head, _ in map(arc_key, document["arcs"])})
        nodes["next_door"] = {"type": "produced_water", **brine, "price": price}
        for head in rng.sample(heads, min(len(heads), 2)):
            document["arcs"].append({"from": "next_door", "to": head, "cost": series(-1, 0.5)})
    rules = document["rules"] = {}
    for number in range(rng.randint(1, 2)):
        terms = {"at_least": series(-1, 0.2, usual), "shortfall_fee": series(-0.5, 2)}
        rules[f"contract{number}"] = window() | subject() | terms
    if rng.random() < 0.7:
        capped = subject(spared=() if harsh else FALLBACKS)
        rules["permit"] = window() | capped | {"at_most": series(-0.7, 0.5, usual)}
    if harsh and rng.random() < 0.3:
        rules["duty"] = (
            window() | subject() | {"window": periods, "at_least": series(-2, -1, usual)}
        )
    if harsh and rng.random() < 0.3:
        rules["cap"] = window() | {"series": "eco-cost", "at_most": series(0.3, 1.3, usual)}
    return document
