"""The feasibility check of a point, with exact blending and no relaxation or linearisation.

`complete` works out all that the decisions determine, and `violations` then lists the broken rules.
The crews' rules are checked apart, in `schedule_rules.py`.
"""

import warnings
from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import MatrixRankWarning, spsolve

from shalewater.program.check.load_limits import load_limits
from shalewater.program.check.relevant_blends import relevant_blends
from shalewater.program.check.violation import Violation
from shalewater.program.data.arrays import Label, Matrix, Vector
from shalewater.program.data.program import ONE, Program
from shalewater.program.data.shut_ins import job_shares, share_columns

VOLUME_TOLERANCE = 0.02
RELATIVE_TOLERANCE = 1e-5
TRICKLE = 1e-3
"""A volume below this, a litre, is taken to have no concentration."""
_WEAKEST = 1e-3
"""The weakest solution that is assumed, as a share of the component's highest concentration."""
_FLOAT_ERROR = 1e-14
"""The share of a sum's terms that floating point may lose."""


def snap_to_bounds(program: Program, x: Vector) -> Vector:
    """Return `x` with values that are nearly whole, or nearly within bounds, made exactly so.

    The millionth that a solver leaves in a binary, times a large capacity, would let water through.
    """
    exact = np.where(program.integer, np.round(x), x)
    own = np.fromiter(program.plugin_columns.values(), np.intp)
    own = np.r_[own, share_columns(program.shut_ins)]
    exact[own] = np.clip(exact[own], program.lower[own], program.upper[own])
    return np.where(abs(exact - x) <= RELATIVE_TOLERANCE, exact, x)


def complete(program: Program, x: Vector) -> Vector:
    """Fill in what the decisions in `x` determine, and return each blend's concentration."""
    x[program.added] = np.maximum(np.diff(x[program.counts], axis=1, prepend=0.0), 0.0)
    program.semicontinuous.fill_in(x, VOLUME_TOLERANCE)
    for jobs in job_shares(program.shut_ins):
        jobs.fill_in(x)
    definitions, blends = program.level_values, program.blends
    recurrence = sparse.eye_array(len(program.levels)) - definitions[:, program.levels]
    # A store may be fed a volume that depends on a load or a nonlinear term, and so on levels.
    circular = program.nonlinear_terms or definitions[:, blends.part_load].nnz
    for _ in range(program.periods + 50 if circular else 1):
        before = x.copy()
        x[program.levels] = 0.0
        x[program.levels] = _solve(recurrence, definitions @ x)
        concentration = _blend(program, x)
        clipped = np.maximum(x, program.lower)
        for term in program.nonlinear_terms:
            x[term.column] = term.at(clipped)
        if np.allclose(before, x, rtol=1e-12, atol=1e-9, equal_nan=True):
            break
    program.window_limits.fill_in(x, program.lower, program.upper)
    program.indicators.fill_in(x, program.lower)
    return concentration


def _blend(program: Program, x: Vector) -> Vector:
    """Solve for the concentrations. Given the volumes, their balances are linear, even in loops."""
    blends = program.blends
    x[blends.part_load] = 0.0
    clipped = np.where(program.lower == 0, np.maximum(x, 0.0), x)
    part_volumes = clipped[blends.part_volume]
    volume = blends.volume @ clipped
    free = (volume > 1e-9) & (blends.low < blends.high)
    # The nudge keeps a loop that nothing feeds from making the system singular.
    per_volume = np.divide(1 - 1e-13, volume, out=np.zeros_like(volume), where=free)
    spread = sparse.csr_array(
        (part_volumes, (blends.part_load, blends.part_blend)), shape=(len(x), len(blends))
    )
    system = sparse.eye_array(len(blends)) - sparse.diags_array(per_volume) @ blends.total @ spread
    fed = np.where(free, per_volume * (blends.total @ clipped), blends.low)
    concentration = _solve(system, fed)
    x[blends.part_load] = concentration[blends.part_blend] * part_volumes
    return concentration


def _solve(matrix: Matrix, right: Vector) -> Vector:
    if not len(right):
        return right
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", MatrixRankWarning)  # NaN then fails every rule it reaches
        return np.atleast_1d(spsolve(matrix.tocsc(), right))


def row_excess(program: Program, x: Vector) -> Vector:
    """Return by how much each row misses its limits, with 0 for the crews' rows."""
    activity = program.rows @ x
    excess = np.maximum(np.maximum(program.row_lower - activity, activity - program.row_upper), 0)
    return np.where(program.crew_rows, 0.0, excess)


def violations(program: Program, x: Vector) -> Iterator[Violation]:
    """Yield the rules, other than the crews', that a completed `x` breaks."""
    x = snap_to_bounds(program, x)
    yield from _broken_rows(program, x)
    yield from _lost_solutes(program, x)
    yield from _broken_bounds(program, x)


def stated_excess(program: Program, x: Vector) -> Vector:
    """Return by how much each row is missed, in the unit of its label."""
    excess, limits = row_excess(program, x), program.quality_limits
    volume = limits.volume @ x
    # A trickle is excused, unless it carries more than a litre of the strongest water would.
    usual = abs(program.rows[limits.rows]).sum(axis=1)
    judged = (volume > TRICKLE) | (excess[limits.rows] > TRICKLE * usual)
    excess[limits.rows] *= np.where(judged, 1 / np.maximum(volume, TRICKLE), 0.0)
    return excess


def _broken_rows(program: Program, x: Vector) -> Iterator[Violation]:
    excess, limits = stated_excess(program, x), program.quality_limits
    sizes, loads = _sizes(program, x), load_limits(program)
    tolerance = _tolerances(program.rules, sizes)
    tolerance[loads.rows] = RELATIVE_TOLERANCE * np.maximum(sizes[loads.rows], loads.strongest)
    tolerance[limits.rows] = np.maximum(RELATIVE_TOLERANCE * limits.limit, 1e-6)
    for row in np.flatnonzero(~(excess <= tolerance)):
        node, rule, period, unit = program.rules[row]
        yield Violation(node, rule, period, float(excess[row]), unit)


def _sizes(program: Program, x: Vector) -> Vector:
    """Return the size of each row's terms. Whole numbers are exact, so their terms count net."""
    whole = program.integer.copy()
    whole[ONE] = True
    terms, exact = abs(program.rows), np.where(whole, x, 0.0)
    net = program.rows @ exact
    left = np.minimum(abs(net - program.row_lower), abs(net - program.row_upper))
    left = np.minimum(left, terms @ abs(exact)) * (terms @ ~whole > 0)
    noise = _FLOAT_ERROR / RELATIVE_TOLERANCE * (terms @ abs(exact))
    return np.asarray(terms @ abs(x - exact) + left + noise)


def _lost_solutes(program: Program, x: Vector) -> Iterator[Violation]:
    """Yield the solutes that vanish in a trickle which the tolerance on volumes would excuse."""
    blends = program.blends
    total = blends.total @ x
    lost = total - np.bincount(blends.part_blend, x[blends.part_load], len(blends))
    volume = blends.volume @ x
    # With no water at all there is no concentration to go by, so the weakest is taken.
    strength = np.where(volume > 0, 1.0, np.clip(blends.low, _WEAKEST, 1.0))
    gone = (blends.low < blends.high) & (lost > np.maximum(VOLUME_TOLERANCE * strength, total / 2))
    if gone.any():
        # Salt may stay behind in a store that dries out, if nothing depends on it.
        stores = blends.part_blend[np.isin(blends.part_volume, program.levels)]
        gone[stores] &= relevant_blends(program)[stores]
        # Where much water is missing too, its own balance says so.
        gone &= volume <= 2 * VOLUME_TOLERANCE
    for blend in np.flatnonzero(gone):
        outlet, component, period, _ = blends.labels[blend]
        kilograms = float(lost[blend] * blends.scale[blend] / 1000)
        yield Violation(outlet, f"balance of {component}", period, kilograms, "kg")


def _broken_bounds(program: Program, x: Vector) -> Iterator[Violation]:
    tolerance = _tolerances(program.columns, np.zeros(len(x)))
    tolerance[program.blends.part_load] = tolerance[program.semicontinuous.columns] = np.inf
    outside = np.maximum(program.lower - x, x - program.upper)
    for column in np.flatnonzero(~(outside <= tolerance)).tolist():
        yield bound_violation(program, x, column)
    fraction = np.where(program.integer, abs(x - np.round(x)), 0.0)
    for column in np.flatnonzero(~(fraction <= tolerance)).tolist():
        node, name, period, unit = program.columns[column]
        yield Violation(node, f"{name} is a whole number", period, float(fraction[column]), unit)


def bound_violation(program: Program, x: Vector, column: int) -> Violation:
    """Describe a column that is outside its bounds."""
    node, name, period, unit = program.columns[column]
    above = x[column] > program.upper[column]
    side, limit = ("most", program.upper[column]) if above else ("least", program.lower[column])
    amount = float(abs(x[column] - limit))
    return Violation(node, f"{name} is at {side} {limit:g}", period, amount, unit)


def _tolerances(labels: list[Label], size: Vector) -> Vector:
    volumes = np.array([label.unit == "m3" for label in labels], dtype=bool)
    return np.where(volumes, VOLUME_TOLERANCE, RELATIVE_TOLERANCE * np.maximum(size, 1.0))
