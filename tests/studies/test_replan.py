"""Replanning: what has happened is kept, and only the rest is planned."""

import pytest
import yaml
from support import CASES, MARCELLUS, PLANS, plant_or_well, read_json

import shalewater


def pads(**changes):
    """Gas is dear in weeks 2, 4 and 6, so the one crew starts a well in weeks 1, 3 and 5."""
    well = {"water_demand": 0, "frac_time": 1, "gas": [100]}
    document = {
        "format": 1,
        "horizon": {"periods": 8, "start": "2027-01-04"},
        "gas_price": [0, 9, 1, 8, 1, 7, 2, 3],
        "crews": {"crew": {"move_cost": 50}},
        "nodes": {
            "east": {
                "type": "wellpad",
                "wells": {"a": well | {"gas": [300]}, "b": well | {"gas": [200]}},
            },
            "west": {"type": "wellpad", "wells": {"c": well}},
        },
        "arcs": [],
    }
    return shalewater.load(document, overrides=changes)


def tanks(**changes):
    """200 m³ wait in 2 tanks until week 3, when a frac takes water of up to 50,000 mg/L."""
    document = {
        "format": 1,
        "horizon": {"periods": 3},
        "nodes": {
            "old": {"type": "produced_water", "volume": [200, 0, 0], "quality": {"tds": 40_000}},
            "tanks": {"type": "frac_tank", "tank_volume": 100, "surge_days": 0, "install_cost": 30},
            "river": {"type": "source", "cost": 2},
            "frac": {"type": "demand", "volume": [0, 0, 300], "max_quality": {"tds": 50_000}},
            "well": {"type": "disposal", "cost": 10},
        },
        "arcs": [
            {"from": "old", "to": "tanks"},
            {"from": "tanks", "to": ["frac.impaired", "well"]},
            {"from": "river", "to": "frac.fresh"},
        ],
    }
    return shalewater.load(document, overrides=changes)


@pytest.fixture(scope="module")
def scheduled():
    plan = shalewater.solve(pads(), gap=0, workers=1)
    assert plan.value == 300 * 9 + 200 * 8 + 100 * 7 - 2 * 50
    return plan


@pytest.fixture(scope="module")
def stored():
    plan = shalewater.solve(tanks(), gap=0, workers=1)
    assert plan.value == pytest.approx(-2 * 30 - 100 * 2)
    return plan


def again(field, plan, period, **actuals):
    study = shalewater.replan(field, plan, period, actuals=actuals, gap=0, workers=1)
    new = study.plans["new"]
    verdict = shalewater.verify(field, new)
    assert (verdict.violations, verdict.objective.value) == ((), pytest.approx(new.value, abs=0.01))
    return new, study


def starts(plan):
    return dict(plan.table("schedule")[["well", "start"]].to_numpy())


def test_a_new_forecast_moves_only_what_has_not_started(scheduled):
    new, study = again(pads(**{"gas_price.8": 20}), scheduled, "2027-01-25")
    assert (starts(new), new.value) == ({"a": 1, "b": 3, "c": 7}, 2700 + 1600 + 2000 - 100)
    assert study.table.to_numpy().tolist() == [["well", "c on west", "start", 5, 7, "week"]]
    assert "would be worth 1,300 USD less" in study.findings[0]
    assert (new.bound, new.to_dict()["run"]["bound_given_past"]) == (None, pytest.approx(new.value))
    assert min(new.report().tables["actions"]["period (week)"]) == 7


def test_a_well_that_slipped_and_a_crew_that_left(scheduled):
    late = {"east": {"wells": {"a": {"start": 2}, "b": {"started": False}}}}
    new, study = again(pads(), scheduled, 4, nodes=late)
    assert "did not start as planned" in study.findings[0]
    assert (starts(new), new.value) == ({"a": 2, "b": 5, "c": 7}, 300 + 1400 + 300 - 100)
    new, _ = again(pads(), scheduled, 4, nodes=late, crews={"crew": {"at": "west"}})
    assert (starts(new), new.value) == ({"a": 2, "b": 5, "c": 7}, 300 + 1400 + 300 - 4 * 50)
    assert again(pads(), new, 5)[0].value == new.value


def test_measured_levels_and_salinity_are_the_new_start(stored):
    """At 100,000 mg/L, above any forecast, only 150 of the 250 m³ can be reused."""
    seen = {"tanks": {"level": 250, "quality": {"tds": 100_000}}}
    new, study = again(tanks(), stored, 2, nodes=seen)
    assert new.value == pytest.approx(-2 * 30 - 100 * 10 - 150 * 2)
    assert new.total("reused") == pytest.approx(150)
    assert "The old one no longer holds" in study.findings[0]
    assert again(tanks(), new, 3)[0].value == pytest.approx(new.value)


def test_tanks_on_site_need_no_second_installation(stored):
    more = tanks(**{"nodes.old.volume": [200, 100, 0]})
    assert again(more, stored, 2)[0].value == pytest.approx(-3 * 30)
    new, _ = again(more, stored, 2, nodes={"tanks": {"count": 5}})
    assert new.value == pytest.approx(-2 * 30)
    new, _ = again(more, stored, 2, nodes={"tanks": {"count": 0}})
    assert new.value == pytest.approx(-2 * 30 - 3 * 30)


def test_what_is_in_store_keeps_its_salt_when_the_forecast_changes(stored):
    field = tanks(**{"nodes.old.quality.tds": 90_000, "nodes.old.volume": [50, 0, 0]})
    assert again(field, stored, 2)[0].value == pytest.approx(stored.value)


def test_money_that_is_past_stays_as_it_was(scheduled):
    """Weeks 2 and 4 have paid 4,300 USD. Only the last 700 can halve."""
    new, _ = again(pads(), scheduled, 5)
    halved = {"gas": {"path": "gas_price", "distribution": "discrete", "values": [0.5]}}
    table = shalewater.stress(pads(uncertainty=halved), new, futures=1).table
    assert table["value"].tolist() == pytest.approx([4300 + 350 - 100])
    dearer = pads(**{"gas_price.2": 100, "crews.crew.move_cost": 70})
    assert again(dearer, new, 6)[0].value == pytest.approx(4300 + 700 - 50 - 70)
    with pytest.raises(shalewater.InputError, match="different pasts"):
        shalewater.stress(pads(uncertainty=halved), [new, scheduled])


def test_a_plan_for_another_field_is_refused(stored):
    with pytest.raises(shalewater.InputError, match="another field"):
        shalewater.replan(pads(), stored, 2)


def test_no_plan_for_the_rest_is_said_so(stored):
    with pytest.raises(shalewater.InfeasibleError, match=r"well: capacity|max_quality"):
        again(
            tanks(**{"nodes.well.capacity": 0}),
            stored,
            2,
            nodes={"tanks": {"quality": {"tds": 9e4}}},
        )


@pytest.mark.parametrize(
    ("period", "actuals", "told"),
    [
        (9, {}, "must be from 1 to 8"),
        (4, {"nodes": {"eats": {}}}, "did you mean 'east'"),
        (4, {"nodes": {"east": {"level": 5}}}, "not a single store"),
        (4, {"nodes": {"west": {"wells": {"c": {"start": 4}}}}}, "no later than period 3"),
        (4, {"nodes": {"west": {"wells": {"c": {"start": 3}}}}}, "before it finishes"),
        (4, {"crews": {"crew": {"at": "west"}}}, "it is fracturing b on east in period 3"),
        (4, {"crew": {}}, "did you mean 'crews'"),
    ],
)
def test_actuals_that_cannot_be_are_named(scheduled, period, actuals, told):
    with pytest.raises(shalewater.InputError, match=told):
        shalewater.replan(pads(), scheduled, period, actuals=actuals)


@pytest.mark.parametrize(
    ("name", "period"), [("crews", 4), ("reuse", 5), ("two_salts", 3), ("drought", 4)]
)
def test_with_nothing_changed_an_optimal_plan_keeps_its_value(name, period):
    field = shalewater.load(CASES / f"{name}.yaml")
    old = shalewater.solve(field, gap=1e-3)
    new = shalewater.replan(field, old, period, gap=1e-3).plans["new"]
    assert old.value - 1e-3 <= new.value <= old.bound + 0.5
    rows = {key: value for key, value in new.to_dict().items() if key != "past"}
    assert shalewater.verify(field, rows).holds


def test_the_command_on_marcellus_keeps_the_past_and_is_no_worse(cli, browse, tmp_path):
    (tmp_path / "seen.yaml").write_text(yaml.safe_dump({"nodes": {}}))
    arguments = ["--from", 20, "--actuals", "seen.yaml", "--work", 3, "--workers", 1]
    assert cli("replan", MARCELLUS, PLANS / "marcellus_case5.json", *arguments).code == 0
    old, new = (
        read_json(PLANS / "marcellus_case5.json"),
        read_json(tmp_path / "replan/new/plan.json"),
    )
    assert (
        new["objective"]["value"] > old["objective"]["value"] + 50_000
    )  # case 5's rules are lifted
    early = [
        {row["well"]: row["start"] for row in plan["schedule"] if row["start"] < 20}
        for plan in (old, new)
    ]
    assert early[0] == early[1]
    assert "takes periods 1 to 19 as past" in cli("verify", MARCELLUS, "replan/new").err
    with browse(tmp_path / "replan" / "replan.html") as page:
        assert page.locator("#chart-schedule, #table-wells").count() == 2


def pond(tds=100_000, **keys):
    """Brine waits in a pond to the end. The creek would pay for it if it were fresh."""
    return {
        "format": 1,
        "horizon": {"periods": 3},
        "nodes": {
            "pad": {"type": "produced_water", "volume": [100, 100, 0], "quality": {"tds": tds}},
            "pond": {"type": "storage", "end": "free", "cost": 1, **keys},
            "creek": {"type": "discharge", "price": 5, "max_quality": {"tds": 500}},
        },
        "arcs": [{"from": "pad", "to": "pond"}, {"from": "pond", "to": "creek"}],
    }


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (pond(), pond()),
        (pond(), pond(tds=100)),
        (pond(initial_level=50, initial_quality={"tds": 100_000}),) * 2,
    ],
)
def test_brine_that_never_leaves_its_pond_stays_brine(old, new):
    plan, _ = again(new, shalewater.solve(old, workers=1), 3)
    assert plan.value == pytest.approx(-200)


def test_capital_that_is_spent_keeps_its_price():
    def field(capital):
        steel = {"path": "nodes.plant.sizes.one.capital", "distribution": "discrete", "values": [3]}
        changes = {"horizon.periods": 3, steel["path"]: capital, "uncertainty": {"steel": steel}}
        return shalewater.load(plant_or_well(), overrides=changes)

    first, _ = again(field(900), shalewater.solve(field(300), workers=1), 2)
    second, _ = again(field(50), first, 3)
    (stressed,) = shalewater.stress(field(300), second, futures=1).table["value"]
    assert [first.value, second.value, stressed] == pytest.approx([-300 - 3 * 400] * 3)
