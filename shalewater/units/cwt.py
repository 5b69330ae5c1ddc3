from shalewater.plugin import PURE, UNLIMITED, Fraction, Node, Number, Series, Stream, Unit


class Cwt(Unit):
    """A centralised waste treatment plant that charges by the m³ and returns some pure water.

    It returns `recovery × feed` through `treated`. The rest, and all the solutes, stay with the
    plant.
    """

    type = "cwt"
    inlets = ["in"]
    outlets = {"treated": PURE}

    recovery = Fraction("Share of the feed that comes back as treated water")
    cost = Series("USD/m3", "Gate fee, on the feed", default=0)
    eco_cost = Number("USD/m3", "Eco-cost, on the feed", default=0)
    capacity = Series("m3/period", "Most feed", default=UNLIMITED)

    @property
    def absorbs(self) -> bool:
        return not self.recovery

    def build(self, node: Node) -> None:
        for t in node.periods:
            feed = node.feed("in", t)
            treated = Stream(self.recovery * feed.volume)
            node.require("capacity", t, feed.volume <= self.capacity[t])
            node.send("treated", t, treated)
            node.lose("residue", t, feed - treated)
            node.spend("CWT", t, self.cost[t] * feed.volume, eco=self.eco_cost * feed.volume)
