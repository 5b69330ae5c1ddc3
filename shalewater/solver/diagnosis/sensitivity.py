"""Sensitivity analysis: a plan's binding limits with their shadow prices, and its marginal costs.

The integers are fixed. Each figure is what a small step really gains, as `step_lp` works it out.
"""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeVar

import numpy as np

from shalewater.plan.assemble import Sensitivity
from shalewater.plan.verify import PlanCheck
from shalewater.program.check import feasibility
from shalewater.program.data.arrays import Label, Vector
from shalewater.program.data.duals import Duals
from shalewater.program.data.program import Program
from shalewater.results.types import LimitRow
from shalewater.solver.backends.highs import in_own_thread
from shalewater.solver.budget import Budget
from shalewater.solver.diagnosis.left_out_jobs import explain_left_out
from shalewater.solver.diagnosis.marginal_costs import marginal_costs
from shalewater.solver.diagnosis.shut_in_causes import shut_in_causes
from shalewater.solver.diagnosis.step_lp import (
    NEGLIGIBLE,
    StepLp,
    active_rows,
    limit_rows,
    rounded_price,
)
from shalewater.solver.formulations.linear import as_rows, diagonal

logger = logging.getLogger(__name__)
_T = TypeVar("_T")

_STEP = 1e-4
"""A limit on a volume is eased by one m³, and any other by this share of its size."""
_SHARE_FOR_LEFT_OUT = 0.7
_SHARE_FOR_SHUT_INS, _SHARE_FOR_LIMITS = 0.6, 0.6
"""Each is of the time that is then left. The marginal costs get the rest."""


class _Limit(NamedTuple):
    """A rule that binds, in one period or in all those in which it does."""

    rows: list[int]
    outward: list[float]
    """For each row, how far its limit moves when the rule is eased by one of its unit."""
    steps: list[float]
    """For each row, an easing in that unit that is small but well above the solver's tolerance."""


def analyse_sensitivity(check: PlanCheck, budget: Budget) -> Sensitivity:
    """Return a plan's shadow prices and marginal costs, and why it leaves out or shuts in."""
    program, x, share = check.program, check.x, budget.share(_SHARE_FOR_LEFT_OUT)
    left_out = _attempt(lambda: explain_left_out(program, check.assignments, share))
    causes = _attempt(lambda: shut_in_causes(program, x, budget.share(_SHARE_FOR_SHUT_INS)))
    limits = _binding_rules(program, x)
    prices, costs = None, None
    if lp := _attempt(lambda: StepLp.about(program, x, budget)):
        prices = _attempt(lambda: _shadow_prices(lp, limits, budget.share(_SHARE_FOR_LIMITS)))
        costs = _attempt(lambda: marginal_costs(lp, budget))
    prices = prices or dict.fromkeys(limits)
    rows = _priced_limits(program, x, prices)
    return Sensitivity(rows, left_out, _window_prices(program, x, prices), costs, causes or ())


def duals_of(check: PlanCheck, budget: Budget) -> Duals | None:
    """Return the duals of a plan's water, or None if they could not be worked out."""
    lp = _attempt(lambda: StepLp.about(check.program, check.x, budget))
    return lp.duals() if lp else None


def _attempt(analysis: Callable[[], _T]) -> _T | None:
    """Return None if HiGHS refuses an LP, because the plan must still be written."""
    try:
        return in_own_thread(analysis)
    except RuntimeError:
        logger.debug("Part of the sensitivity analysis failed.", exc_info=True)
        return None


def _window_prices(
    program: Program, x: Vector, found: dict[Label, float | None]
) -> list[float | None]:
    """Return each window's shadow price: 0 if it has slack, and None if only integers meet it."""
    windows, tolerance = program.window_limits, feasibility.VOLUME_TOLERANCE
    return [
        found.get(each.label, 0.0 if each.side * (each.limit - amount) > tolerance else None)
        for each, amount in zip(windows.each, windows.amounts @ x, strict=True)
    ]


def _priced_limits(
    program: Program, x: Vector, prices: dict[Label, float | None]
) -> list[LimitRow]:
    """Return the plan's `limits`. A `worth` is None if the budget ran out, or a count binds."""
    dated: dict[Label, dict[int, float | None]] = {_whole(label): {} for label in prices}
    for label in sorted(prices, key=lambda each: each.period or 0):
        if label.period:
            dated[_whole(label)][label.period] = prices[label]
    rows: list[LimitRow] = [
        {
            "node": label.node,
            "rule": label.name,
            "unit": label.unit,
            "periods": list(by_period),
            "worth": prices[label],
            "worth_by_period": list(by_period.values()),
        }
        for label, by_period in dated.items()
    ]
    for node, counts in zip(program.fleets, program.counts, strict=True):
        most = program.upper[counts]
        full = (x[counts] >= most) & (most > program.lower[counts])
        if periods := (np.flatnonzero(full) + 1).tolist():
            rule = f"at most {most[full].max():g} on site"
            rows.append({"node": node, "rule": rule, "unit": "", "periods": periods, "worth": None})
    return rows


def _whole(label: Label) -> Label:
    """Return the label that stands for a rule in all its periods."""
    return label._replace(period=None)


def _binding_rules(program: Program, x: Vector) -> dict[Label, _Limit]:
    """Return each rule that binds, as a whole and in each of its periods."""
    size, candidates = abs(program.rows), limit_rows(program, x)
    volumes = np.array([rule.unit == "m3" for rule in program.rules], bool)
    per_unit, steps = np.ones(len(volumes)), np.where(volumes, 1, _STEP * (size @ abs(x) + 1))
    quality = program.quality_limits
    per_unit[quality.rows] = quality.volume @ x
    steps[quality.rows] = _STEP * np.maximum(quality.limit, 1)
    candidates &= per_unit > feasibility.VOLUME_TOLERANCE
    at_lower, at_upper = active_rows(program, x)
    outward = np.select([at_upper, at_lower], [per_unit, -per_unit], 0)
    limits: dict[Label, _Limit] = defaultdict(lambda: _Limit([], [], []))
    for row in np.flatnonzero(candidates & (outward != 0)).tolist():
        for label in dict.fromkeys([_whole(program.rules[row]), program.rules[row]]):
            limits[label].rows.append(row)
            limits[label].outward.append(outward[row])
            limits[label].steps.append(steps[row])
    return dict(limits)


def _shadow_prices(
    lp: StepLp, limits: dict[Label, _Limit], budget: Budget
) -> dict[Label, float | None]:
    labels, steps = list(limits), np.array([min(each.steps) for each in limits.values()])
    outward = as_rows([each[:2] for each in limits.values()], len(lp.program.rules))
    easings = -lp.adding_to_rules(outward.T)
    most = lp.most(easings)
    # To ease a limit loses nothing, so where the duals promise nothing the price is 0.
    hopeful = (index for index in np.argsort(-most).tolist() if most[index] >= NEGLIGIBLE)
    order, gains = _in_order(lp.program, labels, hopeful), np.zeros(len(labels))
    gains[order] = lp.gains(easings[:, order] @ diagonal(steps[order]), budget) / steps[order]
    return dict(zip(labels, map(rounded_price, gains.clip(min=0)), strict=True))


def _in_order(program: Program, labels: list[Label], indices: Iterable[int]) -> list[int]:
    """Put one window of each contract first, then whole rules, other windows and single periods."""
    windows, order = {each.label for each in program.window_limits.each}, list(indices)
    leading = {_whole(labels[at]): at for at in reversed(order) if labels[at] in windows}

    def rank(at: int) -> tuple[bool, bool, bool]:
        label = labels[at]
        return leading.get(_whole(label)) != at, bool(label.period), label not in windows

    return sorted(order, key=rank)
