"""Which proofs need a second route, and the program that it is given."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from shalewater.program.check.relevant_blends import relevant_blends
from shalewater.program.data.program import Program
from shalewater.solver.channel import Channel
from shalewater.solver.formulations.blending import is_linear
from shalewater.solver.formulations.linear import diagonal, extremes_in_rows, row_scale, selection

SMALL = 3000
"""Up to about this many columns, branching is a better use of time than searching."""
_WIDE_SPAN, _VAST_SPAN = 1e6, 1e9
"""Of a row's entries. A solver's tolerance is about a millionth."""
_WIDE_IN_QUALITY = 100
"""Between concentrations, or between a limit and the margin by which a stream meets it."""
_EASING = 1e-6
"""Of a quality limit: a tenth of what a plan may pass it by."""


def delicate(program: Program) -> bool:
    """Whether a solver's tolerances could decide what it proves.

    A large field is bounded by LPs, whose answers the simplex method checks on the whole model.
    """
    smallest, largest = extremes_in_rows(diagonal(row_scale(program)) @ program.rows)
    span = largest / smallest
    if len(program.lower) > SMALL:
        return bool((span > _VAST_SPAN).any())
    highest = program.blends.high[relevant_blends(program) & (program.blends.high > 0)]
    of_quality = np.r_[span[program.quality_limits.rows], 1 / highest]
    return bool((span > _WIDE_SPAN).any() or (of_quality > _WIDE_IN_QUALITY).any())


def needs_second_proof(program: Program) -> bool:
    """Whether it is of a kind on which branching has been seen to cut off plans."""
    return delicate(program) or (len(program.lower) <= SMALL and not is_linear(program))


def proved_on(channel: Channel) -> Program:
    """The program of which the channel's route makes its relaxations."""
    return eased(channel.program) if channel.options.second_route else channel.program


def eased(program: Program) -> Program:
    """With each quality limit a hair wider, so that a plan that only just meets it is found."""
    limits = program.quality_limits
    outwards = np.where(np.isfinite(program.row_upper[limits.rows]), -1.0, 1.0)
    placed = selection(limits.rows, len(program.rules), _EASING * outwards * limits.limit).T
    return replace(program, rows=(program.rows + placed @ limits.volume).tocsr())
