"""Solve a field with some nodes and without them, so that each solve gains from the other."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from shalewater.program.data.program import Program
from shalewater.results.types import Decisions
from shalewater.studies.engine.run import Effort, Outcome, Run, decisions
from shalewater.studies.engine.runner import Runner, for_sharing


class Pair(NamedTuple):
    """The outcomes of the two fields."""

    with_it: Outcome
    without: Outcome

    @property
    def gain(self) -> float | None:
        both = self.with_it.plan and self.without.plan
        return self.with_it.score - self.without.score if both else None

    @property
    def least(self) -> float | None:
        """The proved lower limit of the gain between the two best plans, if there is one."""
        value, bound = self.with_it.value, self.without.bound
        return None if value is None or bound is None else value - bound

    @property
    def most(self) -> float | None:
        value, bound = self.without.value, self.with_it.bound
        return None if value is None or bound is None else bound - value


class Pairs(NamedTuple):
    free: Pair
    held: Pair | None
    """With the schedule held as it is without the nodes. None if there is no such schedule."""


def has_jobs(program: Program, nodes: Sequence[str]) -> bool:
    """Return whether the nodes need a crew. The schedule without them would leave them idle."""
    crew_model = program.crew_model
    return any(crew_model.sites[job.site] in nodes for job in crew_model.jobs)


def solve_pairs(runner: Runner, runs: Sequence[Run | Outcome], *, hold: bool = True) -> Pairs:
    """Solve the two `runs`, the one with the nodes first, freely and with the schedule held."""
    free = Pair(*runner.map("solving with it and without it", runs))
    free = _offer(runner, "searching on from each other's plans", runs, free, free[::-1], "solve")
    free = _exchange(runner, runs, free)
    plan = free.without.plan if hold else None
    if not (plan and free.with_it.plan and (plan["schedule"] or free.with_it.plan["schedule"])):
        return Pairs(free, None)
    schedule: Decisions = {"schedule": plan["schedule"], "flows": [], "equipment": []}
    fixed = [replace(run, held=schedule) if isinstance(run, Run) else run for run in runs]
    first = [
        replace(for_sharing(run), starts=[decisions(plan)], bound=own.bound)
        if isinstance(run, Run)
        else run
        for run, own in zip(fixed, free, strict=True)
    ]
    if free.without.status == "optimal":
        first[1] = free.without
    held = Pair(*runner.map("holding the schedule", first))
    held = _offer(runner, "sharing plans", fixed, held, free, "adopt")
    held = _exchange(runner, fixed, held)
    return Pairs(_offer(runner, "sharing plans", runs, free, held, "adopt"), held)


def _exchange(runner: Runner, runs: Sequence[Run | Outcome], pair: Pair) -> Pair:
    """Let each take the other's plan if that is better, so that an idle option is worth 0."""
    for _ in runs:  # a plan that one has taken may then suit the other
        pair = _offer(runner, "sharing plans", runs, pair, pair[::-1], "adopt")
    return pair


def _offer(
    runner: Runner,
    stage: str,
    runs: Sequence[Run | Outcome],
    pair: Pair,
    offers: Sequence[Outcome],
    effort: Effort,
) -> Pair:
    """Warm-start each run from the plan of its offer, and return the better outcomes."""
    again: list[Run | Outcome] = []
    for run, own, offer in zip(runs, pair, offers, strict=True):
        if isinstance(run, Run) and offer.plan and own.status not in ("infeasible", "failed"):
            proved = own.status == "optimal"
            run = replace(for_sharing(run), starts=[decisions(offer.plan)], floor=own.value)
            again.append(replace(run, effort="adopt" if proved else effort, bound=own.bound))
        else:
            again.append(own)
    if not any(isinstance(each, Run) for each in again):
        return pair
    found = zip(pair, runner.map(stage, again), strict=True)
    return Pair(*(max(outcomes, key=lambda each: each.score) for outcomes in found))
