from pathlib import Path

import pytest
import shalewater_evaporation_pond as plugin

import shalewater
from shalewater.testing import check_unit

EXAMPLE = Path(__file__).parents[1] / "example.yaml"

shalewater.register(plugin)


def solve(scenario=None):
    plan = shalewater.solve(shalewater.load(EXAMPLE, scenario=scenario), gap=1e-6)
    assert plan.status == "optimal"
    return plan


def test_the_contract():
    keys = {"volume": 2500, "area": 10000, "evaporation": 60, "max_tds": 150000}
    check_unit(plugin.EvaporationPond, keys)


def test_in_summer_the_salt_limit_binds():
    plan = solve()
    # 2,000 m³ at 50,000 mg/L reach 200,000 mg/L at 500 m³.
    assert plan.total("evaporated") == pytest.approx(1500, abs=0.01)
    assert plan.value == pytest.approx(-(2000 * 1 + 500 * 20), abs=0.5)


def test_in_spring_the_weather_binds():
    # 30 mm from 2 ha is 600 m³. The least feed that can lose so much within the limit is 800 m³.
    plan = solve("spring")
    assert plan.total("evaporated") == pytest.approx(600, abs=0.01)
    assert plan.value == pytest.approx(-(800 * 1 + 1400 * 20), abs=0.5)


def test_in_winter_it_is_left_out():
    assert solve("winter").value == pytest.approx(-2000 * 20)
