"""Changing what is ordered, and when, one menu at a time."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from shalewater.program.data.arrays import Vector
from shalewater.program.data.capacity_options import CapacityOptions, Order
from shalewater.program.data.program import Program

_SLACK = 1e-6
"""By which a row, or the value, may get worse and count as no worse."""
_FIRST_TRIES = 4
"""The periods in which something that is not yet built is tried."""


def neighbours(menu: CapacityOptions, order: Order | None) -> Iterator[Order | None]:
    """The orders worth trying in place of this one, the boldest first."""
    if order is None:
        stride = -(-len(menu.periods) // _FIRST_TRIES)
        yield from (Order(0, period) for period in menu.periods[::stride])
        return
    yield None
    for size in (order.size - 1, order.size + 1):
        if 0 <= size < len(menu.sizes):
            yield Order(size, menu.nearest(menu.serves(order) - menu.sizes[size].wait))
    shifts = [2**power for power in range((len(menu.periods) - 1).bit_length())]
    for shift in (*shifts[::-1], *(-each for each in shifts)):
        if order.period + shift in menu.periods:
            yield Order(order.size, order.period + shift)


def same_sizes(program: Program, x: Vector) -> tuple[Vector, Vector]:
    """Bounds within which just the sizes of `x` are built, in whichever period."""
    lower, upper = program.lower.copy(), program.upper.copy()
    for menu in program.capacity_options.values():
        built = np.round(x[menu.steps[:, -1]])
        lower[menu.steps[:, -1]] = built
        upper[menu.steps] = np.minimum(upper[menu.steps], built[:, None])
    return lower, upper


def just_in_time(program: Program, x: Vector) -> Vector:
    """`x` with each order as late as its flows allow, where that loses nothing."""
    x = x.copy()
    rows = sparse.vstack([program.rows, sparse.csr_array(program.objective[None])], format="csc")
    activity = rows @ x
    low = np.fmin(np.r_[program.row_lower, np.inf], activity) - _SLACK
    high = np.fmax(np.r_[program.row_upper, np.inf], activity) + _SLACK
    for menu in program.capacity_options.values():
        if not menu.timed or (order := menu.read(x)) is None:
            continue
        for period in range(order.period, menu.periods[-1]):
            columns = menu.steps[: order.size + 1, menu.periods.index(period)]
            later = activity - rows[:, columns] @ x[columns]
            if program.lower[columns].any() or (later < low).any() or (later > high).any():
                break
            x[columns], activity = 0.0, later
    return x
