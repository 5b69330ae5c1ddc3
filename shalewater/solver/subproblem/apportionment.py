"""Apportionment: share out a limit on several fleets in whole items, before they are rounded.

An LP serves ten pads with three hoses by giving each a fraction, and so says little about which
pads should get one. Here a few LPs price each fleet's capacity as all the fleets grow together,
which gives the worth of each whole item. A small MILP, on the fleets alone, then gives each fleet a
quota for each period. Counts that are rounded up within their quotas keep the limit. The prices are
those of Aumann and Shapley (1974), "Values of non-atomic games".
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from shalewater.program.data.arrays import Indices, Mask, Vector
from shalewater.program.data.program import Program
from shalewater.solver.backends.highs import Highs, Status
from shalewater.solver.budget import Budget
from shalewater.solver.formulations.linear import WHOLE, LinearModel, largest_in_rows, selection
from shalewater.solver.subproblem.water_lp import penalty


@dataclass(frozen=True)
class ApportionmentParams:
    """Shares are of the budget that is left."""

    share: float = 0.6  # for all of it
    reaches: tuple[int, ...] = (1, 0)
    """How far a quota may lie beyond the LP's count, rounded either way. Each is tried, since
    moving whole items suits a few hoses, and staying close suits many tanks."""
    steps: int = 4  # the LPs that price the fleets, each with fewer items than the last
    attempts: int = 8  # the most MILPs, if the water does not fit within the quotas
    milp_share: float = 0.2  # for each of them
    gap: float = 1e-3


PARAMS = ApportionmentParams()


def with_quotas(program: Program, form: LinearModel, budget: Budget) -> LinearModel:
    """Return `form` with quotas as the upper bounds of the counts that share a limit.

    It is returned as it is if rounding up keeps every such limit, or if no quotas are found.
    """
    fleets, budget = _SharedFleets(program, form.relaxed()), budget.share(PARAMS.share)
    if not len(fleets.counts) or (relaxed := fleets.relaxed_counts(budget)) is None:
        return form
    (counts, wanted), least = relaxed, form.lower[fleets.counts]
    pricing, found = _Pricing(fleets, penalty(program)), []
    for reach in PARAMS.reaches:
        low = np.maximum(np.floor(counts + WHOLE) - reach, least)
        high = np.clip(wanted, np.maximum(counts, low), np.ceil(counts - WHOLE) + reach)
        if quotas := _apportion(fleets, pricing, low, high, budget):
            found.append(quotas)
    if not found:
        return form
    return form.bounded(fleets.counts, least, max(found, key=lambda each: each.value).counts)


class _Quotas(NamedTuple):
    counts: Vector
    value: float
    """What the plan is worth if every quota is taken up."""


class _SharedFleets:
    """The fleets of an LP that are under a limit on a sum of counts."""

    def __init__(self, program: Program, form: LinearModel) -> None:
        self.form, self._free = form, form.lower < form.upper
        counts, added = form.positions(program.counts), form.positions(program.added)
        sums = ((form.rows > 0) @ (1 * self._free) > 1) & ~((form.rows < 0) @ self._free)
        capped = sums & (form.row_upper < np.inf) & self._rows_only_on(counts.ravel())
        self.limits = np.flatnonzero(capped)
        chosen = (abs(form.rows[self.limits]).sum(axis=0) > 0)[counts].any(axis=1)
        self.counts = counts[chosen].ravel()
        self.columns = np.r_[self.counts, added[chosen].ravel()]
        self.rules = self._rows_only_on(self.columns)
        """The rows on these fleets alone: the limits, and such rules as a minimum term."""

    def _rows_only_on(self, columns: Indices) -> Mask:
        others = self._free.copy()
        others[columns] = False
        return np.asarray(abs(self.form.rows) @ others == 0)

    def relaxed_counts(self, budget: Budget) -> tuple[Vector, Vector] | None:
        """Return the LP's counts with the limits and without, or None if no quota is needed."""
        form, rows = self.form, self.limits
        if (lp := Highs(form)).solve(budget) is not Status.OPTIMAL:
            return None
        z = lp.solution()
        counts = z[self.counts]
        z[self.counts] = np.ceil(counts - WHOLE)
        if (form.rows[rows] @ z <= form.row_upper[rows] + WHOLE).all():
            return None
        # A fleet that the LP has no room for may still make the best use of a whole item.
        lp.set_rows(rows, form.row_lower[rows], np.full(len(rows), np.inf))
        return counts, lp.solution()[self.counts] if lp.solve(budget) is Status.OPTIMAL else counts


class _Pricing:
    """The LP of the water, in which items are free up to a level, and very dear beyond it."""

    def __init__(self, fleets: _SharedFleets, penalty_per_m3: float) -> None:
        form = fleets.form.only_rows(np.flatnonzero(~fleets.rules))
        form = replace(form, cost=form.cost.copy())
        form.cost[fleets.columns] = 0.0
        capacity = np.maximum(largest_in_rows(sparse.csr_array(form.rows[:, fleets.counts].T)), 1)
        self._levels = len(form.row_of) + np.arange(len(fleets.counts))
        self._excess = len(form.cost) + np.arange(len(fleets.counts))
        form = form.with_rows(selection(fleets.counts, len(form.cost)), -np.inf, 0)
        self.lp = Highs(form.softened(self._levels, penalty_per_m3 * capacity))

    def solve(self, levels: Vector, budget: Budget) -> bool:
        self.lp.set_rows(self._levels, np.full(len(levels), -np.inf), levels)
        return self.lp.solve(budget) is Status.OPTIMAL

    def prices(self) -> Vector:
        """Return what a little more of each count gains, in USD an item."""
        return self.lp.row_duals()[self._levels]

    def lacking(self) -> Mask:
        """Return the counts that the water needs more of, whatever that costs."""
        return self.lp.solution()[self._excess] > WHOLE


def _apportion(
    fleets: _SharedFleets, pricing: _Pricing, low: Vector, high: Vector, budget: Budget
) -> _Quotas | None:
    """Return quotas of at least `low` that the water fits in. Items are priced up to `high`."""
    step, prices = (high - low) / PARAMS.steps, []
    for number in range(PARAMS.steps):
        if not pricing.solve(high - (number + 0.5) * step, budget):
            return None
        prices.append(pricing.prices())
    form, least = _quota_milp(fleets, low, step, prices), low
    program_columns, costs = form.column_of[fleets.columns], form.cost[fleets.columns]
    for _ in range(PARAMS.attempts):
        small = form.bounded(fleets.counts, least, form.upper[fleets.counts]).without_fixed()
        milp = Highs(replace(small, offset=0.0), mip_rel_gap=PARAMS.gap)
        milp.solve(budget.share(PARAMS.milp_share))
        if not milp.has_solution:
            break
        chosen = small.point(milp.solution())[program_columns]
        if not pricing.solve(counts := np.round(chosen[: len(low)]), budget):
            break
        if not (lacking := pricing.lacking()).any():
            return _Quotas(counts, pricing.lp.value + float(costs @ chosen))
        least = np.where(lacking, counts + 1, least)
    return None


def _quota_milp(
    fleets: _SharedFleets, low: Vector, step: Vector, prices: list[Vector]
) -> LinearModel:
    """Return the fleets with their own rules and costs. Each `step` above `low` earns a price."""
    form = fleets.form.only_rows(np.flatnonzero(fleets.rules))
    columns = np.arange(len(form.cost))
    others = np.setdiff1d(columns, fleets.columns)
    resting = np.clip(0, form.lower[others], form.upper[others])
    form = replace(form.bounded(others, resting, resting), integer=np.isin(columns, fleets.counts))
    rows = len(form.row_of) + np.arange(len(low))
    form = form.with_rows(selection(fleets.counts, len(columns)), low, np.inf)
    for price in prices:
        form = form.with_columns(-selection(rows, len(form.row_of)).T, price, 0, step)
    return form
