"""Limits on equipment, trucks and loads. Each value is worked out by hand, or by the oracle."""

from itertools import takewhile

import numpy as np
import planting
import pytest
import yaml
from oracle.delicate_fields import delicate_field
from oracle.resource_fields import with_resources
from oracle.simulation import simulate
from support import DATA

import shalewater as sw
from shalewater import plugin
from shalewater.readers.header_units import split_unit
from shalewater.solver.methods.steps import Worker, find_plans

POUND, MILE = 0.45359237, 1.609344


def example(name, **rules):
    """A worked example, with these limits in place of its own."""
    path = DATA / "technology" / f"{name}.yaml"
    document = yaml.safe_load(path.read_text(encoding="utf-8"))
    limits = {key: {"type": "limit", **keys} for key, keys in rules.items()}
    return document | ({"rules": limits} if rules else {})


def hoses(**keys):
    return example("lease", ours={"series": "equipment", **keys})


def trucks(**keys):
    document = example("trucks", fleet=keys)
    for arc, distance in zip(document["arcs"], (5, 40), strict=True):
        arc["distance"] = distance
    return document


def salt(**keys):
    return example("salt_load", permit={"series": "load:tds", "nodes": ["river"], **keys})


def solve(document):
    return sw.solve(document, gap=1e-9, workers=1)


def best_value(document):
    """The value that the heuristics find by themselves, in this process."""
    channel = planting.channel_for(planting.compiled(document), work=2)
    find_plans(Worker(channel), channel.budget)
    return channel.value


def limits_of(document):
    return [each.limit for each in planting.compiled(document).window_limits.each]


@pytest.mark.parametrize(
    ("name", "scenario", "value"),
    [("lease", "one_hose", -120), ("trucks", None, -1100), ("salt_load", None, -150)],
)
def test_the_worked_examples(name, scenario, value):
    plan = solve(sw.load(example(name), scenario=scenario))
    assert (plan.status, plan.value) == ("optimal", pytest.approx(value))


@pytest.mark.parametrize(
    ("document", "cost"),
    [
        (hoses(at_most=[0, 2, 0, 0]), 100 + 20),
        (hoses(at_most=0, arcs=["river -> south"]), 20 + 100),
        (hoses(at_most=1, window=4), 30),
        (hoses(at_most=0.5, window=4), 20 + 100),
        (hoses(at_least="1 item", shortfall_fee="4 USD/item"), 30 + 2 * 4),
        (trucks(series="truck-hours", at_most=60, arcs=[{"to": "far"}]), 150 + 150 * 5),
        (trucks(series="truck loads", at_most=7.5, arcs=[{"to": "far"}]), 75 + 225 * 5),
        (trucks(series="truck-km", at_most=500), 100 + 200 * 5),
        (trucks(series="truck loads", at_least=40, shortfall_fee="2 USD/load"), 300 + 10 * 2),
        (salt(nodes=[], arcs=["pad -> river"], at_most="0.5 tonne"), 75 * 3),
        (salt(nodes=["inj*"], at_least="1 tonne", shortfall_fee="100 USD/tonne"), 100),
    ],
)
def test_the_optimum(document, cost):
    assert best_value(document) == pytest.approx(-cost)


@pytest.mark.parametrize(
    ("document", "limit"),
    [
        (trucks(series="truck-hours", at_most="10 hours/day"), 70),
        (trucks(series="truck-hours", at_most="60 truck-hours"), 60),
        (trucks(series="truck loads", at_most="3 loads per day"), 21),
        (trucks(series="truck-km", at_most="100 truck-miles/week"), 100 * MILE),
        (trucks(series="truck-km", at_most=100, unit="miles"), 100 * MILE),
        (salt(at_most="100 lb/day"), 700 * POUND),
    ],
)
def test_units(document, limit):
    assert limits_of(document) == pytest.approx([limit])
    assert limits_of(sw.load(document).to_dict()) == pytest.approx([limit])


def test_items_for_a_month_are_on_site_in_each_of_its_weeks():
    assert limits_of(hoses(at_most={"values": [3], "step": "month"})) == [3] * 4


@pytest.mark.parametrize(
    ("series", "header"),
    [
        ("truck-hours", "Most (hours)"),
        ("truck-hours", "Most (hours/day)"),
        ("truck loads", "Most (loads)"),
        ("truck loads", "Most (loads/day)"),
    ],
)
def test_a_table_of_days_is_summed_over_the_week(series, header, tmp_path):
    rows = [f"Date,{header}", *(f"2027-01-{day},{day}" for day in range(13, 20))]
    (table := tmp_path / "days.csv").write_text("\n".join(rows))
    document = trucks(series=series, at_most={"table": str(table), "column": header})
    document["horizon"]["start"] = "2027-01-13"
    assert limits_of(document) == pytest.approx([7 * 16])


@pytest.mark.parametrize("header", ["truck_load", "Salt Load", "line items"])
def test_the_last_word_of_a_header_is_not_taken_for_a_count(header):
    assert split_unit(header) == (header, "")


def with_hired_trucks(**keys):
    document = trucks(series="truck-hours", at_most=60, **keys)
    document["transport"]["hired_truck"] = {"cost": 0.05}
    document["arcs"].append({"from": "pad", "to": "far", "mode": "hired_truck", "distance": 40})
    return document


@pytest.mark.parametrize(
    ("document", "told"),
    [
        (with_hired_trucks(), "trucks on pad.out -> far.in by hired_truck have no hours"),
        (with_hired_trucks(arcs=[{"to": "far"}]), "by hired_truck have no hours"),
        (salt(series="truck-hours", nodes=[], at_most=1), "no arc has trucks with `hours`"),
        (salt(series="truck loads", nodes=[], at_most=1), "no arc has trucks"),
        (salt(series="equipment", nodes=[], at_most=1), "no node or arc has a fleet"),
        (salt(nodes=[], at_most=1), "needs the `nodes` that it enters"),
        (salt(nodes=["pad"], at_most=1), "'pad' does not record 'load:tds'"),
        (salt(series="load:tsd", at_most=1), "did you mean 'load:tds'"),
        (salt(at_most="5 bbl"), "'load:tds' is recorded in kg"),
        (hoses(at_most=1, arcs=[{"mode": "truck"}]), "no such arc records 'equipment'"),
        (hoses(at_most="3 items/day"), "cannot be converted to items"),
    ],
)
def test_a_limit_that_cannot_be_honoured_is_refused(document, told):
    with pytest.raises(sw.InputError, match=told):
        sw.build(document)


def test_hired_trucks_haul_what_our_own_have_no_hours_for():
    assert best_value(with_hired_trucks(arcs=[{"mode": "truck"}])) == pytest.approx(-150 - 150 * 3)


def test_the_trucks_that_are_limited_are_those_that_the_report_counts():
    document = with_hired_trucks(arcs=[{"mode": "truck"}])
    document["rules"]["road"] = {"type": "limit", "series": "truck-km", "at_most": 1e6}
    plan = solve(document)
    driven = 40 * (150 / 10 + 150 / (110 * 0.158987294928))
    assert list(plan.table("contracts")["amount"]) == pytest.approx([60, driven], abs=1e-3)
    assert plan.total("truck-hours") == pytest.approx(60)
    ends = sw.tradeoff(document, "truck-km", points=2, workers=1).table["trucking (truck-km)"]
    assert ends[0] == pytest.approx(driven, rel=1e-3)


@pytest.mark.parametrize("arcs", [["a -> b by hose"], ["b -> a by hose"], [{"mode": "hose"}]])
def test_a_two_way_hose_counts_once_whichever_arc_is_chosen(arcs):
    document = hoses(at_most=1, arcs=arcs) | {"horizon": {"periods": 1}, "scenarios": {}}
    document["nodes"] = {
        "pad": {"type": "produced_water", "volume": 200},
        **{name: {"type": "junction"} for name in "ab"},
        "well": {"type": "disposal"},
    }
    document["arcs"] = [{"from": "pad", "to": "b"}, {"from": "a", "to": "well"}]
    document["arcs"] += [{"from": "pad", "to": "well", "cost": 1}]
    document["arcs"] += [{"from": "b", "to": "a", "mode": "hose", "distance": 1, "two_way": True}]
    assert best_value(document) == pytest.approx(-10 - 100)


def test_a_series_that_a_plugin_records_keeps_its_meaning(register):
    class BothWays(plugin.Rule):
        type = "both_ways"

        def build(self, field):
            km = field.total(2 * arc.distance * arc.flow(1) / 10 for arc in field.arcs)
            field.record("truck-km", 1, km, unit="km")

    register(BothWays)
    document = trucks(series="truck-km", at_most=1000)
    document["rules"]["both_ways"] = {"type": "both_ways"}
    assert best_value(document) == pytest.approx(-100 - 200 * 5)


def blended(concentration, ends, **keys):
    """Two brines of 1,000 m³ meet in `mix`, whose blend has 3/4 of the `concentration`."""
    document = salt(**keys)
    for name, share in (("pad", 1), ("other", 0.5)):
        quality = {"tds": share * concentration}
        document["nodes"][name] = {"type": "produced_water", "volume": 1000, "quality": quality}
    document["nodes"]["mix"] = {"type": "junction"}
    return document | {"arcs": [{"from": ["pad", "other"], "to": "mix"}, *ends]}


@pytest.mark.parametrize("concentration", [1e5, 0.01, 1e-7])
def test_the_load_of_a_blend_is_held_however_weak_it_is(concentration):
    ends = [{"from": "mix", "to": ["river", "injection"]}]
    document = blended(concentration, ends, at_most=0.375 * concentration)
    assert best_value(document) == pytest.approx(-1500 * 3)
    routes = [("pad", "mix", 1000), ("other", "mix", 1000)]
    routes += [("mix", "river", 501), ("mix", "injection", 1499)]
    flows = [{"from": a, "to": b, "period": 1, "volume": volume} for a, b, volume in routes]
    (broken,) = sw.verify(document, {"schedule": [], "equipment": [], "flows": flows}).violations
    assert (broken.rule, broken.unit) == ("at_most of load:tds", "kg")
    assert broken.amount == pytest.approx(0.75 * concentration / 1000, rel=1e-3, abs=0)


def test_salt_that_goes_round_in_circles_fills_no_contract():
    ends = [{"from": "mix", "to": "back", "two_way": True}, {"from": "back", "to": "river"}]
    terms = {"nodes": ["back"], "at_least": 5000, "shortfall_fee": 1}
    document = blended(1000, ends, **terms)
    document["nodes"]["back"] = {"type": "junction"}
    assert best_value(document) == pytest.approx(-(5000 - 1500))


def test_a_load_enters_a_node_as_it_arrives_and_an_arc_as_it_sets_off():
    for places, cost in (({}, 0), ({"nodes": [], "arcs": ["pad -> river"]}, 300)):
        document = salt(at_most=[0, 2000], **places) | {"horizon": {"periods": 2}}
        document["nodes"]["pad"]["volume"] = [100, 0]
        document["arcs"].append({"from": "pad", "to": "river", "delay": 1})
        assert best_value(document) == pytest.approx(-cost)


def without_trucks(document):
    return document | {"arcs": document["arcs"][:1]}


@pytest.mark.parametrize(
    ("document", "reason"),
    [
        (
            without_trucks(hoses(at_most=1)),
            "ours: at_most of equipment is exceeded by 1 item, in period 2",
        ),
        (
            trucks(series="truck-hours", at_most=20),
            "fleet: at_most of truck-hours is exceeded by 10 hours, in period 1",
        ),
        (
            salt(nodes=["*"], at_most=2000 - 100 * POUND) | {"display_units": "field"},
            "permit: at_most of load:tds is exceeded by 100 lb, in period 1",
        ),
    ],
)
def test_a_limit_that_leaves_no_plan_is_the_reason(document, reason):
    with pytest.raises(sw.InfeasibleError) as error:
        solve(document)
    assert list(takewhile(lambda line: "shut in" not in line, error.value.reasons)) == [reason]


def test_the_report_gives_each_limit_in_its_own_unit(cli, tmp_path):
    document = hoses(at_most=1) | {"display_units": "field"}
    document["nodes"]["river"]["quality"] = {"tds": 1000 * POUND}
    rule = {"type": "limit", "at_most": 1000}
    document["rules"]["road"] = rule | {"series": "truck-km", "unit": "mi"}
    document["rules"]["salt"] = rule | {"series": "load:tds", "unit": "lb", "nodes": ["north"]}
    (tmp_path / "field.yaml").write_text(yaml.safe_dump(document))
    assert cli("solve", "field.yaml", "--workers", 1, "--out", "out").code == 0
    rows = [row.split(",") for row in (tmp_path / "out" / "contracts.csv").read_text().splitlines()]
    assert [
        [row[0], *(round(float(each), 2) for each in row[5:7]), row[8]] for row in rows[1::4]
    ] == [
        ["ours", 1, 1, "item-weeks"],
        ["road", 1000, 0, "mi"],
        ["salt", 1000, 100, "lb"],
    ]


def test_a_replan_counts_the_equipment_that_a_window_has_already_had():
    document = hoses(at_most=0.5, window=4)
    flows = [{"from": "river", "to": "north.fresh", "mode": "hose", "period": 1, "volume": 100}]
    flows += [
        flows[0] | {"to": f"{pad}.fresh", "mode": "truck", "period": 2}
        for pad in ("north", "south")
    ]
    hose = {"node": "river.out -> north.fresh by hose", "period": 1, "count": 1}
    old = {"schedule": [], "equipment": [hose], "flows": flows}
    assert sw.replan(document, old, 2, workers=1).plans["new"].value == pytest.approx(-20 - 100)


def test_a_sweep_and_a_stress_test_vary_a_limit():
    swept = sw.sweep(hoses(at_most=1), {"rules.ours.at_most": [0, "2 items"]}, workers=1)
    assert list(swept.table["value"]) == pytest.approx([-300, -30])
    drawn = {"path": "nodes.pad.quality.tds", "distribution": "discrete", "values": [2]}
    document = salt(at_most=1000) | {"uncertainty": {"salinity": drawn}}
    stressed = sw.stress(document, solve(document), futures=2, workers=1)
    assert set(stressed.table["value"].round(2)) == {-75 * 3}


@pytest.mark.parametrize("seed", [0, 1, 3, 11, 14, 17, 20, 24])
def test_the_simulation_accepts_and_prices_plans_of_drawn_fields(seed):
    drawn = delicate_field(seed, wells=seed % 7 == 0, orders=seed % 2, limits=seed % 3 == 0)
    document = with_resources(drawn, seed)
    channel = planting.channel_for(program := planting.compiled(document), work=1)
    find_plans(Worker(channel), channel.budget)
    plan = planting.PlanCheck.of_point(program, channel.point).to_data()
    outcome = simulate(document, plan)
    assert (outcome.faults, outcome.objective["value"]) == (
        [],
        pytest.approx(channel.value, abs=0.05),
    )
    # With every limit halved, both must find the same ones broken.
    for rule in (rule for rule in document["rules"].values() if "at_most" in rule):
        rule["at_most"] = (np.array(rule["at_most"]) / 2).tolist()
    broken = {(each.period, each.node) for each in sw.verify(document, plan).violations}
    faults = (
        fault.removeprefix("period ").split(": ") for fault in simulate(document, plan).faults
    )
    assert broken == {(int(period), name) for period, name, *_ in faults}


@pytest.mark.parametrize("seed", range(4))
def test_no_prover_cuts_off_a_planted_plan(seed):
    found = planting.trial(planting.FIRST_WITH_RESOURCES + seed)
    assert len(found.bounds) >= 2
    assert not found.false_claims
