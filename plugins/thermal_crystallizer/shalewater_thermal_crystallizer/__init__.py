"""A thermal crystallizer, for shalewater."""

from shalewater import plugin as sw

SHALEWATER_API = 1


class ThermalCrystallizer(sw.Unit):
    """Boils brine down to solid salt and pure water, at a cost that is a power of its throughput.

    A period costs `reference_cost × (feed / reference_feed) ^ exponent`.
    """

    type = "thermal_crystallizer"
    inlets = ["in"]
    outlets = {"condensate": sw.PURE}

    recovery = sw.Fraction("Share of the feed that is condensed")
    capacity = sw.Number("m3/period", "Most feed")
    reference_feed = sw.Number("m3/period", "A feed at which the cost is known", positive=True)
    reference_cost = sw.Number("USD/period", "The cost at that feed")
    exponent = sw.Number("ratio", "Below 1, scale saves money", default=0.6, minimum=0.1, maximum=3)

    def build(self, node: sw.Node) -> None:
        for t in node.periods:
            feed = node.feed("in", t)
            condensate = sw.Stream(self.recovery * feed.volume)
            node.require("capacity", t, feed.volume <= self.capacity)
            node.send("condensate", t, condensate)
            node.lose("salt cake", t, feed - condensate)
            node.record("desalinated", t, feed.volume)
            scale = (feed.volume / self.reference_feed) ** self.exponent
            node.spend("crystallizer", t, self.reference_cost * scale)
