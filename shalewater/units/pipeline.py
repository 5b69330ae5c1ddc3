from collections.abc import Iterator, Mapping

from shalewater.plugin import (
    UNLIMITED,
    Fault,
    Flag,
    Investment,
    Link,
    Mode,
    Named,
    Number,
    Offer,
    Record,
)
from shalewater.units.sizes import RateSize


class PipeSize(RateSize):
    capital_per_km = Number("USD/km", "Cost of laying it, on top of `capital`", default=0)


class Pipe(Record):
    existing = Number("m3/period", "Capacity that is already laid", default=0)
    sizes = Named(PipeSize, "What may be laid on top of `existing`: one at most")
    one_way_a_period = Flag("A two-way pipe cannot be reversed within a period")


class Pipeline(Mode):
    """Pipes that exist, or may be laid from a menu of sizes.

    An arc carries at most `existing` plus the size that is laid. The two arcs of a `line` are one
    two-way pipe: their capacities add, and what flows there and back in a period shares the sum.
    """

    type = "pipeline"
    arc_keys = Pipe
    truck_load = None

    cost = Number("USD/m3/km", "Cost of pumping", default=0)
    eco_cost = Number("USD/m3/km", "Eco-cost of pumping", default=0)

    def check_arc(
        self, keys: Pipe, capacity: Mapping[int, float], back: Pipe | None
    ) -> Iterator[Fault]:
        laid = any(pipe and (pipe.existing or pipe.sizes) for pipe in (keys, back))
        if not laid and any(0 < most < UNLIMITED for most in capacity.values()):
            cause = (
                "only limits a pipe, and this one has no `existing` and no `sizes`, so it carries "
                "nothing; if it is already laid, write `existing` in its place"
            )
            yield Fault("capacity", cause, warning=True)

    def build(self, link: Link) -> None:
        cost, eco = self.cost * link.distance, self.eco_cost * link.distance
        for t in link.periods if cost or eco else ():
            link.spend("transport", t, cost * link.flow(t), eco=eco * link.flow(t))
        if link.opposite is None:
            self._limit([link])
        elif link.name < link.opposite.name:
            self._limit([link, link.opposite])

    def _limit(self, ways: list[Link]) -> None:
        first = ways[0]
        existing, laid = sum(way.keys.existing for way in ways), list(map(_laid, ways))
        for t in first.periods:
            capacity = existing + sum(pipe.capacity_at(t) for pipe in laid)
            first.require("pipe capacity", t, sum(way.flow(t) for way in ways) <= capacity)
        if len(ways) == 2 and any(way.keys.one_way_a_period for way in ways):
            most = sum(map(_largest, ways))
            forward = first.variable("forward", high=1, integer=True)
            for t in first.periods:
                first.require("one way a period", t, first.flow(t) <= most * forward[t])
                ways[1].require("one way a period", t, ways[1].flow(t) <= most * (1 - forward[t]))


def _laid(link: Link) -> Investment:
    offers = {
        name: Offer(
            size.capacity, size.capital + size.capital_per_km * link.distance, size.lead_time
        )
        for name, size in link.keys.sizes.items()
    }
    return link.invest("pipeline capital", offers)


def _largest(link: Link) -> float:
    pipe: Pipe = link.keys
    return pipe.existing + max((size.capacity for size in pipe.sizes.values()), default=0)
