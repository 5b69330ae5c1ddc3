"""Shut-ins in each study, with leases and with pads, on cases that can be worked on paper."""

import pytest
from planting import channel_for, compiled
from producers import QUICK, lease, pad, shares

import shalewater
from shalewater.model import shut_ins
from shalewater.program.data.mean_cvar import MeanCvar
from shalewater.solver.stochastic.problem import TwoStageProblem
from shalewater.solver.stochastic.two_stage import TwoStageSolver

BEYOND = {"beyond": {"water_cost": 2, "prices": {"oil": 30}}, "discount_rate": 1}
TERMS = {"recovered": 0.5, "after": 9}
KEY = "nodes.pad.shut_in"


@pytest.fixture(params=["exact", "relaxed"])
def form(request, monkeypatch):
    if request.param == "relaxed":
        monkeypatch.setattr(shut_ins, "MOST_PARTS", 0)
    return request.param


def changed(document, overrides):
    return shalewater.load(document, overrides=overrides)


def uncertain(document, **paths):
    """Return the document with a factor of 0.5 or 1.5 on each path."""
    factor = {"distribution": "discrete", "values": [0.5, 1.5]}
    return document | {"uncertainty": {name: factor | {"path": at} for name, at in paths.items()}}


def test_stress_shuts_in_what_each_future_needs_and_counts_it():
    document = uncertain(lease(), water="nodes.pad.volume", oil="nodes.pad.production.oil")
    study = shalewater.stress(document, shalewater.solve(document, **QUICK), futures=6, **QUICK)
    water, oil = 100 * study.table["factor on water"], 10 * study.table["factor on oil"]
    taken = water.clip(upper=100) + water.clip(upper=60)
    assert list(study.table["value"]) == pytest.approx(list(taken / water * oil * 50 - taken))
    wet = sum(water > 100)
    assert 0 < wet < 6
    row = study.tables["stress_shut_in"].set_index("shut in").loc["water"]
    assert (row["futures"], row["most"]) == (wet, pytest.approx(140))
    assert f"In {wet} of 6 futures production is shut in" in " ".join(study.findings)


def test_stress_holds_a_pad_s_start_and_names_the_share_that_is_too_small(form):
    document = uncertain(pad(shut_in={"max_share": 0.6}), room="nodes.swd.capacity")
    study = shalewater.stress(document, shalewater.solve(document, **QUICK), futures=4, **QUICK)
    tight = study.table["factor on room"] < 1
    assert set(study.table["status"][tight]) == {"infeasible"}
    assert list(study.table["value"][~tight]) == pytest.approx([1.6 * 500] * sum(~tight))
    row = study.tables["stress_shortfalls"].set_index("where").loc["pad: raise `shut_in.max_share`"]
    assert row["futures"] == sum(tight)
    assert "to hold back 90 m3 of water" in row["for example"]
    assert "a share of 0.8 will do" in row["for example"]


def outage():
    """A start in week 1 earns 700 USD against week 2's 500, but in an outage 500 against 1000."""
    return pad() | {
        "scenarios": {"usual": {}, "outage": {"set": {"nodes.swd.capacity": [0, 0, 100, 50]}}}
    }


def test_hedge_shuts_in_differently_in_each_future(form):
    study = shalewater.hedge(outage(), {"usual": 0.5, "outage": 0.5}, **QUICK)
    assert list(study.table["hedged (USD)"]) == pytest.approx([500, 1000])
    assert list(study.table["for the forecast (USD)"]) == pytest.approx([700, 500])
    assert not shares(study.plans["futures/outage"])
    assert shares(study.plans["futures/usual"])["a", 4] == pytest.approx(0.8)
    assert "In 1 of 2 futures production is shut in" in " ".join(study.findings)


def test_the_search_for_a_hedge_prices_the_shut_ins(form):
    futures = [
        compiled(shalewater.load(outage(), scenario=each)) for each in (None, "usual", "outage")
    ]
    start = shalewater.solve(outage(), **QUICK).to_dict()
    problem = TwoStageProblem(futures, MeanCvar([0, 0.2, 0.8], 0, 0.2), start)
    solver = TwoStageSolver(channel := channel_for(futures[0]), problem)
    solver.extensive = False
    solver.run(channel.budget)
    assert {row["start"] for row in solver.latest["schedule"]} == {2}


@pytest.mark.parametrize(("field", "form"), [(lease, "exact"), (pad, "relaxed")], indirect=["form"])
def test_a_sweep_s_cases_share_no_plan_that_their_key_forbids(form, field):
    cases = [{KEY: None}, {f"{KEY}.max_share": 0.3}, {f"{KEY}.max_share": 0.7}, {KEY: {}}]
    study = shalewater.sweep(field(), cases=cases, **QUICK)
    assert list(study.table["status"][:2]) == ["infeasible"] * 2
    assert list(study.table["value"][2:]) == pytest.approx([640 if field is lease else 700] * 2)
    assert "add `shut_in`" in study.table["reason"][0]


def test_compare_gives_no_case_a_shut_in_that_it_lacks(cli, tmp_path):
    """At 9 USD a m³ it pays to shut in all."""
    document = lease(volume=60)
    document["nodes"]["swd"]["cost"] = 9
    document["scenarios"] = {"free": {}, "bound": {"set": {KEY: None}}}
    (tmp_path / "f.yaml").write_text(shalewater.load(document).to_yaml())
    cli("compare", "f.yaml", "--out", "out", "--workers", 1, "--work", 1)
    plans = {
        path.parent.name: shalewater.read_plan(path) for path in tmp_path.glob("out/**/plan.json")
    }
    assert (plans["free"].value, plans["bound"].value) == pytest.approx((0, -80))
    assert not shares(plans["bound"])


def test_a_trade_off_against_oil_shut_in(form):
    """The first 100 m³ cost 8 USD each and their oil earns 5, so a m³ of oil saved costs 30."""
    document = pad()
    document["nodes"]["swd"] |= {"capacity": 100, "cost": 8}
    study = shalewater.tradeoff(document, "oil shut in", points=3, **QUICK)
    assert list(study.table["oil shut in (m3)"]) == pytest.approx([10, 5, 0], abs=0.01)
    assert list(study.table["economic profit (USD)"]) == pytest.approx([100, -50, -200], abs=0.1)


@pytest.mark.parametrize(
    ("against", "column", "amounts"),
    [
        ("truck loads", "truck loads (loads)", [8, 0]),
        ("equipment", "equipment (item-weeks)", [2, 0]),
    ],
)
def test_a_trade_off_against_the_core_s_series(against, column, amounts):
    document = lease() | {"transport": {"truck": {"truck_load": 20}}}
    document["nodes"]["tanks"] = {
        "type": "frac_tank",
        "tank_volume": 100,
        "lease_cost": 1,
        "max_tanks": 1,
        "surge_days": 7,
    }
    document["arcs"] = [
        {"from": "pad", "to": "tanks"},
        {"from": "tanks", "to": "swd", "mode": "truck"},
    ]
    study = shalewater.tradeoff(document, against, points=2, **QUICK)
    assert list(study.table[column]) == pytest.approx(amounts, abs=0.01)


def long_lease():
    """It holds back 40% in week 1 and 20% in week 3."""
    document = lease(shut_in=TERMS) | BEYOND | {"horizon": {"periods": 3}}
    document["nodes"]["swd"]["capacity"] = [60, 100, 80]
    return document


def long_pad():
    return pad(shut_in=TERMS) | BEYOND


each_kind = pytest.mark.parametrize(
    ("field", "form"),
    [(long_lease, "exact"), (long_pad, "exact"), (long_pad, "relaxed")],
    indirect=["form"],
)


def deferred(plan):
    rows = plan.to_dict()["series"]
    return sum(row["beyond"] for row in rows if row["name"] == "oil deferred")


@each_kind
def test_a_replan_with_no_news_changes_nothing(form, field):
    old = shalewater.solve(field(), **QUICK)
    study = shalewater.replan(field(), old, 3, **QUICK)
    assert study.plans["new"].value == pytest.approx(old.value)
    assert shares(study.plans["new"]) == pytest.approx(shares(old))
    assert study.table.empty


@each_kind
@pytest.mark.parametrize("news", [None, {"max_share": 0.1}, {"recovered": 0.9, "after": 1}])
def test_the_past_s_shut_ins_keep_their_recovery_whatever_the_file_now_says(form, field, news):
    roomy = {"nodes.swd.capacity.3": 100}
    old = shalewater.solve(changed(field(), roomy), **QUICK)
    later = changed(field(), roomy | {KEY: news})
    new = shalewater.replan(later, old, 3, **QUICK).plans["new"]
    assert shares(new) == pytest.approx(shares(old))
    assert (new.value, deferred(new)) == pytest.approx((old.value, deferred(old)))
    assert deferred(old)
    assert shalewater.verify(later, new).objective.value == pytest.approx(old.value)


def test_each_replan_s_shut_ins_keep_the_terms_of_their_own_time():
    first = shalewater.solve(changed(long_lease(), {KEY: {}}), **QUICK)
    second = shalewater.replan(
        changed(long_lease(), {"nodes.swd.capacity.2": 70}), first, 2, **QUICK
    )
    assert list(second.table.query("kind == 'shut-in'").iloc[0])[1:5] == ["pad", "week 2", 0, 30]
    later = changed(long_lease(), {f"{KEY}.recovered": 1})
    third = shalewater.replan(later, second.plans["new"], 3, **QUICK).plans["new"]
    assert deferred(third) == pytest.approx(0 * 4 + 0.5 * 3 + 1 * 2)


def test_a_replan_with_no_plan_names_the_key_and_adding_it_gives_one():
    before = {KEY: None, "nodes.swd.capacity": 100}
    old = shalewater.solve(changed(long_lease(), before), **QUICK)
    with pytest.raises(shalewater.InfeasibleError, match="add `shut_in`, to hold back 20 m3"):
        shalewater.replan(changed(long_lease(), {KEY: None}), old, 2, **QUICK)
    new = shalewater.replan(long_lease(), old, 2, **QUICK).plans["new"]
    assert shares(new) == {(None, 3): pytest.approx(0.2)}


def test_a_shut_in_of_a_well_that_came_in_late_is_left_out_and_said_to_be(form):
    old = shalewater.solve(long_pad(), **QUICK)
    late = {"nodes": {"pad": {"wells": {"a": {"start": 2}}}}}
    study = shalewater.replan(long_pad(), old, 3, actuals=late, **QUICK)
    assert {t for _, t in shares(study.plans["new"])} == {3, 4}
    assert "a, b on pad when" in " ".join(study.findings)
    assert shalewater.verify(long_pad(), study.plans["new"])


def test_a_past_share_stays_when_the_actuals_move_its_well(form):
    old = shalewater.solve(changed(long_pad(), {"nodes.pad.wells.a.start": 2}), **QUICK)
    early = {"nodes": {"pad": {"wells": {"a": {"start": 1}}}}}
    new = shalewater.replan(long_pad(), old, 4, actuals=early, **QUICK).plans["new"]
    assert shares(new) == {(well, 3): pytest.approx(0.2) for well in "ab"}
