"""Seeded fields with the wells of today, judged by the simulation and by trying every schedule."""

import copy
import random

import pytest
from oracle.modern_fields import modern_field, tiny_field, with_daily_rates
from oracle.plain_plans import best_by_enumeration, plain_plan, plain_plans
from oracle.simulation import simulate

import shalewater as sw

METHODS = ["auto", "auto", "two-step", "auto", "global"]


def solved(document, seed, **options):
    """The plan, once the simulation has accepted and priced it; None if none exists."""
    try:
        plan = sw.solve(
            with_daily_rates(document),
            method=METHODS[seed % 5],
            time_limit=20,
            seed=seed,
            workers=1,
            **options,
        )
    except sw.InfeasibleError:
        return None
    written = plan.to_dict()
    outcome = simulate(document, written)
    assert (outcome.faults, written["run"]["warnings"]) == ([], [])
    assert outcome.objective == pytest.approx(written["objective"], abs=0.05)
    return plan


@pytest.mark.parametrize("seed", [3, 5, 6])  # those that are quick to prove
def test_plans_hold_and_no_bound_falls_below_one(seed):
    document = modern_field(seed)
    known = [simulate(document, plan).objective["value"] for plan in plain_plans(document, seed, 3)]
    if (plan := solved(document, seed, gap=1e-3)) is None:
        assert known == []
    else:
        assert plan.bound >= max([plan.value, *known]) - 0.01


@pytest.mark.parametrize("seed", range(8))
def test_the_proved_optimum_is_the_best_of_all_schedules(seed):
    document = tiny_field(seed)
    best, plan = best_by_enumeration(document), solved(document, seed, gap=1e-7)
    assert (plan is None) == (best is None)
    if plan is not None:
        assert plan.status == "optimal"
        assert (plan.value, plan.bound) == pytest.approx((best, best), abs=0.5)


def edited(document, plan, rng):
    """A plan with one well, or all that start with it, shifted, handed over or left out."""
    rows = copy.deepcopy(plan["schedule"])
    first = rng.choice(rows)
    alike = [row for row in rows if all(row[k] == first[k] for k in ("node", "crew", "start"))]
    chosen = rng.choice([alike, alike, [first]])
    shifted = {"start": first["start"] + rng.choice([-2, -1, 1, 2])}
    handed_over = {"crew": rng.choice(list(document["crews"]))}
    if change := rng.choice([shifted, shifted, handed_over, shifted | handed_over, None]):
        for row in chosen:
            row |= change
        return rows
    return [row for row in rows if row not in chosen]


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("draw", [modern_field, tiny_field])
def test_verify_agrees_with_the_simulation_on_edited_schedules(draw, seed):
    document, rng = draw(seed), random.Random(seed)
    model = sw.build(with_daily_rates(document))
    for plan in plain_plans(document, seed, 2):
        # The water follows each edit, or its imbalance would hide a schedule's rule left unchecked.
        edits = [edited(document, plan, rng) for _ in range(6) if plan["schedule"]]
        for each in [plan, *(plain_plan(document, rows, rng) for rows in edits)]:
            verdict, outcome = sw.verify(model, each), simulate(document, each)
            assert verdict.holds == (not outcome.faults), (verdict.violations, outcome.faults)
            if verdict.holds:
                value = outcome.objective["value"]
                assert verdict.objective.value == pytest.approx(value, abs=0.01)


@pytest.mark.parametrize("seed", [2, 36])  # in 36 a crew that was kept waiting is let go
def test_a_replan_keeps_the_past_and_its_present_value(seed):
    document = tiny_field(seed)
    now = random.Random(seed).randint(2, document["horizon"]["periods"])

    def past(plan):
        rows = [row for row in plan["schedule"] if row["start"] < now]
        return {(row["well"], row["crew"], row["start"]) for row in rows}

    (old,) = plain_plans(document, seed, 1)
    new = (
        sw.replan(with_daily_rates(document), old, now, work=0.5, workers=1).plans["new"].to_dict()
    )
    outcome = simulate(document, new)
    assert (outcome.faults, new["run"]["warnings"], past(new)) == ([], [], past(old))
    assert outcome.objective == pytest.approx(new["objective"], abs=0.05)
    assert outcome.objective["value"] >= simulate(document, old).objective["value"] - 0.01
