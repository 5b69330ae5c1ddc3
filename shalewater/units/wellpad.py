import operator
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import compress

from shalewater.plugin import (
    Activity,
    Availability,
    Choice,
    Fault,
    Group,
    Named,
    Node,
    Number,
    Quality,
    Range,
    Record,
    Setting,
    ShutIn,
    Stream,
    Unit,
)
from shalewater.units.forecast import Forecast
from shalewater.units.sales import Output, Producer
from shalewater.units.wells import PadJob, Well, jobs_of

Jobs = Sequence[tuple[PadJob, Activity]]
ByAge = Callable[[Well], Sequence[float]]


class FrictionReducer(Record):
    base = Number("USD/m3", "Cost at no salinity", default=0)
    per_tds = Number("USD/m3/(mg/L)", "Extra cost for each mg/L of TDS", default=0)


class Wellpad(Producer, Unit):
    """A pad of wells, each of which is fractured at most once, by one crew.

    A job is a `batch` of wells, as in a zipper frac, or a well that is in none. It holds a crew for
    its wells' `frac_time`, summed and rounded up to whole periods; an excess of 0.01 period or less
    is ignored. Its wells are fractured all or none. It is required if any of them is, and it must
    suit each one's window and `crew`, and the pad's `available`. If that leaves it no start, it is
    an error for a required job and a warning for any other.

    A job's water enters through either inlet, in the periods that `water_timing` says. If the pump
    rate, which is the water over `frac_time`, is higher than that, it is recorded as `peak intake`,
    and the plan has a warning if the routes cannot carry it. Each m³ that enters `impaired` costs
    `base + per_tds × its tds` in friction reducer.

    A well's lists begin `delay` periods after its job ends. They must end inside the horizon,
    unless the file has `beyond`. All flowback leaves through `flowback` in its period, with the
    wells' streams blended.

    With `shut_in`, the plan chooses for each job and period a share to hold back. The water, its
    solutes, the gas and each product all fall by that share, and the wells go on ageing.
    """

    def _span(self, component: str) -> Range:
        seen: set[float] = set()
        for well in self.wells.values():
            seen.update(compress(well.concentrations(component), well.flowback))
        return Range(min(seen, default=0), max(seen, default=0))

    def _flowback(self, feed: Quality) -> Quality:
        return {k: self._span(k) for k in feed}

    type = "wellpad"
    inlets = ["fresh", "impaired"]
    outlets = {"flowback": _flowback}

    drilling_cost = Number("USD", "Cost of drilling and completing a well", default=0)
    friction_reducer = Group(FrictionReducer, "Cost of water that enters `impaired`")
    water_timing = Choice(
        ["start", "spread"],
        "A job's water enters in its first period, or in equal parts over all of them",
        default="start",
    )
    available = Availability("1 in the periods that a job may fill, else 0")
    wells = Named(Well, "The wells, in the order that `schedule.in_order` follows")

    def check(self, setting: Setting) -> Iterator[Fault]:
        if self.friction_reducer.per_tds and "tds" not in setting.components:
            yield Fault(("friction_reducer", "per_tds"), "needs 'tds' among the file's components")
        yield from super().check(setting)
        for job in jobs_of(self.wells):
            yield from job.faults(setting)
            if job.starts(setting) and not self._starts(job, setting):
                yield Fault("available", f"leaves '{job.name}' no time to be fractured", True)

    @property
    def absorbs(self) -> bool:
        return any(well.water_demand for well in self.wells.values())

    def produces(self, setting: Setting) -> dict[str, bool]:
        certain = []
        for job in jobs_of(self.wells):
            if (lag := job.first_flowback) is None:
                continue
            # What comes after the horizon needs no route.
            inside = [t + lag in setting.periods for t in job.starts(setting)]
            if any(inside) or not inside:
                certain.append(job.is_required(setting) and all(inside) and not self.shut_in)
        return {"flowback": any(certain)} if certain else {}

    def build(self, node: Node) -> None:
        jobs = [(job, self._activity(node, job)) for job in jobs_of(self.wells)]
        self._fracture(node, jobs)
        self._record_pump_rate(node, jobs)
        shut_in = node.shut_in(self.shut_in) if self.shut_in else None
        self._flow_back(node, jobs, shut_in)
        self._sell(node, "gas", _output(node, jobs, shut_in, "gas", lambda well: well.gas))
        for name in node.setting.products:
            self._sell(node, name, _output(node, jobs, shut_in, name, partial(_production, name)))

    def _starts(self, job: PadJob, setting: Setting) -> list[int]:
        periods = range(job.duration)
        return [t for t in job.starts(setting) if all(self.available[t + k] for k in periods)]

    def _activity(self, node: Node, job: PadJob) -> Activity:
        return node.activity(
            job.name,
            duration=job.duration,
            starts=self._starts(job, node.setting),
            required=job.is_required(node.setting),
            members=list(job.wells) if job.is_batch else (),
            crew=next(iter(job.crews), None),
        )

    def _fracture(self, node: Node, jobs: Jobs) -> None:
        needs = ((self._water(job), each.start) for job, each in jobs if each.start)
        demand = Forecast(node, needs)
        cost = Forecast(node, (([self._cost(job)], each.start) for job, each in jobs))
        reducer = self.friction_reducer
        for t in node.periods:
            impaired = node.feed("impaired", t)
            injected = node.feed("fresh", t) + impaired
            node.require("water_demand", t, injected.volume == demand.inside[t])
            node.lose("fracturing water", t, injected)
            node.record("reused", t, impaired.volume)
            dosing = reducer.base * impaired.volume + reducer.per_tds * impaired.load["tds"]
            node.spend("friction reducer", t, dosing)
            node.spend("drilling and production", t, cost.inside[t])

    def _water(self, job: PadJob) -> list[float]:
        periods = job.duration if self.water_timing == "spread" else 1
        return [job.water_demand / periods] * periods

    def _record_pump_rate(self, node: Node, jobs: Jobs) -> None:
        """Record the rate at which the jobs pump, if whole periods make any of them seem slower."""
        rates = [
            [max(mean, job.water_demand / job.frac_time) for mean in self._water(job)]
            for job, _ in jobs
        ]
        if rates != [self._water(job) for job, _ in jobs]:
            peak = Forecast(node, zip(rates, (each.start for _, each in jobs), strict=True))
            for t in node.periods:
                node.record("peak intake", t, peak.inside[t], unit="m3/period")

    def _cost(self, job: PadJob) -> float:
        return sum(self.drilling_cost if w.cost is None else w.cost for w in job.wells.values())

    def _flow_back(self, node: Node, jobs: Jobs, shut_in: ShutIn | None) -> None:
        water = _output(node, jobs, shut_in, "water", lambda well: well.flowback)
        loads = {}
        for k in node.setting.components:
            loads[k] = _well_forecast(node, jobs, partial(_loads, k)).inside
            if shut_in and (span := self._span(k)).low == span.high:
                loads[k] = {t: span.low * volume for t, volume in water.inside.items()}
            elif shut_in:
                held = shut_in.held(f"load of {k}", _by_age(jobs, partial(_loads, k)))
                loads[k] = {t: load - held[t] for t, load in loads[k].items()}
        for t in node.periods:
            flowback = Stream(water.inside[t], {k: load[t] for k, load in loads.items()})
            node.gain("flowback", t, flowback)
            node.send("flowback", t, flowback)
        self._pay_for_later_water(node, "flowback", water)


def _output(node: Node, jobs: Jobs, shut_in: ShutIn | None, name: str, of: ByAge) -> Output:
    """Return what the wells give of one of their lists, less what is held back."""
    given = _well_forecast(node, jobs, of)
    output = Output(given.inside, given.later if given.outlasts else None, given.later_discounted)
    return output.less(name, shut_in.held(name, _by_age(jobs, of)), shut_in) if shut_in else output


def _by_age(jobs: Jobs, of: ByAge) -> Iterator[tuple[Activity, list[float]]]:
    """Yield each job's lists, by age from its start."""
    for job, activity in jobs:
        for delay, amounts in job.by_delay(of).items():
            yield activity, [0.0] * (job.duration + delay) + amounts


def _well_forecast(node: Node, jobs: Jobs, of: ByAge) -> Forecast:
    """Return the forecast of one list of the wells, such as their gas."""
    lists = (
        (amounts, {t + job.duration + delay: chosen for t, chosen in activity.start.items()})
        for job, activity in jobs
        for delay, amounts in job.by_delay(of).items()
    )
    return Forecast(node, lists)


def _production(product: str, well: Well) -> Sequence[float]:
    return well.production.get(product, ())


def _loads(component: str, well: Well) -> Sequence[float]:
    return list(map(operator.mul, well.flowback, well.concentrations(component)))
