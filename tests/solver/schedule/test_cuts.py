"""The Benders cuts that screen moves: none may hide a schedule that is better than it says."""

from random import Random

import numpy as np
import pytest
from oracle.modern_fields import modern_field
from oracle.random_fields import random_field
from planting import compiled
from support import DATA, ROOT

import shalewater
from shalewater.program.data.mean_cvar import MeanCvar
from shalewater.solver.budget import Budget
from shalewater.solver.schedule import cut_pool
from shalewater.solver.schedule.annealing import Annealer
from shalewater.solver.schedule.candidates import Scorer
from shalewater.solver.schedule.evaluation import Evaluator
from shalewater.solver.schedule.kernel import metropolis
from shalewater.solver.schedule.kernel.compiled import KERNEL
from shalewater.solver.schedule.operator_selection import OperatorSelection
from shalewater.solver.schedule.operators import Operators
from shalewater.solver.stochastic.future_lps import FutureLps
from shalewater.solver.stochastic.problem import TwoStageProblem
from shalewater.solver.subproblem.water_lp import WaterLp, first_mixing


def work():
    return Budget(100, counts_work=True)


def operators_of(program, water=None):
    annealer = Annealer(Scorer(program), 0, work())
    water = water or WaterLp(program, first_mixing(program))
    return Operators(Evaluator(annealer, water), work())


def random_evaluations(operators, count):
    annealer, candidate = operators.annealer, operators.annealer.scorer.greedy()
    for _ in range(count):
        yield operators.evaluate(candidate, work())
        candidate = annealer.cool((3, 1), 5, work())


def check_cuts(operators, count):
    """Check the cuts at random schedules, and return how many of those differ."""
    solved = {
        each.candidate.key: (each.candidate.start, each.value - operators.annealer.score)
        for each in random_evaluations(operators, count)
        if each.value > -np.inf and not each.infeasible
    }
    for start, water in solved.values():
        # The schedule's own cut is exact, so a lower one would be false.
        assert operators.annealer.cuts.heights(start).min() == pytest.approx(water, abs=0.01)
    return len(solved)


@pytest.fixture(scope="module")
def six_jobs():
    return compiled(shalewater.load(ROOT / "benchmarks" / "fields" / "six_jobs.yaml"))


@pytest.mark.parametrize("draw", [random_field, modern_field])
def test_no_cut_lies_below_the_value_of_any_schedule(draw):
    programs = [compiled(draw(seed)) for seed in range(12)]
    scheduled = [each for each in programs if each.crew_model.jobs and len(Scorer(each).movable)]
    assert sum(check_cuts(operators_of(each), 8) for each in scheduled) >= 20


def test_the_same_holds_for_the_mean_cvar_of_several_futures():
    field = DATA / "fields" / "three_futures.yaml"
    names = [None, "normal", "drought", "glut"]
    futures = [compiled(shalewater.load(field, scenario=name)) for name in names]
    odds = [0, *[1 / (len(futures) - 1)] * (len(futures) - 1)]
    nothing = {"schedule": [], "flows": [], "equipment": []}
    problem = TwoStageProblem(futures, MeanCvar(odds, 0.6, 0.4), nothing)
    water = FutureLps(problem, nothing, relaxed=False)
    assert check_cuts(operators_of(water.program, water), 40) >= 8


def test_the_kernel_keeps_the_cuts_up_to_date_as_it_moves(six_jobs):
    operators = operators_of(six_jobs)
    annealer, cuts = operators.annealer, operators.annealer.cuts
    first, *_ = random_evaluations(operators, 80)  # more than one block of cuts
    annealer.guide_by_cuts(first.candidate)
    annealer.aim(0.0, np.inf, np.inf)
    annealer.advance(annealer.scorer.scale, 3000, work())
    start = annealer.candidate.start
    assert not np.array_equal(start, first.candidate.start)
    assert cuts.arrays.heights[: cuts.added] == pytest.approx(cuts.heights(start))


def test_the_compiled_kernel_screens_as_python_does(six_jobs, monkeypatch):
    def reheated():
        operators = operators_of(six_jobs)
        first = operators.evaluate(operators.annealer.scorer.greedy(), work())
        best = operators.walk(first, (0.1, 0.01), 10, work())
        best = operators.reheat(best, 0.1, 100, work())
        return best.value, best.candidate.key, operators.evaluator.solves

    fast = reheated()
    assert KERNEL.compiled
    monkeypatch.setattr(KERNEL, "advance", metropolis.advance)
    assert reheated() == fast


def test_a_full_pool_replaces_its_oldest_cut(monkeypatch):
    monkeypatch.setattr(cut_pool, "MAX_CUTS", 2)
    pool, starts = cut_pool.CutPool(1, 3), np.array([[1], [2], [3]])
    for start in starts:
        pool.add(start, 10.0 * start[0], np.zeros((1, 4)))
    assert [pool.find(start) for start in starts] == [cut_pool.NONE, 1, 0]
    assert pool.heights(starts[0]).tolist() == [30, 20]


def test_the_surrogate_gets_all_its_samples_though_they_take_two_rounds(field60):
    def train(limit):
        operators, budget = operators_of(field60), work()
        first = operators.evaluate(operators.annealer.scorer.greedy(), work())
        OperatorSelection(operators, Random(0)).run_round(first, budget, limit)
        return len(operators.surrogate), budget.used

    samples, needed = train(limit=100)
    assert train(limit=needed / 2)[0] == samples > 20
