"""The names and units of the series on equipment, trucks and solutes, which a rule can limit."""

EQUIPMENT, TRUCK_LOADS, TRUCK_KM = "equipment", "truck loads", "truck-km"
TRUCK_HOURS = "truck-hours"
LOAD = "load:"
"""With a component's name after it, the series of that component's mass."""
ITEMS = "items"
"""The unit of `equipment`. It counts what is on site, and not what passes in a period."""
LOADS, HOURS = "loads", "hours"
COUNTED = (ITEMS, LOADS, HOURS)
"""The units that are plural nouns, and are the same for metric and field users."""
_UNITS = {EQUIPMENT: ITEMS, TRUCK_LOADS: LOADS, TRUCK_KM: "km", TRUCK_HOURS: HOURS}


def unit_of(series: str) -> str | None:
    """Return the unit of one of these series, or None for any other."""
    return "kg" if series.startswith(LOAD) else _UNITS.get(series)
