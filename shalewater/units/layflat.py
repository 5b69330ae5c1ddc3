from shalewater.plugin import Integer, Link, Mode, Number, Optional, Record


class Hose(Record):
    max_lines = Optional(Integer("lines", "Most lines on this route, in place of the mode's"))


class Layflat(Mode):
    """Rented hose, in whole lines that may be laid and lifted in any period.

    `flow ≤ capacity × lines`. The two arcs of a `line` use the same hoses, as long as the longer
    of the two, and what flows there and back in a period shares their capacity.
    """

    type = "layflat"
    arc_keys = Hose
    truck_load = None

    capacity = Number("m3/period", "What one line carries", positive=True)
    max_lines = Optional(Integer("lines", "Most lines on each route; unlimited if left out"))
    lease_cost = Number("USD/km/period", "Rent of each line that is down", default=0)
    install_cost = Number("USD/km", "Cost of laying a line, and of lifting it later", default=0)
    cost = Number("USD/m3/km", "Cost of pumping", default=0)
    eco_cost = Number("USD/m3/km", "Eco-cost of pumping", default=0)

    def build(self, link: Link) -> None:
        cost, eco = self.cost * link.distance, self.eco_cost * link.distance
        for t in link.periods if cost or eco else ():
            link.spend("transport", t, cost * link.flow(t), eco=eco * link.flow(t))
        if link.opposite is None:
            self._lay([link])
        elif link.name < link.opposite.name:
            self._lay([link, link.opposite])

    def _lay(self, ways: list[Link]) -> None:
        first, length = ways[0], max(way.distance for way in ways)
        limits = [way.keys.max_lines for way in ways if way.keys.max_lines is not None]
        lines = first.fleet(most=min(limits, default=self.max_lines))
        for t in first.periods:
            carried = sum(way.flow(t) for way in ways)
            first.require("hose capacity", t, carried <= self.capacity * lines.count(t))
            hire = self.lease_cost * lines.count(t) + self.install_cost * lines.added(t)
            first.spend("hose", t, length * hire)
