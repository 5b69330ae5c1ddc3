"""Seeded synthetic fields, judged by a simulation that shares no code with the model."""

import copy
import random

import pytest
from oracle.plain_plans import plain_plans
from oracle.random_fields import random_field
from oracle.simulation import simulate

import shalewater as sw

METHODS = ["auto", "auto", "auto", "two-step", "global"]


def value_of(document, plan):
    return simulate(document, plan).objective["value"]


@pytest.mark.parametrize("seed", range(30))
def test_plans_hold_and_no_bound_falls_below_one(seed):
    document = random_field(seed)
    known = [value_of(document, plan) for plan in plain_plans(document, seed, 3)]
    try:
        plan = sw.solve(document, method=METHODS[seed % 5], gap=1e-5, time_limit=20, seed=seed)
    except sw.InfeasibleError:
        assert known == []
        return
    outcome = simulate(document, plan.to_dict())
    assert outcome.faults == []
    assert outcome.objective == pytest.approx(plan.to_dict()["objective"], abs=0.05)
    assert plan.bound is not None
    assert plan.bound >= max([plan.value, *known]) - 0.01
    assert plan.to_dict()["run"]["warnings"] == []


@pytest.mark.parametrize("seed", range(30, 38))
def test_no_method_beats_the_bound_of_another(seed):
    document = random_field(seed)
    values, bounds = [], []
    for method in ("auto", "two-step", "global"):
        try:
            plan = sw.solve(document, method=method, gap=1e-5, time_limit=20)
        except sw.InfeasibleError:
            bounds.append(-float("inf"))
        else:
            values.append(plan.value)
            bounds.append(plan.bound)
    assert len(values) in (0, 3)
    assert all(bound >= value - 0.05 for bound in bounds for value in values)


@pytest.mark.parametrize("seed", range(25))
def test_verify_agrees_with_the_simulation_on_edited_plans(seed):
    document, rng = random_field(seed), random.Random(seed)
    model = sw.build(document)
    for plan in plain_plans(document, seed, 2):
        assert sw.verify(model, plan).holds
        for _ in range(4):
            edited = copy.deepcopy(plan)
            part, key = rng.choice(
                [("flows", "volume"), ("equipment", "count"), ("schedule", "start")]
            )
            if edited[part]:
                rng.choice(edited[part])[key] += rng.choice([-1, 1, 3])
            verdict, outcome = sw.verify(model, edited), simulate(document, edited)
            assert verdict.holds == (not outcome.faults), (verdict.violations, outcome.faults)
            if verdict.holds:
                assert verdict.objective.value == pytest.approx(
                    outcome.objective["value"], abs=0.01
                )


@pytest.mark.parametrize("seed", [1, 2, 3, 4, 5, 6, 7, 8, 10, 11])
def test_a_replan_keeps_the_past_and_a_stress_test_the_schedule(seed):
    document = random_field(seed)
    now = random.Random(seed).randint(2, document["horizon"]["periods"])

    def past(plan):
        wells = {(row["well"], row["crew"], row["start"]) for row in plan["schedule"]}
        carried = sum(row["volume"] for row in plan["flows"] if row["period"] < now)
        return {well for well in wells if well[2] < now}, round(carried, 3)

    (old,) = plain_plans(document, seed, 1)
    new = sw.replan(document, old, now, work=0.5, workers=1).plans["new"].to_dict()
    outcome = simulate(document, new)
    assert (outcome.faults, new["run"]["warnings"], past(new)) == ([], [], past(old))
    assert outcome.objective == pytest.approx(new["objective"], abs=0.05)
    assert new["objective"]["value"] >= value_of(document, old) - 0.01

    certain = {"it": {"path": "gas_price", "distribution": "normal", "sd": 0}}
    (row,) = sw.stress(document | {"uncertainty": certain}, new, futures=1).table.itertuples()
    assert row.value >= new["objective"]["value"] - 0.01
    assert row.value <= new["run"].get("bound_given_past", row.value) + 0.5
