"""With nothing changed, a replan keeps the value. REPLAN_FIELDS=100 tries that many of each."""

import os
import random

import pytest
from oracle.loop_fields import loop_field
from oracle.modern_fields import modern_field, tiny_field
from oracle.random_fields import random_field

import shalewater as sw

QUICK = [(loop_field, seed) for seed in range(1, 5)] + [(tiny_field, 2), (random_field, 2)]
MANY = [
    (draw, seed)
    for seed in range(int(os.environ.get("REPLAN_FIELDS", "0")))
    for draw in (loop_field, modern_field, random_field, tiny_field)
]


@pytest.mark.parametrize(("draw", "seed"), MANY or QUICK)
def test_two_replans_keep_the_value_and_give_plans_for_the_field_itself(draw, seed):
    field, options = sw.load(draw(seed)), {"gap": 1e-5, "work": 0.5, "workers": 1}
    try:
        old = first = sw.solve(field, **options)
    except (sw.InfeasibleError, sw.NoPlanError):
        pytest.skip("the field has no plan")
    for period in sorted(random.Random(seed).choices(field.setting.periods[1:], k=2)):
        new = sw.replan(field, old, period, **options).plans["new"]
        rows, slack = new.to_dict(), 0.05 + 1e-7 * abs(old.value)
        assert new.value >= old.value - slack
        assert first.bound is None or new.value <= first.bound + slack
        assert rows["run"]["warnings"] == []
        verdict = sw.verify(field, {key: value for key, value in rows.items() if key != "past"})
        assert verdict.violations == ()
        assert verdict.objective.value == pytest.approx(new.value, abs=slack)
        old = new
