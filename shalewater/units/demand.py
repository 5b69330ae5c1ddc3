from shalewater.plugin import Expression, Flag, Node, Number, Series, Unit


class Demand(Unit):
    """A pad whose dates of fracturing are fixed, so that its need for water is a forecast.

    `volume` enters through either inlet. With `optional`, any part of it may, as for a neighbour
    who takes your water. With a `tank`, water may come early and wait there. The tank starts and
    ends empty, and `max_quality` applies to the water as it arrives.
    """

    type = "demand"
    inlets = ["fresh", "impaired"]

    volume = Series("m3/period", "Water needed")
    optional = Flag("It takes any amount up to `volume`, as another operator's pad might")
    tank = Number("m3", "Most water that may wait at the end of a period", default=0)
    reuse_cost = Series("USD/m3", "Cost of water that enters `impaired`", default=0)
    price = Series("USD/m3", "Earned on all that enters", default=0)

    def build(self, node: Node) -> None:
        level = self._tank(node) if self.tank else {}
        for t in node.periods:
            impaired = node.feed("impaired", t)
            arriving = node.feed("fresh", t) + impaired
            used = arriving.volume + level.get(t - 1, 0) - level.get(t, 0)
            if not self.optional:
                node.require("volume", t, used == self.volume[t])
            else:
                node.require("volume", t, used <= self.volume[t])
                if level:
                    node.require("balance of the tank", t, used >= 0)
            node.lose("fracturing water", t, arriving)
            node.record("reused", t, impaired.volume)
            node.spend("reuse", t, self.reuse_cost[t] * impaired.volume)
            node.earn("water sales", t, self.price[t] * arriving.volume)

    def _tank(self, node: Node) -> dict[int, Expression]:
        level, last = dict(node.variable("level")), node.periods[-1]
        for t in node.periods:
            node.require("tank", t, level[t] <= self.tank)
            node.record("level", t, level[t])
            node.record("room", t, self.tank)
        node.require("ends empty", last, level[last] == 0)
        return level
