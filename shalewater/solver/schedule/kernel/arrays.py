"""The kernel's data. Periods count from 1, and a start of 0 means that a job is left out."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

NEVER = 1_000_000  # later than any period
NONE = -1  # in place of a job, a crew or a site
SPARE_ROWS = 3
_MULTIPLIER, MODULUS = 48_271, 2_147_483_647  # Park and Miller's generator


class JobData(NamedTuple):
    """The fixed data of the jobs. Arrays are by job, unless a comment says otherwise."""

    duration: Ints
    site: Ints
    predecessor: Ints  # the job that must be done, and start no later, if this one is done
    successor: Ints
    by_site: Ints  # the jobs that can move, sorted by site
    site_begins: Ints  # by site, where its jobs begin in `by_site`
    has_precedence: bool  # whether any job has a predecessor
    may_return: bool  # whether a site may be visited more than once
    penalty: float  # USD for each violation of those two rules


class CrewData(NamedTuple):
    """The fixed data of the crews. The first two arrays are by crew, and the rest by crew group."""

    group: Ints
    initial: Ints  # the fields of the crew's `CrewState`
    move_time: Ints
    earliest: Ints  # by job and period, the first start allowed from then on, or `NEVER`
    latest: Ints  # by job and period, the last start allowed up to then, or 0
    earned: Floats  # by job and start, including the standby cost that working saves
    arrival_cost: Floats  # by period
    standby_cost: Floats  # by period, summed over all the periods before it


class Sequences(NamedTuple):
    """Each crew's sequence of jobs, one to a row, and `SPARE_ROWS` in which a move is drafted."""

    jobs: Ints  # by row and position
    starts: Ints  # by row and position
    length: Ints  # by row
    value: Floats  # by crew, without the water
    drafted_for: Ints  # the crews whose sequences the first two spare rows would replace
    in_region: Ints  # by crew, 1 if moves may change its sequence
    seed: Ints  # the state of the random number generator


class Solution(NamedTuple):
    """The current solution by job, and how the drafted move would change it."""

    start: Ints
    crew: Ints
    new_start: Ints
    moved: Ints  # begins with the jobs whose starts the move changes
    visits: Ints  # by site
    last_start: Ints  # before the move at which the kernel last stopped
    last_crew: Ints


class Guidance(NamedTuple):
    """The terms that are added to a schedule's own value when a move is judged."""

    penalties: Floats  # by job and start, in USD that are added to the value
    linear: Floats  # by job and start, the linear surrogate of the water's value
    move_premium: float = 0.0  # an extra cost for each move of a crew between sites
    margin: float = -1.0  # by how much the full surrogate may beat `linear`; below 0 turns it off
    on_cuts: bool = False  # whether the cuts, too, value the water; the rest applies only then
    offset: float = 0.0  # added to the surrogate's value, to compare it with the cuts
    solve_above: float = 0.0  # stop at a schedule that has no LP yet, if it may be worth more
    report_above: float = 0.0  # stop at one that has, once, if it is worth more


class WaterProfiles(NamedTuple):
    """The water that each start moves, as a sparse (CSR) row for each job and start."""

    indptr: Ints
    kind: Ints  # 0 for water that moves during the job, and 1 for water that moves after it
    period: Ints
    volume: Floats
    neighbours: Ints  # by site, itself and its cheapest trading partners, padded with `NONE`
    neighbour_of: Ints  # by site, the sites that have it as a neighbour


class Volumes(NamedTuple):
    """The schedule's water by site, kind and period. It is in whole units, so undoing is exact."""

    moved: Floats
    unmet: Floats  # the part that the other kind does not match on the same site
    unmet_nearby: Floats  # `unmet`, summed over the site's neighbours
    overall: Floats  # `moved`, summed over all sites


class SurrogateState(NamedTuple):
    """The surrogate's weights and value. That has a part for each site, then one for the field."""

    site_weights: Floats
    field_weights: Floats
    values: Floats  # by part
    new_values: Floats  # by part, after the drafted move
    is_touched: Ints  # by part
    touched: Ints  # begins with the parts that the move changes
    features: Floats  # scratch space for one part's features
    series: Floats  # scratch space for four time series


class Cuts(NamedTuple):
    """Benders cuts on the water's value. Arrays are by cut, unless a comment says otherwise."""

    slopes: Floats  # by job, start and cut
    heights: Floats  # at the current schedule
    trial: Floats  # at the drafted schedule
    keys: Ints  # the hash of the schedule at which the cut was made
    reported: Floats  # that schedule's value when the kernel last stopped at it
    codes: Ints  # by job and start, the random numbers of which a hash is made
    marks: Ints  # these two hold the single numbers that `screening.py` names
    levels: Floats


Water = tuple[WaterProfiles, Volumes, SurrogateState]


def uniform(seqs: Sequences) -> float:
    """Return a random number above 0 and below 1."""
    seqs.seed[0] = seqs.seed[0] * _MULTIPLIER % MODULUS
    return float(seqs.seed[0] / MODULUS)


def pick(seqs: Sequences, count: int) -> int:
    """Return a random integer from 0 to `count - 1`."""
    return int(uniform(seqs) * count)
