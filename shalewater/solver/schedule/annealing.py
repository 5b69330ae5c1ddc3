"""Simulated annealing of a lineup: the kernel's arrays, its temperatures and its budget."""

from __future__ import annotations

import math
from dataclasses import dataclass
from random import Random
from typing import Any

import numpy as np

from shalewater.program.data.arrays import Vector
from shalewater.solver.budget import Budget
from shalewater.solver.schedule.candidates import Candidate, Scorer
from shalewater.solver.schedule.kernel import allocation, arrays
from shalewater.solver.schedule.kernel.compiled import KERNEL
from shalewater.solver.schedule.kernel.metropolis import disorder
from shalewater.solver.schedule.kernel.moves import Odds
from shalewater.solver.schedule.surrogate import Features, Surrogate
from shalewater.solver.schedule.water_profiles import footprints


@dataclass(frozen=True)
class AnnealingParams:
    stages: int = 12
    """The temperatures of one call to `cool`."""
    few_jobs: int = 6
    """Up to so many, the moves needed take less time than importing the compiler does."""
    moves_uncompiled: int = 20
    """The most for each job, in one call to `cool`."""
    compiling: float = 1.5
    """The seconds to wait for the compiler, which is enough once it has its cache."""
    batch: int = 20_000
    batch_uncompiled: int = 100
    """The most moves between two looks at the clock."""
    work_per_move: float = 7e-7
    work_per_part: float = 1.2e-8
    """For one site's terms in one period."""
    slowness: float = 200
    """Of the same code, uncompiled."""
    work_per_call: float = 4e-5
    slack: float = 2.0
    """In errors of the linear estimate: a move that is worse than this by it is not appraised."""


PARAMS = AnnealingParams()


class Annealer:
    """It holds one lineup, which `set` replaces and moves change."""

    def __init__(self, scorer: Scorer, seed: int, budget: Budget) -> None:
        self.scorer = scorer
        crew_model, periods = scorer.crew_model, scorer.program.periods
        prints = footprints(scorer.program)
        self.estimate = estimate = Surrogate(prints, scorer.jobs.site, periods)
        self._lines = allocation.lines(len(crew_model.jobs), len(crew_model.crews), seed)
        self._now = allocation.standing(len(crew_model.jobs), len(crew_model.sites))
        self._volumes = allocation.volumes(len(crew_model.sites), periods)
        self._terms = allocation.terms(estimate.site_weights, estimate.field_weights, periods)
        self._visited = np.zeros(len(crew_model.sites), np.int64)
        self._visited[[crew_model.jobs[job].site for job, _, _ in crew_model.done]] = 1
        self._visited[[stop.site for stop in crew_model.detours]] = 1
        self._water = (prints, self._volumes, self._terms)
        self._near = prints.near
        self.among = scorer.possible.astype(np.int64)
        """The jobs around which moves are tried."""
        self.prices = arrays.Prices(scorer.fines, estimate.linear, 0.0, -1.0, 0.0)
        self.few = len(scorer.possible) <= PARAMS.few_jobs
        if not self.few:
            self._compile(budget)

    def _compile(self, budget: Budget) -> None:
        state = self._state()
        KERNEL.compile(
            {
                "load": (*state, self._now.start),
                "measure": (self._volumes, self._terms.series, *self._blank_measure()),
                "advance": (*state, Odds(), self.among, 1.0, 1, False),
            }
        )
        self.wait(budget.share(0.5, at_most=PARAMS.compiling))

    def wait(self, budget: Budget) -> None:
        """For the compiler. With a budget in work, no plan may depend on how soon it is done."""
        KERNEL.wait(None if budget.counts_work else budget.left)

    @property
    def quick(self) -> bool:
        """Whether a cooling is worth having."""
        return self.few or KERNEL.compiled

    @property
    def _compiled(self) -> bool:
        """A few jobs are paced as in Python, even if an earlier field had the kernel compiled."""
        return KERNEL.compiled and not self.few

    def _state(self) -> tuple[Any, ...]:
        scorer = self.scorer
        return scorer.jobs, scorer.crews, self._lines, self._now, self.prices, self._water

    def _blank_measure(self) -> Features:
        estimate = self.estimate
        return Features(np.zeros_like(estimate.site_weights), np.zeros_like(estimate.field_weights))

    def steer(self, tolls: Vector | float, *, arrival: float = 0.0, shapes: bool = False) -> None:
        """Set what moves are judged by; `shapes` is the whole estimate. Call `set` next."""
        slack = min(PARAMS.slack * self.estimate.curvature, self.scorer.scale) if shapes else -1
        fines = self.scorer.fines + tolls
        self.prices = arrays.Prices(fines, self.estimate.linear, float(arrival), float(slack), 0.0)

    def set(self, candidate: Candidate) -> None:
        self._now.crew[:], self._now.visits[:] = candidate.crew, self._visited
        KERNEL.load(*self._state(), candidate.start)

    @property
    def candidate(self) -> Candidate:
        return Candidate(self._now.start.copy(), self._now.crew.copy())

    @property
    def score(self) -> float:
        """Of the lineup in hand, without the water or any toll, but with its fines."""
        scorer, start = self.scorer, self._now.start
        faults = np.maximum(self._now.visits - 1, 0).sum()
        for job in np.flatnonzero(scorer.jobs.before != arrays.NONE):
            faults += disorder(scorer.jobs, start, int(job))
        fines = scorer.fines[start == 0, 0].sum() - scorer.jobs.fine * faults
        return float(self._lines.worth.sum() + fines + scorer.sunk)

    def measure(self) -> Features:
        KERNEL.measure(self._volumes, self._terms.series, *(measure := self._blank_measure()))
        return measure

    def confine(self, crews: int, rng: Random) -> None:
        """Let moves change only the lines of so many crews, which work near one another."""
        site, crew = self.scorer.jobs.site, self._now.crew
        everyone = len(self._lines.worth)
        sites, chosen = [int(site[rng.choice(self.scorer.possible)])], list[int]()
        for each in sites:  # breadth first
            chosen += crew[(site == each) & (crew != arrays.NONE)].tolist()
            sites += [near for near in self._near[each] if near not in (*sites, arrays.NONE)]
        chosen = list(dict.fromkeys([*chosen, *rng.sample(range(everyone), everyone)]))[:crews]
        self._lines.in_region[:] = np.isin(np.arange(everyone), chosen)
        jobs = self.scorer.possible.astype(np.int64)
        among = jobs[np.isin(crew[jobs], [*chosen, arrays.NONE])]
        self.among = among if len(among) else jobs

    def _advance(
        self, temperature: float, moves: int, budget: Budget, *, until_one: bool = False
    ) -> int:
        compiled = self._compiled
        moves = min(moves, PARAMS.batch if compiled else PARAMS.batch_uncompiled)
        tried, parts = KERNEL.advance(
            *self._state(), Odds(), self.among, float(temperature), int(moves), until_one
        )
        work = tried * PARAMS.work_per_move
        work += parts * self.scorer.program.periods * PARAMS.work_per_part
        budget.spend(work * (1 if compiled else PARAMS.slowness) + PARAMS.work_per_call)
        return int(tried)

    def cool(self, heat: tuple[float, float], moves: float, budget: Budget) -> Candidate:
        """Make `moves` for each job, time allowing, at temperatures in shares of the `scale`."""
        if not self._compiled:
            moves = min(moves, PARAMS.moves_uncompiled)
        moves *= len(self.among)
        hot, cold = (self.scorer.scale * each for each in heat)
        done = 0
        while done < moves and not budget.spent:
            temperature = hot * (cold / hot) ** max(done / moves, budget.progress)
            done += self._advance(temperature, math.ceil(moves / PARAMS.stages), budget)
        return self.candidate

    def nudge(self, temperature: float, doubt: float, budget: Budget) -> None:
        """Move until a start changes; one that seems worse by `doubt` is given its chance."""
        self.prices = self.prices._replace(doubt=float(doubt))
        self._advance(temperature, PARAMS.batch, budget, until_one=True)
