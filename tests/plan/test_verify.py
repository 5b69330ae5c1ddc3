"""`verify` accepts what holds, and names what does not."""

import json
from dataclasses import asdict
from functools import cache

import pytest
from support import CASES, HAVERLY, MARCELLUS, ONE_WELL, PLANS, stored_plan

import shalewater

FIELDS = {
    "one_well": (ONE_WELL, None),
    "reuse": (CASES / "reuse.yaml", None),
    "marcellus_case5": (MARCELLUS, "case5"),
}


@cache
def model_of(name):
    file, scenario = FIELDS[name]
    return shalewater.build(shalewater.load(file, scenario=scenario))


def broken(file, plan, overrides=None):
    """Each violation as (node, rule, period, amount)."""
    verdict = shalewater.verify(shalewater.load(file, overrides=overrides), plan)
    assert bool(verdict) is verdict.holds is (not verdict.violations)
    return [(v.node, v.rule, v.period, round(v.amount, 3)) for v in verdict.violations]


def plan_of(*flows, schedule=(), equipment=()):
    return {
        "schedule": [
            dict(zip(("node", "well", "crew", "start"), r, strict=True)) for r in schedule
        ],
        "flows": [dict(zip(("from", "to", "period", "volume"), r, strict=True)) for r in flows],
        "equipment": [dict(zip(("node", "period", "count"), r, strict=True)) for r in equipment],
    }


@pytest.mark.parametrize("name", FIELDS)
def test_a_stored_plan_holds_at_its_stated_totals(name):
    verdict = shalewater.verify(model_of(name), PLANS / f"{name}.json")
    assert verdict.violations == ()
    assert asdict(verdict.objective) == pytest.approx(stored_plan(name)["objective"], abs=0.5)


@pytest.mark.parametrize("name", FIELDS)
@pytest.mark.parametrize(
    ("table", "key", "change"),
    [("flows", "volume", 1), ("equipment", "count", -1), ("schedule", "start", 1)],
)
def test_a_tampered_plan_is_rejected(name, table, key, change):
    plan = stored_plan(name)
    plan[table][0][key] += change
    assert not shalewater.verify(model_of(name), plan).holds


@pytest.mark.parametrize(
    ("path", "value", "expected"),
    [
        ("nodes.river.capacity", 7000, ("river", "capacity", 3, 560)),
        ("nodes.injection.capacity", 2000, ("injection", "capacity", 4, 100)),
        ("arcs.2.capacity", 8000, ("fresh_tank.out -> pad.fresh", "capacity", 3, 400)),
        ("nodes.pad.wells.well1.water_demand", 8500, ("pad", "water_demand", 3, 100)),
        ("nodes.pad.wells.well1.flowback.2", 900, ("pad", "balance of flowback", 5, 60)),
        ("nodes.frac_tank.max_tanks", 4, ("frac_tank", "count is at most 4", 4, 1)),
        (
            "nodes.injection.max_quality.tds",
            80_000,
            ("injection", "max_quality of tds", 5, 10_000),
        ),
    ],
)
def test_a_rule_of_the_water_is_named(path, value, expected):
    assert broken(ONE_WELL, stored_plan("one_well"), {path: value}) == [expected]


@pytest.mark.parametrize(
    ("table", "row", "change", "expected"),
    [
        ("equipment", 2, {"count": 4}, ("frac_tank", "room", 4, 60)),
        ("equipment", 2, {"count": 5.5}, ("frac_tank", "count is a whole number", 4, 0.5)),
        ("equipment", 2, {"node": "river"}, ("river", "there is no such fleet", 4, 5)),
        ("equipment", 2, {"period": 0}, ("frac_tank", "the period is outside the horizon", 0, 5)),
        ("equipment", 3, {"period": 4}, ("frac_tank", "the fleet is listed twice", 4, 2)),
        ("flows", 6, {"volume": 830}, ("frac_tank", "ends empty", 5, 10)),
        ("flows", 5, {"volume": 2110}, ("frac_tank", "level is at least 0", 4, 10)),
        ("flows", 2, {"volume": -5}, ("fresh_tank.out -> pad.fresh", "flow is at least 0", 3, 5)),
        (
            "flows",
            0,
            {"mode": None},
            ("river.out -> fresh_tank.in", "there is no such arc", 2, 840),
        ),
        ("schedule", 0, {"well": "w"}, ("pad", "there is no well 'w' here", 3, 1)),
        ("schedule", 0, {"well": "w"}, ("pad", "well1 is required", None, 1)),
        ("schedule", 0, {"crew": "c"}, ("pad", "there is no crew 'c'", 3, 1)),
        ("schedule", 0, {"start": 5}, ("pad", "well1 may start in periods 1 to 3", 5, 2)),
        ("schedule", 0, {"start": -9}, ("pad", "well1 may start in periods 1 to 3", -9, 10)),
    ],
)
def test_an_edit_by_hand_is_named(table, row, change, expected):
    plan = stored_plan("one_well")
    plan[table][row].update(change)
    assert expected in broken(ONE_WELL, plan)


def crews_plan(*starts):
    pads = {"n": ("north", 9000), "s": ("south", 7000)}
    flows = [("river", f"{pads[well[0]][0]}.fresh", t, pads[well[0]][1]) for well, t in starts]
    return plan_of(*flows, schedule=[(pads[well[0]][0], well, "crew1", t) for well, t in starts])


@pytest.mark.parametrize(
    ("starts", "rules", "expected"),
    [
        ([("n2", 1), ("s1", 2)], {}, ("crew1", "starts s1 before it finishes n2", 2, 1)),
        ([("n1", 1), ("n1", 4)], {}, ("north", "n1 starts once at most", 4, 1)),
        ([("n2", 1)], {"in_order": True}, ("north", "in_order: n2 follows n1", 1, 1)),
        ([("n2", 1), ("n1", 4)], {"in_order": True}, ("north", "in_order: n2 follows n1", 1, 3)),
        (
            [("n1", 1), ("s1", 2), ("n2", 3)],
            {"return_to_pad": False},
            ("north", "return_to_pad", 3, 1),
        ),
    ],
)
def test_a_rule_of_the_schedule_is_named(starts, rules, expected):
    assert broken(CASES / "crews.yaml", crews_plan(*starts), {"schedule": rules}) == [expected]


@pytest.mark.parametrize(
    ("volume", "expected"),
    [(500, ("evaporator", "min_feed", 2, 300)), (2500, ("evaporator", "capacity", 2, 500))],
)
def test_a_desalinator_has_a_least_and_a_most_feed(volume, expected):
    feed = ("pretreatment.desalination", "evaporator", 2, volume)
    plan = plan_of(feed, equipment=[("evaporator", 2, 1)])
    assert expected in broken(CASES / "desalination.yaml", plan)


def test_an_impoundment_never_shrinks():
    plan = plan_of(equipment=[("pond", 1, 2)])
    assert ("pond", "never shrinks", 2, 2) in broken(CASES / "drought.yaml", plan)


def test_a_junction_cannot_unmix_its_water():
    # A relaxation would send the sweet water to y and the salty to x.
    plan = plan_of(
        ("a", "pool", 1, 50), ("b", "pool", 1, 50), ("pool", "x", 1, 50), ("pool", "y", 1, 50)
    )
    assert broken(HAVERLY, plan) == [("y", "max_quality of tds", 1, 5000)]


@pytest.mark.parametrize(
    ("off", "holds"), [(0.019, True), (-0.019, True), (0.021, False), (-0.021, False)]
)
def test_volumes_may_be_off_by_twenty_litres(off, holds):
    plan = plan_of(("b", "pool", 1, 50 + off), ("pool", "y", 1, 50))
    assert broken(HAVERLY, plan) == ([] if holds else [("pool", "balance of out", 1, 0.021)])


@pytest.mark.parametrize("volume", [0.5, 100])
@pytest.mark.parametrize(("excess", "holds"), [(0.9e-5, True), (1.1e-5, False)])
def test_quality_may_be_off_by_one_part_in_100_000(volume, excess, holds):
    salty = {"nodes.c.quality.tds": 25_000 * (1 + excess)}
    found = broken(HAVERLY, plan_of(("c", "x", 1, volume)), salty)
    assert found == ([] if holds else [("x", "max_quality of tds", 1, 0.275)])


def test_the_command_names_each_broken_rule(cli):
    run = cli("verify", ONE_WELL, PLANS / "one_well.json", "--set", "nodes.injection.capacity=500")
    assert (run.code, run.err) == (1, "")
    assert "breaks 2 rules" in run.out
    assert "injection, period 4: capacity: off by 1,600 m3" in run.out
    assert "injection, period 5: capacity: off by 340 m3" in run.out


def test_a_stated_value_is_not_believed(cli, tmp_path):
    plan = stored_plan("one_well")
    plan["objective"]["value"] = 1e6
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    run = cli("verify", ONE_WELL, "plan.json")
    assert run.code == 0
    assert "-535,060.00" in run.out
    assert "states a value of 1,000,000.00" in run.err


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"gap": 0.0,', '"gap": 0.0', "plan.json:7: not valid JSON"),
        ('"gap": 0.0,', '"gap": 0, "gap": 1,', "'gap' is repeated"),
        ('"flows"', '"flow"', "the key 'flows' is missing"),
        ('"format": 1', '"format": 2', "format: is 2"),
        ("7560.0", "NaN", "flows.2.volume: must be a finite number"),
        ("7560.0", "1e999", "flows.2.volume: must be a finite number"),
        ("7560.0", '"7560"', "flows.2.volume: must be a number"),
        ("7560.0", "true", "flows.2.volume: must be a number"),
        ("7560.0", '7560, "quality": 5', "flows.2.quality: must be a mapping"),
        ('"start": 3', '"start": 2.5', "schedule.1.start: must be a whole number"),
        ('"count": 16', '"count": null', "equipment.1.count: is blank"),
        ('"value": -535060.0', '"value": 1' + "0" * 400, "objective.value: must be"),
        (
            '"gap": 0.0',
            '"series": [{"node": "n", "name": "reused", "unit": "m3", "values": ["x"]}]',
            "series.1.values.1: must be a number",
        ),
    ],
    ids=lambda text: text[:30],
)
def test_a_malformed_plan_is_bad_input(cli, tmp_path, old, new, message):
    (tmp_path / "plan.json").write_text((PLANS / "one_well.json").read_text().replace(old, new))
    run = cli("verify", ONE_WELL, "plan.json")
    assert (run.code, run.out) == (2, "")
    assert message in run.err


@pytest.mark.parametrize(
    "content", [None, b"", b"[]", b"null", b"\xff\x00\x81", b"[" * 100_000], ids=range(6)
)
def test_what_is_no_plan_at_all_is_bad_input(cli, tmp_path, content):
    if content is not None:
        (tmp_path / "plan.json").write_bytes(content)
    run = cli("verify", ONE_WELL, "plan.json")
    assert (run.code, run.out) == (2, "")
    assert run.err.startswith("error: plan.json")


def test_a_dict_that_json_cannot_hold_is_bad_input():
    circular = plan_of()
    circular["run"] = circular
    for plan in (circular, {**plan_of(), ("a", "b"): 1}):
        with pytest.raises(shalewater.InputError, match="JSON"):
            shalewater.verify(HAVERLY, plan)
