"""Hoses, lead times and chosen orders, laid over a field that is already drawn."""

import copy
from random import Random

from oracle.document import arc_key, at, node_of


def with_orders(document: dict, seed: int) -> dict:
    """It draws from its own generator, so the field under it is the seed's as ever."""
    document, rng = copy.deepcopy(document), Random(f"orders {seed}")
    nodes, periods = document["nodes"], document["horizon"]["periods"]
    volumes = [at(node["volume"], 1) for node in nodes.values() if "volume" in node]
    usual = max(volumes, default=0) or 300

    def about(low: float, high: float) -> float:
        return float(f"{usual * 10 ** rng.uniform(low, high):.3g}")

    def menu() -> dict:
        small, capital = about(-0.7, 0), about(-0.5, 0.7)
        return {
            "small": {"capacity": small, "capital": capital},
            "large": {"capacity": 3 * small, "capital": 2 * capital},
        }

    hose = {"capacity": about(-0.5, 0.3), "lease_cost": about(-2, -1), "install_cost": about(-2, 0)}
    hose |= {"max_lines": 2} if rng.random() < 0.4 else {}
    document.setdefault("transport", {}).update(
        layflat={"type": "layflat", "cost": 0.01, "eco_cost": 0.002, **hose},
        steel={"type": "pipeline"},
    )
    # Each goes beside what is there, so a field that had a plan still has it.
    routes = dict.fromkeys(arc_key(arc)[:2] for arc in document["arcs"] if _costs(arc))
    for tail, head in routes:
        arc = {"from": tail, "to": head, "distance": rng.randint(1, 5)}
        back = (f"{node_of(head)}.out", f"{node_of(tail)}.in")
        if (draw := rng.random()) < 0.15:
            document["arcs"].append(arc | {"mode": "steel", "sizes": menu()})
        elif draw < 0.3 or back in routes:
            line = {"line": " ".join(sorted(map(node_of, (tail, head))))} if back in routes else {}
            document["arcs"].append(arc | {"mode": "layflat", **line})
    nodes["ordered_well"] = {"type": "disposal", "cost": 2, "sizes": menu()}
    sinks = [name for name, node in nodes.items() if node["type"] == "disposal"]
    tails = dict.fromkeys(tail for tail, head in routes if node_of(head) in sinks)
    tails = tails or [arc["from"] for arc in document["arcs"] if arc["to"] in sinks]
    document["arcs"] += [{"from": tail, "to": "ordered_well"} for tail in tails]
    for owner in (*nodes.values(), *document["arcs"]):
        for size in owner.get("sizes", {}).values():
            if periods > 1 and rng.random() < 0.5:
                size["lead_time"] = rng.randint(1, min(3, periods - 1))
    if rng.random() < 0.75:
        document["capital"] = document.get("capital", {}) | {"timing": "chosen"}
        document.setdefault("discount_rate", rng.choice([0, 0.1, 2]))
    return document


def _costs(arc: dict) -> bool:
    return bool(arc.get("mode") or arc.get("cost"))
