"""Simulated annealing of a lineup."""

from __future__ import annotations

import math
from random import Random
from typing import Protocol

from shalewater.solver.budget import Budget
from shalewater.solver.schedule.lineup import Lineup, Scorer
from shalewater.solver.schedule.moves import Moves

_BATCH = 200
_WORK_PER_MOVE = 1.5e-5


class Judge(Protocol):
    """The water's share of a schedule's value, which costs more to find than the scorer's."""

    slack: float
    """The most that one move is likely to add to it."""

    def judge(self, starts: list[int], at_least: float) -> float:
        """Its value, or anything below `at_least` as soon as it is clear that it is."""

    def keep(self) -> None:
        """The schedule last judged is now the current one."""


def anneal(
    scorer: Scorer,
    lineup: Lineup,
    rng: Random,
    budget: Budget,
    temperatures: tuple[float, float],
    judge: Judge | None = None,
) -> tuple[float, Lineup]:
    """The best lineup met, and its value, while cooling between two fractions of `scale`."""
    lineup = list(lineup)
    moves, shared = Moves(scorer, lineup, rng), scorer.has_shared_rules
    scores = [scorer.line(crew, line) for crew, line in enumerate(lineup)]
    starts = scorer.starts(lineup)
    fines = scorer.fine * scorer.shared_faults(lineup, starts)
    water = 0.0
    if judge:
        water = judge.judge(starts, -math.inf)
        judge.keep()
    best = (sum(scores) - fines + water, list(lineup))
    hot, cold = (scorer.scale * each for each in temperatures)
    while scorer.possible and not budget.spent:
        budget.spend(_BATCH * _WORK_PER_MOVE)
        temperature = hot * (cold / hot) ** budget.progress
        for _ in range(_BATCH):
            change = moves.propose()
            # Drawing the threshold first lets each dearer test be skipped once it cannot be met.
            spare = -temperature * math.log(1.0 - rng.random())
            try:
                new_scores = [scorer.line(crew, line) for crew, line in change]
            except IndexError:  # far beyond the horizon
                continue
            spare += sum(new_scores) - sum([scores[crew] for crew, _ in change])
            if not change or spare + fines + (judge.slack if judge else 0.0) < 0:
                continue
            new_starts, new_fines, new_water = starts, fines, water
            if shared or judge:
                new_starts = starts.copy()
                for crew, line in change:
                    scorer.place(crew, line, new_starts)
            if shared:
                trial = [dict(change).get(crew, line) for crew, line in enumerate(lineup)]
                new_fines = scorer.fine * scorer.shared_faults(trial, new_starts)
                spare += fines - new_fines
            if judge and new_starts != starts:
                if spare + judge.slack < 0 or budget.spent:
                    continue
                new_water = judge.judge(new_starts, water - spare)
                if (spare := spare + new_water - water) >= 0:
                    judge.keep()
            if spare < 0:
                continue
            moves.take(change)
            for (crew, _), score in zip(change, new_scores, strict=True):
                scores[crew] = score
            starts, fines, water = new_starts, new_fines, new_water
            if (value := sum(scores) - fines + water) > best[0] + 1e-6:
                best = (value, list(lineup))
    return best
