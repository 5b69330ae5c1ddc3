"""Relax-and-fix for fleets: settle the few large machines while the many tanks are fractions.

Rounding a skid from 0.3 to 1 changes a plan far more than rounding 20.3 tanks does. Once the tanks
are whole and fixed, they also hide the gain from moving a skid, since its water has nowhere else to
wait. See Pochet and Wolsey (2006), "Production planning by mixed integer programming".
"""

from dataclasses import dataclass, replace
from random import Random

import numpy as np

from shalewater.program.data.arrays import Indices, Vector
from shalewater.program.data.program import Program
from shalewater.solver.budget import Budget
from shalewater.solver.formulations.linear import WHOLE, LinearModel
from shalewater.solver.subproblem.diving import IntegerSearch


@dataclass(frozen=True)
class RelaxAndFixParams:
    few: float = 4  # a small fleet never has this many items on site
    share: float = 0.5  # the most of the budget for the small fleets


PARAMS = RelaxAndFixParams()


def small_fleets(program: Program, x: Vector) -> Indices:
    """Return the count columns of the small fleets, if `x` uses both small and large ones."""
    peaks = x[program.counts].max(axis=1, initial=0)
    small = peaks < PARAMS.few
    both = (peaks[small] > WHOLE).any() and not small.all()
    return np.asarray(program.counts[small & both].ravel())


def fix_small_fleets(
    program: Program, form: LinearModel, x: Vector, budget: Budget, rng: Random
) -> LinearModel:
    """Return `form` with the small fleets fixed, if a dive finds whole counts for them."""
    if not len(columns := small_fleets(program, x)):
        return form
    at, share = form.positions(columns), budget.share(PARAMS.share)
    search = IntegerSearch(program, replace(form, integer=np.isin(np.arange(len(form.cost)), at)))
    if not search.dive(share):
        return form
    # A stay that loses as the dive has left it may gain once it is shorter.
    search.trim(share, rng, only_ends=True)
    search.trim(share, rng)
    counts = np.round(search.point[columns])
    return form.bounded(at, counts, counts)
