"""Producing leases, and shutting in leases and jobs, on cases that can be worked on paper."""

import copy

import pyomo.environ as pyo
import pytest
from planting import channel_for, compiled
from producers import QUICK, RUNNING, lease, pad, shares

import shalewater
from shalewater import plugin as sw
from shalewater.model import shut_ins
from shalewater.plan.verify import PlanCheck
from shalewater.solver.backends.highs import Highs, Status
from shalewater.solver.budget import Budget
from shalewater.solver.formulations.blending import is_linear, within_ranges
from shalewater.solver.formulations.linear import LinearModel
from shalewater.solver.methods.steps import Worker, find_plans
from shalewater.testing import check_unit


def test_a_lease_earns_and_pays_as_a_wellpad_does():
    keys = {"gas": 1000, "royalty": 0.2, "production_cost": 0.01, "gas_eco_cost": 0.02}
    document = lease(**keys, volume=50) | {"gas_price": 0.1}
    del document["nodes"]["pad"]["shut_in"]
    plan = shalewater.solve(document, **QUICK)
    assert plan.value == pytest.approx(2 * (0.8 * (500 + 100) - 10 - 20 - 50))


def test_a_lease_is_choked_to_what_the_well_takes():
    plan = shalewater.solve(lease(), **QUICK)
    assert (plan.status, plan.value) == ("optimal", pytest.approx(1.6 * (500 - 100)))
    assert shares(plan) == {(None, 2): pytest.approx(0.4)}
    with pytest.raises(shalewater.InfeasibleError):
        shalewater.solve(lease(shut_in={"max_share": 0.3}), **QUICK)


@pytest.mark.parametrize(("after", "period"), [(0, 3), (5, 7), (2.5, 4.5)])
def test_what_is_recovered_is_valued_when_it_comes(after, period):
    document = lease(shut_in={"recovered": 0.5, "after": after}) | {"discount_rate": 1}
    document["beyond"] = {"water_cost": 2, "prices": {"oil": 30}}
    factor = shalewater.load(document).setting.discount
    plan = shalewater.solve(document, **QUICK)
    later = 0.5 * 0.4 * (10 * 30 - 100 * 2)
    assert plan.value == pytest.approx(400 * factor(1) + 240 * factor(2) + later * factor(period))
    series = {row["name"]: row for row in plan.to_dict()["series"] if row["node"] == "pad"}
    assert series["oil shut in"]["values"] == pytest.approx([0, 4])
    assert series["oil deferred"]["beyond"] == series["oil"]["beyond"] == pytest.approx(2)


@pytest.mark.parametrize(
    ("keys", "told"),
    [
        ({"optional": True}, "shut_in: cannot go with `optional`"),
        ({"shut_in": {"recovered": 0.5}}, "recovered: needs the file's `beyond`"),
        ({"shut_in": {"max_share": 2}}, "max_share"),
        ({"production": {"oli": 1}}, "'oli' is not one of the file's `products`"),
    ],
)
def test_a_mistake_is_named(keys, told):
    with pytest.raises(shalewater.InputError, match=told):
        shalewater.load(lease(**keys))


def test_a_job_s_share_follows_its_age_and_its_solutes_fall_with_its_water():
    """Started in week 1 it keeps 40% and then all of its oil; in week 2, 80% and then 20%."""
    plan = shalewater.solve(pad(), **QUICK)
    assert (plan.status, plan.value) == ("optimal", pytest.approx(1.4 * 500))
    assert shares(plan) == {("a", 2): pytest.approx(0.6), ("b", 2): pytest.approx(0.6)}
    flows = [row for row in plan.to_dict()["flows"] if row["from"] == "pad.flowback"]
    assert [row["quality"]["tds"] for row in flows] == pytest.approx([1e4, 9e4])


def test_a_limit_on_a_product_is_met_by_choking():
    document = pad() | {"rules": {"takeaway": {"type": "limit", "series": "oil", "at_most": 7}}}
    del document["nodes"]["swd"]["capacity"]
    assert shalewater.solve(document, **QUICK).value == pytest.approx(2 * 7 * 50)


@pytest.mark.parametrize(
    ("change", "told"),
    [
        ({"share": 0.7}, "a, b are one job, and are shut in by one share"),
        ({"share": 1.2}, "the share of a that is shut in is from 0 to 1"),
        ({"share": -0.2}, "the share of a that is shut in is from 0 to 1"),
        ({"well": "c"}, "there is no well 'c'"),
        ({"well": None}, "must name its well"),
        ({"well": "b"}, "listed twice"),
        ({"node": "swd"}, "it has no `shut_in`"),
        ({"period": 9}, "outside the horizon"),
    ],
)
def test_verify_names_a_wrong_row(change, told):
    rows = [{"node": "pad", "well": well, "period": 2, "share": 0.6} for well in "ab"]
    flows = [
        ("river", "pad.fresh", 1, 2),
        *(("pad.flowback", "swd", *tv) for tv in [(2, 40), (3, 50)]),
    ]
    plan = {
        "schedule": [{"node": "pad", "well": well, "crew": "crew", "start": 1} for well in "ab"],
        "flows": [
            dict(zip(("from", "to", "period", "volume"), each, strict=True)) for each in flows
        ],
        "equipment": [],
    }
    assert shalewater.verify(pad(), plan | {"shut_in": rows}).objective.value == pytest.approx(700)
    assert shalewater.verify(pad(), plan | {"shut_in": rows})
    assert not shalewater.verify(pad(), plan)
    wrong = shalewater.verify(pad(), plan | {"shut_in": [rows[0] | change, rows[1]]})
    assert told in " ".join(map(str, wrong.violations))


def test_an_edited_share_is_noticed():
    data = copy.deepcopy(shalewater.solve(lease(), **QUICK).to_dict())
    data["shut_in"][0]["share"] = 0.5
    assert "edited" in shalewater.read_plan(data).report().to_html()


@pytest.mark.parametrize("scenario", ["curtailed_all", "curtailed_free"])
def test_a_large_program_has_a_valid_bound_and_exact_plans(monkeypatch, scenario):
    field = shalewater.load(RUNNING, scenario=scenario)
    exact = compiled(field)
    monkeypatch.setattr(shut_ins, "MOST_PARTS", 0)
    compact = compiled(field)
    assert (is_linear(exact), is_linear(compact)) == (True, False)
    bounds = []
    for program in (exact, compact):
        highs = Highs(within_ranges(program, LinearModel.of(program)), mip_rel_gap=0.0)
        assert highs.solve(Budget(20, counts_work=True)) is Status.OPTIMAL
        bounds.append(highs.value)
    assert bounds[0] - 0.01 <= bounds[1] < 1.05 * bounds[0]
    find_plans(Worker(channel := channel_for(compact, work=1)), channel.budget)
    verdict = PlanCheck(exact, PlanCheck.of_point(compact, channel.point).rows).verdict
    assert verdict
    assert verdict.objective.value == pytest.approx(bounds[0], abs=50)


def test_the_pyomo_model_states_the_shut_in_and_holds_its_values():
    model = shalewater.build(pad())
    restated = model.pyomo.blending.shut_in
    shalewater.solve(model, **QUICK)
    assert [pyo.value(each.body) for each in restated.values()] == pytest.approx(
        [0] * len(restated)
    )
    assert pyo.value(model.pyomo.objective) == pytest.approx(700)
    assert any(model.pyomo.dual[each] for each in restated.values())


def test_an_exported_model_has_the_same_optimum(monkeypatch, tmp_path):
    import highspy

    document = pad()
    for well in document["nodes"]["pad"]["wells"].values():
        well.pop("quality", None)
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.readModel(str(shalewater.export(document, tmp_path / "m.lp")[0]))
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(700)
    monkeypatch.setattr(shut_ins, "MOST_PARTS", 0)
    with pytest.raises(shalewater.InputError, match="only --relaxed"):
        shalewater.export(document, tmp_path / "m.lp")


class Geyser(sw.Unit):
    """A third party's producer, which sells heat once a crew has opened it."""

    type = "geyser"
    outlets = {"out": sw.PURE}
    absorbs = False
    shut_in = sw.Optional(sw.Group(sw.ShutInKeys, "Lets the plan hold it back"))

    def build(self, node):
        opened = node.activity("opening", duration=1, starts=[1], required=False)
        shut_in = node.shut_in(self.shut_in)
        held = shut_in.held("water", [(opened, [0, 100])])
        shut_in.defer("water", held)
        for t in node.periods:
            water = (t == 2) * 100 * opened.start[1] - held[t]
            node.gain("spring water", t, sw.Stream(water))
            node.send("out", t, sw.Stream(water))
            node.earn("heat", t, 5 * water)


def test_a_third_party_s_unit_can_be_shut_in(register):
    check_unit(Geyser, {"shut_in": {}})
    register(Geyser)
    document = lease() | {"crews": {"crew": {}}}
    document["nodes"]["pad"] = {"type": "geyser", "shut_in": {"max_share": 0.5}}
    plan = shalewater.solve(document, **QUICK)
    assert (plan.value, shares(plan)) == (pytest.approx(240), {("opening", 2): pytest.approx(0.4)})
