"""Lead times, and orders whose period the plan chooses."""

import copy
import random

import planting
import pytest
from oracle.delicate_fields import delicate_field
from oracle.modern_fields import tiny_field
from oracle.order_fields import with_orders
from oracle.random_fields import random_field
from oracle.simulation import simulate

import shalewater as sw
from shalewater.plugin import Offer, Rule, Unit

CHOSEN = {"timing": "chosen"}
ONCE = {"work": 1, "workers": 1, "gap": 1e-7}


def discount(t):
    return 1.1 ** -((t - 0.5) / 12)


def field(volume, lead_time=2, **keys):
    """A m³ costs 50 far away, and 1 in a well that costs 1,000."""
    size = {"capacity": 100, "capital": 1000, "lead_time": lead_time}
    return {
        "format": 1,
        "horizon": {"periods": len(volume), "step": "month"},
        "nodes": {
            "pad": {"type": "produced_water", "volume": volume},
            "well": {"type": "disposal", "cost": 1, "sizes": {"one": size}},
            "far": {"type": "disposal", "cost": 50},
        },
        "arcs": [{"from": "pad", "to": "well"}, {"from": "pad", "to": "far"}],
        **keys,
    }


def late(lead_time=2, **keys):
    return field(
        [0, 0, 0, 0, 0, 100], lead_time, **{"capital": CHOSEN, "discount_rate": 0.1} | keys
    )


def solved(document):
    return sw.solve(document, **ONCE)


def replanned(document, plan, period):
    plan = sw.replan(document, plan, period, **ONCE).plans["new"]
    verdict = sw.verify(document, plan)
    assert (verdict.violations, verdict.objective.value) == ((), pytest.approx(plan.value))
    return plan


def orders(plan):
    return {row["node"]: (row["ordered"], row["serves"]) for row in plan.to_dict()["built"]}


@pytest.mark.parametrize(("lead_time", "serves"), [(0, 1), (2, 3), ("2 months", 3), ("5 weeks", 3)])
def test_a_size_serves_after_its_lead_time(lead_time, serves):
    plan = solved(field([100] * 4, lead_time))
    assert orders(plan) == {"well": (1, serves)}
    assert plan.value == pytest.approx(-1000 - 5000 * (serves - 1) - 100 * (5 - serves))


@pytest.mark.parametrize(
    ("terms", "share"),
    [
        ({}, 1),
        ({"lifetime": 10, "years_charged": 10}, 1),  # time is charged for once
        ({"lifetime": 10}, (1 - 1.1 ** (-3 / 12)) / (1 - 1.1**-10)),  # months 4 to 6
    ],
)
def test_a_chosen_order_is_paid_for_in_its_period(terms, share):
    plan = solved(late(capital=CHOSEN | terms))
    assert orders(plan) == {"well": (4, 6)}
    assert plan.value == pytest.approx(-1000 * share * discount(4) - 100 * discount(6), abs=1e-3)


def test_of_equal_plans_the_one_that_orders_last_is_given():
    document = field([100, 0, 0, 0, 0, 0], 1, capital=CHOSEN)
    document["nodes"]["pond"] = {"type": "storage"}
    document["arcs"] += [{"from": "pad", "to": "pond"}, {"from": "pond", "to": "well"}]
    early = {
        "schedule": [],
        "equipment": [],
        "built": [{"node": "well", "size": "one", "ordered": 1}],
        "flows": [
            {"from": "pad", "to": "pond", "period": 1, "volume": 100},
            {"from": "pond", "to": "well", "period": 2, "volume": 100},
        ],
    }
    plan = sw.solve(document, start_from=early, **ONCE)
    assert (orders(plan), plan.value) == ({"well": (5, 6)}, pytest.approx(-1100))


def test_a_small_size_is_not_exchanged_for_a_large_one():
    document = field([100, 100, 300, 300], 0, capital=CHOSEN)
    document["nodes"]["well"]["sizes"]["big"] = {"capacity": 300, "capital": 2000, "lead_time": 2}
    plan = solved(document)
    assert (orders(plan), plan.value) == ({"well": (1, 3)}, pytest.approx(-12_600))


def test_verify_judges_the_period_of_an_order():
    plan = solved(late()).to_dict()

    def rules(document, **row):
        verdict = sw.verify(document, plan | {"built": [{"node": "well", "size": "one", **row}]})
        return [each.rule for each in verdict.violations]

    assert rules(late()) == rules(late(), ordered=3) == []
    assert rules(late(), ordered=5, serves=6) == ["capacity"]
    assert rules(late(), ordered=0) == ["it can be ordered only in periods 1 to 6"]
    assert rules(late(capital={}), ordered=4) == ["it can be ordered only in period 1"]


def test_the_results_say_when_to_order():
    plan = solved(late())
    tables = plan.report().tables
    assert tables["built"].to_numpy().tolist() == [["well", "one", 100, "m3/month", 1000, 4, 6]]
    assert tables["actions"].to_numpy()[:, :2].tolist() == [[4, "order"], [6, "commission"]]
    assert plan.table("built")[["ordered", "serves"]].to_numpy().tolist() == [[4, 6]]


@pytest.mark.parametrize("capital", [{}, CHOSEN])
def test_a_lead_time_that_leaves_no_plan_is_named(capital):
    document = field([100] * 4, capital=capital)
    document["arcs"].pop()
    document["nodes"]["well"]["sizes"]["tiny"] = {"capacity": 90}
    with pytest.raises(
        sw.InfeasibleError, match=r"well: capacity .* 'one' cannot serve before period 3"
    ):
        solved(document)


def test_intake_waits_for_what_it_rests_on_and_one_of_spans_all_periods():
    document = late()
    document["nodes"]["pad"]["volume"] = [100, 0, 0, 0, 0, 300]
    document["nodes"] |= {"pit": {"type": "disposal"}, "twin": document["nodes"]["well"]}
    document["arcs"] += [{"from": "pad", "to": "pit"}, {"from": "pad", "to": "twin"}]
    document["rules"] = {
        "pit": {
            "type": "intake",
            "node": "pit",
            "if_built": "well",
            "at_most": 100,
            "at_least": 50,
        },
        "site": {"type": "one_of", "nodes": ["well", "twin"]},
    }
    plan = solved(document)
    assert orders(plan) == {"well": (4, 6)}
    cost = 5000 * discount(1) + 1000 * discount(4) + 5100 * discount(6)
    assert plan.value == pytest.approx(-cost, abs=1e-3)


def test_a_pond_that_starts_full_and_cannot_be_drained_is_ordered_at_once():
    document = late()
    sizes = {"now": {"capacity": 80, "capital": 500}, "slow": {"capacity": 90, "lead_time": 1}}
    document["nodes"]["pond"] = {"type": "storage", "initial_level": 90, "sizes": sizes}
    document["arcs"].append({"from": "pond", "to": "far", "capacity": [10] + [90] * 5})
    assert orders(solved(document))["pond"] == (1, 1)


def test_a_two_way_pipe_serves_both_ways_once_it_is_laid():
    document = field([100] * 4, 0, transport={"pipe": {"type": "pipeline"}})
    document["nodes"] |= {"a": {"type": "junction"}, "b": {"type": "junction"}}
    pipe = {"mode": "pipe", "two_way": True, "sizes": {"one": {"capacity": 100, "lead_time": 3}}}
    document["arcs"][0]["to"] = "a"
    document["arcs"] += [{"from": "b", "to": "a", **pipe}, {"from": "b", "to": "well"}]
    assert solved(document).value == pytest.approx(-15_000 - 1000 - 100)


# Replanning and stress


def test_replan_keeps_an_order_that_is_placed_at_its_price():
    old, dearer = solved(late()), late()
    dearer["nodes"]["well"]["sizes"]["one"]["capital"] = 3000
    dearer["nodes"]["pad"]["volume"][-1] = 0
    new = replanned(dearer, replanned(dearer, old, 5), 6)
    assert (orders(new), new.to_dict()["built"][0]["capital"]) == ({"well": (4, 6)}, 1000)
    assert new.value == pytest.approx(-1000 * discount(4), abs=1e-3)


def test_replan_may_cancel_or_reprice_an_order_that_is_not_placed():
    old, new = solved(late()), late()
    new["nodes"]["well"]["sizes"]["one"]["capital"] = 3000
    cost = 3000 * discount(4) + 100 * discount(6)
    assert replanned(new, old, 4).value == pytest.approx(-cost, abs=1e-3)
    new["nodes"]["pad"]["volume"][-1] = 0
    plan = replanned(new, old, 4)
    assert (orders(plan), plan.value) == ({}, 0)


@pytest.mark.parametrize("capital", [{}, CHOSEN])
def test_a_lead_time_counts_from_the_cut(capital):
    document = field([0, 0, 100, 100, 100, 100], capital=capital)
    new = replanned(document, solved(field([0] * 6, capital=capital)), 3)
    assert (orders(new), new.value) == ({"well": (3, 5)}, pytest.approx(-11_200))
    again = replanned(document, new, 4)
    assert (orders(again), again.value) == (orders(new), pytest.approx(new.value))
    backdated = copy.deepcopy(new.to_dict())
    backdated["built"][0]["ordered"] = 1
    assert "can be ordered only" in sw.verify(document, backdated).violations[0].rule


def test_a_new_lead_time_delays_only_what_does_not_yet_serve():
    old, slower = solved(field([100] * 6)), field([100] * 6, 4)
    assert orders(replanned(slower, old, 2)) == {"well": (1, 5)}
    assert orders(replanned(slower, old, 4)) == {"well": (1, 3)}


def test_stress_holds_the_period_of_an_order():
    plan = solved(late())
    path = "nodes.well.sizes.one.lead_time"
    slip = {"slip": {"path": path, "distribution": "discrete", "values": [1.5]}}
    (row,) = sw.stress(late(uncertainty=slip), plan, futures=1).table.itertuples()
    assert row.value == pytest.approx(-1000 * discount(4) - 5000 * discount(6), abs=0.01)
    with pytest.raises(sw.InputError, match="well: it can be ordered only in period 1"):
        sw.stress(late(uncertainty=slip, capital={}), plan, futures=1)


# Plugins


def with_pit(register, build):
    register(type("Pit", (Unit,), {"type": "pit", "inlets": ["in"], "build": build}))
    document = late()
    document["nodes"]["well"] = {"type": "pit"}
    return document


@pytest.mark.parametrize(
    "room", [lambda it: it.capacity, lambda it: 100 * it.built, lambda it: 100 * it.chosen["one"]]
)
def test_a_unit_that_knows_no_periods_orders_in_the_first(register, room):
    def build(self, node):
        capacity, capital = Offer(100, 1000)
        pit = node.invest("digging", {"one": Offer(capacity, capital)})
        for t in node.periods:
            node.require("capacity", t, node.volume("in", t) <= room(pit))
            node.lose("disposed", t, node.feed("in", t))

    plan = solved(with_pit(register, build))
    assert orders(plan) == {"well": (1, 1)}
    assert plan.value == pytest.approx(-1000 * discount(1), abs=1e-3)


def test_a_fixed_cost_runs_once_the_thing_serves(register):
    def build(self, node):
        pit = node.invest("digging", {"one": Offer(100, 0, lead_time=2)._replace(capital=1000)})
        for t in node.periods:
            node.require("capacity", t, node.volume("in", t) <= pit.capacity_at(t))
            node.lose("disposed", t, node.feed("in", t))
            node.spend("guard", t, 70 * pit.built_at(t))

    plan = solved(with_pit(register, build))
    assert plan.value == pytest.approx(-1000 * discount(4) - 70 * discount(6), abs=1e-3)


def test_a_unit_cannot_use_a_size_before_its_lead_time(register):
    def build(self, node):
        pit = node.invest("digging", {"one": Offer(100, 1000, lead_time=2)})
        node.require("capacity", 1, node.volume("in", 1) <= pit.capacity)

    with pytest.raises(sw.PluginError, match="capacity_at"):
        sw.build(with_pit(register, build))


def test_a_rule_that_knows_no_periods_is_never_served_early(register):
    class Budget(Rule):
        type = "budget"

        def build(self, field):
            field.require(
                "budget", None, 1000 * field.investments["well"].built <= 1500, unit="USD"
            )

    class Gate(Rule):
        type = "gate"

        def build(self, field):
            for t in field.periods:
                field.require(
                    "gate", t, field.arcs[0].flow(t) <= field.investments["well"].capacity
                )

    register(Budget)
    register(Gate)
    assert orders(solved(late(rules={"it": {"type": "budget"}}))) == {"well": (1, 3)}
    assert orders(solved(late(0, rules={"it": {"type": "gate"}}))) == {"well": (1, 1)}
    with pytest.raises(sw.PluginError, match="'well' has a lead_time"):
        sw.build(late(rules={"it": {"type": "gate"}}))


# Seeded fields, judged by the simulation


@pytest.mark.parametrize(
    ("draw", "seed"),
    [
        (tiny_field, 2),
        (random_field, 1),
        (delicate_field, 1),
        (delicate_field, 5),
    ],
)
def test_plans_edits_and_replans_agree_with_the_simulation(draw, seed):
    document, rng = with_orders(draw(seed), seed), random.Random(seed)
    model, options = sw.build(document), {"work": 0.3, "workers": 1, "gap": 1e-3}
    plan = sw.solve(model, **options).to_dict()
    outcome = simulate(document, plan)
    assert (outcome.faults, plan["run"]["warnings"]) == ([], [])
    assert outcome.objective == pytest.approx(plan["objective"], abs=0.05)
    for part, key in [("built", "ordered"), ("equipment", "count")] * 3:
        if (edited := copy.deepcopy(plan))[part]:
            rng.choice(edited[part])[key] += rng.choice([-1, 1])
            verdict, outcome = sw.verify(model, edited), simulate(document, edited)
            assert verdict.holds == (not outcome.faults), (verdict.violations, outcome.faults)
            if verdict.holds:
                assert verdict.objective.value == pytest.approx(
                    outcome.objective["value"], abs=0.05
                )
                assert plan["bound"] is None or verdict.objective.value <= plan["bound"] + 0.05
    if (periods := document["horizon"]["periods"]) > 1:
        new = sw.replan(document, plan, rng.randint(2, periods), **options).plans["new"].to_dict()
        outcome = simulate(document, new)
        assert outcome.faults == []
        assert outcome.objective == pytest.approx(new["objective"], abs=0.05)
        assert new["objective"]["value"] >= plan["objective"]["value"] - 0.05


@pytest.mark.parametrize("seed", [1, 2])
def test_no_prover_falls_below_a_planted_plan(seed):
    found = planting.trial(planting.FIRST_WITH_ORDERS + seed)
    assert (found.value is None, found.false_claims) == (False, {})
