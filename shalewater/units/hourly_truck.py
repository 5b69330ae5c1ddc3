from shalewater.plugin import Link, Mode, Number, Record


class Trip(Record):
    hours = Number("hour", "Time paid for each load")
    hourly_cost = Number("USD/hour", "Cost of a truck on this route")


class HourlyTruck(Mode):
    """Trucks that are hired by the hour. Each m³ costs `hours × hourly_cost / truck_load`.

    Each arc records its `truck-hours`, in the period in which the water sets off.
    """

    type = "hourly_truck"
    arc_keys = Trip

    truck_load = Number("m3", "What a truck carries", positive=True)
    eco_cost = Number("USD/m3/km", "Eco-cost of hauling", default=0)

    def build(self, link: Link) -> None:
        cost = link.keys.hours * link.keys.hourly_cost / self.truck_load
        hours = link.keys.hours / self.truck_load
        eco = self.eco_cost * link.distance
        for t in link.periods:
            link.spend("trucking", t, cost * link.flow(t), eco=eco and eco * link.flow(t))
            link.record("truck-hours", t, hours * link.flow(t), unit="hours")
