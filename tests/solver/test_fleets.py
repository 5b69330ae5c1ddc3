"""Rounding fractional fleets up to whole tanks and units."""

import highspy
import pytest
from support import CASES, stored_plan

import shalewater as sw
from shalewater.model.compile import compile_model
from shalewater.plan.history import recorded
from shalewater.solver.budget import Budget
from shalewater.solver.subproblem.diving import Fleets, Rounding
from shalewater.solver.subproblem.slp import Exact


def test_a_dive_that_runs_out_of_turns_still_ends_on_whole_counts(monkeypatch):
    monkeypatch.setattr("shalewater.solver.subproblem.diving.ROUNDING", Rounding(turns=1))
    program = compile_model(sw.build(sw.load(CASES / "reuse.yaml")))
    x, _ = recorded(program, stored_plan("reuse"))
    fleets = Fleets(program, Exact(program).tangent_at(x))
    assert fleets.dive(Budget(20, counts_work=True))
    counts = fleets.point[program.counts]
    assert counts.any()
    assert counts == pytest.approx(counts.round())


def test_an_lp_is_solved_in_a_process_whose_highs_has_more_threads():
    highspy.Highs.resetGlobalScheduler(True)
    theirs = highspy.Highs()
    theirs.setOptionValue("threads", 2)
    theirs.addVar(0, 1)
    theirs.run()
    program = compile_model(sw.build(CASES / "reuse.yaml"))
    x, _ = recorded(program, stored_plan("reuse"))
    try:
        assert Fleets(program, Exact(program).tangent_at(x)).dive(Budget(20, counts_work=True))
    finally:
        highspy.Highs.resetGlobalScheduler(True)
