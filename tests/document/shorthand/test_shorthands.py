"""Each shorthand expands to the flat form that it promises."""

import json

import pytest
import yaml
from jsonschema import Draft202012Validator
from support import MARCELLUS, ONE_WELL, ROOT, read_case

import shalewater as sw

EXAMPLES = ROOT / "superstructures"
BASE = {"format": 1, "horizon": {"periods": 4}, "transport": {"truck": {"cost": 1}}, "arcs": []}
PAD = {
    "nodes": {"in": {"type": "junction"}, "out": {"type": "disposal", "cost": 5}},
    "arcs": [{"from": "in", "to": "out"}],
}


def flat(overrides=None, **document):
    return sw.load({**BASE, **document}, overrides=overrides).to_dict()


def routes(document):
    return {(arc["from"], arc["to"]): arc.get("distance") for arc in document["arcs"]}


def one_well(path, value, **others):
    document = sw.load(ONE_WELL, overrides={**others, path: value}).to_dict()
    for key in path.split("."):
        document = document[int(key) - 1] if isinstance(document, list) else document[key]
    return document


@pytest.mark.parametrize("scenario", [None, "case2", "case3", "case4", "case5"])
def test_the_short_marcellus_is_the_flat_one(scenario):
    short, long = (
        sw.load(f, scenario=scenario).to_dict() for f in (EXAMPLES / MARCELLUS.name, MARCELLUS)
    )
    for document in (short, long):
        document["arcs"].sort(key=lambda arc: (arc["from"], arc["to"]))
        document["order"] = [list(node.get("wells", [])) for node in document["nodes"].values()]
    assert short == long
    assert len((EXAMPLES / MARCELLUS.name).read_text("utf-8").splitlines()) <= 100


@pytest.mark.parametrize("name", ["marcellus", "tutorial", "field_units"])
def test_expand_gives_a_file_with_the_same_meaning_in_every_scenario(cli, tmp_path, name):
    source, written = EXAMPLES / f"{name}.yaml", tmp_path / "flat.yaml"
    run = cli("expand", source)
    assert (run.code, run.err) == (0, "")
    written.write_text(run.out, "utf-8")
    scenarios = yaml.safe_load(run.out).get("scenarios", {})
    assert not {"templates", "sites", "tables", "curves"} & set(yaml.safe_load(run.out))
    for scenario in scenarios or [None]:
        assert (
            sw.load(written, scenario=scenario).to_dict()
            == sw.load(source, scenario=scenario).to_dict()
        )


def test_precedence_runs_from_includes_to_overrides(tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib" / "costs.yaml").write_text(
        "templates:\n  base: {type: disposal, cost: 1, eco_cost: 1, capacity: 1}\n"
        "  dear: {template: base, cost: 2}\ngas_price: {table: price.csv, column: price}\n"
    )
    (tmp_path / "lib" / "price.csv").write_text("price\n1\n2\n3\n4\n")
    (tmp_path / "nodes.csv").write_text("name,template,cost\nrow,dear,4\nboth,dear,4\n")
    document = {
        **BASE,
        "include": "lib/costs.yaml",
        "templates": {"base": {"eco_cost": 9}},
        "tables": {"nodes": "nodes.csv"},
        "sites": {
            "s": {"nodes": {"a": {"template": "dear", "cost": 3}, "b": {"template": "dear"}}}
        },
        "nodes": {
            "both": {"cost": 5, "capacity": None},
            "p": {"site": "s"},
            "q": {"site": "s", "nodes": {"a": {"cost": 6}, "b": None}},
        },
        "scenarios": {"x": {"set": {"nodes.p_a.cost": 7, "templates.dear.cost": 8}}},
    }
    (file := tmp_path / "field.yaml").write_text(yaml.safe_dump(document))

    def costs(**options):
        return {name: n["cost"] for name, n in sw.load(file, **options).to_dict()["nodes"].items()}

    assert costs() == {"both": 5, "row": 4, "p_a": 3, "p_b": 2, "q_a": 6}
    assert costs(scenario="x") == {"both": 5, "row": 4, "p_a": 7, "p_b": 8, "q_a": 6}
    assert costs(scenario="x", overrides={"nodes.p_a.cost": 10})["p_a"] == 10
    assert sw.load(file).to_dict()["nodes"]["both"] == {
        "type": "disposal",
        "cost": 5,
        "eco_cost": 9,
    }
    assert sw.load(file).to_dict()["gas_price"] == [1, 2, 3, 4]


def test_a_node_may_be_called_template_or_site():
    nodes = {"template": {"type": "source"}, "site": {"type": "disposal"}}
    assert flat(nodes=nodes, arcs=[{"from": "template", "to": "site"}])["nodes"] == nodes


def test_patterns_join_other_sites_or_the_nearest():
    nodes = {
        n: {"site": "pad", "at": {"x": x, "y": y}}
        for n, x, y in [("a", 0, 0), ("b", 3, 4), ("c", 0, 20)]
    }
    arc = {"from": "*_in", "to": "*_out", "pairs": "other", "mode": "truck"}
    others = routes(flat(sites={"pad": PAD}, nodes=nodes, arcs=[arc], road_factor=2))
    assert len(others) == 3 + 6
    assert (others["a_in", "a_out"], others["a_in", "b_out"], others["c_in", "a_out"]) == (
        None,
        10,
        40,
    )
    nearest = routes(flat(sites={"pad": PAD}, nodes=nodes, arcs=[{**arc, "nearest": 1}]))
    assert {pair for pair, km in nearest.items() if km} == {
        ("a_in", "b_out"),
        ("b_in", "a_out"),
        ("c_in", "b_out"),
    }


def test_a_written_arc_changes_a_pattern_and_a_table_beats_coordinates():
    nodes = {name: {"site": "pad", "at": {"x": x, "y": 0}} for name, x in [("a", 0), ("b", 5)]}
    arcs = [
        {"from": "*_in", "to": "*_out", "pairs": "other", "mode": "truck", "cost": 2},
        {"from": "a_in", "to": "b_out", "mode": "truck", "capacity": 7},
    ]
    document = flat(sites={"pad": PAD}, nodes=nodes, arcs=arcs, distances={"a": {"b": "10 mi"}})
    assert document["arcs"][-1] == {**arcs[1], "cost": 2, "distance": 16.09344}
    assert routes(document)["b_in", "a_out"] == 16.09344


def test_a_degree_of_latitude_is_111_km():
    nodes = {
        n: {"type": "junction", "at": {"latitude": north, "longitude": -77}}
        for n, north in [("a", 41), ("b", 42)]
    }
    document = flat(nodes=nodes, arcs=[{"from": "a", "to": "b", "mode": "truck"}])
    assert routes(document)["a", "b"] == pytest.approx(111.195, abs=0.001)


WELL = "nodes.pad.wells.well1."


@pytest.mark.parametrize(
    ("path", "text", "expected"),
    [
        (WELL + "water_demand", "75000 bbl", 75000 * 42 * 231 * 0.0254**3),
        (WELL + "water_demand", "75 kbbl", 11924.0471196),
        (WELL + "water_demand", "1e3 m³", 1000),
        (WELL + "frac_time", "14 days", 2),
        ("arcs.1.distance", "12 mi", 19.312128),
        ("nodes.injection.cost", "2.50 USD/bbl", 15.72452692608),
        ("nodes.injection.cost", "$2.50/bbl", 15.72452692608),
        ("gas_price", "3.1 USD/Mcf", 3.1 / (1000 * 0.3048**3)),
        ("nodes.injection.capacity", "5000 bbl/day", 35000 * 0.158987294928),
        ("nodes.injection.capacity", "5000 bbl", 5000 * 0.158987294928),
        ("transport.truck.cost", "1 USD/(bbl*mi)", 1 / 0.158987294928 / 1.609344),
        ("nodes.frac_tank.lease_cost", "10 USD/day", 70),
        ("nodes.pad.friction_reducer.per_tds", "1 USD/m3/(g/L)", 0.001),
        (WELL + "gas", {"values": [1, 2], "unit": "MMcf/week"}, [28316.846592, 56633.693184]),
        (WELL + "gas", {"curve": [2, 1], "scale": "10 m3/day"}, [140, 70]),
        (WELL + "gas", {"curve": [3, 1], "total": 100}, [75, 25]),
    ],
)
def test_quantities_and_lists(path, text, expected):
    assert one_well(path, text) == pytest.approx(expected, rel=1e-11)


def test_rates_follow_the_step():
    assert one_well("nodes.injection.capacity", "700 m3/week", **{"horizon.step": "day"}) == 100


@pytest.mark.parametrize("b", [0, 0.5, 1, 1.4])
def test_arps_gives_the_integral_of_the_rate(b):
    def rate(t):
        return (1 + b * 0.3 * t) ** (-1 / b) if b else 2.718281828459045 ** (-0.3 * t)

    summed = [sum(rate(age + (i + 0.5) / 1000) for i in range(1000)) for age in range(3)]
    curve = {"curve": {"arps": {"decline": 0.3, "b": b, "periods": 3}}, "scale": 1000}
    assert one_well(WELL + "gas", curve) == pytest.approx(summed, rel=1e-6)


def test_results_in_field_units_and_on_dates(cli, tmp_path):
    settings = ["--set", "horizon.start=2027-01-04", "--set", f"{WELL}earliest=2027-01-12"]
    assert one_well(WELL + "earliest", "2027-01-12", **{"horizon.start": "2027-01-04"}) == 2
    run = cli("solve", ONE_WELL, *settings, "--units", "field")
    assert "2027-01-18" in run.out
    assert "52,834" in run.out  # 8,400 m³ of fresh water
    plan = sw.read_plan(tmp_path / "results")
    assert plan.to_dict()["schedule"][0]["end_date"] == "2027-01-24"
    flows = plan.table("flows", units="field").query("to == 'pad.fresh'")
    assert flows["volume (bbl)"].sum() == pytest.approx(52834.41)
    assert str(flows["date"].iloc[0].date()) == "2027-01-18"
    gas = plan.table("series", units="field").query("name == 'gas'")
    assert (set(gas["unit"]), round(gas["value"].sum())) == ({"Mcf"}, 169510)


def test_new_writes_a_starter_that_solves_and_overwrites_nothing(cli, tmp_path):
    assert cli("new").code == 0
    assert (tmp_path / "field.yaml").read_bytes() == (EXAMPLES / "tutorial.yaml").read_bytes()
    assert cli("check", "field.yaml").err == ""
    assert cli("solve", "field.yaml", "--gap", 0.2).code == 0
    assert cli("verify", "field.yaml", "results").code == 0
    (tmp_path / "field.yaml").write_text("mine")
    assert cli("new").code == 2
    assert (tmp_path / "field.yaml").read_text() == "mine"


def test_the_workbook_example_solves():
    field = sw.load(EXAMPLES / "field_units.yaml")
    well = field.to_dict()["nodes"]["Hollow_wells"]["wells"]["H-2H"]
    assert (well["frac_time"], well["earliest"]) == (1, 5)
    assert sum(well["flowback"]) == pytest.approx(21000 * 0.158987294928)
    assert len(sw.solve(field, gap=0.5).table("schedule")) == 5


def test_the_schema_command_serves_editors(cli):
    validator = Draft202012Validator(json.loads(cli("schema").out))
    document = read_case("one_well")
    document["nodes"]["river"]["cost"] = "2.50 USD/bbl"
    assert validator.is_valid(document)
    del document["nodes"]["frac_tank"]["tank_volume"]
    assert not validator.is_valid(document)
    assert json.loads(cli("schema", "plan").out)["title"] == "shalewater plan"


def test_an_override_moves_a_node_and_cannot_invent_a_template():
    nodes = {"a": {"type": "source", "at": {"x": 1, "y": 2}}}
    assert flat({"nodes.a.at.x": 5}, nodes=nodes)["locations"] == {"a": {"x": 5, "y": 2}}
    with pytest.raises(sw.InputError, match="there is no template 'tank'"):
        flat({"templates.tank.cost": 5}, nodes=nodes)


def test_null_drops_a_key_from_every_layer_beneath():
    templates = {"a": {"type": "source", "capacity": 1}, "b": {"capacity": 2}}
    sites = {"s": {"nodes": {"n": {"template": "a", "capacity": 3}}}}
    nodes = {
        "two": {"template": ["a", "b"], "capacity": None},
        "p": {"site": "s", "nodes": {"n": {"capacity": None}}},
    }
    found = flat(templates=templates, sites=sites, nodes=nodes)["nodes"]
    assert found == {"two": {"type": "source"}, "p_n": {"type": "source"}}


def test_a_row_beats_a_template_and_dates_out_of_order_draw_a_warning(tmp_path):
    (tmp_path / "wells.csv").write_text("pad,well,water_demand\npad,w,7\n")
    (tmp_path / "p.csv").write_text("date,price\n2027-01-11,2\n2027-01-04,1\n")
    document = {
        **BASE,
        "horizon": {"periods": 2},
        "gas_price": {"table": str(tmp_path / "p.csv"), "column": "price"},
        "tables": {"wells": str(tmp_path / "wells.csv")},
        "templates": {"t": {"water_demand": 1, "frac_time": 1}},
        "nodes": {"pad": {"type": "wellpad", "wells": {"w": {"template": "t"}}}},
    }
    field = sw.load(document)
    assert field.to_dict()["nodes"]["pad"]["wells"]["w"] == {"water_demand": 7, "frac_time": 1}
    assert "give `horizon.start`" in str(field.warnings[0])
