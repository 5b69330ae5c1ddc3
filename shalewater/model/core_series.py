"""The series that the core works out for a rule, if no node, arc or rule records them."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial

from shalewater.document.core.ports import Port
from shalewater.model.draft import total
from shalewater.model.water import Carrier, Water
from shalewater.plugin import Expression
from shalewater.plugin.series import EQUIPMENT, LOAD, TRUCK_HOURS, TRUCK_KM, TRUCK_LOADS

_GRAMS_PER_KG = 1000

Places = dict[str, Callable[[int], Expression]]
"""By node or arc, the function that gives a series' value in a period."""


class CoreSeries:
    def __init__(self, water: Water) -> None:
        self._water, self._network = water, water.network
        self._finders: dict[str, Callable[[], Places]] = {
            EQUIPMENT: self._equipment,
            TRUCK_LOADS: partial(self._trucking, by_distance=False),
            TRUCK_KM: partial(self._trucking, by_distance=True),
            TRUCK_HOURS: dict,  # only a mode knows how long its trips take
            **{LOAD + k: partial(self._load, k) for k in self._network.setting.components},
        }
        self._found: dict[str, Places] = {}
        self.names = list(self._finders)

    def values(self, name: str, t: int) -> Mapping[str, Expression]:
        """Return a series in one period, by node or arc."""
        if name not in self._found:
            self._found[name] = self._finders[name]()
        return _InPeriod(self._found[name], t) if t in self._network.setting.periods else {}

    def _equipment(self) -> Places:
        return {place: count.__getitem__ for place, (count, _) in self._water.draft.fleets.items()}

    def _trucking(self, *, by_distance: bool) -> Places:
        """Count the loaded way only, and a part load as its share, as the results do."""
        per_m3 = {
            arc: (arc.route.distance if by_distance else 1) / size
            for arc in self._network.arcs
            if (size := self._network.truck_load(arc))
        }
        if not any(per_m3.values()):  # trucks with no distances have no truck-km to limit
            return {}
        return {
            str(arc): partial(_in_proportion, self._water.carriers[arc.index], factor)
            for arc, factor in per_m3.items()
        }

    def _load(self, component: str) -> Places:
        water, network = self._water, self._network

        def entering(node: str, t: int) -> Expression:
            feeds = (water.feed(Port(node, inlet), t) for inlet in network.units[node].inlets)
            return total(feed.load[component] for feed in feeds) / _GRAMS_PER_KG

        def carried(carrier: Carrier, t: int) -> Expression:
            return carrier.stream(t).load[component] / _GRAMS_PER_KG

        nodes = (name for name, unit in network.units.items() if unit.inlets)
        return {
            **{name: partial(entering, name) for name in nodes},
            **{str(arc): partial(carried, water.carriers[arc.index]) for arc in network.arcs},
        }


def _in_proportion(carrier: Carrier, factor: float, t: int) -> Expression:
    return factor * carrier.volume[t]


class _InPeriod(Mapping[str, Expression]):
    """Makes an expression only when it is read, since a rule seldom reads all of a large field."""

    def __init__(self, places: Places, t: int) -> None:
        self._places, self._t = places, t

    def __getitem__(self, place: str) -> Expression:
        return self._places[place](self._t)

    def __iter__(self) -> Iterator[str]:
        return iter(self._places)

    def __len__(self) -> int:
        return len(self._places)
