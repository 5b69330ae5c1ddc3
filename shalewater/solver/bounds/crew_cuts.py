"""Cutting planes for the crews' time-indexed schedule: the separation of interval inequalities."""

from dataclasses import dataclass

import numpy as np

from shalewater.program.data.arrays import Matrix, Vector
from shalewater.program.data.program import Program
from shalewater.solver.formulations.linear import as_rows


@dataclass(frozen=True)
class CrewCutParams:
    least: float = 0.01
    """The least violation, in crews, for which a cut is added."""
    per_job: int = 3
    """The most cuts for one job in a round."""
    stall: float = 2e-3
    stall_rounds: int = 8
    """Cutting ends when this many rounds gain under `stall` of the gain since round three."""


PARAMS = CrewCutParams()


def crew_cuts(program: Program, x: Vector) -> Matrix:
    """Return valid inequalities `cut @ x <= 0` that `x` violates.

    A job that is under way at any time from period a to b needs a crew that was on its site at a,
    or that arrived by b. The model says so only for one period at a time.
    """
    crew_model, periods = program.crew_model, program.periods
    present = x[crew_model.present].sum(axis=0)
    arrived = np.cumsum(x[crew_model.arrivals].sum(axis=0), axis=1)
    first = np.arange(periods)
    cuts = []
    for job in crew_model.jobs:
        started = np.zeros(periods + 1)
        started[list(job.start)] = x[list(job.start.values())]
        started = np.cumsum(started)
        by_first = arrived[job.site] - present[job.site]
        by_first -= started[np.maximum(first + 1 - job.duration, 0)]
        by_last = started[1:] - arrived[job.site]
        for a, b in worst_intervals(by_first, by_last, PARAMS.least, PARAMS.per_job):
            starts = [c for t, c in job.start.items() if a + 1 - job.duration < t <= b + 1]
            arrivals = crew_model.arrivals[:, job.site, a + 1 : b + 1].ravel()
            crews = [*crew_model.present[:, job.site, a], *arrivals]
            cuts.append(([*starts, *crews], [1.0] * len(starts) + [-1.0] * len(crews)))
    return as_rows(cuts, len(x))


def worst_intervals(
    by_first: Vector, by_last: Vector, least: float, most: int
) -> list[tuple[int, int]]:
    """Return disjoint intervals with the largest `by_first[a] + by_last[b]`, if above `least`."""
    found: list[tuple[int, int]] = []
    pieces = [(0, len(by_first))]
    while pieces and len(found) < most:
        begin, end = pieces.pop(0)
        if begin >= end:
            continue
        # The small slope picks the shortest of equal intervals, which makes the sparsest cut.
        slope = 1e-9 * np.arange(end - begin)
        firsts = by_first[begin:end] + slope
        totals = np.maximum.accumulate(firsts) + by_last[begin:end] - slope
        if totals.max() > least:
            b = int(totals.argmax())
            a = int(firsts[: b + 1].argmax())
            found.append((begin + a, begin + b))
            pieces += [(begin, begin + a), (begin + b + 1, end)]
    return found


def stalled(bounds: list[float]) -> bool:
    """Return whether the last few rounds of cuts have hardly improved the bound."""
    if len(bounds) <= PARAMS.stall_rounds:
        return False
    lately = bounds[-PARAMS.stall_rounds] - bounds[-1]
    return lately <= PARAMS.stall * (bounds[2] - bounds[-1])
