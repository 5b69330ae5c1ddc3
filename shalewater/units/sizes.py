"""The menus of sizes that several types share."""

from collections.abc import Mapping

from shalewater.plugin import UNLIMITED, Expression, Node, Number, Offer, Record


class RateSize(Record):
    capacity = Number("m3/period", "Capacity that it adds")
    capital = Number("USD", "Cost of building it", default=0)


class VolumeSize(Record):
    capacity = Number("m3", "Room that it adds")
    capital = Number("USD", "Cost of building it", default=0)


def capacities(
    node: Node,
    existing: Mapping[int, float],
    sizes: Mapping[str, RateSize] | Mapping[str, VolumeSize],
    term: str,
    unit: str = "m3/period",
) -> Mapping[int, Expression]:
    """By period, what exists and what is built. With a menu, no stated capacity means none."""
    if not sizes:
        return existing
    offers = {name: Offer(size.capacity, size.capital) for name, size in sizes.items()}
    added = node.invest(term, offers, unit=unit).capacity
    return {t: (0 if each == UNLIMITED else each) + added for t, each in existing.items()}
