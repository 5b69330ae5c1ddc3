"""With nothing changed, a replan keeps the value. REPLAN_FIELDS, up to 100, tries more seeds."""

import os
import random

import pytest
from oracle.loop_fields import loop_field
from oracle.modern_fields import modern_field, tiny_field
from oracle.random_fields import random_field

import shalewater as sw

INFEASIBLE = {
    loop_field: "",
    modern_field: "5 9 11 25 28 43 44 58",
    random_field: "9 16 24 38 59 68 74 75 78 90 96 97",
    tiny_field: "1 5 11 12 16 17 18 25 30 32 38 42 47 52 58 60 63 66 67 73 74 75 79 81 86 89 91 92"
    " 95 99",
}
"""The seeds below 100 whose fields have no plan."""
QUICK = [(loop_field, seed) for seed in range(1, 5)] + [(tiny_field, 2), (random_field, 2)]
MANY = [
    (draw, seed)
    for seed in range(int(os.environ.get("REPLAN_FIELDS", "0")))
    for draw, seeds in INFEASIBLE.items()
    if str(seed) not in seeds.split()
]


@pytest.mark.parametrize(("draw", "seed"), MANY or QUICK)
def test_two_replans_keep_the_value_and_give_plans_for_the_field_itself(draw, seed):
    field, options = sw.load(draw(seed)), {"gap": 1e-5, "work": 0.5, "workers": 1}
    old = first = sw.solve(field, **options)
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
