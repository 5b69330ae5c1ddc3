"""A schedule as each crew's sequence of jobs and idle periods, and what it earns on its own."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np

from shalewater.program.program import Indices, Program, Vector
from shalewater.program.roster import Booking, Outset

IDLE = -1
Line: TypeAlias = list[int]
"""Job numbers and `IDLE`s, from when the crew is free. A job waits by itself for its crew's
move and for its window."""
Lineup: TypeAlias = list[Line]
"""A line for each crew, and last the bench: the optional jobs that are left out."""


class Scorer:
    """The objective terms that a schedule decides without the water, and fines for its faults.

    Tables end with an entry for `IDLE`, which index -1 finds.
    """

    def __init__(self, program: Program) -> None:
        roster = program.roster
        self.jobs, self.crews, self.pool_of = roster.jobs, len(roster.crews), roster.pool_of
        self.windows = [_window(program, job.start) for job in roster.jobs]
        self.duration = [job.duration for job in roster.jobs] + [1]
        self.site = [job.site for job in roster.jobs] + [-1]
        self.first = [min(window, default=1) for window in self.windows]
        self.pool_windows = [
            [
                sorted(set(window).intersection(_window(program, job.by_pool[pool])))
                for job, window in zip(roster.jobs, self.windows, strict=True)
            ]
            for pool in range(len(roster.pools))
        ]
        self.done = roster.done
        self.outsets = [*map(roster.outset, range(self.crews)), Outset(1, -1, 0, 1)]
        self.begin = [outset.free for outset in self.outsets]
        self.home = [outset.site for outset in self.outsets]
        self.move_time = [roster.pool(crew).move_time for crew in range(self.crews)]
        self.visited = {self.site[job] for job, _, _ in self.done} | {
            each.site for each in roster.detours
        }
        over = {booking.job for booking in self.done}
        self.possible = [i for i, window in enumerate(self.windows) if window and i not in over]
        self.optional = [index for index in self.possible if not roster.jobs[index].required]
        self.chains = [(j.after, i) for i, j in enumerate(roster.jobs) if j.after is not None]
        self.may_return = roster.may_return
        self.periods = program.periods
        last = roster.arrivals[:, 0, -1]  # in a period that is over, a move has no price
        self.move_cost = [-float(program.objective[last[pool]]) for pool in self.pool_of]
        self.neighbours: dict[int, list[int]] = defaultdict(list)
        for index in self.possible:
            self.neighbours[self.site[index]].append(index)

        earned = np.zeros((len(roster.present), len(self.jobs), program.periods + 1))
        for index, job in enumerate(self.jobs):
            for pool, columns in enumerate(job.by_pool):
                for t, column in columns.items():
                    both = list({column, job.start[t]})
                    earned[pool, index, t] = program.objective[both].sum()
        self.earned = earned
        spread = [float(np.ptp(earned[0, job, self.windows[job]])) for job in self.possible]
        self.scale = max(float(np.mean(spread or [0])), *self.move_cost, 1.0)
        """The size of a typical decision, in USD."""
        self.fine = 4 * self.scale + 2 * float(abs(earned).max(initial=0))
        self.reach = 2 * program.periods + sum(self.duration) + 2
        self.reach += len(self.jobs) * max(self.move_time)
        self.arrival_costs = [self._costs(program, columns[0]) for columns in roster.arrivals]
        self.waited = [np.cumsum(np.r_[0, self._costs(program, p.standby)]) for p in roster.pools]
        """By pool and period: the cost of standing by in all the periods before it."""
        self.fine += max(float(waited[program.periods]) for waited in self.waited)
        ready = [[self._ready(window) for window in windows] for windows in self.pool_windows]
        self.ready = [ready[pool] for pool in self.pool_of]
        roster.enter(self.done, past := np.zeros(len(program.lower)))
        self.sunk = float(program.objective @ past)
        """What the jobs that are done have earned; the bench carries it."""
        self.adjust(np.zeros(earned.shape[1:]), 0.0)

    def _costs(self, program: Program, columns: Indices) -> Vector:
        """By period, as far as a line can reach: what a unit of each column costs."""
        costs = -program.objective[columns] if len(columns) else np.zeros(1)
        return np.pad(costs, (1, 2 * self.reach), mode="edge")

    def _ready(self, window: list[int]) -> list[int]:
        """By period: the next in which a job may start, or that period if there is none."""
        last = window[-1] if window else -1
        return [window[bisect_left(window, t)] for t in range(last + 1)] + [
            *range(last + 1, self.reach)
        ]

    def adjust(self, water: np.ndarray, arrival: float) -> None:
        """Add an estimate of the water's cost: by job and start, and for each arrival."""
        self.banked = self.sunk + sum(water[job, start] for job, _, start in self.done)
        periods = np.arange(self.reach)
        tables = []
        for earned, windows, waited, arrivals in zip(
            self.earned + water, self.pool_windows, self.waited, self.arrival_costs, strict=True
        ):
            value = []
            for job, window in enumerate(windows):
                allowed = np.array(window or [0])
                nearest = allowed[abs(periods[:, None] - allowed).argmin(axis=1)]
                # `line` charges standby from a crew's first job to its last, so work earns it back.
                worked = waited[periods + self.duration[job]] - waited[periods]
                fines = self.fine * np.sqrt(abs(periods - nearest))
                value.append((earned[job, nearest] + worked - fines).tolist())
            tables.append((value, (arrivals + arrival).tolist(), waited.tolist()))
        self.tables = [tables[pool] for pool in self.pool_of]

    def line(self, crew: int, line: Line) -> float:
        """The search spends most of its time here."""
        if crew == self.crews:
            return self.banked
        value, arrival, waited = self.tables[crew]
        duration, site, ready = self.duration, self.site, self.ready[crew]
        t, at, ended, hired = self.outsets[crew]
        total, move_time = 0.0, self.move_time[crew]
        for job in line:
            if job < 0:
                t += 1
                continue
            if site[job] == at:
                t = ready[job][t]
            else:
                if at < 0:
                    hired = t = ready[job][t]
                else:
                    t = ready[job][t if t > ended + move_time else ended + move_time]
                at = site[job]
                total -= arrival[t]
            total += value[job][t]
            ended = t = t + duration[job]
        return total - (waited[ended] - waited[hired] if ended > hired else 0.0)

    def place(self, crew: int, line: Line, starts: list[int]) -> None:
        """Write the start of each job in the line; 0 for one on the bench."""
        if crew == self.crews:
            for job in line:
                starts[job] = 0
            return
        duration, site, ready = self.duration, self.site, self.ready[crew]
        t, at, ended, _ = self.outsets[crew]
        for job in line:
            if job < 0:
                t += 1
                continue
            if 0 <= at != site[job]:
                t = max(t, ended + self.move_time[crew])
            at, starts[job] = site[job], ready[job][t]
            ended = t = starts[job] + duration[job]

    def starts(self, lineup: Lineup) -> list[int]:
        starts = [0] * len(self.jobs)
        for job, _, start in self.done:
            starts[job] = start
        for crew, line in enumerate(lineup):
            self.place(crew, line, starts)
        return starts

    @property
    def has_shared_rules(self) -> bool:
        return bool(self.chains) or not self.may_return

    def shared_faults(self, lineup: Lineup, starts: list[int]) -> float:
        """A measure of how far the rules that span crews are broken."""
        faults = 0.0
        for before, job in self.chains:
            if starts[job] and not 0 < starts[before] <= starts[job]:
                faults += 1 + 0.1 * max(starts[before] - starts[job], 0)
        if not self.may_return:
            visited, site = self.visited.copy(), self.site
            for at, line in zip(self.home, lineup[:-1], strict=False):
                for job in line:
                    if job >= 0 and site[job] != at:
                        at = site[job]
                        faults += at in visited
                        visited.add(at)
        return faults

    def score(self, lineup: Lineup) -> float:
        lines = sum(self.line(crew, line) for crew, line in enumerate(lineup))
        return lines - self.fine * self.shared_faults(lineup, self.starts(lineup))

    def legal(self, lineup: Lineup) -> bool:
        starts = self.starts(lineup)
        inside = all(
            start in self.pool_windows[self.pool_of[crew]][job]
            for job, crew, start in self.bookings(lineup)
        )
        complete = all(t or not job.required for job, t in zip(self.jobs, starts, strict=True))
        return inside and complete and not self.shared_faults(lineup, starts)

    def bookings(self, lineup: Lineup) -> list[Booking]:
        starts = self.starts(lineup)
        crews = enumerate(lineup[:-1])
        work = [Booking(job, crew, starts[job]) for crew, line in crews for job in line if job >= 0]
        return [*self.done, *work]

    def lineup(self, bookings: Sequence[Booking]) -> Lineup:
        """The lineup nearest to some bookings, which may be incomplete or clash."""
        lineup: Lineup = [[] for _ in range(self.crews + 1)]
        free = list(self.begin[:-1])
        waiting = dict.fromkeys(self.possible)

        def append(job: int, crew: int, start: int) -> None:
            lineup[crew] += [IDLE] * (start - free[crew]) + [job]
            free[crew] = max(start, free[crew]) + self.duration[job]
            del waiting[job]

        for job, crew, start in sorted(bookings, key=lambda booking: booking.start):
            if job in waiting:
                append(job, crew, min(start, self.windows[job][-1]))
        # What is left goes to the crew that is free first: a site at a time, the urgent first.
        due = {job: self.windows[job][-1] for job in waiting if self.jobs[job].required}
        for site, jobs in sorted(
            self.neighbours.items(), key=lambda each: min(due.get(j, self.reach) for j in each[1])
        ):
            crews = sorted(range(self.crews), key=free.__getitem__)
            for job in (job for job in jobs if job in due and self.site[job] == site):
                able = (crew for crew in crews if self.pool_windows[self.pool_of[crew]][job])
                append(job, next(able, crews[0]), self.first[job])
        lineup[-1] = list(waiting)
        return lineup


def _window(program: Program, start: Mapping[int, int]) -> list[int]:
    """The periods that the bounds on a job's columns leave it."""
    pinned = [t for t, column in start.items() if program.lower[column] > 0.5]
    return sorted(pinned or [t for t, column in start.items() if program.upper[column] > 0.5])
