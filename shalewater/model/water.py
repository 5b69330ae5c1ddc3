"""The water's variables, which are the volume and the loads on each arc, and every blend."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import pyomo.core as pyo

from shalewater.document.core.ports import Port
from shalewater.model.draft import ModelDraft, total
from shalewater.model.transit import no_water
from shalewater.network.quality import KnownConcentrations, feed_range, outlet_ranges
from shalewater.network.sludge import sludge_outlets
from shalewater.network.superstructure import NetworkArc
from shalewater.plugin import Expression, Range, Stream
from shalewater.plugin.streams import Concentration, known_concentration
from shalewater.program.data.arrays import Label

_MOST_CONCENTRATED = 1e5
"""How many times the field's highest stated concentration an outlet may reach."""


@dataclass(frozen=True)
class Blend:
    """One component of a stream that is sent on or stored. Concentrations are in mg/L."""

    label: Label
    component: str
    total: Expression
    volume: Expression
    parts: list[tuple[Any, Any]]
    """The volume variable and the load variable of each arc or store that takes a part."""
    range: Range
    known: Concentration | None


class Carrier:
    """The variables of water from one outlet, on an arc or in a store, in every period."""

    def __init__(self, water: Water, block: Any, label: Label, outlet: Port) -> None:
        self.water = water
        self.outlet = outlet
        self.volume = water.draft.variables(block, label)
        self.load = {
            k: water.draft.variables(block, Label(label.node, f"{label.name} {k}"))
            for k, limits in water.ranges[outlet].items()
            if limits.low < limits.high
        }
        for k, load in self.load.items():
            limits = water.ranges[outlet][k] * (1 / water.scale[k])
            water.loads[id(load[1].parent_component())] = (self.volume, limits)

    def stream(self, t: int) -> Stream:
        volume = self.volume[t]
        loads, known = {}, {}
        for k, limits in self.water.ranges[self.outlet].items():
            if k in self.load:
                loads[k] = self.water.scale[k] * self.load[k][t]
                known[k] = Concentration(1.0, (self.outlet, k, t))
            elif limits.low:
                loads[k] = limits.low * volume
                known[k] = Concentration(limits.low)
        return Stream(volume, loads, known)


class Water:
    """The flows of a model under construction. Units take feeds from it and send streams to it."""

    def __init__(self, draft: ModelDraft, found: KnownConcentrations) -> None:
        self.draft = draft
        self.network = draft.network
        self.ranges = outlet_ranges(self.network, found)
        self.scale = {k: self._scale(k) for k in self.network.setting.components}
        self.blends: list[Blend] = []
        self.blend_at: dict[Hashable, int] = {}
        """The index of each blend, by outlet, component and period."""
        self.sent: set[tuple[Port, int]] = set()
        self.carried: dict[str, list[tuple[Sequence[Port], int, Stream]]] = defaultdict(list)
        """By node, each stream that goes to arcs or to a store, with its outlets and its period."""
        self.loads: dict[int, tuple[dict[int, Any], Range]] = {}
        """By the `id` of a load's indexed variable, its volumes and the range of their ratio."""
        self._opened = {(port, k) for port, each in found for k in each if each[k] == math.inf}
        self._sludge_outlets = sludge_outlets(self.network)
        self._feeds: dict[tuple[Port, int], Stream] = {}
        draft.pyomo.arc = pyo.Block([str(arc) for arc in self.network.arcs])
        self.carriers = [
            Carrier(self, self.block(arc), Label(str(arc), "flow", unit="m3"), arc.tail)
            for arc in self.network.arcs
        ]

    def block(self, arc: NetworkArc) -> Any:
        return self.draft.pyomo.arc[str(arc)]

    def _scale(self, component: str) -> float:
        limits = [quality[component] for quality in self.ranges.values()]
        finite = [end for each in limits for end in (each.low, each.high) if end < math.inf]
        return max(finite, default=0.0) or 1.0

    def _at(self, arcs: Sequence[NetworkArc]) -> list[Carrier]:
        return [self.carriers[arc.index] for arc in arcs]

    def _arriving(self, port: Port, t: int) -> list[tuple[Carrier, int]]:
        """Return each carrier that can deliver in period `t`, and when that water set off."""
        arcs = (arc for arc in self.network.entering[port] if not 0 < t <= arc.route.delay)
        return [(self.carriers[arc.index], t - arc.route.delay) for arc in arcs]

    def volume(self, port: Port, t: int) -> Expression:
        volumes = [each.volume[t] for each in self._at(self.network.leaving[port])]
        volumes = volumes or [each.volume[left] for each, left in self._arriving(port, t)]
        return total(volumes or [self.draft.pyomo.nothing])

    def feed(self, port: Port, t: int) -> Stream:
        if (port, t) not in self._feeds:
            streams = [carrier.stream(left) for carrier, left in self._arriving(port, t)]
            awaited = self.network.entering[port] and not streams
            self._feeds[port, t] = no_water(self.draft) if awaited else self._mix(streams)
        return self._feeds[port, t]

    def sludge(self, port: Port, t: int) -> Stream | None:
        """Return the part of a feed that comes by arcs of sludge, or None if none of them can."""
        arriving = self._arriving(port, t)
        streams = [c.stream(left) for c, left in arriving if c.outlet in self._sludge_outlets]
        return self._mix(streams) if streams else None

    def _mix(self, streams: list[Stream]) -> Stream:
        if not streams:
            return Stream(self.draft.pyomo.nothing)
        loads, known = {}, {}
        for k in self.scale:
            if present := [stream.load[k] for stream in streams if k in stream.load]:
                loads[k] = total(present)
                first, *others = {known_concentration(stream, k) for stream in streams}
                if first and not others:
                    known[k] = first
        return Stream(total(stream.volume for stream in streams), loads, known)

    def divide(
        self, ports: Sequence[Port], t: int, stream: Stream, kept: Carrier | None = None
    ) -> Expression:
        """Share a stream among the ports' arcs and a store, and return the volume on the arcs."""
        for port in ports:
            if (port, t) in self.sent:
                raise ValueError(f"water is sent through '{port.name}' twice in period {t}")
            if self.ranges[port] != self.ranges[ports[0]]:
                raise ValueError("outlets that share a stream must declare the same quality")
            self.sent.add((port, t))
        on_arcs = [each for port in ports for each in self._at(self.network.leaving[port])]
        carriers = [*on_arcs, kept] if kept else on_arcs
        if carriers:
            self.carried[ports[0].node].append((ports, t, stream))
        for k in carriers[0].load if carriers else ():
            limits, known = self.ranges[ports[0]][k], known_concentration(stream, k)
            if known and known.origin is None:
                limits, known = Range(known.factor, known.factor), None
            self.blend_at.update(((port, k, t), len(self.blends)) for port in ports)
            label = Label(str(ports[0]), k, t, "mg/L")
            parts = [(carrier.volume[t], carrier.load[k][t]) for carrier in carriers]
            self.blends.append(Blend(label, k, stream.load[k], stream.volume, parts, limits, known))
        return total([each.volume[t] for each in on_arcs] or [self.draft.pyomo.nothing])

    def stranded_solutes(self, port: Port, stream: Stream) -> dict[str, Expression]:
        """Return, by component that the unit can boil dry, the m³ of feed whose solute is dry."""
        unbounded = [k for k, limits in self.ranges[port].items() if limits.high == math.inf]
        if not unbounded or not (self.network.leaving[port] or port in self.network.shut):
            return {}
        unit, fed = self.network.units[port.node], feed_range(self.network, port.node, self.ranges)
        finite = {k: Range(c.low, max(c.low, min(c.high, self.scale[k]))) for k, c in fed.items()}
        own = unit.outlets[port.name](unit, finite)
        return {
            k: stream.load[k] / self.scale[k] - _MOST_CONCENTRATED * stream.volume
            for k in unbounded
            if own[k].high == math.inf or (port, k) in self._opened
            if k in stream.load and not known_concentration(stream, k)
        }

    def anchor(self, index: int) -> tuple[int, float]:
        """Return the furthest blend upstream whose concentration this one has, and the ratio."""
        factor, chain = 1.0, {index}
        while known := self.blends[index].known:
            upstream = self.blend_at.get(known.origin)
            if upstream is None or upstream in chain:
                break
            index, factor = upstream, factor * known.factor
            chain.add(index)
        return index, factor

    def add_blend_constraints(self) -> None:
        """Write the blends as Pyomo constraints. The solvers work from `blends` instead."""
        block = self.draft.pyomo.blending = pyo.Block()
        block.concentration = pyo.Var(pyo.Any, dense=False)
        block.balance, block.mixed = pyo.Constraint(pyo.Any), pyo.Constraint(pyo.Any)
        for index, blend in enumerate(self.blends):
            scale, key = self.scale[blend.component], blend.label[:3]
            if blend.range.low == blend.range.high:
                concentration: Expression = blend.range.low / scale
            else:
                block.balance[key] = total(load for _, load in blend.parts) == blend.total / scale
                if len(blend.parts) == 1:
                    continue
                anchor, factor = self.anchor(index)
                if len(self.blends[anchor].parts) == 1:
                    anchor, factor = index, 1.0
                shared, limits = self.blends[anchor].label[:3], self.blends[anchor].range
                variable = block.concentration[shared]
                variable.bounds = (limits.low / scale, limits.high / scale)
                concentration = factor * variable
            for number, (volume, load) in enumerate(blend.parts, 1):
                block.mixed[*key, number] = load == concentration * volume
