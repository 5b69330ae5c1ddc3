"""Settling the small fleets while the large ones are fractions."""

from planting import channel_for, compiled
from support import ROOT

from shalewater.program.data.crews import Assignment
from shalewater.solver.budget import Budget
from shalewater.solver.subproblem import relax_and_fix
from shalewater.solver.subproblem.relax_and_fix import RelaxAndFixParams
from shalewater.solver.subproblem.round_and_repair import RoundAndRepair
from shalewater.solver.subproblem.water_lp import WaterLp, first_mixing

OFFER = ROOT / "benchmarks" / "fields" / "oaro"


def test_skids_that_are_settled_before_the_tanks_are_worth_leasing(register, monkeypatch):
    register(OFFER / "plugin.py")
    program = compiled(OFFER / "offer.yaml")
    starts = [35, 39, 6, 38, 11, 40, 37, 13, 34, 32, 31, 16, 30, 29, 27, 19, 25, 21, 26, 23]
    water = WaterLp(program, first_mixing(program))
    water.evaluate(starts, Budget(20, counts_work=True))
    x = water.point()
    program.crew_model.enter([Assignment(job, 0, t) for job, t in enumerate(starts)], x)

    def value():
        channel = channel_for(program, work=20)
        return program.objective @ RoundAndRepair(channel).plan(x.copy(), channel.budget)

    in_stages = value()
    monkeypatch.setattr(relax_and_fix, "PARAMS", RelaxAndFixParams(few=0))
    best_without_skids = 1_650_254
    assert in_stages > max(best_without_skids + 10_000, value() + 3_000)
