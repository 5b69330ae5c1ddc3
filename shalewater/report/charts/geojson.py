"""Write a superstructure or a plan as GeoJSON: a point for each node and a line for each arc."""

import json
from collections import Counter, defaultdict
from collections.abc import Sequence

from shalewater.errors import InputError
from shalewater.results.results import Results, label_of, node_of, route_of
from shalewater.results.types import ArcRow, NodeRow

_Facts = dict[str, dict[str, object]]
"""Further properties of features, by the name of the node or arc."""


def of_plan(results: Results) -> str:
    """Return a plan's map, with what is built, fractured and carried at each place."""
    facts: _Facts = defaultdict(dict)
    for built in results.data.get("built", []):
        facts[built["node"]] |= {"built": built["size"], "serves_from": built.get("serves", 1)}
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
    about = {"name": results.title, "status": results.status, "value": results.objective["value"]}
    return of_field(results.data["nodes"], results.data["arcs"], facts, **about)


def of_field(
    nodes: Sequence[NodeRow], arcs: Sequence[ArcRow], facts: _Facts | None = None, **members: object
) -> str:
    """Return a field's map. A feature with no position stays in it, with no geometry."""
    where = {row["name"]: row["position"] for row in nodes if "position" in row}
    if not where:
        raise InputError(
            "GeoJSON needs latitudes and longitudes, and no node has them; give nodes an `at` or "
            "the field `maps`. For a plan from before they had them, add --field FILE"
        )

    def feature(kind: str, coordinates: object, name: str, **own: object) -> dict[str, object]:
        geometry = coordinates and {"type": kind, "coordinates": coordinates}
        properties = {"name": name, **own, **(facts or {}).get(name, {})}
        return {"type": "Feature", "geometry": geometry, "properties": properties}

    features = [feature("Point", where.get(n["name"]), n["name"], type=n["type"]) for n in nodes]
    for arc in arcs:
        tail, head = node_of(arc["from"]), node_of(arc["to"])
        ends = [where[tail], where[head]] if {tail, head} <= where.keys() else None
        own = {"from": tail, "to": head, "mode": arc.get("mode"), "distance_km": arc["distance"]}
        features.append(feature("LineString", arc.get("course", ends), label_of(arc), **own))
    collection = {"type": "FeatureCollection", **members, "features": features}
    return json.dumps(collection, ensure_ascii=False, allow_nan=False) + "\n"
