"""The presolve makes an LP smaller, and leaves its optimum as it is."""

import pytest
from oracle.modern_fields import modern_field
from oracle.random_fields import random_field
from planting import compiled

from shalewater.solver.backends.highs import Highs, Status
from shalewater.solver.budget import Budget
from shalewater.solver.formulations.blending import linearise
from shalewater.solver.formulations.linear import LinearModel
from shalewater.solver.formulations.presolve import presolved
from shalewater.solver.subproblem.water_lp import first_mixing


@pytest.mark.parametrize("draw", [random_field, modern_field])
def test_a_presolved_lp_has_the_same_optimum(draw):
    solved, budget = 0, Budget(100, counts_work=True)
    for seed in range(8):
        program = compiled(draw(seed))
        form = linearise(program, LinearModel.of(program), first_mixing(program)).relaxed()
        whole, smaller = Highs(form), Highs(presolved(form))
        status = whole.solve(budget)
        assert smaller.solve(budget) is status
        if status is Status.OPTIMAL:
            solved += 1
            assert len(smaller.form.cost) < len(form.cost)
            assert smaller.value == pytest.approx(whole.value, rel=1e-7)
            point = smaller.form.point(smaller.solution())
            assert program.objective @ point == pytest.approx(whole.value, rel=1e-7)
    assert solved >= 4
