"""The algorithm portfolio: the steps that each worker takes, for each class of problem.

A step may spend its share of the budget that is left, and later steps get what it does not use.
Of several workers, one leads the search (`lead`), one proves bounds (`prove`), and the others only
find plans (`assist`). A single worker does both (`alone`).
"""

import enum
import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from shalewater.solver.bounds.unbounded import (
    may_be_unbounded,
    unbounded_columns,
    with_artificial_bounds,
)
from shalewater.solver.budget import Budget
from shalewater.solver.channel import Channel, Message
from shalewater.solver.diagnosis.infeasibility import diagnose_infeasibility
from shalewater.solver.methods.fixed_schedule import plan_water
from shalewater.solver.methods.pooling_steps import (
    branch_on_pq,
    is_pooling,
    search_blends,
    solve_pq,
)
from shalewater.solver.methods.steps import (
    Worker,
    bound,
    bound_by_branching,
    choose_sizes,
    find_plans,
    keep_finding_plans,
    rule_out,
    solve_globally,
)
from shalewater.solver.methods.two_step import two_step
from shalewater.solver.schedule.search import useful_time


class ProblemClass(enum.Enum):
    """A blended field has a nonlinear term, or a rule or a price on a divided stream's quality."""

    BUILDING = "linear, with sizes to build but no schedule or fleet"
    SMALL_WATER = "linear and small, with no schedule to choose"
    LARGE_WATER = "linear and large, with no schedule to choose"
    SMALL_BLENDS = "blended and small, with no schedule to choose"
    LARGE_BLENDS = "blended and large, with no schedule to choose"
    SMALL_POOLS = "blended and small, with no schedule, fleet or nonlinear term"
    LARGE_POOLS = "the same, but larger; the largest are LARGE_BLENDS"
    SMALL_SCHEDULE = "linear and small, with a schedule"
    SMALL_BLENDED_SCHEDULE = "blended and small, with a schedule"
    LARGE_SCHEDULE = "large, with a schedule"


class Phase(NamedTuple):
    """A step, and its share of the budget that is left."""

    step: Callable[[Worker, Budget], None]
    share: float = 1.0
    seconds: float = math.inf  # the most that the share may come to
    max_share: float = 0.0  # the share grows up to this with time that the search could not use


_PLANS, _FIRST_PLANS = Phase(find_plans), Phase(find_plans, 0.15)
_MOST_PLANS, _MORE_PLANS = Phase(find_plans, 0.7), Phase(keep_finding_plans)
_PQ, _BLENDS = Phase(solve_pq, 0.4), Phase(search_blends)
# These close the gap of most small fields, before any search.
_BRIEF_BOUND, _BRIEF_MINLP = Phase(bound, 0.3, seconds=2), Phase(solve_globally, 0.3, seconds=2)
_POOLS = [Phase(search_blends, 0.5), Phase(branch_on_pq, 0.6), Phase(search_blends, 0.8)]

PORTFOLIO: dict[ProblemClass, dict[str, list[Phase]]] = {
    ProblemClass.BUILDING: {
        "lead": [Phase(choose_sizes), _PLANS],
        "prove": [Phase(partial(choose_sizes, lean=True), 0.5, seconds=15), Phase(bound), _PLANS],
        "alone": [Phase(choose_sizes), _FIRST_PLANS, Phase(bound), _PLANS],
    },
    ProblemClass.SMALL_WATER: {
        "lead": [_PLANS],
        "prove": [Phase(bound), _PLANS],
        "alone": [_FIRST_PLANS, Phase(bound), _PLANS],
    },
    ProblemClass.LARGE_WATER: {
        "lead": [_PLANS],
        "prove": [Phase(bound), _PLANS],
        "alone": [_MOST_PLANS, Phase(bound), _PLANS],
    },
    ProblemClass.SMALL_BLENDS: {
        "lead": [_FIRST_PLANS, Phase(solve_globally), _PLANS],
        "prove": [Phase(bound, 0.6), _PLANS],
        "alone": [_FIRST_PLANS, Phase(bound, 0.3), Phase(solve_globally), _PLANS],
    },
    ProblemClass.LARGE_BLENDS: {
        "lead": [_PLANS, Phase(solve_globally), _PLANS],
        "prove": [Phase(bound, 0.6), _PLANS],
        "alone": [_MOST_PLANS, Phase(bound), Phase(solve_globally), _PLANS],
    },
    ProblemClass.SMALL_POOLS: {
        "lead": [
            *[_FIRST_PLANS, _BRIEF_MINLP, _PQ, Phase(search_blends, 0.2)],
            *[Phase(solve_globally), _PLANS],
        ],
        "prove": [_BRIEF_BOUND, _PQ, _BRIEF_MINLP, *_POOLS, Phase(bound, 0.6), _PLANS],
        "assist": [_FIRST_PLANS, _PQ, _BLENDS, _PLANS],
        "alone": [
            *[_FIRST_PLANS, _BRIEF_BOUND, _BRIEF_MINLP, _PQ, Phase(search_blends, 0.4)],
            *[Phase(branch_on_pq, 0.3), Phase(solve_globally), _PLANS],
        ],
    },
    ProblemClass.LARGE_POOLS: {
        "lead": [
            *[_FIRST_PLANS, _PQ, Phase(search_blends, 0.9), Phase(find_plans, 0.5)],
            *[Phase(solve_globally), _PLANS],
        ],
        "prove": [_BRIEF_BOUND, _PQ, *_POOLS, Phase(bound, 0.6), _BLENDS, _PLANS],
        "assist": [_PQ, _BLENDS, _PLANS],
        "alone": [_FIRST_PLANS, _BRIEF_BOUND, _PQ, *_POOLS, Phase(solve_globally), _PLANS],
    },
    ProblemClass.SMALL_SCHEDULE: {
        "lead": [_FIRST_PLANS, Phase(bound, 0.3), _MORE_PLANS],
        "prove": [Phase(bound_by_branching), _PLANS],
        "alone": [_FIRST_PLANS, Phase(bound), _PLANS],
    },
    ProblemClass.SMALL_BLENDED_SCHEDULE: {
        "lead": [_FIRST_PLANS, Phase(solve_globally), _PLANS],
        "prove": [Phase(bound, 0.3, max_share=0.6), _MORE_PLANS],
        "alone": [_FIRST_PLANS, Phase(bound, 0.3), Phase(solve_globally), _PLANS],
    },
    ProblemClass.LARGE_SCHEDULE: {
        "lead": [_MORE_PLANS],
        "prove": [Phase(bound_by_branching, 0.3, max_share=1), _MORE_PLANS],
        "alone": [Phase(keep_finding_plans, 0.7), Phase(bound), _MORE_PLANS],
    },
}

# The independent second proof. If the first was false, these steps are the rest of the solve.
_CONFIRM = [Phase(bound, 0.8), _PLANS]
_CONFIRM_BLENDS = [Phase(bound, 0.1), Phase(solve_pq, 0.3), Phase(solve_globally, 0.7), *_CONFIRM]
_RULE_OUT = Phase(rule_out, 0.6)  # it does nothing once there is a plan
_STARTING_PLAN = Phase(find_plans, 0.25)
_CAPPED_SHARE = 0.5  # the share for a field that may be unbounded, solved with a cap


def classify(worker: Worker) -> ProblemClass:
    if worker.only_sizes:
        return ProblemClass.BUILDING
    if worker.has_schedule and not worker.small:
        return ProblemClass.LARGE_SCHEDULE
    if worker.linear:
        water = ProblemClass.SMALL_WATER if worker.small else ProblemClass.LARGE_WATER
        return ProblemClass.SMALL_SCHEDULE if worker.has_schedule else water
    if worker.has_schedule:
        return ProblemClass.SMALL_BLENDED_SCHEDULE
    if is_pooling(worker):
        return ProblemClass.SMALL_POOLS if worker.small else ProblemClass.LARGE_POOLS
    return ProblemClass.SMALL_BLENDS if worker.small else ProblemClass.LARGE_BLENDS


def phases_of(worker: Worker, role: str) -> list[Phase]:
    start = [_STARTING_PLAN] if worker.channel.options.starting_plan else []
    confirm = _CONFIRM if worker.linear else _CONFIRM_BLENDS
    return {
        "assist": [_MORE_PLANS if worker.has_schedule else _PLANS],
        **PORTFOLIO[classify(worker)],
        "confirm": [*([] if worker.small else [_RULE_OUT]), *confirm],
        "water": [Phase(plan_water)],
        "two_step": [*start, Phase(two_step)],
        "whole": [*start, Phase(solve_globally)],
    }[role]


def run(channel: Channel, role: str) -> None:
    """Take the steps of a role, which send their plans and bounds to the channel."""
    if role == "explain":
        channel.note("reasons", diagnose_infeasibility(channel.program, channel.budget))
    elif may_be_unbounded(channel.program, channel.budget):
        _take_steps(_capped_channel(channel), role)
        solve_globally(Worker(channel), channel.budget)
    else:
        _take_steps(channel, role)


def _take_steps(channel: Channel, role: str) -> None:
    worker, budget = Worker(channel), channel.budget
    for phase in phases_of(worker, role):
        spare = 1 - useful_time(channel.program) / budget.left if budget.left else 0.0
        share = max(phase.share, min(spare, phase.max_share))
        phase.step(worker, budget.share(share, at_most=phase.seconds))


def _capped_channel(channel: Channel) -> Channel:
    """Return a channel with capped flows. Only a feasible plan proves a field unbounded."""
    capped = with_artificial_bounds(channel.program)

    def send(message: Message, content: Any) -> None:
        if message is Message.PLAN:
            if columns := unbounded_columns(channel.program, capped, content):
                channel.send(Message.UNBOUNDED, columns)
            else:
                channel.offer(content)
        elif message is not Message.BOUND:  # such a bound does not cover all plans
            channel.send(message, content)

    budget = channel.budget.share(_CAPPED_SHARE)
    return Channel(capped, channel.options, channel.seed, budget, send, channel.warm_start)
