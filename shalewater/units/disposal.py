from shalewater.plugin import UNLIMITED, Node, Number, Series, Unit


class Disposal(Unit):
    """A Class II injection well."""

    type = "disposal"
    inlets = ["in"]

    cost = Series("USD/m3", "Injection fee", default=0)
    eco_cost = Number("USD/m3", "Eco-cost of injecting", default=0)
    capacity = Series("m3/period", "Most that it takes", default=UNLIMITED)

    def build(self, node: Node) -> None:
        for t in node.periods:
            feed = node.feed("in", t)
            node.require("capacity", t, feed.volume <= self.capacity[t])
            node.lose("disposed", t, feed)
            node.spend("disposal", t, self.cost[t] * feed.volume, eco=self.eco_cost * feed.volume)
