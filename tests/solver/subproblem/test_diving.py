"""Rounding fractional fleets up to whole tanks and units."""

import highspy
import pytest
from planting import channel_for
from support import CASES, ROOT, stored_plan

import shalewater as sw
from shalewater.model.compile import compile_model
from shalewater.plan.history import recorded_point
from shalewater.program.data.crews import Assignment
from shalewater.solver.budget import Budget
from shalewater.solver.subproblem.diving import DivingParams, IntegerSearch
from shalewater.solver.subproblem.round_and_repair import RoundAndRepair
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


def test_fleets_that_a_rule_ties_together_do_not_spoil_the_plan(register):
    """The skids have a minimum term, and three must serve all the pads."""
    offer = ROOT / "benchmarks" / "fields" / "oaro"
    register(offer / "plugin.py")
    program = compile_model(sw.build(offer / "offer.yaml"))
    starts = [35, 39, 6, 38, 11, 40, 37, 13, 32, 33, 31, 16, 30, 29, 27, 19, 25, 21, 26, 23]
    x, slp, budget = program.zero_point(), TrustRegionSlp(program), Budget(20, counts_work=True)
    program.crew_model.enter([Assignment(job, 0, t) for job, t in enumerate(starts)], x)
    x, _ = slp.solve(x, program.lower[slp.integers], program.upper[slp.integers], budget, 2)
    fleets = IntegerSearch(program, slp.linearise_at(x))
    assert fleets.dive(budget)
    floor = 0.99 * 1_650_254  # the best plan known that has no skids
    assert fleets.value >= floor
    rounding = RoundAndRepair(channel_for(program, gap=0))
    assert program.objective @ rounding.round_up(x, budget) >= floor
    assert not rounding.unroundable.any()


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
