"""The size of the rows that limit a solute's mass, which may be tonnes of salt or a trace of metal.

Such a row is scaled and judged by the mass in a m³ of the water that it counts.
"""

from typing import NamedTuple

import numpy as np

from shalewater.plugin.series import LOAD
from shalewater.program.data.arrays import Indices, Vector
from shalewater.program.data.program import Program


class LoadLimits(NamedTuple):
    rows: Indices
    weakest: Vector
    """For each row, the least kg in a m³ of any water that it counts; `strongest` has the most."""
    strongest: Vector


def load_limits(program: Program) -> LoadLimits:
    """Return the rows that limit a load, without those whose water can carry none."""
    names = {each.label.name for each in program.window_limits.each if each.name.startswith(LOAD)}
    rows = [row for row, rule in enumerate(program.rules) if rule.name in names] if names else []
    if not rows:
        return LoadLimits(np.zeros(0, np.intp), np.zeros(0), np.zeros(0))
    blends, ends = program.blends, np.zeros((2, len(program.lower)))
    ends[:, program.flows] = 1.0
    # A range may have no upper end, and 1 is the highest concentration that the field states.
    ends[:, blends.part_load] = np.array([blends.low, blends.high.clip(max=1)])[
        :, blends.part_blend
    ]
    terms = abs(program.rows[rows]).tocoo()
    low, high = terms.data * ends[:, terms.col]
    weakest, strongest = np.full(len(rows), np.inf), np.zeros(len(rows))
    np.minimum.at(weakest, terms.row[high > 0], low[high > 0])
    np.maximum.at(strongest, terms.row, high)
    kept = strongest > 0
    return LoadLimits(np.array(rows)[kept], weakest[kept], strongest[kept])
