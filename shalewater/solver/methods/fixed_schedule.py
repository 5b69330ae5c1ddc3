"""With the schedule held: a plan, or the proof that there is none, and then a better plan."""

from __future__ import annotations

from dataclasses import dataclass

from shalewater.solver.budget import Budget
from shalewater.solver.methods.steps import Worker, bound, solve_minlp


@dataclass(frozen=True)
class FixedScheduleParams:
    ample_work: float = 30
    """Beyond the budget, for a first plan: "no plan found" must not mean "too little work"."""
    small_work: float = 2
    """Beyond the budget, which is enough to settle most small fields."""
    first_plan: float = 0.2
    """This and the rest are shares of what is left."""
    needed_bound: float = 0.5
    bound: float = 0.4
    minlp: float = 0.7


PARAMS = FixedScheduleParams()


def plan_water(worker: Worker, budget: Budget) -> None:
    channel, warm_start = worker.channel, worker.channel.warm_start
    assert warm_start is not None
    ample = budget.with_more_work(PARAMS.ample_work)
    budget = budget.with_more_work(PARAMS.small_work * worker.small)
    with channel.step("planning the water"):
        worker.rounding.mend(warm_start, ample.share(PARAMS.first_plan))
        if not worker.builds and (channel.point is None or not budget.spent):
            worker.rounding.plan(warm_start, ample.share(PARAMS.first_plan))
        if channel.point is not None and not budget.spent:
            worker.lns.trim(channel.point, budget)
    if channel.point is None or worker.builds:
        bound(worker, ample.share(PARAMS.needed_bound))
    elif worker.small:
        bound(worker, budget.share(PARAMS.bound))
    if worker.small and not worker.linear:
        solve_minlp(worker, ample if channel.point is None else budget.share(PARAMS.minlp))
    if channel.point is not None and not channel.settled:
        with channel.step("choosing equipment"):
            worker.lns.polish(channel.point, budget)
