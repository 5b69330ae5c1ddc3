"""The keys of a flat document, except those that units, modes and rules declare.

Each key's description is published in the JSON Schema and in the reference pages.
"""

import math
from collections.abc import Iterator
from typing import Any, Required, TypedDict

from shalewater.document.core.percentages import check_percent_sign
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
"""The limit on arcs times periods."""
DEFAULT_COMPONENTS = ("tds",)


class Horizon(Record):
    periods = Integer("periods", "Number of periods to plan", minimum=1, maximum=MOST_PERIODS)
    step = Choice(list(DAYS), "Length of one period", default="week")
    start = Optional(
        Text("First day of period 1, as YYYY-MM-DD. With it, inputs and results can have dates")
    )
    days = Choice(
        ["mean", "calendar"],
        "With monthly steps, the days for which a rate such as `1000 m3/d` runs in a period: "
        f"`mean` is {DAYS['month']}, and `calendar` is each month's own 28 to 31, which needs "
        "`start`. Durations and discounting always use the mean month",
        default="mean",
    )

    def check(self, setting: Setting) -> Iterator[Fault]:
        if self.days == "calendar" and self.step != "month":
            cause = f"has no effect, since every {self.step} is as long as the next"
            yield Fault("days", cause, warning=True)
        elif self.days == "calendar" and self.start is None:
            yield Fault("days", "needs `horizon.start`, to tell which months the periods are")


class Location(Record):
    x = Optional(Number("km", "Distance east of any fixed point", minimum=-UNLIMITED))
    y = Optional(Number("km", "Distance north of the same point", minimum=-UNLIMITED))
    latitude = Optional(Number("degrees", "Degrees north of the equator", minimum=-90, maximum=90))
    longitude = Optional(Number("degrees", "Degrees east of Greenwich", minimum=-180, maximum=180))


class Social(Record):
    gross_salary = Number("USD/week", "Gross salary of one employee", default=0)
    net_salary = Number("USD/week", "Salary of one employee after deductions", default=0)
    unemployment_transfer = Number("USD/week", "Unemployment benefit saved per employee", default=0)
    state_transfer = Number("USD/week", "What the state pays for one employee", default=0)
    company_charge = Number("USD/week", "Employer's cost per employee beyond salary", default=0)

    @property
    def per_job_week(self) -> float:
        contributions = self.gross_salary - self.net_salary
        costs = self.state_transfer + self.company_charge
        return contributions + self.unemployment_transfer - costs


class Haul(Mode):
    """A price by volume and distance. An entry of `transport` with no `type` has this mode."""

    type = "haul"

    cost = Number("USD/m3/km", "Cost of moving water, by volume and distance", default=0)
    eco_cost = Number("USD/m3/km", "Eco-cost of moving water, by volume and distance", default=0)

    def build(self, link: Link) -> None:
        cost, eco = self.cost * link.distance, self.eco_cost * link.distance
        for t in link.periods:
            link.spend("transport", t, cost and cost * link.flow(t), eco=eco and eco * link.flow(t))


class Crew(Record):
    move_cost = Number("USD", "Cost of each arrival at a pad, including the first", default=0)
    jobs = Number("jobs", "People employed while it fractures, for the social profit", default=0)
    move_time = Integer(
        "periods", "Time from a job's end to a start on another pad", default=0, maximum=UNLIMITED
    )
    standby_cost = Number(
        "USD/period",
        "Cost of each period between the crew's first job and its last in which it is not "
        "fracturing, whether it waits, moves or is away",
        default=0,
    )
    available = Availability("1 in periods when the crew may fracture, else 0. It may move in any")


class Schedule(Record):
    require_all_wells = Flag("Every well must be fractured, unless its own `required` is false")
    in_order = Flag(
        "A job needs the one listed before it on its pad to start in the same period or earlier. "
        "A batch stands where its first well is listed"
    )
    return_to_pad = Flag("A pad may have more than one arrival of a crew", default=True)


class ObjectiveWeights(Record):
    economic = Number("weight", "Weight of the economic profit, which adds to the value", default=1)
    eco = Number("weight", "Weight of the eco-cost, which is taken from the value", default=1)
    social = Number("weight", "Weight of the social profit, which adds to the value", default=1)


class Capital(Record):
    lifetime = Optional(
        Number("year", "Years over which capital is spread as annuities", positive=True)
    )
    discount_rate = Optional(Fraction("Yearly rate of the annuity; by default the file's own rate"))
    years_charged = Optional(
        Number("year", "Annuities paid; by default from order to horizon's end, up to `lifetime`")
    )
    timing = Choice(
        ["start", "chosen"],
        "When a size is ordered and paid for: `start` charges every order in period 1, and "
        "`chosen` lets the plan choose the period",
        default="start",
    )

    def check(self, setting: Setting) -> Iterator[Fault]:
        yield from check_percent_sign("discount_rate", self.discount_rate)
        if self.lifetime is None and (self.discount_rate or self.years_charged is not None):
            yield Fault((), "needs a `lifetime`, over which to spread the capital")

    def share(self, setting: Setting, ordered: int = 1) -> float:
        """Return the share of a capital cost that this plan pays, valued when it is ordered.

        The annuities are discounted like all other money. So at the file's own rate, those of a
        whole life add up to the capital, and the time value of money is counted only once.
        """
        if self.lifetime is None:
            return 1.0
        rate = setting.discount_rate if self.discount_rate is None else self.discount_rate
        left = (setting.periods.stop - ordered) * setting.days_per_period / DAYS_PER_YEAR
        years = min(left, self.lifetime) if self.years_charged is None else self.years_charged
        return _annuities(years, setting.discount_rate) / _annuities(self.lifetime, rate)


def _annuities(years: float, rate: float) -> float:
    """Return the present value of 1 a year for so many years."""
    return -math.expm1(-years * math.log1p(rate)) / rate if rate else years


class ArcSpec(Record):
    from_ = Text("The outlet that water leaves, as `node.port`; `node` alone means `node.out`")
    to = Text("The inlet that water enters, as `node.port`; `node` alone means `node.in`")
    mode = Optional(Text("A name from `transport`. Arcs between the same ports must differ in it"))
    distance = Number(
        "km", "Length, priced by the mode. Coordinates, a map or a table may supply it", default=0
    )
    cost = Series("USD/m3", "Cost of moving water, added to what the mode charges", default=0)
    capacity = Series("m3/period", "The most that the arc carries in a period", default=UNLIMITED)
    min_flow = Series("m3/period", "In each period it carries nothing, or at least this", default=0)
    delay = Integer(
        "periods",
        "Whole periods in transit. Water is paid for and limited in the period when it sets off, "
        "and must arrive within the horizon",
        default=0,
        maximum=MOST_PERIODS,
    )
    line = Optional(Text("A name shared with the arc back, if the two are one two-way pipe"))


MODE_OWNED_KEYS = ("min_flow", "delay")
"""Keys of `ArcSpec` that a mode may declare among its `arc_keys`. Then only the mode reads them."""


class FreeMapping(Parameter[dict[str, Any]]):
    """A mapping whose values are checked elsewhere."""

    def shape(self) -> Schema:
        return {"type": "object"}

    def read(self, value: dict[str, Any], setting: Setting) -> dict[str, Any]:
        return value


class Scenario(Record):
    description = Text("Any text that says what the scenario is for", default="")
    set = FreeMapping(
        "New values by dotted path, such as `nodes.river.capacity`. A value replaces or creates "
        "its key, and `null` removes it. Paths may have wildcards, and list entries count from 1",
        default={},
    )
    disable = ListOf(
        Text("Nodes to remove with their arcs, or `node.port`s that lose theirs. Wildcards work")
    )


class Document(Record):
    format = Integer("", "Version of the file format, which is 1", minimum=FORMAT, maximum=FORMAT)
    name = Text("A name for the field, shown in the results", default="")
    description = Text("Any text that describes the field", default="")
    display_units = Choice(
        ["metric", "field"],
        "Units in which results are shown: `field` is barrels, Mcf and miles. "
        "The numbers in `plan.json` are always metric",
        default="metric",
    )
    horizon = Group(Horizon, "The time that is planned, in periods that count from 1")
    components = ListOf(Text("Solutes whose concentrations are tracked; `[tds]` if left out"))
    gas_price = Series("USD/m3", "Price at which gas is sold", default=0, minimum=-UNLIMITED)
    products = Named(Product, "What wells sell apart from gas, such as oil, by name")
    discount_rate = Number(
        "fraction",
        "Yearly rate at which all money, eco-costs and social profit are discounted, from the "
        "middle of their period. The plan's value is then its NPV",
        default=0,
        maximum=10,
    )
    beyond = Optional(
        Group(
            Beyond,
            "Prices for what wells yield after the horizon. Without it, a job may start only if "
            "all its wells' lists end inside the horizon; with it, only the fracturing must",
        )
    )
    social = Group(
        Social,
        "The social profit of one employee for a week, which is `gross_salary` − `net_salary` + "
        "`unemployment_transfer` − `state_transfer` − `company_charge`",
    )
    transport = FreeMapping(
        "Transport modes by name, for arcs to use. Each has `cost` and `eco_cost` by volume and "
        "distance, or a `type` and that mode's keys",
        default={},
    )
    rules = FreeMapping("Field-wide rules by name, each with a `type` and its keys", default={})
    crews = Named(Crew, "Fracturing crews by name. Each does one job at a time")
    schedule = Group(Schedule, "Rules for the fracturing schedule")
    objective = Group(ObjectiveWeights, "Weights of the three parts of the value that is maximised")
    capital = Group(
        Capital, "How built `sizes` are paid for. With no `lifetime`, their whole cost is charged"
    )
    nodes = FreeMapping("Pads, sources, stores and plants by name, each with a `type` and its keys")
    disabled = ListOf(Text("Nodes and ports that a scenario removed; other keys may name them"))
    disabled_series = ListOf(Text("Series that only removed nodes record; rules may name them"))
    shut = ListOf(
        Text("Outlets, as `node.port`, that let nothing out. A scenario lists those it cuts off")
    )
    locations = Named(Location, "By node, `x` and `y` or `latitude` and `longitude`, for distances")
    arcs = ListOf(Group(ArcSpec, "The routes that water may take, each from an outlet to an inlet"))
    uncertainty = Named(
        Uncertain, "Independent random factors on inputs, by any name, for `stress` and `hedge`"
    )
    scenarios = Named(Scenario, "Variants of this file by name. `--scenario` applies one")

    def check(self, setting: Setting) -> Iterator[Fault]:
        yield from check_percent_sign("discount_rate", self.discount_rate)
        for name in self.products:
            if name == "gas":
                yield Fault(("products", name), "gas has its own keys: gas_price, and a well's gas")
            elif name in (*WATER_SERIES, "fracturing water", "level"):
                yield Fault(("products", name), "results use that name for water; choose another")


class FlatDocument(TypedDict, total=False):
    """The data of a valid flat document. It has the keys of `Document`."""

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
    disabled_series: list[str]
    shut: list[str]
    locations: dict[str, dict[str, float]]
    arcs: Required[list[dict[str, Any]]]
    uncertainty: dict[str, dict[str, Any]]
    scenarios: dict[str, dict[str, Any]]
