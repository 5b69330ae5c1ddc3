"""Which limits a plan meets, and what easing each is worth with its whole numbers held.

The LP's duals would be quicker, but where several limits bind together they promise gains that
easing one alone does not bring. So they only rule limits out, and the rest are eased and re-solved.
"""

from __future__ import annotations

from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from shalewater.plan.assemble import Sensitivity
from shalewater.plan.verify import PlanCheck
from shalewater.program.check import feasibility
from shalewater.program.data.arrays import Indices, Label, Vector
from shalewater.program.data.program import ARRIVES_IN_TIME, Program
from shalewater.solver.backends.highs import Highs, Status
from shalewater.solver.budget import Budget
from shalewater.solver.diagnosis.left_out_jobs import omissions
from shalewater.solver.formulations.linear import LinearModel
from shalewater.solver.subproblem.slp import TrustRegionSlp

_REACH = 25.0
"""The m³ by which a blended flow may move: near enough to the plan for its tangents to hold."""
_TOO_LITTLE = 1e-6
_SHARE_FOR_OMISSIONS = 0.7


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
    program, found = check.program, Sensitivity([], None)
    # HiGHS keeps a scheduler for each thread, and the caller's may have other settings.
    # If it refuses an LP, the plan must still get out.
    with ThreadPoolExecutor(1) as thread:
        with suppress(RuntimeError):
            share = budget.share(_SHARE_FOR_OMISSIONS)
            absent = thread.submit(omissions, program, check.assignments, share).result()
            found = found._replace(absences=absent)
        x = check.x
        limits = _binding_rules(program, x)
        windows = _windows(program, limits)
        eased = [*limits, *windows.values()]
        worths: list[float | None] = [None] * len(eased)
        with suppress(RuntimeError):
            worths = thread.submit(_worths, program, x, eased, budget).result() if eased else []
    by_window = dict(zip(windows, worths[len(limits) :], strict=True))
    return found._replace(
        limits=_limit_rows(program, x, limits, worths[: len(limits)]),
        window_limits=_quota_worths(program, x, by_window),
    )


def _windows(program: Program, limits: list[_Limit]) -> dict[Label, _Limit]:
    """Each window of a contract or a permit that binds, as a limit of its own."""
    labels = {window_limit.label for window_limit in program.window_limits.each}
    return {
        label: each._replace(rows=each.rows[[at]], outward=each.outward[[at]], is_window=True)
        for each in limits
        for at, row in enumerate(each.rows)
        if (label := program.rules[row]) in labels
    }


def _quota_worths(
    program: Program, x: Vector, found: dict[Label, float | None]
) -> list[float | None]:
    """One with room to spare is worth nothing. One that only whole numbers meet has no rate."""
    amounts = program.window_limits.amounts @ x
    return [
        found.get(
            q.label, 0.0 if q.side * (q.limit - amount) > feasibility.VOLUME_TOLERANCE else None
        )
        for q, amount in zip(program.window_limits.each, amounts, strict=True)
    ]


def _limit_rows(
    program: Program, x: Vector, limits: list[_Limit], worths: list[float | None]
) -> list[dict[str, Any]]:
    """The plan's `limits`. A `worth` is null where the budget ran out, or a count is the limit."""
    rows: list[dict[str, Any]] = [
        {
            "node": limit.node,
            "rule": limit.rule,
            "unit": limit.unit,
            "periods": sorted({t for row in limit.rows if (t := program.rules[row].period)}),
            "worth": worth,
        }
        for limit, worth in zip(limits, worths, strict=True)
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
    # A unit that is not there, or not chosen, meets its capacity of nothing: that is no news.
    absent = (size @ program.integer > 0) & (size @ abs(x) < feasibility.VOLUME_TOLERANCE)
    candidates = (program.row_lower < program.row_upper) & ~program.crew_rows & ~absent
    candidates &= (size @ movable > 0) & ~program.semicontinuous.ceilings(program.rows)
    # To ease this one would be to lose water.
    candidates &= np.array([rule.name != ARRIVES_IN_TIME for rule in program.rules], bool)
    per_unit, step = np.ones(len(activity)), np.ones(len(activity))
    volumes = np.array([rule.unit == "m3" for rule in program.rules], bool)
    near = np.where(
        volumes, feasibility.VOLUME_TOLERANCE, feasibility.RELATIVE_TOLERANCE * (size @ abs(x) + 1)
    )
    step[~volumes] = 10 * near[~volumes]
    quality = program.quality_limits
    per_unit[quality.rows] = quality.volume @ x
    step[quality.rows] = 1e-4 * np.maximum(quality.limit, 1)
    near[quality.rows] = step[quality.rows] * per_unit[quality.rows]
    candidates &= per_unit > feasibility.VOLUME_TOLERANCE
    side = np.where(
        program.row_upper - activity <= near, 1, -1 * (activity - program.row_lower <= near)
    )
    grouped = defaultdict(list)
    for row in np.flatnonzero(candidates & (side != 0)):
        node, rule, _, unit = program.rules[row]
        grouped[node, rule, unit].append(row)
    return [
        _Limit(*key, np.array(rows), side[rows] * per_unit[rows], float(step[rows].min()))
        for key, rows in grouped.items()
    ]


def _worths(
    program: Program, x: Vector, limits: list[_Limit], budget: Budget
) -> list[float | None]:
    exact = TrustRegionSlp(program)
    form = _held(exact, x)
    highs, worths = Highs(form), dict[int, float]()
    if highs.solve(budget) is not Status.OPTIMAL or form.missed(highs.solution()) > 1e-2:
        return [None] * len(limits)
    value, prices = highs.value, highs.row_prices()
    position = np.zeros(len(program.rules) + 1, np.intp)
    position[form.row_of] = np.arange(len(form.row_of))
    shifts = [limit.outward * exact.row_scale[limit.rows] for limit in limits]
    most = [prices[position[each.rows]] @ shift for each, shift in zip(limits, shifts, strict=True)]
    for index in _in_order(limits, most):
        limit = limits[index]
        if most[index] < _TOO_LITTLE:
            worths[index] = 0.0
        elif not budget.spent:
            rows, shift = position[limit.rows], limit.step * shifts[index]
            lower, upper = form.row_lower[rows], form.row_upper[rows]
            highs.set_rows(rows, lower + np.minimum(shift, 0), upper + np.maximum(shift, 0))
            if highs.solve(budget) is Status.OPTIMAL:
                gain = (highs.value - value) / limit.step
                worths[index] = float(f"{gain:.6g}") if gain >= _TOO_LITTLE else 0.0
            highs.set_rows(rows, lower, upper)
    return [worths.get(index) for index in range(len(limits))]


def _in_order(limits: list[_Limit], most: list[Any]) -> list[int]:
    """The most promising first; but one window of each contract leads, and its others follow."""
    order, leading = np.argsort(most)[::-1].tolist(), dict[tuple[str, str], int]()
    for index in (index for index in order if limits[index].is_window):
        leading.setdefault((limits[index].node, limits[index].rule), index)
    return sorted(order, key=lambda i: -1 if i in leading.values() else limits[i].is_window)


def _held(exact: TrustRegionSlp, x: Vector) -> LinearModel:
    form = exact.tangent_at(x, step=1.0).relaxed()
    form = form.bounded(form.positions(exact.whole), x[exact.whole], x[exact.whole])
    at, centre = form.positions(exact.divided), x[exact.divided]
    low, high = form.lower[at], form.upper[at]
    near = form.bounded(
        at, np.clip(centre - _REACH, low, high), np.clip(centre + _REACH, low, high)
    )
    return near.without_fixed()
