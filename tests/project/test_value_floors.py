"""The search does not get worse on the large examples. A work budget makes this repeatable."""

import pytest
from support import ROOT

import shalewater


@pytest.mark.parametrize(("name", "floor"), [("marcellus", 1_630_000), ("modern", 379_300_000)])
def test_the_plan_is_worth_at_least_its_floor(name, floor):
    field = shalewater.load(ROOT / "superstructures" / f"{name}.yaml")
    plan = shalewater.solve(field, work=5, workers=1, seed=1)
    assert plan.value >= floor
