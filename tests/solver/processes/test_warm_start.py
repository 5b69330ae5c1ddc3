"""`--start-from` begins at an earlier plan, even if the inputs have changed."""

import pytest
from support import CASES, MARCELLUS, PLANS, read_json, stored_plan

import shalewater

REUSE = CASES / "reuse.yaml"
CHANGES = {
    "a well added": {"nodes.pad.wells.d": {"water_demand": 5000, "frac_time": 1, "gas": [2e6]}},
    "a well removed": {"nodes.pad.wells.b": None},
    "a longer horizon": {"horizon.periods": 10, "gas_price": 0.11},
    "a shorter horizon": {"horizon.periods": 7, "gas_price": 0.11},
    "a smaller capacity": {"nodes.river.capacity": 5000},
    "a crew renamed": {"crews": {"other": {"move_cost": 83000}}},
}


@pytest.mark.parametrize("method", ["auto", "two-step", "global"])
def test_the_plan_is_never_worse_if_nothing_changed(cli, tmp_path, method):
    earlier = PLANS / "marcellus_case5.json"
    worth = shalewater.verify(shalewater.load(MARCELLUS, scenario="case5"), earlier).objective.value
    options = ["--scenario", "case5", "--method", method, "--time-limit", 0.01]
    assert cli("solve", MARCELLUS, *options, "--start-from", earlier).code == 0
    assert read_json(tmp_path / "results" / "plan.json")["objective"]["value"] >= worth - 0.01


@pytest.mark.parametrize("change", CHANGES)
def test_the_inputs_may_have_changed(change):
    field = shalewater.load(REUSE, overrides=CHANGES[change])
    plan = shalewater.solve(field, start_from=stored_plan("reuse"), workers=1, work=2)
    assert shalewater.verify(field, plan).holds
    assert len(plan.table("schedule")) == len(field.to_dict()["nodes"]["pad"]["wells"])
    assert not plan.to_dict()["run"]["warnings"]


def test_a_run_may_start_from_its_own_folder(cli, tmp_path):
    shalewater.read_plan(PLANS / "reuse.json").save(tmp_path / "results" / "plan.json")
    assert cli("solve", REUSE, "--start-from", "results").code == 0
    assert shalewater.read_plan(tmp_path / "results").value == pytest.approx(219_503, rel=1e-4)


def test_the_plan_of_another_field_does_no_harm():
    plan = shalewater.solve(REUSE, start_from=PLANS / "marcellus_case5.json")
    assert plan.value == pytest.approx(219_503, rel=1e-4)


@pytest.mark.parametrize("text", [None, "not a plan", "{}"])
def test_a_plan_that_cannot_be_read_is_named(cli, tmp_path, text):
    if text:
        (tmp_path / "earlier.json").write_text(text)
    run = cli("solve", REUSE, "--start-from", "earlier.json")
    assert run.code == 2
    assert "earlier.json" in run.err
