"""The starter and the modern oil field do what their comments say."""

import pytest
from oracle.simulation import simulate
from support import ROOT

import shalewater as sw

STARTER = ROOT / "superstructures" / "tutorial.yaml"
MODERN = ROOT / "superstructures" / "modern.yaml"


def simulated(field, method="global"):
    """A plan that the simulation accepts at its stated value."""
    plan = sw.solve(field, method=method)
    outcome = simulate(field.to_dict(), plan.to_dict())
    assert (list(field.warnings), outcome.faults) == ([], [])
    assert plan.value == pytest.approx(outcome.objective["value"], abs=1)
    return plan


@pytest.mark.parametrize(("scenario", "value"), [(None, 70_676_106), ("no_reuse", 70_152_099)])
def test_the_starter_has_the_values_in_the_tutorial(scenario, value):
    plan = simulated(sw.load(STARTER, scenario=scenario))
    assert (plan.status, plan.value) == ("optimal", pytest.approx(value, rel=1e-4))


def test_the_operator_s_schedule_for_the_modern_field_hauls_water_and_shuts_in_the_wettest_lease():
    plan = simulated(sw.load(MODERN, scenario="as_planned"), "auto")
    assert (plan.status, len(plan.table("schedule"))) == ("optimal", 36)
    assert "hauled_water.out" in set(plan.table("flows")["from"])
    assert {row["node"] for row in plan.to_dict()["shut_in"]} == {"mesquite"}
