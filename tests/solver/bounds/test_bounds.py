"""The bounds that only large fields use, tried on small ones whose optimum can be proved."""

import itertools

import highspy
import pytest
from oracle.random_fields import random_field
from planting import channel_for
from support import CASES

import shalewater as sw
from shalewater.model.compile import compile_model
from shalewater.solver.backends.highs import Highs, Status
from shalewater.solver.bounds.benders import benders
from shalewater.solver.bounds.branch_and_bound import branch_on_crews
from shalewater.solver.bounds.relaxation import Relaxation

FIELDS = {
    "reuse": lambda: sw.load(CASES / "reuse.yaml"),
    "two crews": lambda: sw.load(CASES / "crews.yaml", scenario="two_crews"),
    **{f"seed {seed}": lambda seed=seed: sw.load(random_field(seed)) for seed in range(40, 52)},
}


@pytest.mark.parametrize("name", FIELDS)
def test_planes_cuts_and_branching_never_cut_off_a_plan(name):
    model = sw.build(FIELDS[name]())
    value = sw.solve(model, gap=1e-4, time_limit=5).value  # each of these seeds has a plan
    highspy.Highs.resetGlobalScheduler(True)  # another test may have used more threads
    channel = channel_for(program := compile_model(model), work=20)
    budget = channel.budget
    cuts = benders(channel, budget.share(0.3))
    relaxation = Relaxation(channel, envelopes=False)
    relaxation.cut(budget.share(0.5), cuts)
    branch_on_crews(program, relaxation.form, budget, channel.prove)
    highspy.Highs.resetGlobalScheduler(True)
    assert value - 0.05 <= channel.bound < float("inf")


def test_branching_goes_on_after_a_warm_start_fails(monkeypatch):
    program = compile_model(sw.build(FIELDS["seed 41"]()))

    def bounds():
        channel, proved = channel_for(program, work=20), []
        form = Relaxation(channel, envelopes=False).form
        branch_on_crews(program, form, channel.budget, proved.append)
        return proved

    usual, solve, calls = bounds(), Highs.solve, itertools.count(1)
    monkeypatch.setattr(
        Highs, "solve", lambda *given: Status.STOPPED if next(calls) == 2 else solve(*given)
    )
    assert bounds()[-1] == pytest.approx(usual[-1])
    assert usual[-1] < usual[0] - 1
