"""The objects that plugins build with. `shalewater.plugin.node` documents each method."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NoReturn

from shalewater.document.core import tree
from shalewater.document.core.ports import Port
from shalewater.errors import InputError, KeyPath, Problem, no_such, suggest
from shalewater.measures.quantities import ratio
from shalewater.model.capacity_options import InvestmentView, Orders
from shalewater.model.core_series import CoreSeries
from shalewater.model.crews import CrewBuilder, JobVariables
from shalewater.model.draft import ModelDraft, QualityLimit, check_amount, check_period, total
from shalewater.model.fleets import FleetVariables
from shalewater.model.records import Part
from shalewater.model.shut_ins import ShutInVariables
from shalewater.model.transit import delayed
from shalewater.model.water import Carrier, Water
from shalewater.model.window_limits import add_window_limit
from shalewater.network.superstructure import NetworkArc
from shalewater.plugin import Expression, Investment, Offer, ShutInKeys, Stream
from shalewater.plugin.node import ECO_COST, FLOW
from shalewater.program.data.arrays import Label
from shalewater.program.data.window_limits import WindowLimit


class BaseScope:
    """A named part of the model, with its own block, rules, money and series."""

    _section: str

    def __init__(self, draft: ModelDraft, name: str, block: Any) -> None:
        self._part = Part(self._section, name)
        self._draft = draft
        self.name = name
        self.block = block
        self.setting = draft.network.setting
        self.periods = self.setting.periods

    def require(self, rule: str, t: int | None, relation: Expression, *, unit: str = "m3") -> None:
        self._draft.require(self.block, Label(self.name, rule, t, unit), relation)

    def limit(
        self,
        name: str,
        periods: Sequence[int],
        amount: Expression,
        *,
        at_least: float | None = None,
        at_most: float | None = None,
        fee: float | None = None,
        unit: str = "m3",
    ) -> None:
        stated = [(s, each) for s, each in ((-1, at_least), (1, at_most)) if each is not None]
        if len(stated) != 1:
            raise ValueError("`limit` takes one of at_least and at_most; call it twice for both")
        side, limit = stated[0]
        rule = f"{'at_most' if side > 0 else 'at_least'} of {name}"
        label = Label(self.name, rule, max(periods), unit)
        window_limit = WindowLimit(label, name, min(periods), side, limit, fee)
        add_window_limit(self._draft, self.block, window_limit, amount)

    def limit_quality(
        self,
        rule: str,
        t: int,
        stream: Stream,
        component: str,
        *,
        at_least: float = 0,
        at_most: float = math.inf,
    ) -> None:
        _check_name("component", component, self.setting.components)
        for limit, sign in ((at_least, -1), (at_most, 1)):
            if limit != (0 if sign < 0 else math.inf):
                excess = sign * (stream.load[component] - limit * stream.volume)
                label = Label(self.name, rule, t, "mg/L")
                if (row := self._draft.require(self.block, label, excess <= 0)) is not None:
                    self._draft.quality_limits.append(QualityLimit(row, stream.volume, limit))

    def spend(self, term: str, t: int, cost: Expression = 0, *, eco: Expression = 0) -> None:
        self._draft.post("cost", term, self.name, t, cost)
        self._draft.post("eco_cost", term, self.name, t, eco)
        if not (isinstance(eco, int | float) and eco == 0):
            self._draft.records.add(self._part, ECO_COST, t, eco, "USD")

    def earn(self, term: str, t: int, revenue: Expression = 0, *, social: Expression = 0) -> None:
        self._draft.post("revenue", term, self.name, t, revenue)
        self._draft.post("social", term, self.name, t, social)

    def record(self, name: str, t: int, value: Expression, *, unit: str = "m3") -> None:
        check_period(t)
        check_amount(value)
        self._draft.sources.note(value)
        t = t and min(t, self.periods.stop)  # all that follows the horizon is one number
        self._draft.series[Label(self.name, name, t, unit)].append(value)
        self._draft.records.add(self._part, name, t, value, unit)

    def recorded(
        self, node: str, name: str, t: int, *, default: Expression | None = None
    ) -> Expression:
        _check_name("node", node, self.setting.nodes)
        records = self._draft.records
        if node not in self._draft.network.units:
            return self.total([])
        if (terms := records.of(Part("nodes", node), name, t)) is not None:
            return self.total(terms)
        if default is not None:
            return default
        known = records.names(Part("nodes", node))
        cause = f"{node} records no series '{name}'{suggest(name, known)}"
        for path in self._keys_naming(node):  # the file chose the node, so the fault is the file's
            raise self._error_at(path, cause)
        raise ValueError(cause)

    def _keys_naming(self, node: str) -> list[KeyPath]:
        flat = self._draft.network.flat
        records = flat.rules if self._section == "rules" else flat.units
        return flat.keys_naming(node, records[self.name], *self._part)

    def _error_at(self, path: KeyPath, cause: str) -> InputError:
        return InputError(Problem(cause, path, tree.locate(self._draft.network.flat.root, path)))

    def total(self, terms: Iterable[Expression]) -> Expression:
        return total([*terms] or [self._draft.pyomo.nothing])

    def variable(
        self, name: str, *, low: float = 0, high: float = math.inf, integer: bool = False
    ) -> dict[int, Expression]:
        limits: dict[str, Any] = {"low": low, "high": high, "integer": integer}
        return self._draft.variables(self.block, Label(self.name, name), own=True, **limits)

    def decision(
        self, name: str, *, low: float = 0, high: float = math.inf, integer: bool = False
    ) -> Expression:
        limits: dict[str, Any] = {"low": low, "high": high, "integer": integer}
        return self._draft.variables(self.block, Label(self.name, name), [0], own=True, **limits)[0]

    def invest(
        self, term: str, offers: Mapping[str, Offer], *, unit: str = "m3/period"
    ) -> Investment:
        if self.name in self._draft.capacity_options:
            raise ValueError("`invest` may be called only once")
        if not offers:
            return Investment({}, 0, 0)
        orders = Orders(self._draft, self.name, self.block, term, offers, unit)
        self._draft.capacity_options[self.name] = orders
        return InvestmentView(orders, self.name)


class _PlaceScope(BaseScope):
    """A node or an arc, either of which may have equipment."""

    def fleet(
        self, *, most: float | None = None, min_term: float = 0, lead_time: float = 0
    ) -> FleetVariables:
        return FleetVariables(
            self._draft, self.name, self.block, most=most, min_term=min_term, lead_time=lead_time
        )


class LinkScope(_PlaceScope):
    _section = "arcs"

    def __init__(self, water: Water, arc: NetworkArc) -> None:
        super().__init__(water.draft, str(arc), water.block(arc))
        self.tail, self.head = arc.tail.node, arc.head.node
        self.outlet, self.inlet = arc.tail.name, arc.head.name
        self.mode, self.distance = arc.route.mode, arc.route.distance
        self.keys = water.network.flat.arc_keys[arc.index]
        self.opposite: LinkScope | None = None
        self.delay = arc.route.delay
        self._index, self._flow = arc.index, water.carriers[arc.index].volume

    def _keys_naming(self, node: str) -> list[KeyPath]:
        flat, mode = self._draft.network.flat, self.mode or ""
        own = flat.keys_naming(node, self.keys, "arcs", self._index)
        return own or flat.keys_naming(node, flat.modes[mode], "transport", mode)

    def flow(self, t: int) -> Expression:
        return self._flow[t]

    def arriving(self, t: int) -> Expression:
        return self._flow[t - self.delay] if t > self.delay else self._draft.pyomo.nothing


class FieldScope(BaseScope):
    _section = "rules"

    def __init__(self, water: Water, name: str, arcs: Sequence[LinkScope]) -> None:
        draft = water.draft
        super().__init__(draft, name, draft.pyomo.rule[name])
        self._core = CoreSeries(water)
        self.arcs = arcs
        self.investments = {
            owner: InvestmentView(orders, name) for owner, orders in draft.capacity_options.items()
        }

    def series(self, name: str, t: int) -> Mapping[str, Expression]:
        records, rules = self._draft.records, self._draft.network.flat.rules
        if not records.is_complete(name):
            kind = type(rules[self.name])
            records.build(part for part in records.waiting if type(rules[part.name]) is not kind)
        if name in self._core.names and records.leave_to_core(name):
            return self._core.values(name, t)
        if name not in self._draft.network.document.disabled_series:
            records.check(name, self._core.names)
        found = records.by_part(name)
        if name == FLOW and not found:
            return {arc.name: arc.flow(t) for arc in self.arcs if t in self.periods}
        # Each place has an eco-cost, even if it is 0.
        places = [*self._draft.network.units, *(arc.name for arc in self.arcs)]
        values: dict[str, Expression] = dict.fromkeys(places if name == ECO_COST else (), 0)
        for part in found:
            if terms := records.of(part, name, t):
                values[part.name] = total(terms) + values.get(part.name, 0)
        return values

    def unit(self, place: str, name: str) -> str:
        return self._draft.records.unit(place, name)

    def convert(self, amount: float, given: str, wanted: str) -> float | None:
        factor = ratio(given, wanted)
        return None if factor is None else amount * factor

    def refuse(self, path: str | tuple[str | int, ...], cause: str) -> NoReturn:
        at = ("rules", self.name, *([path] if isinstance(path, str) else path))
        raise self._error_at(at, cause)


class NodeScope(_PlaceScope):
    _section = "nodes"

    def __init__(self, water: Water, crews: CrewBuilder, name: str) -> None:
        super().__init__(water.draft, name, water.draft.pyomo.node[name])
        self._water = water
        self._crews = crews
        self._unit = water.network.units[name]

    def _port(self, kind: str, name: str, known: Collection[str]) -> Port:
        _check_name(kind, name, known)
        return Port(self.name, name)

    def connected(self, port: str) -> bool:
        end = self._port("port", port, [*self._unit.inlets, *self._unit.outlets])
        network = self._water.network
        return bool(network.leaving[end] or network.entering[end]) or end in network.shut

    def volume(self, port: str, t: int) -> Expression:
        ports = [*self._unit.inlets, *self._unit.outlets]
        return self._water.volume(self._port("port", port, ports), t)

    def feed(self, port: str, t: int) -> Stream:
        return self._water.feed(self._port("inlet", port, self._unit.inlets), t)

    def sludge(self, port: str, t: int) -> Stream | None:
        return self._water.sludge(self._port("inlet", port, self._unit.inlets), t)

    def send(self, ports: str | Sequence[str], t: int, stream: Stream) -> None:
        names = [ports] if isinstance(ports, str) else ports
        ends = [self._port("outlet", name, self._unit.outlets) for name in names]
        sent = self._water.divide(ends, t, stream)
        self.require(f"balance of {' and '.join(names)}", t, sent == stream.volume)
        for component, stranded in self._water.stranded_solutes(ends[0], stream).items():
            self.require(f"water in {names[0]} for its {component}", t, stranded <= 0)

    def lose(self, name: str, t: int, stream: Stream) -> None:
        self.record(name, t, stream.volume)
        self._draft.losses[self.name, t].append(stream)
        self._draft.exchanges[self.name, "loses"][name] = None

    def gain(self, name: str, t: int, stream: Stream) -> None:
        self.record(name, t, stream.volume)
        self._draft.gains[self.name, t].append(stream)
        self._draft.exchanges[self.name, "gains"][name] = None

    def store(self, outlet: str, *, initial: Stream | None = None) -> _StoreVariables:
        port = self._port("outlet", outlet, self._unit.outlets)
        return _StoreVariables(self, port, initial or Stream(0))

    def delayed(self, streams: Mapping[int, Stream], periods: int) -> dict[int, Stream]:
        return delayed(self._draft, self.block, self.name, streams, periods)

    def activity(
        self,
        name: str,
        *,
        duration: int,
        starts: Iterable[int],
        required: bool,
        members: Sequence[str] = (),
        crew: str | None = None,
    ) -> JobVariables:
        if crew is not None:
            _check_name("crew", crew, self.setting.crews)
        job = JobVariables(self.name, name, duration, required, tuple(members), crew)
        return self._crews.add(job, starts)

    def shut_in(self, keys: ShutInKeys) -> ShutInVariables:
        return ShutInVariables(self._draft, self, self._crews.jobs, keys)


class _StoreVariables:
    def __init__(self, node: NodeScope, outlet: Port, initial: Stream) -> None:
        self._node = node
        self._outlet = outlet
        self._initial = initial
        self._name = level_name(outlet.name)
        label = Label(node.name, self._name, unit="m3")
        self._kept = Carrier(node._water, node.block, label, outlet)

    def opening(self, t: int) -> Stream:
        return self._kept.stream(t - 1) if t > 1 else self._initial

    def level(self, t: int) -> Expression:
        return self._kept.volume[t]

    def release(self, t: int, content: Stream) -> None:
        node, draft = self._node, self._node._draft
        remainder = content.volume - node._water.divide([self._outlet], t, content, self._kept)
        node.require(f"balance of {self._name}", t, self.level(t) == remainder)
        node.record(self._name, t, self.level(t))
        draft.levels.append((self.level(t), remainder))
        draft.gains[node.name, t].append(self.opening(t))
        draft.losses[node.name, t].append(self._kept.stream(t))


def level_name(outlet: str) -> str:
    return "level" if outlet == "out" else f"level at {outlet}"


def _check_name(kind: str, name: str, known: Collection[str]) -> None:
    if name not in known:
        raise ValueError(no_such(kind, name, known))
