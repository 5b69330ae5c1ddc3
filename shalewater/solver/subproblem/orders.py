"""The moves of a local search on capacity options: which size is ordered, and when."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from shalewater.program.data.arrays import Vector
from shalewater.program.data.capacity_options import CapacityOptions, Order
from shalewater.program.data.program import Program

_SLACK = 1e-6  # by which a row, or the value, may get worse and count as no worse
_FIRST_TRIES = 4  # the number of periods in which something that is not yet built is tried


def neighbours(options: CapacityOptions, order: Order | None) -> Iterator[Order | None]:
    """Yield the orders to try in place of this one, the largest changes first."""
    if order is None:
        stride = -(-len(options.periods) // _FIRST_TRIES)
        yield from (Order(0, period) for period in options.periods[::stride])
        return
    yield None
    for size in (order.size - 1, order.size + 1):
        if 0 <= size < len(options.sizes):
            yield Order(size, options.nearest(options.serves(order) - options.sizes[size].wait))
    shifts = [2**power for power in range((len(options.periods) - 1).bit_length())]
    for shift in (*shifts[::-1], *(-each for each in shifts)):
        if order.period + shift in options.periods:
            yield Order(order.size, order.period + shift)


def same_sizes(program: Program, x: Vector) -> tuple[Vector, Vector]:
    """Return the bounds within which only the sizes of `x` are built, in any period."""
    lower, upper = program.lower.copy(), program.upper.copy()
    for options in program.capacity_options.values():
        built = np.round(x[options.steps[:, -1]])
        lower[options.steps[:, -1]] = built
        upper[options.steps] = np.minimum(upper[options.steps], built[:, None])
    return lower, upper


def just_in_time(program: Program, x: Vector) -> Vector:
    """Return `x` with each order as late as its flows allow, where that loses nothing."""
    x = x.copy()
    rows = sparse.vstack([program.rows, sparse.csr_array(program.objective[None])], format="csc")
    activity = rows @ x
    low = np.fmin(np.r_[program.row_lower, np.inf], activity) - _SLACK
    high = np.fmax(np.r_[program.row_upper, np.inf], activity) + _SLACK
    for options in program.capacity_options.values():
        if not options.timed or (order := options.read(x)) is None:
            continue
        for period in range(order.period, options.periods[-1]):
            columns = options.steps[: order.size + 1, options.periods.index(period)]
            later = activity - rows[:, columns] @ x[columns]
            if program.lower[columns].any() or (later < low).any() or (later > high).any():
                break
            x[columns], activity = 0.0, later
    return x
