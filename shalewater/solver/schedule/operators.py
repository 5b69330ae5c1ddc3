"""Improving a lineup: moves are judged by the estimate, and where they lead by the water's LP."""

from __future__ import annotations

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
    """Temperatures and tolls are shares of the scorer's `scale`."""

    cold: float = 0.003
    """Where a cooling ends."""
    snapshots: int = 6
    """The lineups of one cooling that the LP prices, and the estimate learns from."""
    quench: float = 0.1
    """Moves made at almost no heat after a cooling, as a share of its own."""
    refit: float = 1.15
    """During a walk, the estimate is fitted again when it has so many times the prices."""
    repairs: int = 12
    toll: float = 0.12
    toll_growth: float = 1.2
    """With each repair that fails."""
    toll_decay: float = 0.7
    """When none is needed: tolls may be higher than they need be."""
    trace: float = 0.01
    """Of every start, so that the duals also price the sites where nothing starts now."""
    repair_heat: tuple[float, float] = (0.05, 0.005)
    repair_moves: int = 500
    repair_share: float = 0.15
    repair_premium: float = 0.3
    """On a crew's move, as a share of its cost: it drags tanks along."""


PARAMS = OperatorParams()


class WaterEvaluator(Protocol):
    """What the search asks of `WaterPrice`, or of several together."""

    solved: bool

    def price(self, starts: list[int], budget: Budget) -> float: ...
    def shares(self, starts: list[int]) -> Vector: ...
    def price_shares(self, chosen: Vector, budget: Budget) -> float: ...
    def even(self) -> Vector: ...
    def slopes(self) -> Vector: ...
    def shortfall(self) -> float: ...


class Evaluation(NamedTuple):
    value: float
    """With fractional fleets, and with fines for any rule that is broken."""
    candidate: Candidate
    note: int | None
    """Where the estimate has it."""
    short: bool
    """Whether the water falls short of the rules."""


class Operators:
    def __init__(
        self, annealer: Annealer, water: WaterEvaluator, rng: Random, budget: Budget
    ) -> None:
        self.annealer = annealer
        self.water = water
        self.rng = rng
        self.whole_budget = budget
        self.scale = annealer.scorer.scale
        self.tolls = np.zeros_like(annealer.estimate.linear)
        """By job and start: what steers the search away from schedules that the water forbids."""
        self._prices: dict[bytes, tuple[float, int | None, bool]] = {}
        self._fitted = 0

    def of(self, candidate: Candidate, budget: Budget) -> Evaluation:
        self._resume(candidate)
        return self._price(None, budget)

    def _resume(self, candidate: Candidate) -> None:
        annealer = self.annealer
        annealer.steer(self.tolls, shapes=annealer.quick and math.isfinite(annealer.estimate.error))
        annealer.set(candidate)

    def _price(self, beside: Evaluation | None, budget: Budget) -> Evaluation:
        """Of the annealer's lineup."""
        annealer, water, candidate = self.annealer, self.water, self.annealer.candidate
        if candidate.key not in self._prices:
            price = water.price(candidate.start.tolist(), budget)
            if not water.solved:
                return Evaluation(-math.inf, candidate, None, True)
            note = annealer.estimate.learn(annealer.measure(), price, beside and beside.note)
            self._prices[candidate.key] = price, note, water.shortfall() > SHORTFALL
        price, known, short = self._prices[candidate.key]
        return Evaluation(annealer.score + price, candidate, known, short)

    def _fit(self, growth: float) -> None:
        estimate = self.annealer.estimate
        if len(estimate) > growth * self._fitted:
            estimate.fit()
            self._fitted = len(estimate)
            self._resume(self.annealer.candidate)

    def walk(
        self, now: Evaluation, heat: tuple[float, float], steps: int, budget: Budget
    ) -> Evaluation:
        """The best of a walk in which the LP judges every move. Slow, but never misled."""
        annealer, best, (hot, cold) = self.annealer, now, heat
        self._resume(now.candidate)
        for step in range(steps):
            if budget.spent:
                break
            temperature = self.scale * hot * (cold / hot) ** max(step / steps, budget.progress)
            annealer.nudge(temperature, min(annealer.estimate.error, temperature), budget)
            tried = self._price(now, budget)
            if tried.value - now.value >= temperature * math.log(1 - self.rng.random()):
                now, best = tried, better(best, tried)
            else:
                annealer.set(now.candidate)
            self._fit(PARAMS.refit)
        self._fit(1)
        return best

    def cooling(self, now: Evaluation, hot: float, moves: float, budget: Budget) -> Evaluation:
        """The best snapshot of a cooling on the estimate, of `moves` for each job."""
        annealer, best, pricing = self.annealer, None, 0.0
        self._resume(now.candidate)
        heats = np.geomspace(hot, PARAMS.cold, PARAMS.snapshots + 1)
        for left, heat in zip(range(PARAMS.snapshots, 0, -1), pairwise(heats), strict=True):
            annealer.cool(heat, moves / PARAMS.snapshots, budget.share(1 / (left + 1)))
            if left == 1:
                frozen = (PARAMS.cold, PARAMS.cold / 100)
                annealer.cool(frozen, moves * PARAMS.quench, budget.share(0.3))
            elif pricing * left > budget.left:
                continue
            # The last LP may overrun the round: without it, all the moves would be lost.
            began, now = budget.used, self._price(now, self.whole_budget)
            best, pricing = better(best or now, now), budget.used - began
            self._fit(1)
        return best or now

    def repaired(self, now: Evaluation, budget: Budget) -> Evaluation:
        """While the water falls short, raise tolls on the starts that the duals blame."""
        annealer, water = self.annealer, self.water
        if not now.short:
            self.tolls *= PARAMS.toll_decay
        for attempt in range(PARAMS.repairs):
            if not now.short or budget.spent:
                break
            chosen = water.shares(now.candidate.start.tolist())
            water.price_shares((1 - PARAMS.trace) * chosen + PARAMS.trace * water.even(), budget)
            if not water.solved:
                break
            blame, toll = water.slopes(), PARAMS.toll * PARAMS.toll_growth**attempt * self.scale
            self.tolls += blame * (toll / max(abs(blame).max(), 1e-9))
            annealer.steer(self.tolls, arrival=PARAMS.repair_premium * annealer.scorer.move_cost)
            annealer.set(now.candidate)
            share = budget.share(PARAMS.repair_share)
            annealer.cool(PARAMS.repair_heat, PARAMS.repair_moves, share)
            now = self._price(now, budget)
        return now


def better(one: Evaluation, other: Evaluation) -> Evaluation:
    return other if other.value > one.value else one
