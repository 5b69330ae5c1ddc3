from shalewater.plugin import Integer, Link, Number, Optional, Record
from shalewater.units.conduit import Conduit
from shalewater.units.leases import Leased


class Hose(Record):
    max_lines = Optional(Integer("lines", "Most lines on this route, in place of the mode's"))


class Layflat(Leased, Conduit):
    """Rented lay-flat hose, in whole lines that may be laid and lifted in any period.

    In each period, `flow ≤ capacity × lines`. A line pays rent while it is down, and `install_cost`
    each time that it is laid. The plan's `equipment` lists the lines under the arc's name.

    The two arcs of a `line` use the same hoses, which are as long as the longer arc and are listed
    under the name that sorts first. The flows both ways in a period share their capacity.
    """

    type = "layflat"
    arc_keys = Hose

    capacity = Number("m3/period", "Most that one line carries", positive=True)
    max_lines = Optional(Integer("lines", "Most lines on each route; unlimited if left out"))
    lease_cost = Number("USD/km/period", "Rent of each line that is down", default=0)
    install_cost = Number("USD/km", "Cost of laying a line, and of lifting it later", default=0)

    def _add_capacity(self, ways: list[Link]) -> None:
        first, length = ways[0], max(way.distance for way in ways)
        limits = [way.keys.max_lines for way in ways if way.keys.max_lines is not None]
        lines = self._hire(first, min(limits, default=self.max_lines))
        for t in first.periods:
            carried = sum(way.flow(t) for way in ways)
            first.require("hose capacity", t, carried <= self.capacity * lines.count(t))
            rent = self.lease_cost * lines.count(t) + self.install_cost * lines.added(t)
            first.spend("hose", t, length * rent)
