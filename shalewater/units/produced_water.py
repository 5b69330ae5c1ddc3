from collections.abc import Iterator, Mapping

from shalewater.plugin import (
    UNLIMITED,
    ByComponent,
    ByName,
    Fault,
    Flag,
    Node,
    Quality,
    Range,
    Series,
    Setting,
    Stream,
    Unit,
)
from shalewater.units.sales import Output, Producer, unknown_products


class ProducedWater(Producer, Unit):
    """A producing pad or lease, whose water comes by forecast and must be taken away in its period.

    Its `gas` and `production` earn and cost as a wellpad's do, but only inside the horizon. With
    `shut_in`, the plan chooses in each period a share to hold back. The water, its solutes, the gas
    and each product all fall by that share.

    With `optional` it is a neighbour's, and the plan takes any part of `volume`. `price` is what
    the neighbour pays for that, and is negative if you pay. What is taken counts as
    `produced water`, and never as fresh water or flowback.
    """

    def _forecast(self, feed: Quality) -> Quality:
        flowing = [t for t, volume in self.volume.items() if volume] or [1]
        seen = {k: [series[t] for t in flowing] for k, series in self.quality.items()}
        return {k: Range(min(values), max(values)) for k, values in seen.items()}

    type = "produced_water"
    outlets = {"out": _forecast}
    absorbs = False

    volume = Series("m3/period", "Water produced")
    optional = Flag("Any amount up to `volume` may be taken")
    price = Series(
        "USD/m3", "Earned on all that is taken; below 0 if we pay", default=0, minimum=-UNLIMITED
    )
    quality = ByComponent(Series("mg/L", "Concentration", default=0))
    gas = Series("m3/period", "Gas produced", default=0)
    production = ByName(Series("m3/period", "What it produces of one of the file's `products`"))

    def check(self, setting: Setting) -> Iterator[Fault]:
        yield from super().check(setting)
        yield from unknown_products(self.production, setting)
        if self.shut_in and self.optional:
            yield Fault("shut_in", "cannot go with `optional`, under which any water may be left")

    def produces(self, setting: Setting) -> dict[str, bool]:
        free = self.shut_in.max_share if self.shut_in else {}
        certain = any(volume and free.get(t, 0) < 1 for t, volume in self.volume.items())
        return {"out": certain and not self.optional} if any(self.volume.values()) else {}

    def build(self, node: Node) -> None:
        shut_in = node.shut_in(self.shut_in) if self.shut_in else None

        def output(name: str, given: Mapping[int, float]) -> Output:
            if not shut_in:
                return Output(given)
            held = {t: amount and amount * shut_in.share(t) for t, amount in given.items()}
            return Output(given).less(name, held, shut_in)

        water = output("water", self.volume)
        for t, taken in water.inside.items():
            if self.optional and self.volume[t]:
                taken = node.volume("out", t)
                node.require("volume", t, taken <= self.volume[t])
            node.earn("water taken", t, self.price[t] and self.price[t] * taken)
            stream = Stream.at(taken, {k: series[t] for k, series in self.quality.items()})
            node.gain("produced water", t, stream)
            node.send("out", t, stream)
        self._pay_for_later_water(node, "produced water", water)
        for name, given in {"gas": self.gas, **self.production}.items():
            if any(given.values()):
                self._sell(node, name, output(name, given))
