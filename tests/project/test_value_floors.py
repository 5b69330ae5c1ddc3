"""The search does not get worse on the large examples. A work budget makes this repeatable."""

import pytest
from planting import channel_for, compiled
from support import MARCELLUS, ROOT

import shalewater
from shalewater.solver.methods.steps import Worker, find_plans

SIX_JOBS = ROOT / "benchmarks" / "fields" / "six_jobs.yaml"


def solved(path, work):
    return shalewater.solve(path, work=work, workers=1, seed=1)


def test_marcellus_is_worth_at_least_its_floor():
    assert solved(ROOT / "superstructures" / "marcellus.yaml", 6).value >= 1_640_000


def test_modern_ends_on_the_best_schedule_known():
    plan = solved(ROOT / "benchmarks" / "fields" / "modern.yaml", 10)
    assert plan.value >= 380_080_000  # the next best schedule is worth 380,071,194
    agreeing, restarts = plan.restarts
    assert 0 < agreeing <= restarts
    assert plan.alternatives


@pytest.mark.parametrize(
    ("scenario", "seed", "optimum"),
    [(None, 0, 4_158_008), ("falling_price", 1, -2_508_259), ("tight_water", 2, 4_143_598)],
)
def test_the_search_reaches_the_optimum_of_six_jobs_and_two_unlike_crews(scenario, seed, optimum):
    """The optima come from an enumeration of all schedules."""
    program = compiled(shalewater.load(SIX_JOBS, scenario=scenario))
    channel = channel_for(program, work=6, seed=seed)
    find_plans(Worker(channel), channel.budget)
    assert channel.value == pytest.approx(optimum, abs=1)


def test_the_search_keeps_required_jobs_that_earn_nothing():
    """Only the water has a price here, so a schedule that drops a job looks better."""
    free = {"gas_price": 0, "objective.social": 0, "crews.crew1.move_cost": 0}
    for key in ("drilling_cost", "production_cost", "gas_eco_cost"):
        free[f"nodes.*_wells.{key}"] = 0
    channel = channel_for(compiled(shalewater.load(MARCELLUS, overrides=free)), work=3)
    search = Worker(channel).search
    search.run(channel.budget, improve=True)
    assert search.scorer.feasible(search.best.candidate)
