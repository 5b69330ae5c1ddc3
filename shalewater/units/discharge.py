from shalewater.plugin import UNLIMITED, Node, Number, Series, Unit


class Discharge(Unit):
    """A river or a buyer that takes water. Give it `max_quality` to keep salty water out."""

    type = "discharge"
    inlets = ["in"]

    cost = Series("USD/m3", "Fee paid", default=0)
    price = Series("USD/m3", "Price earned", default=0)
    eco_cost = Number("USD/m3", "Eco-cost of discharging", default=0)
    capacity = Series("m3/period", "Most that it takes", default=UNLIMITED)

    def build(self, node: Node) -> None:
        for t in node.periods:
            feed = node.feed("in", t)
            node.require("capacity", t, feed.volume <= self.capacity[t])
            node.lose("discharged", t, feed)
            node.spend("discharge", t, self.cost[t] * feed.volume, eco=self.eco_cost * feed.volume)
            node.earn("water sales", t, self.price[t] * feed.volume)
