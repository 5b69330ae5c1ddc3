"""With the schedule held: a plan, or the proof that there is none, and then a better plan."""

from __future__ import annotations

from dataclasses import dataclass

from shalewater.solver.budget import Budget
from shalewater.solver.methods.steps import Worker, bound, solve_minlp


@dataclass(frozen=True)
class Holding:
    ample_work: float = 30
    """Beyond the budget, for a first plan: "no plan found" must not mean "too little work"."""
    small_work: float = 2
    """Beyond the budget, which is enough to settle most small fields."""
    first_plan: float = 0.2
    """This and the rest are shares of what is left."""
    needed_bound: float = 0.5
    bound: float = 0.4
    minlp: float = 0.7


HOLDING = Holding()


def plan_water(worker: Worker, budget: Budget) -> None:
    channel, hint = worker.channel, worker.channel.hint
    assert hint is not None
    ample = budget.with_more_work(HOLDING.ample_work)
    budget = budget.with_more_work(HOLDING.small_work * worker.small)
    with channel.step("planning the water"):
        worker.finisher.mend(hint, ample.share(HOLDING.first_plan))
        if not worker.builds and (channel.point is None or not budget.spent):
            worker.finisher.plan(hint, ample.share(HOLDING.first_plan))
        if channel.point is not None and not budget.spent:
            worker.polisher.trim(channel.point, budget)
    if channel.point is None or worker.builds:
        bound(worker, ample.share(HOLDING.needed_bound))
    elif worker.small:
        bound(worker, budget.share(HOLDING.bound))
    if worker.small and not worker.linear:
        solve_minlp(worker, ample if channel.point is None else budget.share(HOLDING.minlp))
    if channel.point is not None and not channel.settled:
        with channel.step("choosing equipment"):
            worker.polisher.polish(channel.point, budget)
