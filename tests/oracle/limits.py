"""Rules of `type: limit`, on the commoner series."""

from collections import Counter, defaultdict
from fnmatch import fnmatchcase

from oracle.document import STORES, arc_key, arc_name, at, discount, node_of
from oracle.ledger import Ledger
from oracle.water import Water

RELATIVE_TOLERANCE = 2e-5  # for whatever is not a volume
USUAL_TRUCK_LOAD = 110 * 0.158987294928
TRUCKING = ("truck loads", "truck-km", "truck-hours")
PASSING = ("junction", "storage", *STORES)  # what leaves these is what they were fed

# For each series: the types that record it, and the port whose volume it is.
PORTS = {
    "fresh water": (["source"], "out"),
    "produced water": (["produced_water"], "out"),
    "flowback": (["wellpad"], "flowback"),
    "reused": (["wellpad", "demand"], "impaired"),
    "disposed": (["disposal"], "in"),
    "discharged": (["discharge"], "in"),
}


def recorders(document: dict, series: str) -> list[str]:
    return [name for name, node in document["nodes"].items() if node["type"] in PORTS[series][0]]


def is_sludge(document: dict, port: str) -> bool:
    """Whether all that can leave by a port began as sludge."""
    keys, seen, origins = list(map(arc_key, document["arcs"])), [port], []
    for each in seen:
        if document["nodes"][node_of(each)]["type"] in PASSING:
            seen += {tail for tail, head, _ in keys if node_of(head) == node_of(each)} - set(seen)
        else:
            origins.append(each)
    return bool(origins) and all(each.endswith(".sludge") for each in origins)


class Limits:
    def __init__(self, document: dict, ledger: Ledger, water: Water, counts: dict):
        self.document, self.ledger, self.water, self.counts = document, ledger, water, counts
        self.arcs = {arc_key(arc): arc for arc in document["arcs"]}
        self.sludge_arcs = [key for key in self.arcs if is_sludge(document, key[0])]
        self.sludge = defaultdict(Counter)  # the m³ that arrive, by period and node
        self.rules = document.get("rules", {})
        if any(rule["type"] != "limit" for rule in self.rules.values()):
            raise NotImplementedError("the oracle knows no rule but `limit`")
        self.sums = {name: Counter() for name in self.rules}  # over the window that is open
        self.eco_cost = 0.0  # as the last period ended

    def run(self, flows: Counter):
        period = self.water.period
        for key in self.sludge_arcs:
            self.sludge[period + self.water.delays[key]][node_of(key[1])] += flows[key]
        for name, rule in self.rules.items():
            sums = self.sums[name]
            sums["amount"] += self.amount(rule, flows)
            for key in ("at_least", "at_most"):
                sums[key] += at(rule.get(key, 0), period)
            window = rule.get("window", 1)  # one that is no whole number ends with the nearest
            ends = {int(count * window + 0.5) for count in range(1, period + 1)}
            if period in ends or period == self.document["horizon"]["periods"]:
                self.settle(name, rule, sums)
                sums.clear()
        self.eco_cost = self.ledger.eco_cost

    def settle(self, name: str, rule: dict, sums: Counter):
        if "at_most" in rule:
            self.at_most(name, "at_most", sums["amount"], sums["at_most"])
        if "shortfall_fee" in rule:
            fee = at(rule["shortfall_fee"], self.water.period)
            self.ledger.pay(fee * max(sums["at_least"] - sums["amount"], 0))
        else:
            self.at_most(name, "at_least", sums["at_least"], sums["amount"])

    def at_most(self, name: str, key: str, value: float, limit: float):
        series = self.rules[name].get("series", "flow")
        if series in ("equipment", *TRUCKING) or series.startswith("load:"):
            holds = value <= limit + RELATIVE_TOLERANCE * max(value, 1)
            self.ledger.require(holds, f"{name}: {key}: {value} > {limit}")
        else:
            self.ledger.at_most(name, key, value, limit)

    def amount(self, rule: dict, flows: Counter) -> float:
        series = rule.get("series", "flow")
        if series == "eco-cost":
            spent = self.ledger.eco_cost - self.eco_cost
            return spent / discount(self.document, self.water.period)
        everywhere = not (rule.get("nodes") or rule.get("arcs"))
        patterns = ["*"] if everywhere else rule.get("nodes", [])
        nodes = [n for n in self.document["nodes"] if any(fnmatchcase(n, p) for p in patterns)]
        keys = [k for k in self.arcs if everywhere or any(_is(k, e) for e in rule.get("arcs", []))]
        if series == "flow":
            return sum(flows[key] for key in keys)
        if series in TRUCKING:
            return sum(flows[key] * self.per_m3(series, self.arcs[key]) for key in keys)
        if series in ("gas", *self.document.get("products", {})):
            return sum(self.water.schedule.output(n, series, self.water.period) for n in nodes)
        if series == "equipment":
            return self.equipment(nodes, keys)
        if series.startswith("load:"):
            return self.grams(series.removeprefix("load:"), nodes, keys, flows) / 1000
        wells = set(recorders(self.document, "disposed")).intersection(nodes)
        sludge = sum(self.sludge[self.water.period][name] for name in wells)
        if series == "sludge disposed":
            return sludge
        having = [name for name in recorders(self.document, series) if name in nodes]
        volume = sum(self.water.volume[f"{name}.{PORTS[series][1]}"] for name in having)
        return volume - sludge if series == "disposed" else volume

    def per_m3(self, series: str, arc: dict) -> float:
        mode = arc.get("mode") or ""
        usual = USUAL_TRUCK_LOAD if "truck" in mode else None
        if not (size := self.document.get("transport", {}).get(mode, {}).get("truck_load", usual)):
            return 0
        per_load = {"truck loads": 1, "truck-km": arc["distance"], "truck-hours": arc.get("hours")}
        return per_load[series] / size

    def equipment(self, nodes: list[str], keys: list[tuple]) -> float:
        lines = {self.arcs[key].get("line", key) for key in keys}
        hoses = [arc_name(key) for key, arc in self.arcs.items() if arc.get("line", key) in lines]
        return sum(self.counts[self.water.period][name] for name in (*nodes, *hoses))

    def grams(self, component: str, nodes: list[str], keys: list[tuple], flows: Counter) -> float:
        entering = (g for port, g in self.water.mass[component].items() if node_of(port) in nodes)
        carried = (flows[key] * self.water.leaving(key[0], component) for key in keys)
        return sum(entering) + sum(carried)


def _is(key: tuple, picked: dict) -> bool:
    ends = zip(("from", "to"), key, strict=False)
    joins = all(picked.get(end, port) in (port, node_of(port)) for end, port in ends)
    return joins and picked.get("mode", key[2]) == key[2]
