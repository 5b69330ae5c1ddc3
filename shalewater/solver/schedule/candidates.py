"""Candidate schedules, their value without the water, and constructive heuristics for them."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from shalewater.program.check.schedule_rules import schedule_violations
from shalewater.program.data.arrays import Indices, Vector
from shalewater.program.data.crews import Assignment
from shalewater.program.data.program import ONE, Program
from shalewater.solver.schedule.kernel.arrays import NEVER, NONE, CrewData, Ints, JobData

_PENALTY_IN_DECISIONS = 4
"""A violation of a rule costs this many typical decisions, and twice the best job or its water."""
_DECISION_IN_WATER = 0.05
"""A typical decision is worth at least this share of what a job's water costs."""


class Candidate(NamedTuple):
    """Each job's start and crew. One that is left out has start 0 and, like a past one, no crew."""

    start: Ints
    crew: Ints

    @property
    def key(self) -> bytes:
        """A key that is the same for all candidates that move the same water."""
        return self.start.tobytes()


class Scorer:
    """Holds, as tables for the kernel, the value that a schedule has without its water."""

    def __init__(self, program: Program, water_cost: float = 0.0) -> None:
        """A job's `water_cost` sets the temperatures and the penalties where jobs earn little."""
        self.program = program
        self.crew_model = crew_model = program.crew_model
        self.allowed = _allowed(program)
        """By crew group, job and start, whether that start is allowed."""
        self.movable = np.flatnonzero(self.allowed.any(axis=(0, 2)))  # jobs that may start
        earned = _earned(program)
        last = crew_model.arrivals[:, 0, -1]  # in a period that is over, a move has no cost
        self.move_cost = float(-program.objective[last].min())
        windows = np.asarray(self.allowed.any(axis=0))
        spread = [float(np.ptp(earned[0, job, windows[job]])) for job in self.movable]
        least = max(_DECISION_IN_WATER * water_cost, 1.0)
        self.scale = max(float(np.mean(spread or [0])), self.move_cost, least)
        """The size of a typical decision, in USD."""
        crew_model.enter(crew_model.done, past := np.zeros(len(program.lower)))
        self.past_value = float(program.objective @ past)  # earned by the jobs that are done
        self.crews = self._crews(earned)
        # Leaving out a required job saves its water, so the penalty has to outweigh that.
        best_job = max(float(abs(earned).max(initial=0)), water_cost)
        penalty = _PENALTY_IN_DECISIONS * self.scale + 2 * best_job
        self.jobs = self._jobs(penalty + float(self.crews.standby_cost[:, program.periods].max()))
        duration = self.jobs.duration
        self.penalties = np.zeros(earned.shape[1:])
        """By job and start, the penalty for leaving out a required job. A long job has more."""
        required = np.array([job.required for job in crew_model.jobs])
        self.penalties[:, 0] = -self.jobs.penalty * required * (1 + duration / duration.mean())

    def _jobs(self, penalty: float) -> JobData:
        jobs = self.crew_model.jobs
        site = np.array([job.site for job in jobs], np.int64)
        predecessor = np.array([NONE if job.after is None else job.after for job in jobs], np.int64)
        successor = np.full_like(predecessor, NONE)
        successor[predecessor[predecessor != NONE]] = np.flatnonzero(predecessor != NONE)
        by_site = self.movable[np.argsort(site[self.movable], kind="stable")].astype(np.int64)
        return JobData(
            duration=np.array([job.duration for job in jobs], np.int64),
            site=site,
            predecessor=predecessor,
            successor=successor,
            by_site=by_site,
            site_begins=np.searchsorted(site[by_site], np.arange(len(self.crew_model.sites) + 1)),
            has_precedence=bool((predecessor != NONE).any()),
            may_return=bool(self.crew_model.may_return),
            penalty=penalty,
        )

    def _crews(self, earned: Vector) -> CrewData:
        program, crew_model = self.program, self.crew_model
        duration = np.array([job.duration for job in crew_model.jobs])
        width = program.periods + duration.max() + 1

        def costs(columns: Indices) -> Vector:
            """Return the costs by period, as far as a job can reach."""
            each = -program.objective[columns] if len(columns) else np.zeros(1)
            return np.pad(each, (1, width), mode="edge")[:width]

        standby = np.array([np.cumsum(np.r_[0, costs(each.standby)]) for each in crew_model.groups])
        starts = np.arange(program.periods + 1)
        # A crew is charged standby from its first job to its last, so work earns it back.
        worked = standby[:, starts + duration[:, None]] - standby[:, None, starts]
        allowed, times = np.pad(self.allowed, ((0, 0), (0, 0), (0, 1))), np.arange(len(starts) + 1)
        earliest = np.minimum.accumulate(np.where(allowed, times, NEVER)[..., ::-1], axis=2)
        return CrewData(
            group=np.array(crew_model.group_of, np.int64),
            initial=np.array(
                [*map(crew_model.initial_state, range(len(crew_model.crews)))], np.int64
            ),
            move_time=np.array([group.move_time for group in crew_model.groups], np.int64),
            earliest=np.ascontiguousarray(earliest[..., ::-1], np.int64),
            latest=np.maximum.accumulate(np.where(allowed, times, 0), axis=2).astype(np.int64),
            earned=np.ascontiguousarray(earned + worked),
            arrival_cost=np.array([costs(columns[0]) for columns in crew_model.arrivals]),
            standby_cost=standby,
        )

    def feasible(self, candidate: Candidate) -> bool:
        """Return whether a candidate keeps the crews' rules. Its water is not checked."""
        return not any(schedule_violations(self.crew_model, self.assignments(candidate)))

    def assignments(self, candidate: Candidate) -> list[Assignment]:
        jobs = np.flatnonzero(candidate.crew != NONE)
        crews, starts = candidate.crew[jobs].tolist(), candidate.start[jobs].tolist()
        return [*self.crew_model.done, *map(Assignment, jobs.tolist(), crews, starts)]

    def candidate(self, assignments: Sequence[Assignment]) -> Candidate:
        """Return the candidate nearest to the assignments, delaying or dropping jobs to fit."""
        jobs, crews = self.jobs, self.crews
        start, crew_of = np.zeros_like(jobs.site), np.full_like(jobs.site, NONE)
        for job, _, t in self.crew_model.done:
            start[job] = t
        states, last = crews.initial.copy(), crews.earliest.shape[2] - 1
        for job, crew, t in sorted(assignments, key=lambda assignment: assignment.start):
            group, (free, site, ended, _) = crews.group[crew], states[crew]
            if site not in (NONE, jobs.site[job]):
                free = max(free, ended + crews.move_time[group])
            wanted = crews.latest[group, job, min(t, last)]
            if (t := crews.earliest[group, job, min(max(wanted, free), last)]) < NEVER:
                start[job], crew_of[job], end = t, crew, t + jobs.duration[job]
                states[crew, :3] = end, jobs.site[job], end
        return Candidate(start, crew_of)

    def earliest(self) -> Candidate:
        """Return each required job at its first start, with the crews that cost least."""
        x = self.program.zero_point()
        for index in self.movable:
            if (job := self.crew_model.jobs[index]).required:
                start, group = np.argwhere(self.allowed[:, index].T)[0]
                x[job.by_group[group][start]] = 1.0
        return self.candidate(self.crew_model.read(x))

    def greedy(self) -> Candidate:
        """Return a list schedule: each crew in turn takes the job that it can start soonest."""
        jobs, crews = self.jobs, self.crews
        start, crew_of = self.candidate([])
        states, last = crews.initial[:, :3].copy(), crews.earliest.shape[2] - 1
        waiting = np.isin(np.arange(len(start)), self.movable)
        visited = np.isin(np.arange(len(self.crew_model.sites)), states[:, 1])
        working = list(range(len(states)))
        while working:
            crew = min(working, key=lambda each: states[each, 0])
            group, (free, site, ended) = crews.group[crew], states[crew]
            moves = (jobs.site != site) & (site != NONE)
            ready = np.maximum(free, (ended + crews.move_time[group]) * moves)
            ready = np.maximum(ready, start[jobs.predecessor] * (jobs.predecessor != NONE))
            t = crews.earliest[group, np.arange(len(start)), np.minimum(ready, last)]
            able = waiting & (t < NEVER)
            able &= (jobs.predecessor == NONE) | (start[jobs.predecessor] > 0)
            able &= jobs.may_return | (jobs.site == site) | ~visited[jobs.site]
            if not able.any():
                working.remove(crew)
                continue
            crowded = visited[jobs.site] & (jobs.site != site)
            job = np.lexsort([crews.latest[group, :, -1], crowded, moves, t, ~able])[0]
            start[job], crew_of[job], waiting[job] = t[job], crew, False
            end, visited[jobs.site[job]] = t[job] + jobs.duration[job], True
            states[crew] = end, jobs.site[job], end
        return Candidate(start, crew_of)


def _allowed(program: Program) -> np.ndarray:
    crew_model = program.crew_model
    allowed = np.zeros((len(crew_model.groups), len(crew_model.jobs), program.periods + 1), bool)
    for index, job in enumerate(crew_model.jobs):
        window = _window(program, job.start)
        for group, columns in enumerate(job.by_group):
            allowed[group, index, list(window & _window(program, columns))] = True
    allowed[:, [assignment.job for assignment in crew_model.done]] = False
    return allowed


def _earned(program: Program) -> Vector:
    crew_model = program.crew_model
    earned = np.zeros((len(crew_model.groups), len(crew_model.jobs), program.periods + 1))
    for index, job in enumerate(crew_model.jobs):
        for group, by_group in enumerate(job.by_group):
            own = np.array(list(by_group.values()), np.intp)
            shared = np.array([job.start[t] for t in by_group], np.intp)
            both = program.objective[own] + program.objective[shared] * (own != shared)
            earned[group, index, list(by_group)] = both
    return earned


def _window(program: Program, start: Mapping[int, int]) -> set[int]:
    """Return the periods in which the bounds on a job's columns let it start."""
    pinned = {t for t, column in start.items() if program.lower[column] > 0.5}
    return pinned or {t for t, column in start.items() if program.upper[column] > 0.5}


def water_per_job(program: Program, x: Vector) -> float:
    """Return what the water of the plan `x` costs for each of its jobs, or 0 if it earns."""
    water = x.copy()
    water[program.crew_model.columns()] = water[ONE] = 0.0
    return max(-float(program.objective @ water), 0.0) / max(len(program.crew_model.read(x)), 1)
