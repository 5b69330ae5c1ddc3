"""Among plans of the same value, find the one that places its orders latest."""

from contextlib import suppress

import numpy as np

from shalewater.plan.decisions import built_rows
from shalewater.plan.verify import PlanCheck
from shalewater.program.data.arrays import Vector
from shalewater.program.data.capacity_options import columns_of
from shalewater.solver.budget import Budget
from shalewater.solver.subproblem.orders import just_in_time

_ROUNDING = 1e-3  # the USD that rounding the flows again may take from a plan's value


def postpone_orders(plan: PlanCheck, budget: Budget) -> PlanCheck:
    """Return `plan` with its orders delayed as far as its value and the rules allow."""
    all_options = plan.program.capacity_options.values()
    if not any(options.timed and options.read(plan.x) for options in all_options):
        return plan
    plan = _if_as_good(plan, just_in_time(plan.program, plan.x))
    from shalewater.solver.backends.highs import in_own_thread  # slow to import

    with suppress(RuntimeError):  # if HiGHS refuses the LP, the plan must still be returned
        return _if_as_good(plan, in_own_thread(lambda: _reroute(plan, budget)))
    return plan


def _reroute(plan: PlanCheck, budget: Budget) -> Vector:
    """Delay the orders for which other flows do as well. Blends are fixed, to stay feasible."""
    from shalewater.solver.subproblem.diving import IntegerSearch
    from shalewater.solver.subproblem.slp import TrustRegionSlp  # HiGHS is slow to import

    program, x = plan.program, plan.x
    slp = TrustRegionSlp(program)
    form = slp.linearise_at(x, step=1.0)
    timed = columns_of(options for options in program.capacity_options.values() if options.timed)
    fixed = np.r_[slp.divided, np.setdiff1d(slp.integers, timed)]
    search = IntegerSearch(program, form.bounded(form.positions(fixed), x[fixed], x[fixed]))
    if not search.fix_at(x, budget):
        return x
    search.postpone(budget)
    return search.point


def _if_as_good(plan: PlanCheck, x: Vector) -> PlanCheck:
    program = plan.program
    if (built := built_rows(program, x)) == list(plan.verdict.built):
        return plan
    found = PlanCheck(program, plan.with_water_of(x) | {"built": built})
    loss = plan.verdict.objective.value - found.verdict.objective.value
    return found if found.verdict.holds and loss <= _ROUNDING else plan
