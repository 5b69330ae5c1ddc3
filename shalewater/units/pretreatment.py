from shalewater.plugin import AS_FED, UNLIMITED, Fraction, Node, Number, Series, Unit


class Pretreatment(Unit):
    """A plant that removes solids, oil and scale, so that flowback can be reused or desalinated.

    `reuse` and `desalination` sum to `recovery × feed`, and the rest is sludge. All three have the
    feed's concentrations. If the outlet `sludge` has arcs, the sludge must leave by them, and
    otherwise it leaves the system here. It pays `sludge_cost` either way.
    """

    type = "pretreatment"
    inlets = ["in"]
    outlets = {"reuse": AS_FED, "desalination": AS_FED, "sludge": AS_FED}
    sludge_outlets = ["sludge"]

    recovery = Fraction("Share of the feed that leaves through `reuse` and `desalination`")
    reuse_cost = Number("USD/m3", "Cost of water that leaves through `reuse`", default=0)
    desalination_cost = Number(
        "USD/m3", "Cost of water that leaves through `desalination`", default=0
    )
    sludge_cost = Number("USD/m3", "Cost of the sludge, besides any on its arcs", default=0)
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
            if node.connected("sludge"):
                node.send("sludge", t, sludge)
                node.record("sludge", t, sludge.volume)
            else:
                node.lose("sludge", t, sludge)
            node.spend("sludge", t, self.sludge_cost and self.sludge_cost * sludge.volume)
            cost = self.reuse_cost * node.volume("reuse", t)
            cost += self.desalination_cost * node.volume("desalination", t)
            node.spend("on-site treatment", t, cost)
