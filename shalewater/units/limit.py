import math
from collections.abc import Container, Iterator, Mapping
from itertools import pairwise

from shalewater.plugin import (
    UNLIMITED,
    Arc,
    Expression,
    Fault,
    Field,
    ListOf,
    Number,
    Optional,
    Rule,
    Series,
    Setting,
    Text,
)
from shalewater.units.places import Arcs, ArcsOrLabel, Names, matches, unknown

Recorded = Mapping[int, Mapping[str, Expression]]
"""The values of a series, by period and then by node or arc."""
_MISSING = {
    "equipment": "no node or arc has a fleet",
    "truck loads": "no arc has trucks; a mode has them if it has a `truck_load`",
    "truck-km": "no arc has both trucks and a distance; a mode has trucks if it has a `truck_load`",
    "truck-hours": "no arc has trucks with `hours`, as those of an `hourly_truck` mode have",
}
"""Why a field may have no place with one of these series."""


class Limit(Rule):
    """A contract, a permit or a cap, which limits the sum of a series over some nodes or arcs.

    `series` is any name in the plan's `series`, such as `disposed`, `fresh water`, `reused`, `gas`
    or a plugin's. It may also be `flow`, which is counted as it sets off along an arc, or
    `eco-cost`, which is not discounted. What wells yield after the horizon does not count.
    There are also series on equipment, trucks and solutes:

    - `equipment` is the items on site, such as tanks, skids and lines of hose. Either arc of a
      two-way hose selects its lines, which count once. With a `window` their mean is limited.
    - `truck loads`, `truck-km` and `truck-hours` count a part load as its share, and `truck-km` the
      loaded way only. Trucks with no `hours` must be left out of `truck-hours` by choosing `arcs`.
    - `load:COMPONENT`, such as `load:tds`, is the kg that enter the `nodes`, and that set off along
      the `arcs`. It needs one of those keys.

    With neither `nodes` nor `arcs`, all that record the series count. A wildcard skips the nodes
    that do not record it. An entry of `arcs` is a mapping, or text such as `pad -> swd_* by truck`.
    A series or a place that matches nothing is an error. A node that a scenario disabled counts as
    0, so its contract is still owed; to end that too, set `rules.NAME: null`.

    `at_least` and `at_most` are for each period, even with a `window`, over which the series and
    the limit are both summed. So write a yearly allowance as a rate, such as `2 MMbbl/year`.
    Windows follow each other from period 1, and nothing carries over between them. The last one
    ends with the horizon. A window that is not a whole number of periods ends with the nearest
    period: `1 month` of weeks ends with weeks 4, 9, 13 and 17.

    With a `shortfall_fee`, `at_least` is take-or-pay. The plan may miss it, and pays the fee of the
    window's last period on what is missing. What is delivered still pays the node's own `cost`.
    """

    type = "limit"

    series = Optional(Text("What is limited, such as `disposed`; with `arcs`, `flow` if left out"))
    nodes = Names(Text("The nodes that count, by name or wildcard"))
    arcs = ListOf(ArcsOrLabel(Arcs, "The arcs that count"))
    at_least = Optional(Series("unit/period", "Least that the sum may be, for each period"))
    at_most = Optional(Series("unit/period", "Most that the sum may be, for each period"))
    window = Number(
        "periods",
        "Number of periods over which the series and the limits are summed",
        default=1,
        minimum=1,
        maximum=UNLIMITED,
    )
    shortfall_fee = Optional(Series("USD/unit", "Fee on what a window lacks of `at_least`"))
    unit = Optional(Text("Unit of the plain numbers here; the series' own if left out"))

    def windows(self, setting: Setting) -> list[range]:
        """Return the windows. Each end is rounded alone, so that months of weeks do not drift."""
        last = len(setting.periods)
        ends = (math.floor(k * self.window + 0.5) for k in range(math.ceil(last / self.window)))
        return [range(a + 1, b + 1) for a, b in pairwise([*ends, last]) if a < b]

    def check(self, setting: Setting) -> Iterator[Fault]:
        if self.series is None and (self.nodes or not self.arcs):
            yield Fault((), "needs a `series`, such as `disposed` or `fresh water`")
        elif (self.series or "").startswith("load:") and not (self.nodes or self.arcs):
            yield Fault("series", "needs the `nodes` that it enters, or the `arcs` that carry it")
        if self.at_least is None and self.at_most is None:
            yield Fault((), "needs `at_least` or `at_most`")
        elif self.at_least is None and self.shortfall_fee is not None:
            yield Fault("shortfall_fee", "needs `at_least`, the amount that is committed")
        elif self.at_least and self.at_most and self.shortfall_fee is None:
            for window in self.windows(setting):
                if math.fsum(self.at_least[t] - self.at_most[t] for t in window) > 0:
                    yield Fault("at_least", f"is above `at_most` by the end of period {window[-1]}")
                    break
        for index, pattern in enumerate(self.nodes):
            if not any(matches(pattern, name) for name in setting.nodes):
                yield Fault(("nodes", index), unknown("node", pattern, setting.nodes))

    def build(self, field: Field) -> None:
        name = self.series or "flow"
        recorded = self._recorded(field, name)
        if name == "truck-hours":
            self._refuse_untimed_trucks(field, recorded)
        places = self._places(field, name, recorded)
        unit, size = self._unit(field, name, places)
        for window in self.windows(field.setting):
            amount = field.total(recorded[t][p] for t in window for p in places if p in recorded[t])
            if self.at_least is not None:
                least = size * math.fsum(self.at_least[t] for t in window)
                fee = self.shortfall_fee[window[-1]] / size if self.shortfall_fee else None
                field.limit(name, window, amount, at_least=least, fee=fee, unit=unit)
            if self.at_most is not None:
                most = size * math.fsum(self.at_most[t] for t in window)
                field.limit(name, window, amount, at_most=most, unit=unit)

    def _recorded(self, field: Field, name: str) -> Recorded:
        try:
            return {t: field.series(name, t) for t in field.periods}
        except ValueError as error:
            # If only disabled nodes would record the series, its name cannot be checked.
            disabled = [self._disabled(pattern, field.setting) for pattern in self.nodes]
            disabled += [arcs.may_be_disabled(field.setting) for arcs in self.arcs]
            if disabled and all(disabled):
                return {t: {} for t in field.periods}
            if field.setting.disabled and not disabled:
                hint = "If only disabled nodes record it, list them in `nodes`"
                field.refuse("series", f"{error}. {hint}")
            field.refuse("series", str(error))

    def _refuse_untimed_trucks(self, field: Field, hours: Recorded) -> None:
        """Refuse to limit the hours of trucks that have none, since those would haul freely."""
        everywhere = not (self.nodes or self.arcs)
        untimed = set(field.series("truck loads", 1)).difference(*hours.values())
        chosen = [
            arc.name
            for arc in field.arcs
            if arc.name in untimed and (everywhere or any(each.includes(arc) for each in self.arcs))
        ]
        if chosen:
            cause = (
                f"the trucks on {_listed(chosen)} have no hours; give them a mode of the type "
                "`hourly_truck`, or choose the trucks that count in `arcs`"
            )
            field.refuse("series", cause)

    @staticmethod
    def _disabled(pattern: str, setting: Setting) -> bool:
        return any(matches(pattern, name) for name in setting.disabled if name in setting.nodes)

    def _places(self, field: Field, name: str, recorded: Recorded) -> list[str]:
        """Return the selected nodes and arcs that record the series, each once."""
        having = dict.fromkeys(place for each in recorded.values() for place in each)
        if not having and name in _MISSING and not field.setting.disabled:
            field.refuse("series", _MISSING[name])
        if not (self.nodes or self.arcs):
            return list(having)
        setting, places = field.setting, []
        nodes = [place for place in having if place in setting.nodes]
        others = f"it is recorded by {_listed(list(having))}" if having else "nothing here does"
        for index, pattern in enumerate(self.nodes):
            found = [node for node in nodes if matches(pattern, node)]
            if pattern in setting.nodes:  # a node's own name is not a wildcard
                found = [node for node in found if node == pattern]
            if not found and not self._disabled(pattern, setting):
                field.refuse(("nodes", index), f"'{pattern}' does not record '{name}'; {others}")
            places += found
        for index, arcs in enumerate(self.arcs):
            picked = [_counted_on(arc, name, having) for arc in field.arcs if arcs.includes(arc)]
            found = [label for label in picked if label in having]
            if not picked and not arcs.may_be_disabled(setting):
                field.refuse(("arcs", index), "there is no such arc")
            if picked and not found:
                field.refuse(("arcs", index), f"no such arc records '{name}'; {others}")
            places += found
        return list(dict.fromkeys(places))

    def _unit(self, field: Field, name: str, places: list[str]) -> tuple[str, float]:
        """Return the series' unit, and how many of it make one of the rule's unit."""
        units = sorted({field.unit(place, name) for place in places}) or [self.unit or "m3"]
        if len(units) > 1:
            cause = f"'{name}' is recorded in {' and '.join(units)}: they do not add"
            field.refuse("series", cause)
        size = field.convert(1.0, self.unit or units[0], units[0])
        if size is None:
            cause = f"the limits are in {self.unit}, but '{name}' is recorded in {units[0]}"
            field.refuse("unit", f"{cause}; give them in that, or state their `unit`")
        return units[0], size


def _counted_on(arc: Arc, series: str, having: Container[str]) -> str:
    """Return the name under which an arc's series is kept. The arcs of a line may share a fleet."""
    if series == "equipment" and arc.opposite and arc.name not in having:
        return arc.opposite.name
    return arc.name


def _listed(names: list[str], most: int = 5) -> str:
    shown = ", ".join(names[:most])
    return f"{shown} and {len(names) - most} more" if len(names) > most else shown
