"""The `sizes` that several types may build."""

from collections.abc import Iterator, Mapping

from shalewater.plugin import UNLIMITED, Expression, Fault, Node, Number, Offer, Record, Setting


class _Size(Record):
    capital = Number("USD", "Cost of building it", default=0)
    lead_time = Number(
        "periods", "Time from its order until it serves, rounded up", default=0, maximum=UNLIMITED
    )

    def check(self, setting: Setting) -> Iterator[Fault]:
        if self.lead_time > len(setting.periods) - 1:
            yield Fault("lead_time", "is so long that it cannot serve in the horizon", warning=True)


class RateSize(_Size):
    capacity = Number("m3/period", "Capacity that it adds")


class VolumeSize(_Size):
    capacity = Number("m3", "Room that it adds")


def capacities(
    node: Node,
    existing: Mapping[int, float],
    sizes: Mapping[str, RateSize] | Mapping[str, VolumeSize],
    term: str,
    unit: str = "m3/period",
) -> Mapping[int, Expression]:
    """Return the capacity in each period: what exists, plus the size that is built.

    With `sizes`, an existing capacity that the file leaves out is 0, and not unlimited.
    """
    if not sizes:
        return existing
    offers = {name: Offer(s.capacity, s.capital, s.lead_time) for name, s in sizes.items()}
    added = node.invest(term, offers, unit=unit).capacity_at
    return {t: (0 if each == UNLIMITED else each) + added(t) for t, each in existing.items()}
