"""`horizon.days`: a rate counts a mean month, or each month's own days."""

import pandas as pd
import pytest

import shalewater as sw
from shalewater.document.load.flat_scenarios import with_flat_scenarios

MONTH = 365.25 / 12
CALENDAR = {"horizon.days": "calendar"}
DAILY = pd.DataFrame({"date": pd.date_range("2028-01-01", "2028-04-30"), "Flow": 10})
FIELD = {
    "format": 1,
    "horizon": {"periods": 3, "step": "month", "start": "2028-01-01"},
    "nodes": {"pad": {"type": "produced_water", "volume": 1}, "swd": {"type": "disposal"}},
    "arcs": [{"from": "pad", "to": "swd", "cost": 1}],
}
DATED = {"nodes.pad.volume": {"table": DAILY, "column": "Flow", "unit": "m3"}}


def capacity(value, changes=CALENDAR):
    field = sw.load(FIELD, overrides={"nodes.swd.capacity": value, **changes})
    return field.to_dict()["nodes"]["swd"]["capacity"]


@pytest.mark.parametrize(
    "rate",
    [
        "10 m3/d",
        "70 m3/week",
        ["10 m3/d", 290, "310 m3"],
        {"values": [10, 10, 10], "unit": "m3/day"},
        {"values": [10], "unit": "m3/day", "step": "quarter"},
        {"values": [10] * 91, "unit": "m3", "step": "day"},
        {"values": [3660], "unit": "m3", "step": "year"},
        {"curve": [1, 1, 1], "scale": "10 m3/d"},
        {"curve": {"values": [5, 5, 5], "unit": "m3/d"}, "scale": 2},
        {"arps": {"initial": "10 m3/d", "decline": 0, "periods": 3}},
        {"table": DAILY, "column": "Flow", "unit": "m3/d"},
        {"table": DAILY[["Flow"]][:3], "column": "Flow", "unit": "m3/d"},
    ],
)
def test_a_rate_in_any_form_counts_the_days_of_each_month(rate):
    assert capacity(rate) == pytest.approx([310, 290, 310])


def test_what_is_given_for_a_month_stays_as_it_is():
    assert [capacity(each) for each in (300, "300 m3", "300 m3/month")] == [300] * 3
    assert capacity("10 m3/d", {}) == 10 * MONTH
    assert capacity("10 m3/d", CALENDAR | {"horizon.start": "2028-02-16"}) == [290, 310, 300]


def test_arcs_and_rules_count_them_too():
    rule = {"type": "limit", "arcs": [{"from": "pad", "to": "swd"}], "at_most": "10 m3/d"}
    changes = {"arcs.1.capacity": "10 m3/d", "rules": {"cap": rule}}
    flat = sw.load(FIELD, overrides=CALENDAR | changes).to_dict()
    assert flat["arcs"][0]["capacity"] == flat["rules"]["cap"]["at_most"] == [310, 290, 310]


@pytest.mark.parametrize("days", ["mean", "calendar"])
def test_the_flat_form_and_its_scenarios_mean_the_same(days):
    changes = {"real": CALENDAR, "mean": {"horizon.days": "mean"}, "short": {"horizon.periods": 2}}
    changes["more"] = {"nodes.swd.capacity": "20 m3/d"}
    source = FIELD | {"scenarios": {name: {"set": each} for name, each in changes.items()}}
    source["horizon"] = FIELD["horizon"] | {"days": days}
    source["nodes"] = FIELD["nodes"] | {"swd": {"type": "disposal", "capacity": "10 m3/d"}}
    flat = with_flat_scenarios(sw.load(source).to_dict(), source, [])
    for name in (None, *changes):
        assert (
            sw.load(flat, scenario=name).to_dict()["nodes"]
            == sw.load(source, scenario=name).to_dict()["nodes"]
        )


def test_dated_volumes_beside_a_rate_for_a_mean_month_name_the_key():
    changes = DATED | {"nodes.swd.capacity": "10 m3/d"}
    (warning,) = sw.load(FIELD, overrides=changes).warnings
    assert "nodes.swd.capacity" in str(warning)
    assert "`horizon.days: calendar`" in str(warning)
    assert not sw.load(FIELD, overrides=changes | {"horizon.days": "mean"}).warnings
    field = sw.load(FIELD, overrides=changes | CALENDAR)
    assert (field.warnings, sw.solve(field, workers=1).value) == ((), pytest.approx(-910))


def test_a_rate_that_is_no_series_is_said_to_keep_the_mean_month():
    sizes = {"nodes.swd.sizes": {"one": {"capacity": "10 m3/d", "capital": 1}}}
    assert "takes one number" in str(sw.load(FIELD, overrides=CALENDAR | sizes).warnings)


def test_faults_are_named_once():
    with pytest.raises(sw.InputError, match=r"needs `horizon\.start`"):
        sw.load(FIELD | {"horizon": {"periods": 3, "step": "month", "days": "calendar"}})
    weekly = sw.load(FIELD, overrides=CALENDAR | {"horizon.step": "week"})
    assert "has no effect" in str(weekly.warnings)
    for wrong in ("-1 m3/d", "1 km/d", ["1 m3/d"], ["1 m3/d", "x", 1]):
        with pytest.raises(sw.InputError, match="capacity") as caught:
            capacity(wrong)
        assert len(caught.value.problems) == 1
