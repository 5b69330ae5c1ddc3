"""The extensive form must not pass off one future's data as that of all."""

import numpy as np
from planting import compiled
from support import DATA

import shalewater
from shalewater.program.data.mean_cvar import MeanCvar
from shalewater.solver.stochastic.extensive_form import extensive_form
from shalewater.solver.stochastic.problem import TwoStageProblem


def test_periods_cover_every_future_and_there_is_no_ledger():
    field = DATA / "fields" / "three_futures.yaml"
    futures = [compiled(shalewater.load(field, scenario=name)) for name in (None, "drought")]
    start = {"schedule": [], "flows": [], "equipment": []}
    program = extensive_form(TwoStageProblem(futures, MeanCvar([0, 1], 0.5, 0.2), start))
    for_cvar = np.zeros(3)
    assert np.array_equal(program.decided_in, np.r_[*(f.decided_in for f in futures), for_cvar])
    assert program.ledger.shape == (0, len(program.lower))
