"""Which proofs need a second route, and the program that it is given."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from shalewater.program.program import Program
from shalewater.solver.blending import is_linear
from shalewater.solver.linear import diagonal, row_scale, selection

SMALL = 3000
"""Up to about this many columns, branching is a better use of time than searching."""
_WIDE_SPAN, _VAST_SPAN = 1e6, 1e9
"""Of a row's entries. A solver's tolerance is about a millionth."""
_EASING = 1e-6
"""Of a quality limit: a tenth of what a plan may pass it by."""


def delicate(program: Program) -> bool:
    """Whether a solver's tolerances could decide what it proves.

    A large field is bounded by LPs, whose answers the simplex method checks on the whole model.
    """
    entries = abs(diagonal(row_scale(program)) @ program.rows)
    entries.eliminate_zeros()
    starts = entries.indptr[:-1][np.diff(entries.indptr) > 0]
    ends = (each.reduceat(entries.data, starts) for each in (np.maximum, np.minimum))
    span = np.divide(*ends).max(initial=1)
    if len(program.lower) > SMALL:
        return bool(span > _VAST_SPAN)
    return bool(span > _WIDE_SPAN or len(program.quality_limits.rows) or not is_linear(program))


def eased(program: Program) -> Program:
    """With each quality limit a hair wider, so that a plan that only just meets it is found."""
    limits = program.quality_limits
    outwards = np.where(np.isfinite(program.row_upper[limits.rows]), -1.0, 1.0)
    placed = selection(limits.rows, len(program.rules), _EASING * outwards * limits.limit).T
    return replace(program, rows=(program.rows + placed @ limits.volume).tocsr())
