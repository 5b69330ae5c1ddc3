"""What is valid, but surely not meant, draws a warning; what is meant draws none."""

import pytest
from support import ROOT, read_case

import shalewater as sw

TRUCK = {"from": "pad", "to": "pit", "mode": "truck", "distance": 20}
PIPE = {**TRUCK, "mode": "pipe"}


def said(document, **options):
    return "\n".join(map(str, sw.load(document, **options).warnings))


def haul(*arcs, **keys):
    return {
        "format": 1,
        "horizon": {"periods": 1},
        "transport": {"truck": {"cost": 0.15}, "free": {}, "pipe": {"type": "pipeline"}},
        "nodes": {"pad": {"type": "produced_water", "volume": 10}, "pit": {"type": "disposal"}},
        "arcs": list(arcs),
        **keys,
    }


@pytest.mark.parametrize(
    ("path", "value", "meant"),
    [
        ("crews.crew_1.jobs", 10, "crew1"),
        ("crews.Crew1.jobs", 10, "crew1"),
        ("crews.crew.jobs", 10, "crew1"),
        ("transport.trucks.cost", 0.5, "truck"),
        ("nodes.pad.wells.well_1", {"water_demand": 1, "frac_time": 1}, "well1"),
        ("crews.crew2.jobs", 10, None),
        ("crews.crew*.jobs", 10, None),
        ("transport.rail.cost", 0.5, None),
        ("nodes.river.capacity", 9000, None),
    ],
)
def test_a_new_name_close_to_an_old_one(path, value, meant):
    document = read_case("one_well") | {"scenarios": {"s": {"set": {path: value}}}}
    for text in (said(document, overrides={path: value}), said(document, scenario="s")):
        assert f"did you mean '{meant}'" in text if meant else text == ""


@pytest.mark.parametrize(
    ("keys", "warns"),
    [({}, True), ({"existing": 9}, False), ({"sizes": {"s": {"capacity": 9}}}, False)],
)
def test_a_pipe_with_a_capacity_but_nothing_laid(keys, warns):
    assert ("no `existing`" in said(haul(TRUCK, PIPE | {"capacity": 50} | keys))) == warns


def test_a_charge_by_the_km_on_an_arc_with_no_distance():
    ends = {"from": "pad", "to": "pit"}
    assert "no `distance`, so the `cost` of 'truck'" in said(haul(ends | {"mode": "truck"}))
    sizes = {"sizes": {"s": {"capacity": 9, "capital_per_km": 5}}}
    assert "`sizes.s.capital_per_km`" in said(haul(ends | {"mode": "pipe"} | sizes))
    assert said(haul(ends | {"mode": "free"}, TRUCK | {"distance": 0})) == ""
    assert said(haul(ends | {"mode": "truck"}, distances={"pad": {"pit": 3}})) == ""


@pytest.mark.parametrize(
    ("keys", "last", "hint"),
    [
        (("latitude", "longitude"), (41.2, 77.3), "longitude the wrong sign"),
        (("latitude", "longitude"), (-77.3, 41.2), "swapped"),
        (("x", "y"), (41200, -77300), "in metres"),
        (("latitude", "longitude"), (40.6, -78.5), None),
    ],
)
def test_a_place_far_from_all_the_others(keys, last, hint):
    points = {"pad": (41.3, -77.0), "pit": (41.4, -77.1), "far": last}
    at = {name: dict(zip(keys, point, strict=True)) for name, point in points.items()}
    document = haul({"from": "pad", "to": ["pit", "far"]}, locations=at)
    document["nodes"]["far"] = {"type": "disposal"}
    text = said(document)
    assert "locations.far: lies" in text and hint in text if hint else text == ""


@pytest.mark.parametrize("file", sorted(ROOT.glob("superstructures/*.yaml")), ids=lambda f: f.name)
def test_the_examples_draw_no_warning(file):
    assert said(file) == ""
