"""A pool of Benders optimality cuts, which bound the water's value for every schedule.

The LP's value is concave in the starts, so the duals of each solve give a plane that lies above it
everywhere, and touches it at the schedule that was solved. See Benders (1962), "Partitioning
procedures for solving mixed-variables programming problems".
"""

import numpy as np

from shalewater.program.data.arrays import Vector
from shalewater.solver.schedule.kernel import allocation
from shalewater.solver.schedule.kernel.arrays import NONE, Ints
from shalewater.solver.schedule.kernel.screening import COUNT, EXACT, KEY, LOWEST

MAX_CUTS = 4096
_MAX_ENTRIES = 8_000_000  # of the slopes, so that a large field has fewer cuts


class CutPool:
    """Keeps the latest cuts in the kernel's `arrays`. A new one replaces the oldest."""

    def __init__(self, jobs: int, periods: int) -> None:
        size = min(MAX_CUTS, max(_MAX_ENTRIES // (jobs * (periods + 1)), 1))
        self.arrays = allocation.cuts(jobs, periods, size)
        self.added = 0  # in all, including those that have been replaced
        self._jobs = np.arange(jobs)
        self._intercepts = np.zeros(size)

    def key(self, start: Ints) -> int:
        return int(np.bitwise_xor.reduce(self.arrays.codes[self._jobs, start]))

    def find(self, start: Ints) -> int:
        """Return the number of the cut that was made at these starts, or `NONE`."""
        found = np.flatnonzero(self.arrays.keys[: self.arrays.marks[COUNT]] == self.key(start))
        return int(found[0]) if len(found) else NONE

    def add(self, start: Ints, value: float, slopes: Vector) -> int:
        """Add the cut from the LP at these starts, and return its number. Call `move_to` next."""
        cuts, at = self.arrays, self.added % len(self._intercepts)
        cuts.slopes[:, :, at], cuts.keys[at], cuts.reported[at] = slopes, self.key(start), -np.inf
        self._intercepts[at] = value - slopes[self._jobs, start].sum()
        self.added += 1
        cuts.marks[COUNT] = min(self.added, len(self._intercepts))
        return at

    def forget_reports(self) -> None:
        """Let the kernel stop once more at each schedule that has a cut."""
        self.arrays.reported[:] = -np.inf

    def heights(self, start: Ints) -> Vector:
        """Return each cut's bound on the water's value at these starts."""
        count = self.arrays.marks[COUNT]
        slopes = self.arrays.slopes[self._jobs, start, :count]
        return np.asarray(self._intercepts[:count] + slopes.sum(axis=0))

    def move_to(self, start: Ints) -> None:
        """Tell the kernel what the cuts say of its current schedule."""
        if self.added:
            cuts, heights = self.arrays, self.heights(start)
            cuts.heights[: len(heights)] = heights
            cuts.marks[[KEY, LOWEST, EXACT]] = self.key(start), heights.argmin(), self.find(start)
