"""Evaluate candidates by the water LP, and learn from each solve.

Each LP gives a Benders cut to the pool and a sample to the surrogate. Those two then spare the
search most other LPs.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from shalewater.program.data.arrays import Vector
from shalewater.solver.budget import Budget
from shalewater.solver.schedule.annealing import Annealer
from shalewater.solver.schedule.candidates import Candidate
from shalewater.solver.schedule.kernel.arrays import NONE
from shalewater.solver.subproblem.water_lp import SHORTFALL


@dataclass(frozen=True)
class EvaluationParams:
    elite: int = 40  # the best schedules that are kept, to make plans of
    contenders: int = 6  # a schedule deserves an LP if it may be among this many of the best


PARAMS = EvaluationParams()


class WaterEvaluator(Protocol):
    """What the search needs of a `WaterLp`, or of the `FutureLps` of a stochastic program."""

    solved: bool

    def evaluate(self, starts: list[int], budget: Budget) -> float: ...
    def shares(self, starts: list[int]) -> Vector: ...
    def evaluate_fractional(self, chosen: Vector, budget: Budget) -> float: ...
    def even_schedule(self) -> Vector: ...
    def slopes(self) -> Vector: ...
    def shortfall(self) -> float: ...


class Evaluation(NamedTuple):
    """A candidate whose water subproblem has been solved."""

    value: float  # with fractional fleets, and less the penalties for any violations
    candidate: Candidate
    sample: int | None  # its number among the surrogate's samples
    infeasible: bool  # whether its water violates a rule


def better(one: Evaluation, other: Evaluation) -> Evaluation:
    return other if other.value > one.value else one


class Evaluator:
    def __init__(self, annealer: Annealer, water: WaterEvaluator) -> None:
        self.annealer = annealer
        self.water = water
        self.solves = 0
        self.elite: list[Evaluation] = []
        """The best schedules that keep the crews' rules, the best first."""
        self._outcomes: dict[int, tuple[float, int, bool]] = {}
        """By cut, the water's value, its sample, and whether it is infeasible."""

    @property
    def contending_value(self) -> float:
        """The value that a schedule must exceed to be among the best few."""
        return self.elite[: PARAMS.contenders][-1].value if self.elite else -math.inf

    def evaluate(self, parent: Evaluation | None, budget: Budget) -> Evaluation:
        """Evaluate the annealer's candidate, which it has reached from `parent`."""
        annealer, water, candidate = self.annealer, self.water, self.annealer.candidate
        if (cut := annealer.cuts.find(candidate.start)) == NONE:
            value, self.solves = water.evaluate(candidate.start.tolist(), budget), self.solves + 1
            if not water.solved:
                return Evaluation(-math.inf, candidate, None, True)
            cut = annealer.cuts.add(candidate.start, value, water.slopes())
            sample = annealer.surrogate.add(annealer.features(), value, parent and parent.sample)
            self._outcomes[cut] = value, sample, water.shortfall() > SHORTFALL
        value, sample, infeasible = self._outcomes[cut]
        self._keep(trial := Evaluation(annealer.score + value, candidate, sample, infeasible))
        return trial

    def _keep(self, trial: Evaluation) -> None:
        key = trial.candidate.key
        rivals = [each for each in self.elite if each.candidate.key == key]
        rivals = rivals or self.elite[PARAMS.elite - 1 :]
        is_better = all(trial.value > each.value for each in rivals)
        if is_better and self.annealer.scorer.feasible(trial.candidate):
            others = [each for each in self.elite if each.candidate.key != key]
            self.elite = sorted([*others, trial], key=lambda each: -each.value)[: PARAMS.elite]
