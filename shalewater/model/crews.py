"""Activities, and the crews that carry them out."""

from __future__ import annotations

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
class Task:
    """An `Activity`, as the core sees it."""

    node: str
    name: str
    duration: int
    required: bool
    members: tuple[str, ...]
    crew: str | None
    start: dict[int, Any] = field(default_factory=dict)
    after: int | None = None
    by_pool: list[dict[int, Any]] = field(default_factory=list)

    def __str__(self) -> str:
        return job_title(self.name, self.members)


class Crews:
    """Crews that are alike are pooled, which is exact and removes their symmetry."""

    def __init__(self, draft: ModelDraft) -> None:
        self.draft = draft
        self.document = draft.network.document
        self.periods = draft.network.setting.periods
        self.block = draft.pyomo.crews = pyo.Block()
        self.tasks: list[Task] = []
        self.sites: dict[str, list[int]] = {}
        self.pools: list[list[str]] = []
        self.present: list[dict[int, Any]] = []
        """By pool, then site; `arrivals` is laid out alike."""
        self.arrivals: list[dict[int, Any]] = []
        self.moves: dict[int, dict[int, Any]] = {}
        """By pool, if its moves take time or money: the crews that set off for another site."""
        self.standby: dict[int, dict[int, Any]] = {}

    def add(self, task: Task, starts: Iterable[int]) -> Task:
        if task.duration < 1 or task.duration != int(task.duration):
            raise ValueError(f"the activity '{task.name}' must last whole periods, at least one")
        earlier = self.sites.setdefault(task.node, [])
        named = [*earlier, len(self.tasks)]
        self.tasks.append(task)
        rows = [row for i in named for row in self.tasks[i].members or [self.tasks[i].name]]
        if len(set(rows)) < len(rows):
            raise ValueError(f"two activities, or their members, are '{max(rows, key=rows.count)}'")
        task.duration = int(task.duration)
        crews = self.document.crews
        fitting = [
            t
            for t in dict.fromkeys(starts)
            if t in self.periods and t + task.duration - 1 in self.periods
            if not crews or any(self._may_do(crew, task, t) for crew in crews)
        ]
        block, label = self.draft.pyomo.node[task.node], Label(task.node, f"start {task}")
        task.start = self.draft.variables(block, label, fitting, high=1, integer=True)
        task.after = earlier[-1] if earlier and self.document.schedule.in_order else None
        earlier.append(named[-1])
        return task

    def _may_do(self, crew: str, task: Task, start: int) -> bool:
        available, held = self.document.crews[crew].available, range(start, start + task.duration)
        return task.crew in (None, crew) and all(available[t] for t in held)

    def finish(self) -> None:
        """Add the schedule's rules, once every node has declared its activities."""
        self._pool()
        for task in self.tasks:
            self._assign(task)
            starts = total([*task.start.values(), self.draft.pyomo.nothing])
            self._require(task.node, str(task), None, starts == 1 if task.required else starts <= 1)
            if task.after is not None:
                self._keep_order(self.tasks[task.after], task)
        for pool, names in enumerate(self.pools if self.sites else []):
            busy = [self._work_at(pool, site) for site in self.sites]
            here = slice(-len(self.sites), None)
            placed = {t: total(each[t] for each in self.present[here]) for t in self.periods}
            for t in self.periods:
                self._require(names[0], "crews", t, placed[t] <= len(names))
            crew = self.document.crews[names[0]]
            if crew.move_time or crew.standby_cost:
                self._travel(pool, crew, placed, self.arrivals[here])
            if crew.standby_cost:
                self._stand_by(pool, crew, placed, busy)
        if self.pools and not self.document.schedule.return_to_pad:
            for index, site in enumerate(self.sites):
                pools = self.arrivals[index :: len(self.sites)]
                arrivals = total(each for pool in pools for each in pool.values())
                self._require(site, "return_to_pad", None, arrivals <= 1)

    def _pool(self) -> None:
        pools, named = defaultdict(list), {task.crew for task in self.tasks}
        for name, crew in self.document.crews.items():
            terms = (crew.move_cost, crew.jobs, crew.move_time, crew.standby_cost)
            pools[terms, tuple(crew.available.values()), name in named and name].append(name)
        self.pools = list(pools.values())

    def _require(self, node: str, rule: str, t: int | None, relation: Any) -> None:
        self.draft.require(self.block, Label(node, f"{node} {rule}", t), relation)

    def _variables(self, node: str, name: str, *periods: Iterable[int], **limits: Any) -> Any:
        return self.draft.variables(self.block, Label(node, f"{node} {name}"), *periods, **limits)

    def _assign(self, task: Task) -> None:
        if len(self.pools) == 1:
            task.by_pool = [task.start]
            return
        for crew, *_ in self.pools:
            starts = [t for t in task.start if self._may_do(crew, task, t)]
            name = f"{task} by {crew}"
            task.by_pool.append(self._variables(task.node, name, starts, high=1, integer=True))
        for t, start in task.start.items():
            assigned = total(pool[t] for pool in task.by_pool if t in pool)
            self._require(task.node, f"{task} has a crew", t, start == assigned)

    def _keep_order(self, first: Task, second: Task) -> None:
        for t in second.start:
            ahead, behind = (
                total(start for when, start in task.start.items() if when <= t)
                for task in (first, second)
            )
            self._require(second.node, f"{second} in_order", t, behind <= ahead)

    def _work_at(self, pool: int, site: str) -> dict[int, list[Any]]:
        """Returns, by period, the starts that have a crew of the pool at work there."""
        name, size = self.pools[pool][0], len(self.pools[pool])
        crew, tasks = self.document.crews[name], [self.tasks[i] for i in self.sites[site]]
        # Whole starts make the cheapest movements whole too, so these need not be integers.
        present = self._variables(site, f"{name} present", high=size)
        arrivals = self._variables(site, f"{name} arrivals", high=size)
        self.present.append(present)
        self.arrivals.append(arrivals)
        busy: dict[int, list[Any]] = defaultdict(list)
        wages = crew.jobs * self.document.social.per_job_week
        weeks = self.draft.network.setting.days_per_period / 7
        for task in tasks:
            for t, start in task.by_pool[pool].items():
                for held in range(t, t + task.duration):
                    busy[held].append(start)
                self.draft.post("social", "jobs", site, t, wages * weeks * task.duration * start)
        for t in self.periods:
            if busy[t]:
                self._require(site, f"{name} busy", t, total(busy[t]) <= present[t])
            came = present[t] - present.get(t - 1, 0)
            self._require(site, f"{name} arrives", t, came <= arrivals[t])
            self.draft.post("cost", "crew moves", site, t, crew.move_cost * arrivals[t])
        return busy

    def _travel(
        self, pool: int, crew: Crew, placed: dict[int, Any], arrivals: list[dict[int, Any]]
    ) -> None:
        """The pool as a flow through sites and periods, which each crew enters once.

        An arrival is of a crew that set off `move_time` earlier, or else is that crew's first.
        """
        name, size = self.pools[pool][0], len(self.pools[pool])
        moves = self.moves[pool] = self._variables(name, "moves", high=size)
        firsts = []
        for t in self.periods:
            arrived = total(each[t] for each in arrivals)
            self._require(
                name, "sets off", t, moves[t] <= placed.get(t - 1, 0) + arrived - placed[t]
            )
            firsts.append(arrived - moves.get(t - crew.move_time, 0))
            self._require(name, "move_time", t, firsts[-1] >= 0)
        self._require(name, "first arrivals", None, total(firsts) <= size)

    def _stand_by(
        self, pool: int, crew: Crew, placed: dict[int, Any], busy: list[dict[int, list[Any]]]
    ) -> None:
        name, moves = self.pools[pool][0], self.moves[pool]
        standby = self.standby[pool] = self._variables(name, "standby", high=len(self.pools[pool]))
        for t in self.periods:
            moving = total(moves[k] for k in range(max(t - crew.move_time, 0) + 1, t + 1))
            working = total(start for site in busy for start in site[t])
            self._require(name, "stands by", t, placed[t] + moving - working <= standby[t])
            self.draft.post("cost", "crew standby", name, t, crew.standby_cost * standby[t])
