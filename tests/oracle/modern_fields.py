"""Small seeded superstructures with the wells of today: oil, batches, slow crews and NPV."""

import copy
import random
from calendar import monthrange
from math import prod

from oracle.document import DAYS, at, jobs_of
from oracle.random_fields import SOCIAL, Field

FRAC_TIMES = [0.3, 0.5, 0.505, 0.7, 1, 1, 1.01, 1.2]  # some sum to just over a whole number
MOST_SCHEDULES = 1500  # that a tiny field leaves to enumerate
RATED = dict.fromkeys(["source", "disposal", "cwt", "beneficial_reuse"], "capacity")
RATED |= dict.fromkeys(["produced_water", "demand"], "volume")


def modern_field(seed: int) -> dict:
    """A network as in `random_field`, with infrastructure. Most have a plan."""
    return _ModernField(seed).build()


def tiny_field(seed: int) -> dict:
    """Five wells whose water has one way in and one way out. Some have no plan."""
    return _TinyField(seed).build()


def with_daily_rates(document: dict) -> dict:
    """The same field with its series of volumes in m3/d, if it counts each month's own days."""
    document, horizon = copy.deepcopy(document), document["horizon"]
    if horizon.get("days") != "calendar":
        return document
    year, month = map(int, horizon["start"].split("-")[:2])
    months = [divmod(12 * year + month - 1 + t, 12) for t in range(horizon["periods"])]
    days = [monthrange(year, month + 1)[1] for year, month in months]
    series = [(arc, "capacity") for arc in document["arcs"]]
    series += [(node, RATED.get(node["type"])) for node in document["nodes"].values()]
    for holder, key in series:
        if key in holder:
            holder[key] = [f"{at(holder[key], t) / n} m3/d" for t, n in enumerate(days, 1)]
    return document


class _ModernField(Field):
    def __init__(self, seed: int):
        super().__init__(seed)
        self.periods = self.rng.randint(6, 9)
        self.step = self.rng.choice([*DAYS, "month"])
        self.is_open = self.chance(0.7)
        self.products = ["oil", "ngl"][: self.rng.choice([0, 1, 1, 2])]
        self.calendar_rng = random.Random(f"calendar {seed}")  # leaves the other draws as they are

    def build(self) -> dict:
        document = super().build()
        self.add_infrastructure(document)
        is_loose = all(arc["from"] != "membranes.residual" for arc in self.arcs)
        if "membranes" in self.nodes and is_loose and self.side_rng.random() < 0.4:
            document["shut"] = ["membranes.residual"]
        return self.modernise(document)

    def modernise(self, document: dict) -> dict:
        if self.step == "month" and self.calendar_rng.random() < 0.7:
            start = self.calendar_rng.choice(["2027-01-01", "2027-11-16", "2028-02-01"])
            document["horizon"] |= {"start": start, "days": "calendar"}
        # A rate of 3 shows a misplaced period even when periods are days.
        document |= self.maybe(0.8, discount_rate=self.rng.choice([0.1, 0.5, 3]))
        if self.products:
            document["products"] = {name: self.product() for name in self.products}
        if self.is_open:
            prices = {name: self.number(200, 500) for name in self.products if self.chance(0.5)}
            document["beyond"] = {
                "water_cost": self.number(0, 60),
                **self.maybe(0.5, water_eco_cost=self.number(0, 9)),
                **self.maybe(0.7, prices=prices | self.maybe(0.5, gas=self.number(0.05, 0.2))),
            }
        for job in jobs_of(document):
            self.restrict(job, document)
        for job in jobs_of(document):
            if not job.starts:  # a required one would be refused as bad input, and not solved
                for well in job.wells.values():
                    well["required"] = False
        return document

    def restrict(self, job, document: dict):
        """Give a job's wells a crew and windows that agree with each other."""
        crew = self.rng.choice(list(document["crews"]))
        first, pin, last = sorted(self.rng.choices(job.starts or [1], k=3))
        for well in job.wells.values():
            well |= self.maybe(0.1, crew=crew)
            if job.starts:
                window = self.maybe(0.15, earliest=first) | self.maybe(0.15, latest=last)
                well |= self.maybe(0.06, start=pin) or window

    def product(self) -> dict:
        costs = self.maybe(0.7, cost=self.number(10, 80))
        return {"price": self.series(200, 500), **costs, **self.maybe(0.4, eco_cost=15)}

    def season(self, probability: float) -> dict:
        available = [int(self.chance(0.8)) for _ in range(self.periods)]
        return self.maybe(probability, available=available)

    def crew(self) -> dict:
        return {
            **self.maybe(0.8, move_cost=self.number(1000, 20000)),
            "jobs": self.rng.randint(0, 40),
            **self.maybe(0.6, move_time=self.rng.choice([1, 1, 2])),
            **self.maybe(0.6, standby_cost=self.number(200, 15000)),
            **self.season(0.3),
        }

    def crews(self) -> dict:
        """Crews that are alike, unlike, or alike but for one key."""
        first = self.crew()
        crews = {"crew1": first}
        for number in range(2, self.rng.choice([1, 1, 2, 2, 2, 3]) + 1):
            other = self.crew()
            key = self.rng.choice(list(other))
            crews[f"crew{number}"] = self.rng.choice([{**first}, first | {key: other[key]}, other])
        return crews

    def well(self) -> dict:
        longest = 12 if self.is_open else 2

        def by_age(low, high):
            return self.numbers(low, high, self.rng.randint(1, longest))

        well = {"water_demand": self.number(400, 1500), "frac_time": self.rng.choice(FRAC_TIMES)}
        well |= self.maybe(0.8, gas=by_age(30_000, 300_000))
        if self.chance(0.9):
            well["flowback"] = by_age(20, 250)
            well["quality"] = self.quality(10000, 180000, len(well["flowback"]))
        if production := {name: by_age(10, 120) for name in self.products if self.chance(0.8)}:
            well["production"] = production
        well |= self.maybe(0.5, cost=self.rng.choice([0, *self.numbers(5000, 150_000, 4)]))
        well |= self.maybe(0.4, delay=self.rng.randint(0, 4 if self.is_open else 1))
        well |= self.maybe(0.5, batch=self.rng.choice(["first", "first", "second"]))
        return well | self.maybe(0.2, required=self.chance(0.5))

    def pad_terms(self) -> dict:
        timing = self.maybe(0.7, water_timing=self.rng.choice(["start", "spread", "spread"]))
        return self.maybe(0.6, royalty=self.number(0.1, 0.3)) | timing | self.season(0.25)

    def add_pad(self, pad: str, wells: int):
        super().add_pad(pad, wells + self.rng.randint(0, 1))
        self.nodes[pad] |= self.pad_terms()

    def sizes(self, probability: float, low: float, high: float, **more) -> dict:
        small, capital = self.number(low, high), self.number(500, 20000)
        sizes = {
            "small": {"capacity": small, "capital": capital, **more},
            "large": {"capacity": 3 * small, "capital": 2 * capital, **more},
        }
        return self.maybe(probability, sizes=sizes)

    def add_infrastructure(self, document: dict):
        document["transport"]["pipe"] = {"type": "pipeline", "cost": 0.01}
        terms = self.maybe(0.5, discount_rate=0.08) | self.maybe(0.3, years_charged=2)
        document |= self.maybe(0.5, capital={"lifetime": self.rng.choice([2, 10]), **terms})
        feeds = list(self.drains)
        if self.chance(0.5):
            water = {"volume": self.series(20, 150), "quality": self.quality(30000, 120000)}
            feeds.append(self.add("old_wells", "produced_water", **water))
            self.haul("old_wells", "injection")
        if self.chance(0.5):
            self.add_pond(feeds)
        if self.chance(0.25):
            self.add_farm(self.rng.choice(feeds))
        if self.chance(0.3):
            terms = self.maybe(0.5, optional=True) | self.maybe(0.4, tank=self.number(50, 300))
            terms |= {"price": self.series(0, 12), "reuse_cost": self.series(0, 2)}
            self.add("neighbour", "demand", volume=self.series(0, 300), **terms)
            self.haul("river", "neighbour.fresh")
            self.haul(self.rng.choice(feeds), "neighbour.impaired")
        if self.chance(0.25):
            room = self.sizes(1, 50, 200) | self.maybe(0.5, availability=self.series(0.5, 1))
            self.add("new_well", "disposal", cost=self.number(2, 15), **room)
            pipe = self.sizes(1, 50, 200, capital_per_km=200) | self.maybe(0.5, existing=40)
            self.join(self.rng.choice(feeds), "new_well", mode="pipe", distance=5, **pipe)

    def add_pond(self, feeds: list[str]):
        stock = {"initial_level": self.number(0, 200), "initial_quality": {"tds": 20000}}
        self.add(
            "pond",
            "storage",
            capacity=self.number(200, 900),
            end=self.rng.choice(["initial", "free"] if (full := self.chance(0.5)) else ["empty"]),
            cost=self.series(1, 3),
            **(stock if full else {}),
            **self.maybe(0.3, credit=self.series(0, 1)),
            **self.sizes(0.4, 100, 400),
        )
        for feed in feeds:
            self.haul(feed, "pond")
        for name in [name for name, node in self.nodes.items() if "wells" in node]:
            self.haul("pond", f"{name}.impaired")
        self.haul("pond", "injection")

    def add_farm(self, feed: str):
        plant = {"recovery": self.number(0.4, 0.9), "removal": {"tds": self.number(0.9, 1)}}
        self.add(
            "membranes", "treatment", cost=self.series(2, 9), **plant, **self.sizes(0.5, 50, 200)
        )
        terms = self.maybe(0.5, min_delivery=self.number(10, 60)) | self.limit(0.4, 3000, 12000)
        self.add("farm", "beneficial_reuse", credit=self.series(0, 9), capacity=200, **terms)
        self.haul(feed, "membranes")
        self.join("membranes.treated", "farm")
        if self.chance(0.6):
            self.haul("membranes.residual", "injection")


class _TinyField(_ModernField):
    def __init__(self, seed: int):
        super().__init__(seed)
        self.periods = self.rng.randint(7, 9)

    def build(self) -> dict:
        river = self.maybe(0.4, capacity=self.series(700, 3500))
        pit = self.maybe(0.4, capacity=self.series(200, 800))
        self.add("river", "source", cost=self.series(1, 20), **river)
        self.add("injection", "disposal", cost=self.series(5, 90), eco_cost=10, **pit)
        pads = ["east", "west", "north"][: self.rng.choice([2, 2, 3])]
        for pad in pads:
            cost = self.number(5000, 40000)
            self.add(pad, "wellpad", drilling_cost=cost, wells={}, **self.pad_terms())
            self.join("river", f"{pad}.fresh", cost=self.number(0, 3))
            self.join(f"{pad}.flowback", "injection")
        for number, pad in enumerate(pads + self.rng.choices(pads, k=5 - len(pads)), 1):
            self.nodes[pad]["wells"][f"{pad}{number}"] = self.well()
        document = self.modernise(
            {
                "format": 1,
                "horizon": {"periods": self.periods, "step": self.step},
                "components": self.components,
                "gas_price": self.series(0.02, 0.3),
                **self.maybe(0.5, social=dict(SOCIAL)),
                "crews": self.crews(),
                "schedule": self.policies() | self.maybe(0.3, require_all_wells=False),
                **self.maybe(0.3, objective=self.weights()),
                "nodes": self.nodes,
                "arcs": self.arcs,
            }
        )
        self.narrow(document)
        return document

    def narrow(self, document: dict):
        """Shorten the widest window until the schedules are few enough to try them all."""
        while True:
            jobs = jobs_of(document)
            if prod(len(job.starts) * len(job.crews) + 1 for job in jobs) <= MOST_SCHEDULES:
                return
            job = max(jobs, key=lambda job: len(job.starts))
            well = self.rng.choice(list(job.wells.values()))
            well |= self.maybe(0.5, earliest=job.starts[1]) or {"latest": job.starts[-2]}
