"""The bounds that only large fields use, tried on small ones whose optimum can be proved."""

import highspy
import pytest
from oracle.random_fields import random_field
from support import CASES

import shalewater as sw
from shalewater.model.compile import compile_model
from shalewater.solver.bounds.benders import benders
from shalewater.solver.bounds.branch_and_bound import branch_on_crews
from shalewater.solver.bounds.relaxation import Relaxation
from shalewater.solver.budget import Budget
from shalewater.solver.channel import Channel
from shalewater.solver.options import Options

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
    program, budget = compile_model(model), Budget(20, counts_work=True)
    channel = Channel(program, Options(), 0, budget, lambda *_: None)
    cuts = benders(channel, budget.share(0.3))
    relaxation = Relaxation(channel, envelopes=False)
    relaxation.cut(budget.share(0.5), cuts)
    branch_on_crews(program, relaxation.form, budget, channel.prove)
    highspy.Highs.resetGlobalScheduler(True)
    assert value - 0.05 <= channel.bound < float("inf")
