"""The tolerances earn nothing, and take the place of no decision."""

import copy
import json
from random import Random

import pytest
import yaml
from oracle.arc_fields import with_arc_keys
from oracle.limit_fields import with_limits
from oracle.order_fields import with_orders
from oracle.random_fields import random_field
from support import CASES, stored_plan

import shalewater
from shalewater.api import compile_field
from shalewater.plan.verify import PlanCheck
from shalewater.results.results import decisions_digest
from shalewater.solver.subproblem.tolerance_repair import repair_tolerances

NO_EXACT_PLAN = "no way was found to meet it exactly"


def field(text, periods=1):
    return {"format": 1, "horizon": {"periods": periods}, **yaml.safe_load(text)}


def plan(*flows):
    """Each flow is its two ends, its volume in each period, and perhaps its mode."""
    rows = [
        {"from": tail, "to": head, "period": t, "volume": volume, "mode": next(iter(mode), None)}
        for tail, head, volumes, *mode in flows
        for t, volume in enumerate(volumes, 1)
    ]
    return {"schedule": [], "equipment": [], "flows": rows}


def wells(new, arc="", volume=1000.015, more=""):
    """A pad with a little more water than the old well takes."""
    return field(f"""
    transport: {{hose: {{type: layflat, capacity: 100, lease_cost: 5000}}}}
    nodes:
      pad: {{type: produced_water, volume: {volume}}}
      old: {{type: disposal, cost: 1, capacity: 1000}}
      new: {new}
      spare: {{type: disposal, capacity: 100}}
    arcs: [{{from: pad, to: old}}, {{from: pad, to: new, {arc}}}, {more}]
    """)


UNBUILT = "{type: disposal, cost: 1, sizes: {one: {capacity: 1000, capital: 2000000}}}"
POND = """
nodes:
  pad: {type: produced_water, volume: 1000}
  well: {type: disposal, cost: 10}
  pond: {type: storage, capacity: 100, end: free, credit: 1000000}
arcs: [{from: [pad, pond], to: well}]
"""


@pytest.mark.parametrize("drawn", [0.019, 1e-4, 9e-7])
def test_an_empty_pond_earns_no_credit(drawn):
    verdict = shalewater.verify(
        field(POND), plan(("pad", "well", [1000]), ("pond", "well", [drawn]))
    )
    assert (verdict.holds, verdict.objective.value) == (True, pytest.approx(-10_000, abs=0.01))
    assert [(each.node, each.rule) for each in verdict.repaired] == [
        ("pond", "level is at least 0")
    ]


def test_a_negative_flow_earns_nothing():
    document = wells("{type: disposal}", "cost: 1000000", volume=1000)
    verdict = shalewater.verify(document, plan(("pad", "old", [1000]), ("pad", "new", [-0.019])))
    assert (verdict.holds, verdict.objective.value) == (True, pytest.approx(-1000))


def test_the_tolerance_of_many_periods_does_not_add_up():
    document = field(POND.replace("cost: 10", "cost: 100"), periods=60)
    verdict = shalewater.verify(document, plan(("pad", "well", [999.981] * 60)))
    assert (verdict.holds, verdict.objective.value) == (True, pytest.approx(-6e6, abs=0.01))


def test_a_shortfall_fee_is_paid_on_water_that_is_not_there():
    document = wells("{type: disposal}", volume=500)
    owed = {"series": "disposed", "at_least": 500.015, "shortfall_fee": 1e6}
    document["rules"] = {"owed": {"type": "limit", **owed}}
    verdict = shalewater.verify(document, plan(("pad", "new", [500.015])))
    assert (verdict.holds, verdict.objective.value) == (True, pytest.approx(-15_000))


def test_the_tolerance_on_quality_earns_nothing():
    document = field("""
    nodes:
      brine: {type: source, quality: {tds: 2000}}
      river: {type: source, cost: 100}
      frac: {type: demand, volume: 100000, max_quality: {tds: 1000}}
    arcs: [{from: [brine, river], to: frac.fresh}]
    """)
    rows = plan(("brine", "frac.fresh", [50_000.4]), ("river", "frac.fresh", [49_999.6]))
    verdict = shalewater.verify(document, rows)
    assert (verdict.holds, verdict.objective.value) == (True, pytest.approx(-5e6, abs=0.01))


@pytest.mark.parametrize("extra", [0.015, 0.0005])
@pytest.mark.parametrize(
    ("new", "arc", "more", "flows", "place"),
    [
        (UNBUILT, "", "", [("pad", "new")], "new"),
        (UNBUILT, "", "", [], "pad"),
        ("{type: disposal}", "mode: hose, distance: 1", "", [("pad", "new", "hose")], "by hose"),
        ("{type: disposal}", "min_flow: 2000", "", [("pad", "new")], "-> new.in"),
        (
            "{type: beneficial_reuse, min_delivery: 50, capacity: 99}",
            "",
            "",
            [("pad", "new")],
            "new",
        ),
        (
            "{type: frac_tank, tank_volume: 50, lease_cost: 5000}",
            *("", "{from: new, to: spare}", [("pad", "new"), ("new", "spare")], "new"),
        ),
    ],
)
def test_a_trickle_stands_in_for_no_decision(extra, new, arc, more, flows, place):
    trickles = [(tail, head, [extra], *mode) for tail, head, *mode in flows]
    rows = plan(("pad", "old", [1000]), *trickles)
    (violation,) = shalewater.verify(wells(new, arc, 1000 + extra, more), rows).violations
    assert place in violation.node
    assert NO_EXACT_PLAN in violation.rule


def test_a_flow_just_below_its_minimum_needs_the_water_to_reach_it():
    for volume, holds in ((99.985, False), (100, True)):
        document = wells("{type: disposal}", "min_flow: 100", volume)
        assert shalewater.verify(document, plan(("pad", "new", [99.985]))).holds == holds


def test_a_dry_junction_does_not_clean_a_trickle():
    document = wells(UNBUILT, more="{from: [pad, rain], to: hub}, {from: hub, to: [creek, new]}")
    document["nodes"]["pad"]["quality"] = {"tds": 90_000}
    document["nodes"] |= {
        "rain": {"type": "source", "capacity": 0},
        "hub": {"type": "junction"},
        "creek": {"type": "discharge", "max_quality": {"tds": 60_000}},
    }
    assert not shalewater.verify(document, plan(("pad", "old", [1000]), ("pad", "new", [0.015])))


def test_the_tolerance_on_quality_stands_in_for_no_build():
    for new, holds in ((UNBUILT, False), ("{type: disposal, capacity: 0}", True)):
        document = wells(new, volume=100)
        document["nodes"]["pad"]["quality"] = {"tds": 50_000.4}
        document["nodes"]["old"]["max_quality"] = {"tds": 50_000}
        assert shalewater.verify(document, plan(("pad", "old", [100]))).holds == holds


def test_a_plan_that_was_written_for_the_field_holds_until_it_is_edited():
    written = shalewater.solve(wells(UNBUILT), workers=1).to_dict()
    leaning = written | plan(("pad", "old", [1000]), ("pad", "new", [0.015])) | {"built": []}
    assert not shalewater.verify(wells(UNBUILT), leaning)
    leaning["run"]["plan_sha256"] = decisions_digest(leaning)
    assert shalewater.verify(wells(UNBUILT), leaning)
    assert not shalewater.verify(wells(UNBUILT, volume=1000.016), leaning)


@pytest.mark.parametrize("extra", [0.015, 0.0005])
def test_a_warm_start_brings_no_gain_with_it(extra):
    trickle = plan(("pad", "old", [1000]), ("pad", "new", [extra]))
    overdrawn = plan(("pad", "well", [1000]), ("pond", "well", [extra]))
    for document, start, best in (
        (wells(UNBUILT, volume=1000 + extra), trickle, -2_001_000),
        (field(POND), overdrawn, -10_000),
    ):
        found = shalewater.solve(document, start_from=start, workers=1)
        assert (found.status, found.value) == ("optimal", pytest.approx(best, abs=1))


def test_a_sweep_does_not_stretch_a_neighbours_plan():
    study = shalewater.sweep(wells(UNBUILT), {"nodes.pad.volume": [1000, 1000.015]}, workers=1)
    assert study.table["value"].tolist() == pytest.approx([-1000, -2_001_000], abs=1)


@pytest.mark.parametrize("decimals", [2, 3])
def test_a_rounded_plan_holds_at_its_value(decimals):
    rows = stored_plan("reuse")
    for row in rows["flows"]:
        row["volume"] = round(row["volume"], decimals)
    verdict = shalewater.verify(CASES / "reuse.yaml", rows)
    assert (verdict.holds, verdict.objective.value) == (True, pytest.approx(219_503, abs=0.1))


def test_the_command_says_that_it_took_a_gain_away(cli, tmp_path):
    rows = plan(("pad", "well", [1000]), ("pond", "well", [0.019]))
    (tmp_path / "field.yaml").write_text(yaml.safe_dump(field(POND)))
    (tmp_path / "plan.json").write_text(json.dumps(rows))
    run = cli("verify", "field.yaml", "plan.json")
    assert (run.code, "-10,000.00" in run.out) == (0, True)
    assert "gains from the tolerance" in run.err


def nudged(best, periods, rng):
    """Return the plan with many flows moved within the tolerance, on used and unused arcs."""
    rows = copy.deepcopy(best)
    flows = {(row["from"], row["to"], row["mode"], row["period"]): row for row in rows["flows"]}
    for arc in rng.sample(rows["arcs"], rng.randint(1, 3)):
        size = rng.choice([-1, 1]) * rng.choice([0.019, 0.006, 0.019 / periods])
        for t in rng.sample(range(1, periods + 1), rng.randint(1, periods)):
            key = (arc["from"], arc["to"], arc.get("mode"), t)
            unused = dict(zip(("from", "to", "mode", "period"), key, strict=True), volume=0.0)
            flows.setdefault(key, unused)["volume"] += size
    return rows | {"flows": list(flows.values())}


@pytest.mark.parametrize(
    ("extended", "seed"), [(with_arc_keys, 0), (with_limits, 1), (with_orders, 3)]
)
def test_no_nudged_plan_that_holds_beats_the_bound(extended, seed):
    document, rng = extended(random_field(seed), seed), Random(seed)
    # With these weights a few litres are worth far more than rounding.
    document["objective"] = dict.fromkeys(("economic", "eco", "social"), 100)
    model = shalewater.build(document)
    best, program = (
        shalewater.solve(model, gap=1e-9, work=1, workers=1),
        compile_field(model)[1],
    )
    tempting = 0
    for _ in range(40):
        given = PlanCheck(program, nudged(best.to_dict(), program.periods, rng))
        if given.verdict and given.verdict.objective.value > best.bound + 1:
            tempting += 1
            verdict = repair_tolerances(given, blend_error=0).verdict
            assert not verdict or verdict.objective.value <= best.bound + 0.1
    assert tempting >= 2
