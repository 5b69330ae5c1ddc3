"""Keep the best few plans whose schedules differ."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from shalewater.program.data.arrays import Vector
from shalewater.program.data.crews import Assignment, CrewModel

MAX_ALTERNATIVES = 5
"""How many schedules a solve gives beside the best."""

Starts = tuple[int, ...]
"""Each job's start, in the order of the crew model's jobs, or 0 if the job is left out."""


def starts_of(crew_model: CrewModel, assignments: Iterable[Assignment]) -> Starts:
    """Return what tells one schedule from another. Which crew does a job is no part of that."""
    starts = {job: start for job, _, start in assignments}
    return tuple(starts.get(job, 0) for job in range(len(crew_model.jobs)))


class Entry(NamedTuple):
    """A plan that seems feasible, and the number of the worker that found it."""

    starts: Starts
    value: float
    x: Vector
    finder: int = 0


class Shortlist:
    """The best plan of each of the best schedules, whatever the order in which they are added."""

    def __init__(self) -> None:
        self.entries: list[Entry] = []  # the best first

    def to_beat(self, starts: Starts) -> float:
        """Return the value that a plan with this schedule must exceed to be kept."""
        last = self.entries[-1].value if len(self.entries) > MAX_ALTERNATIVES else -math.inf
        return next((each.value for each in self.entries if each.starts == starts), last)

    def add(self, entry: Entry) -> None:
        ranked = sorted([*self.entries, entry], key=lambda e: (-e.value, e.finder, e.starts))
        best: dict[Starts, Entry] = {}
        for each in ranked:
            best.setdefault(each.starts, each)
        self.entries = list(best.values())[: MAX_ALTERNATIVES + 1]
