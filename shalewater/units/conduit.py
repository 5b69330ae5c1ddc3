from abc import abstractmethod

from shalewater.plugin import Link, Mode, Number


class Conduit(Mode):
    """The base of pipes and hoses, which are pumped, and which the two arcs of a `line` share."""

    truck_load = None

    cost = Number("USD/m3/km", "Cost of pumping", default=0)
    eco_cost = Number("USD/m3/km", "Eco-cost of pumping", default=0)

    def build(self, link: Link) -> None:
        cost, eco = self.cost * link.distance, self.eco_cost * link.distance
        if cost or eco:
            for t in link.periods:
                link.spend("transport", t, cost * link.flow(t), eco=eco * link.flow(t))
        if link.opposite is None:
            self._add_capacity([link])
        elif link.name < link.opposite.name:
            self._add_capacity([link, link.opposite])

    @abstractmethod
    def _add_capacity(self, ways: list[Link]) -> None:
        """Limit the flow on one arc, or on the two arcs of a line together."""
