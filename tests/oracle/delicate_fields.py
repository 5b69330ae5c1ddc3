"""Small seeded networks whose numbers span several orders of magnitude, with no quality limits."""

from random import Random

from oracle.arc_fields import with_arc_keys
from oracle.limit_fields import with_limits
from oracle.order_fields import with_orders

SOLUTES = {"tds": (0, 5.3), "ba": (-2, 3)}  # the powers of ten that each may span
REMOVALS = [0, 0.5, 0.9, 0.99, 0.999, 0.9999, 1]


def delicate_field(
    seed: int,
    *,
    wells: bool = False,
    arc_keys: bool = False,
    orders: bool = False,
    limits: bool = False,
) -> dict:
    """Loops, stores and treatment between brines and buyers. All water can always be injected."""
    document = _DelicateField(seed, wells).build()
    document = with_orders(document, seed) if orders else document
    document = with_limits(document, seed) if limits else document
    return with_arc_keys(document, seed, floors=False) if arc_keys else document


class _DelicateField:
    def __init__(self, seed: int, wells: bool):
        self.rng = rng = Random(seed)
        self.wells = wells
        self.periods = rng.randint(4, 5) if wells else rng.choice([1, 1, 2, 3])
        self.components = list(SOLUTES)[: rng.choice([1, 2, 2])]
        self.size = 10 ** rng.uniform(1, 5)
        self.nodes, self.inlets, self.outlets = {}, [], []

    def spread(self, low: float, high: float, times: float = 1.0) -> float:
        return float(f"{times * 10 ** self.rng.uniform(low, high):.3g}")

    def volume(self) -> float:
        return self.spread(-0.7, 0.5, self.size)

    def series(self, draw):
        return [draw() for _ in range(self.periods)] if self.rng.random() < 0.4 else draw()

    def maybe(self, probability: float, **keys) -> dict:
        return keys if self.rng.random() < probability else {}

    def quality(self, shape=lambda draw: draw()) -> dict:
        return {k: shape(lambda k=k: self.spread(*SOLUTES[k])) for k in self.components}

    def add(self, name: str, inlets: list[str], outlets: list[str], **keys):
        self.nodes[name] = keys
        self.inlets += [f"{name}.{port}" for port in inlets]
        self.outlets += [f"{name}.{port}" for port in outlets]

    def build(self) -> dict:
        rng = self.rng
        for number in range(rng.randint(1, 2 if self.wells else 3)):
            self.add_supply(f"p{number}")
        for number in range(rng.randint(1, 2 if self.wells else 4)):
            rng.choice(self.MIDDLES)(self, f"m{number}")
        for number in range(rng.randint(1, 2 if self.wells else 3)):
            self.add_buyer(f"s{number}")
        document = {
            "format": 1,
            "horizon": {"periods": self.periods},
            "components": self.components,
        }
        if self.wells:
            document |= self.add_wells()
        arcs = [
            {
                "from": tail,
                "to": head,
                "cost": self.spread(-2, 0.5),
                **self.maybe(0.45, capacity=self.volume()),
            }
            for tail in self.outlets
            for head in self.inlets
            if tail.split(".")[0] != head.split(".")[0] and rng.random() < 0.45
        ]
        arcs += [{"from": tail, "to": "inj"} for tail in self.outlets]
        self.nodes["inj"] = {"type": "disposal", "cost": 20}
        return document | {"nodes": self.nodes, "arcs": arcs}

    def add_supply(self, name: str):
        keys = {"type": "produced_water", "volume": self.series(self.volume)}
        if name != "p0" and self.rng.random() < 0.4:
            keys = {"type": "source", "capacity": self.volume()}
        self.add(name, [], ["out"], **keys, quality=self.quality(self.series))

    def add_junction(self, name: str):
        self.add(name, ["in"], ["out"], type="junction")

    def add_pond(self, name: str):
        room = self.spread(0, 0.7, self.size)
        stock = self.maybe(0.3, initial_level=room / 2, initial_quality=self.quality())
        end = self.rng.choice(["empty", "initial", "free"])
        self.add(name, ["in"], ["out"], type="storage", capacity=room, end=end, **stock)

    def add_tanks(self, name: str):
        keys = {"tank_volume": self.volume(), "lease_cost": self.spread(-2, 0, self.size)}
        self.add(name, ["in"], ["out"], type="frac_tank", **keys)

    def add_filter(self, name: str):
        keys = {"recovery": self.rng.choice([0.9, 0.97]), "reuse_cost": 1}
        self.add(name, ["in"], ["reuse", "desalination"], type="pretreatment", **keys)

    def add_plant(self, name: str):
        small, capital = self.volume(), self.spread(-1, 0.3, self.size)
        sizes = {
            "s": {"capacity": small, "capital": capital},
            "l": {"capacity": 4 * small, "capital": 3 * capital},
        }
        self.add(
            name,
            ["in"],
            ["treated", "residual"][: self.rng.choice([1, 2, 2])],
            type="treatment",
            recovery=self.rng.choice([0.4, 0.5, 0.75, 0.95, 1]),
            removal={k: self.rng.choice(REMOVALS) for k in self.components},
            **self.maybe(0.5, sizes=sizes),
        )

    def add_still(self, name: str):
        keys = {"unit_capacity": self.volume(), "lease_cost": self.spread(-1.5, 0, self.size)}
        outlets = ["distillate", "brine"][: self.rng.choice([1, 2, 2])]
        self.add(name, ["in"], outlets, type="msmd", brine_tds=250_000, **keys)

    MIDDLES = (add_junction, add_pond, add_tanks, add_filter, add_plant, add_plant, add_still)

    def add_buyer(self, name: str):
        price, most = self.spread(0, 1), self.volume()
        match self.rng.choice(["demand", "demand", "farm", "river"]):
            case "demand":
                keys = {"volume": most, "optional": True, **self.maybe(0.3, tank=self.volume())}
                self.add(name, ["impaired"], [], type="demand", price=price, **keys)
            case "farm":
                keys = {"credit": price, "capacity": most, "min_delivery": most / 8}
                self.add(name, ["in"], [], type="beneficial_reuse", **keys)
            case _:
                self.add(name, ["in"], [], type="discharge", price=price, capacity=most)

    def add_wells(self) -> dict:
        rng, crews = self.rng, [f"crew{number}" for number in range(self.rng.randint(1, 2))]
        for pad in ("east", "west"):
            wells = {f"{pad}{number}": self.well(crews) for number in range(rng.randint(1, 2))}
            keys = {"royalty": 0.2, "water_timing": rng.choice(["start", "spread"])}
            keys |= self.maybe(0.3, friction_reducer={"per_tds": 1e-5}) | self.season()
            self.add(pad, ["impaired"], ["flowback"], type="wellpad", wells=wells, **keys)
        alike = self.crew()
        return {
            "horizon": {"periods": self.periods, "step": rng.choice(["week", "month"])},
            "discount_rate": rng.choice([0, 0.1, 2]),
            "products": {"oil": {"price": self.series(lambda: self.spread(2.3, 2.7)), "cost": 40}},
            "beyond": {"water_cost": self.spread(0, 1.3)},
            "crews": {name: rng.choice([alike, self.crew()]) for name in crews},
            "schedule": self.maybe(0.2, in_order=True) | self.maybe(0.2, return_to_pad=False),
        }

    def season(self) -> dict:
        available = [int(self.rng.random() < 0.8) for _ in range(self.periods)]
        return self.maybe(0.2, available=available)

    def crew(self) -> dict:
        keys = self.maybe(0.5, move_time=1) | self.maybe(0.5, standby_cost=self.volume())
        return {"move_cost": self.volume(), **keys, **self.season()}

    def well(self, crews: list[str]) -> dict:
        life = range(self.rng.randint(1, 6))
        return {
            "water_demand": self.spread(-1, 0, self.size),
            "frac_time": self.rng.choice([0.4, 1, 1.3]),
            "cost": self.spread(0, 1.5, self.size),
            "flowback": [self.spread(-2, -0.5, self.size) for _ in life],
            "production": {"oil": [self.spread(-2, -1, self.size) for _ in life]},
            "quality": self.quality(),
            **self.maybe(0.4, batch="first"),
            **self.maybe(0.3, delay=1),
            **self.maybe(0.1, crew=crews[0]),
            **self.maybe(0.15, start=self.rng.randint(1, 3)),
        }
