"""Simulated annealing of a candidate schedule, with geometric cooling.

It takes a candidate and two temperatures, and returns the candidate at which the cooling ends. See
Kirkpatrick, Gelatt and Vecchi (1983), "Optimization by simulated annealing".
"""

import math
from dataclasses import dataclass
from random import Random
from typing import Any

import numpy as np

from shalewater.program.data.arrays import Vector
from shalewater.solver.budget import Budget
from shalewater.solver.schedule.candidates import Candidate, Scorer
from shalewater.solver.schedule.cut_pool import CutPool
from shalewater.solver.schedule.kernel import allocation, arrays, screening
from shalewater.solver.schedule.kernel.compiled import KERNEL
from shalewater.solver.schedule.kernel.metropolis import precedence_violation
from shalewater.solver.schedule.kernel.moves import MoveParams
from shalewater.solver.schedule.surrogate import Features, Surrogate
from shalewater.solver.schedule.water_profiles import water_profiles


@dataclass(frozen=True)
class AnnealingParams:
    stages: int = 12  # the temperatures in one call to `cool`
    few_schedules: int = 50_000  # up to this many, moves take less time than loading Numba does
    moves_uncompiled: int = 20  # the most for each job in one call to `cool`, in Python
    compile_seconds: float = 1.5  # the wait for the compiler, which is enough if it has its cache
    batch: int = 20_000  # the most moves between two looks at the clock
    batch_uncompiled: int = 100
    moves_per_lp: int = 5000  # the most that a walk tries for each LP
    moves_per_lp_uncompiled: int = 50
    work_per_move: float = 7e-7  # in deterministic time, like the next two
    work_per_part: float = 1.2e-8  # for one site's features in one period
    work_per_cut: float = 2e-9
    work_per_call: float = 4e-5
    python_slowdown: float = 200  # how many times longer the kernel takes uncompiled
    margin: float = 2.0  # a move is rejected early if it fails by this many linear errors


PARAMS = AnnealingParams()


class Annealer:
    """Holds the kernel's arrays and the current candidate, which moves change in place."""

    def __init__(self, scorer: Scorer, seed: int, budget: Budget) -> None:
        self.scorer = scorer
        crew_model, periods = scorer.crew_model, scorer.program.periods
        profiles = water_profiles(scorer.program)
        self.surrogate = surrogate = Surrogate(profiles, scorer.jobs.site, periods)
        self._seqs = allocation.sequences(len(crew_model.jobs), len(crew_model.crews), seed)
        self._solution = allocation.solution(len(crew_model.jobs), len(crew_model.sites))
        volumes = allocation.volumes(len(crew_model.sites), periods)
        parts = allocation.surrogate_state(surrogate.site_weights, surrogate.field_weights, periods)
        self._water = profiles, volumes, parts
        self.cuts = CutPool(len(crew_model.jobs), periods)
        self._visited = np.zeros(len(crew_model.sites), np.int64)
        self._visited[[crew_model.jobs[job].site for job, _, _ in crew_model.done]] = 1
        self._visited[[stop.site for stop in crew_model.detours]] = 1
        self._neighbours = profiles.neighbours
        self.among = scorer.movable.astype(np.int64)  # the jobs around which moves are tried
        self.guidance = arrays.Guidance(scorer.penalties, surrogate.linear)
        choices = np.asarray(scorer.allowed.any(axis=0)).sum(axis=1)
        self.tiny = bool(np.log1p(choices).sum() <= math.log(PARAMS.few_schedules))
        if not self.tiny:
            self._compile(budget)

    def _compile(self, budget: Budget) -> None:
        arguments = self._arguments()
        examples = {
            "load": (*arguments, self._solution.start),
            "all_features": (self._water, *self._zero_features()),
            "advance": (*arguments, self.cuts.arrays, MoveParams(), self.among, 1.0, 1),
        }
        KERNEL.compile(examples)
        self.wait(budget.share(0.5, at_most=PARAMS.compile_seconds))

    def wait(self, budget: Budget) -> None:
        """Wait for the compiler. With `work`, wait until it ends, so that plans repeat."""
        KERNEL.wait(None if budget.counts_work else budget.left)

    @property
    def fast(self) -> bool:
        """Whether moves are fast enough for a cooling to be useful."""
        return self.tiny or KERNEL.compiled

    @property
    def _compiled(self) -> bool:
        """Whether moves count as compiled. On a tiny field they never do, so that plans repeat."""
        return KERNEL.compiled and not self.tiny

    @property
    def moves_per_lp(self) -> int:
        """The moves that a walk may try for each LP, so that they take no longer than it does."""
        return PARAMS.moves_per_lp if self._compiled else PARAMS.moves_per_lp_uncompiled

    def moves_in_all(self, moves: float) -> float:
        """Return the length of a cooling that has `moves` for each job, or fewer in Python."""
        return len(self.among) * (moves if self._compiled else min(moves, PARAMS.moves_uncompiled))

    def _arguments(self) -> tuple[Any, ...]:
        scorer = self.scorer
        return scorer.jobs, scorer.crews, self._seqs, self._solution, self.guidance, self._water

    def _zero_features(self) -> Features:
        weights = self.surrogate.site_weights, self.surrogate.field_weights
        return Features(*map(np.zeros_like, weights))

    def guide(self, penalties: Vector | float, *, move_premium: float = 0.0) -> None:
        """Judge moves without the water, but with these further terms. Call `set` next."""
        table = self.scorer.penalties + penalties
        self.guidance = arrays.Guidance(table, self.surrogate.linear, float(move_premium))

    def guide_by_cuts(self, candidate: Candidate) -> None:
        """Begin from a candidate, and value the water by the cuts and by the surrogate."""
        self.guidance = arrays.Guidance(self.scorer.penalties, self.surrogate.linear, on_cuts=True)
        self.cuts.forget_reports()
        self.set(candidate)
        self.use_new_fit()

    def use_new_fit(self) -> None:
        """Bring the surrogate into use with its latest weights, if it has been fitted."""
        if self._compiled and math.isfinite(self.surrogate.error):
            margin = min(PARAMS.margin * self.surrogate.linear_error, self.scorer.scale)
            self.guidance = self.guidance._replace(margin=float(margin))
            self.set(self.candidate)

    def aim(self, offset: float, solve_above: float, report_above: float) -> None:
        """Set the surrogate's offset, and the values at which `advance` stops. See `Guidance`."""
        self.guidance = self.guidance._replace(
            offset=float(offset), solve_above=float(solve_above), report_above=float(report_above)
        )

    def set(self, candidate: Candidate) -> None:
        """Make a candidate the current one."""
        self._solution.crew[:], self._solution.visits[:] = candidate.crew, self._visited
        KERNEL.load(*self._arguments(), candidate.start)
        self.follow_cuts()

    def follow_cuts(self) -> None:
        """Bring the cuts' value of the current candidate up to date."""
        if self.guidance.on_cuts:
            self.cuts.move_to(self._solution.start)
            self.cuts.arrays.levels[screening.SCORE] = self.score

    def undo(self) -> None:
        """Take back the move at which `advance` stopped."""
        self.set(Candidate(self._solution.last_start, self._solution.last_crew))

    @property
    def threshold(self) -> float:
        """The value that the move at which `advance` stopped must reach, to be accepted."""
        return float(self.cuts.arrays.levels[screening.THRESHOLD])

    @property
    def candidate(self) -> Candidate:
        return Candidate(self._solution.start.copy(), self._solution.crew.copy())

    @property
    def score(self) -> float:
        """The current candidate's value without the water, less the penalties for its rules."""
        scorer, start = self.scorer, self._solution.start
        violations = np.maximum(self._solution.visits - 1, 0).sum()
        for job in np.flatnonzero(scorer.jobs.predecessor != arrays.NONE):
            violations += precedence_violation(scorer.jobs, start, int(job))
        penalties = scorer.penalties[start == 0, 0].sum() - scorer.jobs.penalty * violations
        return float(self._seqs.value.sum() + penalties + scorer.past_value)

    def features(self) -> Features:
        KERNEL.all_features(self._water, *(features := self._zero_features()))
        return features

    def restrict(self, crews: int, rng: Random) -> None:
        """Let moves change only the sequences of this many crews, which work near each other."""
        site, crew = self.scorer.jobs.site, self._solution.crew
        count = len(self._seqs.value)
        sites, chosen = [int(site[rng.choice(self.scorer.movable)])], list[int]()
        for each in sites:  # breadth first
            chosen += crew[(site == each) & (crew != arrays.NONE)].tolist()
            sites += [near for near in self._neighbours[each] if near not in (*sites, arrays.NONE)]
        chosen = list(dict.fromkeys([*chosen, *rng.sample(range(count), count)]))[:crews]
        self._seqs.in_region[:] = np.isin(np.arange(count), chosen)
        jobs = self.scorer.movable.astype(np.int64)
        among = jobs[np.isin(crew[jobs], [*chosen, arrays.NONE])]
        self.among = among if len(among) else jobs

    def advance(self, temperature: float, moves: int, budget: Budget) -> tuple[int, bool]:
        """Try up to `moves`. Return how many were tried, and whether the last needs the LP."""
        compiled = self._compiled
        moves = min(moves, PARAMS.batch if compiled else PARAMS.batch_uncompiled)
        settings = self.cuts.arrays, MoveParams(), self.among, float(temperature), int(moves)
        tried, parts, cuts, stopped = KERNEL.advance(*self._arguments(), *settings)
        work = tried * PARAMS.work_per_move + cuts * PARAMS.work_per_cut
        work += parts * self.scorer.program.periods * PARAMS.work_per_part
        budget.spend(work * (1 if compiled else PARAMS.python_slowdown) + PARAMS.work_per_call)
        return int(tried), bool(stopped)

    def cool(self, temperatures: tuple[float, float], moves: float, budget: Budget) -> Candidate:
        """Try `moves` for each job as the temperature falls, in units of the scorer's `scale`."""
        moves = self.moves_in_all(moves)
        hot, cold = (self.scorer.scale * each for each in temperatures)
        done = 0
        while done < moves and not budget.spent:
            temperature = hot * (cold / hot) ** max(done / moves, budget.progress)
            done += self.advance(temperature, math.ceil(moves / PARAMS.stages), budget)[0]
        return self.candidate
