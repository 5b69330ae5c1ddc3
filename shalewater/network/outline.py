"""What a drawing or a report needs to know of a superstructure, as plain data."""

from __future__ import annotations

import math
from typing import Any

from shalewater.network.superstructure import Network
from shalewater.plugin.unit import min_quality_of

_KM_PER_DEGREE = 111.195


def outline(network: Network) -> dict[str, Any]:
    """The keys `setting`, `nodes` and `arcs` of a plan."""
    positions = _positions(network)
    nodes = [
        {
            "name": name,
            "type": unit.type,
            **_given(at=positions.get(name), max_quality=dict(unit.max_quality or {})),
            **_given(min_quality=dict(min_quality_of(unit))),
        }
        for name, unit in network.units.items()
    ]
    arcs = [
        {
            "from": str(arc.tail),
            "to": str(arc.head),
            "mode": arc.route.mode,
            "distance": arc.route.distance,
            **_given(truck_load=network.truck_load(arc), delay=arc.route.delay),
        }
        for arc in network.arcs
    ]
    setting = {
        "components": list(network.setting.components),
        "crews": list(network.document.crews),
        "gas_price": list(network.setting.gas_price.values()),
        **_given(
            products={k: list(each.price.values()) for k, each in network.setting.products.items()},
            discount_rate=network.setting.discount_rate,
            beyond=network.setting.beyond is not None,
        ),
    }
    return {"setting": setting, "nodes": nodes, "arcs": arcs}


def _given(**values: Any) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value}


def _positions(network: Network) -> dict[str, list[float]]:
    """In km east and north. Latitudes and longitudes are laid flat around the first of them."""
    positions, origin = {}, None
    for name, at in network.document.locations.items():
        if at.x is not None and at.y is not None:
            positions[name] = [at.x, at.y]
        elif at.latitude is not None and at.longitude is not None:
            origin = origin or (at.latitude, at.longitude)
            east = ((at.longitude - origin[1] + 180) % 360 - 180) * math.cos(
                math.radians(origin[0])
            )
            north = at.latitude - origin[0]
            positions[name] = [round(_KM_PER_DEGREE * degrees, 3) for degrees in (east, north)]
    return positions
