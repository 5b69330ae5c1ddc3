"""Describe a superstructure in plain data, for a drawing or a report."""

import math
from collections.abc import Sequence
from typing import Any

from shalewater.network.superstructure import Network, NetworkArc
from shalewater.plugin.unit import min_quality_of

_KM_PER_DEGREE = 111.195


def outline(network: Network) -> dict[str, Any]:
    """Return the keys `setting`, `nodes` and `arcs` of a plan."""
    places = network.document.locations
    positions = {
        name: [at.longitude, at.latitude]
        for name, at in places.items()
        if at.longitude is not None and at.latitude is not None
    }
    origin = next(iter(positions.values()), [])
    flat = {name: project_to_km(each, origin) for name, each in positions.items()}
    flat |= {
        name: [at.x, at.y] for name, at in places.items() if at.x is not None and at.y is not None
    }
    nodes = [
        {"name": name, "type": unit.type}
        | _without_empty(at=flat.get(name), position=positions.get(name))
        | _without_empty(max_quality=dict(unit.max_quality or {}))
        | _without_empty(min_quality=dict(min_quality_of(unit)))
        for name, unit in network.units.items()
    ]
    setting = {
        "components": list(network.setting.components),
        "crews": list(network.document.crews),
        "gas_price": list(network.setting.gas_price.values()),
        **_without_empty(
            products={k: list(each.price.values()) for k, each in network.setting.products.items()},
            discount_rate=network.setting.discount_rate,
            beyond=network.setting.beyond is not None,
        ),
    }
    arcs = [_arc_row(network, arc) for arc in network.arcs]
    return {"setting": setting, "nodes": nodes, "arcs": arcs}


def _without_empty(**values: Any) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value}


def _arc_row(network: Network, arc: NetworkArc) -> dict[str, Any]:
    route, course = arc.route, network.course(arc)
    ends = {"from": str(arc.tail), "to": str(arc.head)}
    more = _without_empty(truck_load=network.truck_load(arc), delay=route.delay)
    more |= _without_empty(course=course and list(map(list, course.positions)))
    return {**ends, "mode": route.mode, "distance": route.distance, **more}


def project_to_km(position: Sequence[float], origin: Sequence[float]) -> list[float]:
    """Return how many km a longitude and a latitude lie east and north of the origin."""
    east = ((position[0] - origin[0] + 180) % 360 - 180) * math.cos(math.radians(origin[1]))
    return [round(_KM_PER_DEGREE * degrees, 3) for degrees in (east, position[1] - origin[1])]
