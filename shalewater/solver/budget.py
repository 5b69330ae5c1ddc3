"""How much more a step may do: in seconds, or in work, which gives the same plan every time."""

from __future__ import annotations

import math
import time


class _Clock:
    def __init__(self, counts_work: bool) -> None:
        self.counts_work = counts_work
        self.work = 0.0

    def now(self) -> float:
        return self.work if self.counts_work else time.monotonic()


class Budget:
    """A unit of work is a count of solver steps, weighted to take about a second."""

    def __init__(self, amount: float, *, counts_work: bool = False, clock: _Clock | None = None):
        self._clock = clock or _Clock(counts_work)
        self._begin = self._clock.now()
        self._end = self._begin + amount

    @property
    def counts_work(self) -> bool:
        return self._clock.counts_work

    @property
    def left(self) -> float:
        return max(self._end - self._clock.now(), 0.0)

    @property
    def used(self) -> float:
        return self._clock.now() - self._begin

    @property
    def spent(self) -> bool:
        return self.left <= 0

    @property
    def progress(self) -> float:
        """From 0 at the start to 1 at the end."""
        return 1.0 if self.spent else self.used / (self._end - self._begin)

    @property
    def seconds_left(self) -> float:
        return math.inf if self.counts_work else self.left

    def spend(self, work: float) -> None:
        self._clock.work += work

    def with_more_work(self, work: float) -> Budget:
        """A budget that runs on past this one's end, unless that end is a time."""
        return Budget(self.left + work * self.counts_work, clock=self._clock)

    def share(self, fraction: float, *, at_most: float = math.inf) -> Budget:
        """A budget for one step, which this one pays for too."""
        return Budget(min(self.left * fraction, at_most), clock=self._clock)
