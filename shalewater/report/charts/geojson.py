"""A superstructure or a plan as GeoJSON: a point for each node, and a line for each arc."""

from __future__ import annotations

import json
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any

from shalewater.errors import InputError
from shalewater.results.results import Results, label_of, node_of, route_of


def of_field(outline: Mapping[str, Any]) -> str:
    return _collection(outline, {}, {})


def of_plan(results: Results) -> str:
    facts: dict[str, dict[str, Any]] = defaultdict(dict)
    for row in results.data.get("built", []):
        facts[row["node"]] |= {"built": row["size"], "serves_from": row.get("serves", 1)}
    for name, counts in results.fleets.items():
        facts[name]["most_on_site"] = max(counts)
    for name, wells in Counter(row["node"] for row in results.schedule).items():
        own = [row for row in results.schedule if row["node"] == name]
        span = {"first_start": own[0]["start"], "last_end": max(row["end"] for row in own)}
        facts[name] |= {"wells_fractured": wells, **span}
    volumes = {route: [0.0] * len(results.periods) for route in results.arcs}
    for row in (row for row in results.flows if route_of(row) in volumes):
        volumes[route_of(row)][int(row["period"]) - 1] += round(row["volume"], 3)
    for route, each in volumes.items():
        totals = {"volume_m3": round(sum(each), 3), "peak_m3": max(each), "m3_by_period": each}
        facts[label_of(results.arcs[route])] |= totals
    stated = {"name": results.title, "status": results.status, "value": results.objective["value"]}
    return _collection(results.data, facts, stated)


def _collection(
    outline: Mapping[str, Any], facts: Mapping[str, dict[str, Any]], stated: dict[str, Any]
) -> str:
    """What has no place has no geometry, so that it is still in the table."""
    where = {row["name"]: row["position"] for row in outline["nodes"] if "position" in row}
    if not where:
        raise InputError(
            "GeoJSON needs latitudes and longitudes, and no node has them; give nodes an `at` or "
            "the field `maps`. For a plan from before they had them, add --field FILE"
        )
    features = [
        _feature("Point", where.get(name), {"name": name, "type": row["type"]}, facts)
        for row in outline["nodes"]
        for name in [row["name"]]
    ]
    for arc in outline["arcs"]:
        tail, head = node_of(arc["from"]), node_of(arc["to"])
        ends = [where[tail], where[head]] if {tail, head} <= where.keys() else None
        own = {"name": label_of(arc), "from": tail, "to": head, "mode": arc.get("mode")}
        own["distance_km"] = arc["distance"]
        features.append(_feature("LineString", arc.get("course", ends), own, facts))
    collection = {"type": "FeatureCollection", **stated, "features": features}
    return json.dumps(collection, ensure_ascii=False, allow_nan=False) + "\n"


def _feature(
    kind: str, coordinates: Any, own: dict[str, Any], facts: Mapping[str, dict[str, Any]]
) -> dict[str, Any]:
    return {
        "type": "Feature",
        "geometry": coordinates and {"type": kind, "coordinates": coordinates},
        "properties": own | facts.get(own["name"], {}),
    }
