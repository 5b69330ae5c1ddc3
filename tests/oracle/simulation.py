"""Simulate a plan period by period: list the rules it breaks, and price it."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import pairwise
from math import inf

import numpy as np

VOLUME_TOLERANCE = 0.02  # m³
QUALITY_TOLERANCE = 1e-5  # a fraction of the limit
ROUND_OFF = 1e-6  # mg/L, so that a limit of zero can be met

STORES = ("frac_tank", "freshwater_tank", "impoundment")
DESALINATORS = ("msmd", "mee_mvr")


@dataclass(frozen=True)
class Outcome:
    """The rules a plan breaks (none, if it holds) and what it is worth."""

    faults: list[str]
    objective: dict[str, float]


def simulate(document: dict, plan: dict) -> Outcome:
    """Run `plan` on a flat document whose scenario, if any, has been applied."""
    return _Simulation(document, plan).run()


def at(series, period: int) -> float:
    """The value of a series in a period numbered from 1."""
    return series[period - 1] if isinstance(series, list) else series


def days_in_period(document: dict) -> int:
    return 1 if document["horizon"].get("step") == "day" else 7


def arc_key(arc: dict) -> tuple[str, str, str | None]:
    """What identifies an arc: both ends as `node.port`, and the mode."""
    tail, head = arc["from"], arc["to"]
    tail = tail if "." in tail else f"{tail}.out"
    head = head if "." in head else f"{head}.in"
    return tail, head, arc.get("mode")


def node_of(port: str) -> str:
    return port.partition(".")[0]


def wells_of(document: dict) -> dict[tuple[str, str], dict]:
    """Every well by (pad, name), in the order listed."""
    return {
        (pad, name): well
        for pad, node in document["nodes"].items()
        for name, well in node.get("wells", {}).items()
    }


def is_required(document: dict, well: dict) -> bool:
    return well.get("required", document.get("schedule", {}).get("require_all_wells", False))


def legal_starts(well: dict, periods: int) -> range:
    """The starts that respect the well's window and let it finish inside the horizon."""
    life = well["frac_time"] + max(len(well.get("flowback", [])), len(well.get("gas", [])))
    first = max(1, well.get("earliest", 1), well.get("start", 1))
    last = min(periods - life + 1, well.get("latest", periods), well.get("start", periods))
    return range(first, last + 1)


class _Simulation:
    def __init__(self, document: dict, plan: dict):
        self.document, self.plan, self.nodes = document, plan, document["nodes"]
        self.periods = range(1, document["horizon"]["periods"] + 1)
        self.arcs = {arc_key(arc): arc for arc in document["arcs"]}
        self.wells = wells_of(document)
        self.faults = []
        self.profit = self.eco_cost = self.social_profit = 0.0
        # What the plan says, by period where it has one.
        self.starts = {}
        self.flows = defaultdict(Counter)
        self.counts = defaultdict(Counter)
        # The state of the current period.
        self.period = 0
        self.volume = Counter()  # by port
        self.inflow = Counter()  # by node
        self.level = Counter()  # by store
        self.blend = defaultdict(Counter)  # mg/L inside each node, by component
        self.mass = defaultdict(Counter)  # g entering each port, by component

    def run(self) -> Outcome:
        self.read_schedule()
        self.read_flows()
        self.read_equipment()
        for period in self.periods:
            self.period = period
            self.move_water()
            self.mix()
            for name, node in self.nodes.items():
                self.check_quality(name, node)
                getattr(self, node["type"])(name, node)
        for name, level in self.level.items():
            self.equal(name, "final level", level, 0)
        return Outcome(self.faults, self.objective())

    def objective(self) -> dict[str, float]:
        terms = {"economic": self.profit, "eco": -self.eco_cost, "social": self.social_profit}
        weights = self.document.get("objective", {})
        return {
            "value": sum(weights.get(key, 1) * term for key, term in terms.items()),
            "sustainability_profit": sum(terms.values()),
            "economic_profit": self.profit,
            "eco_cost": self.eco_cost,
            "social_profit": self.social_profit,
        }

    def require(self, holds: bool, fault: str) -> bool:
        if not holds:
            self.faults.append(f"period {self.period}: {fault}" if self.period else fault)
        return holds

    def at_most(self, name, what, value, limit):
        self.require(value <= limit + VOLUME_TOLERANCE, f"{name}: {what}: {value} > {limit}")

    def equal(self, name, what, value, due):
        self.require(abs(value - due) <= VOLUME_TOLERANCE, f"{name}: {what}: {value} != {due}")

    # Reading the plan

    def read_flows(self):
        for row in self.plan.get("flows", []):
            known = arc_key(row) in self.arcs and row["period"] in self.periods
            if self.require(known, f"no such arc or period: {row}"):
                self.flows[row["period"]][arc_key(row)] += row["volume"]

    def read_equipment(self):
        for row in self.plan.get("equipment", []):
            name, period, count = row["node"], row["period"], row["count"]
            is_fleet = self.nodes.get(name, {}).get("type") in STORES + DESALINATORS
            self.require(count >= 0 and count % 1 == 0, f"not a whole count: {row}")
            if self.require(is_fleet and period in self.periods, f"no such fleet or period: {row}"):
                self.counts[period][name] += count

    def read_schedule(self):
        jobs = defaultdict(list)
        for row in self.plan.get("schedule", []):
            key, start = (row["node"], row["well"]), row["start"]
            known = key in self.wells and row["crew"] in self.document.get("crews", {})
            if self.require(known and start in self.periods, f"no such well, crew or start: {row}"):
                allowed = legal_starts(self.wells[key], len(self.periods))
                self.require(start in allowed, f"start outside the well's window: {row}")
                self.require(key not in self.starts, f"fractured twice: {row}")
                self.starts[key] = int(start)
                jobs[row["crew"]].append((start, self.wells[key]["frac_time"], row["node"]))
        for key, well in self.wells.items():
            missing = is_required(self.document, well) and key not in self.starts
            self.require(not missing, f"{key}: required but not fractured")
        arrivals = Counter(pad for crew in jobs for pad in self.work(crew, sorted(jobs[crew])))
        self.check_policies(arrivals)

    def work(self, name: str, jobs: list) -> list[str]:
        """Take a crew through its jobs, and return the pads at which it arrives."""
        crew, arrivals, free_from = self.document["crews"][name], [], 1
        for start, frac_time, pad in jobs:
            self.require(start >= free_from, f"{name}: two wells at once in period {start}")
            free_from = max(free_from, start + frac_time)
            if arrivals[-1:] != [pad]:
                arrivals.append(pad)
            weeks = frac_time * days_in_period(self.document) / 7
            self.social_profit += crew.get("jobs", 0) * weeks * self.job_week_value()
        self.profit -= crew.get("move_cost", 0) * len(arrivals)
        return arrivals

    def job_week_value(self) -> float:
        social = Counter(self.document.get("social", {}))
        gains = social["gross_salary"] + social["unemployment_transfer"]
        return gains - social["net_salary"] - social["state_transfer"] - social["company_charge"]

    def check_policies(self, arrivals: Counter):
        policy = self.document.get("schedule", {})
        if not policy.get("return_to_pad", True):
            for pad, count in arrivals.items():
                self.require(count <= 1, f"{pad}: more than one arrival")
        if policy.get("in_order", False):
            for before, after in pairwise(self.wells):
                if before[0] == after[0]:
                    in_order = self.starts.get(before, inf) <= self.starts.get(after, inf)
                    self.require(in_order, f"{after}: out of order")

    # Moving and mixing

    def move_water(self):
        self.volume, self.inflow = Counter(), Counter()
        for key, volume in self.flows[self.period].items():
            (tail, head, mode), arc = key, self.arcs[key]
            self.at_most(key, "negative flow", 0, volume)
            self.charge(key, arc, volume)
            rates = self.document["transport"][mode] if mode else {}
            self.charge(key, rates, volume * arc.get("distance", 0))
            self.volume[tail] += volume
            self.volume[head] += volume
            self.inflow[node_of(head)] += volume

    def charge(self, name, item: dict, volume: float):
        """Apply an item's `capacity`, `cost` and `eco_cost`, where it has them, to a volume."""
        self.at_most(name, "capacity", volume, at(item.get("capacity", inf), self.period))
        self.profit -= volume * at(item.get("cost", 0), self.period)
        self.eco_cost += volume * at(item.get("eco_cost", 0), self.period)

    def mix(self):
        # Salt goes first, as it sets how far a desalinator concentrates everything else.
        for component in sorted(self.document.get("components", ["tds"]), key=lambda c: c != "tds"):
            self.mix_component(component)

    def mix_component(self, component: str):
        """Solve every node's mass balance at once, since water may go round within a period."""
        index = {name: row for row, name in enumerate(self.nodes)}
        streams = [
            (node_of(tail), head, volume, *self.outlet(tail, component))
            for (tail, head, _), volume in self.flows[self.period].items()
            if volume > 0
        ]
        water = np.array([max(self.level.get(name, 0.0), 0.0) for name in index])
        supplied = water * [self.blend[component][name] for name in index]
        passed_on = np.zeros((len(index), len(index)))
        for origin, head, volume, gain, offset in streams:
            row = index[node_of(head)]
            water[row] += volume
            supplied[row] += volume * offset
            passed_on[row, index[origin]] += volume * gain
        water[water == 0] = 1  # a dry node holds no solute
        # Least squares copes with a loop that nothing feeds, whose balance is singular.
        solution = np.linalg.lstsq(
            np.eye(len(index)) - passed_on / water[:, None], supplied / water
        )
        blend = self.blend[component] = Counter(dict(zip(index, solution[0].tolist(), strict=True)))
        self.mass[component] = Counter()
        for origin, head, volume, gain, offset in streams:
            self.mass[component][head] += volume * (gain * blend[origin] + offset)

    def outlet(self, port: str, component: str) -> tuple[float, float]:
        """A port's concentration, as (gain, offset) on the blend inside its node."""
        name, _, side = port.partition(".")
        node = self.nodes[name]
        if node["type"] == "source":
            return 0, at(node.get("quality", {}).get(component, 0), self.period)
        if side == "flowback":
            return 0, self.flowback_quality(name, component)
        if side in ("distillate", "treated"):
            return 0, 0
        if side == "brine" and component == "tds":
            return 0, node["brine_tds"]
        if side == "brine":
            feed_tds = self.blend["tds"][name]
            return (node["brine_tds"] / feed_tds if feed_tds > ROUND_OFF else 0), 0
        return 1, 0

    def yields(self, pad: str, product: str):
        """(well, age from 1, volume) for each of a pad's wells now giving `flowback` or `gas`."""
        for key, start in self.starts.items():
            well = self.wells[key]
            age = self.period - start - well["frac_time"] + 1
            if key[0] == pad and 1 <= age <= len(well.get(product, [])):
                yield well, age, at(well[product], age)

    def flowback_quality(self, pad: str, component: str) -> float:
        water = mass = 0.0
        for well, age, volume in self.yields(pad, "flowback"):
            water += volume
            mass += volume * at(well.get("quality", {}).get(component, 0), age)
        return mass / water if water else 0.0

    def check_quality(self, name: str, node: dict):
        if self.inflow[name] <= VOLUME_TOLERANCE:
            return  # too little to tell from none, and none has no quality
        for component, limit in node.get("max_quality", {}).items():
            mass = sum(g for port, g in self.mass[component].items() if node_of(port) == name)
            blend = mass / self.inflow[name]
            holds = blend <= limit * (1 + QUALITY_TOLERANCE) + ROUND_OFF
            self.require(holds, f"{name}: max_quality of {component}: {blend} > {limit}")

    # The units: one method for each `type`, called once a period

    def source(self, name, node):
        self.charge(name, node, self.volume[f"{name}.out"])

    def wellpad(self, name, node):
        started = [key for key, t in self.starts.items() if key[0] == name and t == self.period]
        demand = sum(self.wells[key]["water_demand"] for key in started)
        flowback = sum(volume for *_, volume in self.yields(name, "flowback"))
        gas = sum(volume for *_, volume in self.yields(name, "gas"))
        self.equal(name, "water demand", self.inflow[name], demand)
        self.equal(name, "flowback", self.volume[f"{name}.flowback"], flowback)
        margin = at(self.document.get("gas_price", 0), self.period) - node.get("production_cost", 0)
        self.profit += gas * margin - len(started) * node.get("drilling_cost", 0)
        self.eco_cost += gas * node.get("gas_eco_cost", 0)
        reducer, impaired = node.get("friction_reducer", {}), f"{name}.impaired"
        self.profit -= reducer.get("base", 0) * self.volume[impaired]
        self.profit -= reducer.get("per_tds", 0) * self.mass["tds"][impaired]

    def fleet(self, name, node, maximum: str) -> tuple[int, int]:
        """Pay for a fleet, and return its count and the change since the last period."""
        count = self.counts[self.period][name]
        added = count - self.counts[self.period - 1][name]
        self.require(count <= node.get(maximum, inf), f"{name}: more than {maximum}")
        self.profit -= count * node.get("lease_cost", 0)
        self.profit -= max(added, 0) * node.get("install_cost", 0)
        return count, added

    def store(self, name, node, room: float):
        self.level[name] += self.inflow[name] - self.volume[f"{name}.out"]
        surge = self.inflow[name] * node.get("surge_days", 1) / days_in_period(self.document)
        self.at_most(name, "negative level", 0, self.level[name])
        self.at_most(name, "level and surge", self.level[name] + surge, room)

    def frac_tank(self, name, node):
        count, _ = self.fleet(name, node, "max_tanks")
        self.store(name, node, count * node["tank_volume"])

    freshwater_tank = frac_tank

    def impoundment(self, name, node):
        count, added = self.fleet(name, node, "max_count")
        self.require(added >= 0, f"{name}: an impoundment was removed")
        self.profit -= max(added, 0) * node.get("build_cost", 0) * node["volume"]
        self.store(name, node, count * node["volume"])

    def junction(self, name, node):
        self.equal(name, "outflow", self.volume[f"{name}.out"], self.inflow[name])

    def pretreatment(self, name, node):
        outlets = {side: self.volume[f"{name}.{side}"] for side in ("reuse", "desalination")}
        self.charge(name, node, self.inflow[name])
        self.equal(name, "recovery", sum(outlets.values()), node["recovery"] * self.inflow[name])
        self.profit -= sum(node.get(f"{side}_cost", 0) * out for side, out in outlets.items())

    def msmd(self, name, node):
        feed = self.inflow[name]
        count, _ = self.fleet(name, node, "max_units")
        self.charge(name, node, feed)
        self.at_most(name, "min_feed", node.get("min_feed", 0) * count, feed)
        self.at_most(name, "unit_capacity", feed, node["unit_capacity"] * count)
        brine = self.mass["tds"][f"{name}.in"] / node["brine_tds"]
        self.equal(name, "distillate", self.volume[f"{name}.distillate"], feed - brine)
        if any(tail == f"{name}.brine" for tail, _, _ in self.arcs):
            self.equal(name, "brine", self.volume[f"{name}.brine"], brine)

    mee_mvr = msmd

    def cwt(self, name, node):
        feed = self.inflow[name]
        self.charge(name, node, feed)
        self.equal(name, "recovery", self.volume[f"{name}.treated"], node["recovery"] * feed)

    def disposal(self, name, node):
        self.charge(name, node, self.inflow[name])

    def discharge(self, name, node):
        self.charge(name, node, self.inflow[name])
        self.profit += self.inflow[name] * at(node.get("price", 0), self.period)
