"""Water in transit, least flows and least concentrations."""

import copy
import random

import planting
import pytest
import yaml
from oracle.arc_fields import with_arc_keys
from oracle.loop_fields import loop_field
from oracle.random_fields import random_field
from oracle.simulation import simulate

import shalewater as sw
from shalewater import plugin
from shalewater.report.charts.water_charts import quality_limits
from shalewater.report.tables.agenda import actions
from shalewater.results.results import Results


def field(periods, text):
    return {"format": 1, "horizon": {"periods": periods}, **yaml.safe_load(text)}


def solved(document, **overrides):
    plan = sw.solve(sw.load(document, overrides=overrides), workers=1, gap=1e-6)
    assert (plan.status, plan.to_dict()["run"]["warnings"]) == ("optimal", [])
    return plan


def broken(document, *flows):
    rows = [dict(zip(("from", "to", "period", "volume"), row, strict=True)) for row in flows]
    verdict = sw.verify(document, {"schedule": [], "equipment": [], "flows": rows})
    return [(each.rule, each.period, each.amount) for each in verdict.violations]


SLOW = field(
    4,
    """
    nodes:
      pad: {type: produced_water, volume: [100, 100, 0, 0], quality: {tds: [100, 900, 0, 0]}}
      hub: {type: junction}
      frac: {type: demand, volume: 100, optional: true, price: 5, max_quality: {tds: 500}}
      well: {type: disposal, cost: 1}
    arcs:
      - {from: pad, to: hub, delay: 2}
      - {from: hub, to: frac.impaired}
      - {from: hub, to: well}
    """,
)
SALE = field(
    2,
    """
    nodes:
      river: {type: source, cost: 2}
      pad: {type: produced_water, volume: [30, 0], quality: {tds: 1000}}
      hub: {type: junction}
      sea: {type: discharge}
      well: {type: disposal, cost: 10}
    arcs:
      - {from: hub, to: sea, min_flow: [100, 50]}
      - {from: river, to: hub}
      - {from: pad, to: hub}
      - {from: pad, to: well}
    """,
)


def test_water_arrives_later_with_its_quality_and_the_report_says_when():
    plan = solved(SLOW, **{"arcs.1.delay": "14 days"})
    assert plan.value == pytest.approx(100 * 5 - 100 * 1)
    assert list(plan.table("flows").query("to == 'hub.in'")["arrives"]) == [3, 4]
    assert plan.to_dict()["limits"][0]["node"] == "frac"
    results = Results(plan.to_dict())
    assert results.balance() == (
        {"produced water": 200},
        {"fracturing water": 100, "disposed": 100},
    )
    assert results.balances["hub"].entering == [0, 0, 100, 100]
    assert results.reused_percent("produced water") == pytest.approx(50)
    assert [each.what for each in actions(results)] == ["arriving in week 3", "arriving in week 4"]


def test_nothing_sets_off_too_late():
    late = sw.load(SLOW, overrides={"nodes.pad.volume": [0, 0, 70, 0]})
    ((rule, period, amount),) = broken(late, ("pad", "hub", 3, 70))
    assert (rule.split()[0], period, amount) == ("delay", 3, 70)
    with pytest.raises(sw.InfeasibleError, match=r"hub.in: delay .* 70 m3, in period 3"):
        solved(late.to_dict())


def test_intake_counts_what_arrives():
    rule = {"type": "intake", "node": "hub", "at_most": [0, 0, 100, 60]}
    flows = [("pad", "hub", 1, 100), ("pad", "hub", 2, 100)]
    flows += [("hub", "well", 3, 100), ("hub", "well", 4, 100)]
    assert broken(SLOW | {"rules": {"gate": rule}}, *flows) == [("at_most", 4, 40)]


def test_a_delayed_loop_holds_water_and_earns_once_a_pass():
    loop = field(
        3,
        """
        nodes:
          pad: {type: produced_water, volume: [10, 0, 0]}
          pond: {type: storage, capacity: 0, credit: 1}
          hub: {type: junction}
          well: {type: disposal}
        arcs:
          - {from: pad, to: pond}
          - {from: pond, to: hub}
          - {from: hub, to: pond, delay: 1}
          - {from: hub, to: well}
        """,
    )
    assert solved(loop).value == pytest.approx(3 * 10)


def test_a_replan_delivers_what_is_on_its_way_as_it_set_off():
    old = solved(SLOW)
    for forecast in (50, 2000):
        revised = sw.load(SLOW, overrides={"nodes.pad.quality.tds": forecast})
        new = sw.replan(revised, old, 3, workers=1).plans["new"]
        assert new.value == pytest.approx(400)
        assert list(new.table("flows").query("period > 2")["tds"]) == pytest.approx([100, 900])
        assert sw.verify(revised, new)
    with pytest.raises(sw.InputError, match=r"100 m3 set off in period 1 .* never arrive"):
        sw.replan(sw.load(SLOW, overrides={"arcs.1.delay": 1}), old, 3)


@pytest.mark.parametrize(("river", "value"), [(2, -70 * 2), (5, -30 * 10)])
def test_min_flow_between_an_unlimited_source_and_buyer(river, value):
    assert solved(SALE, **{"nodes.river.cost": river}).value == pytest.approx(value)


@pytest.mark.parametrize("volume", [0, 50, 99.9, 100, 5e5, 5e5 + 1, 3e8])
def test_min_flow_sets_no_upper_limit_and_a_plan_needs_no_switch(volume):
    flows = [("pad", "well", 1, 30), ("river", "hub", 1, volume), ("hub", "sea", 1, volume)]
    short = [("min_flow", 1, pytest.approx(100 - volume))] * (0 < volume < 100)
    assert broken(SALE, *flows) == short


def test_a_min_flow_that_leaves_no_plan_is_named():
    closed = {"arcs.2.capacity": 0, "arcs.4.capacity": 0, "nodes.pad.volume": [80, 0]}
    with pytest.raises(sw.InfeasibleError, match="min_flow falls short by 20 m3, in period 1"):
        solved(SALE, **closed)


def test_a_replan_may_find_more_water_than_the_arc_could_have_had():
    pond = field(
        2,
        """
        nodes:
          pond: {type: storage, initial_level: 20, end: free}
          buyer: {type: discharge, price: 1}
        arcs: [{from: pond, to: buyer, min_flow: 50}]
        """,
    )
    seen = {"nodes": {"pond": {"level": 900}}}
    new = sw.replan(pond, solved(pond), 2, actuals=seen, workers=1).plans["new"]
    assert new.value == pytest.approx(900)


GRADE = field(
    1,
    """
    nodes:
      rich: {type: produced_water, volume: 100, quality: {tds: 150}}
      lean: {type: source, quality: {tds: 50}}
      buyer: {type: discharge, price: 5, min_quality: {tds: 0.1 g/L}}
    arcs: [{from: rich, to: buyer}, {from: lean, to: buyer}]
    """,
)


def test_min_quality_binds_and_is_appraised_and_drawn():
    plan = solved(GRADE)
    assert plan.value == pytest.approx(200 * 5)
    (limit,) = plan.to_dict()["limits"]
    # Each mg/L less admits 200 / 50 m³ more of the lean.
    assert (limit["rule"], limit["worth"]) == ("min_quality of tds", pytest.approx(20, rel=1e-3))
    traces = quality_limits(Results(plan.to_dict())).figure["data"]
    assert [each["y"] for each in traces if each["name"] == "limit"] == [[100, 100]]
    with pytest.raises(sw.InfeasibleError, match="min_quality of tds is missed by up to 30 mg/L"):
        solved(GRADE, **{"nodes.buyer.min_quality.tds": 180})


@pytest.mark.parametrize(
    ("change", "told"),
    [
        ({"nodes.buyer.max_quality.tds": 90}, "above `max_quality`"),
        ({"arcs.2.delay": 1}, "the horizon has 1 period"),
        ({"arcs.2.min_flow": 9, "arcs.2.capacity": 8}, "above `capacity`"),
    ],
)
def test_limits_that_let_nothing_through_are_warned_of(change, told):
    (warning,) = sw.load(GRADE, overrides=change).warnings
    assert told in str(warning)


@pytest.mark.parametrize("delay", [-1, 1.5, "10 days", [1, 1, 1, 1]])
def test_a_delay_is_whole_periods(delay):
    with pytest.raises(sw.InputError, match="delay"):
        sw.load(SLOW, overrides={"arcs.1.delay": delay})


def test_a_two_way_arc_has_them_both_ways():
    nodes = {name: {"type": "storage"} for name in "ab"}
    arc = {"from": "a", "to": "b", "two_way": True, "delay": 1, "min_flow": 5}
    arcs = sw.load(field(2, "{}") | {"nodes": nodes, "arcs": [arc]}).to_dict()["arcs"]
    assert [(each["delay"], each["min_flow"]) for each in arcs] == [(1, 5)] * 2


def test_a_plugin_keeps_its_own_keys_of_these_names(register):
    class Keys(plugin.Record):
        delay = plugin.Number("hour", "Wait at the gate")

    class Queue(plugin.Mode):
        type, arc_keys = "queue", Keys

        def build(self, link):
            link.spend("waiting", 1, link.keys.delay * link.flow(1))

    class Buyer(plugin.Unit):
        type, inlets = "buyer", ["in"]
        min_quality = plugin.Number("mg/L", "Its own")

        def build(self, node):
            node.lose("sold", 1, node.feed("in", 1))

    register(Queue), register(Buyer)
    document = copy.deepcopy(GRADE) | {"transport": {"gate": {"type": "queue"}}}
    document["nodes"]["buyer"] = {"type": "buyer", "min_quality": 900}
    document["arcs"][0] |= {"mode": "gate", "delay": 1.5}
    row = {"from": "rich", "to": "buyer", "mode": "gate", "period": 1, "volume": 100}
    verdict = sw.verify(document, {"schedule": [], "equipment": [], "flows": [row]})
    assert (verdict.holds, verdict.objective.value) == (True, -150)


@pytest.mark.parametrize(("draw", "seed"), [(loop_field, 1), (loop_field, 4), (random_field, 3)])
def test_the_simulation_agrees_with_solve_verify_and_replan(draw, seed):
    document, rng = with_arc_keys(draw(seed), seed), random.Random(seed)
    plan = sw.solve(document, work=1, workers=1).to_dict()
    new = sw.replan(document, plan, 2, work=0.3, workers=1).plans["new"].to_dict()
    for each in (plan, new):
        outcome = simulate(document, each)
        assert (outcome.faults, each["run"]["warnings"]) == ([], [])
        assert outcome.objective == pytest.approx(each["objective"], abs=0.05)
    assert new["objective"]["value"] >= plan["objective"]["value"] - 0.05
    for _ in range(6):
        other = with_arc_keys(document, rng.getrandbits(30))
        assert sw.verify(other, plan).holds == (not simulate(other, plan).faults)


@pytest.mark.parametrize("seed", range(6))
def test_no_prover_cuts_off_a_planted_plan(seed):
    found = planting.trial(planting.FIRST_WITH_ARC_KEYS + seed)
    assert len(found.bounds) >= 2
    assert not found.false_claims
