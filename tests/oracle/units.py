"""The units' rules and costs: one method for each `type`, called once a period."""

from collections import Counter, defaultdict
from math import inf

from oracle.document import at, days_in_period
from oracle.leases import Leases
from oracle.ledger import VOLUME_TOLERANCE, Ledger
from oracle.water import ROUND_OFF, Water

QUALITY_TOLERANCE = 1e-5  # a fraction of the limit


class Units:
    def __init__(self, document: dict, ledger: Ledger, water: Water, leases: Leases):
        self.document, self.ledger, self.water = document, ledger, water
        self.leases = leases
        self.counts = defaultdict(Counter)  # each fleet, by period
        self.built = {}  # the capacity built and when it first serves, by node or arc
        # A plan does not say how much an optional demand used, so its tank has a range of levels.
        self.tank_range = defaultdict(lambda: (0.0, 0.0))

    def run(self, name: str, node: dict):
        self.check_quality(name, node)
        getattr(self, node["type"])(name, node)

    def now(self, item: dict, key: str, default: float = 0) -> float:
        return at(item.get(key, default), self.water.period)

    def out(self, name: str, port: str = "out") -> float:
        return self.water.volume[f"{name}.{port}"]

    def is_last_period(self) -> bool:
        return self.water.period == self.document["horizon"]["periods"]

    def is_joined(self, port: str) -> bool:
        tails = [arc["from"] for arc in self.document["arcs"]]
        return port in tails + self.document.get("shut", [])

    def capacity(self, name: str, node: dict) -> float:
        existing = self.now(node, "capacity", 0 if node.get("sizes") else inf)
        return existing + self.serving(name)

    def serving(self, name: str) -> float:
        capacity, first = self.built.get(name, (0, 1))
        return capacity if self.water.period >= first else 0

    def pay(self, item: dict, volume: float):
        self.ledger.pay(volume * self.now(item, "cost"), volume * self.now(item, "eco_cost"))

    def charge(self, name: str, node: dict, volume: float):
        """Apply a node's `capacity`, `cost` and `eco_cost`, where it has them, to a volume."""
        usable = self.now(node, "availability", 1)
        self.ledger.at_most(name, "capacity", volume, usable and usable * self.capacity(name, node))
        self.pay(node, volume)

    def check_quality(self, name: str, node: dict):
        if self.water.inflow[name] <= VOLUME_TOLERANCE:
            return  # too little to tell from none, and none has no quality
        for component, limit in node.get("max_quality", {}).items():
            blend = self.water.entering(name, component)
            holds = blend <= limit * (1 + QUALITY_TOLERANCE) + ROUND_OFF
            self.ledger.require(holds, f"{name}: max_quality of {component}: {blend} > {limit}")
        for component, limit in node.get("min_quality", {}).items():
            blend = self.water.entering(name, component)
            holds = blend >= limit * (1 - QUALITY_TOLERANCE) - ROUND_OFF
            self.ledger.require(holds, f"{name}: min_quality of {component}: {blend} < {limit}")

    # Where water comes from, and who needs it

    def source(self, name, node):
        self.charge(name, node, self.out(name))

    def produced_water(self, name, node):
        holds = self.ledger.at_most if node.get("optional") else self.ledger.equal
        volume = self.water.schedule.output(name, "flowback", self.water.period)
        holds(name, "produced water", self.out(name), volume)
        self.ledger.earn(self.now(node, "price") * self.out(name))

    def wellpad(self, name, node):
        water, schedule = self.water, self.water.schedule
        demand = schedule.demand(name, water.period)
        flowback = schedule.output(name, "flowback", water.period)
        self.ledger.equal(name, "water demand", water.inflow[name], demand)
        self.ledger.equal(name, "flowback", self.out(name, "flowback"), flowback)
        reducer, impaired = node.get("friction_reducer", {}), f"{name}.impaired"
        self.ledger.pay(reducer.get("base", 0) * water.volume[impaired])
        self.ledger.pay(reducer.get("per_tds", 0) * water.mass["tds"][impaired])

    def demand(self, name, node):
        inflow, need = self.water.inflow[name], self.now(node, "volume")
        room = 0 if self.is_last_period() else node.get("tank", 0)
        low, high = self.tank_range[name]
        low, high = low + inflow - need, high + inflow - (0 if node.get("optional") else need)
        self.ledger.at_most(name, "water demand", 0, high)
        self.ledger.at_most(name, "water left over", low, room)
        self.tank_range[name] = max(low, 0), min(high, room)
        self.ledger.pay(self.now(node, "reuse_cost") * self.water.volume[f"{name}.impaired"])
        self.ledger.earn(self.now(node, "price") * inflow)

    # Where it waits

    def fleet(self, name, node, maximum: str) -> tuple[int, int]:
        """Pay for a fleet, and return its count and the change since the last period."""
        count = self.counts[self.water.period][name]
        added = count - self.counts[self.water.period - 1][name]
        self.ledger.require(count <= node.get(maximum, inf), f"{name}: more than {maximum}")
        self.leases.hold(name, node, count)
        self.ledger.pay(count * node.get("lease_cost", 0))
        self.ledger.pay(max(added, 0) * node.get("install_cost", 0))
        return count, added

    def fill(self, name, final: float | None) -> float:
        """Bring a store's level to the end of the period, and return it."""
        level = self.water.level[name] + self.water.inflow[name] - self.out(name)
        self.water.level[name] = level
        self.ledger.at_most(name, "negative level", 0, level)
        if self.is_last_period() and final is not None:
            self.ledger.equal(name, "final level", level, final)
        return level

    def store(self, name, node, room: float):
        surge = self.water.inflow[name] * node.get("surge_days", 1) / days_in_period(self.document)
        self.ledger.at_most(name, "level and surge", self.fill(name, final=0) + surge, room)

    def frac_tank(self, name, node):
        count, _ = self.fleet(name, node, "max_tanks")
        self.store(name, node, count * node["tank_volume"])

    freshwater_tank = frac_tank

    def impoundment(self, name, node):
        count, added = self.fleet(name, node, "max_count")
        self.ledger.require(added >= 0, f"{name}: an impoundment was removed")
        self.ledger.pay(max(added, 0) * node.get("build_cost", 0) * node["volume"])
        self.store(name, node, count * node["volume"])

    def storage(self, name, node):
        finals = {"empty": 0, "initial": node.get("initial_level", 0), "free": None}
        level = self.fill(name, finals[node.get("end", "empty")])
        self.ledger.at_most(name, "capacity", level, self.capacity(name, node))
        self.pay(node, self.water.inflow[name])
        self.ledger.earn(self.now(node, "credit") * self.out(name))

    def junction(self, name, node):
        self.charge(name, node, self.water.inflow[name])
        self.ledger.equal(name, "outflow", self.out(name), self.water.inflow[name])

    # What treats it

    def pretreatment(self, name, node):
        feed = self.water.inflow[name]
        outlets = {side: self.out(name, side) for side in ("reuse", "desalination")}
        self.charge(name, node, feed)
        self.ledger.equal(name, "recovery", sum(outlets.values()), node["recovery"] * feed)
        self.ledger.pay(sum(node.get(f"{side}_cost", 0) * out for side, out in outlets.items()))
        sludge = (1 - node["recovery"]) * feed
        self.ledger.pay(node.get("sludge_cost", 0) * sludge)
        if self.is_joined(f"{name}.sludge"):
            self.ledger.equal(name, "sludge", self.out(name, "sludge"), sludge)

    def msmd(self, name, node):
        feed = self.water.inflow[name]
        count, _ = self.fleet(name, node, "max_units")
        self.charge(name, node, feed)
        self.ledger.at_most(name, "min_feed", node.get("min_feed", 0) * count, feed)
        self.ledger.at_most(name, "unit_capacity", feed, node["unit_capacity"] * count)
        brine = self.water.mass["tds"][f"{name}.in"] / node["brine_tds"]
        self.ledger.equal(name, "distillate", self.out(name, "distillate"), feed - brine)
        if self.is_joined(f"{name}.brine"):
            self.ledger.equal(name, "brine", self.out(name, "brine"), brine)

    mee_mvr = msmd

    def cwt(self, name, node):
        feed = self.water.inflow[name]
        self.charge(name, node, feed)
        self.ledger.equal(name, "recovery", self.out(name, "treated"), node["recovery"] * feed)

    def treatment(self, name, node):
        self.cwt(name, node)
        if self.is_joined(f"{name}.residual"):
            rest = (1 - node["recovery"]) * self.water.inflow[name]
            self.ledger.equal(name, "residual", self.out(name, "residual"), rest)

    # Where it ends

    def disposal(self, name, node):
        self.charge(name, node, self.water.inflow[name])

    def discharge(self, name, node):
        self.charge(name, node, self.water.inflow[name])
        self.ledger.earn(self.water.inflow[name] * self.now(node, "price"))

    def beneficial_reuse(self, name, node):
        delivery = self.water.inflow[name]
        self.charge(name, node, delivery)
        self.ledger.earn(delivery * self.now(node, "credit"))
        if node.get("firm") or delivery > VOLUME_TOLERANCE:
            self.ledger.at_most(name, "min_delivery", self.now(node, "min_delivery"), delivery)
