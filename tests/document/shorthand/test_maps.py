"""Places and routes from GeoJSON, KML and KMZ, and a plan as GeoJSON."""

import json
import zipfile

import pytest
import yaml

import shalewater

PAD, BEND, WELL = [0.0, 0.0], [0.1, 0.0], [0.1, 0.1]
SIDE = 11.119508
"""A tenth of a degree at the equator, in km."""
FIELD = {
    "format": 1,
    "horizon": {"periods": 2},
    "transport": {"pipe": {"cost": 1}, "truck": {"cost": 2}},
    "nodes": {"pad": {"type": "produced_water", "volume": 10}, "well": {"type": "disposal"}},
    "arcs": [{"from": "pad", "to": "well", "mode": mode} for mode in ("pipe", "truck")],
}
KML = """<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Folder>
<Placemark><name> pad </name><Polygon><outerBoundaryIs><LinearRing><coordinates>
  -0.001,-0.001 0.001,-0.001 0.001,0.001 -0.001,0.001 -0.001,-0.001
</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark>
<Placemark><name>well</name><Point><gx:drawOrder>1</gx:drawOrder>
  <coordinates>0.1, 0.1, 850</coordinates></Point></Placemark>
<Placemark><ExtendedData><Data name="Mode"><value>pipe</value></Data></ExtendedData>
  <LineString><coordinates>0.1,0.1,0 0.1,0,0 0,0,0</coordinates></LineString></Placemark>
</Folder></Document></kml>"""


def feature(kind, coordinates, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


PLACES = [feature("Point", PAD, Name="pad"), feature("Point", WELL, Name="well")]
PIPE = feature("LineString", [PAD, BEND, WELL], mode="pipe")


def line(*positions, **properties):
    return feature("LineString", list(positions), **{"name": "trunk", "mode": "pipe"} | properties)


def square(x, y, half):
    return [[x + a * half, y + b * half] for a, b in [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]]


def linking(*hrefs):
    links = (f"<NetworkLink><Link><href>{href}</href></Link></NetworkLink>" for href in hrefs)
    return f"<kml><Document>{''.join(links)}</Document></kml>"


@pytest.fixture
def mapped(tmp_path):
    def write(content, name="map.geojson", **keys):
        if isinstance(content, list):
            content = json.dumps({"type": "FeatureCollection", "features": content})
        if name.endswith(".kmz") and content:
            members = content if isinstance(content, dict) else {"doc.kml": content}
            with zipfile.ZipFile(tmp_path / name, "w", zipfile.ZIP_DEFLATED) as archive:
                for member, text in members.items():
                    archive.writestr(member, text)
        else:
            (tmp_path / name).write_text(content, "utf-8")
        (file := tmp_path / "field.yaml").write_text(yaml.safe_dump(FIELD | {"maps": name} | keys))
        return file

    return write


def distances(field):
    return [arc["distance"] for arc in field.to_dict()["arcs"]]


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ([*PLACES, PIPE], "map.geojson"),
        ([*PLACES, feature("MultiLineString", [[BEND, PAD], [BEND, WELL]], mode="pipe")], "m.json"),
        (KML, "map.kml"),
        (KML, "map.kmz"),
    ],
)
def test_a_pipe_is_as_long_as_its_line_and_a_truck_goes_by_road(mapped, content, name):
    field = shalewater.load(mapped(content, name, road_factor=1.2))
    assert distances(field) == pytest.approx([2 * SIDE, 1.2 * 2**0.5 * SIDE], rel=1e-5)
    assert field.to_dict()["locations"]["well"] == {"latitude": 0.1, "longitude": 0.1}
    assert field.warnings == ()
    assert shalewater.load(field.to_dict()).to_dict() == field.to_dict()


HALFWAY, ENDS = [0.1, 0.05], {"from": "pad", "to": "well"}


@pytest.mark.parametrize(
    "pieces",
    [
        [line(PAD, BEND), line(BEND, WELL)],
        [line(WELL, HALFWAY), line(PAD, BEND), line(HALFWAY, BEND)],
        [line(PAD, BEND, name=None), line(BEND, WELL, name=None)],
        [line(PAD, BEND), line([0.1, 0.0003], WELL)],
        [line(PAD, BEND), line(BEND, [0.1, 0.0002]), line([0.1, 0.0002], WELL)],
        [line(PAD, BEND, [0.1, 0.097]), line([0.1, 0.097], WELL)],
        [line(PAD, BEND, **ENDS), line(BEND, WELL, **ENDS)],
        [line(PAD, BEND, **{"from": "pad"}), line(WELL, BEND, to="well")],
        [feature("MultiLineString", [[PAD, BEND], [], [[0.1, 0.0003, 9], WELL]], mode="pipe")],
    ],
)
def test_pieces_that_meet_end_to_end_are_one_line(mapped, pieces):
    field = shalewater.load(mapped([*PLACES, *pieces]))
    assert distances(field)[0] == pytest.approx(2 * SIDE)
    assert field.warnings == ()


def test_pieces_that_meet_at_a_node_are_separate_routes(mapped):
    nodes = FIELD["nodes"] | {"tee": {"type": "junction"}}
    pairs = [("pad", "tee"), ("tee", "well"), ("pad", "well")]
    arcs = [{"from": tail, "to": head, "mode": "pipe"} for tail, head in pairs]
    pieces = [line(PAD, BEND), line(BEND, HALFWAY), line(HALFWAY, WELL)]
    content = [*PLACES, feature("Point", BEND, name="tee"), *pieces]
    field = shalewater.load(mapped(content, nodes=nodes, arcs=arcs))
    assert distances(field) == pytest.approx([SIDE, SIDE, 2**0.5 * SIDE], rel=1e-5)
    assert field.warnings == ()


def test_the_gaps_at_the_ends_of_a_short_line_are_counted(mapped):
    field = shalewater.load(mapped([*PLACES, line([0.004, 0], BEND, [0.1, 0.096])]))
    assert distances(field)[0] == pytest.approx(2 * SIDE)
    (warning,) = field.warnings
    assert "'trunk' stops 0.44 km short of pad and 0.44 km short of well" in str(warning)


POND = square(*WELL, 0.01)


@pytest.mark.parametrize(
    "pond",
    [
        [feature("Polygon", [[POND[0], [0.095, 0.09], [0.096, 0.09], *POND[1:]]], name="well")],
        [feature("Polygon", [POND[:-1], square(*WELL, 0.001)], name="well")],
        [feature("Polygon", [[POND[0], POND[2], POND[3], POND[1]][::-1], []], name="well")],
        [feature("MultiPolygon", [[POND], [square(*WELL, 0.002)]], name="well")],
        [feature("LineString", POND, name="well")],
        [feature("Polygon", [square(0.105, 0.105, 0.015)], name="well"), PLACES[1]],
    ],
)
def test_an_outline_lies_at_its_centroid_and_a_line_may_end_on_its_edge(mapped, pond):
    field = shalewater.load(mapped([PLACES[0], *pond, line(PAD, BEND, [0.1, 0.09])]))
    assert field.to_dict()["locations"]["well"] == {"latitude": 0.1, "longitude": 0.1}
    assert distances(field)[0] == pytest.approx(1.9 * SIDE)
    assert field.warnings == ()


def test_a_line_that_ends_at_a_point_inside_an_outline_leads_only_to_the_point(mapped):
    nodes = FIELD["nodes"] | {"lease": {"type": "disposal"}}
    arcs = [{"from": "pad", "to": head, "mode": "pipe"} for head in ("well", "lease")]
    lease = feature("Polygon", [square(0.1, 0.12, 0.03)], name="lease")
    field = shalewater.load(mapped([*PLACES, lease, PIPE], nodes=nodes, arcs=arcs))
    assert distances(field) == pytest.approx([2 * SIDE, (1 + 1.2**2) ** 0.5 * SIDE], rel=1e-5)


def test_a_name_matches_across_no_break_spaces_and_unicode_forms(mapped):
    nodes = {"Peña 1": FIELD["nodes"]["pad"], "well": FIELD["nodes"]["well"]}
    arcs = [{"from": "Peña 1", "to": "well", "mode": "pipe"}]
    pad = feature("Point", PAD, name="Pen\u0303a\u00a01")
    field = shalewater.load(mapped([pad, PLACES[1], PIPE], nodes=nodes, arcs=arcs))
    assert distances(field) == pytest.approx([2 * SIDE])


def test_a_placemark_with_a_point_and_a_line_gives_its_point(mapped):
    lateral = "<LineString><coordinates>0.1,0.1 0.13,0.1</coordinates></LineString>"
    both = KML.replace("<Point>", f"<MultiGeometry>{lateral}<Point>")
    field = shalewater.load(mapped(both.replace("</Point>", "</Point></MultiGeometry>"), "m.kml"))
    assert distances(field) == pytest.approx([2 * SIDE, 2**0.5 * SIDE], rel=1e-5)


def test_a_kmz_links_only_to_its_own_files(mapped, tmp_path):
    (tmp_path / "outside.kml").write_text(KML)
    members = {
        "doc.kml": linking("./Layers\\index.kml", "outside.kml"),
        "layers/index.kml": linking("my%20places.kml", "../doc.kml"),
        "layers/my places.kml": KML,
        "old.kml": KML,
    }
    field = shalewater.load(mapped(members, "m.kmz"))
    assert distances(field)[0] == pytest.approx(2 * SIDE)
    link, unread = map(str, field.warnings)
    assert "NetworkLink is not followed" in link
    assert "'old.kml' is not read" in unread


def test_check_says_which_line_each_arc_took(mapped, cli):
    file = mapped([*PLACES, line(PAD, BEND, WELL)], display_units="field")
    *_, headers, _, pipe, truck = (
        " ".join(row.split()) for row in cli("check", file).out.splitlines()
    )
    assert headers.endswith("Length (mi) Distance used (mi)")
    assert pipe.startswith("pad.out -> well.in by pipe trunk")
    assert pipe.endswith("(feature 3) 13.82 13.82")
    assert truck.endswith("by truck (none) 9.77")


@pytest.mark.parametrize(
    ("pad", "well", "doubt"),
    [
        ((-103.512, 31.903), (-103.512, 32.003), "degrees"),
        ((31.9, -103.5), (32.8, -102), "degrees"),
        ((-68.6, -38.3), (-68.9, -38.1), "degrees"),
        ((640000, 3530000), (640030, 3530040), "metres or feet"),
        ((0, 0), (600, 700), "metres or feet"),
        ((640.5, 3530), (643, 3534), None),
        (("640000 m", "3530000 m"), ("643000 m", "3534000 m"), None),
        ((0, 0), (1.5, 2), None),
        ((30.5, 40), (45, 52.5), None),
    ],
)
def test_x_and_y_that_do_not_look_like_km_are_questioned(pad, well, doubt):
    places = {name: {"x": x, "y": y} for name, (x, y) in (("pad", pad), ("well", well))}
    told = [each.cause for each in shalewater.load(FIELD | {"locations": places}).warnings]
    assert [f"they look like {doubt};" in each for each in told] == ([True] if doubt else [])


def test_a_map_places_a_site_and_a_line_may_name_its_ends(mapped):
    sites = {"site": {"nodes": {"wells": {"type": "produced_water", "volume": 10}}}}
    nodes = {"pad": {"site": "site"}, "well": {"type": "disposal"}}
    line = feature("LineString", [BEND, WELL], **{"from": "pad", "to": "well"})
    arcs = [{"from": "pad_wells", "to": "well", "mode": "pipe"}]
    field = shalewater.load(mapped([*PLACES, line], sites=sites, nodes=nodes, arcs=arcs))
    assert distances(field) == pytest.approx([2 * SIDE])
    assert "stops 11.12 km short of pad_wells" in str(field.warnings[0])
    assert "pad_wells" in field.to_dict()["locations"]


@pytest.mark.parametrize(
    ("more", "keys", "told"),
    [
        ([feature("Point", BEND, name="wel")], {}, "are not read: 'wel'"),
        ([feature("LineString", [PAD, BEND], name="spur")], {}, "the line 'spur' is not used"),
        ([line(PAD, BEND, WELL, [0, 0.1], PAD, name="lease")], {}, "the line 'lease' is not used"),
        ([PIPE, line([0.003, 0], [0.1, 0.097])], {}, "(feature 3) joins the same places"),
        ([line(PAD, [0.3, 0], [0.3, 0.1], WELL)], {}, "66.72 km long where they are 15.73 km"),
        ([line(PAD, BEND, [0.1, 0.097])], {"display_units": "field"}, "0.21 mi short of well"),
        ([feature("LineString", [], name="old")], {}, "no coordinates, and are not read: 'old'"),
        ([feature("LineString", [PAD])], {}, "have no coordinates"),
        ([feature("Polygon", [[]])], {}, "have no coordinates"),
        ([feature("MultiPolygon", None)], {}, "have no coordinates"),
        ([feature("Point", [None, None], name="pad")], {}, "have no coordinates"),
        ([feature("LineString", [PAD, WELL])], {}, "the route by pipe and by truck"),
        ([PIPE], {"arcs": [FIELD["arcs"][0] | {"distance": "3 mi"}]}, "is 22.24 km long"),
        ([], {"locations": {"pad": {"latitude": 0.2, "longitude": 0}}}, "has a place already"),
    ],
)
def test_what_is_not_used_draws_a_warning(mapped, more, keys, told):
    (warning,) = shalewater.load(mapped([*PLACES, *more], **keys)).warnings
    assert told in str(warning)


@pytest.mark.parametrize(
    ("content", "name", "told"),
    [
        ([feature("Point", [31.0, -103.0], name="pad")], "m.json", "the longitude comes first"),
        ([feature("Point", [690000, 3430000], name="pad")], "m.json", "WGS 84"),
        ([feature("Point", [float("nan"), 0], name="pad")], "m.json", "feature 1"),
        ([feature("Point", "12", name="pad")], "m.json", "not a longitude and a latitude"),
        ([feature("Polygon", [3])], "m.json", "lacks a list of coordinates"),
        ([*PLACES, feature("Point", BEND, name="pad")], "m.json", "on the maps twice"),
        ([*PLACES, PIPE, PIPE], "m.json", "joins pad to well, as the line at"),
        (
            [feature("MultiLineString", [[PAD, BEND], [WELL, [1, 1]]], to="well")],
            "m.json",
            "do not join",
        ),
        ([*PLACES, feature("LineString", [PAD, WELL], to="wel")], "m.json", "did you mean 'well'"),
        ([PLACES[0], feature("Point", WELL, name="Well 1")], "m.json", "name no node: 'Well 1'"),
        ([PLACES[0], feature("Point", [], name="well")], "m.json", "have no coordinates: 'well'"),
        ([], "m.json", "has no places or lines"),
        (linking("../other.kml"), "m.kmz", "no places or lines; a NetworkLink is not followed"),
        ({"doc.kml": linking("a.kml"), "a.kml": "<kml>"}, "m.kmz", "m.kmz/a.kml:1: not valid KML"),
        ("{\n[", "m.json", "m.json:2: not valid JSON"),
        ('{"type": "x", "features": [], "crs": "EPSG:27700"}', "m.json", "its own `crs`"),
        (KML.replace("</Point>", ""), "m.kml", "m.kml:7: not valid KML"),
        ('<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>', "m.kml", "declares entities"),
        ("", "m.kmz", "is not a KMZ file"),
        ("", "m.shp", "must end in .geojson"),
    ],
)
def test_a_bad_map_is_refused_by_place_and_cause(mapped, content, name, told):
    with pytest.raises(shalewater.InputError) as refusal:
        shalewater.load(mapped(content, name))
    assert told in str(refusal.value)


def test_a_plan_is_written_along_its_routes_and_reads_back(mapped, cli, tmp_path):
    assert cli("solve", mapped([*PLACES, PIPE])).code == 0
    assert cli("report", "results", "--out", "plan.geojson").code == 0
    *_, pipe, truck = json.loads(text := (tmp_path / "plan.geojson").read_text())["features"]
    assert pipe["geometry"]["coordinates"] == [PAD, BEND, WELL]
    assert pipe["properties"]["m3_by_period"] == [10, 10]
    assert truck["properties"]["volume_m3"] == 0
    assert distances(shalewater.load(mapped(text)))[0] == pytest.approx(2 * SIDE)


def test_a_field_with_no_latitudes_has_no_geojson(tmp_path):
    with pytest.raises(shalewater.InputError, match="needs latitudes and longitudes"):
        shalewater.draw(FIELD).save(tmp_path / "field.geojson")
