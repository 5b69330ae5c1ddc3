from collections.abc import Iterator

from shalewater.plugin import (
    UNLIMITED,
    ByComponent,
    Choice,
    Fault,
    Named,
    Node,
    Number,
    Quality,
    Range,
    Series,
    Setting,
    Stream,
    Unit,
)
from shalewater.units.sizes import VolumeSize, capacities


class Storage(Unit):
    """A pond or a tank farm that exists or may be built, and that may start with water in it.

    It is perfectly mixed. Only its level at the end of each period is limited, so any amount may
    pass through. `initial_level` does not force a size to be built: water for which there is no
    room must leave in period 1.
    """

    def _held(self, feed: Quality) -> Quality:
        if not self.initial_level:
            return feed
        return {k: feed[k] | Range(c, c) for k, c in self.initial_quality.items()}

    type = "storage"
    inlets = ["in"]
    outlets = {"out": _held}

    capacity = Series("m3", "Room that exists; 0 if left out beside `sizes`", default=UNLIMITED)
    sizes = Named(VolumeSize, "Sizes that may be built on top of `capacity`; at most one is")
    initial_level = Number("m3", "Water in it as period 1 begins", default=0)
    initial_quality = ByComponent(Number("mg/L", "Concentration of that water", default=0))
    end = Choice(
        ["empty", "initial", "free"],
        "The last level: nothing, `initial_level` again, or any",
        default="empty",
    )
    cost = Series("USD/m3", "Cost of water put in", default=0)
    credit = Series("USD/m3", "Credit for water taken out", default=0)

    @property
    def absorbs(self) -> bool:
        return self.end == "free"

    def check(self, setting: Setting) -> Iterator[Fault]:
        existing = 0 if self.sizes and self.capacity[1] == UNLIMITED else self.capacity[1]
        if self.initial_level > existing:
            cause = "is more than its capacity; the rest must leave in period 1"
            if any(not size.lead_time for size in self.sizes.values()):
                cause += ", unless a size is built to hold it"
            yield Fault("initial_level", cause, warning=True)

    def build(self, node: Node) -> None:
        initial = Stream.at(self.initial_level, self.initial_quality)
        store = node.store("out", initial=initial if self.initial_level else None)
        room = capacities(node, self.capacity, self.sizes, "storage capital", "m3")
        for t in node.periods:
            feed = node.feed("in", t)
            store.release(t, store.opening(t) + feed)
            if self.sizes or self.capacity[t] < UNLIMITED:
                node.require("room", t, store.level(t) <= room[t])
                node.record("room", t, room[t])
            node.spend("storage", t, self.cost[t] * feed.volume)
            node.earn("storage credit", t, self.credit[t] * node.volume("out", t))
        last = node.periods[-1]
        if self.end == "empty":
            node.require("ends empty", last, store.level(last) == 0)
        elif self.end == "initial":
            node.require("ends at initial_level", last, store.level(last) == self.initial_level)
