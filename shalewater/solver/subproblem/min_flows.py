"""Decide which semi-continuous flows (`min_flow`) are on, by diving in place of a MILP."""

import numpy as np

from shalewater.program.data.arrays import Indices, Vector
from shalewater.program.data.program import Program
from shalewater.solver.backends.highs import Highs, Status
from shalewater.solver.budget import Budget
from shalewater.solver.formulations.linear import LinearModel
from shalewater.solver.formulations.presolve import presolved

_ZERO = 1e-6  # in m³
_MISSED = 1e-3  # the extra m³ by which a step may leave the elastic rows missed
_AT_ONCE = 0.5  # the share of the flows below their minimum that one step fixes, clearest first


def fix_min_flows(program: Program, form: LinearModel, budget: Budget) -> LinearModel | None:
    """Return `form` with each flow fixed on or off, or None. Other integers are relaxed."""
    flows = program.semicontinuous
    reduced = presolved(form.relaxed(), keep=form.positions(flows.columns))
    at, highs = reduced.positions(flows.columns), Highs(reduced)
    if highs.solve(budget) is not Status.OPTIMAL:
        return None
    allowed = reduced.missed(highs.solution()) + _MISSED

    def try_fixing(which: Indices, on: Vector) -> bool:
        columns = at[which]
        lower, upper = reduced.lower[columns], reduced.upper[columns]
        highs.set_columns(columns, np.clip(on, lower, upper), np.where(on, upper, lower))
        if highs.solve(budget) is Status.OPTIMAL and reduced.missed(highs.solution()) <= allowed:
            return True
        highs.set_columns(columns, lower, upper)
        return False

    undecided = np.ones(len(flows), bool)
    while not budget.spent:
        x = reduced.point(highs.solution())
        flow = x[flows.flows]
        short = np.flatnonzero(undecided & (flow > _ZERO) & (flow < flows.least - _ZERO))
        if not len(short):
            flows.fill_in(x, _MISSED)
            values = x[flows.columns]
            return form.bounded(form.positions(flows.columns), values, values)
        share = flow / flows.least
        short = short[np.argsort(-abs(share[short] - 0.5), kind="stable")]
        count = int(np.ceil(_AT_ONCE * len(short)))
        while not try_fixing(short[:count], np.round(share[short[:count]])):
            if count > 1:
                count //= 2
            elif try_fixing(short[:1], 1 - np.round(share[short[:1]])):
                break
            else:
                return None
        undecided[short[:count]] = False
    return None
