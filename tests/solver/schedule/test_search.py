"""The schedule search: its kernel must agree with the model, compiled or not."""

from random import Random

import numpy as np
import pytest
from oracle.modern_fields import modern_field
from oracle.random_fields import random_field
from planting import channel_for, compiled

from shalewater.solver.budget import Budget
from shalewater.solver.methods.steps import Worker
from shalewater.solver.schedule import annealing
from shalewater.solver.schedule.annealing import Annealer
from shalewater.solver.schedule.candidates import Scorer
from shalewater.solver.schedule.kernel import metropolis
from shalewater.solver.schedule.kernel.compiled import KERNEL

HOT, COOLING = (1.0, 0.5), (0.2, 0.002)


def work():
    return Budget(100, counts_work=True)


def annealer_of(program, seed=0):
    annealer = Annealer(Scorer(program), seed, work())
    annealer.guide(0.0)
    annealer.set(annealer.scorer.candidate([]))
    return annealer


def with_surrogate(annealer):
    """Any weights will do to show that the surrogate is kept up to date."""
    surrogate, rng = annealer.surrogate, np.random.default_rng(0)
    surrogate.site_weights[:] = rng.normal(0, 1e-7, surrogate.site_weights.shape)
    surrogate.field_weights[:] = rng.normal(0, 1e-7, surrogate.field_weights.shape)
    annealer.guidance = annealer.guidance._replace(margin=annealer.scorer.scale)
    annealer.set(annealer.candidate)
    return annealer


@pytest.mark.parametrize("draw", [random_field, modern_field])
def test_a_candidate_scores_what_the_model_gives_it(draw):
    checked = 0
    for seed in range(20):
        program = compiled(draw(seed))
        if not (program.crew_model.jobs and len((annealer := annealer_of(program)).among)):
            continue
        for temperatures in (HOT, COOLING, COOLING):
            if annealer.scorer.feasible(candidate := annealer.cool(temperatures, 200, work())):
                x = np.zeros(len(program.lower))
                program.crew_model.enter(annealer.scorer.assignments(candidate), x)
                assert annealer.score == pytest.approx(program.objective @ x), seed
                checked += 1
    assert checked >= 30


def test_the_surrogate_after_many_moves_is_that_of_a_fresh_start(field60):
    annealer = with_surrogate(annealer_of(field60))
    candidate = annealer.cool(COOLING, 200, work())
    fresh = with_surrogate(annealer_of(field60))
    fresh.set(candidate)
    assert (candidate.start > 0).sum() > 30
    assert annealer._water[-1].values == pytest.approx(fresh._water[-1].values)
    assert annealer.score == pytest.approx(fresh.score)


def test_the_compiled_kernel_makes_the_moves_that_python_does(field60, monkeypatch):
    fast = with_surrogate(annealer_of(field60)).cool(COOLING, 10, work())
    assert KERNEL.compiled
    monkeypatch.setattr(KERNEL, "advance", metropolis.advance)
    monkeypatch.setattr(KERNEL, "load", metropolis.load)
    slow = with_surrogate(annealer_of(field60)).cool(COOLING, 10, work())
    assert np.array_equal(fast, slow)


def test_a_regional_cooling_leaves_the_other_crews_alone(field60):
    annealer = annealer_of(field60)
    before = annealer.cool(COOLING, 500, work())
    annealer.restrict(2, Random(0))
    after = annealer.cool(HOT, 200, work())
    changed = (before.start != after.start) | (before.crew != after.crew)
    assert len({*before.crew[changed], *after.crew[changed]} - {annealing.arrays.NONE}) == 2


def test_a_greedy_candidate_keeps_the_crews_rules(field60):
    scorer = Scorer(field60)
    assert scorer.feasible(candidate := scorer.greedy())
    assert (candidate.start > 0).sum() > 50


def search_of(program):
    return Worker(channel_for(program, work=100)).search


@pytest.mark.parametrize(
    ("history", "rounding_cost", "ends"),
    [
        ([(10, 0), (50, 9000), (100, 9050)], 1000, True),
        ([(10, 0), (50, 9000), (100, 9200)], 1000, False),
        ([(90, 9000), (100, 9000)], 1000, False),  # no round is old enough to compare with
        ([(50, 9000), (100, 9000)], np.inf, False),  # there is no plan yet
    ],
)
def test_a_large_search_ends_when_its_equipment_promises_more(
    field60, history, rounding_cost, ends
):
    search = search_of(field60)
    search.rounding_cost = rounding_cost
    assert search._equipment_pays_more(history) is ends


def test_the_cost_of_rounding_follows_the_incumbent(field60):
    search = search_of(field60)
    search.builder.plan(search.scorer.greedy(), field60.zero_point(), work())
    search._adopt(work())
    first_cost, first_value = search.rounding_cost, search.channel.value
    assert first_cost == pytest.approx(search.best.value - first_value)

    search.lns.trim(search.channel.point, Budget(1, counts_work=True))
    search._adopt(work())
    assert search.channel.value > first_value
    assert first_cost - search.rounding_cost == pytest.approx(search.channel.value - first_value)
