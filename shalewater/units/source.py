from shalewater.plugin import (
    UNLIMITED,
    ByComponent,
    Node,
    Number,
    Quality,
    Range,
    Series,
    Stream,
    Unit,
)


class Source(Unit):
    """A river, lake or main from which fresh water is bought."""

    def _drawn(self, feed: Quality) -> Quality:
        return {k: Range(min(c.values()), max(c.values())) for k, c in self.quality.items()}

    type = "source"
    outlets = {"out": _drawn}

    cost = Series("USD/m3", "Price of the water", default=0)
    eco_cost = Number("USD/m3", "Eco-cost of withdrawing it", default=0)
    capacity = Series("m3/period", "Most that may be drawn", default=UNLIMITED)
    quality = ByComponent(Series("mg/L", "Concentration", default=0))

    def build(self, node: Node) -> None:
        for t in node.periods:
            volume = node.volume("out", t)
            drawn = Stream.at(volume, {k: series[t] for k, series in self.quality.items()})
            node.require("capacity", t, volume <= self.capacity[t])
            node.gain("fresh water", t, drawn)
            node.send("out", t, drawn)
            node.spend("fresh water", t, self.cost[t] * volume, eco=self.eco_cost * volume)
