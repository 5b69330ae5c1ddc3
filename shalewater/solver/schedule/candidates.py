"""A schedule as each job's start and crew, and what it earns on its own."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from shalewater.program.check.schedule_rules import schedule_violations
from shalewater.program.data.arrays import Indices, Vector
from shalewater.program.data.crews import Assignment
from shalewater.program.data.program import Program
from shalewater.solver.schedule.kernel.arrays import NEVER, NONE, Crews, Jobs, Whole

_FINE_IN_DECISIONS = 4
"""A breach of a rule costs as much as so many typical decisions, and twice the best job."""


class Candidate(NamedTuple):
    """By job. One that is left out has a start of 0; one that is left out or done, no crew."""

    start: Whole
    crew: Whole

    @property
    def key(self) -> bytes:
        """The same for all lineups that move the same water."""
        return self.start.tobytes()


class Scorer:
    """The objective's terms that a schedule decides without the water, as tables for the kernel."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.crew_model = crew_model = program.crew_model
        self.allowed = _allowed(program)
        """By pool, job and start."""
        self.possible = np.flatnonzero(self.allowed.any(axis=(0, 2)))
        earned = _earned(program)
        last = crew_model.arrivals[:, 0, -1]  # in a period that is over, a move has no price
        self.move_cost = float(-program.objective[last].min())
        windows = np.asarray(self.allowed.any(axis=0))
        spread = [float(np.ptp(earned[0, job, windows[job]])) for job in self.possible]
        self.scale = max(float(np.mean(spread or [0])), self.move_cost, 1.0)
        """The size of a typical decision, in USD."""
        crew_model.enter(crew_model.done, past := np.zeros(len(program.lower)))
        self.sunk = float(program.objective @ past)
        """What the jobs that are done have earned."""
        self.crews = self._crews(earned)
        fine = _FINE_IN_DECISIONS * self.scale + 2 * float(abs(earned).max(initial=0))
        self.jobs = self._jobs(fine + float(self.crews.waited[:, program.periods].max()))
        duration = self.jobs.duration
        self.fines = np.zeros(earned.shape[1:])
        """By job and start: for leaving out a required job, and more for a long one."""
        required = np.array([job.required for job in crew_model.jobs])
        self.fines[:, 0] = -self.jobs.fine * required * (1 + duration / duration.mean())

    def _jobs(self, fine: float) -> Jobs:
        jobs = self.crew_model.jobs
        site = np.array([job.site for job in jobs], np.int64)
        before = np.array([NONE if job.after is None else job.after for job in jobs], np.int64)
        after = np.full_like(before, NONE)
        after[before[before != NONE]] = np.flatnonzero(before != NONE)
        by_site = self.possible[np.argsort(site[self.possible], kind="stable")].astype(np.int64)
        return Jobs(
            duration=np.array([job.duration for job in jobs], np.int64),
            site=site,
            before=before,
            after=after,
            by_site=by_site,
            site_begins=np.searchsorted(site[by_site], np.arange(len(self.crew_model.sites) + 1)),
            in_order=bool((before != NONE).any()),
            may_return=bool(self.crew_model.may_return),
            fine=fine,
        )

    def _crews(self, earned: Vector) -> Crews:
        program, crew_model = self.program, self.crew_model
        duration = np.array([job.duration for job in crew_model.jobs])
        reach = program.periods + duration.max() + 1

        def costs(columns: Indices) -> Vector:
            """By period, as far as a job can reach."""
            each = -program.objective[columns] if len(columns) else np.zeros(1)
            return np.pad(each, (1, reach), mode="edge")[:reach]

        waited = np.array([np.cumsum(np.r_[0, costs(pool.standby)]) for pool in crew_model.pools])
        starts = np.arange(program.periods + 1)
        # A line is charged standby from its first job to its last, so work earns it back.
        worked = waited[:, starts + duration[:, None]] - waited[:, None, starts]
        allowed, times = np.pad(self.allowed, ((0, 0), (0, 0), (0, 1))), np.arange(len(starts) + 1)
        soonest = np.minimum.accumulate(np.where(allowed, times, NEVER)[..., ::-1], axis=2)
        return Crews(
            pool=np.array(crew_model.pool_of, np.int64),
            outset=np.array([*map(crew_model.outset, range(len(crew_model.crews)))], np.int64),
            move_time=np.array([pool.move_time for pool in crew_model.pools], np.int64),
            soonest=np.ascontiguousarray(soonest[..., ::-1], np.int64),
            latest=np.maximum.accumulate(np.where(allowed, times, 0), axis=2).astype(np.int64),
            earned=np.ascontiguousarray(earned + worked),
            arrival=np.array([costs(columns[0]) for columns in crew_model.arrivals]),
            waited=waited,
        )

    def legal(self, candidate: Candidate) -> bool:
        return not any(schedule_violations(self.crew_model, self.assignments(candidate)))

    def assignments(self, candidate: Candidate) -> list[Assignment]:
        jobs = np.flatnonzero(candidate.crew != NONE)
        work = map(
            Assignment, jobs.tolist(), candidate.crew[jobs].tolist(), candidate.start[jobs].tolist()
        )
        return [*self.crew_model.done, *work]

    def candidate(self, assignments: Sequence[Assignment]) -> Candidate:
        """The lineup nearest to some bookings. A job that no longer fits is put off or dropped."""
        jobs, crews = self.jobs, self.crews
        start, crew_of = np.zeros_like(jobs.site), np.full_like(jobs.site, NONE)
        for job, _, t in self.crew_model.done:
            start[job] = t
        outset, beyond = crews.outset.copy(), crews.soonest.shape[2] - 1
        for job, crew, t in sorted(assignments, key=lambda assignment: assignment.start):
            pool, (free, site, ended, _) = crews.pool[crew], outset[crew]
            if site not in (NONE, jobs.site[job]):
                free = max(free, ended + crews.move_time[pool])
            wished = crews.latest[pool, job, min(t, beyond)]
            if (t := crews.soonest[pool, job, min(max(wished, free), beyond)]) < NEVER:
                start[job], crew_of[job], end = t, crew, t + jobs.duration[job]
                outset[crew, :3] = end, jobs.site[job], end
        return Candidate(start, crew_of)

    def soonest(self) -> Candidate:
        """Each required job at its first start, with the crews shared out at the least cost."""
        x = self.program.zero_point()
        for index in self.possible:
            if (job := self.crew_model.jobs[index]).required:
                start, pool = np.argwhere(self.allowed[:, index].T)[0]
                x[job.by_pool[pool][start]] = 1.0
        return self.candidate(self.crew_model.read(x))

    def greedy(self) -> Candidate:
        """Each crew in turn takes the job that it can start soonest, without moving if it can."""
        jobs, crews = self.jobs, self.crews
        start, crew_of = self.candidate([])
        outset, beyond = crews.outset[:, :3].copy(), crews.soonest.shape[2] - 1
        waiting = np.isin(np.arange(len(start)), self.possible)
        visited = np.isin(np.arange(len(self.crew_model.sites)), outset[:, 1])
        working = list(range(len(outset)))
        while working:
            crew = min(working, key=lambda each: outset[each, 0])
            pool, (free, site, ended) = crews.pool[crew], outset[crew]
            moves = (jobs.site != site) & (site != NONE)
            ready = np.maximum(free, (ended + crews.move_time[pool]) * moves)
            ready = np.maximum(ready, start[jobs.before] * (jobs.before != NONE))
            t = crews.soonest[pool, np.arange(len(start)), np.minimum(ready, beyond)]
            able = waiting & (t < NEVER) & ((jobs.before == NONE) | (start[jobs.before] > 0))
            able &= jobs.may_return | (jobs.site == site) | ~visited[jobs.site]
            if not able.any():
                working.remove(crew)
                continue
            crowded = visited[jobs.site] & (jobs.site != site)
            order = np.lexsort([crews.latest[pool, :, -1], crowded, moves, t, ~able])
            job = order[0]
            start[job], crew_of[job], waiting[job] = t[job], crew, False
            end, visited[jobs.site[job]] = t[job] + jobs.duration[job], True
            outset[crew] = end, jobs.site[job], end
        return Candidate(start, crew_of)


def _allowed(program: Program) -> np.ndarray:
    crew_model = program.crew_model
    allowed = np.zeros((len(crew_model.pools), len(crew_model.jobs), program.periods + 1), bool)
    for index, job in enumerate(crew_model.jobs):
        window = _window(program, job.start)
        for pool, columns in enumerate(job.by_pool):
            allowed[pool, index, list(window & _window(program, columns))] = True
    allowed[:, [assignment.job for assignment in crew_model.done]] = False
    return allowed


def _earned(program: Program) -> Vector:
    crew_model = program.crew_model
    earned = np.zeros((len(crew_model.pools), len(crew_model.jobs), program.periods + 1))
    for index, job in enumerate(crew_model.jobs):
        for pool, by_pool in enumerate(job.by_pool):
            own = np.array(list(by_pool.values()), np.intp)
            shared = np.array([job.start[t] for t in by_pool], np.intp)
            both = program.objective[own] + program.objective[shared] * (own != shared)
            earned[pool, index, list(by_pool)] = both
    return earned


def _window(program: Program, start: Mapping[int, int]) -> set[int]:
    """The periods that the bounds on a job's columns leave it."""
    pinned = {t for t, column in start.items() if program.lower[column] > 0.5}
    return pinned or {t for t, column in start.items() if program.upper[column] > 0.5}
