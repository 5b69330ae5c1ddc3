"""How fully a plan uses the equipment that it leases or builds."""

import numpy as np

from shalewater.program.data.arrays import Vector
from shalewater.program.data.program import ONE, Program

_LEAST_CAPACITY = 1e-6


def utilisation(program: Program, x: Vector, node: str) -> dict[int, float]:
    """Return the share of a node's capacity that is used, in each period in which it has any.

    A capacity is one of the node's own rules that its fleet or its built size eases. If it has
    several, as one on volume and one on salt, the tightest counts.
    """
    equipment = np.zeros(len(x), bool)
    if node in program.fleets:
        equipment[program.counts[program.fleets.index(node)]] = True
    if node in program.capacity_options:
        equipment[program.capacity_options[node].steps] = True
    running = ~equipment
    running[np.r_[ONE, program.added.ravel()]] = False
    own = [row for row, label in enumerate(program.rules) if label.node == node and label.period]
    shares: dict[int, float] = {}
    for sign, limits in ((1, program.row_upper[own]), (-1, -program.row_lower[own])):
        rows = sign * program.rows[own]
        eased = (rows < 0) @ equipment.astype(float) > 0
        loaded = (rows > 0) @ running.astype(float) > 0
        used, capacity = rows @ (x * running), limits - rows @ (x * ~running)
        stated = np.isfinite(capacity) & (capacity > _LEAST_CAPACITY)
        for at in np.flatnonzero(eased & loaded & stated):
            period = program.rules[own[at]].period or 0
            shares[period] = max(shares.get(period, 0.0), float(used[at] / capacity[at]))
    return shares
