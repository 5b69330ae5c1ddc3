"""The crews' rules as constraints of a time-indexed MILP, with a binary for each job and start.

A new constraint on crews must be stated in each of these places:

1. `document/core/format.py` declares its key, in `Crew` or `Schedule`.
2. `CrewBuilder.finish`, here, adds its rows, which the MILPs and the upper bounds use. Crews that
   differ in the key must fall into different groups in `_group_crews`.
3. `program/data/crews.py` carries its data to the solver; `model/compile.py` fills that in.
   `CrewModel.enter` sets any new columns, and `CrewState` has what a replan must remember.
   A group's rows only relax a rule for each crew, so enforce it in `CrewModel._assign_crews`, or
   give each such crew a group of its own.
4. `program/check/schedule_rules.py` checks it for each named crew. `verify` skips the rows.
5. `solver/schedule/kernel/timing.py` makes the search obey it, with the `CrewData` that
   `solver/schedule/candidates.py` makes. Otherwise the search proposes schedules that are rejected.

A rule that only forbids some starts, for all crews alike, needs just its key and `_may_do`.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import pyomo.core as pyo

from shalewater.document.core.format import Crew
from shalewater.model.draft import ModelDraft, total
from shalewater.program.data.arrays import Label
from shalewater.program.data.crews import job_title


@dataclass
class JobVariables:
    """A job with its start variables. A plugin sees it as an `Activity`."""

    node: str
    name: str
    duration: int
    required: bool
    members: tuple[str, ...]
    crew: str | None
    start: dict[int, Any] = field(default_factory=dict)
    after: int | None = None
    by_group: list[dict[int, Any]] = field(default_factory=list)

    def __str__(self) -> str:
        return job_title(self.name, self.members)


class CrewBuilder:
    """Adds the crews' rules. Identical crews form a group, which removes their symmetry."""

    def __init__(self, draft: ModelDraft) -> None:
        self.draft = draft
        self.document = draft.network.document
        self.periods = draft.network.setting.periods
        self.block = draft.pyomo.crews = pyo.Block()
        self.jobs: list[JobVariables] = []
        self.sites: dict[str, list[int]] = {}
        self.groups: list[list[str]] = []
        self.present: list[dict[int, Any]] = []
        """By crew group, then site; `arrivals` is laid out alike."""
        self.arrivals: list[dict[int, Any]] = []
        self.moves: dict[int, dict[int, Any]] = {}
        """By crew group, if its moves take time or money: the crews that set off for a site."""
        self.standby: dict[int, dict[int, Any]] = {}

    def add(self, job: JobVariables, starts: Iterable[int]) -> JobVariables:
        """Give a job a variable for each of `starts` at which some crew can do it."""
        if job.duration < 1 or job.duration != int(job.duration):
            raise ValueError(f"the activity '{job.name}' must last whole periods, at least one")
        earlier = self.sites.setdefault(job.node, [])
        named = [*earlier, len(self.jobs)]
        self.jobs.append(job)
        rows = [row for i in named for row in self.jobs[i].members or [self.jobs[i].name]]
        if len(set(rows)) < len(rows):
            raise ValueError(f"two activities, or their members, are '{max(rows, key=rows.count)}'")
        job.duration = int(job.duration)
        crews = self.document.crews
        fitting = [
            t
            for t in dict.fromkeys(starts)
            if t in self.periods and t + job.duration - 1 in self.periods
            if not crews or any(self._may_do(crew, job, t) for crew in crews)
        ]
        block, label = self.draft.pyomo.node[job.node], Label(job.node, f"start {job}")
        job.start = self.draft.variables(block, label, fitting, high=1, integer=True)
        job.after = earlier[-1] if earlier and self.document.schedule.in_order else None
        earlier.append(named[-1])
        return job

    def _may_do(self, crew: str, job: JobVariables, start: int) -> bool:
        available, busy = self.document.crews[crew].available, range(start, start + job.duration)
        return job.crew in (None, crew) and all(available[t] for t in busy)

    def finish(self) -> None:
        """Add the schedule's rules, once every node has declared its activities."""
        self._group_crews()
        for job in self.jobs:
            self._add_assignment(job)
            starts = total([*job.start.values(), self.draft.pyomo.nothing])
            self._require(job.node, str(job), None, starts == 1 if job.required else starts <= 1)
            if job.after is not None:
                self._add_order(self.jobs[job.after], job)
        for group, names in enumerate(self.groups if self.sites else []):
            busy = [self._add_site(group, site) for site in self.sites]
            here = slice(-len(self.sites), None)
            placed = {t: total(each[t] for each in self.present[here]) for t in self.periods}
            for t in self.periods:
                self._require(names[0], "crews", t, placed[t] <= len(names))
            crew = self.document.crews[names[0]]
            if crew.move_time or crew.standby_cost:
                self._add_moves(group, crew, placed, self.arrivals[here])
            if crew.standby_cost:
                self._add_standby(group, crew, placed, busy)
        if self.groups and not self.document.schedule.return_to_pad:
            for index, site in enumerate(self.sites):
                groups = self.arrivals[index :: len(self.sites)]
                arrivals = total(each for group in groups for each in group.values())
                self._require(site, "return_to_pad", None, arrivals <= 1)

    def _group_crews(self) -> None:
        groups, named = defaultdict(list), {job.crew for job in self.jobs}
        for name, crew in self.document.crews.items():
            terms = (crew.move_cost, crew.jobs, crew.move_time, crew.standby_cost)
            groups[terms, tuple(crew.available.values()), name in named and name].append(name)
        self.groups = list(groups.values())

    def _require(self, node: str, rule: str, t: int | None, relation: Any) -> None:
        self.draft.require(self.block, Label(node, f"{node} {rule}", t), relation)

    def _variables(self, node: str, name: str, *periods: Iterable[int], **limits: Any) -> Any:
        return self.draft.variables(self.block, Label(node, f"{node} {name}"), *periods, **limits)

    def _add_assignment(self, job: JobVariables) -> None:
        if len(self.groups) == 1:
            job.by_group = [job.start]
            return
        for crew, *_ in self.groups:
            starts = [t for t in job.start if self._may_do(crew, job, t)]
            name = f"{job} by {crew}"
            job.by_group.append(self._variables(job.node, name, starts, high=1, integer=True))
        for t, start in job.start.items():
            assigned = total(group[t] for group in job.by_group if t in group)
            self._require(job.node, f"{job} has a crew", t, start == assigned)

    def _add_order(self, first: JobVariables, second: JobVariables) -> None:
        for t in second.start:
            ahead, behind = (
                total(start for when, start in job.start.items() if when <= t)
                for job in (first, second)
            )
            self._require(second.node, f"{second} in_order", t, behind <= ahead)

    def _add_site(self, group: int, site: str) -> dict[int, list[Any]]:
        """Add a group's presence at a site, and return by period the starts that keep it busy."""
        name, size = self.groups[group][0], len(self.groups[group])
        crew, jobs = self.document.crews[name], [self.jobs[i] for i in self.sites[site]]
        # Whole starts make the cheapest movements whole too, so these need not be integers.
        present = self._variables(site, f"{name} present", high=size)
        arrivals = self._variables(site, f"{name} arrivals", high=size)
        self.present.append(present)
        self.arrivals.append(arrivals)
        busy: dict[int, list[Any]] = defaultdict(list)
        wages = crew.jobs * self.document.social.per_job_week
        weeks = self.draft.network.setting.days_per_period / 7
        for job in jobs:
            for t, start in job.by_group[group].items():
                for period in range(t, t + job.duration):
                    busy[period].append(start)
                self.draft.post("social", "jobs", site, t, wages * weeks * job.duration * start)
        for t in self.periods:
            if busy[t]:
                self._require(site, f"{name} busy", t, total(busy[t]) <= present[t])
            came = present[t] - present.get(t - 1, 0)
            self._require(site, f"{name} arrives", t, came <= arrivals[t])
            self.draft.post("cost", "crew moves", site, t, crew.move_cost * arrivals[t])
        return busy

    def _add_moves(
        self, group: int, crew: Crew, placed: dict[int, Any], arrivals: list[dict[int, Any]]
    ) -> None:
        """Model the group as a flow through sites and periods, which each crew enters once.

        An arrival is of a crew that set off `move_time` earlier, or else is that crew's first.
        """
        name, size = self.groups[group][0], len(self.groups[group])
        moves = self.moves[group] = self._variables(name, "moves", high=size)
        firsts = []
        for t in self.periods:
            arrived = total(each[t] for each in arrivals)
            left = placed.get(t - 1, 0) + arrived - placed[t]
            self._require(name, "sets off", t, moves[t] <= left)
            firsts.append(arrived - moves.get(t - crew.move_time, 0))
            self._require(name, "move_time", t, firsts[-1] >= 0)
        self._require(name, "first arrivals", None, total(firsts) <= size)

    def _add_standby(
        self, group: int, crew: Crew, placed: dict[int, Any], busy: list[dict[int, list[Any]]]
    ) -> None:
        name, size, moves = self.groups[group][0], len(self.groups[group]), self.moves[group]
        standby = self.standby[group] = self._variables(name, "standby", high=size)
        for t in self.periods:
            moving = total(moves[k] for k in range(max(t - crew.move_time, 0) + 1, t + 1))
            working = total(start for site in busy for start in site[t])
            self._require(name, "stands by", t, placed[t] + moving - working <= standby[t])
            self.draft.post("cost", "crew standby", name, t, crew.standby_cost * standby[t])
