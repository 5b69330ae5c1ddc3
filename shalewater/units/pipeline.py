from collections.abc import Iterator, Mapping

from shalewater.plugin import UNLIMITED, Fault, Flag, Investment, Link, Named, Number, Offer, Record
from shalewater.units.conduit import Conduit
from shalewater.units.sizes import RateSize


class PipeSize(RateSize):
    capital_per_km = Number("USD/km", "Cost of laying it, on top of `capital`", default=0)


class Pipe(Record):
    existing = Number("m3/period", "Capacity that is already laid", default=0)
    sizes = Named(PipeSize, "Sizes that may be laid on top of `existing`; at most one is")
    one_way_a_period = Flag("A two-way pipe cannot be reversed within a period")


class Pipeline(Conduit):
    """Pipes that exist, or that may be laid in one of several sizes.

    An arc carries at most `existing` plus the size that is laid. The two arcs of a `line` are one
    two-way pipe: their capacities add up, and the flows both ways in a period share the sum. With
    `one_way_a_period`, only one of the two may flow in each period, which costs the solver a binary
    variable.
    """

    type = "pipeline"
    arc_keys = Pipe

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

    def _add_capacity(self, ways: list[Link]) -> None:
        first = ways[0]
        existing = sum(way.keys.existing for way in ways)
        laid = [_investment(way) for way in ways]
        for t in first.periods:
            capacity = existing + sum(pipe.capacity_at(t) for pipe in laid)
            first.require("pipe capacity", t, sum(way.flow(t) for way in ways) <= capacity)
        if len(ways) == 2 and any(way.keys.one_way_a_period for way in ways):
            most = sum(map(_largest_capacity, ways))
            forward = first.variable("forward", high=1, integer=True)
            for t in first.periods:
                first.require("one way a period", t, first.flow(t) <= most * forward[t])
                ways[1].require("one way a period", t, ways[1].flow(t) <= most * (1 - forward[t]))


def _investment(link: Link) -> Investment:
    offers = {
        name: Offer(
            size.capacity, size.capital + size.capital_per_km * link.distance, size.lead_time
        )
        for name, size in link.keys.sizes.items()
    }
    return link.invest("pipeline capital", offers)


def _largest_capacity(link: Link) -> float:
    pipe: Pipe = link.keys
    return pipe.existing + max((size.capacity for size in pipe.sizes.values()), default=0)
