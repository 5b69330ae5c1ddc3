from pathlib import Path

import pytest
import shalewater_thermal_crystallizer as plugin

import shalewater
from shalewater.testing import check_unit

EXAMPLE = Path(__file__).parents[1] / "example.yaml"

shalewater.register(plugin)


def solve(scenario=None):
    plan = shalewater.solve(shalewater.load(EXAMPLE, scenario=scenario), gap=1e-6)
    assert plan.status == "optimal"
    return plan


def test_the_contract():
    keys = {"recovery": 0.8, "capacity": 700, "reference_feed": 500, "reference_cost": 9000}
    check_unit(plugin.ThermalCrystallizer, keys)


def test_it_is_picked_at_scale_and_the_bound_knows_its_cost():
    plan = solve()
    assert plan.value == pytest.approx(-15000 * 2**0.6, abs=0.5)
    assert plan.bound == pytest.approx(plan.value, abs=0.5)


def test_it_is_left_out_for_a_small_well():
    # It would cost 15,000 × 0.2^0.6 = 5,711 USD.
    assert solve("small_well").value == pytest.approx(-200 * 20, abs=0.5)


def test_with_a_rising_cost_it_runs_until_its_last_m3_costs_as_much_as_injection():
    feed = 20 / (2 * 15000 / 1000**2)
    value = -(15000 * (feed / 1000) ** 2 + 20 * (2000 - feed))
    assert solve("diseconomy").value == pytest.approx(value, abs=0.5)
