"""Which arcs with a `min_flow` run in each period, by a few warm LPs in place of a MILP."""

from __future__ import annotations

import numpy as np

from shalewater.program.data.arrays import Indices, Vector
from shalewater.program.data.program import Program
from shalewater.solver.backends.highs import Highs, Status
from shalewater.solver.budget import Budget
from shalewater.solver.formulations.linear import LinearModel
from shalewater.solver.formulations.presolve import presolved

_NONE = 1e-6
"""In m³."""
_MISSED = 1e-3
"""By how many more m³ a step may leave the softened rules missed."""
_AT_ONCE = 0.5
"""The share of the flows that fall short which one step settles: the clearest cases."""


def switched(program: Program, form: LinearModel, budget: Budget) -> LinearModel | None:
    """`form` with each switch held, or None at a dead end. Other integers may be fractions."""
    switches = program.semicontinuous
    small = presolved(form.relaxed(), keep=form.positions(switches.columns))
    at, highs = small.positions(switches.columns), Highs(small)
    if highs.solve(budget) is not Status.OPTIMAL:
        return None
    allowed = small.missed(highs.solution()) + _MISSED

    def holds(which: Indices, on: Vector) -> bool:
        columns = at[which]
        lower, upper = small.lower[columns], small.upper[columns]
        highs.set_columns(columns, np.clip(on, lower, upper), np.where(on, upper, lower))
        if highs.solve(budget) is Status.OPTIMAL and small.missed(highs.solution()) <= allowed:
            return True
        highs.set_columns(columns, lower, upper)
        return False

    undecided = np.ones(len(switches), bool)
    while not budget.spent:
        x = small.point(highs.solution())
        flow = x[switches.flows]
        short = np.flatnonzero(undecided & (flow > _NONE) & (flow < switches.least - _NONE))
        if not len(short):
            switches.settle(x, _MISSED)
            values = x[switches.columns]
            return form.bounded(form.positions(switches.columns), values, values)
        share = flow / switches.least
        short = short[np.argsort(-abs(share[short] - 0.5), kind="stable")]
        count = int(np.ceil(_AT_ONCE * len(short)))
        while not holds(short[:count], np.round(share[short[:count]])):
            if count > 1:
                count //= 2
            elif holds(short[:1], 1 - np.round(share[short[:1]])):
                break
            else:
                return None
        undecided[short[:count]] = False
    return None
