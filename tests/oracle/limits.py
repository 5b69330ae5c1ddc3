"""Rules of `type: limit`, on the commoner series."""

from collections import Counter
from fnmatch import fnmatchcase

from oracle.document import arc_key, at, discount, node_of
from oracle.ledger import Ledger
from oracle.water import Water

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


class Limits:
    def __init__(self, document: dict, ledger: Ledger, water: Water):
        self.document, self.ledger, self.water = document, ledger, water
        self.rules = document.get("rules", {})
        if any(rule["type"] != "limit" for rule in self.rules.values()):
            raise NotImplementedError("the oracle knows no rule but `limit`")
        self.sums = {name: Counter() for name in self.rules}  # over the window that is open
        self.eco_cost = 0.0  # as the last period ended

    def run(self, flows: Counter):
        period = self.water.period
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
            self.ledger.at_most(name, "at_most", sums["amount"], sums["at_most"])
        if "shortfall_fee" in rule:
            fee = at(rule["shortfall_fee"], self.water.period)
            self.ledger.pay(fee * max(sums["at_least"] - sums["amount"], 0))
        else:
            self.ledger.at_most(name, "at_least", sums["at_least"], sums["amount"])

    def amount(self, rule: dict, flows: Counter) -> float:
        series = rule.get("series", "flow")
        if series == "eco-cost":
            spent = self.ledger.eco_cost - self.eco_cost
            return spent / discount(self.document, self.water.period)
        if series == "flow":
            keys = map(arc_key, self.document["arcs"])
            return sum(flows[key] for key in keys if any(_is(key, each) for each in rule["arcs"]))
        return sum(
            self.water.volume[f"{name}.{PORTS[series][1]}"]
            for name in recorders(self.document, series)
            if any(fnmatchcase(name, pattern) for pattern in rule.get("nodes", ["*"]))
        )


def _is(key: tuple, picked: dict) -> bool:
    ends = zip(("from", "to"), key, strict=False)
    return all(picked.get(end, port) in (port, node_of(port)) for end, port in ends)
