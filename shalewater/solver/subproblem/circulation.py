"""Of the plans that are worth the same, the one in which the least water goes round in circles."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy import sparse

from shalewater.plan.verify import PlanCheck
from shalewater.program.check import feasibility
from shalewater.program.data.arrays import Indices, Vector
from shalewater.program.transform.loops import flows_on_loops
from shalewater.solver.budget import Budget

_ROUNDING = 1e-3
"""In USD: what writing the flows anew may take from a plan's value."""


def without_circulation(plan: PlanCheck, budget: Budget) -> PlanCheck:
    """`plan` with its loops run down as far as its value and the rules allow."""
    program = plan.program
    columns = program.flows[flows_on_loops(program, plan.x)]
    columns = columns[program.lower[columns] < program.upper[columns]]
    if not len(columns):
        return plan
    # In a thread, for the appraisal's reason. If HiGHS refuses the LP, the plan must still get out.
    with ThreadPoolExecutor(1) as thread, suppress(RuntimeError):
        return thread.submit(_calmed, plan, columns, budget).result()
    return plan


def _calmed(plan: PlanCheck, columns: Indices, budget: Budget) -> PlanCheck:
    """Only `columns` fall, and all other flows are held, so the LP is small on any field."""
    from shalewater.solver.backends.highs import Highs, Status
    from shalewater.solver.subproblem.slp import TrustRegionSlp  # HiGHS is slow to import

    program, x = plan.program, plan.x
    exact = TrustRegionSlp(program)
    form = exact.tangent_at(x, step=1.0).relaxed()
    now: Vector = np.where(form.column_of >= 0, x[form.column_of], 0.0)
    held = form.positions(np.r_[program.flows.ravel(), np.flatnonzero(program.integer)])
    held = np.r_[held, np.flatnonzero(form.misses)]
    at = form.positions(columns)
    form = form.bounded(held, now[held], now[held]).bounded(at, 0.0, now[at])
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
    # A tangent may misjudge the blends. If it does, the flows that change them are held too.
    for kept in (at[:0], at[np.isin(columns, exact.divided)]):
        small = form.bounded(kept, now[kept], now[kept]).without_fixed()
        highs = Highs(small)
        if highs.solve(budget) is not Status.OPTIMAL:
            continue
        calm = small.point(highs.solution())
        if (x - calm)[columns].sum() <= feasibility.VOLUME_TOLERANCE:
            break
        found = PlanCheck(program, plan.with_water_of(calm))
        loss = plan.verdict.objective.value - found.verdict.objective.value
        if found.verdict.holds and loss <= _ROUNDING:
            return found
    return plan
