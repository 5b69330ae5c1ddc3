"""Activities, and the crews that carry them out."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import pyomo.core as pyo

from shalewater.model.draft import Draft, total
from shalewater.program.program import Label


@dataclass
class Task:
    """An `Activity`, as the core sees it."""

    node: str
    name: str
    duration: int
    required: bool
    start: dict[int, Any]
    after: int | None
    by_pool: list[dict[int, Any]] = field(default_factory=list)


class Crews:
    """Crews that are alike are pooled, which is exact and removes their symmetry."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.document = draft.network.document
        self.periods = draft.network.setting.periods
        self.block = draft.pyomo.crews = pyo.Block()
        self.tasks: list[Task] = []
        self.sites: dict[str, list[int]] = {}
        pools = defaultdict(list)
        for name, crew in self.document.crews.items():
            pools[crew.move_cost, crew.jobs].append(name)
        self.pools: list[list[str]] = list(pools.values())
        self.present: list[dict[int, Any]] = []
        """By pool, then site; `arrivals` is laid out alike."""
        self.arrivals: list[dict[int, Any]] = []

    def add(self, node: str, name: str, duration: int, starts: Iterable[int], must: bool) -> Task:
        if duration < 1:
            raise ValueError(f"the activity '{name}' must last at least one period")
        fitting = [t for t in starts if t in self.periods and t + duration - 1 in self.periods]
        label = Label(node, f"start {name}")
        block = self.draft.pyomo.node[node]
        start = self.draft.variables(block, label, fitting, high=1, integer=True)
        earlier = self.sites.setdefault(node, [])
        after = earlier[-1] if earlier and self.document.schedule.in_order else None
        earlier.append(len(self.tasks))
        self.tasks.append(Task(node, name, duration, must, start, after))
        return self.tasks[-1]

    def finish(self) -> None:
        """Add the schedule's rules, once every node has declared its activities."""
        for task in self.tasks:
            self._assign(task)
            starts = total([*task.start.values(), self.draft.pyomo.nothing])
            self._require(task.node, task.name, None, starts == 1 if task.required else starts <= 1)
            if task.after is not None:
                self._keep_order(self.tasks[task.after], task)
        for pool, names in enumerate(self.pools if self.sites else []):
            for site in self.sites:
                self._work_at(pool, site)
            for t in self.periods:
                placed = total(present[t] for present in self.present[-len(self.sites) :])
                self._require(names[0], "crews", t, placed <= len(names))
        if self.pools and not self.document.schedule.return_to_pad:
            for index, site in enumerate(self.sites):
                here = self.arrivals[index :: len(self.sites)]
                arrivals = total(each for pool in here for each in pool.values())
                self._require(site, "return_to_pad", None, arrivals <= 1)

    def _require(self, node: str, rule: str, t: int | None, relation: Any) -> None:
        self.draft.require(self.block, Label(node, f"{node} {rule}", t), relation)

    def _variables(self, node: str, name: str, *periods: Iterable[int], **limits: Any) -> Any:
        return self.draft.variables(self.block, Label(node, f"{node} {name}"), *periods, **limits)

    def _assign(self, task: Task) -> None:
        if len(self.pools) == 1:
            task.by_pool = [task.start]
            return
        task.by_pool = [
            self._variables(task.node, f"{task.name} by {crew}", task.start, high=1, integer=True)
            for crew, *_ in self.pools
        ]
        for t, start in task.start.items():
            assigned = total(pool[t] for pool in task.by_pool)
            self._require(task.node, f"{task.name} has a crew", t, start == assigned)

    def _keep_order(self, first: Task, second: Task) -> None:
        for t in second.start:
            ahead, behind = (
                total(start for when, start in task.start.items() if when <= t)
                for task in (first, second)
            )
            self._require(second.node, f"{second.name} in_order", t, behind <= ahead)

    def _work_at(self, pool: int, site: str) -> None:
        name, size = self.pools[pool][0], len(self.pools[pool])
        crew, tasks = self.document.crews[name], [self.tasks[i] for i in self.sites[site]]
        # Whole starts make the cheapest movements whole too, so these need not be integers.
        present = self._variables(site, f"{name} present", high=size)
        arrivals = self._variables(site, f"{name} arrivals", high=size)
        self.present.append(present)
        self.arrivals.append(arrivals)
        busy = defaultdict(list)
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
