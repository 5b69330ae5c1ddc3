"""An evaporation pond, for shalewater."""

from collections.abc import Iterator

from shalewater import plugin as sw

SHALEWATER_API = 1


class EvaporationPond(sw.Unit):
    """A lined pond from which pure water evaporates, so that what stays grows saltier.

    It starts and ends empty. The operator can flood less than the whole area, so `evaporation`
    is the most that is lost.
    """

    def _concentrated(self, feed: sw.Quality) -> sw.Quality:
        others = {k: sw.Range(c.low, sw.UNLIMITED if c.high else 0) for k, c in feed.items()}
        return {**others, "tds": sw.Range(min(feed["tds"].low, self.max_tds), self.max_tds)}

    type = "evaporation_pond"
    inlets = ["in"]
    outlets = {"out": _concentrated}

    volume = sw.Number("m3", "Most that it holds")
    area = sw.Number("m2", "Its surface")
    evaporation = sw.Series("mm/period", "Depth lost to the air, net of rain")
    max_tds = sw.Number("mg/L", "Saltiest that the pond may get")
    cost = sw.Number("USD/m3", "Cost, on the feed", default=0)
    eco_cost = sw.Number("USD/m3", "Eco-cost, on the water lost", default=0)

    def check(self, setting: sw.Setting) -> Iterator[sw.Fault]:
        if "tds" not in setting.components:
            yield sw.Fault("max_tds", "needs 'tds' among the file's components")

    def build(self, node: sw.Node) -> None:
        pond, lost = node.store("out"), node.variable("evaporated")
        for t in node.periods:
            feed, vapour = node.feed("in", t), sw.Stream(lost[t])
            content = pond.opening(t) + feed - vapour
            node.require("evaporation", t, lost[t] <= self.area * self.evaporation[t] / 1000)
            node.require("volume", t, pond.level(t) <= self.volume)
            node.limit_quality("max_tds", t, content, "tds", at_most=self.max_tds)
            node.lose("evaporated", t, vapour)
            pond.release(t, content)
            node.spend("evaporation", t, self.cost * feed.volume, eco=self.eco_cost * lost[t])
        node.require("ends empty", node.periods[-1], pond.level(node.periods[-1]) == 0)
