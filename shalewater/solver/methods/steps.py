"""The general steps of the portfolio. Each spends at most its budget.

The names that are given to `channel.step` are stored in plans, so they must not change.
"""

import math
from dataclasses import dataclass
from functools import cached_property

from shalewater.program.data.arrays import Matrix, Vector
from shalewater.solver.bounds.benders import benders
from shalewater.solver.bounds.branch_and_bound import branch_on_crews
from shalewater.solver.bounds.conditioning import SMALL_COLUMNS, program_to_relax
from shalewater.solver.bounds.minlp import solve_minlp
from shalewater.solver.bounds.pq_relaxation import PqRelaxation
from shalewater.solver.bounds.relaxation import Relaxation
from shalewater.solver.budget import Budget
from shalewater.solver.channel import Channel
from shalewater.solver.formulations.blending import is_linear
from shalewater.solver.formulations.linear import LinearModel
from shalewater.solver.formulations.pools import MixingPool, pools_of
from shalewater.solver.pooling.iterated_local_search import IteratedLocalSearch
from shalewater.solver.schedule.search import ScheduleSearch
from shalewater.solver.subproblem.lns import Lns
from shalewater.solver.subproblem.round_and_repair import RoundAndRepair


@dataclass(frozen=True)
class StepParams:
    """A share is a fraction of the budget that a step has left."""

    repair_share: float = 0.2  # for repairing the warm start
    ruling_out_share: float = 0.4  # for the LP that may prove that no plan exists
    benders_share: float = 0.25
    cuts_share: float = 0.3  # on a large field, where branching on crews then gains faster
    full_lp_seconds: float = 6  # that the full LP takes at 10,000 columns
    full_lp_power: float = 2.3  # that time grows with this power of the columns
    next_turn_ratio: float = 0.1  # another turn needs this much of the time that the last took
    min_turn_seconds: float = 0.5  # a shorter turn has failed, or found nothing to do
    solutions: int = 3  # plans are made from this many of the relaxation's best solutions


PARAMS = StepParams()


class Worker:
    """The properties of a worker's problem, and the heuristics that its steps share."""

    def __init__(self, channel: Channel) -> None:
        self.channel = channel
        self.program = program = channel.program
        self.linear = is_linear(program)
        self.small = len(program.lower) <= SMALL_COLUMNS
        free = program.lower < program.upper
        jobs = program.crew_model.jobs
        choices = (free[list(job.start.values())].sum() > job.required for job in jobs)
        self.has_schedule = bool(program.crew_model.crews) and any(choices)
        """Whether there is a schedule to choose."""
        other_choices = self.has_schedule or program.fleets
        self.only_sizes = self.linear and bool(program.capacity_options) and not other_choices
        """Whether the only hard choice is what to build. HiGHS alone is best at that."""
        self.pq: PqRelaxation | None = None  # kept from one pooling step to the next

    @cached_property
    def rounding(self) -> RoundAndRepair:
        return RoundAndRepair(self.channel)

    @cached_property
    def lns(self) -> Lns:
        return Lns(self.rounding)

    @cached_property
    def search(self) -> ScheduleSearch:
        return ScheduleSearch(self.lns, large=not self.small)

    @cached_property
    def pools(self) -> list[MixingPool]:
        return pools_of(self.program)

    @cached_property
    def blend_search(self) -> IteratedLocalSearch:
        return IteratedLocalSearch(self.rounding, self.pools)

    def relaxation(self, *, envelopes: bool) -> Relaxation:
        relaxation = Relaxation(self.channel, envelopes=envelopes)
        if self.linear:  # then each solution is a plan, and none need wait for the MILP to end
            relaxation.on_solution = self.rounding.offer
        return relaxation


def find_plans(worker: Worker, budget: Budget) -> None:
    """Search for a schedule by simulated annealing, and improve its equipment by LNS."""
    channel, crew_model = worker.channel, worker.program.crew_model
    if channel.gap_closed or budget.spent:
        return
    if channel.warm_start is not None and channel.point is None:
        with channel.step("mending the earlier plan"):
            worker.rounding.repair(channel.warm_start, budget.share(PARAMS.repair_share))
    if crew_model.jobs and crew_model.crews:

        def if_stuck() -> None:
            # No other worker is there to prove it, and the search would leave no time to.
            if channel.options.processes == 1 and not worker.small:
                rule_out(worker, channel.budget.share(PARAMS.ruling_out_share))

        with channel.step("searching schedules"):
            worker.search.run(budget, improve=worker.has_schedule, if_stuck=if_stuck)
    elif channel.point is None:
        with channel.step("planning the water"):
            worker.rounding.plan(worker.program.zero_point(), budget)
    if channel.point is not None and not channel.gap_closed:
        with channel.step("choosing equipment"):
            worker.lns.improve(channel.point, budget)


def keep_finding_plans(worker: Worker, budget: Budget) -> None:
    """Improve the schedule and the equipment in turn, for as long as there is time."""
    while not (worker.channel.gap_closed or budget.spent):
        began = budget.used
        find_plans(worker, budget)
        turn = budget.used - began
        if budget.left < PARAMS.next_turn_ratio * turn or turn < PARAMS.min_turn_seconds:
            return


def rule_out(worker: Worker, budget: Budget) -> None:
    """Prove that no plan exists, if the LP relaxation has no solution."""
    channel = worker.channel
    if channel.point is None and not (channel.gap_closed or budget.spent):
        with channel.step("testing whether a plan can exist"):
            worker.relaxation(envelopes=False).rule_out(budget)


def choose_sizes(worker: Worker, budget: Budget, *, lean: bool = False) -> None:
    """Give the whole MILP to HiGHS. With `lean` it mostly branches, which solves most fields."""
    channel = worker.channel
    with channel.step("choosing what to build"):
        relaxation = worker.relaxation(envelopes=False)
        relaxation.branch(budget, lean=lean)
        if relaxation.solutions and not channel.gap_closed:
            worker.rounding.repair(relaxation.solutions[-1], channel.budget)


def bound(worker: Worker, budget: Budget, *, lean: bool = False) -> None:
    """Prove an upper bound from the MILP relaxation, after Benders cuts on a large field."""
    channel, cuts = worker.channel, None
    if channel.bound == -math.inf:
        return
    if worker.has_schedule and not worker.small:
        # The full LP is tighter, but its time grows much faster than the field does.
        size = len(worker.program.lower) / 10_000
        affordable = budget.left > PARAMS.full_lp_seconds * size**PARAMS.full_lp_power
        with channel.step("bounding by planes"):  # plans store this name for Benders cuts
            cuts = benders(channel, budget.share(PARAMS.benders_share if affordable else 1))
        if not affordable and channel.point is not None:
            return
    if not (channel.gap_closed or budget.spent):
        with channel.step("bounding by cuts"):
            _relax(worker, budget, cuts, lean)


def bound_by_branching(worker: Worker, budget: Budget) -> None:
    """Prove an upper bound. On a linear field, leave the heuristics to another worker."""
    bound(worker, budget, lean=worker.linear)


def _relax(worker: Worker, budget: Budget, cuts: Matrix | None, lean: bool) -> None:
    """Add cutting planes, branch, and make plans from the relaxation's best solutions."""
    channel, program = worker.channel, worker.program
    large = worker.has_schedule and not worker.small
    relaxation = worker.relaxation(envelopes=worker.small)
    relaxation.cut(budget.share(PARAMS.cuts_share if large else 1), cuts)
    if large and channel.point is not None and not channel.options.solver:
        with channel.step("branching on crews"):
            branch_on_crews(program, relaxation.form, budget, channel.prove)
    with channel.step("branching on the relaxation"):
        relaxation.branch(budget, lean=lean)
        for x in reversed(relaxation.solutions[-PARAMS.solutions :]):
            promising = program.objective @ x > channel.value
            if promising and worker.rounding.repair(x, channel.budget) is None:
                worker.rounding.plan(x, channel.budget)


def solve_globally(worker: Worker, budget: Budget) -> None:
    """Give the whole MINLP to SCIP, which solves it by spatial branch and bound."""
    channel = worker.channel

    def found(x: Vector) -> None:
        worker.rounding.repair(x, channel.budget)

    if not channel.gap_closed:
        with channel.step("solving the whole MINLP"):
            form = LinearModel.of(program_to_relax(channel))
            solve_minlp(channel, form, channel.point, budget, found, channel.prove)
