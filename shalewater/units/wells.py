"""A well's forecast, and the job in which it is fractured."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

from shalewater.plugin import (
    ByComponent,
    ByName,
    Fault,
    Flag,
    Integer,
    Number,
    NumberOrProfile,
    Optional,
    Profile,
    Record,
    Setting,
    Text,
)
from shalewater.units.sales import choices, unknown_products

_EXCESS_IGNORED = 0.01 + 1e-9
"""A job that overruns by so few periods does not hold its crew for another period."""


class Well(Record):
    water_demand = Number("m3", "Water that fracturing it takes")
    frac_time = Number("periods", "Time for which it holds a crew", positive=True)
    batch = Optional(Text("The wells of a pad that share this name are one job: a zipper frac"))
    crew = Optional(Text("The only crew that may fracture it"))
    cost = Optional(Number("USD", "Replaces the pad's `drilling_cost`"))
    delay = Integer("periods", "Time from the end of its job to its first flow", default=0)
    flowback = Profile("m3/period", "Flowback by age, from its first flow")
    gas = Profile("m3/period", "Gas by age, from its first flow")
    production = ByName(Profile("m3/period", "One of the file's `products`, by age"))
    quality = ByComponent(NumberOrProfile("mg/L", "Concentration of the flowback", default=0))
    earliest = Optional(Integer("period", "First period in which it may start", minimum=1))
    latest = Optional(Integer("period", "Last period in which it may start", minimum=1))
    start = Optional(Integer("period", "The only period in which it may start", minimum=1))
    required = Optional(Flag("Overrides `schedule.require_all_wells` for this well"))

    @property
    def life(self) -> int:
        """The number of periods from the end of its job to the end of its lists."""
        return self.delay + max(map(len, [self.flowback, self.gas, *self.production.values()]))

    @property
    def first_start(self) -> int:
        return max(self.earliest or 1, self.start or 1)

    def concentrations(self, component: str) -> Sequence[float]:
        given = self.quality[component]
        return given if isinstance(given, tuple) else [given] * len(self.flowback)

    def check(self, setting: Setting) -> Iterator[Fault]:
        for component, given in self.quality.items():
            if isinstance(given, tuple) and len(given) != len(self.flowback):
                cause = f"has {len(given)} entries, but flowback has {len(self.flowback)}"
                yield Fault(("quality", component), cause)
        yield from unknown_products(self.production, setting)
        if self.crew is not None and self.crew not in setting.crews:
            yield Fault("crew", f"there is no crew '{self.crew}'{choices(setting.crews)}")


@dataclass(frozen=True)
class PadJob:
    """A batch of wells, or a well that is in none. Its wells' lists start when it has ended."""

    name: str
    wells: dict[str, Well]
    is_batch: bool

    @property
    def frac_time(self) -> float:
        return sum(well.frac_time for well in self.wells.values())

    @cached_property
    def duration(self) -> int:
        return max(math.ceil(self.frac_time - _EXCESS_IGNORED), 1)

    @property
    def crews(self) -> list[str]:
        return list(dict.fromkeys(w.crew for w in self.wells.values() if w.crew is not None))

    @property
    def water_demand(self) -> float:
        return sum(well.water_demand for well in self.wells.values())

    def is_required(self, setting: Setting) -> bool:
        stated = (well.required for well in self.wells.values())
        return any(setting.require_all_wells if each is None else each for each in stated)

    def by_delay(self, of: Callable[[Well], Sequence[float]]) -> dict[int, list[float]]:
        """Return, for each delay, the sum of one list of the wells that have that delay."""
        lists = defaultdict(list)
        for well in self.wells.values():
            lists[well.delay].append(of(well))
        return {
            delay: [sum(volumes) for volumes in zip_longest(*alike, fillvalue=0.0)]
            for delay, alike in lists.items()
        }

    @property
    def first_flowback(self) -> int | None:
        """The number of periods from its start to its first flowback, or None if it has none."""
        wells = self.wells.values()
        ages = (w.delay + age for w in wells for age, volume in enumerate(w.flowback) if volume)
        return min((self.duration + age for age in ages), default=None)

    def span(self, setting: Setting) -> int:
        """Return the number of periods from its start that must lie inside the horizon."""
        return self.duration + (0 if setting.beyond else max(w.life for w in self.wells.values()))

    def starts(self, setting: Setting) -> range:
        """Return the periods in which it may start. There are none if its wells name two crews."""
        wells = self.wells.values()
        limits = [limit for well in wells for limit in (well.latest, well.start) if limit]
        last = min([len(setting.periods) - self.span(setting) + 1, *limits])
        return range(max(w.first_start for w in wells), last + 1 if len(self.crews) < 2 else 0)

    def faults(self, setting: Setting) -> Iterator[Fault]:
        """Yield the reason why it has no start, if it has none, with a path from the pad."""
        if self.starts(setting):
            return
        name, well = max(self.wells.items(), key=lambda each: each[1].first_start)
        key = ["start"] if well.start else ["earliest"] if well.earliest else []
        subject = f"batch '{self.name}'" if self.is_batch else "the well"
        end, horizon = well.first_start + self.span(setting) - 1, len(setting.periods)
        if len(self.crews) > 1:
            key, cause = [], f"the wells of {subject} name different crews: {', '.join(self.crews)}"
        elif end > horizon:
            ending = "fracturing ends" if setting.beyond else "fracturing, flowback and gas end"
            cause = (
                f"{subject} cannot fit the horizon: started in period {well.first_start}, its "
                f"{ending} in period {end} of {horizon}"
            )
            if not setting.beyond and well.first_start + self.duration - 1 <= horizon:
                cause += " (with `beyond`, only its fracturing need end inside)"
        else:
            cause = f"earliest, latest and start leave {subject} no period to start in"
        optional = not self.is_required(setting)
        if optional:
            cause += ", so it is left out"
        yield Fault(("wells", name, *key), cause, warning=optional)


def jobs_of(wells: Mapping[str, Well]) -> list[PadJob]:
    """Group a pad's wells into jobs. Each job stands where its first well is listed."""
    grouped: dict[tuple[str, bool], dict[str, Well]] = defaultdict(dict)
    for name, well in wells.items():
        grouped[well.batch or name, bool(well.batch)][name] = well
    return [PadJob(name, members, is_batch) for (name, is_batch), members in grouped.items()]
