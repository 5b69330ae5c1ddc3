"""Leased units that split their feed into pure water and near-saturated brine."""

from collections.abc import Iterator

from shalewater.plugin import (
    PURE,
    UNLIMITED,
    Fault,
    Integer,
    Node,
    Number,
    Optional,
    Quality,
    Range,
    Setting,
    Stream,
    Unit,
)
from shalewater.units.leases import Leased


class _Desalination(Leased, Unit):
    def _brine(self, feed: Quality) -> Quality:
        # Every solute is concentrated by the same factor as the salt.
        freshest = feed["tds"].low
        most = max(self.brine_tds / freshest, 1) if freshest else UNLIMITED
        others = {k: Range(c.low, c.high * most if c.high else 0) for k, c in feed.items()}
        return {**others, "tds": Range(self.brine_tds, self.brine_tds)}

    inlets = ["in"]
    outlets = {"distillate": PURE, "brine": _brine}

    unit_capacity = Number("m3/period", "Most feed to a unit")
    max_units = Optional(Integer("units", "Most units on site; unlimited if left out"))
    min_feed = Number("m3/period", "Least feed to each unit on site", default=0)
    brine_tds = Number("mg/L", "Salinity of the brine", positive=True)
    cost = Number("USD/m3", "Running cost, on the feed", default=0)
    eco_cost = Number("USD/m3", "Eco-cost, on the feed", default=0)
    lease_cost = Number("USD/period", "Cost of each unit on site", default=0)
    install_cost = Number("USD", "Cost of bringing a unit, and of removing it later", default=0)

    def check(self, setting: Setting) -> Iterator[Fault]:
        yield from super().check(setting)
        if "tds" not in setting.components:
            yield Fault("brine_tds", "needs 'tds' among the file's components")
        if self.min_feed > self.unit_capacity:
            yield Fault("min_feed", "is above unit_capacity, so no unit can run", warning=True)

    def build(self, node: Node) -> None:
        fleet = self._hire(node, self.max_units)
        for t in node.periods:
            feed, count = node.feed("in", t), fleet.count(t)
            node.require("capacity", t, feed.volume <= self.unit_capacity * count)
            if self.min_feed:
                node.require("min_feed", t, feed.volume >= self.min_feed * count)
            brine = Stream(feed.load["tds"] / self.brine_tds, feed.load)
            node.send("distillate", t, Stream(feed.volume - brine.volume))
            if node.connected("brine"):
                node.send("brine", t, brine)
            else:
                node.lose("brine", t, brine)
            node.record("desalinated", t, feed.volume)
            rent = self.lease_cost * count + self.install_cost * fleet.added(t)
            running = self.cost * feed.volume
            node.spend("on-site treatment", t, rent + running, eco=self.eco_cost * feed.volume)


class Msmd(_Desalination):
    """Leased multi-stage membrane distillation.

    In each period, `min_feed × count ≤ feed ≤ unit_capacity × count`, where `count` is the number
    of units on site. All the solutes go to the brine, so `brine × brine_tds = feed × its tds`. The
    rest is the distillate, which is pure. If `brine` has no arc, the brine leaves the system at no
    cost, as in zero liquid discharge.
    """

    type = "msmd"


class MeeMvr(_Desalination):
    """Leased multi-effect evaporation with vapour recompression, with the rules of `msmd`."""

    type = "mee_mvr"
