"""Adaptive operator selection: choose each round's operator by its recent rate of gain.

This is the roulette wheel of Ropke and Pisinger (2006), "An adaptive large neighborhood search
heuristic for the pickup and delivery problem with time windows".
"""

from collections.abc import Callable
from dataclasses import dataclass

from shalewater.solver.budget import Budget
from shalewater.solver.schedule.operators import Evaluation, Operators

Operator = Callable[[Evaluation, Budget], Evaluation]


@dataclass(frozen=True)
class SelectionParams:
    """Temperatures are in units of the scorer's `scale`. Moves and steps are for each job."""

    training_steps: int = 40  # in all, of the first walk, which gives the surrogate its samples
    training_temperatures: tuple[float, float] = (0.03, 0.005)
    walk_temperatures: tuple[float, float] = (0.006, 0.001)
    walk_steps: int = 5
    walk_share: float = 0.3  # of a round's budget
    few_temperatures: tuple[float, float] = (1.0, 0.01)
    few_steps: int = 15
    """With few jobs, the water may put high barriers between schedules, so walks go far."""
    uncompiled_steps: int = 100  # until the kernel is compiled, a round is one long walk
    start_temperatures: tuple[float, ...] = (0.025, 0.04, 0.06)  # 0.1 would lose the crews' routes
    moves: tuple[int, ...] = (1000, 1000, 3000, 15_000)
    """For each cooling in turn. A long one is wasted until the surrogate has seen good samples."""
    region_crews: int = 4  # the crews whose jobs a regional cooling may move
    region_moves: int = 5000
    memory: float = 0.7  # the share of an operator's past gain and time that counts after a round
    exploration: float = 0.15  # this share of the best rate of gain is added to every operator's


PARAMS = SelectionParams()


@dataclass
class _Reward:
    gained: float = 0.0
    spent: float = 0.0
    rounds: int = 0

    @property
    def rate(self) -> float:
        return self.gained / self.spent


class OperatorSelection:
    def __init__(self, operators: Operators) -> None:
        self.operators = operators
        self.annealer = operators.annealer
        self.rng = operators.rng
        self.crews = len(self.annealer.scorer.crew_model.crews)
        self.jobs = len(self.annealer.scorer.movable)
        regional = [self._anneal_region] if self.crews > PARAMS.region_crews else []
        self._rewards: dict[Operator, _Reward] = {
            operator: _Reward() for operator in (self._anneal, self._walk, *regional)
        }

    def run_round(self, best: Evaluation, budget: Budget, limit: float) -> Evaluation:
        """Apply an operator and repair its result, each within `limit`. The result may be worse."""
        trial = self._apply(best, budget.share(1, at_most=limit))
        return self.operators.repair(trial, budget.share(1, at_most=limit))

    def _apply(self, best: Evaluation, budget: Budget) -> Evaluation:
        untrained = len(self.annealer.surrogate) <= 1
        if untrained or not self.annealer.fast:
            steps = PARAMS.training_steps if untrained else PARAMS.uncompiled_steps * self.jobs
            return self.operators.walk(best, PARAMS.training_temperatures, steps, budget)
        trial = (operator := self._choose())(best, budget)
        reward = self._rewards[operator]
        gain = trial.value - best.value if trial.value > best.value and not best.infeasible else 0.0
        reward.gained = PARAMS.memory * reward.gained + gain
        reward.spent = PARAMS.memory * reward.spent + max(budget.used, 1e-3)
        reward.rounds += 1
        return trial

    def _choose(self) -> Operator:
        """Return an operator, so that each gets time in proportion to its rate of gain."""
        rewards = self._rewards
        if rewards[self._anneal].rounds < len(PARAMS.moves):
            return self._anneal
        if untried := [operator for operator in rewards if not rewards[operator].rounds]:
            return untried[0]
        bonus = PARAMS.exploration * max(each.rate for each in rewards.values()) or 1.0
        weights = [(each.rate + bonus) / each.spent for each in rewards.values()]
        return self.rng.choices(list(rewards), weights)[0]

    def _walk(self, best: Evaluation, budget: Budget) -> Evaluation:
        if self.annealer.few_jobs:
            steps = PARAMS.few_steps * self.jobs
            return self.operators.walk(best, PARAMS.few_temperatures, steps, budget)
        steps, share = PARAMS.walk_steps * self.jobs, budget.share(PARAMS.walk_share)
        return self.operators.walk(best, PARAMS.walk_temperatures, steps, share)

    def _anneal(self, best: Evaluation, budget: Budget) -> Evaluation:
        moves = PARAMS.moves[min(self._rewards[self._anneal].rounds, len(PARAMS.moves) - 1)]
        hot = self.rng.choice(PARAMS.start_temperatures)
        return self.operators.anneal(best, hot, moves, budget)

    def _anneal_region(self, best: Evaluation, budget: Budget) -> Evaluation:
        """Anneal a few crews. The rest keep their gains, and their part of the LP stays solved."""
        self.annealer.set(best.candidate)
        self.annealer.restrict(PARAMS.region_crews, self.rng)
        hot = self.rng.choice(PARAMS.start_temperatures)
        trial = self.operators.anneal(best, hot, PARAMS.region_moves, budget)
        self.annealer.restrict(self.crews, self.rng)
        return trial
