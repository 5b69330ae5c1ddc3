"""A fraction that was probably meant as a percentage draws a warning."""

import pytest

import shalewater as sw

WELL = {"water_demand": 1000, "frac_time": 1}
FIELD = {
    "format": 1,
    "horizon": {"periods": 3, "step": "month", "start": "2027-01-01"},
    "crews": {"crew": {}},
    "schedule": {"require_all_wells": True},
    "nodes": {"river": {"type": "source", "cost": 1}, "north": {"type": "wellpad"}},
    "arcs": [{"from": "river", "to": "north.fresh"}],
}


@pytest.mark.parametrize(
    ("key", "value", "warns"),
    [
        ("discount_rate", 10, True),
        ("discount_rate", 1, True),
        ("discount_rate", "10 %", False),
        ("capital", {"lifetime": 5, "discount_rate": 1}, True),
        ("nodes.north.royalty", 1, True),
        ("uncertainty.u", {"distribution": "normal", "sd": 20}, True),
        ("uncertainty.u", {"distribution": "uniform", "low": 80, "high": 120}, True),
        ("uncertainty.u", {"distribution": "discrete", "values": [1, 10]}, False),
    ],
)
def test_a_percentage_without_its_sign_is_questioned(key, value, warns):
    value = value | {"path": "nodes.river.cost"} if key == "uncertainty.u" else value
    assert ("with its sign" in str(sw.load(FIELD, overrides={key: value}).warnings)) == warns


@pytest.mark.parametrize(("decline", "warns"), [(70, True), ("70 %/year", False)])
def test_a_decline_without_its_sign_is_questioned(decline, warns):
    well = WELL | {"gas": {"arps": {"initial": 1, "decline": decline, "periods": 2}}}
    loaded = sw.load(FIELD, overrides={"nodes.north.wells.w": well})
    assert ("7,000 % a period" in str(loaded.warnings)) == warns


def test_a_share_above_one_is_refused_with_the_cure():
    with pytest.raises(sw.InputError) as caught:
        sw.load(FIELD | {"capital": {"lifetime": 5, "discount_rate": 12}})
    assert "write 12 % or 0.12" in str(caught.value.problems[0])
