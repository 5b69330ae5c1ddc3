"""The kernel's working arrays, before any job is placed."""

from __future__ import annotations

import numpy as np

from shalewater.solver.schedule.kernel.arrays import (
    MODULUS,
    SPARE_ROWS,
    Lines,
    Real,
    Standing,
    Terms,
    Volumes,
    Whole,
)


def _whole(*shape: int) -> Whole:
    return np.zeros(shape, np.int64)


def lines(jobs: int, crews: int, seed: int) -> Lines:
    rows = crews + SPARE_ROWS
    return Lines(
        jobs=_whole(rows, 2 * jobs),
        starts=_whole(rows, 2 * jobs),
        length=_whole(rows),
        worth=np.zeros(crews),
        drafted_for=_whole(2),
        in_region=np.ones(crews, np.int64),
        seed=np.random.default_rng(seed % 2**32).integers(1, MODULUS, 1),
    )


def standing(jobs: int, sites: int) -> Standing:
    return Standing(_whole(jobs), _whole(jobs), _whole(jobs), _whole(jobs), _whole(sites))


def volumes(sites: int, periods: int) -> Volumes:
    moved, unmet, around = np.zeros((3, sites, 2, periods))
    return Volumes(moved, unmet, around, np.zeros((2, periods)))


def terms(site_weights: Real, field_weights: Real, periods: int) -> Terms:
    parts = len(site_weights) + 1
    return Terms(
        site_weights,
        field_weights,
        values=np.zeros(parts),
        new_values=np.zeros(parts),
        marks=_whole(parts),
        touched=_whole(parts),
        terms=np.zeros(site_weights.shape[1] + len(field_weights)),
        series=np.zeros((4, periods)),
    )
