"""The options that every study takes: the budget of its runs, where they are done and kept."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass

from shalewater.solver.options import DEFAULT_GAP, Options
from shalewater.solver.progress import Progress

Folder = str | os.PathLike[str] | None
Watcher = Callable[[Progress], object] | None

USUAL_WORK = 20.0
"""For a run that chooses a schedule."""


@dataclass(frozen=True)
class StudyOptions:
    time_limit: float | None = None
    work: float | None = None
    gap: float = DEFAULT_GAP
    seed: int = 0
    workers: int | None = None
    scheduler: str | None = None
    out: Folder = None
    progress: Watcher = None

    def each_run(self, usual_work: float = USUAL_WORK) -> Options:
        """By default a budget in work, under which the table is the same on every machine."""
        work = usual_work if self.time_limit is None and self.work is None else self.work
        return Options("auto", self.time_limit, self.gap, self.seed, 1, work, appraise=False)

    def only_run(self) -> Options:
        """A study of one run gives it all the workers, as `solve` would."""
        return Options("auto", self.time_limit, self.gap, self.seed, self.workers, self.work)
