"""Sludge outlets, and limits on equipment, trucks and loads, laid over a field that is drawn."""

import copy
from random import Random

from oracle.document import DESALINATORS, STORES, arc_key, at, node_of

FALLBACKS = ("inj", "injection")  # the disposal that lets every field have a plan


def with_resources(document: dict, seed: int) -> dict:
    """It draws from its own generator. A `delicate_field` that had a plan still has one."""
    return _Overlay(copy.deepcopy(document), Random(f"resources {seed}")).build()


class _Overlay:
    def __init__(self, document: dict, rng: Random):
        self.document, self.rng = document, rng
        self.nodes, self.arcs = document["nodes"], document["arcs"]
        self.modes = document.setdefault("transport", {})
        self.periods = document["horizon"]["periods"]
        volumes = [at(node["volume"], 1) for node in self.nodes.values() if "volume" in node]
        self.usual = max(volumes, default=0) or 300

    def build(self) -> dict:
        self.add_sludge()
        self.add_trucks()
        self.limit_equipment()
        self.limit_loads()
        return self.document

    def about(self, low: float, high: float, times: float = 1) -> float:
        return float(f"{times * 10 ** self.rng.uniform(low, high):.3g}")

    def limit(self, name: str, series: str, usual: float, **places):
        """A cap, or else a commitment whose fee is a few USD for each m³ that it stands for."""
        terms = {"at_most": self.about(-1, 0, usual)}
        if self.rng.random() < 0.25:
            fee = self.about(-0.5, 1.3, self.usual / usual)
            terms = {"at_least": self.about(-1, 0, usual), "shortfall_fee": fee}
        window = self.rng.choice([1, 1, 2, self.periods])
        rule = {"type": "limit", "series": series, "window": window, **places, **terms}
        self.document.setdefault("rules", {})[name] = rule

    def drains(self) -> list[str]:
        """The outlets whose water can go straight to the fallback."""
        keys = map(arc_key, self.arcs)
        return list(dict.fromkeys(tail for tail, head, _ in keys if node_of(head) in FALLBACKS))

    def add_sludge(self):
        rng, nodes = self.rng, self.nodes
        fallback = next(name for name in FALLBACKS if name in nodes)
        nodes["press"] = {"type": "pretreatment", "recovery": rng.choice([0, 0.7, 0.95, 1])}
        nodes["press"]["sludge_cost"] = self.about(-1, 1)
        nodes["brook"] = {"type": "discharge", "cost": self.about(-1, 0.5)}
        nodes["landfill"] = {
            "type": "disposal",
            "cost": 3,
            "capacity": self.about(-2, 0, self.usual),
        }
        nodes["bin"] = rng.choice([{"type": "junction"}, {"type": "storage"}])
        feed = rng.choice(self.drains())
        ends = [(feed, "press"), ("press.reuse", "brook"), ("bin", "landfill"), ("bin", fallback)]
        ends += [(feed, each) for each in ("bin", "landfill") if rng.random() < 0.25]
        for name, node in nodes.items():
            if node["type"] == "pretreatment" and rng.random() < 0.8:
                ends += [(f"{name}.sludge", rng.choice(["bin", "landfill"]))]
                ends += [(f"{name}.sludge", fallback)]
        for tail, head in ends:
            is_slow = head == "landfill" and self.periods > 1 and rng.random() < 0.3
            self.arcs.append({"from": tail, "to": head, "delay": int(is_slow)})
        if rng.random() < 0.5:
            series = rng.choice(["disposed", "sludge disposed"])
            self.limit("tipping", series, self.usual / 10, nodes=["landfill"])

    def add_trucks(self):
        rng, size = self.rng, self.about(-2, -1, self.usual)
        self.modes["ours"] = {"type": "hourly_truck", "truck_load": size}
        self.modes["hired_truck"] = {"cost": 0.2}
        self.nodes["far_well"] = {"type": "disposal", "cost": self.about(-0.5, 0.5)}
        for tail in self.drains():
            route = {"from": tail, "to": "far_well", "distance": rng.randint(2, 40)}
            trip = {"hours": rng.randint(1, 6), "hourly_cost": self.about(-1, 0, size)}
            self.arcs += [route | trip | {"mode": "ours"}, route | {"mode": "hired_truck"}]
        loads = self.usual / size
        if rng.random() < 0.6:
            self.limit("drivers", "truck-hours", 3 * loads, arcs=[{"mode": "ours"}])
        if rng.random() < 0.7:
            series, usual = rng.choice([("truck loads", loads), ("truck-km", 20 * loads)])
            self.limit("road", series, usual, arcs=[{"to": "far_well"}])

    def limit_equipment(self):
        rng, kinds = self.rng, STORES + DESALINATORS
        hose = {
            "capacity": self.about(-1.3, -0.3, self.usual),
            "lease_cost": self.about(-3, -1, self.usual),
        }
        self.modes["our_hose"] = {"type": "layflat", **hose}
        for tail in self.drains():
            self.arcs.append({"from": tail, "to": "far_well", "mode": "our_hose", "distance": 1})
        nodes = [name for name, node in self.nodes.items() if node["type"] in kinds]
        hoses = [
            arc for arc in self.arcs if self.modes.get(arc.get("mode"), {}).get("type") == "layflat"
        ]
        one = {key: hose[key] for hose in rng.sample(hoses, 1) for key in ("from", "to", "mode")}
        places = rng.choice([{}, {"nodes": nodes, "arcs": [one]}, {"arcs": [{"mode": "our_hose"}]}])
        self.limit("yard", "equipment", 4, **places)

    def limit_loads(self):
        rng = self.rng
        keys = [key for key in map(arc_key, self.arcs) if node_of(key[1]) not in FALLBACKS]
        for component in self.document.get("components", ["tds"]):
            tail, head, _ = rng.choice(keys)
            places = rng.choice(
                [{"nodes": [node_of(head)]}, {"arcs": [{"from": tail, "to": head}]}]
            )
            stated = [
                at(node.get("quality", {}).get(component, 0), 1) for node in self.nodes.values()
            ]
            kilograms = self.usual * (max(stated) or 1000) / 1000
            self.limit(f"permit_{component}", f"load:{component}", kilograms, **places)
