"""The time that a step may take, in seconds or in deterministic time (`work`)."""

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
    """An amount of seconds or, with `counts_work`, of deterministic time.

    Deterministic time counts the solvers' operations, weighted so that a unit takes about a
    second. It does not depend on the machine, so a seed always gives the same plan.
    """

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
        """The fraction that has been used, from 0 to 1."""
        return 1.0 if self.spent else self.used / (self._end - self._begin)

    @property
    def seconds_left(self) -> float:
        return math.inf if self.counts_work else self.left

    def spend(self, work: float) -> None:
        self._clock.work += work

    def with_more_work(self, work: float) -> Budget:
        """Return a budget that ends `work` later than this one. A time limit is not extended."""
        return Budget(self.left + (work if self.counts_work else 0), clock=self._clock)

    def share(self, fraction: float, *, at_most: float = math.inf) -> Budget:
        """Return a fraction of what is left. What it spends is charged to this budget too."""
        return Budget(min(self.left * fraction, at_most), clock=self._clock)
