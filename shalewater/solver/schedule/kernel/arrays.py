"""What the inner loop works on. Periods count from 1, and a start of 0 leaves a job out."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Whole = NDArray[np.int64]
Real = NDArray[np.float64]

NEVER = 1_000_000
"""Later than any period."""
NONE = -1
"""For a job, a crew or a site."""
_MULTIPLIER, MODULUS = 48_271, 2_147_483_647  # Park and Miller's generator


class Jobs(NamedTuple):
    duration: Whole
    site: Whole
    before: Whole
    """The job that must be done, and start no later, if this one is done."""
    after: Whole
    """The job of which this one is the `before`."""
    by_site: Whole
    """The jobs that can move; those of a site lie from its `site_begins` to the next site's."""
    site_begins: Whole
    in_order: bool
    may_return: bool
    fine: float
    """In USD, for each breach of those two rules."""


class Crews(NamedTuple):
    pool: Whole
    outset: Whole
    """By crew, the fields of its `Outset`."""
    move_time: Whole
    """This and the rest are by pool."""
    soonest: Whole
    """By job and period: the first start allowed from then on, or `NEVER`."""
    latest: Whole
    """By job and period: the last start allowed up to then, or 0."""
    earned: Real
    """By job and start, with the standby that working spares."""
    arrival: Real
    """By period, what an arrival costs."""
    waited: Real
    """By period, the cost of standing by in all the periods before it."""


class Lines(NamedTuple):
    """A row for each crew's jobs in turn, and then `SPARE_ROWS` in which a move is drafted."""

    jobs: Whole
    starts: Whole
    length: Whole
    worth: Real
    drafted_for: Whole
    """The crews whose lines the first two spare rows would replace."""
    in_region: Whole
    """By crew, 1 if its line may change."""
    seed: Whole


SPARE_ROWS = 3


class Standing(NamedTuple):
    """The schedule by job, and how the move in hand would change it."""

    start: Whole
    crew: Whole
    new_start: Whole
    moved: Whole
    """Scratch, for the jobs whose starts differ."""
    visits: Whole
    """By site."""


class Prices(NamedTuple):
    """What is added to a schedule's own value. The tables are by job and start."""

    tolls: Real
    linear: Real
    """The water's estimate, as far as it is a sum over the starts."""
    arrival: float
    slack: float
    """How much better than `linear` the whole estimate may find a move; below 0, it is not used."""
    doubt: float
    """Added to each move that changes a start."""


class Footprints(NamedTuple):
    """The water that a start moves, as a sparse row for each job and start."""

    begins: Whole
    after: Whole
    """1 for water that moves once the crew has gone, else 0."""
    period: Whole
    volume: Real
    near: Whole
    """By site, itself and the sites that it can best trade with; `NONE` fills the row."""
    near_to: Whole
    """By site, those that have it `near`."""


class Volumes(NamedTuple):
    """By site, then while or after the work, then period. They are whole, so undoing is exact."""

    moved: Real
    unmet: Real
    """What the other kind does not match on the same site."""
    around: Real
    """`unmet`, summed over the sites that are near."""
    overall: Real
    """`moved`, summed over all sites."""


class Terms(NamedTuple):
    """The estimate's weights, and its parts now and after the move in hand: sites, then field."""

    site_weights: Real
    field_weights: Real
    values: Real
    new_values: Real
    marks: Whole
    touched: Whole
    terms: Real
    series: Real


def draw(lines: Lines) -> float:
    """Uniform, above 0 and below 1."""
    lines.seed[0] = lines.seed[0] * _MULTIPLIER % MODULUS
    return float(lines.seed[0] / MODULUS)


def pick(lines: Lines, count: int) -> int:
    return int(draw(lines) * count)
