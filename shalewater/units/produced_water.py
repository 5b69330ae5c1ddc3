from shalewater.plugin import (
    UNLIMITED,
    ByComponent,
    Expression,
    Flag,
    Node,
    Quality,
    Range,
    Series,
    Setting,
    Stream,
    Unit,
)


class ProducedWater(Unit):
    """A producing pad, whose water comes by forecast and must all be taken away in its period.

    With `optional` it is a neighbour's, and the plan takes any part of `volume`. `price` is what
    the neighbour pays for that, and is negative if you pay. What is taken counts as
    `produced water`, and never as fresh water or flowback.
    """

    def _forecast(self, feed: Quality) -> Quality:
        flowing = [t for t, volume in self.volume.items() if volume] or [1]
        seen = {k: [series[t] for t in flowing] for k, series in self.quality.items()}
        return {k: Range(min(values), max(values)) for k, values in seen.items()}

    type = "produced_water"
    outlets = {"out": _forecast}
    absorbs = False

    volume = Series("m3/period", "Water produced")
    optional = Flag("Any amount up to `volume` may be taken")
    price = Series(
        "USD/m3", "Earned on all that is taken; below 0 if we pay", default=0, minimum=-UNLIMITED
    )
    quality = ByComponent(Series("mg/L", "Concentration", default=0))

    def produces(self, setting: Setting) -> dict[str, bool]:
        return {"out": not self.optional} if any(self.volume.values()) else {}

    def build(self, node: Node) -> None:
        for t in node.periods:
            taken: Expression = self.volume[t]
            if self.optional and taken:
                taken = node.volume("out", t)
                node.require("volume", t, taken <= self.volume[t])
            node.earn("water taken", t, self.price[t] and self.price[t] * taken)
            water = Stream.at(taken, {k: series[t] for k, series in self.quality.items()})
            node.gain("produced water", t, water)
            node.send("out", t, water)
