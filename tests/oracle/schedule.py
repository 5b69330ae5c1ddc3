"""A plan's schedule: its rules, what its crews and wells earn, and the water that they move."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from math import inf

from oracle.document import PRODUCERS, Job, at, days_in_period, is_available, jobs_of, lists_of
from oracle.ledger import Ledger
from oracle.shut_ins import ShutIns


def rows_of(job: Job, crew: str, start: int) -> list[dict]:
    return [{"node": job.pad, "well": well, "crew": crew, "start": start} for well in job.wells]


class Schedule:
    """Making one checks its rules. `work` then does one period's fracturing and production."""

    def __init__(self, document: dict, rows: list[dict], ledger: Ledger, shut_in=()):
        self.document, self.ledger, self.jobs = document, ledger, jobs_of(document)
        self.horizon = document["horizon"]["periods"]
        self.starts: dict[Job, int] = {}
        self.diaries = defaultdict(list)  # each crew's jobs, in the order of their starts
        self.arrivals: set[Job] = set()  # the jobs for which a crew comes to a pad
        self.retained = Counter()  # in a replan: the last period of a crew's standby already paid
        self.shut_ins = ShutIns(document, self.jobs, shut_in, ledger)
        self.recovered = defaultdict(Counter)  # m³ by period, then by node and product
        self.book(self.read(rows))
        for crew in self.diaries:
            self.check_crew(crew)
        self.check_policies()

    def read(self, rows: list[dict]) -> dict[tuple[str, str], tuple[str, int]]:
        wells, slots = {(job.pad, well) for job in self.jobs for well in job.wells}, {}
        for row in rows:
            key = row["node"], row["well"]
            known = key in wells and row["crew"] in self.document.get("crews", {})
            inside = row["start"] in range(1, self.horizon + 1)
            if self.ledger.require(known and inside, f"no such well, crew or start: {row}"):
                self.ledger.require(key not in slots, f"fractured twice: {row}")
                slots[key] = row["crew"], int(row["start"])
        return slots

    def book(self, slots: dict):
        require = self.ledger.require
        for job in self.jobs:
            chosen = {slots.get((job.pad, well)) for well in job.wells}
            if chosen == {None}:
                require(not job.required, f"{job}: required but not fractured")
            elif require(len(chosen) == 1, f"{job}: the batch is split"):
                ((crew, start),) = chosen
                require(crew in job.crews, f"{job}: not the crew that is named")
                require(start in job.starts, f"{job}: start outside its window or season")
                self.starts[job] = start
                self.diaries[crew].append(job)
        for diary in self.diaries.values():
            diary.sort(key=self.starts.get)

    def check_crew(self, name: str):
        crew, require = self.document["crews"][name], self.ledger.require
        pad, free_from = None, 1
        for job in self.diaries[name]:
            start = self.starts[job]
            require(is_available(crew, job.periods(start)), f"{name}: away during {job}")
            require(start >= free_from, f"{name}: two wells at once in period {start}")
            if job.pad != pad:
                self.arrivals.add(job)
                moved = pad is None or start >= free_from + crew.get("move_time", 0)
                require(moved, f"{name}: no time to move to {job}")
            pad, free_from = job.pad, max(free_from, start + job.time)

    def check_policies(self):
        policy = self.document.get("schedule", {})
        if not policy.get("return_to_pad", True):
            for pad, count in Counter(job.pad for job in self.arrivals).items():
                self.ledger.require(count <= 1, f"{pad}: more than one arrival")
        if policy.get("in_order", False):
            for before, after in pairwise(self.jobs):
                if before.pad == after.pad:
                    in_order = self.starts.get(before, inf) <= self.starts.get(after, inf)
                    self.ledger.require(in_order, f"{after}: out of order")

    # Water

    def demand(self, pad: str, period: int) -> float:
        spread = self.document["nodes"][pad].get("water_timing") == "spread"
        total = 0.0
        for job, start in self.starts.items():
            periods = job.periods(start) if spread else [start]
            if job.pad == pad and period in periods:
                total += sum(well["water_demand"] for well in job.wells.values()) / len(periods)
        return total

    def potential(self, name: str, product: str, period: int) -> Iterator[tuple]:
        """(well's name, age from 1, volume) for each well of a node that could give `product`."""
        node = self.document["nodes"][name]
        if node["type"] == "produced_water" and period <= self.horizon:
            series = {"flowback": node["volume"], "gas": node.get("gas", 0)}
            yield None, period, at((series | node.get("production", {})).get(product, 0), period)
        for job, start in self.starts.items():
            for well_name, well in job.wells.items() if job.pad == name else ():
                volumes = lists_of(well).get(product, [])
                age = period - job.first_flow(well, start) + 1
                if 1 <= age <= len(volumes):
                    yield well_name, age, at(volumes, age)

    def yields(self, name: str, product: str, period: int) -> Iterator[tuple]:
        """The same, less what is shut in."""
        for well, age, volume in self.potential(name, product, period):
            yield well, age, volume * (1 - self.shut_ins.share(name, well, period))

    def output(self, name: str, product: str, period: int) -> float:
        return sum(volume for *_, volume in self.yields(name, product, period))

    def flowback_quality(self, pad: str, component: str, period: int) -> float:
        wells, water, mass = self.document["nodes"][pad]["wells"], 0.0, 0.0
        for well, age, volume in self.yields(pad, "flowback", period):
            water += volume
            mass += volume * at(wells[well].get("quality", {}).get(component, 0), age)
        return mass / water if water else 0.0

    # Money

    def last_period(self) -> int:
        """The latest of the horizon's end, the last well's, and the last recovery."""
        ends = (
            job.first_flow(well, start) + len(volumes) - 1
            for job, start in self.starts.items()
            for well in job.wells.values()
            for volumes in lists_of(well).values()
        )
        recoveries = (self.shut_ins.recovery(name, t)[0] for name, _, t in self.shut_ins.shares)
        return max([self.horizon, *ends, *recoveries])

    def work(self, period: int):
        for name, diary in self.diaries.items():
            self.employ(name, diary, period)
        for name, node in self.document["nodes"].items():
            if node["type"] in PRODUCERS:
                self.produce(name, period)

    def employ(self, name: str, diary: list[Job], period: int):
        crew = self.document["crews"][name]
        job = next((job for job in diary if period in job.periods(self.starts[job])), None)
        if job is None:
            kept_until = max(self.starts[diary[-1]], self.retained[name])
            if self.starts[diary[0]] < period <= kept_until:
                self.ledger.pay(crew.get("standby_cost", 0))
        elif period == self.starts[job]:
            usual = self.document["nodes"][job.pad].get("drilling_cost", 0)
            self.ledger.pay(sum(well.get("cost", usual) for well in job.wells.values()))
            self.ledger.pay(crew.get("move_cost", 0) if job in self.arrivals else 0)
            weeks = job.time * days_in_period(self.document) / 7
            self.ledger.earn(social_profit=crew.get("jobs", 0) * weeks * self.job_week_value())

    def job_week_value(self) -> float:
        social = Counter(self.document.get("social", {}))
        gains = social["gross_salary"] + social["unemployment_transfer"]
        return gains - social["net_salary"] - social["state_transfer"] - social["company_charge"]

    def bring_up(self, name: str, product: str, period: int) -> float:
        """What a node gives in a period, recoveries included. What it holds back is noted."""
        output = self.output(name, product, period)
        held = sum(volume for *_, volume in self.potential(name, product, period)) - output
        later, share = self.shut_ins.recovery(name, period)
        self.recovered[later][name, product] += share * held
        return output + self.recovered[period][name, product]

    def produce(self, name: str, period: int):
        node, beyond = self.document["nodes"][name], self.document.get("beyond", {})
        gas = {
            "price": self.document.get("gas_price", 0),
            "cost": node.get("production_cost", 0),
            "eco_cost": node.get("gas_eco_cost", 0),
        }
        for product, terms in {"gas": gas, **self.document.get("products", {})}.items():
            volume = self.bring_up(name, product, period)
            price = at(terms.get("price", 0), min(period, self.horizon))
            if period > self.horizon:
                price = beyond.get("prices", {}).get(product, price)
            self.ledger.earn(volume * price * (1 - node.get("royalty", 0)))
            self.ledger.pay(volume * terms.get("cost", 0), volume * terms.get("eco_cost", 0))
        water = self.bring_up(name, "flowback", period)
        if period > self.horizon:
            self.ledger.pay(
                water * beyond.get("water_cost", 0), water * beyond.get("water_eco_cost", 0)
            )
