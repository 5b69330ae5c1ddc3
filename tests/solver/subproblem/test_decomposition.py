"""A vast field's LP, split by region. A field of 60 wells stands in for it."""

import pytest
import yaml
from planting import channel_for, compiled
from support import FIELD60

from shalewater.plan.verify import PlanCheck
from shalewater.solver.budget import Budget
from shalewater.solver.schedule.candidates import Scorer
from shalewater.solver.subproblem import decomposition
from shalewater.solver.subproblem.round_and_repair import RoundAndRepair
from shalewater.solver.subproblem.water_lp import SHORTFALL, WaterLp, first_mixing


def work():
    return Budget(100, counts_work=True)


@pytest.fixture(autouse=True)
def vast(monkeypatch):
    monkeypatch.setattr(
        decomposition,
        "PARAMS",
        decomposition.DecompositionParams(0, places=3, places_to_estimate=3),
    )


@pytest.fixture
def program(field60):
    return field60


def priced(program, starts):
    water = WaterLp(program, first_mixing(program))
    water.decompose(starts, work())
    return water


def test_regions_price_a_schedule_below_the_whole_field_and_alike_whatever_came_before(program):
    starts = Scorer(program).greedy().start.tolist()
    fewer = [0 if job % 7 == 0 else start for job, start in enumerate(starts)]
    whole, water = WaterLp(program, first_mixing(program)), priced(program, starts)
    price = water.evaluate(fewer, work())
    assert price == pytest.approx(priced(program, fewer).evaluate(fewer, work()))
    assert 1.5 * (best := whole.evaluate(fewer, work())) < price < best - 1


def test_regions_that_would_overdraw_what_they_share_are_not_used(program):
    starts = Scorer(program).greedy().start.tolist()
    field = yaml.safe_load(FIELD60.read_text("utf-8"))
    field["nodes"]["source1"] |= {"capacity": 3000, "cost": 0}
    dry = compiled(field)
    water, whole = priced(dry, starts), WaterLp(dry, first_mixing(dry))
    assert water.evaluate(starts, work()) == pytest.approx(whole.evaluate(starts, work()))
    assert water.shortfall() < SHORTFALL


def test_a_plan_comes_from_regions_at_first_and_when_time_is_short(program):
    scorer, x = Scorer(program), program.zero_point()
    program.crew_model.enter(scorer.assignments(scorer.greedy()), x)
    rounding = RoundAndRepair(channel_for(program, work=100))
    first = rounding.round_up(x, work())
    hurried = rounding.round_up(x, work().share(1, at_most=1.2 * rounding.repair_time))
    whole = rounding.round_up(x, work())
    assert all(PlanCheck.of_point(program, each).verdict.holds for each in (first, hurried))
    values = [program.objective @ each for each in (first, hurried, whole)]
    assert values[0] == pytest.approx(values[1], abs=100)
    assert values[2] > values[0] + 1000
