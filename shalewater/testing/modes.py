"""Check the contract of a transport mode."""

from collections.abc import Iterator, Mapping
from typing import Any

from shalewater import api
from shalewater.document.core import tree
from shalewater.document.core.node_names import mentions
from shalewater.errors import InfeasibleError, InputError, NoPlanError, PluginError
from shalewater.network.superstructure import network_of
from shalewater.plugin import Mode
from shalewater.plugin.parameters import record_schema
from shalewater.testing.contract import (
    documentation_faults,
    idle_faults,
    raise_faults,
    rebuild_faults,
    require_subclass,
)
from shalewater.testing.rig import Drain, Feed, Neighbours, find_plan, registered, with_neighbours

_NAME = "tested"
_DISTANCE_KM = 10


def check_mode(
    mode: type[Mode],
    parameters: Mapping[str, Any] | None = None,
    *,
    arc: Mapping[str, Any] | None = None,
    volume: float = 1000.0,
    periods: int = 4,
    idle_cost: float = 0.0,
    neighbours: Neighbours | None = None,
) -> None:
    """Try a transport mode on one arc, and on the two arcs of a `line`.

    `parameters` are as in `transport`. `arc` has each arc's keys, and its `distance` is 10 km
    unless you give one. Each arc is offered `volume` m³ a period. `neighbours` is as for
    `check_unit`. Raises `ContractError` unless:

    - its parameters and `arc_keys` have descriptions, and its quantities have units;
    - an unused arc earns nothing, and costs at most `idle_cost` USD over all the `periods`;
    - some water flows;
    - a second build gives the same model.
    """
    require_subclass(mode, Mode)
    faults = [*documentation_faults(mode), *documentation_faults(mode.arc_keys)]
    keys = {"distance": _DISTANCE_KM, **(arc or {}), "mode": _NAME}
    document: dict[str, Any] = {
        "format": 1,
        "horizon": {"periods": periods},
        "transport": {_NAME: {**(parameters or {}), "type": mode.type}},
    }
    named = [
        *mentions(tree.from_python(parameters), record_schema(mode)),
        *mentions(tree.from_python(arc), record_schema(mode.arc_keys)),
    ]
    with registered(mode):
        for ways in (["there"], ["there", "back"]):
            rig = document | _routes(ways, keys, volume)
            rig["nodes"] = with_neighbours(rig["nodes"], neighbours or {}, named)
            faults += _field_faults(rig, idle_cost * len(ways))
    raise_faults(f"mode '{mode.type}'", faults)


def _routes(ways: list[str], keys: Mapping[str, Any], volume: float) -> dict[str, Any]:
    nodes, line = {}, {"line": "line"} if len(ways) > 1 else {}
    for way in ways:
        nodes[f"{way} from"] = {"type": Feed.type, "most": volume}
        nodes[f"{way} to"] = {"type": Drain.type, "most": volume}
    arcs = [{**keys, **line, "from": f"{way} from", "to": f"{way} to"} for way in ways]
    return {"nodes": nodes, "arcs": arcs}


def _field_faults(document: Mapping[str, Any], idle_cost: float) -> Iterator[str]:
    on_a_line = len(document["arcs"]) > 1
    try:
        field = api.load(document)
    except InputError as error:
        if on_a_line and not isinstance(error, PluginError):
            return  # `check_arc` refuses a line, as it may
        raise
    where = "on the two arcs of a line" if on_a_line else "on one arc"
    faults = [
        *rebuild_faults(field),
        *idle_faults(field, [str(arc) for arc in network_of(field).arcs], idle_cost),
    ]
    try:
        if not find_plan(api.build(field))["flows"]:
            faults.append("no water flowed, so nothing was tested; give it keys that suit it")
    except (InfeasibleError, NoPlanError) as error:
        faults.append(str(error))
    yield from (f"{where}, {fault}" for fault in faults)
