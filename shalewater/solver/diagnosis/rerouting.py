"""The parts that the warnings share: a plan's series, and LPs that route its water again."""

from itertools import compress

import numpy as np

from shalewater.plan.verify import PlanCheck
from shalewater.plugin.node import WELL_TERMS
from shalewater.program.data.arrays import Indices, Matrix, Vector
from shalewater.program.data.program import Program
from shalewater.program.transform.big_m import without_flow_bounds
from shalewater.program.transform.fixing import with_fixed_columns
from shalewater.solver.backends.highs import Highs, Status
from shalewater.solver.budget import Budget
from shalewater.solver.formulations.blending import within_ranges
from shalewater.solver.formulations.linear import LinearModel, selection

LEAST_COST = 1.0
"""In USD. Less than this is not worth a warning."""
PENALTY = 1e5
"""In USD for each m³ by which a softened row is missed: far above any real cost of water."""
SECONDS_TO_SET_UP_A_COLUMN = 1e-5


def series_rows(program: Program, name: str) -> Matrix:
    """Return a series as rows over the columns, by node and then by period.

    Each node has one more row than there are periods, for all that follows the horizon.
    """
    nodes, width = {node: at for at, node in enumerate(program.topology.names)}, program.periods + 1
    wanted = [label.name == name and label.node in nodes for label in program.series]
    labels = compress(program.series, wanted)
    at = np.array([nodes[each.node] * width + (each.period or 1) - 1 for each in labels], np.intp)
    return selection(at, len(nodes) * width).T.tocsr() @ program.series_values.rows(wanted)


def water_cost(plan: PlanCheck) -> float:
    """Return what the costs and eco-costs of the water take from a plan's value."""
    program = plan.program
    return sum(
        abs(float(amount) * program.weights[kind])
        for (kind, term, _), amount in zip(program.accounts, plan.amounts, strict=True)
        if kind in ("cost", "eco_cost") and term not in WELL_TERMS
        if not term.endswith(" production")
    )


def routing_lp(program: Program, x: Vector, free: Indices, budget: Budget) -> LinearModel:
    """Return the LP of the water, with the blends relaxed and the integers fixed as in `x`.

    The `free` columns and the binaries of `min_flow` are not fixed, and may be fractional.
    """
    if budget.left < SECONDS_TO_SET_UP_A_COLUMN * len(x):
        raise RuntimeError("there is no time to set up the LP")
    unfixed = np.r_[free, program.semicontinuous.columns]
    whole = np.setdiff1d(np.flatnonzero(program.integer), unfixed)
    columns = np.union1d(whole, program.crew_model.columns())
    fixed = with_fixed_columns(without_flow_bounds(program), columns, x)
    return within_ranges(fixed, LinearModel.of(fixed, crews=False)).relaxed()


def solve_lp(highs: Highs, budget: Budget) -> Vector:
    """Solve an LP, and return its solution. Raise `RuntimeError` if that fails, as HiGHS does."""
    if budget.spent or highs.solve(budget) is not Status.OPTIMAL:
        raise RuntimeError("the LP was not solved")
    return highs.solution()
