"""A huge count of periods is refused by name, or costs nothing."""

import pytest

import shalewater
from shalewater.plugin import Integer, Number, Series
from shalewater.plugin.parameters import LONGEST

WELL = {"water_demand": 100, "frac_time": 1, "gas": [1000]}
FIELD = {
    "format": 1,
    "horizon": {"periods": 4},
    "crews": {"crew": {}},
    "gas_price": 1,
    "nodes": {
        "river": {"type": "source", "cost": 1},
        "pad": {"type": "wellpad", "water_timing": "spread", "wells": {"a": WELL, "b": WELL}},
    },
    "arcs": [{"from": "river", "to": "pad.fresh"}],
}


def plan(**starts):
    flow = {"from": "river.out", "to": "pad.fresh", "volume": 100}
    return {
        "format": 1,
        "schedule": [
            {"node": "pad", "well": well, "crew": "crew", "start": t} for well, t in starts.items()
        ],
        "equipment": [],
        "flows": [flow | {"period": t} for t in starts.values()],
    }


@pytest.mark.parametrize("key", ["frac_time", "delay"])
def test_a_well_that_takes_too_long_is_left_out_or_refused(key):
    path = f"nodes.pad.wells.b.{key}"
    field = shalewater.load(FIELD, overrides={path: LONGEST})
    assert shalewater.verify(field, plan(a=1)).objective.value == pytest.approx(900)
    with pytest.raises(shalewater.InputError, match=f"{path}: must be at most 1000000,"):
        shalewater.load(FIELD, overrides={path: 2_000_000_000})


def test_a_delay_that_ends_after_the_horizon_is_discounted_in_full():
    changes = {"nodes.pad.wells.b.delay": 500, "beyond": {"water_cost": 0}, "discount_rate": 0.1}
    field = shalewater.load(FIELD, overrides=changes)
    worth = 1000 * field.setting.discount(502) - 100 * field.setting.discount(1)
    assert shalewater.verify(field, plan(b=1)).objective.value == pytest.approx(worth)


def test_a_count_that_means_never_is_still_read():
    never = {
        "crews.crew.move_time": 10**12,
        "nodes.swd": {"type": "disposal", "sizes": {"big": {"capacity": 1, "lead_time": 10**12}}},
        "nodes.pad.wells.a.latest": 10**12,
        "rules.all": {"type": "limit", "series": "gas", "at_most": 1000, "window": 10**12},
    }
    verdict = shalewater.verify(shalewater.load(FIELD, overrides=never), plan(a=1))
    assert verdict.holds
    assert verdict.objective.value == pytest.approx(900)


@pytest.mark.parametrize("kind", [Number, Integer, Series])
def test_a_plugins_count_has_the_limit_unless_it_states_its_own(kind):
    assert kind("periods", "A wait").schema()["maximum"] == LONGEST
    assert kind("periods", "A wait", maximum=10**9).schema()["maximum"] == 10**9


def test_a_plan_with_a_period_that_no_horizon_has_is_refused():
    with pytest.raises(shalewater.InputError, match=r"schedule\.1\.start: must be at most 5000"):
        shalewater.read_plan(plan(a=2_000_000_000))
