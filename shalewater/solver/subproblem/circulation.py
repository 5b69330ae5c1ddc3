"""Among plans of the same value, find the one in which the least water goes round in loops."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy import sparse

from shalewater.plan.verify import PlanCheck
from shalewater.program.check import feasibility
from shalewater.program.data.arrays import Indices, Vector
from shalewater.program.transform.loops import flows_on_loops
from shalewater.solver.budget import Budget

_ROUNDING = 1e-3  # the USD that rounding the flows again may take from a plan's value


def without_circulation(plan: PlanCheck, budget: Budget) -> PlanCheck:
    """Return `plan` with the flows on its loops as low as its value and the rules allow."""
    program = plan.program
    columns = program.flows[flows_on_loops(program, plan.x)]
    columns = columns[program.lower[columns] < program.upper[columns]]
    if not len(columns):
        return plan
    from shalewater.solver.backends.highs import in_own_thread  # slow to import

    with suppress(RuntimeError):  # if HiGHS refuses the LP, the plan must still be returned
        return in_own_thread(lambda: _minimise_loops(plan, columns, budget))
    return plan


def _minimise_loops(plan: PlanCheck, columns: Indices, budget: Budget) -> PlanCheck:
    """Lower `columns` by an LP. All other flows are fixed, so it is small on any field."""
    from shalewater.solver.backends.highs import Highs, Status
    from shalewater.solver.subproblem.slp import TrustRegionSlp  # HiGHS is slow to import

    program, x = plan.program, plan.x
    slp = TrustRegionSlp(program)
    form = slp.linearise_at(x, step=1.0).relaxed()
    now: Vector = np.where(form.column_of >= 0, x[form.column_of], 0.0)
    fixed = form.positions(np.r_[program.flows.ravel(), np.flatnonzero(program.integer)])
    fixed = np.r_[fixed, np.flatnonzero(form.misses)]
    at = form.positions(columns)
    form = form.bounded(fixed, now[fixed], now[fixed]).bounded(at, 0.0, now[at])
    form = form.with_rows(sparse.csr_array(form.cost[None]), form.cost @ now, np.inf)
    # The plan holds within a tolerance, and the LP must admit it as it is.
    activity, cost = form.rows @ now, np.zeros(len(now))
    cost[at] = -1.0
    form = replace(
        form,
        cost=cost,
        lower=np.minimum(form.lower, now),
        upper=np.maximum(form.upper, now),
        row_lower=np.minimum(form.row_lower, activity),
        row_upper=np.maximum(form.row_upper, activity),
    )
    # If the linearisation misjudges the blends, the flows that change them are fixed too.
    for kept in (at[:0], at[np.isin(columns, slp.divided)]):
        small = form.bounded(kept, now[kept], now[kept]).without_fixed()
        highs = Highs(small)
        if highs.solve(budget) is not Status.OPTIMAL:
            continue
        lower_flows = small.point(highs.solution())
        if (x - lower_flows)[columns].sum() <= feasibility.VOLUME_TOLERANCE:
            break
        found = PlanCheck(program, plan.with_water_of(lower_flows))
        loss = plan.verdict.objective.value - found.verdict.objective.value
        if found.verdict.holds and loss <= _ROUNDING:
            return found
    return plan
