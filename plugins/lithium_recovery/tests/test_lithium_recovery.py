from pathlib import Path

import pytest
import shalewater_lithium_recovery as plugin

import shalewater
from shalewater.testing import check_unit

EXAMPLE = Path(__file__).parents[1] / "example.yaml"

shalewater.register(plugin)


def solve(scenario=None):
    plan = shalewater.solve(shalewater.load(EXAMPLE, scenario=scenario), gap=1e-6)
    assert plan.status == "optimal"
    return plan


def test_the_contract():
    keys = {"recovery": 0.9, "min_grade": 60, "price": 70}
    check_unit(plugin.LithiumRecovery, keys, feed={"tds": (1e5, 2e5), "lithium": (70, 120)})


def test_it_is_picked_for_rich_flowback():
    plan = solve()
    # 2,000 m³ at 100 mg/L hold 200 kg.
    assert plan.total("lithium") == pytest.approx(180)
    assert plan.value == pytest.approx(180 * 70 - 2000 * (2 + 20))


def test_it_is_left_out_below_its_least_grade_though_it_would_pay():
    assert solve("lean").value == pytest.approx(-2000 * 20)
