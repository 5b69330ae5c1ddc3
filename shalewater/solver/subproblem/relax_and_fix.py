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
from shalewater.solver.subproblem.apportionment import with_quotas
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


def ready_to_dive(
    program: Program, form: LinearModel, x: Vector, budget: Budget, rng: Random
) -> LinearModel:
    """Return `form` with its small fleets fixed, if that works, and with any quotas it needs."""
    limited = with_quotas(program, form, budget)
    if not len(columns := small_fleets(program, x)):
        return limited
    share, at = budget.share(PARAMS.share), form.positions(columns)
    # Quotas find a way under a tight limit, but under a loose one they rule out better stays.
    forms = [form] if limited is form else [limited, form]
    searches = [found for each in forms if (found := _settle(program, each, at, share, rng))]
    if not searches:
        return limited
    counts = np.round(max(searches, key=lambda each: each.value).point[columns])
    fixed = form.bounded(at, counts, counts)
    return fixed if limited is form else with_quotas(program, fixed, budget)


def _settle(
    program: Program, form: LinearModel, at: Indices, budget: Budget, rng: Random
) -> IntegerSearch | None:
    """Return a search that has made whole the counts at these positions, and no others."""
    search = IntegerSearch(program, replace(form, integer=np.isin(np.arange(len(form.cost)), at)))
    if not search.dive(budget):
        return None
    # A stay that loses as the dive has left it may gain once it is shorter.
    search.trim(budget, rng, only_ends=True)
    search.trim(budget, rng)
    return search
