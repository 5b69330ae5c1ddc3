"""The steps that the table lists. Each spends at most its budget, and names what it finds."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from shalewater.program.data.arrays import Matrix, Vector
from shalewater.solver.bounds.benders import benders
from shalewater.solver.bounds.branch_and_bound import branch_on_crews
from shalewater.solver.bounds.conditioning import SMALL, proved_on
from shalewater.solver.bounds.minlp import branch_on_blends
from shalewater.solver.bounds.relaxation import Relaxation
from shalewater.solver.budget import Budget
from shalewater.solver.channel import Channel
from shalewater.solver.formulations.blending import is_linear
from shalewater.solver.formulations.linear import LinearModel
from shalewater.solver.schedule.search import ScheduleSearch
from shalewater.solver.subproblem.lns import Lns
from shalewater.solver.subproblem.round_and_repair import RoundAndRepair


@dataclass(frozen=True)
class StepParams:
    """Of the budget that a step has left."""

    mending: float = 0.2
    planes: float = 0.25
    cuts: float = 0.3
    """On a large field, where branching on crews then gains faster."""
    whole_lp: tuple[float, float] = (6, 2.3)
    """The seconds that the whole LP takes at 10,000 columns, and the power by which they grow."""
    another_turn: float = 0.1
    """Of the time that a turn at schedules and equipment took, what must be left for another."""
    least_turn: float = 0.5
    """In seconds. A shorter one has failed, or found nothing to do."""
    solutions: int = 3
    """The relaxation's best solutions, of which plans are made."""


PARAMS = StepParams()


class Worker:
    """What one process knows of the field, and the tools that its steps share."""

    def __init__(self, channel: Channel) -> None:
        self.channel = channel
        self.program = program = channel.program
        self.linear = is_linear(program)
        self.small = len(program.lower) <= SMALL
        starts = [list(job.start.values()) for job in program.crew_model.jobs]
        free = [(program.lower[each] < program.upper[each]).sum() for each in starts]
        choices = (n > job.required for n, job in zip(free, program.crew_model.jobs, strict=True))
        self.schedules = bool(program.crew_model.crews) and any(choices)
        """Whether there is a schedule to choose."""
        self.builds = (
            self.linear
            and bool(program.capacity_options)
            and not (self.schedules or program.fleets)
        )
        """Whether the hard part is what to build, at which HiGHS alone is best."""

    @cached_property
    def rounding(self) -> RoundAndRepair:
        return RoundAndRepair(self.channel)

    @cached_property
    def lns(self) -> Lns:
        return Lns(self.rounding)

    @cached_property
    def search(self) -> ScheduleSearch:
        return ScheduleSearch(self.lns, large=not self.small)

    def bounder(self, *, envelopes: bool) -> Relaxation:
        relaxation = Relaxation(self.channel, envelopes=envelopes)
        if self.linear:  # then each solution is a plan, and none need wait for the MILP to end
            relaxation.on_solution = self.rounding.offer
        return relaxation


def find_plans(worker: Worker, budget: Budget) -> None:
    """Find a plan, and improve it while that pays."""
    channel, crew_model = worker.channel, worker.program.crew_model
    if channel.settled or budget.spent:
        return
    if channel.warm_start is not None and channel.point is None:
        with channel.step("mending the earlier plan"):
            worker.rounding.mend(channel.warm_start, budget.share(PARAMS.mending))
    if crew_model.jobs and crew_model.crews:
        with channel.step("searching schedules"):
            worker.search.run(budget, rounds=worker.schedules)
    elif channel.point is None:
        with channel.step("planning the water"):
            worker.rounding.plan(worker.program.zero_point(), budget)
    if channel.point is not None and not channel.settled:
        with channel.step("choosing equipment"):
            worker.lns.polish(channel.point, budget)


def keep_finding_plans(worker: Worker, budget: Budget) -> None:
    """Schedules and equipment in turn, for as long as there is time."""
    while not (worker.channel.settled or budget.spent):
        began = budget.used
        find_plans(worker, budget)
        turn = budget.used - began
        if budget.left < PARAMS.another_turn * turn or turn < PARAMS.least_turn:
            return


def choose_sizes(worker: Worker, budget: Budget, *, lean: bool = False) -> None:
    """Give the whole MILP to HiGHS."""
    channel = worker.channel
    with channel.step("choosing what to build"):
        relaxation = worker.bounder(envelopes=False)
        relaxation.branch(budget, lean=lean)
        if relaxation.solutions and not channel.settled:
            worker.rounding.mend(relaxation.solutions[-1], channel.budget)


def choose_sizes_leanly(worker: Worker, budget: Budget) -> None:
    """The same with few heuristics. Most fields fall to plain branching."""
    choose_sizes(worker, budget, lean=True)


def bound(worker: Worker, budget: Budget, *, lean: bool = False) -> None:
    """Solve the relaxation, with planes and branching on crews where the schedule is large."""
    channel, cuts = worker.channel, None
    if worker.schedules and not worker.small:
        # The whole LP is tighter, but its time grows much faster than the field does.
        seconds, power = PARAMS.whole_lp
        affordable = budget.left > seconds * (len(worker.program.lower) / 10_000) ** power
        with channel.step("bounding by planes"):
            cuts = benders(channel, budget.share(PARAMS.planes if affordable else 1))
        if not affordable and channel.point is not None:
            return
    if not (channel.settled or budget.spent):
        with channel.step("bounding by cuts"):
            _relax(worker, budget, cuts, lean)


def bound_leanly(worker: Worker, budget: Budget) -> None:
    """The same, but where the relaxation is exact its plans are left to another worker."""
    bound(worker, budget, lean=worker.linear)


def _relax(worker: Worker, budget: Budget, cuts: Matrix | None, lean: bool) -> None:
    channel, program = worker.channel, worker.program
    large = worker.schedules and not worker.small
    relaxation = worker.bounder(envelopes=worker.small)
    relaxation.cut(budget.share(PARAMS.cuts if large else 1), cuts)
    if large and channel.point is not None and not channel.options.solver:
        with channel.step("branching on crews"):
            branch_on_crews(program, relaxation.form, budget, channel.prove)
    with channel.step("branching on the relaxation"):
        relaxation.branch(budget, lean=lean)
        for x in reversed(relaxation.solutions[-PARAMS.solutions :]):
            promising = program.objective @ x > channel.value
            if promising and worker.rounding.mend(x, channel.budget) is None:
                worker.rounding.plan(x, channel.budget)


def solve_minlp(worker: Worker, budget: Budget) -> None:
    """Give the whole model, with its true blends, to SCIP."""
    channel = worker.channel

    def found(x: Vector) -> None:
        worker.rounding.mend(x, channel.budget)

    if not channel.settled:
        with channel.step("solving the whole MINLP"):
            form = LinearModel.of(proved_on(channel))
            branch_on_blends(channel, form, channel.point, budget, found, channel.prove)
