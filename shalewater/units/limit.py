"""Contracts, permits and caps."""

import math
from collections.abc import Iterator, Mapping
from itertools import pairwise

from shalewater.plugin import (
    UNLIMITED,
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
from shalewater.units.places import Arcs, ArcsOrLabel, Names, picks, unknown

Recorded = Mapping[int, Mapping[str, Expression]]
"""By period, and then by node or arc."""


class Limit(Rule):
    """Holds the sum of a series over some nodes or arcs within limits: a contract or a permit.

    With a `window`, the series and the limits are both summed over each block of periods. With a
    `shortfall_fee`, `at_least` is take-or-pay.
    """

    type = "limit"

    series = Optional(Text("What is limited, such as `disposed`; with `arcs`, `flow` if left out"))
    nodes = Names(Text("The nodes that count, by name or wildcard; with no `arcs` either, all"))
    arcs = ListOf(ArcsOrLabel(Arcs, "The arcs that count"))
    at_least = Optional(Series("unit/period", "Least sum"))
    at_most = Optional(Series("unit/period", "Most sum"))
    window = Number(
        "periods",
        "Length of each block; the last may be shorter",
        default=1,
        minimum=1,
        maximum=UNLIMITED,
    )
    shortfall_fee = Optional(Series("USD/unit", "Paid as a window ends, on what it falls short"))
    unit = Optional(Text("What plain numbers here are in; the series' own unit if left out"))

    def windows(self, setting: Setting) -> list[range]:
        """Each ends with the period nearest its true end, so that months of weeks do not drift."""
        last = len(setting.periods)
        ends = (math.floor(k * self.window + 0.5) for k in range(math.ceil(last / self.window)))
        return [range(a + 1, b + 1) for a, b in pairwise([*ends, last]) if a < b]

    def check(self, setting: Setting) -> Iterator[Fault]:
        if self.series is None and (self.nodes or not self.arcs):
            yield Fault((), "needs a `series`, such as `disposed` or `fresh water`")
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
            if not any(picks(pattern, name) for name in setting.nodes):
                yield Fault(("nodes", index), unknown("node", pattern, setting.nodes))

    def build(self, field: Field) -> None:
        name = self.series or "flow"
        recorded = self._recorded(field, name)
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
            # Only a node that is disabled may have recorded it, and then its name cannot be told.
            gone = [self._disabled(pattern, field.setting) for pattern in self.nodes]
            gone += [arcs.may_be_disabled(field.setting) for arcs in self.arcs]
            if gone and all(gone):
                return {t: {} for t in field.periods}
            hint = ". If only disabled nodes record it, list them in `nodes`"
            field.refuse("series", f"{error}{hint * bool(field.setting.disabled and not gone)}")

    @staticmethod
    def _disabled(pattern: str, setting: Setting) -> bool:
        return any(picks(pattern, name) for name in setting.disabled if name in setting.nodes)

    def _places(self, field: Field, name: str, recorded: Recorded) -> list[str]:
        """Those that are picked, and record the series. Each counts once."""
        having = dict.fromkeys(place for each in recorded.values() for place in each)
        if not (self.nodes or self.arcs):
            return list(having)
        setting, places = field.setting, []
        nodes = [place for place in having if place in setting.nodes]
        others = f"it is recorded by {_some(list(having))}" if having else "nothing here does"
        for index, pattern in enumerate(self.nodes):
            exact = pattern in setting.nodes
            found = [node for node in nodes if (node == pattern if exact else picks(pattern, node))]
            if not found and not self._disabled(pattern, setting):
                field.refuse(("nodes", index), f"'{pattern}' does not record '{name}'; {others}")
            places += found
        for index, arcs in enumerate(self.arcs):
            picked = [arc.name for arc in field.arcs if arcs.include(arc)]
            found = [label for label in picked if label in having]
            if not picked and not arcs.may_be_disabled(setting):
                field.refuse(("arcs", index), "there is no such arc")
            if picked and not found:
                field.refuse(("arcs", index), f"no such arc records '{name}'; {others}")
            places += found
        return list(dict.fromkeys(places))

    def _unit(self, field: Field, name: str, places: list[str]) -> tuple[str, float]:
        """The series' unit, and how many of it make one of the rule's."""
        units = sorted({field.unit(place, name) for place in places}) or [self.unit or "m3"]
        if len(units) > 1:
            field.refuse(
                "series", f"'{name}' is recorded in {' and '.join(units)}: they do not add"
            )
        size = field.convert(1.0, self.unit or units[0], units[0])
        if size is None:
            cause = f"the limits are in {self.unit}, but '{name}' is recorded in {units[0]}"
            field.refuse("unit", f"{cause}; give them in that, or state their `unit`")
        return units[0], size


def _some(names: list[str], most: int = 5) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most} more" * (len(names) > most)
