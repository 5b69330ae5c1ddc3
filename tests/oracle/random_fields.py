"""Small seeded superstructures of the paper's kind: gas wells, tanks and desalination."""

from random import Random

from oracle.document import DESALINATORS, at, legal_starts

SOCIAL = {
    "gross_salary": 857,
    "net_salary": 685,
    "unemployment_transfer": 125,
    "state_transfer": 12.5,
    "company_charge": 6.5,
}


def random_field(seed: int) -> dict:
    """A small flat document. Most have a plan, and none is unbounded."""
    return Field(seed).build()


class Field:
    """The order of its draws fixes what each seed means, and tests name seeds: keep it."""

    def __init__(self, seed: int):
        self.seed, self.rng = seed, Random(seed)
        self.side_rng = Random(f"side {seed}")  # for keys that must not disturb that order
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
            "schedule": self.policies(),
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

    def policies(self) -> dict:
        return {
            **self.maybe(0.6, require_all_wells=True),
            **self.maybe(0.3, in_order=True),
            **self.maybe(0.3, return_to_pad=False),
        }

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
        starts = legal_starts(well, frac_time, self.periods)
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
            if self.side_rng.random() < 0.5:
                costs["sludge_cost"] = self.side_rng.randint(1, 120)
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
