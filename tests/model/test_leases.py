"""A fleet's minimum term and lead time."""

import copy
import itertools
import random

import numpy as np
import planting
import pytest
from oracle.lease_fields import with_leases
from oracle.leases import Leases
from oracle.ledger import Ledger
from oracle.order_fields import with_orders
from oracle.random_fields import random_field
from oracle.simulation import simulate

import shalewater as sw
from shalewater.plan.plan import results_of
from shalewater.plugin import Number, Unit
from shalewater.program.data.leases import FleetPast, Lease
from shalewater.solver.budget import Budget
from shalewater.solver.subproblem.round_and_repair import RoundAndRepair

HOSE = "river.out -> north.fresh by hose"
ONCE = {"work": 1, "workers": 1, "gap": 1e-7}


def field(north, south=None, *, trucks=True, **keys):
    """A hose costs 10 a week, and trucks cost 100 for the same water."""
    pads = {"north": north, **({"south": south} if south else {})}
    route = {"from": "river", "to": [f"{pad}.fresh" for pad in pads], "distance": 1}
    hose = {"type": "layflat", "capacity": 100, "lease_cost": 10, **keys}
    return {
        "format": 1,
        "horizon": {"periods": len(north)},
        "transport": {"hose": hose, "truck": {"cost": 1}},
        "nodes": {"river": {"type": "source"}}
        | {pad: {"type": "demand", "volume": volume} for pad, volume in pads.items()},
        "arcs": [route | {"mode": mode} for mode in ("hose", "truck")[: 1 + trucks]],
    }


def through(node, volume, outlet="out"):
    """Brine that must pass `node` on its way to a well."""
    return {
        "format": 1,
        "horizon": {"periods": len(volume)},
        "nodes": {
            "pad": {"type": "produced_water", "volume": volume, "quality": {"tds": 100_000}},
            "it": node,
            "well": {"type": "disposal"},
        },
        "arcs": [{"from": "pad", "to": "it"}, {"from": f"it.{outlet}", "to": "well"}],
    }


def counts(plan, name=HOSE):
    results = results_of(plan)
    return results.fleets.get(name, [0] * len(results.periods))


def replanned(document, plan, period, count=None):
    actuals = None if count is None else {"arcs": {HOSE: {"count": count}}}
    new = sw.replan(document, plan, period, actuals=actuals, **ONCE).plans["new"]
    verdict = sw.verify(document, new)
    assert (verdict.violations, verdict.objective.value) == ((), pytest.approx(new.value))
    return new


def broken(document, plan, lines):
    rows = [{"node": HOSE, "period": t, "count": n} for t, n in enumerate(lines, 1)]
    verdict = sw.verify(document, plan.to_dict() | {"equipment": rows})
    return [(each.rule, each.period, each.amount) for each in verdict.violations]


@pytest.mark.parametrize(
    ("keys", "cost"),
    [
        ({"min_term": 3}, 60),
        ({"min_term": "15 days"}, 60),
        ({"min_term": "1 year"}, 70),
        ({"lead_time": 1}, 120),
        ({"lead_time": "2 days", "min_term": 2}, 140),
    ],
)
def test_hoses_stay_their_term_and_wait_for_their_lead_time(keys, cost):
    plan = sw.solve(field([100, 100, 0, 0], [0, 100, 0, 0], **keys), **ONCE)
    assert (plan.value, plan.status) == (pytest.approx(-cost), "optimal")


@pytest.mark.parametrize(
    ("node", "outlet"),
    [
        ({"type": "frac_tank", "tank_volume": 100, "surge_days": 7}, "out"),
        ({"type": "msmd", "unit_capacity": 100, "brine_tds": 250_000}, "distillate"),
    ],
)
def test_each_item_has_its_own_term(node, outlet):
    document = through(node | {"lease_cost": 1, "min_term": 3}, [100, 0, 200, 0, 100, 0], outlet)
    plan = sw.solve(document, **ONCE)
    assert (plan.value, counts(plan, "it")) == (-6, [1, 1, 2, 1, 1, 0])


def test_a_plugin_gives_them_as_arguments(register):
    class Pump(Unit):
        type = "pump"
        inlets = ["in"]
        outlets = {"out": sw.plugin.AS_FED}
        term = Number("periods", "Shortest lease", minimum=-1)

        def build(self, node):
            pumps = node.fleet(min_term=self.term, lead_time=1)
            for t in node.periods:
                node.send("out", t, feed := node.feed("in", t))
                node.require("capacity", t, feed.volume <= 100 * pumps.count(t))
                node.spend("pumps", t, pumps.count(t))

    register(Pump)
    plan = sw.solve(through({"type": "pump", "term": 1.5}, [0, 100, 0, 0]), **ONCE)
    assert counts(plan, "it") == [0, 1, 1, 0]
    with pytest.raises(sw.PluginError, match="a min_term is a number of periods from 0, not -1"):
        sw.build(through({"type": "pump", "term": -1}, [0]))


def test_a_lead_time_that_outlasts_the_horizon_has_a_warning():
    (warning,) = sw.load(field([100, 100], lead_time=2)).warnings
    assert "none can be brought in the horizon" in str(warning)
    assert not sw.load(field([100, 100], lead_time=1)).warnings


def test_verify_names_the_rule_and_the_report_says_when_to_order():
    document = field([0, 0, 0, 100, 0, 0], min_term=2, lead_time=3)
    plan = sw.solve(document, **ONCE)
    assert broken(document, plan, [0, 0, 0, 1, 0, 0]) == [("min_term", 5, 1)]
    assert broken(document, plan, [0, 0, 2, 2, 0, 0]) == [("lead_time", 3, 2)]
    steps = plan.report().tables["actions"].to_numpy().tolist()
    assert [row[:2] for row in steps if row[3] == HOSE] == [
        [1, "order"],
        [4, "bring"],
        [6, "release"],
    ]


def test_an_exported_model_has_the_same_optimum(tmp_path):
    import highspy

    path, *_ = sw.export(field([100, 100, 0, 0], min_term=3, lead_time=1), tmp_path / "it.mps")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.run()
    assert abs(highs.getObjectiveValue()) == pytest.approx(130)


# Fields with no plan


def test_a_lead_time_is_named_before_the_limit_that_would_also_do():
    with pytest.raises(sw.InfeasibleError) as caught:
        sw.solve(field([0, 200, 0], trucks=False, lead_time=2), **ONCE)
    assert list(caught.value.reasons) == [
        f"{HOSE}: given its lead_time, nothing can be brought before period 3, "
        "which leaves it 2 short",
        "(or else, with every lease kept:)",
        f"{HOSE}: hose capacity falls short by 200 m3, in period 2",
    ]


def test_a_term_is_named_if_an_item_cannot_stay():
    still = {"type": "msmd", "unit_capacity": 100, "min_feed": 50, "brine_tds": 250_000}
    with pytest.raises(sw.InfeasibleError, match="2 periods, which is 1 too many in period 2"):
        sw.solve(through(still | {"min_term": 2}, [100, 0, 0], "distillate"), **ONCE)


def test_a_term_is_named_if_a_replan_has_no_place_for_past_items():
    old = sw.solve(field([200, 200, 200, 0], min_term=3), **ONCE)
    with pytest.raises(sw.InfeasibleError, match="3 periods, which is 1 too many in period 3"):
        replanned(field([200, 200, 0, 0], min_term=3, max_lines=1), old, 3)


# Replanning


def test_a_replan_counts_the_lead_time_from_its_start_and_gets_what_was_on_its_way():
    old = sw.solve(field([0, 0, 0, 100, 100, 100], lead_time=2), **ONCE)
    new = replanned(busier := field([0, 0, 300, 300, 300, 300], lead_time=2), old, 3)
    assert (counts(new), new.value) == ([0, 0, 0, 1, 3, 3], pytest.approx(-570))
    assert broken(busier, new, [0, 0, 0, 2, 3, 3]) == [("lead_time", 4, 1)]
    # By period 4 the first replan has ordered two more.
    idle = field([0, 0, 300, 0, 0, 0], lead_time=2)
    assert counts(replanned(idle, new, 4)) == [0, 0, 0, 1, 3, 0]
    assert counts(replanned(idle, old, 2)) == [0] * 6


def test_what_is_on_its_way_comes_even_if_the_lead_time_is_then_dropped():
    old = sw.solve(field([0, 0, 0, 100], lead_time=2), **ONCE)
    new = replanned(idle := field([0] * 4, lead_time=2), old, 3)
    assert broken(idle, new, [0] * 4) == [("what was on its way still comes", 4, 1)]
    for _ in range(2):
        assert counts(new := replanned(field([0] * 4), new, 3)) == [0, 0, 0, 1]
    with pytest.raises(sw.InfeasibleError, match="on its way still comes, which is 1 too many"):
        replanned(field([0] * 4, lead_time=2, max_lines=0), old, 3)


@pytest.mark.parametrize(("before", "lines"), [(1, [0, 0, 0, 0, 1]), (0, [0, 0, 0, 1, 1])])
def test_a_longer_lead_time_delays_only_what_is_known_not_to_be_ordered(before, lines):
    volume = [0, 0, 0, 100, 100]
    old = sw.solve(field(volume, lead_time=before), **ONCE)
    assert counts(replanned(field(volume, lead_time=2), old, 3)) == lines


@pytest.mark.parametrize(
    ("seen", "lines"), [(None, [1, 2, 2, 1, 0]), (1, [1, 1, 1, 0, 0]), (0, [1, 0, 0, 0, 0])]
)
def test_past_items_stay_out_their_term_unless_they_are_seen_to_have_gone(seen, lines):
    old = sw.solve(field([100, 200, 200, 100, 0], min_term=3), **ONCE)
    assert counts(replanned(field([100, 200, 0, 0, 0], min_term=3), old, 3, seen)) == lines


@pytest.mark.parametrize(("seen", "lines"), [(0, [0, 1, 0, 1]), (2, [0, 1, 2, 2])])
def test_a_count_that_differs_does_not_add_to_what_is_on_its_way(seen, lines):
    document = field([0, 100, 100, 200], lead_time=1)
    assert counts(replanned(document, sw.solve(document, **ONCE), 4, seen)) == lines


def test_a_replan_warns_of_a_lease_that_the_new_field_breaks():
    def warnings(document, period):
        findings = sw.replan(document, old, period, **ONCE).findings
        return [each.split("; ")[0] for each in findings if each.startswith("Equipment")]

    volume = [50, 100, 0, 0, 0]
    old = sw.solve(same := field(volume, min_term=3, lead_time=1), **ONCE)
    gone = same | {"arcs": same["arcs"][1:]}
    stay = f"Equipment at {HOSE} was hired to stay in weeks 3 to 4, but the field"
    assert warnings(gone, 3) == [f"{stay} no longer has it"]
    assert warnings(field(volume), 3) == [f"{stay} shortens its min_term"]
    assert warnings(gone, 2) == [
        f"Equipment for {HOSE} was ordered to come in week 2, but the field no longer has it"
    ]
    assert warnings(same, 3) == warnings(gone, 5) == []


def test_a_stress_test_keeps_the_terms_and_a_replanned_past():
    more = {"path": "nodes.north.volume", "distribution": "discrete", "values": [2]}
    document = field([0, 0, 100, 0, 0], lead_time=2, min_term=2) | {"uncertainty": {"it": more}}
    old = sw.solve(document, **ONCE)
    values = [
        sw.stress(document, plan, futures=1, workers=1).table["value"][0]
        for plan in (old, replanned(document, old, 2))
    ]
    assert values == pytest.approx([-40, -120])


# Rounding


def test_fitted_counts_meet_the_lease_and_those_that_meet_it_are_kept():
    def holds(lease, lines):
        rows = [{"node": "", "period": t, "count": n} for t, n in lease.past.arriving.items()]
        leases = Leases(Ledger({}), {"until": lease.first - 1, "arriving": rows})
        for leases.ledger.period, count in enumerate(lines, 1):
            leases.hold("", vars(lease), count)
        return not leases.ledger.faults

    rng = random.Random(0)
    for _ in range(30):
        past = [rng.randint(0, 2) for _ in range(rng.randint(0, 3))]
        first, lead_time = len(past) + 1, rng.randint(0, 2)
        arriving = {t: rng.randint(0, 1) for t in range(first, first + lead_time) if past}
        known = FleetPast(dict(enumerate(past, 1)), arriving)
        lease = Lease(rng.randint(1, 4), lead_time, first, known)
        for rest in itertools.product(range(3), repeat=4):
            fitted = lease.fitted(np.array(lines := [*past, *rest], float)).tolist()
            assert holds(lease, fitted)
            assert (fitted == lines) == holds(lease, lines)


def test_rounding_up_keeps_a_fleet_that_has_a_term():
    """The LP lets half a hose go in week 4, when the whole one must stay."""
    program = planting.compiled(field([100, 150, 0, 0, 0], min_term=3))
    rounding = RoundAndRepair(planting.channel_for(program))
    x = rounding.round_up(program.zero_point(), Budget(1, counts_work=True))
    assert (program.objective @ x, rounding.unroundable.any()) == (pytest.approx(-60), False)


def test_a_plan_for_other_terms_is_repaired():
    program = planting.compiled(field([100, 100, 0, 0], min_term=2, lead_time=1))
    (x := program.zero_point())[program.counts] = [1, 1, 0, 0]
    plan = RoundAndRepair(planting.channel_for(program)).repair(x, Budget(1, counts_work=True))
    assert plan[program.counts].tolist() == [[0, 1, 1, 0]]


# Seeded fields, judged by the simulation


@pytest.mark.parametrize(("draw", "seed"), [(random_field, 1), (random_field, 3)])
def test_plans_edits_and_replans_agree_with_the_simulation(draw, seed):
    document, rng = with_leases(with_orders(draw(seed), seed), seed), random.Random(seed)
    model, options = sw.build(document), {"work": 0.3, "workers": 1, "gap": 1e-3}
    plan = sw.solve(model, **options).to_dict()
    assert {row["node"] for row in plan["leases"]} & {row["node"] for row in plan["equipment"]}
    periods = range(2, document["horizon"]["periods"] + 1)
    for period in [None, *sorted(rng.choices(periods, k=2))]:
        if period:
            old, plan = plan, sw.replan(document, plan, period, **options).plans["new"].to_dict()
            assert plan["objective"]["value"] >= old["objective"]["value"] - 0.05
        outcome = simulate(document, plan)
        assert (outcome.faults, plan["run"]["warnings"]) == ([], [])
        assert outcome.objective == pytest.approx(plan["objective"], abs=0.05)
        for _ in range(4):
            edited = copy.deepcopy(plan)
            if rows := [row for row in edited["equipment"] if row["period"] >= (period or 1)]:
                rng.choice(rows)["count"] += rng.choice([-1, 1, 1])
            verdict, outcome = sw.verify(document, edited), simulate(document, edited)
            assert verdict.holds == (not outcome.faults), (verdict.violations, outcome.faults)


@pytest.mark.parametrize("seed", [2, 12])
def test_no_prover_falls_below_a_planted_plan(seed):
    found = planting.trial(planting.FIRST_WITH_LEASES + seed)
    assert (found.value is None, found.false_claims) == (False, {})
