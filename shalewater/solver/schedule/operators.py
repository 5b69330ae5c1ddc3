"""The search operators. The surrogate guides their moves, and the water LP judges the results."""

import math
from dataclasses import dataclass
from itertools import pairwise
from random import Random
from typing import NamedTuple, Protocol

import numpy as np

from shalewater.program.data.arrays import Vector
from shalewater.solver.budget import Budget
from shalewater.solver.schedule.annealing import Annealer
from shalewater.solver.schedule.candidates import Candidate
from shalewater.solver.subproblem.water_lp import SHORTFALL


@dataclass(frozen=True)
class OperatorParams:
    """Temperatures and penalties are in units of the scorer's `scale`."""

    final_temperature: float = 0.003  # at which a cooling ends
    snapshots: int = 6  # the candidates of one cooling that the LP evaluates
    quench_ratio: float = 0.1  # moves near temperature 0 after a cooling, as a share of its own
    refit_growth: float = 1.15  # a walk refits the surrogate when its samples grow by this factor
    repairs: int = 12  # the most attempts to make the water feasible
    penalty: float = 0.12  # the most that a first attempt adds to one start
    penalty_growth: float = 1.2  # with each attempt that fails
    penalty_decay: float = 0.7  # when no repair is needed, since the penalties may be too high
    spread: float = 0.01  # of each job over all its starts, so that the duals cover every site
    repair_temperatures: tuple[float, float] = (0.05, 0.005)
    repair_moves: int = 500  # for each job
    repair_share: float = 0.15  # of the budget, for one attempt
    repair_premium: float = 0.3  # on the cost of a crew's move, since tanks must move too


PARAMS = OperatorParams()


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


class Operators:
    """Each operator takes an evaluated candidate, and returns the best one that it reaches."""

    def __init__(
        self, annealer: Annealer, water: WaterEvaluator, rng: Random, budget: Budget
    ) -> None:
        self.annealer = annealer
        self.water = water
        self.rng = rng
        self.total_budget = budget
        self.scale = annealer.scorer.scale
        self.penalties = np.zeros_like(annealer.surrogate.linear)
        """By job and start, terms that steer the search away from infeasible water."""
        self._cache: dict[bytes, tuple[float, int | None, bool]] = {}
        self._fitted = 0

    def evaluate(self, candidate: Candidate, budget: Budget) -> Evaluation:
        self._resume(candidate)
        return self._evaluate_current(None, budget)

    def _resume(self, candidate: Candidate) -> None:
        annealer, fitted = self.annealer, math.isfinite(self.annealer.surrogate.error)
        annealer.guide(self.penalties, use_surrogate=annealer.fast and fitted)
        annealer.set(candidate)

    def _evaluate_current(self, parent: Evaluation | None, budget: Budget) -> Evaluation:
        """Evaluate the annealer's candidate by the LP, and add it to the surrogate's samples."""
        annealer, water, candidate = self.annealer, self.water, self.annealer.candidate
        if candidate.key not in self._cache:
            value = water.evaluate(candidate.start.tolist(), budget)
            if not water.solved:
                return Evaluation(-math.inf, candidate, None, True)
            sample = annealer.surrogate.add(annealer.features(), value, parent and parent.sample)
            self._cache[candidate.key] = value, sample, water.shortfall() > SHORTFALL
        value, number, infeasible = self._cache[candidate.key]
        return Evaluation(annealer.score + value, candidate, number, infeasible)

    def _fit(self, growth: float) -> None:
        surrogate = self.annealer.surrogate
        if len(surrogate) > growth * self._fitted:
            surrogate.fit()
            self._fitted = len(surrogate)
            self._resume(self.annealer.candidate)

    def walk(
        self, current: Evaluation, temperatures: tuple[float, float], steps: int, budget: Budget
    ) -> Evaluation:
        """Anneal with the LP as the judge of every move. This is slow, but is never misled."""
        annealer, best, (hot, cold) = self.annealer, current, temperatures
        self._resume(current.candidate)
        for step in range(steps):
            if budget.spent:
                break
            temperature = self.scale * hot * (cold / hot) ** max(step / steps, budget.progress)
            annealer.step_once(temperature, min(annealer.surrogate.error, temperature), budget)
            trial = self._evaluate_current(current, budget)
            if trial.value - current.value >= temperature * math.log(1 - self.rng.random()):
                current, best = trial, better(best, trial)
            else:
                annealer.set(current.candidate)
            self._fit(PARAMS.refit_growth)
        self._fit(1)
        return best

    def anneal(self, current: Evaluation, hot: float, moves: float, budget: Budget) -> Evaluation:
        """Anneal on the surrogate, with `moves` for each job, and return the best snapshot."""
        annealer, best, lp_time = self.annealer, None, 0.0
        self._resume(current.candidate)
        levels = np.geomspace(hot, PARAMS.final_temperature, PARAMS.snapshots + 1)
        for done, temperatures in enumerate(pairwise(levels)):
            left = PARAMS.snapshots - done
            annealer.cool(temperatures, moves / PARAMS.snapshots, budget.share(1 / (left + 1)))
            if left == 1:
                quench = (PARAMS.final_temperature, PARAMS.final_temperature / 100)
                annealer.cool(quench, moves * PARAMS.quench_ratio, budget.share(0.3))
            elif lp_time * left > budget.left:
                continue
            # The last LP may overrun the round: without it, all the moves would be lost.
            began, current = budget.used, self._evaluate_current(current, self.total_budget)
            best, lp_time = better(best or current, current), budget.used - began
            self._fit(1)
        return best or current

    def repair(self, current: Evaluation, budget: Budget) -> Evaluation:
        """While the water is infeasible, penalise the starts that the duals blame, and anneal."""
        annealer, water = self.annealer, self.water
        premium = PARAMS.repair_premium * annealer.scorer.move_cost
        if not current.infeasible:
            self.penalties *= PARAMS.penalty_decay
        for attempt in range(PARAMS.repairs):
            if not current.infeasible or budget.spent:
                break
            chosen = water.shares(current.candidate.start.tolist())
            water.evaluate_fractional(
                (1 - PARAMS.spread) * chosen + PARAMS.spread * water.even_schedule(), budget
            )
            if not water.solved:
                break
            slopes = water.slopes()
            penalty = PARAMS.penalty * PARAMS.penalty_growth**attempt * self.scale
            self.penalties += slopes * (penalty / max(abs(slopes).max(), 1e-9))
            annealer.guide(self.penalties, move_premium=premium)
            annealer.set(current.candidate)
            share = budget.share(PARAMS.repair_share)
            annealer.cool(PARAMS.repair_temperatures, PARAMS.repair_moves, share)
            current = self._evaluate_current(current, budget)
        return current


def better(one: Evaluation, other: Evaluation) -> Evaluation:
    return other if other.value > one.value else one
