"""Adaptive operator selection: choose each round's operator by its recent rate of gain.

This is the roulette wheel of Ropke and Pisinger (2006), "An adaptive large neighborhood search
heuristic for the pickup and delivery problem with time windows".
"""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random

from shalewater.solver.budget import Budget
from shalewater.solver.schedule.evaluation import Evaluation
from shalewater.solver.schedule.operators import Operators

Operator = Callable[[Evaluation, Budget], Evaluation]
Cooling = tuple[float, int]  # the first temperature, and the moves


@dataclass(frozen=True)
class SelectionParams:
    """Temperatures are in units of the scorer's `scale`. Moves and steps are for each job."""

    training_steps: int = 40  # in all, of the first walk, which gives the surrogate its samples
    training_rounds: float = 2.5  # the most that it takes, as too few samples mislead all the rest
    training_temperatures: tuple[float, float] = (0.03, 0.005)
    walk_temperatures: tuple[float, float] = (0.006, 0.001)
    walk_steps: int = 5
    walk_share: float = 0.3  # of a round's budget
    walk_reach: float = 0.3  # a walk stays near the best schedule, so it has less to explore
    uncompiled_steps: int = 100  # until the kernel is compiled, a round is one long walk
    first_reheats: tuple[Cooling, ...] = ((0.04, 1000), (0.04, 1000), (0.04, 3000), (0.04, 15_000))
    """A long cooling is wasted until the surrogate has seen good samples."""
    reheats: tuple[Cooling, ...] = ((0.015, 4000), (0.025, 4000), (0.04, 8000), (0.06, 15_000))
    """From 0.1, a large field would lose its crews' routes."""
    restart_temperatures: tuple[float, ...] = (0.06, 0.12, 0.3)
    """With few jobs, the water may put high barriers between schedules."""
    restart_moves: int = 20_000
    restart_jobs: int = 80  # with more jobs, a restart could not catch up with the best schedule
    region_crews: int = 4  # the crews whose jobs a regional cooling may move
    region_temperatures: tuple[float, ...] = (0.025, 0.04, 0.06)
    region_moves: int = 5000
    min_gain: float = 1e-3  # a round that gains less is idle
    idle_restarts: int = 8  # the search is idle after this many restarts, or rounds, with no gain
    idle_rounds: int = 60
    idle_rounds_uncompiled: int = 6
    memory: float = 0.7  # the share of an operator's past gain and time that counts after a round
    exploration: float = 0.15  # this share of the best rate of gain is added to every operator's


PARAMS = SelectionParams()


@dataclass
class _Reward:
    reach: float = 1.0  # its share of the exploration bonus
    gained: float = 0.0
    spent: float = 0.0
    rounds: int = 0

    @property
    def rate(self) -> float:
        return self.gained / self.spent


class OperatorSelection:
    def __init__(
        self,
        operators: Operators,
        rng: Random,
        on_restart: Callable[[Evaluation], None] = lambda _: None,
    ) -> None:
        """`on_restart` is called with the best schedule of each restart."""
        self.operators = operators
        self.on_restart = on_restart
        self.annealer = operators.annealer
        self.rng = rng
        self.crews = len(self.annealer.scorer.crew_model.crews)
        self.jobs = len(self.annealer.scorer.movable)
        self._idle_rounds = self._idle_restarts = 0
        self._rewards: dict[Operator, _Reward] = {
            self._reheat: _Reward(),
            self._walk: _Reward(PARAMS.walk_reach),
        }
        if self.jobs <= PARAMS.restart_jobs:
            self._rewards[self._restart] = _Reward()
        if self.crews > PARAMS.region_crews:
            self._rewards[self._reheat_region] = _Reward()

    def run_round(self, best: Evaluation, budget: Budget, limit: float) -> Evaluation:
        """Apply an operator and repair its result, each in about `limit`. It may end worse."""
        if self.operators.evaluator.solves <= 1:
            trial = self._train(best, budget.share(1, at_most=PARAMS.training_rounds * limit))
        else:
            trial = self._apply(best, budget.share(1, at_most=limit))
        trial = self.operators.repair(trial, budget.share(1, at_most=limit))
        self._idle_rounds += 1
        if trial.value > best.value + PARAMS.min_gain * self.operators.scale:
            self.wake()
        return trial

    def is_idle(self, patience: float = 1) -> bool:
        """Return whether so many rounds in a row have gained nothing that more are unlikely to."""
        if self.annealer.tiny or not self.annealer.fast:
            return self._idle_rounds >= patience * PARAMS.idle_rounds_uncompiled
        enough_restarts = self._idle_restarts >= patience * PARAMS.idle_restarts
        return enough_restarts or self._idle_rounds >= patience * PARAMS.idle_rounds

    def wake(self) -> None:
        """Forget the rounds that have gained nothing."""
        self._idle_rounds = self._idle_restarts = 0

    def _train(self, best: Evaluation, budget: Budget) -> Evaluation:
        temperatures = PARAMS.training_temperatures
        return self.operators.walk(best, temperatures, PARAMS.training_steps, budget)

    def _apply(self, best: Evaluation, budget: Budget) -> Evaluation:
        if not self.annealer.fast:
            steps = PARAMS.uncompiled_steps * self.jobs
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
        if rewards[self._reheat].rounds < len(PARAMS.first_reheats):
            return self._reheat
        if untried := [operator for operator in rewards if not rewards[operator].rounds]:
            return untried[0]
        bonus = PARAMS.exploration * max(each.rate for each in rewards.values()) or 1.0
        weights = [(each.rate + bonus * each.reach) / each.spent for each in rewards.values()]
        return self.rng.choices(list(rewards), weights)[0]

    def _walk(self, best: Evaluation, budget: Budget) -> Evaluation:
        steps, share = PARAMS.walk_steps * self.jobs, budget.share(PARAMS.walk_share)
        return self.operators.walk(best, PARAMS.walk_temperatures, steps, share)

    def _reheat(self, best: Evaluation, budget: Budget) -> Evaluation:
        first = PARAMS.first_reheats[self._rewards[self._reheat].rounds :]
        hot, moves = first[0] if first else self.rng.choice(PARAMS.reheats)
        return self.operators.reheat(best, hot, moves, budget)

    def _restart(self, best: Evaluation, budget: Budget) -> Evaluation:
        hot = self.rng.choice(PARAMS.restart_temperatures)
        ended = self.operators.restart(best, hot, PARAMS.restart_moves, budget)
        if not budget.spent:  # one that was cut short is no evidence
            self.on_restart(ended)
        self._idle_restarts += 1
        return ended

    def _reheat_region(self, best: Evaluation, budget: Budget) -> Evaluation:
        """Anneal a few crews. The rest keep their gains, and their part of the LP stays solved."""
        self.annealer.set(best.candidate)
        self.annealer.restrict(PARAMS.region_crews, self.rng)
        hot = self.rng.choice(PARAMS.region_temperatures)
        trial = self.operators.reheat(best, hot, PARAMS.region_moves, budget)
        self.annealer.restrict(self.crews, self.rng)
        return trial
