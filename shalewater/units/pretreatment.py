from shalewater.plugin import AS_FED, UNLIMITED, Fraction, Node, Number, Series, Unit


class Pretreatment(Unit):
    """A plant that removes solids, oil and scale, so that flowback can be reused or desalinated.

    The two outlets sum to `recovery × feed`, at the feed's concentrations. The rest is sludge,
    which leaves the system at `sludge_cost`.
    """

    type = "pretreatment"
    inlets = ["in"]
    outlets = {"reuse": AS_FED, "desalination": AS_FED}

    recovery = Fraction("Share of the feed that leaves through the two outlets")
    reuse_cost = Number("USD/m3", "Cost of water that leaves through `reuse`", default=0)
    desalination_cost = Number(
        "USD/m3", "Cost of water that leaves through `desalination`", default=0
    )
    sludge_cost = Number("USD/m3", "Cost of getting rid of the sludge", default=0)
    capacity = Series("m3/period", "Most feed", default=UNLIMITED)

    @property
    def absorbs(self) -> bool:
        return not self.recovery

    def build(self, node: Node) -> None:
        for t in node.periods:
            feed = node.feed("in", t)
            node.require("capacity", t, feed.volume <= self.capacity[t])
            node.send(["reuse", "desalination"], t, feed.part(self.recovery))
            sludge = feed.part(1 - self.recovery)
            node.lose("sludge", t, sludge)
            node.spend("sludge", t, self.sludge_cost and self.sludge_cost * sludge.volume)
            cost = self.reuse_cost * node.volume("reuse", t)
            cost += self.desalination_cost * node.volume("desalination", t)
            node.spend("on-site treatment", t, cost)
