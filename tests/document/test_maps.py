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


@pytest.fixture
def mapped(tmp_path):
    def write(content, name="map.geojson", **keys):
        if isinstance(content, list):
            content = json.dumps({"type": "FeatureCollection", "features": content})
        if name.endswith(".kmz") and content:
            with zipfile.ZipFile(tmp_path / name, "w", zipfile.ZIP_DEFLATED) as archive:
                archive.writestr("doc.kml", content)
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


def test_a_map_places_a_site_and_a_line_may_name_its_ends(mapped):
    sites = {"site": {"nodes": {"wells": {"type": "produced_water", "volume": 10}}}}
    nodes = {"pad": {"site": "site"}, "well": {"type": "disposal"}}
    line = feature("LineString", [BEND, WELL], **{"from": "pad", "to": "well"})
    arcs = [{"from": "pad_wells", "to": "well", "mode": "pipe"}]
    field = shalewater.load(mapped([*PLACES, line], sites=sites, nodes=nodes, arcs=arcs))
    assert distances(field) == pytest.approx([SIDE])
    assert "pad_wells" in field.to_dict()["locations"]


@pytest.mark.parametrize(
    ("more", "keys", "told"),
    [
        ([feature("Point", BEND, name="wel")], {}, "are not read: 'wel'"),
        ([feature("LineString", [PAD, BEND], name="spur")], {}, "the line 'spur' is not used"),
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
        ([feature("Polygon", [[]])], "m.json", "lacks a list of coordinates"),
        ([*PLACES, feature("Point", BEND, name="pad")], "m.json", "on the maps twice"),
        ([*PLACES, PIPE, PIPE], "m.json", "joins pad to well, as the line at"),
        ([feature("MultiLineString", [[PAD, BEND], [WELL, [1, 1]]])], "m.json", "do not join"),
        ([*PLACES, feature("LineString", [PAD, WELL], to="wel")], "m.json", "did you mean 'well'"),
        ([PLACES[0], feature("Point", WELL, name="Well 1")], "m.json", "name no node: 'Well 1'"),
        ([], "m.json", "has no places or lines"),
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
