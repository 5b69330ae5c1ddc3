"""Wells to fracture: the demand for water, and the source of flowback and gas."""

from collections import defaultdict
from collections.abc import Iterator

from shalewater.plugin import (
    ByComponent,
    Expression,
    Fault,
    Flag,
    Group,
    Integer,
    Named,
    Node,
    Number,
    NumberOrProfile,
    Optional,
    Profile,
    Quality,
    Range,
    Record,
    Setting,
    Stream,
    Unit,
)


class Well(Record):
    water_demand = Number("m3", "Water that enters the pad in the period of the start")
    frac_time = Integer("periods", "Time for which it holds a crew", minimum=1)
    flowback = Profile("m3/period", "Flowback by age, from period `start + frac_time`")
    gas = Profile("m3/period", "Gas by age, from period `start + frac_time`")
    quality = ByComponent(NumberOrProfile("mg/L", "Concentration of the flowback", default=0))
    earliest = Optional(Integer("period", "First period in which it may start", minimum=1))
    latest = Optional(Integer("period", "Last period in which it may start", minimum=1))
    start = Optional(Integer("period", "The only period in which it may start", minimum=1))
    required = Optional(Flag("Overrides `schedule.require_all_wells` for this well"))

    @property
    def span(self) -> int:
        """The periods from its start to the end of its lists."""
        return self.frac_time + max(len(self.flowback), len(self.gas))

    def starts(self, setting: Setting) -> range:
        last_to_fit = len(setting.periods) - self.span + 1
        first = max(self.earliest or 1, self.start or 1)
        last = min(last_to_fit, self.latest or last_to_fit, self.start or last_to_fit)
        return range(first, last + 1)

    def is_required(self, setting: Setting) -> bool:
        return setting.require_all_wells if self.required is None else self.required

    def concentration(self, component: str, age: int) -> float:
        given = self.quality[component]
        return given[age] if isinstance(given, tuple) else given

    def check(self, setting: Setting) -> Iterator[Fault]:
        for component, given in self.quality.items():
            if isinstance(given, tuple) and len(given) != len(self.flowback):
                cause = f"has {len(given)} entries, but flowback has {len(self.flowback)}"
                yield Fault(("quality", component), cause)
        if not self.starts(setting):
            yield self._no_start(setting)

    def _no_start(self, setting: Setting) -> Fault:
        optional = not self.is_required(setting)
        key = "start" if self.start else "earliest" if self.earliest else None
        first, horizon = max(self.earliest or 1, self.start or 1), len(setting.periods)
        if first + self.span - 1 > horizon:
            cause = (
                f"the well cannot fit the horizon: started in period {first}, its fracturing, "
                f"flowback and gas end in period {first + self.span - 1} of {horizon}"
            )
        else:
            cause = "earliest, latest and start leave the well no period to start in"
        return Fault(key or (), cause + ", so it is left out" * optional, warning=optional)


class FrictionReducer(Record):
    base = Number("USD/m3", "Cost at no salinity", default=0)
    per_tds = Number("USD/m3/(mg/L)", "Extra cost for each mg/L of TDS", default=0)


class Wellpad(Unit):
    """A pad of wells, each fractured at most once, by one crew.

    A well's `water_demand` enters through either inlet in the period in which it starts. Its
    fracturing, flowback and gas must end inside the horizon. All flowback leaves through
    `flowback` in its period, the wells' streams blended. Water that enters `impaired` costs
    `base + per_tds × its tds` a m³ in friction reducer.
    """

    def _flowback(self, feed: Quality) -> Quality:
        flowing = [
            (well, age)
            for well in self.wells.values()
            for age, volume in enumerate(well.flowback)
            if volume
        ]
        seen = {k: [well.concentration(k, age) for well, age in flowing] or [0] for k in feed}
        return {k: Range(min(values), max(values)) for k, values in seen.items()}

    type = "wellpad"
    inlets = ["fresh", "impaired"]
    outlets = {"flowback": _flowback}

    drilling_cost = Number("USD", "Cost of drilling and completing a well", default=0)
    production_cost = Number("USD/m3", "Cost of producing gas", default=0)
    gas_eco_cost = Number("USD/m3", "Eco-cost of producing gas", default=0)
    friction_reducer = Group(FrictionReducer, "Cost of water that enters `impaired`")
    wells = Named(Well, "The wells, in the order that `schedule.in_order` follows")

    def check(self, setting: Setting) -> Iterator[Fault]:
        if self.friction_reducer.per_tds and "tds" not in setting.components:
            yield Fault(("friction_reducer", "per_tds"), "needs 'tds' among the file's components")

    @property
    def absorbs(self) -> bool:
        return any(well.water_demand for well in self.wells.values())

    def produces(self, setting: Setting) -> dict[str, bool]:
        flowing = [well for well in self.wells.values() if any(well.flowback)]
        return {"flowback": any(well.is_required(setting) for well in flowing)} if flowing else {}

    def build(self, node: Node) -> None:
        starting: dict[int, list[tuple[Well, Expression]]] = defaultdict(list)
        producing: dict[int, list[tuple[Well, int, Expression]]] = defaultdict(list)
        for name, well in self.wells.items():
            job = node.activity(
                name,
                duration=well.frac_time,
                starts=well.starts(node.setting),
                required=well.is_required(node.setting),
            )
            for t, chosen in job.start.items():
                starting[t].append((well, chosen))
                for age in range(well.span - well.frac_time):
                    producing[t + well.frac_time + age].append((well, age, chosen))
        for t in node.periods:
            self._fracture(node, t, starting[t])
            self._flow_back(node, t, producing[t])
            self._produce_gas(node, t, producing[t])

    def _fracture(self, node: Node, t: int, starting: list[tuple[Well, Expression]]) -> None:
        impaired = node.feed("impaired", t)
        injected = node.feed("fresh", t) + impaired
        demand = node.total(well.water_demand * chosen for well, chosen in starting)
        node.require("water_demand", t, injected.volume == demand)
        node.lose("fracturing water", t, injected)
        node.record("reused", t, impaired.volume)
        reducer = self.friction_reducer
        cost = reducer.base * impaired.volume + reducer.per_tds * impaired.load["tds"]
        node.spend("friction reducer", t, cost)
        started = node.total(chosen for _, chosen in starting)
        node.spend("drilling and production", t, self.drilling_cost * started)

    def _flow_back(self, node: Node, t: int, wells: list[tuple[Well, int, Expression]]) -> None:
        flowing = [(w, age, chosen) for w, age, chosen in wells if age < len(w.flowback)]
        volume = node.total(w.flowback[age] * chosen for w, age, chosen in flowing)
        loads = {
            k: node.total(w.flowback[age] * w.concentration(k, age) * y for w, age, y in flowing)
            for k in node.setting.components
        }
        flowback = Stream(volume, loads)
        node.gain("flowback", t, flowback)
        node.send("flowback", t, flowback)

    def _produce_gas(self, node: Node, t: int, wells: list[tuple[Well, int, Expression]]) -> None:
        gas = node.total(w.gas[age] * chosen for w, age, chosen in wells if age < len(w.gas))
        node.record("gas", t, gas)
        node.earn("gas", t, node.setting.gas_price[t] * gas)
        node.spend("drilling and production", t, self.production_cost * gas)
        node.spend("gas production", t, eco=self.gas_eco_cost * gas)
