"""Producing leases, shut-ins and reasons for them, laid over a field that is already drawn."""

import copy
from random import Random

from oracle.document import PRODUCERS, arc_key, at, lists_of, node_of

FALLBACKS = ("inj", "injection")  # the disposal that lets every field have a plan


def with_shut_ins(document: dict, seed: int, *, harsh: bool = True) -> dict:
    """It draws from its own generator. Only if `harsh` may a tight limit leave no plan."""
    return _Overlay(copy.deepcopy(document), Random(f"shut-ins {seed}"), harsh).build()


def without_shut_ins(document: dict) -> dict:
    """The same leases and limits, where nothing may be held back."""
    document = copy.deepcopy(document)
    for node in document["nodes"].values():
        node.pop("shut_in", None)
    return document


class _Overlay:
    def __init__(self, document: dict, rng: Random, harsh: bool):
        self.document, self.rng, self.harsh = document, rng, harsh
        self.nodes, self.periods = document["nodes"], document["horizon"]["periods"]
        self.fallback = next(name for name in FALLBACKS if name in self.nodes)
        self.usual = self.peak("flowback", self.nodes) or 100

    def build(self) -> dict:
        rng = self.rng
        if rng.random() < 0.7:
            self.document.setdefault("products", {"oil": {"price": self.series(2.3, 2.7)}})
        self.document.setdefault("gas_price", self.series(-1.3, -0.7))
        if rng.random() < 0.5:
            self.document.setdefault("beyond", {"water_cost": self.about(0, 1.5)})
        if rng.random() < 0.7 or not self.producers():
            self.add_lease()
        for node in self.nodes.values():
            if node["type"] == "produced_water":
                self.let_earn(node)
            for well in node.get("wells", {}).values():
                self.vary(well)
        chosen = [name for name in self.producers() if rng.random() < 0.8] or self.producers()
        for name in chosen:
            self.nodes[name]["shut_in"] = self.terms()
        self.squeeze_outlets(chosen)
        self.limit_takeaway(chosen)
        return self.document

    def about(self, low: float, high: float, times: float = 1) -> float:
        return float(f"{times * 10 ** self.rng.uniform(low, high):.3g}")

    def series(self, low: float, high: float, times: float = 1) -> float | list[float]:
        drawn = [self.about(low, high, times) for _ in range(self.periods)]
        return drawn if self.rng.random() < 0.5 else drawn[0]

    def maybe(self, probability: float, **keys) -> dict:
        return keys if self.rng.random() < probability else {}

    def producers(self) -> list[str]:
        nodes = self.nodes.items()
        return [n for n, node in nodes if node["type"] in PRODUCERS and not node.get("optional")]

    def peak(self, product: str, names) -> float:
        """The most that any one lease or well of these nodes gives in a period."""
        volumes = [0]
        for node in map(self.nodes.get, names):
            for well in node.get("wells", {}).values():
                volumes += lists_of(well).get(product, [])
            if node["type"] == "produced_water":
                series = lists_of(node | {"flowback": node["volume"]}).get(product) or 0
                volumes += [at(series, t) for t in range(1, self.periods + 1)]
        return max(volumes)

    def add_lease(self):
        components = self.document.get("components", ["tds"])
        quality = {name: self.series(3, 5.2, 1 if name == "tds" else 0.01) for name in components}
        volume = self.series(-0.7, 0.2, self.usual)
        if isinstance(volume, list) and self.rng.random() < 0.4:
            volume[self.rng.randrange(self.periods)] = 0
        self.nodes["lease"] = {"type": "produced_water", "volume": volume, "quality": quality}
        self.nodes["lease"] |= self.maybe(0.2, price=self.about(-1, 0.5))
        heads = {head for _, head, _ in map(arc_key, self.document["arcs"])}
        others = sorted(h for h in heads if node_of(h) != self.fallback and ".fresh" not in h)
        for head in [self.fallback, *self.rng.sample(others, min(len(others), 2))]:
            self.document["arcs"].append({"from": "lease", "to": head, "cost": self.about(-1, 0.5)})

    def let_earn(self, lease: dict):
        """From less than its water costs to much more."""
        water = self.usual
        lease |= self.maybe(0.6, gas=self.series(0.5, 3, water))
        lease |= self.maybe(0.6, royalty=self.about(-1, -0.5))
        lease |= self.maybe(0.4, production_cost=0.014, gas_eco_cost=self.about(-3, -1.3))
        products = [name for name in self.document.get("products", {}) if self.rng.random() < 0.8]
        if products:
            lease["production"] = {name: self.series(-2.5, 0, water) for name in products}

    def vary(self, well: dict):
        """Give a well an age with little or no water, and solutes that change as it ages."""
        if not (flowback := well.get("flowback")):
            return
        if self.rng.random() < 0.3:
            age = self.rng.randrange(len(flowback))
            flowback[age] *= self.rng.choice([0, 0, 1e-3])
        for name, level in well.get("quality", {}).items():
            if not isinstance(level, list) and self.rng.random() < 0.5:
                well["quality"][name] = [self.about(-0.7, 0, level) for _ in flowback]

    def terms(self) -> dict:
        rng = self.rng
        by_period = [rng.choice([0, 0.3, 0.75, 1, 1]) for _ in range(self.periods)]
        terms = self.maybe(0.5, max_share=rng.choice([0.5, 0.9, 1, by_period, by_period]))
        if "beyond" in self.document and rng.random() < 0.6:
            terms["recovered"] = rng.choice([0.3, 0.7, 0.98, 1])
            terms |= self.maybe(0.7, after=rng.choice([1, 2, self.periods, 30]))
        return terms

    def squeeze_outlets(self, chosen: list[str]):
        fallback, rng = self.nodes[self.fallback], self.rng
        if rng.random() < 0.4:
            fallback["cost"] = self.series(1.3, 3)
        if self.harsh and rng.random() < 0.6:
            fallback["capacity"] = self.series(-0.4, 0.4, self.usual)
        for arc in self.document["arcs"]:
            tail, head = map(node_of, arc_key(arc)[:2])
            if head == self.fallback and self.may_limit([tail], chosen) and rng.random() < 0.4:
                arc["capacity"] = self.series(-0.7, 0, self.peak("flowback", [tail]))

    def limit_takeaway(self, chosen: list[str]):
        odds = 0.5 if self.harsh else 0.9  # without tight outlets, little else forces a shut-in
        for product in ("gas", *self.document.get("products", {})):
            having = [name for name in self.producers() if self.peak(product, [name])]
            if not self.harsh:
                having = [name for name in having if self.may_limit([name], chosen)]
            names = self.rng.sample(having, self.rng.randint(min(len(having), 1), len(having)))
            if names and self.may_limit(names, chosen) and self.rng.random() < odds:
                rule = {"type": "limit", "series": product, "nodes": names}
                rule["window"] = self.rng.choice([1, 1, 2, self.periods])
                level = self.series(-0.4, 0.1, self.peak(product, names))
                commitment = {"at_least": level, "shortfall_fee": 0.1 if product == "gas" else 200}
                rule |= self.maybe(0.2, **commitment) or {"at_most": level}
                self.document.setdefault("rules", {})[f"takeaway_{product}"] = rule

    def may_limit(self, names: list[str], chosen: list[str]) -> bool:
        """Whether these may be shut in: wholly, unless it is `harsh`."""
        if not set(names) <= set(chosen):
            return False
        return self.harsh or all(self.nodes[n]["shut_in"].get("max_share", 1) == 1 for n in names)
