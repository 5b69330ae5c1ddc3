"""Restate a plan that was made for another field as a plan of this one.

Two fields may allow the same schedule and flows, and yet have different variables. A contract with
a minimum delivery has a binary for each period, which a firm contract and no contract both lack.
"""

import numpy as np

from shalewater.plan.verify import PlanCheck
from shalewater.program.data.program import Program
from shalewater.results.results import HALF_CENT
from shalewater.results.types import Decisions
from shalewater.solver.backends.highs import Highs
from shalewater.solver.budget import Budget
from shalewater.solver.formulations.linear import LinearModel
from shalewater.solver.formulations.nonlinear import nonlinear_inputs
from shalewater.solver.subproblem.tolerance_repair import repair_tolerances

_WORK = 1.0
"""The budget for the plugins' variables. With all else fixed, presolve settles most of them."""
_TOLERANCE = 1e-5
"""The fixed flows were rounded when they were stored, so they may miss a row by this much."""


def fit_plan(program: Program, rows: Decisions) -> PlanCheck:
    """Return the best form of the plan that holds in this field, or else the plan as it is."""
    given = PlanCheck(program, rows)
    # The standard form has no rows for what this field lacks.
    own = given if given.verdict else given.in_standard_form()
    best = repair_tolerances(own if own.verdict else given)
    if (completed := _with_best_variables(own)) and completed.verdict:
        completed = repair_tolerances(completed)
        gain = completed.verdict.objective.value - best.verdict.objective.value
        if completed.verdict and (gain > HALF_CENT or not best.verdict):
            return completed
    return best


def _with_best_variables(plan: PlanCheck) -> PlanCheck | None:
    """Return the plan with the plugins' variables chosen by a MILP, in which all else is fixed."""
    program = plan.program
    variables = np.fromiter(program.plugin_columns.values(), np.intp)
    free = np.setdiff1d(variables, nonlinear_inputs(program))
    if not len(free) or not np.isfinite(plan.x).all():
        return None
    fixed = np.setdiff1d(np.arange(len(plan.x)), free)
    form = LinearModel.of(program, crews=False).bounded(fixed, plan.x[fixed], plan.x[fixed])
    form = form.without_fixed()
    form = form.only_rows(np.flatnonzero(np.diff(form.rows.indptr)))
    highs = Highs(form, primal_feasibility_tolerance=_TOLERANCE, mip_rel_gap=0.0)
    highs.solve(Budget(_WORK, counts_work=True))
    if not highs.has_solution:
        return None
    return PlanCheck(program, plan.with_water_of(form.point(highs.solution())))
