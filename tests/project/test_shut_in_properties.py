"""Fields with producing leases and shut-ins, judged by the simulation."""

import copy
import random
from contextlib import nullcontext

import planting
import pytest
from oracle.arc_fields import with_arc_keys
from oracle.lease_fields import with_leases
from oracle.limit_fields import with_limits
from oracle.modern_fields import modern_field, tiny_field
from oracle.order_fields import with_orders
from oracle.plain_plans import plain_plan, plain_plans
from oracle.resource_fields import with_resources
from oracle.shut_in_fields import with_shut_ins, without_shut_ins
from oracle.simulation import simulate
from support import DATA, read_json

import shalewater as sw
from shalewater.solver.methods.steps import Worker, find_plans

OPERATIONS = DATA / "operations"
ROWS = {row["scenario"] or "base": row for row in read_json(OPERATIONS / "expected.json")}
USUAL_STARTS = {"A": 1, "B": 10, "C": 6, "D": 15}
BEST_STARTS = dict.fromkeys(["base", "wet_wells_shut", "barrels_recovered"], USUAL_STARTS)
BEST_STARTS["curtailed_free"] = {"A": 1, "B": 5, "C": 10, "D": 14}
OVERLAYS = [with_limits, with_orders, with_leases, with_arc_keys, with_resources]
SLACK = 0.5  # USD, for the solvers' tolerances


def tiny(seed):
    return with_shut_ins(tiny_field(seed), seed)


def mixed(seed):
    """A network with blends, under some of the other overlays."""
    document, rng = modern_field(seed), random.Random(f"overlays {seed}")
    for overlay in OVERLAYS:
        document = overlay(document, seed) if rng.random() < 0.3 else document
    return with_shut_ins(document, seed)


def solved(document, *, large=False, **options):
    """The plan, once the simulation has accepted and priced it; None if none exists."""
    try:
        with planting.as_if_large() if large else nullcontext():
            plan = sw.solve(document, **{"gap": 1e-7, "work": 3, "workers": 1} | options)
    except sw.InfeasibleError:
        return None
    written = plan.to_dict()
    outcome = simulate(document, written)
    assert (outcome.faults, written["run"]["warnings"]) == ([], [])
    assert outcome.objective == pytest.approx(written["objective"], abs=0.05)
    return plan


@pytest.mark.parametrize("name", ROWS)
def test_the_optima_of_a_separate_milp_are_proved(name):
    row = ROWS[name]
    document = sw.load(OPERATIONS / row["file"], scenario=row["scenario"]).to_dict()
    # A proof over all schedules is slow, so each job is kept near its best start.
    for pad, start in BEST_STARTS.get(name, {}).items():
        well = document["nodes"][pad]["wells"][f"{pad.lower()}1"]
        well |= {"earliest": start, "latest": min(start + 1, well.get("latest", start + 1))}
    plan = solved(document)
    assert (plan.status if plan else "infeasible") == row["status"]
    if plan:
        assert (plan.value, plan.bound) == pytest.approx((row["value"],) * 2, abs=50)


@pytest.mark.parametrize("seed", [26, 27, 28])  # quick to prove; 27 has no plan
def test_the_optimum_is_below_no_plan_and_above_no_bound(seed):
    document = tiny(seed)
    best = solved(document, seed=seed)
    others = [solved(document, method=method) for method in ("two-step", "global")]
    relaxed = solved(document, large=True, work=0.5)
    known = [simulate(document, plan).objective["value"] for plan in plain_plans(document, seed, 3)]
    if unchoked := solved(without_shut_ins(document)):
        known.append(unchoked.value)
    if best is None:
        assert (known, others, relaxed) == ([], [None, None], None)
        return
    assert best.status == "optimal"
    assert best.value >= max(known, default=best.value) - SLACK
    assert [plan.value for plan in others] == pytest.approx([best.value] * 2, abs=SLACK)
    assert relaxed.value <= best.bound + SLACK  # a relaxation cannot promise the best plan
    assert min(plan.bound for plan in [*others, relaxed]) >= best.value - SLACK


@pytest.mark.parametrize("seed", [1])
def test_plans_hold_beside_the_other_keys_and_no_bound_falls_below_one(seed):
    document = mixed(seed)
    plans = [solved(document, large=large, gap=1e-4, work=1) for large in (False, True)]
    known = [simulate(document, plan).objective["value"] for plan in plain_plans(document, seed, 2)]
    known += [plan.value for plan in plans if plan]
    assert all(plans) or not known
    assert all(plan.bound is None or plan.bound >= max(known) - SLACK for plan in plans if plan)


def edited(rows, rng):
    """One row, or all that its job has in that period, with another share or period, or none."""
    rows = copy.deepcopy(rows)
    first = rng.choice(rows)
    alike = [row for row in rows if all(row[k] == first[k] for k in ("node", "period", "share"))]
    chosen = rng.choice([alike, alike, [first]])
    share = rng.choice([0, 1, first["share"] / 2, first["share"] + 0.01, -0.01])
    change = rng.choice([{"share": share}] * 3 + [{"period": first["period"] + 1}])
    for row in chosen:
        row |= change
    return rows


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("draw", [tiny, mixed])
def test_verify_agrees_with_the_simulation_on_edited_shares(draw, seed):
    document, rng = draw(seed), random.Random(seed)
    model = sw.build(document)
    for plan in plain_plans(document, seed, 2):
        edits = [edited(plan["shut_in"], rng) for _ in range(4) if "shut_in" in plan]
        # Unless the water follows an edit, its imbalance hides the shares' own rules.
        followed = [plain_plan(document, plan["schedule"], rng, rows) for rows in edits]
        for each in [plan, *followed, *(plan | {"shut_in": rows} for rows in edits[:1])]:
            verdict, outcome = sw.verify(model, each), simulate(document, each)
            assert verdict.holds == (not outcome.faults), (verdict.violations, outcome.faults)
            if verdict.holds:
                value = outcome.objective["value"]
                assert verdict.objective.value == pytest.approx(value, abs=0.01)


@pytest.mark.parametrize("seed", [1, 2, 20])  # in 2 a pad is shut in, in the relaxed form
def test_no_prover_cuts_off_a_planted_plan_that_shuts_in(seed):
    found = planting.trial(planting.FIRST_WITH_SHUT_INS + seed)
    assert found.shuts_in
    assert len(found.bounds) >= 2
    assert not found.false_claims


@pytest.mark.parametrize("seed", [2, 69])
def test_the_search_alone_finds_the_best_schedule_under_a_takeaway_limit(seed):
    channel = planting.channel_for(planting.compiled(document := tiny(seed)), work=1, gap=0)
    find_plans(Worker(channel), channel.budget)
    assert channel.value == pytest.approx(solved(document).value, abs=SLACK)
