"""Sensitivity analysis: a plan's binding limits and their shadow prices, with the integers fixed.

Duals would be quicker, but in a degenerate LP they promise gains that easing one limit alone does
not bring. So they only rule limits out. Each of the rest is eased, and the LP is solved again.
"""

import logging
from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np

from shalewater.plan.assemble import Sensitivity
from shalewater.plan.verify import PlanCheck
from shalewater.program.check import feasibility
from shalewater.program.data.arrays import Indices, Label, Vector
from shalewater.program.data.program import ARRIVES_IN_TIME, Program
from shalewater.results.types import LimitRow
from shalewater.solver.backends.highs import Highs, Status, in_own_thread
from shalewater.solver.budget import Budget
from shalewater.solver.diagnosis.left_out_jobs import explain_left_out
from shalewater.solver.subproblem.slp import TrustRegionSlp

logger = logging.getLogger(__name__)
_T = TypeVar("_T")

_TRUST_RADIUS = 25.0
"""The m³ by which a blended flow may move, within which the linearisation is accurate."""
_TOO_LITTLE = 1e-6
_SHARE_FOR_LEFT_OUT = 0.7


class _Limit(NamedTuple):
    node: str
    rule: str
    unit: str
    rows: Indices
    outward: Vector
    """For each row, how far its limit moves when the rule is eased by one of its `unit`."""
    step: float
    """An easing, in its `unit`, that is small but well above the solver's tolerance."""
    is_window: bool = False


def analyse_sensitivity(check: PlanCheck, budget: Budget) -> Sensitivity:
    """Return a plan's shadow prices, and the reasons why it leaves jobs out."""
    program, x, share = check.program, check.x, budget.share(_SHARE_FOR_LEFT_OUT)
    left_out = _attempt(lambda: explain_left_out(program, check.assignments, share))
    limits = _binding_rules(program, x)
    windows = _windows(program, limits)
    eased = [*limits, *windows.values()]
    found = _attempt(lambda: _shadow_prices(program, x, eased, budget)) if eased else None
    prices = found or [None] * len(eased)
    by_window = dict(zip(windows, prices[len(limits) :], strict=True))
    rows = _limit_rows(program, x, limits, prices[: len(limits)])
    return Sensitivity(rows, left_out, _window_prices(program, x, by_window))


def _attempt(analysis: Callable[[], _T]) -> _T | None:
    """Return None if HiGHS refuses an LP, because the plan must still be written."""
    try:
        return in_own_thread(analysis)
    except RuntimeError:
        logger.debug("Part of the sensitivity analysis failed.", exc_info=True)
        return None


def _windows(program: Program, limits: list[_Limit]) -> dict[Label, _Limit]:
    """Return each binding window of a contract or a permit as a limit of its own."""
    labels = {window_limit.label for window_limit in program.window_limits.each}
    return {
        label: each._replace(rows=each.rows[[at]], outward=each.outward[[at]], is_window=True)
        for each in limits
        for at, row in enumerate(each.rows)
        if (label := program.rules[row]) in labels
    }


def _window_prices(
    program: Program, x: Vector, found: dict[Label, float | None]
) -> list[float | None]:
    """Return each window's shadow price: 0 if it has slack, and None if only integers meet it."""
    windows, tolerance = program.window_limits, feasibility.VOLUME_TOLERANCE
    return [
        found.get(each.label, 0.0 if each.side * (each.limit - amount) > tolerance else None)
        for each, amount in zip(windows.each, windows.amounts @ x, strict=True)
    ]


def _limit_rows(
    program: Program, x: Vector, limits: list[_Limit], prices: list[float | None]
) -> list[LimitRow]:
    """Return the plan's `limits`. A `worth` is None if the budget ran out, or a count binds."""
    rows: list[LimitRow] = [
        {
            "node": limit.node,
            "rule": limit.rule,
            "unit": limit.unit,
            "periods": sorted({t for row in limit.rows if (t := program.rules[row].period)}),
            "worth": price,
        }
        for limit, price in zip(limits, prices, strict=True)
    ]
    for node, counts in zip(program.fleets, program.counts, strict=True):
        most = program.upper[counts]
        full = (x[counts] >= most) & (most > program.lower[counts])
        if periods := (np.flatnonzero(full) + 1).tolist():
            rule = f"at most {most[full].max():g} on site"
            rows.append({"node": node, "rule": rule, "unit": "", "periods": periods, "worth": None})
    return rows


def _binding_rules(program: Program, x: Vector) -> list[_Limit]:
    size, activity = abs(program.rows), program.rows @ x
    movable = ~program.integer & (program.lower < program.upper)
    movable[program.added] = False
    # A unit that is not there, or not chosen, meets its capacity of 0. That is not reported.
    absent = (size @ program.integer > 0) & (size @ abs(x) < feasibility.VOLUME_TOLERANCE)
    candidates = (program.row_lower < program.row_upper) & ~program.crew_rows & ~absent
    candidates &= (size @ movable > 0) & ~program.semicontinuous.span_rows(program.rows)
    # To ease this one would be to lose water.
    candidates &= np.array([rule.name != ARRIVES_IN_TIME for rule in program.rules], bool)
    per_unit, step = np.ones(len(activity)), np.ones(len(activity))
    volumes = np.array([rule.unit == "m3" for rule in program.rules], bool)
    relative = feasibility.RELATIVE_TOLERANCE * (size @ abs(x) + 1)
    near = np.where(volumes, feasibility.VOLUME_TOLERANCE, relative)
    step[~volumes] = 10 * near[~volumes]
    quality = program.quality_limits
    per_unit[quality.rows] = quality.volume @ x
    step[quality.rows] = 1e-4 * np.maximum(quality.limit, 1)
    near[quality.rows] = step[quality.rows] * per_unit[quality.rows]
    candidates &= per_unit > feasibility.VOLUME_TOLERANCE
    at_upper, at_lower = program.row_upper - activity <= near, activity - program.row_lower <= near
    side = np.select([at_upper, at_lower], [1, -1], 0)
    grouped = defaultdict(list)
    for row in np.flatnonzero(candidates & (side != 0)):
        node, rule, _, unit = program.rules[row]
        grouped[node, rule, unit].append(row)
    return [
        _Limit(*key, np.array(rows), side[rows] * per_unit[rows], float(step[rows].min()))
        for key, rows in grouped.items()
    ]


def _shadow_prices(
    program: Program, x: Vector, limits: list[_Limit], budget: Budget
) -> list[float | None]:
    slp = TrustRegionSlp(program)
    integers = x[slp.integers]
    form = slp.trust_region_lp(x, integers, integers, _TRUST_RADIUS, step=1.0).without_fixed()
    highs, prices = Highs(form), dict[int, float]()
    if highs.solve(budget) is not Status.OPTIMAL or form.missed(highs.solution()) > 1e-2:
        return [None] * len(limits)
    value, duals = highs.value, highs.row_duals()
    position = np.zeros(len(program.rules) + 1, np.intp)
    position[form.row_of] = np.arange(len(form.row_of))
    shifts = [limit.outward * slp.row_scale[limit.rows] for limit in limits]
    most = [duals[position[each.rows]] @ shift for each, shift in zip(limits, shifts, strict=True)]
    for index in _in_order(limits, most):
        limit = limits[index]
        if most[index] < _TOO_LITTLE:
            prices[index] = 0.0
        elif not budget.spent:
            rows, shift = position[limit.rows], limit.step * shifts[index]
            lower, upper = form.row_lower[rows], form.row_upper[rows]
            highs.set_rows(rows, lower + np.minimum(shift, 0), upper + np.maximum(shift, 0))
            if highs.solve(budget) is Status.OPTIMAL:
                gain = (highs.value - value) / limit.step
                prices[index] = float(f"{gain:.6g}") if gain >= _TOO_LITTLE else 0.0
            highs.set_rows(rows, lower, upper)
    return [prices.get(index) for index in range(len(limits))]


def _in_order(limits: list[_Limit], most: list[Any]) -> list[int]:
    """Order the limits by their duals, but with one window of each contract first of all."""
    order, leading = np.argsort(most)[::-1].tolist(), dict[tuple[str, str], int]()
    for index in (index for index in order if limits[index].is_window):
        leading.setdefault((limits[index].node, limits[index].rule), index)
    return sorted(order, key=lambda i: -1 if i in leading.values() else limits[i].is_window)
