"""Plan the water and the equipment for a schedule that is fixed.

Both entries use round-and-repair and then large-neighbourhood search. `plan_water` is a worker's
step for the studies, and also proves a bound. `price_schedule` runs in the caller's process and
answers in a few seconds. It is the workbench's only way into the solver.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from shalewater.errors import NoPlanError, in_one_line
from shalewater.program.data.arrays import Indices, Vector
from shalewater.program.data.capacity_options import columns_of
from shalewater.program.data.crews import Assignment
from shalewater.program.data.program import Program
from shalewater.program.transform.fixing import with_fixed_columns
from shalewater.solver.backends.highs import Highs, Status
from shalewater.solver.budget import Budget
from shalewater.solver.channel import Channel
from shalewater.solver.diagnosis.infeasibility import diagnose_infeasibility
from shalewater.solver.formulations.blending import within_ranges
from shalewater.solver.formulations.linear import LinearModel
from shalewater.solver.methods.steps import Worker, bound, solve_globally
from shalewater.solver.options import Options
from shalewater.solver.subproblem.orders import same_sizes

if TYPE_CHECKING:
    from shalewater.plan.assemble import Sensitivity
    from shalewater.plan.verify import PlanCheck
    from shalewater.solver.methods.least_shut_in import FreedField


@dataclass(frozen=True)
class FixedScheduleParams:
    """A share is a fraction of the budget that is left."""

    ample_work: float = 30
    """Extra work for a first plan, so that "no plan found" does not mean "too little work"."""
    small_work: float = 2  # extra work that is enough to close the gap of most small fields
    first_plan_share: float = 0.2
    needed_bound_share: float = 0.5  # if there is no plan yet, or there are sizes to choose
    bound_share: float = 0.4
    minlp_share: float = 0.7
    response_seconds: float = 1.6  # `price_schedule` improves equipment until this time
    max_seconds: float = 90  # its limit for the first plan of a large field
    improving_ratio: float = 0.5  # it then improves that plan for this share of the time taken
    diagnosis_seconds: float = 1.5
    shut_in_seconds: float = 5  # to find how much would have to be shut in


PARAMS = FixedScheduleParams()


def plan_water(worker: Worker, budget: Budget) -> None:
    """Find a plan for the warm start's schedule, or prove that there is none, and improve it."""
    channel, warm_start = worker.channel, worker.channel.warm_start
    assert warm_start is not None
    ample = budget.with_more_work(PARAMS.ample_work)
    budget = budget.with_more_work(PARAMS.small_work if worker.small else 0)
    with channel.step("planning the water"):
        worker.rounding.repair(warm_start, ample.share(PARAMS.first_plan_share))
        if not worker.only_sizes and (channel.point is None or not budget.spent):
            worker.rounding.plan(warm_start, ample.share(PARAMS.first_plan_share))
        if channel.point is not None and not budget.spent:
            worker.lns.polish(channel.point, budget)
    if channel.point is None or worker.only_sizes:
        bound(worker, ample.share(PARAMS.needed_bound_share))
    elif worker.small:
        bound(worker, budget.share(PARAMS.bound_share))
    if worker.small and not worker.linear:
        solve_globally(worker, ample if channel.point is None else budget.share(PARAMS.minlp_share))
    if channel.point is not None and not channel.gap_closed:
        with channel.step("choosing equipment"):
            worker.lns.improve(channel.point, budget)


def price_schedule(
    program: Program,
    x: Vector,
    assignments: Sequence[Assignment],
    sizes: Indices,
    waited: float,
    freed: Callable[[], FreedField | None],
) -> tuple[PlanCheck, Sensitivity | None, list[str]]:
    """Return a plan near `x` that has these assignments, and its warnings. No bound is proved.

    The plan builds what `x` has in the columns `sizes`, in any period. `waited` is the seconds
    since the user asked. Raises `NoPlanError` if no plan is found. `freed` gives the field in
    which to see whether shutting in would help. Only a plan that shuts in has its sensitivity
    analysed, which says why it does.
    """
    # Workers import this module too, and they would start more slowly with these.
    from shalewater.plan.curtailment import shut_columns
    from shalewater.plan.decisions import schedule_rows
    from shalewater.plan.verify import PlanCheck
    from shalewater.solver.diagnosis.misleading import warnings_about
    from shalewater.solver.diagnosis.sensitivity import analyse_sensitivity

    x, schedule = x.copy(), program.crew_model.columns()
    program.crew_model.enter(assignments, x)
    lower, upper = program.lower.copy(), program.upper.copy()
    lower[sizes], upper[sizes] = (bounds[sizes] for bounds in same_sizes(program, x))
    fixed = with_fixed_columns(replace(program, lower=lower, upper=upper), schedule, x)
    for found in _quick_plans(fixed, x, waited):
        # A point does not say which crew of a group does a job.
        rows = PlanCheck.of_point(program, found).rows
        check = PlanCheck(program, {**rows, "schedule": schedule_rows(program, assignments)})
        if check.verdict:
            sensitivity = None
            if len(shut_columns(program, check.x)):
                sensitivity = analyse_sensitivity(check, Budget(PARAMS.diagnosis_seconds))
            return check, sensitivity, warnings_about(check, Budget(PARAMS.diagnosis_seconds))
    raise NoPlanError(_why_no_plan(fixed, freed))


def _quick_plans(program: Program, x: Vector, waited: float) -> list[Vector]:
    """Return plans, the best first. One keeps the equipment of `x`, which suits a small change."""
    budget, response = Budget(PARAMS.max_seconds - waited), PARAMS.response_seconds - waited
    worker = Worker(Channel(program, Options(), 0, budget, lambda *_: None))
    rounding, plans = worker.rounding, list[Vector]()

    def next_budget() -> Budget:
        seconds = max(response - budget.used, PARAMS.improving_ratio * budget.used)
        return budget.share(1, at_most=seconds) if plans else budget

    heuristics: list[Callable[[Vector, Budget], Vector | None]]
    heuristics = [rounding.repair, partial(rounding.plan, as_built=True)]
    if not worker.small and rounding.only_fleets:
        heuristics.insert(1, rounding.round_up)
    if len(rounding.sizes):
        heuristics.append(rounding.plan)
    for heuristic in heuristics:
        if plans and budget.used >= response:
            break
        if (found := heuristic(x, next_budget())) is not None:
            plans.append(found)
    plans.sort(key=lambda plan: -float(program.objective @ plan))
    if plans:
        share = next_budget()
        plans.insert(0, worker.lns.improve(worker.lns.trim(plans[0], share), share))
    return plans


def _why_no_plan(program: Program, freed: Callable[[], FreedField | None]) -> str:
    """Return the message. It blames limits only if the relaxation proves that no plan exists."""
    budget = Budget(PARAMS.diagnosis_seconds)
    relaxed = Highs(within_ranges(program, LinearModel.of(program)).relaxed())
    infeasible = relaxed.solve(budget) is Status.INFEASIBLE
    reasons = diagnose_infeasibility(program, budget) if infeasible else []
    if infeasible and (field := freed()):
        from shalewater.solver.methods.least_shut_in import shut_in_reasons

        field = field._replace(program=_with_same_choices(field.program, program))
        reasons += shut_in_reasons(field, Budget(PARAMS.shut_in_seconds))
    if reasons:
        return f"the water cannot be planned for this schedule: {in_one_line(reasons)}"
    return "no plan was found for the water of this schedule, though one may exist"


def _with_same_choices(program: Program, fixed: Program) -> Program:
    """Return `program` with the schedule and the sizes bounded as they are in `fixed`."""
    ours, theirs = (
        np.r_[each.crew_model.columns(), columns_of(each.capacity_options.values())]
        for each in (program, fixed)
    )
    lower, upper = program.lower.copy(), program.upper.copy()
    lower[ours], upper[ours] = fixed.lower[theirs], fixed.upper[theirs]
    return replace(program, lower=lower, upper=upper)
