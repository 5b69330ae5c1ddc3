"""Check the contract of a unit type."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np
import pyomo.core as pyo

from shalewater import api
from shalewater.document.core import tree
from shalewater.document.core.node_names import mentions
from shalewater.document.core.ports import Port
from shalewater.document.core.schema import typed_schema
from shalewater.errors import InfeasibleError, NoPlanError
from shalewater.model.build import Model, parts_of, unproved_claims
from shalewater.model.compile import compile_model, set_values
from shalewater.model.ranges import claims_of
from shalewater.plan.verify import PlanCheck
from shalewater.plugin import Mode, Rule, Stream, Unit
from shalewater.program.check import feasibility
from shalewater.solver.bounds.range_checks import refuted_claims
from shalewater.testing.contract import (
    documentation_faults,
    idle_faults,
    raise_faults,
    require_subclass,
)
from shalewater.testing.modes import check_mode
from shalewater.testing.rig import (
    REWARD,
    Drain,
    Feed,
    Neighbours,
    find_plan,
    registered,
    with_neighbours,
)
from shalewater.testing.rules import check_rule

_NAME = "unit"


def check_unit(
    unit: type[Unit | Mode | Rule],
    parameters: Mapping[str, Any] | None = None,
    *,
    feed: Mapping[str, tuple[float, float]] | None = None,
    volume: float = 1000.0,
    periods: int = 4,
    idle_cost: float = 0.0,
    neighbours: Neighbours | None = None,
) -> None:
    """Try a unit type in small fields that are built around it.

    `parameters` are as in a file. Each inlet is offered `volume` m³ a period at the low
    concentrations of `feed`, at the high ones, and at each in turn. By default `feed` is
    `{"tds": (20_000, 60_000)}`. `neighbours` has the other nodes that the unit reads, with what
    each records in every period or in each, as in `{"pad": {"gas": 50_000}}`.

    Raises `ContractError` unless:

    - its parameters have descriptions, and its quantities have units;
    - while idle it earns nothing, and costs at most `idle_cost` USD over all the `periods`,
      counting what its own rules force on it, such as a lease or a shortfall fee;
    - water and each component are conserved by the last period, or their loss or gain is declared;
    - what leaves each outlet is within its declared range;
    - some water flows.

    It tests only the plans that it finds, so call it with several parameters and feeds. A mode or a
    rule is passed on to its own check.
    """
    if isinstance(unit, type) and issubclass(unit, Mode):
        return check_mode(
            unit,
            parameters,
            volume=volume,
            periods=periods,
            idle_cost=idle_cost,
            neighbours=neighbours,
        )
    if isinstance(unit, type) and issubclass(unit, Rule):
        if neighbours:
            raise TypeError("a rule takes no `neighbours`; give check_rule a `field` that has them")
        return check_rule(unit, parameters, idle_cost=idle_cost)
    require_subclass(unit, Unit)
    feed = feed or {"tds": (20_000, 60_000)}
    faults = list(documentation_faults(unit))
    named = list(mentions(tree.from_python(parameters), typed_schema(unit)))
    flowed = False
    with registered(unit):
        # A steady feed makes the declared ranges as narrow as they get; a changing one mixes.
        for run, ends in enumerate([[0], [1], [0, 1]]):
            quality = {k: [c[ends[t % len(ends)]] for t in range(periods)] for k, c in feed.items()}
            rig = _rig(unit, parameters or {}, quality, volume, periods, run)
            rig["nodes"] = with_neighbours(rig["nodes"], neighbours or {}, named)
            model = Model(api.load(rig))  # `api.build` would widen a range that is too narrow
            faults += [claim.refutation for claim in refuted_claims(model)]
            for rule in chain.from_iterable(unproved_claims(model).values()):
                rule.deactivate()
            program = compile_model(model)
            try:
                plan = find_plan(model)
            except (InfeasibleError, NoPlanError) as error:
                faults.append(f"with each inlet fed at will and each outlet drained, {error}")
                continue
            flowed |= bool(plan["flows"])
            set_values(model, PlanCheck(program, plan).x)
            faults += [*_balance_faults(model, unit), *_range_faults(model)]
        faults += idle_faults(model.superstructure, [_NAME], idle_cost)
    if not flowed:
        faults.append(
            "no water flowed, so nothing was tested; give it parameters, a feed and enough periods "
            "to suit it"
        )
    return raise_faults(f"unit type '{unit.type}'", faults)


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
        nodes[f"to {inlet}"] = {"type": Feed.type, "most": volume, "quality": quality}
        arcs.append({"from": f"to {inlet}", "to": f"{_NAME}.{inlet}"})
    for number, outlet in enumerate(unit.outlets):
        # Rewards differ by outlet and period, so that each outlet is used and stores fill.
        price = [REWARD / 10 * (1 + (number + t + run) % 3) for t in range(periods)]
        nodes[f"from {outlet}"] = {"type": Drain.type, "most": 1e3 * volume, "price": price}
        arcs.append({"from": f"{_NAME}.{outlet}", "to": f"from {outlet}"})
    return {
        "format": 1,
        "horizon": {"periods": periods},
        "components": list(quality),
        "crews": {"crew": {}},
        "nodes": nodes,
        "arcs": arcs,
    }


def _balance_faults(model: Model, unit: type[Unit]) -> Iterator[str]:
    """Check the mass balance. Water may leave later than it came, but all of it must leave."""
    water, _ = parts_of(model)
    draft, network, periods = water.draft, water.network, water.network.setting.periods
    arcs = [arc for outlet in unit.outlets for arc in network.leaving[Port(_NAME, outlet)]]
    coming = [
        [*(water.feed(Port(_NAME, inlet), t) for inlet in unit.inlets), *draft.gains[_NAME, t]]
        for t in periods
    ]
    going = [
        [*(water.carriers[arc.index].stream(t) for arc in arcs), *draft.losses[_NAME, t]]
        for t in periods
    ]
    for name in (None, *network.setting.components):
        came, went = (np.cumsum([_amount(each, name) for each in side]) for side in (coming, going))
        tolerance = feasibility.VOLUME_TOLERANCE * (water.scale[name] if name else 1)
        slack = tolerance * np.array(periods) + 1e-6 * abs(came)
        wrong = ~(went - came <= slack)
        wrong[-1] |= came[-1] - went[-1] > slack[-1]
        for at in np.flatnonzero(wrong)[:1]:
            yield (
                f"{name or 'water'} is not conserved: by the end of period {at + 1}, "
                f"{came[at]:,.6g} {'g' if name else 'm3'} has come and {went[at]:,.6g} has gone; "
                "declare the rest with node.lose, node.gain or node.delayed, and check the "
                "outlets' declared ranges"
            )


def _amount(streams: Sequence[Stream], component: str | None) -> float:
    return float(sum(pyo.value(s.load[component] if component else s.volume) for s in streams))


def _range_faults(model: Model) -> Iterator[str]:
    """Describe each declared range that the model's present values are outside."""
    water, _ = parts_of(model)
    for ports, _, stream in water.carried[_NAME]:
        if (volume := _amount([stream], None)) > feasibility.VOLUME_TOLERANCE:
            for claim in claims_of(water, ports):
                beyond = claim.side * (_amount([stream], claim.component) / volume - claim.limit)
                if beyond > feasibility.RELATIVE_TOLERANCE * max(claim.limit, 1.0):
                    yield claim.refutation
