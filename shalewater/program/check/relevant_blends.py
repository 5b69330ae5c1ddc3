"""Find the blends on which a rule or the objective depends."""

import numpy as np

from shalewater.program.data.arrays import Mask
from shalewater.program.data.program import Program


def relevant_blends(program: Program, *, cut: Mask | None = None) -> Mask:
    """Return the blends on which some rule or price depends, not looking upstream of `cut`.

    The others can be worked out after the solve.
    """
    blends = program.blends
    used = abs(program.rows).sum(axis=0) + abs(program.objective)
    used[[column for term in program.nonlinear_terms for column in term.inputs]] += 1
    follows = (blends.low < blends.high) & ~(np.zeros(len(blends), bool) if cut is None else cut)
    needed = np.zeros(len(blends), bool)
    while True:
        found = np.bincount(blends.part_blend, used[blends.part_load], len(blends)) > 0
        if not (new := found & ~needed).any():
            return needed
        needed |= new
        used = abs(blends.total[np.flatnonzero(new & follows)]).sum(axis=0)
