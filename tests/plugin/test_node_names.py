"""Parameters that name another node: their check, their names in a site, and `check_unit`."""

import jsonschema
import pytest
import yaml

import shalewater
from shalewater import plugin as sw
from shalewater.document.load.editor_schema import superstructure_schema
from shalewater.plugin import reference
from shalewater.plugin.registry import catalogue
from shalewater.testing import ContractError, check_mode, check_unit
from shalewater.workbench.parameters import describe_node


class Share(sw.Record):
    node = sw.NodeName("The node")


class Burner(sw.Unit):
    """Takes as much water as its neighbour records, for nothing."""

    type = "burner"
    inlets = ["in"]

    fuel_from = sw.NodeName("The node whose water limits it")
    label = sw.Text("Any text", default="")
    spare = sw.Optional(sw.NodeName("Another node"))
    others = sw.ListOf(sw.NodeName("More nodes"))
    by_use = sw.ByName(sw.NodeName("A node for each use"))
    shares = sw.ListOf(sw.Group(Share, "Shares"))
    named = sw.Named(Share, "Shares by name")

    def check(self, setting):
        assert self.fuel_from in setting.nodes  # a plugin's own check may rely on that
        return ()

    def build(self, node):
        for t in node.periods:
            most = 0.25 * node.recorded(self.fuel_from, "produced water", t)
            node.require("fuel", t, node.volume("in", t) <= most)
            node.lose("vapour", t, node.feed("in", t))


class Pumped(sw.Mode):
    """Carries at most what a node records."""

    class Keys(sw.Record):
        pump = sw.Optional(sw.NodeName("The node that limits this arc"))

    type = "pumped"
    arc_keys = Keys
    depot = sw.Optional(sw.NodeName("The node that limits the other arcs"))

    def build(self, link):
        for t in link.periods:
            most = link.recorded(link.keys.pump or self.depot, "produced water", t)
            link.require("pump", t, link.flow(t) <= most)


FIELD = """\
format: 1
horizon: {periods: 1}
templates:
  burner: {type: burner, fuel_from: wells}
sites:
  pad:
    nodes:
      wells: {type: produced_water, volume: 100}
      burner: {template: burner}
    arcs:
      - {from: wells, to: burner}
nodes:
  north: {site: pad}
  south: {site: pad, nodes: {wells: {volume: 200}}}
  swd: {type: disposal, cost: 1}
arcs:
  - {from: "*_wells", to: swd}
"""


@pytest.fixture(autouse=True)
def _plugins(register):
    register(Burner)
    register(Pumped)


def nodes_of(document, **overrides):
    return shalewater.load(document, overrides=overrides).to_dict()["nodes"]


def test_each_placing_reads_its_own_neighbour():
    field = shalewater.load(yaml.safe_load(FIELD))
    assert field.to_dict()["nodes"]["south_burner"]["fuel_from"] == "south_wells"
    assert shalewater.solve(field, workers=1).value == pytest.approx(-(75 + 150))


def test_names_are_renamed_at_any_depth_and_other_text_is_not():
    def keys(wells):
        nested = {"shares": [{"node": wells}], "named": {"wells": {"node": wells}}}
        return {"spare": wells, "others": ["swd", wells], "by_use": {"wells": wells}, **nested}

    document = yaml.safe_load(FIELD)
    document["templates"]["burner"] |= {"label": "wells", **keys("wells")}
    same = {"type": "burner", "label": "wells", "fuel_from": "north_wells"}
    assert nodes_of(document)["north_burner"] == same | keys("north_wells")


def test_the_site_wins_over_the_field_but_an_override_reads_as_in_the_flat_form():
    document = yaml.safe_load(FIELD)
    document["nodes"]["wells"] = {"type": "source"}
    nodes = nodes_of(document, **{"nodes.south_burner.fuel_from": "wells"})
    assert nodes["north_burner"]["fuel_from"] == "north_wells"
    assert nodes["south_burner"]["fuel_from"] == "wells"
    document["nodes"]["north"]["nodes"] = {"wells": None}
    with pytest.raises(shalewater.InputError, match="fuel_from: there is no node 'north_wells'"):
        shalewater.load(document)


def test_a_table_may_name_the_node(tmp_path):
    rows = "name,site,nodes.burner.spare\neast,pad,wells\nwest,pad,east_wells\n"
    (tmp_path / "pads.csv").write_text(rows)
    (tmp_path / "field.yaml").write_text(FIELD + "tables: {nodes: pads.csv}\n")
    nodes = nodes_of(tmp_path / "field.yaml")
    assert nodes["east_burner"]["spare"] == nodes["west_burner"]["spare"] == "east_wells"
    (tmp_path / "pads.csv").write_text(rows.replace("east_wells", "east_wels"))
    with pytest.raises(shalewater.InputError, match=r"pads.csv:3 .*did you mean 'east_wells'"):
        shalewater.load(tmp_path / "field.yaml")


def test_check_gives_the_place_and_suggests_the_name_within_the_site(cli, tmp_path):
    (tmp_path / "field.yaml").write_text(FIELD.replace("fuel_from: wells", "fuel_from: wels"))
    run = cli("check", "field.yaml")
    assert run.code == 2
    assert " ".join(run.err.split()).endswith(
        "field.yaml:4: nodes.north_burner.fuel_from: there is no node 'wels'; "
        "did you mean 'wells'? (and 1 more like it)"
    )


@pytest.mark.parametrize(
    ("path", "value", "place"),
    [
        ("nodes.north_burner.shares", [{"node": "sdw"}], "nodes.north_burner.shares.1.node"),
        ("transport.pipe", {"type": "pumped", "depot": "sdw"}, "transport.pipe.depot"),
        ("rules.gate", {"type": "intake", "node": "sdw"}, "rules.gate.node"),
        ("rules.pick", {"type": "one_of", "nodes": ["sdw"]}, "rules.pick.nodes.1"),
    ],
)
def test_a_wrong_name_is_an_error_wherever_it_stands(path, value, place):
    with pytest.raises(shalewater.InputError) as caught:
        shalewater.load(yaml.safe_load(FIELD), overrides={path: value})
    assert str(caught.value) == f"override: {place}: there is no node 'sdw'; did you mean 'swd'?"


def test_a_site_renames_the_keys_of_its_arcs():
    document = yaml.safe_load(FIELD) | {"transport": {"pipe": {"type": "pumped"}}}
    document["sites"]["pad"]["arcs"][0] |= {"mode": "pipe", "pump": "wells"}
    arcs = shalewater.load(document).to_dict()["arcs"]
    assert [arc["pump"] for arc in arcs[:2]] == ["north_wells", "south_wells"]


def test_a_disabled_node_may_be_named_in_the_flat_form_too():
    document = yaml.safe_load(FIELD) | {"transport": {"pipe": {"type": "pumped"}}}
    document["nodes"]["plant"] = {"type": "produced_water", "volume": 50}
    document["sites"]["pad"]["arcs"][0] |= {"mode": "pipe", "pump": "plant"}
    document["scenarios"] = {"off": {"disable": ["plant"]}}
    flat = shalewater.load(document, scenario="off").to_dict()
    assert shalewater.solve(flat, workers=1).value == pytest.approx(-300)


def test_the_editor_the_reference_and_the_workbench_know_it():
    document = yaml.safe_load(FIELD)
    document["nodes"]["extra"] = {"type": "burner", "fuel_from": "swd"}
    jsonschema.validate(document, superstructure_schema(catalogue()))
    assert next(reference.entries(Burner))[:4] == ("fuel_from", "name of a node", "", "required")
    rows = describe_node(shalewater.load(document), "north_burner")["rows"]
    assert {row["key"]: row["value"] for row in rows}["fuel_from"] == "north_wells"


def test_check_unit_gives_the_unit_what_its_neighbour_records():
    check_unit(Burner, {"fuel_from": "pad"}, neighbours={"pad": {"produced water": [0, 0, 800, 0]}})
    with pytest.raises(ContractError, match="no water flowed"):
        check_unit(Burner, {"fuel_from": "pad"}, neighbours={"pad": {"produced water": 0}})


def test_check_mode_takes_neighbours_too():
    check_mode(Pumped, arc={"pump": "pad"}, neighbours={"pad": {"produced water": 500}})
    with pytest.raises(ContractError, match="no water flowed"):
        check_unit(Pumped, {"depot": "pad"}, neighbours={"pad": {"produced water": 0}})


def test_a_neighbour_that_is_missing_or_misnamed_is_explained():
    with pytest.raises(ValueError, match=r"'fuel_from' names the node 'pad'.*neighbours=\{'pad'"):
        check_unit(Burner, {"fuel_from": "pad"})
    with pytest.raises(ValueError, match="has its own node 'unit'"):
        check_unit(Burner, {"fuel_from": "unit"}, neighbours={"unit": {"produced water": 1}})


@pytest.mark.parametrize(
    ("old", "new", "place"),
    [
        ("fuel_from: wells", "fuel_from: swd", "5: nodes.north_burner.fuel_from"),
        ("to: burner}", "to: burner, mode: pipe, pump: swd}", "12: arcs.1.pump"),
        ("to: burner}", "to: burner, mode: pipe}", "1: transport.pipe.depot"),
    ],
)
def test_a_node_that_lacks_the_series_is_the_fault_of_the_file(tmp_path, old, new, place):
    path = tmp_path / "field.yaml"
    path.write_text("transport: {pipe: {type: pumped, depot: swd}}\n" + FIELD.replace(old, new))
    with pytest.raises(shalewater.InputError) as caught:
        shalewater.build(path)
    assert f"field.yaml:{place}: swd records no series 'produced water'" in str(caught.value)
    assert not isinstance(caught.value, shalewater.PluginError)
