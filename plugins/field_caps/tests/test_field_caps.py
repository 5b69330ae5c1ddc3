from pathlib import Path

import pytest
import shalewater_field_caps as plugin

import shalewater
from shalewater.testing import check_rule

EXAMPLE = Path(__file__).parents[1] / "example.yaml"

shalewater.register(plugin)


def solve(scenario=None):
    plan = shalewater.solve(shalewater.load(EXAMPLE, scenario=scenario), gap=1e-6)
    assert plan.status == "optimal"
    return plan


def test_contract():
    check_rule(plugin.TruckKmCap, {"limit": 500, "load": 20})
    check_rule(plugin.FreshWaterCap, {"limit": 2500, "rate": 800})


def test_the_truck_cap_binds():
    plan = solve()
    # 2,000 m³ from afar are 10,000 truck-km, and 3,000 m³ from town are 1,500.
    assert plan.total("truck-km") == pytest.approx(11500)
    assert plan.value == pytest.approx(-(2000 * (1 + 1) + 3000 * (5 + 0.1)))


def test_a_generous_cap_changes_nothing_and_verify_knows_the_tight_one():
    plan = solve("generous")
    assert plan.value == pytest.approx(-5000 * (1 + 1))
    (broken,) = shalewater.verify(EXAMPLE, plan).violations
    assert (broken.node, broken.amount, broken.unit) == ("road_permit", pytest.approx(13500), "km")


def test_a_fresh_water_cap_that_leaves_no_plan_is_named():
    with pytest.raises(shalewater.InfeasibleError, match=r"water_permit: limit .* by 1,000 m3"):
        solve("drought")


def test_a_cap_on_a_mode_that_does_not_exist_is_refused():
    with pytest.raises(shalewater.InputError, match="no mode 'lorry'"):
        shalewater.load(EXAMPLE, overrides={"rules.road_permit.mode": "lorry"})
