"""The crew model: jobs, crew groups, and the conversion between a schedule and its columns.

This module holds the data of the crews' rules, and enforces none. `model/crews.py` lists the places
in which a new rule must be stated.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from shalewater.program.data.arrays import Indices, Vector


def job_title(name: str, members: Sequence[str]) -> str:
    return f"batch {name}" if members else name


@dataclass(frozen=True)
class Job:
    """A well or a batch of wells, which occupies one crew at one site."""

    site: int
    name: str
    duration: int
    required: bool
    start: Mapping[int, int]
    """For each period in which it may start, the column that says it does."""
    by_group: Sequence[Mapping[int, int]]
    """The same, for a start by each crew group. With one group these are `start`'s columns."""
    after: int | None
    """The job that must be done, and start no later, if this one is done."""
    members: tuple[str, ...] = ()
    """Its wells, if it is a batch."""
    crew: int | None = None
    """The only crew that may do it."""

    @property
    def wells(self) -> tuple[str, ...]:
        """Its wells, each of which has a row in a schedule."""
        return self.members or (self.name,)

    def __str__(self) -> str:
        return job_title(self.name, self.members)


@dataclass(frozen=True)
class CrewGroup:
    """The data of a group of identical crews."""

    move_cost: float
    move_time: int
    standby_cost: float
    away: frozenset[int]
    """The periods in which they are not available."""
    moves: Indices
    """Columns by period: the crews that set off. Empty with no move time and no standby cost."""
    standby: Indices
    """Columns by period: the crews on standby. Empty if standby is free."""


class Assignment(NamedTuple):
    """A job and its crew, by their indices, and its first period. A schedule is a list of these."""

    job: int
    crew: int
    start: int


class Stop(NamedTuple):
    period: int
    crew: int
    site: int


class Visit(NamedTuple):
    """A crew's stay at a site. `end` is the first period after its last job there."""

    site: int
    arrival: int
    end: int


class CrewState(NamedTuple):
    """A crew's state between two jobs, or as the past ends."""

    free: int
    """The first period in which it may start a job."""
    site: int
    """Where it is, or -1 if it has yet to arrive anywhere."""
    ended: int
    """The period from which it could be moving."""
    unpaid: int
    """The period from which its standby is paid only if it works again."""


@dataclass(frozen=True)
class CrewModel:
    """The jobs and the crews. The columns count only how many crews of a group are at a site."""

    sites: list[str]
    jobs: list[Job]
    crews: list[str]
    group_of: list[int]
    groups: list[CrewGroup]
    discount: Vector
    """By period, from 0."""
    open_horizon: bool
    may_return: bool
    present: Indices
    """Columns, by crew group, site and period; `arrivals` is laid out alike."""
    arrivals: Indices
    until: int = 0
    """The last period that is over. `done` has the jobs that were started by then."""
    done: tuple[Assignment, ...] = ()
    detours: tuple[Stop, ...] = ()
    """Where crews had gone by then, other than to start a job."""
    retained: Mapping[int, int] = field(default_factory=dict)
    """By crew, the last period of the past in which it was kept waiting for another job."""

    def group(self, crew: int) -> CrewGroup:
        return self.groups[self.group_of[crew]]

    def initial_state(self, crew: int) -> CrewState:
        """Return the crew's state in the first period that is not over."""
        site, _, end = self.routes(self.done).get(crew, [Visit(-1, 0, 0)])[-1]
        unpaid = max(end, self.retained.get(crew, 0) + 1)
        return CrewState(max(self.until + 1, end), site, end, unpaid)

    def columns(self) -> Indices:
        """Return every column that a schedule decides."""
        starts = [c for job in self.jobs for at in (job.start, *job.by_group) for c in at.values()]
        parts = [np.array(starts, dtype=np.intp), self.present.ravel(), self.arrivals.ravel()]
        parts += [columns for group in self.groups for columns in (group.moves, group.standby)]
        return np.unique(np.concatenate(parts))

    def routes(self, assignments: Sequence[Assignment]) -> dict[int, list[Visit]]:
        """Return the visits, in order, of each crew that makes any."""
        stops = [
            (t, crew, self.jobs[j].site, t + self.jobs[j].duration) for j, crew, t in assignments
        ]
        stops += [(period, crew, site, period) for period, crew, site in self.detours]
        routes: dict[int, list[Visit]] = {}
        for period, crew, site, end in sorted(stops, key=lambda stop: stop[0]):
            route = routes.setdefault(crew, [])
            if route and route[-1].site == site:
                route[-1] = route[-1]._replace(end=max(route[-1].end, end))
            else:
                route.append(Visit(site, period, end))
        return routes

    def waits(
        self, crew: int, route: Sequence[Visit], assignments: Sequence[Assignment]
    ) -> list[int]:
        """Return the periods in which a crew is on hire and not at work."""
        own = [each for each in assignments if each.crew == crew]
        busy = {start + k for job, _, start in own for k in range(self.jobs[job].duration)}
        end = min(max(route[-1].end, self.retained.get(crew, 0) + 1), len(self.discount) + 1)
        return [t for t in range(max(route[0].arrival, 1), end) if t not in busy]

    def enter(self, assignments: Sequence[Assignment], x: Vector) -> None:
        """Write a schedule into `x`, in place of the one that it has."""
        x[self.columns()] = 0.0
        for index, crew, start in assignments:
            job = self.jobs[index]
            x[
                [at[start] for at in (job.start, job.by_group[self.group_of[crew]]) if start in at]
            ] = 1
        periods = range(1, len(self.discount) + 1)
        inside = [assignment for assignment in assignments if assignment.start in periods]
        for crew, route in self.routes(inside).items():
            number, group = self.group_of[crew], self.group(crew)
            for (site, arrival, end), following in zip_longest(route, route[1:]):
                leaves = end if len(group.moves) else periods.stop
                if following:
                    leaves = max(following.arrival - group.move_time, arrival)
                    x[group.moves[leaves - 1 : leaves]] += 1.0
                x[self.present[number, site, arrival - 1 : leaves - 1]] += 1.0
                x[self.arrivals[number, site, arrival - 1]] += 1.0
            if len(group.standby):
                x[group.standby[np.array(self.waits(crew, route, inside), np.intp) - 1]] += 1.0

    def read(self, x: Vector) -> list[Assignment]:
        """Return the schedule in `x`, with each group's jobs given to its crews at least cost."""
        assignments = list(self.done)
        for group in range(len(self.groups)):
            work = sorted(
                (start, index)
                for index, job in enumerate(self.jobs)
                for start, column in job.by_group[group].items()
                if x[column] > 0.5 and start > self.until
            )
            crews = [crew for crew, its_group in enumerate(self.group_of) if its_group == group]
            assignments += self._assign_crews(work, crews)
        return sorted(assignments, key=lambda assignment: (assignment.start, assignment.crew))

    def _assign_crews(self, work: list[tuple[int, int]], crews: list[int]) -> list[Assignment]:
        if len(crews) == 1 or not work:
            return [Assignment(job, crews[0], start) for start, job in work]
        from scipy.optimize import linear_sum_assignment  # slow to import, and often not needed

        # Match each job to what its crew did last: an earlier job, or nothing yet.
        ends = [(start + self.jobs[job].duration, self.jobs[job].site) for start, job in work]
        before = [
            *(CrewState(end, site, end, end) for end, site in ends),
            *map(self.initial_state, crews),
        ]
        costs = self._changeover_costs(work, before, self.group(crews[0]))
        _, matched = linear_sum_assignment(costs)
        # Crews with no past are alike, and are named in the order in which they start.
        crew_of = dict(enumerate(crews, len(work))) if self.until else {}
        unused = iter(crews)
        for index, last in enumerate(matched):
            crew_of[index] = crew_of[last] if last in crew_of else next(unused, crews[0])
        return [Assignment(job, crew_of[index], start) for index, (start, job) in enumerate(work)]

    def _changeover_costs(
        self, work: list[tuple[int, int]], before: list[CrewState], group: CrewGroup
    ) -> Vector:
        """Return the cost of getting to each job from each state that its crew may be in."""
        start, site = np.array([(t, self.jobs[job].site) for t, job in work]).T[:, :, None]
        free, last_site, ended, unpaid = np.array(before).T
        moves, hired = site != last_site, last_site >= 0
        paid = group.standby_cost * np.r_[0, 0, np.cumsum(self.discount)]
        cost = moves * group.move_cost * self.discount[start - 1]
        cost += hired * np.maximum(paid[start] - paid[unpaid], 0)
        prohibitive = cost.max() * len(work) + 1
        # Of equal costs the fewest moves win; where a pad allows one arrival, they always do.
        cost += moves * (1e-9 if self.may_return else 1) * prohibitive
        in_time = start >= np.maximum(free, ended + (moves & hired) * group.move_time)
        return np.asarray(np.where(in_time, cost, prohibitive * (len(work) + 2)))
