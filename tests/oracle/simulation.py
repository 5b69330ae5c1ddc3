"""Simulate a plan period by period: list the rules it breaks, and price it.

The oracle is written from the format's description, and imports nothing from the planner.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass
from math import ceil, inf

from oracle.document import DESALINATORS, STORES, arc_key, arc_name, share_of_capital
from oracle.leases import Leases
from oracle.ledger import VOLUME_TOLERANCE, Ledger
from oracle.limits import Limits
from oracle.schedule import Schedule
from oracle.units import Units
from oracle.water import Water


@dataclass(frozen=True)
class Outcome:
    """The rules a plan breaks (none, if it holds) and what it is worth."""

    faults: list[str]
    objective: dict[str, float]


def simulate(document: dict, plan: dict) -> Outcome:
    """Run `plan` on a flat document whose scenario, if any, has been applied."""
    return _Simulation(document, plan).run()


class _Simulation:
    def __init__(self, document: dict, plan: dict):
        self.document, self.nodes = document, document["nodes"]
        self.periods = range(1, document["horizon"]["periods"] + 1)
        self.arcs = {arc_key(arc): arc for arc in document["arcs"]}
        self.ledger = Ledger(document)
        self.schedule = Schedule(
            document, plan.get("schedule", []), self.ledger, plan.get("shut_in", [])
        )
        for row in plan.get("past", {}).get("retained", []):
            self.schedule.retained |= Counter({row["crew"]: row["period"]})
        self.water = Water(document, self.schedule)
        self.leases = Leases(self.ledger, plan.get("past", {}))
        self.units = Units(document, self.ledger, self.water, self.leases)
        self.limits = Limits(document, self.ledger, self.water, self.units.counts)
        self.flows = defaultdict(Counter)  # by period and arc
        self.read_flows(plan.get("flows", []))
        self.read_equipment(plan.get("equipment", []))
        self.capital = self.read_built(plan.get("built", []), "past" in plan)

    def run(self) -> Outcome:
        for period in range(1, self.schedule.last_period() + 1):
            self.ledger.period = period
            self.schedule.work(period)
            if period in self.capital:
                self.ledger.pay(self.capital[period] * share_of_capital(self.document, period))
            if period in self.periods:
                self.water.move(period, self.flows[period])
                self.carry(self.flows[period])
                self.check_pipes(self.flows[period])
                self.hire_hoses(self.flows[period])
                for name, node in self.nodes.items():
                    self.units.run(name, node)
                self.limits.run(self.flows[period])
        return Outcome(self.ledger.faults, self.ledger.objective())

    # Reading the plan

    def read_flows(self, rows: list[dict]):
        for row in rows:
            known = arc_key(row) in self.arcs and row["period"] in self.periods
            if self.ledger.require(known, f"no such arc or period: {row}"):
                self.flows[row["period"]][arc_key(row)] += row["volume"]

    def read_equipment(self, rows: list[dict]):
        require = self.ledger.require
        for row in rows:
            name, period, count = row["node"], row["period"], row["count"]
            is_fleet = self.nodes.get(name, {}).get("type") in STORES + DESALINATORS
            is_fleet |= any(name in map(arc_name, arcs) for arcs in self.lines("layflat").values())
            require(count >= 0 and count % 1 == 0, f"not a whole count: {row}")
            if require(is_fleet and period in self.periods, f"no such fleet or period: {row}"):
                self.units.counts[period][name] += count

    def read_built(self, rows: list[dict], replanned: bool) -> Counter:
        """Note the sizes that are built, and return their whole cost by the period that pays."""
        owners = self.nodes | {arc_name(key): arc for key, arc in self.arcs.items()}
        capital, chosen = Counter(), self.document.get("capital", {}).get("timing") == "chosen"
        for row in rows:
            owner = owners.get(row["node"], {})
            if self.ledger.require(row["size"] in owner.get("sizes", {}), f"no such size: {row}"):
                self.ledger.require(row["node"] not in self.units.built, f"built twice: {row}")
                size, ordered = owner["sizes"][row["size"]], row.get("ordered", 1)
                allowed = ordered in self.periods if chosen or replanned else ordered == 1
                self.ledger.require(allowed, f"cannot be ordered then: {row}")
                serves = ordered + ceil(size.get("lead_time", 0))
                self.units.built[row["node"]] = size["capacity"], serves
                by_length = size.get("capital_per_km", 0) * owner.get("distance", 0)
                capital[ordered if chosen else 1] += size.get("capital", 0) + by_length
        return capital

    # Arcs

    def mode(self, arc: dict) -> dict:
        return self.document["transport"][arc["mode"]] if arc.get("mode") else {}

    def carry(self, flows: Counter):
        for key, volume in flows.items():
            arc = self.arcs[key]
            mode = self.mode(arc)
            self.ledger.at_most(key, "negative flow", 0, volume)
            self.ledger.at_most(key, "capacity", volume, self.units.now(arc, "capacity", inf))
            if volume > VOLUME_TOLERANCE:
                self.ledger.at_most(key, "min_flow", self.units.now(arc, "min_flow"), volume)
                arrives = self.water.period + arc.get("delay", 0)
                self.ledger.require(arrives in self.periods, f"{key}: arrives after the horizon")
            self.units.pay(arc, volume)
            self.units.pay(mode, volume * arc.get("distance", 0))
            if mode.get("type") == "hourly_truck":
                self.ledger.pay(volume / mode["truck_load"] * arc["hours"] * arc["hourly_cost"])

    def lines(self, kind: str) -> dict:
        lines = defaultdict(dict)
        for key, arc in self.arcs.items():
            if self.mode(arc).get("type") == kind:
                lines[arc.get("line", key)][key] = arc
        return lines

    def hire_hoses(self, flows: Counter):
        for line, arcs in self.lines("layflat").items():
            mode, period = self.mode(next(iter(arcs.values()))), self.water.period
            now, before = (
                sum(self.units.counts[t][arc_name(key)] for key in arcs)
                for t in (period, period - 1)
            )
            own = [arc["max_lines"] for arc in arcs.values() if "max_lines" in arc]
            most = min(own, default=mode.get("max_lines", inf))
            self.ledger.require(now <= most, f"{line}: more than max_lines")
            self.leases.hold(min(map(arc_name, arcs)), mode, now)
            self.ledger.at_most(
                line, "hose", sum(flows[key] for key in arcs), now * mode["capacity"]
            )
            length = max(arc.get("distance", 0) for arc in arcs.values())
            self.ledger.pay(length * now * mode.get("lease_cost", 0))
            self.ledger.pay(length * max(now - before, 0) * mode.get("install_cost", 0))

    def check_pipes(self, flows: Counter):
        for line, arcs in self.lines("pipeline").items():
            room = sum(arc.get("existing", 0) for arc in arcs.values())
            room += sum(self.units.serving(arc_name(key)) for key in arcs)
            self.ledger.at_most(line, "pipe", sum(flows[key] for key in arcs), room)
            if any(arc.get("one_way_a_period") for arc in arcs.values()):
                ways = sum(flows[key] > VOLUME_TOLERANCE for key in arcs)
                self.ledger.require(ways <= 1, f"{line}: flows both ways")
