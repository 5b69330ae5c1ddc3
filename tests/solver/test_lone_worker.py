"""A lone worker must prove that a large field has no plan, before its search uses up the budget."""

import math

import pytest
from planting import channel_for, compiled
from producers import pad

from shalewater.solver.methods import steps
from shalewater.solver.methods.portfolio import run


@pytest.mark.parametrize(("role", "second_route"), [("alone", False), ("confirm", True)])
def test_no_plan_is_proved_with_most_of_the_budget_left(monkeypatch, role, second_route):
    monkeypatch.setattr(steps, "SMALL_COLUMNS", 0)
    program = compiled(pad(shut_in={"max_share": 0.1}))
    channel = channel_for(program, work=2, workers=1, second_route=second_route)
    run(channel, role)
    provers = [each.prover.step for each in channel.bounds.trusted(-math.inf)]
    assert (channel.bound, provers) == (-math.inf, ["testing whether a plan can exist"])
    assert channel.budget.progress < 0.5
