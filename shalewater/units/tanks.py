"""Stores whose room is a fleet: leased tanks, and impoundments that are dug."""

from shalewater.plugin import AS_FED, Fleet, Integer, Node, Number, Optional, Unit
from shalewater.units.leases import Leased


class _Vessels(Unit):
    inlets = ["in"]
    outlets = {"out": AS_FED}
    absorbs = False

    lease_cost = Number("USD/period", "Cost of each one on site", default=0)
    surge_days = Number("day", "Days of inflow that must fit on top of the level", default=1)

    def _build(self, node: Node, fleet: Fleet, size: float, adding_cost: float) -> None:
        store = node.store("out")
        surge_share = self.surge_days / node.setting.days_per_period
        for t in node.periods:
            feed = node.feed("in", t)
            store.release(t, store.opening(t) + feed)
            needed, room = store.level(t) + surge_share * feed.volume, size * fleet.count(t)
            node.require("room", t, needed <= room)
            node.record("room", t, room)
            node.record("room needed", t, needed)
            cost = self.lease_cost * fleet.count(t) + adding_cost * fleet.added(t)
            node.spend("storage", t, cost)
        last = node.periods[-1]
        node.require("ends empty", last, store.level(last) == 0)


class _Tanks(Leased, _Vessels):
    tank_volume = Number("m3", "Size of a tank", positive=True)
    max_tanks = Optional(Integer("tanks", "Most tanks on site; unlimited if left out"))
    install_cost = Number("USD", "Cost of bringing a tank, and of removing it later", default=0)

    def build(self, node: Node) -> None:
        self._build(node, self._hire(node, self.max_tanks), self.tank_volume, self.install_cost)


class FracTank(_Tanks):
    """Leased tanks for flowback.

    They are perfectly mixed, and they start and end empty. With `count` tanks on site in a period,
    `level + inflow × surge_days / days in a period ≤ tank_volume × count`.
    """

    type = "frac_tank"


class FreshwaterTank(_Tanks):
    """Leased tanks for fresh and desalinated water, with the rules of `frac_tank`."""

    type = "freshwater_tank"


class Impoundment(_Vessels):
    """Ponds, with the rules of `frac_tank`, except that a pond stays once it is built.

    Its `build_cost` is charged whole, whatever the file's `capital` says.
    """

    type = "impoundment"

    volume = Number("m3", "Size of a pond", positive=True)
    max_count = Optional(Integer("ponds", "Most ponds; unlimited if left out"))
    build_cost = Number("USD/m3", "Cost of building, by the pond's size", default=0)

    def build(self, node: Node) -> None:
        fleet = node.fleet(most=self.max_count)
        self._build(node, fleet, self.volume, self.build_cost * self.volume)
        for t in node.periods[1:]:
            node.require("never shrinks", t, fleet.count(t) >= fleet.count(t - 1), unit="ponds")
