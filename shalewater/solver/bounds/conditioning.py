"""Detect ill-conditioned programs, on which a bound needs an independent second proof."""

from dataclasses import replace

import numpy as np

from shalewater.program.check.relevant_blends import relevant_blends
from shalewater.program.data.program import Program
from shalewater.solver.channel import Channel
from shalewater.solver.formulations.blending import is_linear
from shalewater.solver.formulations.linear import diagonal, extremes_in_rows, row_scale, selection

SMALL_COLUMNS = 3000
"""Up to about this many columns, branching is a better use of time than searching."""
_WIDE_SPAN, _VAST_SPAN = 1e6, 1e9
"""Ratios of a row's largest entry to its smallest. A solver's tolerance is about 1e-6."""
_WIDE_IN_QUALITY = 100
"""The ratio of two concentrations, or of a limit to the margin by which a stream meets it."""
_EASING = 1e-6
"""The share by which a quality limit is widened: a tenth of a plan's tolerance."""


def is_ill_conditioned(program: Program) -> bool:
    """Return whether the program is ill-conditioned, so that tolerances could decide a bound.

    A large field is bounded by LPs, whose answers the simplex method checks on the whole model.
    """
    smallest, largest = extremes_in_rows(diagonal(row_scale(program)) @ program.rows)
    span = largest / smallest
    if len(program.lower) > SMALL_COLUMNS:
        return bool((span > _VAST_SPAN).any())
    highest = program.blends.high[relevant_blends(program) & (program.blends.high > 0)]
    of_quality = np.r_[span[program.quality_limits.rows], 1 / highest]
    return bool((span > _WIDE_SPAN).any() or (of_quality > _WIDE_IN_QUALITY).any())


def needs_second_proof(program: Program) -> bool:
    """Return whether branching has been seen to cut off feasible plans on such programs."""
    small = len(program.lower) <= SMALL_COLUMNS
    return is_ill_conditioned(program) or (small and not is_linear(program))


def program_to_relax(channel: Channel) -> Program:
    """Return the program to relax.

    A second proof widens each quality limit slightly, to find a plan that only just meets it.
    """
    program = channel.program
    if not channel.options.second_route:
        return program
    limits = program.quality_limits
    outwards = np.where(np.isfinite(program.row_upper[limits.rows]), -1.0, 1.0)
    placed = selection(limits.rows, len(program.rules), _EASING * outwards * limits.limit).T
    return replace(program, rows=(program.rows + placed @ limits.volume).tocsr())
