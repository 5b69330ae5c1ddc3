"""Warnings about plans that hold but may mislead, and the plans that must draw none."""

import html

import pytest
import yaml
from planting import compiled

import shalewater
from shalewater.plan.verify import PlanCheck
from shalewater.solver.budget import Budget
from shalewater.solver.diagnosis.misleading import warnings_about
from shalewater.workbench import views
from shalewater.workbench.actions import carry_out
from shalewater.workbench.bench import Workbench
from shalewater.workbench.watch import FileWatcher

LATE = """
format: 1
horizon: {periods: 6, step: month}
gas_price: 1
beyond: {water_cost: 1}
crews: {crew1: {}}
nodes:
  river: {type: source}
  pad:
    type: wellpad
    wells:
      w1: {water_demand: 1000, frac_time: 1, flowback: [5000, 1000], gas: [100000, 50000]}
  swd: {type: disposal, cost: 1, capacity: 1000}
  haul: {type: disposal, cost: 20}
arcs:
  - {from: river, to: pad.fresh}
  - {from: pad.flowback, to: [swd, haul]}
"""

FAST = """
format: 1
horizon: {periods: 2}
crews: {crew1: {}}
gas_price: 1
beyond: {water_cost: 0}
transport:
  hose: {type: layflat, capacity: 3000 m3/day, install_cost: 1000}
  pipe: {type: pipeline}
  truck: {cost: 2}
nodes:
  river: {type: source}
  pad:
    type: wellpad
    water_timing: spread
    wells:
      w1: {water_demand: 40000, frac_time: 8 days, required: true, gas: [9000]}
"""
HOSE = {"from": "river", "to": "pad.fresh", "mode": "hose", "distance": 1}
PLAIN = {"from": "river", "to": "pad.fresh"}

FORCED = """
format: 1
horizon: {periods: 4}
discount_rate: 0.1
capital: {timing: chosen, lifetime: 10}
nodes:
  pad: {type: produced_water, volume: 100}
  old: {type: disposal, cost: 5}
  new: {type: disposal, cost: 10, sizes: {one: {capacity: 100, capital: 1000, lead_time: 2}}}
arcs: [{from: pad, to: [old, new]}]
rules: {committed: {type: build, where: new}}
"""
W1 = "nodes.pad.wells.w1"


def solved(text, changes=None, **sections):
    field = shalewater.load(yaml.safe_load(text) | sections, overrides=changes)
    return shalewater.solve(field, workers=1, work=30)


def warnings(*arguments, **sections):
    return solved(*arguments, **sections).to_dict()["warnings"]


def test_flowback_pushed_past_the_horizon_is_priced_at_the_fields_own_outlets():
    (told,) = warnings(LATE)
    assert told.startswith("6,000 m3 of flowback falls after the horizon")
    assert "starts w1 as late as period 6" in told
    assert "water_cost: 6,000 USD" in told
    assert "about 82,000 USD, so the plan's value may be 76,000 USD too high" in told


def test_pushed_flowback_that_no_outlet_has_room_for_is_told_with_the_wells_worth():
    (told,) = warnings(LATE, {"nodes.haul.capacity": 500})
    assert "no room for 3,500 m3 of it, and the plan counts on 144,000 USD" in told


def test_an_outlet_that_refuses_the_flowbacks_quality_does_not_hide_the_gain():
    salty = {f"{W1}.quality": {"tds": 90000}, "nodes.swd.max_quality": {"tds": 500}}
    (told,) = warnings(LATE, salty, components=["tds"])
    assert "114,000 USD too high" in told


def test_the_flowback_of_earlier_wells_goes_on_filling_the_cheap_outlet():
    old = {"water_demand": 0, "frac_time": 1, "start": 1, "flowback": [1000] * 40, "required": True}
    (told,) = warnings(LATE, {"nodes.pad.wells.old": old, f"{W1}.flowback": [1000]})
    assert "19,000 USD too high" in told


@pytest.mark.parametrize(
    "changes",
    [
        {"beyond.water_cost": 15, "gas_price": [0, 0, 0, 0, 0, 1], "nodes.haul.cost": 15},
        {"nodes.swd.capacity": 5000, "beyond.prices": {"gas": 2}, f"{W1}.earliest": 4},
        {f"{W1}.start": 6},
        {"discount_rate": 0.9, f"{W1}.flowback": [1100] * 60},
    ],
    ids=["priced in full", "cheap outlets have room", "pinned", "a long tail"],
)
def test_flowback_after_the_horizon_is_no_warning_unless_a_late_start_gains_by_it(changes):
    plan = solved(LATE, changes).to_dict()
    assert any(row["name"] == "flowback" and row.get("beyond") for row in plan["series"])
    assert plan["warnings"] == []


def test_a_hose_too_few_for_the_pump_rate_is_told_with_the_cost_of_another():
    (told,) = warnings(FAST, arcs=[HOSE])
    assert "w1 takes 5,000 m3/day while pumping" in told
    assert "mean of 2,857 m3/day" in told
    assert "'hose capacity' of river.out -> pad.fresh by hose falls short by 2,000 m3/day" in told
    assert "16,000 m3 would not arrive in time" in told
    assert "about 1,000 USD" in told


def test_a_dearer_route_that_would_have_to_help_is_priced():
    arcs = [PLAIN | {"capacity": "3000 m3/day"}, HOSE | {"mode": "truck"}]
    (told,) = warnings(FAST, arcs=arcs)
    assert "about 32,000 USD" in told


HUB = {"nodes.hub": {"type": "junction"}, "nodes.river.capacity": "3000 m3/day"}
THROUGH_HUB = [{"from": "river", "to": "hub"}, {"from": "hub", "to": "pad.fresh"}]
BATCH = {"water_demand": 20000, "frac_time": "4 days", "batch": "zip", "required": True}


@pytest.mark.parametrize(
    ("changes", "arcs", "limit"),
    [
        ({}, [HOSE | {"mode": "pipe", "existing": "3000 m3/day"}], "'pipe capacity' of river.out"),
        ({}, [PLAIN | {"capacity": "3000 m3/day"}], "'capacity' of river.out -> pad.fresh"),
        ({}, [HOSE | {"max_lines": 1}], "'hose capacity'"),
        (HUB, THROUGH_HUB, "'capacity' of river "),
        (
            HUB | {"horizon.periods": 3},
            [THROUGH_HUB[0] | {"delay": 1}, THROUGH_HUB[1]],
            "of river ",
        ),
        ({W1: BATCH, "nodes.pad.wells.w2": BATCH}, [PLAIN | {"capacity": 21000}], "batch zip"),
        (
            {"nodes.pad.water_timing": "start", f"{W1}.frac_time": "5 days"},
            [PLAIN | {"capacity": 40000}],
            "takes 8,000 m3/day",
        ),
    ],
    ids=["pipe", "arc", "last hose", "source", "delay", "batch", "start"],
)
def test_a_pump_rate_that_no_route_can_carry_is_told(changes, arcs, limit):
    (told,) = warnings(FAST, changes, arcs=arcs)
    assert limit in told
    assert "No other route can carry it" in told


@pytest.mark.parametrize(
    ("changes", "arcs"),
    [
        ({f"{W1}.frac_time": 2}, [HOSE]),
        ({"transport.hose.capacity": "5000 m3/day"}, [HOSE]),
        ({"nodes.pad.water_timing": "start"}, [PLAIN | {"capacity": 40000}]),
        (HUB | {"nodes.hub": {"type": "storage"}}, THROUGH_HUB),
        ({}, [PLAIN | {"capacity": 21000}, PLAIN | {"to": "pad.impaired", "capacity": 21000}]),
    ],
    ids=["whole periods", "wide enough", "start is faster", "a pond buffers", "a second route"],
)
def test_a_pump_rate_that_the_routes_can_carry_is_no_warning(changes, arcs):
    assert warnings(FAST, changes, arcs=arcs) == []


@pytest.mark.parametrize(
    ("text", "sections", "volume"), [(LATE, {}, "6,000 m3"), (FAST, {"arcs": [HOSE]}, "16,000 m3")]
)
def test_a_warning_that_cannot_be_priced_in_time_still_gives_the_volume(text, sections, volume):
    plan = PlanCheck(compiled(yaml.safe_load(text) | sections), solved(text, **sections).to_dict())
    (told,) = warnings_about(plan, Budget(0))
    assert volume in told
    assert "could not be" in told


def test_flowback_with_no_route_at_all_is_told():
    (told,) = warnings(LATE, {f"{W1}.water_demand": 0, f"{W1}.frac_time": 0.5}, arcs=[])
    assert "no room for 6,000 m3" in told


def test_a_forced_build_is_ordered_in_time_to_serve():
    plan = solved(FORCED).to_dict()
    assert [(row["ordered"], row["serves"]) for row in plan["built"]] == [(2, 4)]
    assert plan["warnings"] == []


def test_a_forced_build_that_cannot_serve_is_told():
    (told,) = warnings(FORCED, {"nodes.new.sizes.one.lead_time": 4}, capital={})
    assert told.startswith("new: 'one' is ordered in period 1, but never serves")
    assert "100 m3/week cost 1,000 USD, of which the plan is charged 999 USD" in told


def test_a_replan_that_is_too_late_for_a_forced_build_still_has_a_plan():
    free = solved(FORCED, rules={})
    study = shalewater.replan(yaml.safe_load(FORCED), free, 3, workers=1, work=30)
    assert any("never serves" in each for each in study.findings)


def test_a_warning_reaches_each_view_in_the_files_units_and_dates(cli, tmp_path):
    field = yaml.safe_load(LATE) | {"display_units": "field"}
    field["horizon"]["start"] = "2027-01-01"
    (file := tmp_path / "field.yaml").write_text(yaml.safe_dump(field), encoding="utf-8")
    run = cli("solve", file, "--workers", 1, "--work", 30)
    (told,) = shalewater.read_plan(tmp_path / "results").to_dict()["warnings"]
    assert "37,739 bbl" in told
    assert "period 6 (2027-06-01 to 2027-06-30)" in told
    assert " ".join(run.err.split()).count(told) == 1
    assert told in html.unescape((tmp_path / "results" / "report.html").read_text("utf-8"))

    study = shalewater.sweep(field, {"nodes.haul.cost": [20]}, workers=1, work=30)
    assert [plan.to_dict()["warnings"] for plan in study.plans.values()] == [[told]]
    assert any(told in each for each in study.findings)

    bench = Workbench(FileWatcher(file), tmp_path / "bench")
    pin = {"do": "pin", "job": ["pad", "w1"], "crew": "crew1"}
    for request, shown in (
        ({"do": "solve", "seconds": 60}, [told]),
        (pin | {"start": 1}, []),
        (pin | {"start": 6}, [told]),
    ):
        carry_out(bench, request)
        assert bench.wait(300)
        assert [each["text"] for each in views.state(bench)["remarks"]] == shown
