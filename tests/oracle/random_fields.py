"""Small seeded superstructures, and plans for them that owe nothing to an optimiser."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from math import ceil, inf
from random import Random

from oracle.simulation import (
    DESALINATORS,
    STORES,
    arc_key,
    at,
    days_in_period,
    is_required,
    legal_starts,
    node_of,
    simulate,
    wells_of,
)

ATTEMPTS_PER_PLAN = 40
SOCIAL = {
    "gross_salary": 857,
    "net_salary": 685,
    "unemployment_transfer": 125,
    "state_transfer": 12.5,
    "company_charge": 6.5,
}


def random_field(seed: int) -> dict:
    """A small flat document. Most have a plan, and none is unbounded."""
    return _Field(seed).build()


def plain_plans(document: dict, seed: int, count: int) -> Iterator[dict]:
    """Up to `count` distinct plans that hold, with no reuse, treatment or storage.

    The search is not exhaustive: finding none does not show that the document has no plan.
    """
    rng, found = Random(seed), []
    for _ in range(count * ATTEMPTS_PER_PLAN):
        schedule = _random_schedule(document, rng)
        flows = _straight_flows(document, schedule, rng)
        plan = {"schedule": schedule, "flows": flows, "equipment": _enough_tanks(document, flows)}
        if plan not in found and not simulate(document, plan).faults:
            found.append(plan)
            yield plan
            if len(found) == count:
                return


class _Field:
    def __init__(self, seed: int):
        self.seed, self.rng = seed, Random(seed)
        self.periods = self.rng.randint(3, 7)
        self.step = "day" if self.chance(0.2) else "week"
        self.components = ["tds", "barium"] if self.chance(0.3) else ["tds"]
        self.nodes, self.arcs = {}, []
        # The ports at which each pad takes fresh water and gives up its flowback.
        self.intakes, self.drains = [], []

    def build(self) -> dict:
        pads = ["east", "west"][: self.rng.randint(1, 2)]
        self.add_ends()
        for pad in pads:
            self.add_pad(pad, self.rng.randint(1, min(4, self.periods - 1) // len(pads)))
        self.add_cycle()
        self.add_treatment(pads)
        return {
            "format": 1,
            "name": f"Random field {self.seed}",
            "horizon": {"periods": self.periods, "step": self.step},
            "components": self.components,
            "gas_price": self.series(0.08, 0.2),
            **self.maybe(0.6, social=dict(SOCIAL)),
            "transport": {"truck": {"cost": 0.15, "eco_cost": 0.01}, "hose": {"cost": 0.02}},
            "crews": self.crews(),
            "schedule": {
                **self.maybe(0.6, require_all_wells=True),
                **self.maybe(0.3, in_order=True),
                **self.maybe(0.3, return_to_pad=False),
            },
            **self.maybe(0.3, objective=self.weights()),
            "nodes": self.nodes,
            "arcs": self.arcs,
        }

    def chance(self, probability: float) -> bool:
        return self.rng.random() < probability

    def maybe(self, probability: float, **keys) -> dict:
        return keys if self.chance(probability) else {}

    def number(self, low: float, high: float) -> float:
        """Three significant figures keep a failing case readable."""
        return float(f"{self.rng.uniform(low, high):.3g}")

    def numbers(self, low: float, high: float, length: int) -> list[float]:
        return [self.number(low, high) for _ in range(length)]

    def series(self, low: float, high: float, length: int | None = None):
        if self.chance(0.5):
            return self.number(low, high)
        return self.numbers(low, high, length or self.periods)

    def quality(self, low: float, high: float, length: int | None = None) -> dict:
        scale = {"tds": 1, "barium": 0.02}
        return {c: self.series(low * scale[c], high * scale[c], length) for c in self.components}

    def limit(self, probability: float, low: float, high: float) -> dict:
        component = self.rng.choice(self.components)
        limit = self.quality(low, high)[component]
        return self.maybe(probability, max_quality={component: at(limit, 1)})

    def weights(self) -> dict:
        return {
            "economic": self.rng.choice([0.5, 1, 2]),
            "eco": self.rng.choice([0, 0.5, 2]),
            "social": self.rng.choice([0, 1, 3]),
        }

    def crews(self) -> dict:
        first, other = (
            {"move_cost": self.number(1000, 20000), "jobs": self.rng.randint(0, 40)} for _ in "ab"
        )
        second = dict(first) if self.chance(0.5) else other
        return {"crew1": first, **self.maybe(0.45, crew2=second)}

    def add(self, name: str, kind: str, **parameters) -> str:
        self.nodes[name] = {"type": kind, **parameters}
        return name

    def join(self, tail: str, head: str, **parameters):
        self.arcs.append({"from": tail, "to": head, **parameters})

    def haul(self, tail: str, head: str):
        extra = self.maybe(0.2, cost=self.number(0, 2))
        self.join(tail, head, mode="truck", distance=self.number(2, 60), **extra)
        if self.chance(0.15):
            capacity = self.series(50, 600)
            self.join(tail, head, mode="hose", distance=self.number(2, 30), capacity=capacity)

    def add_ends(self):
        river = self.maybe(0.25, capacity=self.series(500, 3000))
        river |= self.maybe(0.3, quality=self.quality(50, 900))
        self.add("river", "source", cost=self.series(1, 6), eco_cost=self.number(0, 1), **river)
        if self.chance(0.35):
            aquifer = {"capacity": self.series(0, 900), "quality": self.quality(5000, 40000)}
            self.add("aquifer", "source", cost=self.series(0, 1), **aquifer)
        pit = self.maybe(0.3, capacity=self.series(100, 700)) | self.limit(0.15, 80000, 250000)
        self.add("injection", "disposal", cost=self.number(20, 90), eco_cost=10, **pit)

    def add_store(self, name: str, kind: str) -> str:
        # A daily step must hold a whole period's inflow, so it needs larger vessels.
        size = self.number(50, 150) * (5 if self.step == "day" else 1)
        common = {"lease_cost": self.number(0, 90)}
        common |= self.maybe(0.3, surge_days=self.rng.choice([0, 0.5, 2]))
        if kind == "impoundment":
            own = {"volume": 3 * size, "build_cost": self.number(1, 5)}
            own |= self.maybe(0.9, max_count=self.rng.randint(1, 4))
        else:
            own = {"tank_volume": size, "install_cost": self.number(0, 900)}
            own |= self.maybe(0.9, max_tanks=self.rng.randint(3, 12))
        return self.add(name, kind, **own, **common)

    def well(self) -> dict:
        frac_time = self.rng.choice([1, 1, 2]) if self.periods > 4 else 1
        longest = min(3, (self.periods - frac_time + 1) // 2)
        well = {"water_demand": self.number(400, 1500), "frac_time": frac_time}
        well["gas"] = self.numbers(100_000, 700_000, self.rng.randint(1, longest))
        if self.chance(0.9):
            ages = self.rng.randint(1, longest)
            well["flowback"] = self.numbers(40, 400, ages)
            well["quality"] = self.quality(10000, 180000, ages)
        # Drawing the window from the starts that fit leaves every well at least one.
        starts = legal_starts(well, self.periods)
        first, last = sorted(self.rng.choices(starts, k=2))
        window = self.maybe(0.15, earliest=first) | self.maybe(0.15, latest=last)
        well |= self.maybe(0.12, start=first) or window
        return well | self.maybe(0.2, required=self.chance(0.5))

    def add_pad(self, pad: str, wells: int):
        self.add(
            pad,
            "wellpad",
            drilling_cost=self.number(5000, 40000),
            **self.maybe(0.6, production_cost=0.014, gas_eco_cost=self.number(0, 0.05)),
            **self.maybe(0.7, friction_reducer={"base": 1.5, "per_tds": self.number(0, 5e-5)}),
            **self.limit(0.4, 3000, 40000),
            wells={f"{pad}{number}": self.well() for number in range(1, wells + 1)},
        )
        intake, drain = f"{pad}.fresh", f"{pad}.flowback"
        if kind := self.rng.choice([None, "freshwater_tank", "impoundment"]):
            intake = self.add_store(f"{pad}_store", kind)
            self.join(intake, f"{pad}.fresh")
        if self.chance(0.3):
            self.join(self.add(f"{pad}_manifold", "junction"), intake)
            intake = f"{pad}_manifold"
        if self.chance(0.8):
            drain = self.add_store(f"{pad}_tank", "frac_tank")
            self.nodes[drain] |= self.limit(0.1, 120000, 220000)
            self.join(f"{pad}.flowback", drain)
        self.haul("river", intake)
        if "aquifer" in self.nodes:
            self.haul("aquifer", self.rng.choice([intake, f"{pad}.impaired"]))
        if self.chance(0.25):
            self.join(drain, f"{pad}.impaired", **self.maybe(0.5, capacity=self.series(20, 300)))
        self.haul(drain, "injection")
        self.intakes.append(intake)
        self.drains.append(drain)

    def add_cycle(self):
        """Join two nodes both ways, so that water can go round within a period."""
        loop = [drain for drain in self.drains if drain in self.nodes]
        if not loop or self.chance(0.6):
            return
        if len(loop) == 1:
            is_tank = self.chance(0.6)
            loop += [self.add_store("hub", "frac_tank") if is_tank else self.add("hub", "junction")]
            self.haul("hub", "injection")
        self.haul(*loop)
        self.haul(*reversed(loop))

    def add_treatment(self, pads: list[str]):
        feeds = self.drains
        if self.chance(0.55):
            costs = {"reuse_cost": self.number(0, 2), "desalination_cost": self.number(0, 3)}
            capacity = self.maybe(0.3, capacity=self.series(50, 500))
            self.add("filter", "pretreatment", recovery=self.number(0.85, 1), **costs, **capacity)
            for pad, drain in zip(pads, self.drains, strict=True):
                self.join(drain, "filter")
                self.join("filter.reuse", f"{pad}.impaired")
            feeds = ["filter.desalination"]
        for kind in DESALINATORS:
            if self.chance(0.3):
                self.add_desalinator(kind, feeds)
        if self.chance(0.3):
            plant = {"cost": self.series(10, 50), "eco_cost": 1, "recovery": self.number(0.6, 0.9)}
            plant |= self.maybe(0.6, capacity=self.series(50, 400)) | self.limit(0.3, 50000, 150000)
            self.haul(self.rng.choice(self.drains), self.add("plant", "cwt", **plant))
            self.add_clean_outlets("plant.treated")

    def add_desalinator(self, kind: str, feeds: list[str]):
        self.add(
            kind,
            kind,
            unit_capacity=self.number(120, 400),
            max_units=self.rng.randint(1, 3),
            **self.maybe(0.4, min_feed=self.number(20, 120)),
            cost=self.number(4, 16),
            eco_cost=1,
            lease_cost=self.number(50, 600),
            install_cost=self.number(0, 2000),
            brine_tds=self.number(200000, 320000),
            **self.limit(0.2, 60000, 160000),
        )
        for feed in feeds:
            self.join(feed, kind)
        self.add_clean_outlets(f"{kind}.distillate")
        if self.chance(0.5):
            self.haul(f"{kind}.brine", "injection")

    def add_clean_outlets(self, port: str):
        if "creek" not in self.nodes:
            # A price comes with a capacity, or selling source water could be unbounded.
            market = self.maybe(0.5, price=self.number(1, 12), capacity=self.series(50, 500))
            limit = self.limit(0.5, 500, 20000)
            self.add("creek", "discharge", cost=self.number(0, 1), eco_cost=0.1, **market, **limit)
            if market and "aquifer" in self.nodes:
                self.join("aquifer", "creek")
        self.join(port, "creek")
        if self.chance(0.6):
            self.haul(port, self.rng.choice(self.intakes))


def _random_schedule(document: dict, rng: Random) -> list[dict]:
    """Starts inside the windows; clashes are rare enough to leave for the simulation to refuse."""
    rows, busy = [], defaultdict(set)
    for (pad, name), well in wells_of(document).items():
        slots = [
            (crew, start)
            for crew in document.get("crews", {})
            for start in legal_starts(well, document["horizon"]["periods"])
            if busy[crew].isdisjoint(range(start, start + well["frac_time"]))
        ]
        if slots and (is_required(document, well) or rng.random() < 0.7):
            crew, start = rng.choice(slots)
            busy[crew].update(range(start, start + well["frac_time"]))
            rows.append({"node": pad, "well": name, "crew": crew, "start": start})
    return rows


def _routes(document: dict, tail: str, heads: set[str], seen: tuple = ()) -> Iterator[list[dict]]:
    """The paths from a port to any of `heads` that cross only junctions and stores."""
    for arc in document["arcs"]:
        start, end, _ = arc_key(arc)
        name = node_of(end)
        if start != tail or name in seen:
            continue
        if end in heads:
            yield [arc]
        elif document["nodes"][name]["type"] in (*STORES, "junction"):
            for rest in _routes(document, f"{name}.out", heads, (*seen, name)):
                yield [arc, *rest]


def _straight_flows(document: dict, schedule: list[dict], rng: Random) -> list[dict]:
    """Fresh water from the sources and flowback to disposal, each in its own period."""
    nodes, wells, used = document["nodes"], wells_of(document), defaultdict(Counter)
    sources = [f"{name}.out" for name in nodes if nodes[name]["type"] == "source"]
    sinks = {f"{name}.in" for name in nodes if nodes[name]["type"] == "disposal"}
    for row in schedule:
        pad, well = row["node"], wells[row["node"], row["well"]]
        supply = [route for port in sources for route in _routes(document, port, {f"{pad}.fresh"})]
        drains = list(_routes(document, f"{pad}.flowback", sinks))
        rng.shuffle(supply)
        _send(document, supply, well["water_demand"], row["start"], used)
        for period, volume in enumerate(well.get("flowback", []), row["start"] + well["frac_time"]):
            _send(document, sorted(drains, key=len), volume, period, used)
    return [
        {"from": tail, "to": head, "mode": mode, "period": period, "volume": volume}
        for period in sorted(used)
        for tail, head, mode in map(arc_key, document["arcs"])
        if (volume := used[period][tail, head, mode]) > 0
    ]


def _send(document: dict, routes: list, volume: float, period: int, used: dict):
    """Fill the routes in turn. `used` tallies each period's volume by arc and by node."""
    for route in routes:
        names = {node_of(arc[end]) for arc in route for end in ("from", "to")}
        items = {arc_key(arc): arc for arc in route} | {n: document["nodes"][n] for n in names}
        room = (at(v.get("capacity", inf), period) - used[period][k] for k, v in items.items())
        sent = min(volume, *room)
        used[period].update(dict.fromkeys(items, sent))
        volume -= sent


def _enough_tanks(document: dict, flows: list[dict]) -> list[dict]:
    """With nothing kept between periods, a store needs room only for its surge."""
    inflow, rows = Counter(), []
    for flow in flows:
        inflow[node_of(flow["to"]), flow["period"]] += flow["volume"]
    for name, node in document["nodes"].items():
        if node["type"] not in STORES:
            continue
        is_pond, count = node["type"] == "impoundment", 0
        for period in range(1, document["horizon"]["periods"] + 1):
            surge = inflow[name, period] * node.get("surge_days", 1) / days_in_period(document)
            needed = ceil(surge / node["volume" if is_pond else "tank_volume"])
            if count := max(count, needed) if is_pond else needed:
                rows.append({"node": name, "period": period, "count": count})
    return rows
