"""Rounding fractional fleets up to whole tanks and units."""

import highspy
import pytest
from support import CASES, stored_plan

import shalewater as sw
from shalewater.model.compile import compile_model
from shalewater.plan.history import recorded_point
from shalewater.solver.budget import Budget
from shalewater.solver.subproblem.diving import DivingParams, IntegerSearch
from shalewater.solver.subproblem.slp import TrustRegionSlp


def test_a_dive_that_runs_out_of_turns_still_ends_on_whole_counts(monkeypatch):
    monkeypatch.setattr("shalewater.solver.subproblem.diving.PARAMS", DivingParams(turns=1))
    program = compile_model(sw.build(sw.load(CASES / "reuse.yaml")))
    x, _ = recorded_point(program, stored_plan("reuse"))
    fleets = IntegerSearch(program, TrustRegionSlp(program).linearise_at(x))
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
    x, _ = recorded_point(program, stored_plan("reuse"))
    try:
        assert IntegerSearch(program, TrustRegionSlp(program).linearise_at(x)).dive(
            Budget(20, counts_work=True)
        )
    finally:
        highspy.Highs.resetGlobalScheduler(True)
