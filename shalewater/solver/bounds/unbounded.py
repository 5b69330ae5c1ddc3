"""Fields in which a sale might grow without end."""

from __future__ import annotations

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


def may_be_unlimited(program: Program, budget: Budget) -> bool:
    """Whether the relaxation's value has no limit. True blends, or curves, may yet give it one."""
    earning = (program.objective > 0) & (program.upper == np.inf)
    earning |= (program.objective < 0) & (program.lower == -np.inf)
    if not earning.any() or program.nonlinear_terms:  # a curve's column is free in any relaxation
        return False
    form = within_ranges(program, LinearModel.of(program)).relaxed()
    earning &= (implied_upper(form) == np.inf) | (program.lower == -np.inf)
    return bool(earning.any()) and Highs(form).solve(budget) is Status.UNBOUNDED


def under_ceiling(program: Program) -> Program:
    """The program with each flow, and all else that earns, held below what any field could need."""
    stated = abs(np.r_[program.row_lower, program.row_upper, program.upper])
    largest = stated[np.isfinite(stated)].max(initial=0)
    ceiling = np.clip(_TIMES_THE_LARGEST * largest, _LEAST_CEILING, _MOST_CEILING)
    held = program.objective != 0
    held[program.flows] = True
    held[program.blends.part_load] = False
    return replace(
        program,
        lower=np.where(held & (program.lower == -np.inf), -ceiling, program.lower),
        upper=np.where(held & (program.upper == np.inf), ceiling, program.upper),
    )


def endless(program: Program, held: Program, x: Vector) -> list[Label]:
    """The columns that earn in a plan that presses against the ceiling; none if it does not."""
    reach = np.where(x > 0, held.upper, held.lower)
    ours = reach != np.where(x > 0, program.upper, program.lower)
    if not (ours & np.isclose(x, reach, rtol=1e-3)).any():
        return []
    gains = program.objective * x
    # A flow that is free to circle may press on it too, and gain nothing.
    vast = ours & (abs(x) > abs(reach) / _TIMES_THE_LARGEST * 10)
    return [program.columns[c] for c in np.flatnonzero(vast & (gains > 0))] * bool(
        gains[vast].sum() > 0
    )
