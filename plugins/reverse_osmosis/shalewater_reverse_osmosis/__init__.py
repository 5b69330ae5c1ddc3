"""Reverse osmosis, for shalewater."""

from shalewater import plugin as sw

SHALEWATER_API = 1


class ReverseOsmosis(sw.Unit):
    """Leased skids that push part of a brackish feed through a membrane.

    The permeate has `1 − rejection` times the feed's concentrations; the concentrate has the rest.
    """

    def _permeate(self, feed: sw.Quality) -> sw.Quality:
        return {name: limits * (1 - self.rejection) for name, limits in feed.items()}

    def _concentrate(self, feed: sw.Quality) -> sw.Quality:
        factor = (1 - self.recovery * (1 - self.rejection)) / (1 - self.recovery)
        return {name: limits * factor for name, limits in feed.items()}

    type = "reverse_osmosis"
    inlets = ["in"]
    outlets = {"permeate": _permeate, "concentrate": _concentrate}

    recovery = sw.Number("fraction", "Share of the feed that permeates", maximum=0.99)
    rejection = sw.Fraction("Share of each solute that the membrane holds back")
    max_feed_tds = sw.Number("mg/L", "Saltiest feed that the pumps can overcome")
    skid_capacity = sw.Number("m3/period", "Most feed to a skid")
    max_skids = sw.Optional(sw.Integer("skids", "Most skids on site; unlimited if left out"))
    cost = sw.Number("USD/m3", "Running cost, on the feed", default=0)
    eco_cost = sw.Number("USD/m3", "Eco-cost, on the feed", default=0)
    lease_cost = sw.Number("USD/period", "Cost of each skid on site", default=0)
    install_cost = sw.Number("USD", "Cost of bringing a skid", default=0)

    def build(self, node: sw.Node) -> None:
        skids = node.fleet(most=self.max_skids)
        passing = dict.fromkeys(node.setting.components, self.recovery * (1 - self.rejection))
        held = {name: 1 - share for name, share in passing.items()}
        for t in node.periods:
            feed = node.feed("in", t)
            node.require("capacity", t, feed.volume <= self.skid_capacity * skids.count(t))
            node.limit_quality("max_feed_tds", t, feed, "tds", at_most=self.max_feed_tds)
            node.send("permeate", t, feed.part(self.recovery, passing))
            node.send("concentrate", t, feed.part(1 - self.recovery, held))
            node.record("desalinated", t, feed.volume)
            cost = self.lease_cost * skids.count(t) + self.install_cost * skids.added(t)
            cost += self.cost * feed.volume
            node.spend("on-site treatment", t, cost, eco=self.eco_cost * feed.volume)
