"""Secant approximations of plugins' nonlinear terms. They guide the search and prove nothing."""

from __future__ import annotations

import math

import numpy as np

from shalewater.program.data.arrays import Indices, Vector
from shalewater.program.data.program import Program
from shalewater.solver.formulations.linear import LinearModel, as_rows


def nonlinear_columns(program: Program) -> Indices:
    return np.array([term.column for term in program.nonlinear_terms], np.intp)


def nonlinear_inputs(program: Program) -> Indices:
    return np.unique(np.array([c for t in program.nonlinear_terms for c in t.inputs], np.intp))


def usual_flow(program: Program, x: Vector) -> float:
    flows = x[program.flows]
    return float(flows[flows > 1e-3].mean()) if (flows > 1e-3).any() else 1000.0


def with_secants(program: Program, form: LinearModel, x: Vector, step: float) -> LinearModel:
    """Return `form` with each nonlinear term replaced by its secants from `x` over `step`.

    A power law is infinitely steep at zero, so its tangent there would keep a unit idle for good.
    """
    rows, limits = [], []
    for term in program.nonlinear_terms:
        at = {column: max(x[column], program.lower[column]) for column in term.inputs}
        value, slopes = term.at(at), []
        for column in term.inputs:
            room = max(program.upper[column] - at[column], at[column] - program.lower[column])
            length = min(step, room)
            length = length if at[column] + length <= program.upper[column] else -length
            rise = term.at({**at, column: at[column] + length}) - value if length else 0.0
            slope = rise / length if length else 0.0
            slopes.append(slope if math.isfinite(slope) else 0.0)
        rows.append(([term.column, *term.inputs], [1.0, *(-slope for slope in slopes)]))
        limits.append((value if math.isfinite(value) else 0.0) - np.dot(slopes, list(at.values())))
    if not rows:
        return form
    form = form.bounded(nonlinear_columns(program), -np.inf, np.inf)
    return form.with_rows(as_rows(rows, len(x)), np.array(limits), np.array(limits))
