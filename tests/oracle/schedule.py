"""A plan's schedule: its rules, what its crews and wells earn, and the water that they move."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from math import inf

from oracle.document import Job, at, days_in_period, is_available, jobs_of, lists_of
from oracle.ledger import Ledger


def rows_of(job: Job, crew: str, start: int) -> list[dict]:
    return [{"node": job.pad, "well": well, "crew": crew, "start": start} for well in job.wells]


class Schedule:
    """Making one checks its rules. `work` then does one period's fracturing and production."""

    def __init__(self, document: dict, rows: list[dict], ledger: Ledger):
        self.document, self.ledger, self.jobs = document, ledger, jobs_of(document)
        self.horizon = document["horizon"]["periods"]
        self.starts: dict[Job, int] = {}
        self.diaries = defaultdict(list)  # each crew's jobs, in the order of their starts
        self.arrivals: set[Job] = set()  # the jobs for which a crew comes to a pad
        self.retained = Counter()  # in a replan: the last period of a crew's standby already paid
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

    def yields(self, pad: str, product: str, period: int) -> Iterator[tuple[dict, int, float]]:
        """(well, age from 1, volume) for each of a pad's wells that gives `product` in a period."""
        for job, start in self.starts.items():
            for well in job.wells.values() if job.pad == pad else ():
                volumes = lists_of(well).get(product, [])
                age = period - job.first_flow(well, start) + 1
                if 1 <= age <= len(volumes):
                    yield well, age, at(volumes, age)

    def output(self, pad: str, product: str, period: int) -> float:
        return sum(volume for *_, volume in self.yields(pad, product, period))

    def flowback_quality(self, pad: str, component: str, period: int) -> float:
        water = mass = 0.0
        for well, age, volume in self.yields(pad, "flowback", period):
            water += volume
            mass += volume * at(well.get("quality", {}).get(component, 0), age)
        return mass / water if water else 0.0

    # Money

    def last_period(self) -> int:
        """The end of the horizon, or of the last well's life if that is later."""
        ends = (
            job.first_flow(well, start) + len(volumes) - 1
            for job, start in self.starts.items()
            for well in job.wells.values()
            for volumes in lists_of(well).values()
        )
        return max([self.horizon, *ends])

    def work(self, period: int):
        for name, diary in self.diaries.items():
            self.employ(name, diary, period)
        for pad in dict.fromkeys(job.pad for job in self.starts):
            self.produce(pad, period)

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

    def produce(self, pad: str, period: int):
        node, beyond = self.document["nodes"][pad], self.document.get("beyond", {})
        gas = {
            "price": self.document.get("gas_price", 0),
            "cost": node.get("production_cost", 0),
            "eco_cost": node.get("gas_eco_cost", 0),
        }
        for name, product in {"gas": gas, **self.document.get("products", {})}.items():
            volume = self.output(pad, name, period)
            price = at(product.get("price", 0), min(period, self.horizon))
            if period > self.horizon:
                price = beyond.get("prices", {}).get(name, price)
            self.ledger.earn(volume * price * (1 - node.get("royalty", 0)))
            self.ledger.pay(volume * product.get("cost", 0), volume * product.get("eco_cost", 0))
        if period > self.horizon:
            water = self.output(pad, "flowback", period)
            self.ledger.pay(
                water * beyond.get("water_cost", 0), water * beyond.get("water_eco_cost", 0)
            )
