"""Activities and crews: the schedule's side of a program."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shalewater.program.violation import Violation


@dataclass(frozen=True)
class Job:
    """An activity that holds one crew at one site."""

    site: int
    name: str
    duration: int
    required: bool
    start: Mapping[int, int]
    """For each period in which it may start, the column that says it does."""
    by_pool: Sequence[Mapping[int, int]]
    """The same, for a start by each pool. With one pool these are the columns of `start`."""
    after: int | None
    """The job that must be done, and start no later, if this one is done."""


class Booking(NamedTuple):
    job: int
    crew: int
    start: int


class Stop(NamedTuple):
    period: int
    crew: int
    site: int


@dataclass(frozen=True)
class Roster:
    """Crews that are alike form a pool, and the model counts only how many are where."""

    sites: list[str]
    jobs: list[Job]
    crews: list[str]
    pool_of: list[int]
    may_return: bool
    present: NDArray[np.intp]
    """Columns, by pool, site and period; `arrivals` is laid out alike."""
    arrivals: NDArray[np.intp]
    until: int = 0
    """The last period that is over. `done` has the jobs that were started by then."""
    done: tuple[Booking, ...] = ()
    detours: tuple[Stop, ...] = ()
    """Where crews had gone by then, other than to start a job."""

    def outset(self, crew: int) -> tuple[int, int]:
        """The first period in which a crew is free, and its site then, or -1."""
        work = _by_crew(self.done)[crew]
        ends = (booking.start + self.jobs[booking.job].duration for booking in work)
        sites = [site for its, _, _, site in self._moves(self.done) if its == crew]
        return max([self.until + 1, *ends]), sites[-1] if sites else -1

    def columns(self) -> NDArray[np.intp]:
        """Every column that a schedule decides."""
        starts = [c for job in self.jobs for at in (job.start, *job.by_pool) for c in at.values()]
        parts = [np.array(starts, dtype=np.intp), self.present.ravel(), self.arrivals.ravel()]
        return np.unique(np.concatenate(parts))

    def enter(self, bookings: Sequence[Booking], x: NDArray[np.float64]) -> None:
        """Write a schedule into `x`, whose schedule columns are zero."""
        for index, crew, start in bookings:
            if start in (job := self.jobs[index]).start:
                x[[job.start[start], job.by_pool[self.pool_of[crew]][start]]] = 1.0
        for crew, period, left, site in self._moves(bookings):
            pool, now = self.pool_of[crew], period - 1
            if 0 <= now < self.present.shape[2]:
                if left is not None:
                    x[self.present[pool, left, now:]] -= 1.0
                x[self.present[pool, site, now:]] += 1.0
                x[self.arrivals[pool, site, now]] += 1.0

    def _moves(self, bookings: Sequence[Booking]) -> Iterator[tuple[int, int, int | None, int]]:
        """Each arrival in turn: the crew, the period, the site that it leaves, and the next."""
        stops = [Stop(start, crew, self.jobs[job].site) for job, crew, start in bookings]
        at: dict[int, int] = {}
        for period, crew, site in sorted([*stops, *self.detours], key=lambda stop: stop.period):
            if at.get(crew) != site:
                yield crew, period, at.get(crew), site
                at[crew] = site

    def read(self, x: NDArray[np.float64]) -> list[Booking]:
        """The schedule in `x`, with each pool's work shared out for the fewest arrivals."""
        bookings = list(self.done)
        for pool in range(self.present.shape[0]):
            work = sorted(
                (start, index)
                for index, job in enumerate(self.jobs)
                for start, column in job.by_pool[pool].items()
                if x[column] > 0.5 and start > self.until
            )
            crews = [crew for crew, its_pool in enumerate(self.pool_of) if its_pool == pool]
            bookings += self._share_out(work, crews)
        return sorted(bookings, key=lambda booking: (booking.start, booking.crew))

    def _share_out(self, work: list[tuple[int, int]], crews: list[int]) -> list[Booking]:
        if len(crews) == 1 or not work:
            return [Booking(job, crews[0], start) for start, job in work]
        from scipy.optimize import linear_sum_assignment  # slow to import, and often not needed

        # Match each job to what its crew did last: an earlier job, or nothing yet.
        start = np.array([start for start, _ in work])
        end = start + [self.jobs[job].duration for _, job in work]
        site = np.array([self.jobs[job].site for _, job in work])
        moves = np.where(end <= start[:, None], site != site[:, None], len(work) + 1)
        free, home = np.array([self.outset(crew) for crew in crews]).T
        first = np.where(free <= start[:, None], home != site[:, None], len(work) + 1)
        _, before = linear_sum_assignment(np.hstack([moves, first]))
        # Crews with no past are alike, and are named in the order in which they start.
        crew_of = dict(enumerate(crews, len(work))) if self.until else {}
        unused = iter(crews)
        for index, last in enumerate(before):
            crew_of[index] = crew_of[last] if last in crew_of else next(unused, crews[0])
        return [Booking(job, crew_of[index], start) for index, (start, job) in enumerate(work)]

    def violations(self, bookings: Sequence[Booking]) -> Iterator[Violation]:
        """Every rule of the schedule that `bookings` break, crew by named crew."""
        starts: dict[int, list[int]] = defaultdict(list)
        for booking in bookings:
            starts[booking.job].append(booking.start)
        for index, job in enumerate(self.jobs):
            yield from self._job_violations(job, sorted(starts[index]), starts)
        for crew, work in _by_crew(bookings).items():
            for last, booking in pairwise(work):
                job, before = self.jobs[booking.job], self.jobs[last.job]
                if (early := last.start + before.duration - booking.start) > 0:
                    rule = f"starts {job.name} before it finishes {before.name}"
                    yield Violation(self.crews[crew], rule, booking.start, early, "periods")
        visited = set()
        for _, period, _, site in () if self.may_return else self._moves(bookings):
            if site in visited:
                yield Violation(self.sites[site], "return_to_pad", period, 1, "arrivals")
            visited.add(site)

    def _job_violations(
        self, job: Job, own: list[int], starts: Mapping[int, list[int]]
    ) -> Iterator[Violation]:
        site = self.sites[job.site]
        if job.required and not own:
            yield Violation(site, f"{job.name} is required", None, 1, "starts")
        if len(own) > 1:
            yield Violation(site, f"{job.name} starts once at most", own[1], len(own) - 1, "starts")
        for start in (start for start in own if start not in job.start):
            window = f"in periods {min(job.start)} to {max(job.start)}" if job.start else "never"
            off = min((abs(start - allowed) for allowed in job.start), default=1)
            yield Violation(site, f"{job.name} may start {window}", start, off, "periods")
        if own and job.after is not None:
            rule = f"in_order: {job.name} follows {self.jobs[job.after].name}"
            if not starts[job.after]:
                yield Violation(site, rule, own[0], 1, "starts")
            elif (early := min(starts[job.after]) - own[0]) > 0:
                yield Violation(site, rule, own[0], early, "periods")


def _by_crew(bookings: Sequence[Booking]) -> dict[int, list[Booking]]:
    work: dict[int, list[Booking]] = defaultdict(list)
    for booking in sorted(bookings, key=lambda booking: booking.start):
        work[booking.crew].append(booking)
    return work
