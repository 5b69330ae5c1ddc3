from collections.abc import Iterator

from shalewater.plugin import UNLIMITED, Fault, Flag, Node, Number, Series, Setting, Unit


class BeneficialReuse(Unit):
    """A user outside the field, such as a farm or a mineral plant, that gives a credit for water.

    In each period it takes either nothing, or from `min_delivery` to `capacity`. If the contract is
    `firm`, it must get at least `min_delivery` in every period.
    """

    type = "beneficial_reuse"
    inlets = ["in"]

    credit = Series("USD/m3", "Credit earned", default=0)
    cost = Series("USD/m3", "Cost of making the water fit", default=0)
    eco_cost = Number("USD/m3", "Eco-cost of this use", default=0)
    capacity = Series("m3/period", "Most that it takes", default=UNLIMITED)
    min_delivery = Series("m3/period", "Least that it takes, if it takes any", default=0)
    firm = Flag("`min_delivery` is owed in every period")

    def check(self, setting: Setting) -> Iterator[Fault]:
        choosing = any(self.min_delivery.values()) and not self.firm
        if choosing and UNLIMITED in self.capacity.values():
            yield Fault("min_delivery", "needs a capacity too, unless the contract is firm")

    def build(self, node: Node) -> None:
        choosing = any(self.min_delivery.values()) and not self.firm
        delivering = node.variable("delivering", high=1, integer=True) if choosing else {}
        for t in node.periods:
            feed, least = node.feed("in", t), self.min_delivery[t]
            taking = delivering[t] if choosing and least else 1
            if choosing and self.capacity[t] < least:
                node.require("closed, as capacity is below min_delivery", t, feed.volume == 0)
            else:
                node.require("capacity", t, feed.volume <= self.capacity[t] * taking)
            if least:
                node.require("min_delivery", t, feed.volume >= least * taking)
            node.lose("beneficial reuse", t, feed)
            cost, eco = self.cost[t] * feed.volume, self.eco_cost * feed.volume
            node.spend("beneficial reuse", t, cost, eco=eco)
            node.earn("beneficial reuse", t, self.credit[t] * feed.volume)
