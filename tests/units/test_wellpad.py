"""The wells of today: batches, products, discounting, the open horizon and crews' time."""

import copy

import pytest
import yaml
from support import DATA, read_json

import shalewater
from shalewater import api
from shalewater.plugin import Node, Number, Unit

TODAY = DATA / "today"
ROWS = {
    f"{row['file'].removesuffix('.yaml')}-{row['scenario'] or 'base'}": row
    for row in read_json(TODAY / "expected.json")
}


def one_pad():
    field = yaml.safe_load((TODAY / "one_pad.yaml").read_text(encoding="utf-8"))
    del field["scenarios"]
    return field


def solved(field, **overrides):
    return shalewater.solve(shalewater.load(field, overrides=overrides), gap=0, workers=1)


def discount(period, rate=0.1, days=7):
    return (1 + rate) ** (-(period - 0.5) * days / 365.25)


def two_pads(**crew):
    """Each pad has a well that earns 1,000 USD, and needs no water."""
    well = {"water_demand": 0, "frac_time": 1, "gas": [1000], "required": True}
    return {
        "format": 1,
        "horizon": {"periods": 8},
        "gas_price": 1,
        "crews": {"crew": crew},
        "nodes": {
            "A": {"type": "wellpad", "wells": {"a": {**well, "start": 1}}},
            "B": {"type": "wellpad", "wells": {"b": {**well, "earliest": 2}}},
        },
        "arcs": [],
    }


def schedule(*rows):
    keys = ("node", "well", "crew", "start")
    return {
        "schedule": [dict(zip(keys, row, strict=True)) for row in rows],
        "flows": [],
        "equipment": [],
    }


@pytest.mark.parametrize("name", ROWS)
def test_each_known_optimum_is_reached_and_proved(name):
    row = ROWS[name]
    field = shalewater.load(TODAY / row["file"], scenario=row["scenario"])
    if row["status"] == "infeasible":
        with pytest.raises(shalewater.InfeasibleError, match=r"capacity|move_time"):
            shalewater.solve(field)
        return
    plan = shalewater.solve(field, time_limit=300)  # a slow machine needs most of a minute
    assert (plan.status, plan.value) == ("optimal", pytest.approx(row["value"], abs=0.5, rel=1e-4))
    assert plan.bound >= row["value"] - 0.5
    assert shalewater.verify(field, plan).objective.value == pytest.approx(plan.value)


def test_a_long_forecast_makes_the_model_no_larger():
    def size(years):
        field = one_pad()
        for well in field["nodes"]["pad"]["wells"].values():
            well |= {"flowback": [9] * 52 * years, "production": {"oil": [70] * 52 * years}}
        program = api.compile_field(field)[1]
        return program.rows.shape, program.rows.nnz, program.ledger.nnz, program.series_values.runs

    assert size(30) == size(1)


def test_what_follows_the_horizon_is_told_apart():
    plan = solved(one_pad(), **{"nodes.pad.wells.a.start": 1}).to_dict()
    # The job fills periods 1 to 3, so b flows from period 4 and a, after its delay, from 5.
    later = dict(enumerate([2000 + 900, 1500 + 700, 1000, 800], 7))
    oil = next(row for row in plan["series"] if row["name"] == "oil")
    assert (oil["values"], oil["beyond"]) == ([0, 0, 0, 2000, 4600, 3700], sum(later.values()))
    revenue = next(row for row in plan["terms"] if row["term"] == "oil")
    worth = sum(350 * volume * discount(t) for t, volume in later.items())
    assert revenue["beyond"] == pytest.approx(worth)
    assert [(row["well"], row["batch"], row["end"]) for row in plan["schedule"]] == [
        ("a", "first", 3),
        ("b", "first", 3),
    ]


@pytest.mark.parametrize(("time", "periods"), [(0.005, 1), (1.01, 1), (1.02, 2), (2, 2)])
def test_a_job_is_rounded_up(time, periods):
    plan = solved(two_pads(), **{"nodes.A.wells.a.frac_time": time}).to_dict()
    assert plan["schedule"][0]["end"] == periods


def test_a_crew_s_time_is_accounted_for():
    field = two_pads(move_time=2, standby_cost=10, available=[1, 1, 1, 0, 1, 1, 1, 1])
    plan = solved(field)
    assert plan.value == 2000 - 3 * 10
    assert plan.to_dict()["crews"] == [
        {"crew": "crew", "jobs": 2, "arrivals": 2, "fracturing": 2, "moving": 2, "idle": 1}
    ]


@pytest.mark.parametrize(
    ("changes", "crew", "start", "rule"),
    [
        ({"crews.crew.move_time": 2}, "crew", 3, "move_time from A to B"),
        ({"crews.crew.available": [1, 1, 0, 1, 1, 1, 1, 1]}, "crew", 3, "is not available for b"),
        ({"nodes.B.available": [1, 1, 0, 1, 1, 1, 1, 1]}, "crew", 3, "periods 2, 4 to 7"),
        ({"nodes.B.wells.b.crew": "crew"}, "other", 3, "b is for crew only"),
    ],
)
def test_verify_names_the_rule_of_the_crews_that_is_broken(changes, crew, start, rule):
    plan = schedule(("A", "a", "crew", 1), ("B", "b", crew, start))
    field = two_pads() | {"crews": {"crew": {}, "other": {}}}
    assert shalewater.verify(field, plan).holds
    (violation,) = shalewater.verify(shalewater.load(field, overrides=changes), plan).violations
    assert rule in violation.rule


def test_verify_refuses_a_batch_that_is_split():
    plan = solved(one_pad()).to_dict()
    assert shalewater.verify(one_pad(), plan).holds
    del plan["schedule"][1]
    (violation,) = shalewater.verify(one_pad(), plan).violations
    assert violation.rule == "batch first has one start and one crew, which b must share"


@pytest.mark.parametrize(
    ("changes", "says"),
    [
        ({"nodes.pad.wells.a.crew": "crew9"}, "there is no crew 'crew9'"),
        ({"nodes.pad.wells.a.production.ngl": [1]}, "'ngl' is not one of the file's `products`"),
        ({"products.gas": {"price": 1}}, "gas has its own keys"),
        ({"beyond.prices.oill": 1}, "did you mean 'oil'"),
        ({"beyond": {}}, "'water_cost' is missing"),
        ({"crews.crew1.available": [1, 1, 0.5, 1, 1, 1]}, "must be a whole number"),
        ({"beyond": None, "nodes.pad.wells.a.required": True}, "with `beyond`"),
        (
            {"nodes.pad.wells.a": {"batch": "first", "water_demand": 1, "frac_time": 1, "start": 1}}
            | {"nodes.pad.wells.b.earliest": 2, "nodes.pad.wells.b.required": True},
            "leave batch 'first' no period",
        ),
    ],
)
def test_bad_input_is_refused_by_name(changes, says):
    with pytest.raises(shalewater.InputError, match=says):
        shalewater.load(one_pad(), overrides=changes)


def test_a_required_job_that_no_crew_is_there_for_has_no_plan():
    with pytest.raises(shalewater.InfeasibleError, match="a must be fractured, but no start"):
        solved(two_pads(available=[0, 1, 1, 1, 1, 1, 1, 1]))


@pytest.mark.parametrize(
    ("changes", "reason", "detail"),
    [
        ({"nodes.pad.water_timing": "start"}, "lacks water", "70,000 m3 short"),
        (
            {"nodes.injection.capacity": 0, "nodes.pad.wells.a.start": 1},
            "lacks an outlet",
            "13,000 m3 of flowback",
        ),
        ({"nodes.pad.wells.a.cost": 9e6}, "does not pay", "before any water"),
        ({"nodes.river.cost": 50}, "does not pay", "with its water and its crew"),
        ({"nodes.pad.available": [1, 1, 0, 1, 1, 0]}, "does not fit", "leave no start"),
    ],
)
def test_each_well_that_is_left_out_has_its_reason(changes, reason, detail):
    rows = solved(one_pad(), **changes).to_dict()["left_out"]
    assert [(row["well"], row["reason"]) for row in rows] == [("a", reason), ("b", reason)]
    assert detail in rows[0]["detail"]


def test_a_well_for_which_no_crew_is_free_does_not_fit():
    changes = {"nodes.B.wells.b.required": False, "nodes.B.wells.b.latest": 3}
    (row,) = solved(two_pads(move_time=2), **changes).to_dict()["left_out"]
    assert (row["well"], row["reason"]) == ("b", "does not fit")


@pytest.mark.parametrize(
    ("capital", "share"),
    [
        ({}, 1),
        ({"lifetime": 20, "years_charged": 20}, 1),
        ({"lifetime": 20, "years_charged": 20, "discount_rate": 0.1}, 1),
        ({"lifetime": 2, "years_charged": 1}, 1.1 / 2.1),
    ],
)
def test_capital_is_not_charged_for_time_twice(capital, share):
    field = {
        "format": 1,
        "horizon": {"periods": 1},
        "discount_rate": 0.1,
        "capital": capital,
        "nodes": {
            "pad": {"type": "produced_water", "volume": 1},
            "well": {"type": "disposal", "sizes": {"one": {"capacity": 1, "capital": 1000}}},
        },
        "arcs": [{"from": "pad", "to": "well"}],
    }
    assert solved(field).value == pytest.approx(-1000 * share * discount(1))


class Workover(Unit):
    """A third party's batch, which earns for three periods after it and knows of no discount."""

    type = "workover"
    gain = Number("USD/period", "Earned")

    def build(self, node: Node) -> None:
        job = node.activity("both", duration=2, starts=[1, 2], required=False, members=["x", "y"])
        for start, chosen in job.start.items():
            node.spend("rig", start, 100 * chosen)
            for t in range(start + 2, start + 5):
                node.earn("uplift", t, self.gain * chosen)
                node.record("uplift", t, chosen, unit="")


def test_a_plugin_s_batch_outlasts_the_horizon_and_is_discounted(register):
    register(Workover)
    field = two_pads() | {"horizon": {"periods": 3, "step": "month"}, "discount_rate": 0.5}
    plan = solved(field | {"nodes": {"old": {"type": "workover", "gain": 70}}})
    month = 365.25 / 12
    earned = sum(70 * discount(t, 0.5, month) for t in (3, 4, 5))
    assert plan.value == pytest.approx(earned - 100 * discount(1, 0.5, month))
    assert plan.table("schedule")["well"].tolist() == ["x", "y"]
    assert (
        plan.to_dict()["series"][0] | {"values": [0, 0, 1], "beyond": 2} in plan.to_dict()["series"]
    )


@pytest.mark.parametrize("period", [2, 3, 5, 6, 7])
def test_replanning_with_nothing_changed_keeps_the_value(period):
    field = two_pads(move_time=2, standby_cost=10, move_cost=5) | {"discount_rate": 0.3}
    field["nodes"]["B"]["wells"]["b"]["earliest"] = 6
    plan = solved(field)
    new = shalewater.replan(field, plan, period, workers=1, gap=0).plans["new"]
    assert new.value == pytest.approx(plan.value)
    assert new.to_dict()["run"]["bound_given_past"] == pytest.approx(plan.value, abs=0.01)


def test_standby_that_was_paid_is_not_refunded_when_the_work_is_dropped():
    field = two_pads(standby_cost=10)
    field["nodes"]["B"]["wells"]["b"] |= {"earliest": 6, "required": False}
    plan, dearer = solved(field), copy.deepcopy(field)
    dearer["nodes"]["B"]["drilling_cost"] = 5000
    new = shalewater.replan(dearer, plan, 4, workers=1).plans["new"]
    assert (plan.value, new.value) == (2000 - 4 * 10, 1000 - 2 * 10)
    assert shalewater.verify(dearer, new).objective.value == new.value


def test_a_crew_that_is_called_back_is_owed_its_standby():
    field = two_pads(standby_cost=10)
    field["nodes"]["B"]["wells"]["b"] |= {"earliest": 6, "required": False}
    dearer = copy.deepcopy(field)
    dearer["nodes"]["B"]["drilling_cost"] = 5000
    assert (
        shalewater.replan(field, solved(dearer), 4, workers=1).plans["new"].value == 2000 - 4 * 10
    )


def test_a_batch_slips_as_one():
    plan = solved(one_pad(), **{"nodes.pad.wells.a.start": 1})
    actuals = {"nodes": {"pad": {"wells": {"b": {"started": False}}}}}
    new = shalewater.replan(one_pad(), plan, 2, actuals=actuals, workers=1).plans["new"]
    assert [row["start"] > 1 for row in new.to_dict()["schedule"]] == [True, True]


def test_an_earlier_plan_is_a_start():
    field = shalewater.load(TODAY / "one_pad.yaml")
    first = shalewater.solve(field, workers=1)
    again = shalewater.solve(field, work=0.01, workers=1, start_from=first)
    assert again.to_dict()["run"]["history"][0]["value"] == first.value


def test_the_exported_model_has_the_same_optimum(tmp_path):
    import highspy

    field = shalewater.load(
        two_pads(move_time=2, standby_cost=10), overrides={"discount_rate": 0.1}
    )
    (file,) = shalewater.export(field, tmp_path / "model.lp")
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(file))
    solver.run()
    by_hand = 1000 * (discount(2) + discount(5)) - 10 * (discount(2) + discount(3))
    assert solver.getObjectiveValue() == pytest.approx(by_hand)
