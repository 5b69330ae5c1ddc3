"""Lithium recovery, for shalewater."""

from collections.abc import Iterator

from shalewater import plugin as sw

SHALEWATER_API = 1


class LithiumRecovery(sw.Unit):
    """Takes lithium out of a rich enough feed, sells it, and passes all the water on."""

    def _stripped(self, feed: sw.Quality) -> sw.Quality:
        return {**feed, "lithium": feed["lithium"] * (1 - self.recovery)}

    type = "lithium_recovery"
    inlets = ["in"]
    outlets = {"out": _stripped}
    absorbs = False

    recovery = sw.Fraction("Share of the lithium that is taken out")
    min_grade = sw.Number("mg/L", "Least lithium in the feed", default=0)
    price = sw.Series("USD/kg", "Revenue on the lithium taken out")
    cost = sw.Number("USD/m3", "Running cost, on the feed", default=0)
    capacity = sw.Series("m3/period", "Most feed", default=sw.UNLIMITED)

    def check(self, setting: sw.Setting) -> Iterator[sw.Fault]:
        if "lithium" not in setting.components:
            yield sw.Fault("type", "needs 'lithium' among the file's components")

    def build(self, node: sw.Node) -> None:
        for t in node.periods:
            feed = node.feed("in", t)
            grams = self.recovery * feed.load["lithium"]
            node.require("capacity", t, feed.volume <= self.capacity[t])
            node.limit_quality("min_grade", t, feed, "lithium", at_least=self.min_grade)
            node.send("out", t, feed.part(1, {"lithium": 1 - self.recovery}))
            node.lose("product", t, sw.Stream(0, {"lithium": grams}))
            node.record("lithium", t, grams / 1000, unit="kg")
            node.earn("lithium", t, self.price[t] * grams / 1000)
            node.spend("lithium recovery", t, self.cost * feed.volume)
