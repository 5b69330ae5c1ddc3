"""A contract check for the authors of unit types.

def test_contract():
    shalewater.testing.check_unit(MyUnit, {"recovery": 0.8})
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import pyomo.core as pyo

from shalewater import api
from shalewater.document.ports import Port
from shalewater.errors import InfeasibleError, NoPlanError
from shalewater.model.build import Model, parts_of
from shalewater.model.compile import compile_model, set_values
from shalewater.plan.plan import data_of
from shalewater.plan.verify import Examination
from shalewater.plugin import (
    ByComponent,
    Node,
    Number,
    Quality,
    Range,
    Series,
    Stream,
    Unit,
    reference,
    registry,
)
from shalewater.program import truth
from shalewater.solver.progress import Progress

__all__ = ["ContractError", "check_unit"]

_NAME = "unit"
_REWARD = 1e4
"""USD for a m³ fed, which makes the unit work whatever it costs."""


class ContractError(AssertionError):
    """The unit breaks the contract. The message lists each way in which it does."""


def check_unit(
    unit: type[Unit],
    parameters: Mapping[str, Any] | None = None,
    *,
    feed: Mapping[str, tuple[float, float]] | None = None,
    volume: float = 1000.0,
    periods: int = 4,
) -> None:
    """Run a unit in small fields of its own, and raise `ContractError` unless:

    - its parameters have descriptions, and its quantities units;
    - it costs nothing while idle;
    - water and each component are conserved, or their loss or gain is declared;
    - what leaves each outlet is within the range that it declares.

    `parameters` are as in a file. Each inlet is offered `volume` m³ a period, with each component
    at the low and the high concentration that `feed` gives it; by default, 20,000 to 60,000 of tds.
    """
    feed = feed or {"tds": (20_000, 60_000)}
    faults = list(_undocumented(unit))
    flowed = False
    with _registered(unit, _Feed, _Drain):
        # A steady feed makes the declared ranges as narrow as they get; a changing one mixes.
        for run, ends in enumerate([[0], [1], [0, 1]]):
            quality = {k: [c[ends[t % len(ends)]] for t in range(periods)] for k, c in feed.items()}
            model = api.build(_rig(unit, parameters or {}, quality, volume, periods, run))
            program = compile_model(model)
            try:
                plan = api.solve(model, gap=0.01, progress=_stop_when_good_enough)
            except (InfeasibleError, NoPlanError) as error:
                faults.append(f"with each inlet fed at will and each outlet drained, {error}")
                continue
            flowed |= bool(data_of(plan)["flows"])
            examination = Examination(program, data_of(plan))
            set_values(model, examination.x)
            faults += [*_leaks(model, unit), *_out_of_range(model, examination)]
    truth.complete(program, idle := program.blank())
    for account, amount in zip(program.accounts, program.ledger @ idle, strict=True):
        if account.node == _NAME and not abs(amount) <= 1e-6:
            faults.append(
                f"while idle it has a {account.kind} of {amount:g} USD in '{account.term}'"
            )
    if not flowed:
        faults.append(
            "no water flowed, so nothing was tested; give it parameters and a feed that suit it"
        )
    if faults:
        told = "\n  ".join(dict.fromkeys(faults))
        raise ContractError(f"the unit type '{unit.type}' breaks the contract:\n  {told}")


def _stop_when_good_enough(progress: Progress) -> None:
    """The check needs a plan in which water flows, not a proof that it is the best."""
    if progress.value and progress.seconds > 2:
        raise KeyboardInterrupt


def _undocumented(unit: type[Unit]) -> Iterator[str]:
    for entry in reference.entries(unit):
        if not entry.description.strip():
            yield f"the parameter '{entry.key}' has no description"
        if (
            any(word in entry.kind for word in ("number", "series", "age"))
            and not entry.unit.strip()
        ):
            yield f"the parameter '{entry.key}' has no unit"


@contextmanager
def _registered(*units: type[Unit]) -> Iterator[None]:
    known, names = registry.unit_types().values(), []
    try:
        for unit in (unit for unit in units if unit not in known):
            names.append(registry.register(unit, name=f"{unit.type} under test"))
        yield
    finally:
        for name in names:
            registry.unregister(name)


class _Feed(Unit):
    def _offered(self, feed: Quality) -> Quality:
        return {k: Range(min(c.values()), max(c.values())) for k, c in self.quality.items()}

    type = "contract_feed"
    outlets = {"out": _offered}

    most = Number("m3/period", "Most that it offers")
    quality = ByComponent(Series("mg/L", "Concentration", default=0))

    def build(self, node: Node) -> None:
        for t in node.periods:
            volume = node.volume("out", t)
            node.send("out", t, Stream.at(volume, {k: c[t] for k, c in self.quality.items()}))
            node.require("most", t, volume <= self.most)
            node.earn("reward", t, _REWARD * volume)


class _Drain(Unit):
    type = "contract_drain"
    inlets = ["in"]

    most = Number("m3/period", "Most that it takes")
    price = Series("USD/m3", "Reward")

    def build(self, node: Node) -> None:
        for t in node.periods:
            node.require("most", t, node.volume("in", t) <= self.most)
            node.earn("reward", t, self.price[t] * node.volume("in", t))


def _rig(
    unit: type[Unit],
    parameters: Mapping[str, Any],
    quality: Mapping[str, Sequence[float]],
    volume: float,
    periods: int,
    run: int,
) -> dict[str, Any]:
    nodes: dict[str, Any] = {_NAME: {**parameters, "type": unit.type}}
    arcs = []
    for inlet in unit.inlets:
        nodes[f"to {inlet}"] = {"type": _Feed.type, "most": volume, "quality": quality}
        arcs.append({"from": f"to {inlet}", "to": f"{_NAME}.{inlet}"})
    for number, outlet in enumerate(unit.outlets):
        # Rewards differ by outlet and period, so that each outlet is used and stores fill.
        price = [_REWARD / 10 * (1 + (number + t + run) % 3) for t in range(periods)]
        nodes[f"from {outlet}"] = {"type": _Drain.type, "most": 1e3 * volume, "price": price}
        arcs.append({"from": f"{_NAME}.{outlet}", "to": f"from {outlet}"})
    return {
        "format": 1,
        "horizon": {"periods": periods},
        "components": list(quality),
        "crews": {"crew": {}},
        "nodes": nodes,
        "arcs": arcs,
    }


def _leaks(model: Model, unit: type[Unit]) -> Iterator[str]:
    water, _ = parts_of(model)
    draft, network, told = water.draft, water.network, set()
    for t in network.setting.periods:
        arcs = [arc for outlet in unit.outlets for arc in network.leaving[Port(_NAME, outlet)]]
        coming = [
            *(water.feed(Port(_NAME, inlet), t) for inlet in unit.inlets),
            *draft.gains[_NAME, t],
        ]
        going = [*(water.carriers[arc.index].stream(t) for arc in arcs), *draft.losses[_NAME, t]]
        for name in (None, *network.setting.components):
            came, went = (
                sum(pyo.value(each.load[name] if name else each.volume) for each in streams)
                for streams in (coming, going)
            )
            slack = truth.VOLUME_TOLERANCE * (water.scale[name] if name else 1)
            if not abs(came - went) <= slack + 1e-6 * abs(came) and name not in told:
                told.add(name)
                measure = "g" if name else "m3"
                yield (
                    f"{name or 'water'} is not conserved: in period {t}, {came:,.6g} {measure} "
                    f"comes and {went:,.6g} goes; declare the rest with node.lose or node.gain, "
                    "and check the outlets' declared ranges"
                )


def _out_of_range(model: Model, examination: Examination) -> Iterator[str]:
    blends, told = examination.program.blends, set()
    declared = {str(port): quality for port, quality in parts_of(model)[0].ranges.items()}
    wet = blends.volume @ examination.x > truth.VOLUME_TOLERANCE
    values = examination.concentration * blends.scale
    for (outlet, name, t, _), value, flows in zip(blends.labels, values, wet, strict=True):
        low, high = declared[outlet][name].low, declared[outlet][name].high
        within = low * (1 - 1e-5) - 1e-6 <= value <= high * (1 + 1e-5) + 1e-6
        if flows and not within and (outlet, name) not in told:
            told.add((outlet, name))
            yield (
                f"{name} at '{outlet.partition('.')[2]}' is {value:,.6g} mg/L in period {t}, "
                f"outside its declared range of {low:,.6g} to {high:,.6g}"
            )
