"""For each kind of field, the steps that each worker takes in turn.

A step may spend its share of what is left; what it does not use goes to those after it. With two
processes or more, one leads, one proves and the others only find plans. One process works alone.
"""

from __future__ import annotations

import enum
import math
from collections.abc import Callable
from typing import Any, NamedTuple

from shalewater.solver.bounds.unbounded import endless, may_be_unlimited, under_ceiling
from shalewater.solver.budget import Budget
from shalewater.solver.channel import Channel, Message
from shalewater.solver.diagnosis.infeasibility import diagnose_infeasibility
from shalewater.solver.methods.fixed_schedule import plan_water
from shalewater.solver.methods.pooling_steps import (
    branch_on_shares,
    follow_shares,
    is_pooling,
    search_blends,
)
from shalewater.solver.methods.steps import (
    Worker,
    bound,
    bound_leanly,
    choose_sizes,
    choose_sizes_leanly,
    find_plans,
    keep_finding_plans,
    solve_minlp,
)
from shalewater.solver.methods.two_step import two_step
from shalewater.solver.schedule.search import useful_time


class ProblemClass(enum.Enum):
    """A field is blended if a rule or a price depends on a divided stream, or a term is curved."""

    BUILDING = "linear, with sizes to build but no schedule or fleet"
    SMALL_WATER = "linear and small, with no schedule to choose"
    LARGE_WATER = "linear and large, with no schedule to choose"
    SMALL_BLENDS = "blended and small, with no schedule to choose"
    LARGE_BLENDS = "blended and large, with no schedule to choose"
    SMALL_POOLS = "blended and small, with no schedule, fleet or curve"
    LARGE_POOLS = "the same, but larger; the largest are LARGE_BLENDS"
    SMALL_SCHEDULE = "linear and small, with a schedule"
    SMALL_BLENDED_SCHEDULE = "blended and small, with a schedule"
    LARGE_SCHEDULE = "large, with a schedule"


class Step(NamedTuple):
    do: Callable[[Worker, Budget], None]
    share: float = 1.0
    seconds: float = math.inf
    """The most that the share may come to."""
    grows_to: float = 0.0
    """The share grows up to this with the time that the search could not use; a bound can."""


_PLANS, _FIRST_PLANS = Step(find_plans), Step(find_plans, 0.15)
_MOST_PLANS, _MORE_PLANS = Step(find_plans, 0.7), Step(keep_finding_plans)
_SHARES, _BLENDS = Step(follow_shares, 0.4), Step(search_blends)
# Most small fields are settled by these, before any search.
_BRIEF_BOUND, _BRIEF_MINLP = Step(bound, 0.3, seconds=2), Step(solve_minlp, 0.3, seconds=2)
_POOLS = [Step(search_blends, 0.5), Step(branch_on_shares, 0.6), Step(search_blends, 0.8)]

PORTFOLIO: dict[ProblemClass, dict[str, list[Step]]] = {
    ProblemClass.BUILDING: {
        "lead": [Step(choose_sizes), _PLANS],
        "prove": [Step(choose_sizes_leanly, 0.5, seconds=15), Step(bound), _PLANS],
        "alone": [Step(choose_sizes), _FIRST_PLANS, Step(bound), _PLANS],
    },
    ProblemClass.SMALL_WATER: {
        "lead": [_PLANS],
        "prove": [Step(bound), _PLANS],
        "alone": [_FIRST_PLANS, Step(bound), _PLANS],
    },
    ProblemClass.LARGE_WATER: {
        "lead": [_PLANS],
        "prove": [Step(bound), _PLANS],
        "alone": [_MOST_PLANS, Step(bound), _PLANS],
    },
    ProblemClass.SMALL_BLENDS: {
        "lead": [_FIRST_PLANS, Step(solve_minlp), _PLANS],
        "prove": [Step(bound, 0.6), _PLANS],
        "alone": [_FIRST_PLANS, Step(bound, 0.3), Step(solve_minlp), _PLANS],
    },
    ProblemClass.LARGE_BLENDS: {
        "lead": [_PLANS, Step(solve_minlp), _PLANS],
        "prove": [Step(bound, 0.6), _PLANS],
        "alone": [_MOST_PLANS, Step(bound), Step(solve_minlp), _PLANS],
    },
    ProblemClass.SMALL_POOLS: {
        "lead": [
            *[_FIRST_PLANS, _BRIEF_MINLP, _SHARES, Step(search_blends, 0.2)],
            *[Step(solve_minlp), _PLANS],
        ],
        "prove": [_BRIEF_BOUND, _SHARES, _BRIEF_MINLP, *_POOLS, Step(bound, 0.6), _PLANS],
        "assist": [_FIRST_PLANS, _SHARES, _BLENDS, _PLANS],
        "alone": [
            *[_FIRST_PLANS, _BRIEF_BOUND, _BRIEF_MINLP, _SHARES, Step(search_blends, 0.4)],
            *[Step(branch_on_shares, 0.3), Step(solve_minlp), _PLANS],
        ],
    },
    ProblemClass.LARGE_POOLS: {
        "lead": [
            *[_FIRST_PLANS, _SHARES, Step(search_blends, 0.9), Step(find_plans, 0.5)],
            *[Step(solve_minlp), _PLANS],
        ],
        "prove": [_BRIEF_BOUND, _SHARES, *_POOLS, Step(bound, 0.6), _BLENDS, _PLANS],
        "assist": [_SHARES, _BLENDS, _PLANS],
        "alone": [_FIRST_PLANS, _BRIEF_BOUND, _SHARES, *_POOLS, Step(solve_minlp), _PLANS],
    },
    ProblemClass.SMALL_SCHEDULE: {
        "lead": [_FIRST_PLANS, Step(bound, 0.6), _PLANS],
        "prove": [Step(bound_leanly), _PLANS],
        "alone": [_FIRST_PLANS, Step(bound), _PLANS],
    },
    ProblemClass.SMALL_BLENDED_SCHEDULE: {
        "lead": [_FIRST_PLANS, Step(solve_minlp), _PLANS],
        "prove": [Step(bound, 0.3, grows_to=0.6), _PLANS],
        "alone": [_FIRST_PLANS, Step(bound, 0.3), Step(solve_minlp), _PLANS],
    },
    ProblemClass.LARGE_SCHEDULE: {
        "lead": [_MORE_PLANS],
        "prove": [Step(bound_leanly, 0.3, grows_to=1), _MORE_PLANS],
        "assist": [_MORE_PLANS],
        "alone": [Step(keep_finding_plans, 0.7), Step(bound), _MORE_PLANS],
    },
}

# The second route to a proof. If that was false, these steps are the rest of the solve.
_CONFIRM = [Step(bound, 0.8), _PLANS]
_CONFIRM_BLENDS = [
    *[Step(bound, 0.1), Step(follow_shares, 0.3), Step(solve_minlp, 0.7)],
    *[*_CONFIRM],
]
_STARTING_PLAN = Step(find_plans, 0.25)
_UNDER_CEILING = 0.5
"""The share for a field whose value may have no limit, solved with one."""


def classify(worker: Worker) -> ProblemClass:
    if worker.builds:
        return ProblemClass.BUILDING
    if worker.schedules and not worker.small:
        return ProblemClass.LARGE_SCHEDULE
    if worker.linear:
        water = ProblemClass.SMALL_WATER if worker.small else ProblemClass.LARGE_WATER
        return ProblemClass.SMALL_SCHEDULE if worker.schedules else water
    if worker.schedules:
        return ProblemClass.SMALL_BLENDED_SCHEDULE
    if is_pooling(worker):
        return ProblemClass.SMALL_POOLS if worker.small else ProblemClass.LARGE_POOLS
    return ProblemClass.SMALL_BLENDS if worker.small else ProblemClass.LARGE_BLENDS


def steps_of(worker: Worker, role: str) -> list[Step]:
    start = [_STARTING_PLAN] if worker.channel.options.starting_plan else []
    return {
        "assist": [_PLANS],
        **PORTFOLIO[classify(worker)],
        "confirm": _CONFIRM if worker.linear else _CONFIRM_BLENDS,
        "water": [Step(plan_water)],
        "two_step": [*start, Step(two_step)],
        "whole": [*start, Step(solve_minlp)],
    }[role]


def run(channel: Channel, role: str) -> None:
    if role == "explain":
        channel.note("reasons", diagnose_infeasibility(channel.program, channel.budget))
    elif may_be_unlimited(channel.program, channel.budget):
        _take_steps(_with_ceiling(channel), role)
        solve_minlp(Worker(channel), channel.budget)
    else:
        _take_steps(channel, role)


def _take_steps(channel: Channel, role: str) -> None:
    worker, budget = Worker(channel), channel.budget
    for step in steps_of(worker, role):
        spare = 1 - useful_time(channel.program) / budget.left if budget.left else 0.0
        share = max(step.share, min(spare, step.grows_to))
        step.do(worker, budget.share(share, at_most=step.seconds))


def _with_ceiling(channel: Channel) -> Channel:
    """Only a plan that holds can show that the value has no limit; so solve under a ceiling."""
    held = under_ceiling(channel.program)

    def tell(news: Message, content: Any) -> None:
        if news is Message.PLAN and (columns := endless(channel.program, held, content)):
            channel.tell(Message.UNBOUNDED, columns)
        elif news is Message.PLAN:
            channel.offer(content)
        elif news is not Message.BOUND:  # such a bound is not over all plans
            channel.tell(news, content)

    budget = channel.budget.share(_UNDER_CEILING)
    return Channel(held, channel.options, channel.seed, budget, tell, channel.warm_start)
