"""Allocate the kernel's working arrays, with no job placed yet."""

import numpy as np

from shalewater.solver.schedule.kernel import arrays, screening


def _ints(*shape: int) -> arrays.Ints:
    return np.zeros(shape, np.int64)


def sequences(jobs: int, crews: int, seed: int) -> arrays.Sequences:
    rows = crews + arrays.SPARE_ROWS
    return arrays.Sequences(
        jobs=_ints(rows, 2 * jobs),
        starts=_ints(rows, 2 * jobs),
        length=_ints(rows),
        value=np.zeros(crews),
        drafted_for=_ints(2),
        in_region=np.ones(crews, np.int64),
        seed=np.random.default_rng(seed % 2**32).integers(1, arrays.MODULUS, 1),
    )


def solution(jobs: int, sites: int) -> arrays.Solution:
    start, crew, new_start, moved, last_start, last_crew = _ints(6, jobs)
    return arrays.Solution(start, crew, new_start, moved, _ints(sites), last_start, last_crew)


def cuts(jobs: int, periods: int, size: int) -> arrays.Cuts:
    return arrays.Cuts(
        slopes=np.zeros((jobs, periods + 1, size)),
        heights=np.zeros(size),
        trial=np.zeros(size),
        keys=_ints(size),
        reported=np.zeros(size),
        codes=np.random.default_rng(0).integers(1, 2**62, (jobs, periods + 1)),
        marks=_ints(screening.EXACT + 1),
        levels=np.zeros(screening.THRESHOLD + 1),
    )


def volumes(sites: int, periods: int) -> arrays.Volumes:
    moved, unmet, unmet_nearby = np.zeros((3, sites, 2, periods))
    return arrays.Volumes(moved, unmet, unmet_nearby, np.zeros((2, periods)))


def surrogate_state(
    site_weights: arrays.Floats, field_weights: arrays.Floats, periods: int
) -> arrays.SurrogateState:
    parts = len(site_weights) + 1
    return arrays.SurrogateState(
        site_weights,
        field_weights,
        values=np.zeros(parts),
        new_values=np.zeros(parts),
        is_touched=_ints(parts),
        touched=_ints(parts),
        features=np.zeros(site_weights.shape[1] + len(field_weights)),
        series=np.zeros((4, periods)),
    )
