"""Pooling problems and water networks: the bound by shares, and the search over blends."""

import math
from random import Random

import numpy as np
import pytest
from planting import channel_for, compiled

import shalewater
from shalewater.solver.bounds.pq_relaxation import PqRelaxation, lagrangian_bound
from shalewater.solver.bounds.relaxation import Relaxation
from shalewater.solver.formulations.pools import pools_of
from shalewater.solver.methods.portfolio import ProblemClass, classify
from shalewater.solver.methods.steps import Worker
from shalewater.solver.pooling.iterated_local_search import IteratedLocalSearch
from shalewater.solver.subproblem.round_and_repair import RoundAndRepair


def field(nodes, arcs, components=("tds",), periods=1):
    return {
        "format": 1,
        "horizon": {"periods": periods},
        "components": list(components),
        "nodes": nodes,
        "arcs": [{"from": tail, "to": head} for tail, head in arcs],
    }


def source(cost, capacity=1000, **quality):
    return {"type": "source", "cost": cost, "capacity": capacity, "quality": quality}


def buyer(price, capacity, **limits):
    return {"type": "discharge", "price": price, "capacity": capacity, "max_quality": limits}


def haverly(demand=100, cost=16):
    nodes = {
        "a": source(6, tds=3000),
        "b": source(cost, tds=1000),
        "c": source(10, tds=2000),
        "pool": {"type": "junction"},
        "x": buyer(9, demand, tds=2500),
        "y": buyer(15, 200, tds=1500),
    }
    arcs = [("a", "pool"), ("b", "pool"), ("pool", "x"), ("pool", "y"), ("c", "x"), ("c", "y")]
    return field(nodes, arcs)


def random_pools(seed, sources=6, pools=3, buyers=5):
    rng, components = Random(seed), ("tds", "ba", "sr")

    def quality(low, high):
        return {k: rng.randint(low, high) for k in components}

    nodes = {f"s{i}": source(rng.randint(1, 9), 60, **quality(10, 100)) for i in range(sources)}
    nodes |= {f"p{i}": {"type": "junction", "capacity": 90} for i in range(pools)}
    nodes |= {f"b{i}": buyer(rng.randint(8, 15), 50, **quality(40, 80)) for i in range(buyers)}
    arcs = [(f"s{i}", f"p{j}") for i in range(sources) for j in range(pools) if (i + j) % 4]
    arcs += [(f"p{i}", f"b{j}") for i in range(pools) for j in range(buyers)]
    return field(nodes, arcs, components)


def two_stages():
    """Only both plants in series, on 10/11 of the water, bring 1000 mg/L down to 100."""
    plant = {"type": "treatment", "recovery": 1, "cost": 1, "removal": {"tds": 0.9}}
    sizes = {"one": {"capacity": 110, "capital": 50}}
    nodes = {
        "water": {"type": "produced_water", "volume": 110, "quality": {"tds": 1000, "ba": 1000}},
        "first": plant | {"sizes": sizes, "removal": {"tds": 0.99, "ba": 0}},
        "second": plant | {"sizes": sizes, "removal": {"tds": 0, "ba": 0.99}},
        "dear": plant | {"sizes": {"one": {"capacity": 110, "capital": 900}}},
        "river": {"type": "discharge", "max_quality": {"tds": 100, "ba": 100}},
    }
    plants = ["first", "second", "dear"]
    tails = ["water", *(f"{name}.treated" for name in plants)]
    arcs = [(a, b) for a in tails for b in [*plants, "river"] if not a.startswith(b)]
    return field(nodes, arcs, ("tds", "ba"))


def bound_by_shares(program):
    channel = channel_for(program, work=1)
    PqRelaxation(channel, pools_of(program)).solve(channel.budget)
    return channel.bound


def searched(program, work=0.5, seed=0):
    channel = channel_for(program, work=work, seed=seed)
    IteratedLocalSearch(RoundAndRepair(channel), pools_of(program)).run(channel.budget)
    return channel


HAVERLY = [({}, 400, 500), ({"demand": 600}, 600, 1000), ({"cost": 13}, 750, 800)]


@pytest.mark.parametrize(("changes", "best", "pq"), HAVERLY)
def test_haverly_is_bounded_as_by_the_pq_form(changes, best, pq):
    assert best <= bound_by_shares(compiled(haverly(**changes))) <= pq * 1.0001


@pytest.mark.parametrize(("changes", "best", "pq"), HAVERLY)
def test_the_search_leaves_haverlys_local_optima(changes, best, pq):
    assert searched(compiled(haverly(**changes))).value == pytest.approx(best, abs=0.01)


def test_shares_bound_more_tightly_than_envelopes():
    program = compiled(random_pools(0))
    channel = channel_for(program, work=1)
    Relaxation(channel, envelopes=True).cut(channel.budget)
    assert searched(program).value - 0.01 <= bound_by_shares(program) < channel.bound - 1


def test_any_prices_give_a_true_bound():
    program = compiled(haverly())
    shares = PqRelaxation(channel_for(program, work=1), pools_of(program))
    draws = np.random.default_rng(0).normal(0, 5, (50, len(shares.active)))
    assert all(
        400 <= lagrangian_bound(shares.form, prices, shares.most) < math.inf for prices in draws
    )


def test_the_search_builds_plants_in_series():
    assert searched(compiled(two_stages()), 1).value == pytest.approx(-2 * (50 + 100), abs=0.01)


def test_the_search_keeps_to_its_work_and_repeats_itself():
    program = compiled(random_pools(1))
    first, second = searched(program, 0.3), searched(program, 0.3)
    assert np.array_equal(first.point, second.point)
    assert first.budget.used < 0.35


def test_a_store_is_a_pool_in_each_period():
    document = haverly() | {"horizon": {"periods": 3}}
    document["nodes"]["pool"] = {"type": "storage", "capacity": 100}
    program = compiled(document)
    assert len(pools_of(program)) == 3
    assert 3 * 400 - 0.01 <= searched(program).value <= bound_by_shares(program) + 0.01


def test_a_field_with_a_fleet_is_left_to_the_other_steps():
    document = haverly()
    assert classify(Worker(channel_for(compiled(document)))) is ProblemClass.SMALL_POOLS
    document["nodes"]["pool"] = {"type": "frac_tank", "tank_volume": 50, "lease_cost": 1}
    assert classify(Worker(channel_for(compiled(document)))) is ProblemClass.SMALL_BLENDS


def test_a_solve_proves_haverlys_optimum():
    plan = shalewater.solve(haverly(), work=5, workers=1)
    assert (plan.status, plan.value) == ("optimal", pytest.approx(400, abs=0.05))
