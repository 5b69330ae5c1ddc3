"""Each mistake is reported once, at the place where it was typed."""

import re

import pytest
from support import GAS_STARTER, ONE_WELL

import shalewater as sw

STARTER = GAS_STARTER.read_text("utf-8")


def problems(tmp_path, text):
    (tmp_path / "field.yaml").write_text(text, "utf-8")
    with pytest.raises(sw.InputError) as caught:
        sw.load(tmp_path / "field.yaml")
    return caught.value.problems


FAULTS = [
    ("max_tanks: 100", "max_tank: 100", "did you mean 'max_tanks'.*3 more like it"),
    ("type: frac_tank", "type: frak_tank", "did you mean 'frac_tank'"),
    ("to: injection", "to: injektion", "did you mean 'injection'"),
    (
        "template: well, water_demand: 9000",
        "template: wel, water_demand: 9000",
        "did you mean 'well'",
    ),
    ("    site: pad\n    at: {x: 15", "    site: pda\n    at: {x: 15", "no site 'pda'"),
    ("curve: gas", "curve: gaz", "did you mean 'gas'"),
    ("road_factor: 1.3", "roadfactor: 1.3", "did you mean 'road_factor'"),
    ("recovery: 0.97", "recovery: 0.97, recovery: 0.9", "repeated"),
    ("0.13, 0.13]", "0.13]", "11 entries, but the horizon has 12"),
    ("install_cost: 1500", "install_cost: -1", "must not be negative"),
    ("install_cost: 1500", "install_cost: .nan", "NaN"),
    ("install_cost: 1500", "install_cost: 1e15", "absurdly large"),
    ("install_cost: 1500", "install_cost: 1,500", "comma ends the value"),
    ("500 bbl", "500 mi", "cannot be converted to m3"),
    ("500 bbl", "500 bbk", "did you mean 'bbl'"),
    ("500 bbl", "0.5 mbbl", "write Mbbl or MMbbl"),
    ("500 bbl", "9**9**9 bbl", "cannot be read"),
    ("500 bbl", "!!python/object/apply:os.getcwd []", "not allowed"),
    ("  tank: {tank_volume", "  tank: {template: tank, tank_volume", "cycle: tank -> tank"),
    ("earliest: 2027-02-01", "earliest: 10", "cannot fit the horizon"),
    ("earliest: 2027-02-01", "earliest: 01/02/2027", "a date such as 2027-01-04"),
    ("start: 2027-01-04}", "start: 04/01/2027}", "must be a date"),
    ('to: "*_fresh_tank"', 'to: "*_fresh"', "matches no node"),
    ("at: {x: 0, y: 0}", "at: {x: 0}", "either x and y"),
]


@pytest.mark.parametrize(("old", "new", "cause"), FAULTS, ids=[new for _, new, _ in FAULTS])
def test_a_fault_is_told_once_at_the_line_where_it_was_typed(tmp_path, old, new, cause):
    line = STARTER[: STARTER.index(old)].count("\n") + 1
    found = [p for p in problems(tmp_path, STARTER.replace(old, new, 1)) if p.place.line == line]
    assert len(found) == 1
    assert re.search(cause, found[0].cause), found


def test_a_misspelt_port_in_a_site_is_traced_to_the_site(tmp_path):
    line = STARTER[: STARTER.index("wells.flowback")].count("\n") + 1
    found = problems(tmp_path, STARTER.replace("wells.flowback", "wells.flowbak"))
    assert {(p.place.line, p.cause.split("; ")[1]) for p in found} == {
        (line, "did you mean 'flowback'?")
    }


def test_all_faults_are_told_at_once(tmp_path):
    text = STARTER
    for old, new in [("cost: 2,", "cots: 2,"), ("97,", "97 mi,"), ("to: injection", "to: nowhere")]:
        text = text.replace(old, new)
    assert [problem.path[-1] for problem in problems(tmp_path, text)] == ["recovery", "cots", "to"]


def test_a_cycle_of_includes_is_named(tmp_path):
    (tmp_path / "costs.yaml").write_text("include: field.yaml\n")
    (found,) = problems(tmp_path, STARTER + "include: costs.yaml\n")
    assert re.search(
        r"costs.yaml:1: .*cycle: .*field.yaml -> .*costs.yaml -> .*field.yaml", str(found)
    )


def test_flowback_needs_a_route_to_an_outlet():
    dead_end = {"nodes.injection": {"type": "junction"}}
    with pytest.raises(sw.InputError, match=r"nodes.pad: its flowback has no route.*frac_tank"):
        sw.load(ONE_WELL, overrides=dead_end)
    (warning,) = sw.load(ONE_WELL, scenario="optional", overrides=dead_end).warnings
    assert "no route" in warning.cause


def test_a_list_that_may_hold_a_split_number_draws_a_warning(tmp_path):
    text = ONE_WELL.read_text().replace("gas: [2800000, 2000000]", "gas: [2,800, 2000]")
    (tmp_path / "field.yaml").write_text(text)
    assert "'2,800' is read as two entries" in str(sw.load(tmp_path / "field.yaml").warnings[0])


def test_expansion_has_limits(tmp_path):
    base = {"format": 1, "horizon": {"periods": 1}, "arcs": []}
    nodes = {f"n{i}": {"type": "junction"} for i in range(400)}
    with pytest.raises(sw.InputError, match="more than 50,000 arcs"):
        sw.load({**base, "nodes": nodes, "arcs": [{"from": "*", "to": "*"}]})
    bomb = {f"t{i}": {"a": {"template": [f"t{i + 1}"] * 30}} for i in range(8)} | {
        "t8": {"x": [0] * 5000}
    }
    with pytest.raises(sw.InputError, match="expand to more than"):
        sw.load({**base, "templates": bomb, "nodes": {"n": {"template": "t0"}}})
    assert "larger than 20 MB" in str(problems(tmp_path, "#" * 20_000_001)[0])
