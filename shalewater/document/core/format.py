"""The keys of a flat document that do not belong to a unit."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, Required, TypedDict

from shalewater.document.core.percentages import unsigned_percentage
from shalewater.document.core.uncertainty import Uncertain
from shalewater.measures.calendar import DAYS
from shalewater.plugin import (
    UNLIMITED,
    Availability,
    Choice,
    Fault,
    Flag,
    Fraction,
    Group,
    Integer,
    Link,
    ListOf,
    Mode,
    Named,
    Number,
    Optional,
    Record,
    Series,
    Setting,
    Text,
)
from shalewater.plugin.market import Beyond, Product
from shalewater.plugin.node import WATER_SERIES
from shalewater.plugin.parameters import DAYS_PER_YEAR, Parameter, Schema

FORMAT = 1
MOST_PERIODS = 5_000
MOST_ARCS = 50_000
MOST_FLOWS = 5_000_000
"""Arcs times periods."""
DEFAULT_COMPONENTS = ("tds",)


class Horizon(Record):
    periods = Integer("periods", "Number of periods", minimum=1, maximum=MOST_PERIODS)
    step = Choice(list(DAYS), "Length of a period", default="week")
    start = Optional(Text("First day of period 1, as YYYY-MM-DD; puts dates on the results"))
    days = Choice(
        ["mean", "calendar"],
        "With monthly steps, whether a series of rates counts a mean month or each month's days",
        default="mean",
    )

    def check(self, setting: Setting) -> Iterator[Fault]:
        if self.days == "calendar" and self.step != "month":
            cause = f"has no effect, since every {self.step} is as long as the next"
            yield Fault("days", cause, warning=True)
        elif self.days == "calendar" and self.start is None:
            yield Fault("days", "needs `horizon.start`, to tell which months the periods are")


class Location(Record):
    x = Optional(Number("km", "Distance east", minimum=-UNLIMITED))
    y = Optional(Number("km", "Distance north", minimum=-UNLIMITED))
    latitude = Optional(Number("degrees", "Degrees north", minimum=-90, maximum=90))
    longitude = Optional(Number("degrees", "Degrees east", minimum=-180, maximum=180))


class Social(Record):
    gross_salary = Number("USD/week", "Gross salary of a job", default=0)
    net_salary = Number("USD/week", "Net salary of a job", default=0)
    unemployment_transfer = Number("USD/week", "Unemployment benefit that a job saves", default=0)
    state_transfer = Number("USD/week", "What the state pays for an employee", default=0)
    company_charge = Number("USD/week", "What the company pays beyond salary", default=0)

    @property
    def per_job_week(self) -> float:
        contributions = self.gross_salary - self.net_salary
        costs = self.state_transfer + self.company_charge
        return contributions + self.unemployment_transfer - costs


class Haul(Mode):
    """The mode of an entry of `transport` that has no `type`: a price by volume and distance."""

    type = "haul"

    cost = Number("USD/m3/km", "Cost of moving water", default=0)
    eco_cost = Number("USD/m3/km", "Eco-cost of moving water", default=0)

    def build(self, link: Link) -> None:
        cost, eco = self.cost * link.distance, self.eco_cost * link.distance
        for t in link.periods:
            link.spend("transport", t, cost and cost * link.flow(t), eco=eco and eco * link.flow(t))


class Crew(Record):
    move_cost = Number("USD", "Cost of each arrival at a pad, the first included", default=0)
    jobs = Number("jobs", "People employed while it works", default=0)
    move_time = Integer(
        "periods", "Time between a job and one on another pad", default=0, maximum=UNLIMITED
    )
    standby_cost = Number(
        "USD/period", "Cost of time not fracturing, between its first job and its last", default=0
    )
    available = Availability("1 in the periods that its jobs may fill, else 0")


class Schedule(Record):
    require_all_wells = Flag("Every well must be fractured")
    in_order = Flag("A well follows the one listed before it on its pad")
    return_to_pad = Flag("A pad may have more than one arrival", default=True)


class Objective(Record):
    economic = Number("weight", "Weight of the economic profit", default=1)
    eco = Number("weight", "Weight of the eco-cost", default=1)
    social = Number("weight", "Weight of the social profit", default=1)


class Capital(Record):
    lifetime = Optional(
        Number("year", "Life of what is built; if left out, all is charged", positive=True)
    )
    discount_rate = Optional(Fraction("Yearly rate of the annuity; the file's own if left out"))
    years_charged = Optional(Number("year", "Annuities charged; to the horizon's end if left out"))
    timing = Choice(
        ["start", "chosen"],
        "When a size is ordered and paid for: in period 1, or when the plan chooses",
        default="start",
    )

    def check(self, setting: Setting) -> Iterator[Fault]:
        yield from unsigned_percentage("discount_rate", self.discount_rate)
        if self.lifetime is None and (self.discount_rate or self.years_charged is not None):
            yield Fault((), "needs a `lifetime`, over which to spread the capital")

    def share(self, setting: Setting, ordered: int = 1) -> float:
        """The share of a capital cost that is set against this plan, as of the day it is ordered.

        The annuities are discounted like all other money. So at the file's own rate those of a
        whole life come to the capital, and time is charged for once.
        """
        if self.lifetime is None:
            return 1.0
        rate = setting.discount_rate if self.discount_rate is None else self.discount_rate
        left = (setting.periods.stop - ordered) * setting.days_per_period / DAYS_PER_YEAR
        years = min(left, self.lifetime) if self.years_charged is None else self.years_charged
        return _annuities(years, setting.discount_rate) / _annuities(self.lifetime, rate)


def _annuities(years: float, rate: float) -> float:
    """The present value of 1 a year."""
    return -math.expm1(-years * math.log1p(rate)) / rate if rate else years


class Route(Record):
    from_ = Text("The outlet, as node.port; a bare node means its port `out`")
    to = Text("The inlet, as node.port; a bare node means its port `in`")
    mode = Optional(Text("One of the modes in `transport`"))
    distance = Number("km", "Distance, priced by the mode", default=0)
    cost = Series("USD/m3", "Cost on top of the mode's", default=0)
    capacity = Series("m3/period", "Most that it carries", default=UNLIMITED)
    min_flow = Series("m3/period", "Least that it carries, if it carries any", default=0)
    delay = Integer("periods", "Time in transit", default=0, maximum=MOST_PERIODS)
    line = Optional(Text("A name that it shares with the arc back, if the two are one pipe"))


YIELDING_KEYS = ("min_flow", "delay")
"""Keys of `Route` that a mode may declare among its `arc_keys`. They are then the mode's alone."""


class Free(Parameter[dict[str, Any]]):
    """A mapping whose values are checked elsewhere."""

    def shape(self) -> Schema:
        return {"type": "object"}

    def read(self, value: dict[str, Any], setting: Setting) -> dict[str, Any]:
        return value


class Scenario(Record):
    description = Text("Free text", default="")
    set = Free("Values by dotted path, which replace or create what stands there", default={})
    disable = ListOf(Text("Nodes, or node.ports, whose arcs are removed"))


class Document(Record):
    format = Integer("", "Version of the format", minimum=FORMAT, maximum=FORMAT)
    name = Text("Free text", default="")
    description = Text("Free text", default="")
    display_units = Choice(
        ["metric", "field"], "Units in which results are shown", default="metric"
    )
    horizon = Group(Horizon, "The time that is planned")
    components = ListOf(Text("The tracked solutes; `[tds]` if left out"))
    gas_price = Series("USD/m3", "Price of gas", default=0, minimum=-UNLIMITED)
    products = Named(Product, "What wells sell apart from gas, such as oil, by name")
    discount_rate = Number(
        "fraction", "Yearly rate at which all money is discounted", default=0, maximum=10
    )
    beyond = Optional(Group(Beyond, "Opens the horizon, and prices what wells yield after it"))
    social = Group(Social, "What a job is worth to society")
    transport = Free("Transport modes, by name", default={})
    rules = Free("Rules over the whole field, by name: a `type`, and its keys", default={})
    crews = Named(Crew, "Fracturing crews, by name")
    schedule = Group(Schedule, "Rules for the fracturing schedule")
    objective = Group(Objective, "Weights of the three parts of the value")
    capital = Group(Capital, "When what is built is paid for, and how that is annualised")
    nodes = Free("Nodes by name: a `type`, and that unit's parameters")
    disabled = ListOf(Text("Nodes and ports that a scenario took out; `rules` may still name them"))
    shut = ListOf(Text("Outlets whose arcs a scenario took out: nothing leaves through them"))
    locations = Named(Location, "Where nodes are, by their names")
    arcs = ListOf(Group(Route, "The routes that water may take"))
    uncertainty = Named(Uncertain, "The inputs that `stress` draws at random, by any name")
    scenarios = Named(Scenario, "Named variations of this document")

    def check(self, setting: Setting) -> Iterator[Fault]:
        yield from unsigned_percentage("discount_rate", self.discount_rate)
        for name in self.products:
            if name == "gas":
                yield Fault(("products", name), "gas has its own keys: gas_price, and a well's gas")
            elif name in (*WATER_SERIES, "fracturing water", "level"):
                yield Fault(("products", name), "results use that name for water; choose another")


class FlatDocument(TypedDict, total=False):
    """The data of a valid flat document, with the keys of `Document`. Plugins type the nodes."""

    format: Required[int]
    name: str
    description: str
    display_units: str
    horizon: Required[dict[str, Any]]
    components: list[str]
    gas_price: float | list[float]
    products: dict[str, dict[str, Any]]
    discount_rate: float
    beyond: dict[str, Any]
    social: dict[str, float]
    transport: dict[str, dict[str, Any]]
    rules: dict[str, dict[str, Any]]
    crews: dict[str, dict[str, Any]]
    schedule: dict[str, bool]
    objective: dict[str, float]
    capital: dict[str, Any]
    nodes: Required[dict[str, dict[str, Any]]]
    disabled: list[str]
    shut: list[str]
    locations: dict[str, dict[str, float]]
    arcs: Required[list[dict[str, Any]]]
    uncertainty: dict[str, dict[str, Any]]
    scenarios: dict[str, dict[str, Any]]
