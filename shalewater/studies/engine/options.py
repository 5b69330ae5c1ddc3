"""The options that every study takes. The docstring of `Study` describes them."""

import os
from collections.abc import Callable
from dataclasses import dataclass

from shalewater.solver.options import DEFAULT_GAP, Options
from shalewater.solver.progress import Progress

Folder = str | os.PathLike[str] | None
Watcher = Callable[[Progress], object] | None

DEFAULT_WORK = 20.0
"""The budget of a run that chooses a schedule."""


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

    def each_run(self, default_work: float = DEFAULT_WORK) -> Options:
        """Return one run's options. By default its budget is work, which makes it repeatable."""
        work = default_work if self.time_limit is None and self.work is None else self.work
        return Options("auto", self.time_limit, self.gap, self.seed, 1, work, appraise=False)
