from shalewater.plugin import (
    UNLIMITED,
    ByComponent,
    Flag,
    Fraction,
    Named,
    Node,
    Number,
    Quality,
    Series,
    Stream,
    Unit,
)
from shalewater.units.sizes import RateSize, capacities


class Treatment(Unit):
    """Any technology that is known by its recovery, and by its removal of each component.

    `treated` carries `recovery × feed`, with each component at `1 − removal` times its
    concentration in the feed. The residual is the rest of the water and of each component. If
    `residual` has no arc, or the recovery is 1, the residual leaves the system at no cost.
    """

    def _treated(self, feed: Quality) -> Quality:
        return {k: c * (1 - self.removal[k]) for k, c in feed.items()}

    def _residual(self, feed: Quality) -> Quality:
        water = 1 - self.recovery
        return {k: c * (self._residual_share(k) / water if water else 0) for k, c in feed.items()}

    def _residual_share(self, component: str) -> float:
        return 1 - self.recovery * (1 - self.removal[component])

    type = "treatment"
    inlets = ["in"]
    outlets = {"treated": _treated, "residual": _residual}

    recovery = Fraction("Share of the feed that leaves through `treated`")
    removal = ByComponent(Fraction("Share by which its concentration falls", default=0))
    capacity = Series(
        "m3/period", "Most feed as it stands; 0 if left out beside `sizes`", default=UNLIMITED
    )
    sizes = Named(RateSize, "Sizes that may be built on top of `capacity`; at most one is")
    cost = Series("USD/m3", "Running cost, on the feed", default=0)
    eco_cost = Number("USD/m3", "Eco-cost, on the feed", default=0)
    desalinates = Flag("Its feed counts in the total of water desalinated")

    def build(self, node: Node) -> None:
        capacity = capacities(node, self.capacity, self.sizes, "treatment capital")
        left = {k: self._residual_share(k) for k in self.removal}
        passed = {k: 1 - share for k, share in left.items()}
        for t in node.periods:
            feed = node.feed("in", t)
            node.require("capacity", t, feed.volume <= capacity[t])
            node.send("treated", t, feed.part(self.recovery, passed))
            residual = feed.part(1 - self.recovery, left)
            if node.connected("residual") and self.recovery < 1:
                node.send("residual", t, residual)
            else:
                node.send("residual", t, Stream(0))
                node.lose("residual", t, residual)
            node.record("desalinated" if self.desalinates else "treated", t, feed.volume)
            node.spend("treatment", t, self.cost[t] * feed.volume, eco=self.eco_cost * feed.volume)
