from shalewater.plugin import ByComponent, Node, Quality, Range, Series, Setting, Stream, Unit


class ProducedWater(Unit):
    """A producing pad, whose water comes by forecast and must all be taken away in its period."""

    def _forecast(self, feed: Quality) -> Quality:
        flowing = [t for t, volume in self.volume.items() if volume] or [1]
        seen = {k: [series[t] for t in flowing] for k, series in self.quality.items()}
        return {k: Range(min(values), max(values)) for k, values in seen.items()}

    type = "produced_water"
    outlets = {"out": _forecast}
    absorbs = False

    volume = Series("m3/period", "Water produced")
    quality = ByComponent(Series("mg/L", "Concentration", default=0))

    def produces(self, setting: Setting) -> dict[str, bool]:
        return {"out": True} if any(self.volume.values()) else {}

    def build(self, node: Node) -> None:
        for t in node.periods:
            water = Stream.at(self.volume[t], {k: series[t] for k, series in self.quality.items()})
            node.gain("produced water", t, water)
            node.send("out", t, water)
