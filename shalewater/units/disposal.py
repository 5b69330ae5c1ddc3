from shalewater.plugin import UNLIMITED, Named, Node, Number, Series, Unit
from shalewater.units.sizes import RateSize, capacities


class Disposal(Unit):
    """A Class II injection well, which exists or may be drilled.

    In each period it takes at most `availability × (capacity + the size that is built)`.

    It also serves as a landfill. Sludge shares the capacity and pays the same fee, but is recorded
    as `sludge disposed` and not as `disposed`. Sludge that may be mixed with water on its way, as
    in a tank that takes both, counts as water and draws a warning.
    """

    type = "disposal"
    inlets = ["in"]

    cost = Series("USD/m3", "Injection fee", default=0)
    eco_cost = Number("USD/m3", "Eco-cost of injecting", default=0)
    capacity = Series(
        "m3/period", "Most that it takes; 0 if left out beside `sizes`", default=UNLIMITED
    )
    sizes = Named(RateSize, "Sizes that may be built on top of `capacity`; at most one is")
    availability = Series("fraction", "Share of its capacity that is usable", default=1, maximum=1)

    def build(self, node: Node) -> None:
        capacity = capacities(node, self.capacity, self.sizes, "disposal capital")
        rule = "capacity" if min(self.availability.values()) == 1 else "capacity × availability"
        for t in node.periods:
            feed = node.feed("in", t)
            usable = self.availability[t] and self.availability[t] * capacity[t]
            node.require(rule, t, feed.volume <= usable)
            if sludge := node.sludge("in", t):
                node.lose("disposed", t, feed - sludge)
                node.lose("sludge disposed", t, sludge)
            else:
                node.lose("disposed", t, feed)
                node.record("sludge disposed", t, 0)  # a limit on it holds in every scenario
            node.spend("disposal", t, self.cost[t] * feed.volume, eco=self.eco_cost * feed.volume)
