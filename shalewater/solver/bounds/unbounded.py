"""Detect an unbounded objective, such as a sale with no limit, by imposing artificial bounds."""

from dataclasses import replace

import numpy as np

from shalewater.program.data.arrays import Label, Vector
from shalewater.program.data.program import Program
from shalewater.solver.backends.highs import Highs, Status
from shalewater.solver.budget import Budget
from shalewater.solver.formulations.blending import within_ranges
from shalewater.solver.formulations.bound_tightening import implied_upper
from shalewater.solver.formulations.linear import LinearModel

_TIMES_THE_LARGEST = 1e4
"""A flow of so many times the field's largest volume is taken to have no limit."""
_LEAST_CEILING, _MOST_CEILING = 1e7, 1e10


def may_be_unbounded(program: Program, budget: Budget) -> bool:
    """Return whether the LP relaxation is unbounded. The nonlinear program may still be bounded."""
    earning = (program.objective > 0) & (program.upper == np.inf)
    earning |= (program.objective < 0) & (program.lower == -np.inf)
    if not earning.any() or program.nonlinear_terms:  # a nonlinear term is free in a relaxation
        return False
    form = within_ranges(program, LinearModel.of(program)).relaxed()
    earning &= (implied_upper(form) == np.inf) | (program.lower == -np.inf)
    return bool(earning.any()) and Highs(form).solve(budget) is Status.UNBOUNDED


def with_artificial_bounds(program: Program) -> Program:
    """Return the program with a very large bound on each flow, and on all else that earns."""
    stated = abs(np.r_[program.row_lower, program.row_upper, program.upper])
    largest = stated[np.isfinite(stated)].max(initial=0)
    ceiling = np.clip(_TIMES_THE_LARGEST * largest, _LEAST_CEILING, _MOST_CEILING)
    capped = program.objective != 0
    capped[program.flows] = True
    capped[program.blends.part_load] = False
    return replace(
        program,
        lower=np.where(capped & (program.lower == -np.inf), -ceiling, program.lower),
        upper=np.where(capped & (program.upper == np.inf), ceiling, program.upper),
    )


def unbounded_columns(program: Program, capped: Program, x: Vector) -> list[Label]:
    """Return the columns that earn without limit, if `x` reaches an artificial bound."""
    limit = np.where(x > 0, capped.upper, capped.lower)
    ours = limit != np.where(x > 0, program.upper, program.lower)
    if not (ours & np.isclose(x, limit, rtol=1e-3)).any():
        return []
    gains = program.objective * x
    # A flow that is free to circle may reach its bound too, and gain nothing.
    vast = ours & (abs(x) > abs(limit) / _TIMES_THE_LARGEST * 10)
    earning = np.flatnonzero(vast & (gains > 0)) if gains[vast].sum() > 0 else ()
    return [program.columns[column] for column in earning]
