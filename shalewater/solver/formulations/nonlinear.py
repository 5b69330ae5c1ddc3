"""Linear stand-ins for a plugin's nonlinear terms. They steer the search and prove nothing."""

from __future__ import annotations

import math

import numpy as np

from shalewater.program.data.arrays import Indices, Vector
from shalewater.program.data.program import Program
from shalewater.solver.formulations.linear import LinearModel, as_rows


def curve_columns(program: Program) -> Indices:
    return np.array([curve.column for curve in program.nonlinear_terms], np.intp)


def curve_inputs(program: Program) -> Indices:
    return np.unique(
        np.array([c for curve in program.nonlinear_terms for c in curve.inputs], np.intp)
    )


def usual_flow(program: Program, x: Vector) -> float:
    flows = x[program.flows]
    return float(flows[flows > 1e-3].mean()) if (flows > 1e-3).any() else 1000.0


def with_secants(program: Program, form: LinearModel, x: Vector, step: float) -> LinearModel:
    """`form`, with each curve replaced by its secants from `x` over `step` in each input.

    A power law is infinitely steep at zero, so its tangent there would keep a unit idle for good.
    """
    rows, limits = [], []
    for curve in program.nonlinear_terms:
        at = {column: max(x[column], program.lower[column]) for column in curve.inputs}
        value, slopes = curve.at(at), []
        for column in curve.inputs:
            reach = min(
                step, max(program.upper[column] - at[column], at[column] - program.lower[column])
            )
            reach = reach if at[column] + reach <= program.upper[column] else -reach
            slope = (curve.at({**at, column: at[column] + reach}) - value) / reach if reach else 0.0
            slopes.append(slope if math.isfinite(slope) else 0.0)
        rows.append(([curve.column, *curve.inputs], [1.0, *(-slope for slope in slopes)]))
        limits.append((value if math.isfinite(value) else 0.0) - np.dot(slopes, list(at.values())))
    if not rows:
        return form
    form = form.bounded(curve_columns(program), -np.inf, np.inf)
    return form.with_rows(as_rows(rows, len(x)), np.array(limits), np.array(limits))
