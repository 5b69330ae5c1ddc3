"""Of the plans that are worth the same, the one that orders last."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np

from shalewater.plan.decisions import built_rows
from shalewater.plan.verify import PlanCheck
from shalewater.program.data.arrays import Vector
from shalewater.program.data.capacity_options import columns_of
from shalewater.solver.budget import Budget
from shalewater.solver.subproblem.orders import just_in_time

_ROUNDING = 1e-3
"""In USD: what writing the flows anew may take from a plan's value."""


def postponed(plan: PlanCheck, budget: Budget) -> PlanCheck:
    """`plan` with its orders put off as far as its value and the rules allow."""
    if not any(menu.timed and menu.read(plan.x) for menu in plan.program.capacity_options.values()):
        return plan
    plan = _if_as_good(plan, just_in_time(plan.program, plan.x))
    # In a thread, for the appraisal's reason. If HiGHS refuses the LP, the plan must still get out.
    with ThreadPoolExecutor(1) as thread, suppress(RuntimeError):
        return _if_as_good(plan, thread.submit(_rerouted, plan, budget).result())
    return plan


def _rerouted(plan: PlanCheck, budget: Budget) -> Vector:
    """An order may wait if other flows would do as well. Blends are held, to stay true."""
    from shalewater.solver.subproblem.diving import IntegerSearch
    from shalewater.solver.subproblem.slp import TrustRegionSlp  # HiGHS is slow to import

    program, x = plan.program, plan.x
    exact = TrustRegionSlp(program)
    form = exact.tangent_at(x, step=1.0)
    timed = columns_of(menu for menu in program.capacity_options.values() if menu.timed)
    held = np.r_[exact.divided, np.setdiff1d(exact.whole, timed)]
    fleets = IntegerSearch(program, form.bounded(form.positions(held), x[held], x[held]))
    if not fleets.hold(x, budget):
        return x
    fleets.postpone(budget)
    return fleets.point


def _if_as_good(plan: PlanCheck, x: Vector) -> PlanCheck:
    program = plan.program
    if (built := built_rows(program, x)) == list(plan.verdict.built):
        return plan
    found = PlanCheck(program, plan.with_water_of(x) | {"built": built})
    loss = plan.verdict.objective.value - found.verdict.objective.value
    return found if found.verdict.holds and loss <= _ROUNDING else plan
