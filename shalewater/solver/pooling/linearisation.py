"""The tangent of `forms/blending.py`, made small enough to solve a hundred times a second.

The loads are worked out from the flows and have no columns, and a rule on loads has entries only
while it is watched. Every LP has the same shape, so each starts from the last one's basis.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from shalewater.program.check.relevant_blends import relevant_blends
from shalewater.program.data.arrays import Indices, Matrix, Vector
from shalewater.program.data.program import Program
from shalewater.solver.backends.highs import Highs, Status
from shalewater.solver.budget import Budget
from shalewater.solver.formulations.linear import (
    LinearModel,
    diagonal,
    largest_in_rows,
    matrix,
    selection,
)

DRY = 1e-7
"""In m³."""
_LEAK = 1e-12
"""The share that a loop is taken to lose, so that one with no way out has a solution."""
_WARM: dict[str, Any] = {"presolve": "off", "simplex_dual_edge_weight_strategy": 1}
_WORK, _WORK_PER_ENTRY = 2e-3, 1e-7
"""For making one LP."""


@dataclass(frozen=True)
class Iterate:
    """Flows with their true blends. A dry blend has a guess in place of the truth."""

    z: Vector
    """The program's columns other than loads."""
    concentration: Vector
    share: Vector
    loads: Vector
    excess: Vector
    """By how much each rule on loads is missed; below 0 if it has room."""
    value: float
    basis: Any = None
    """Of the LP that gave it."""


@dataclass(frozen=True)
class LpTerms:
    """What one LP is asked, of the columns of `State.z`."""

    cost: Vector
    lower: Vector
    upper: Vector
    drag: float = 0.0
    """USD for each m³ by which a divided flow moves. Idle moves would only spoil the tangent."""
    radius: float = math.inf
    """The most by which one may move."""


class Linearisation:
    def __init__(self, program: Program) -> None:
        blends, form = program.blends, LinearModel.of(program)
        self.program = program
        needed = relevant_blends(program) & (blends.low < blends.high)
        self.blends = np.flatnonzero(needed)
        self.parts = np.flatnonzero(needed[blends.part_blend])
        self.columns = np.setdiff1d(np.arange(len(program.lower)), blends.part_load)
        self.blend = np.searchsorted(self.blends, blends.part_blend[self.parts])
        self.volume = self.positions(blends.part_volume[self.parts])
        self.moving = np.unique(self.volume)
        self.lower, self.upper = program.lower[self.columns], program.upper[self.columns]
        self.cost, self.load_cost = (
            each.toarray()[0] for each in self._split(sparse.csr_array(program.objective[None]))
        )
        self.terms = LpTerms(self.cost, self.lower, self.upper)
        self.whole = np.flatnonzero(program.integer[self.columns] & (self.lower < self.upper))
        self.flows = self.positions(program.flows.ravel())
        self.dearest = float(abs(self.cost[self.flows]).max(initial=0)) or 1.0
        """The most that a m³ costs or earns on any arc."""
        self.fed, self.carried = self._split(blends.total[self.blends])
        self.first = np.diff(self.carried.indptr) == 0
        """The blends that no other feeds. Only the rest need a column for what is left over."""

        on_flows, on_loads = self._split(form.rows)
        soft = np.diff(on_loads.indptr) > 0
        hard = np.flatnonzero(~soft & (np.diff(on_flows.indptr) > 0))
        over, under = (
            np.flatnonzero(soft & np.isfinite(ends)) for ends in (form.row_upper, form.row_lower)
        )
        signed = sparse.vstack(
            [selection(over, len(soft)), selection(under, len(soft), -1.0)], format="csr"
        )
        self.on_flows, self.on_loads = signed @ on_flows, signed @ on_loads
        self.limit = np.r_[form.row_upper[over], -form.row_lower[under]]
        self.steepness = largest_in_rows(signed @ form.rows)
        self.sizes = abs(self.on_flows)
        self._lay_out(form.only_rows(hard), on_flows[hard])

    def positions(self, columns: Indices) -> Indices:
        return np.searchsorted(self.columns, columns)

    def _split(self, rows: Matrix) -> tuple[Matrix, Matrix]:
        """The entries on `z` and those on the loads. A load of known strength is on `z`."""
        blends, width = self.program.blends, len(self.program.lower)
        known = (blends.low == blends.high)[blends.part_blend]
        strength = blends.low[blends.part_blend[known]]
        by_volume = matrix(
            strength, blends.part_load[known], blends.part_volume[known], (width, width)
        )
        rows = sparse.csr_array(rows + rows @ by_volume)
        return rows[:, self.columns], rows[:, blends.part_load[self.parts]]

    def _lay_out(self, hard: LinearModel, entries: Matrix) -> None:
        """Columns: `z`, what later blends leave over, misses. Rows: hard, later blends', soft."""
        later, parts = np.flatnonzero(~self.first), len(self.parts)
        self.spare, soft = len(later), len(self.limit)
        self.width = len(self.columns) + self.spare + soft
        summed = matrix(np.ones(parts), self.blend, np.arange(parts), self.carried.shape)
        self.firsts = diagonal(self.first.astype(float)) @ summed
        own = matrix(
            np.ones(self.spare),
            later,
            len(self.columns) + np.arange(self.spare),
            (len(self.blends), self.width),
        )
        self.totals = self._widened(diagonal(self.first.astype(float)) @ self.fed) + own
        misses = selection(self.width - soft + np.arange(soft), self.width)
        self.rows_on_flows = sparse.vstack(
            [self._widened(each) for each in (entries, -self.fed[later])]
            + [self._widened(self.on_flows) - misses],
            format="csr",
        )
        none = sparse.csr_array((entries.shape[0], parts))
        self.rows_on_loads = sparse.vstack(
            [none, (summed - self.carried)[later], self.on_loads], format="csr"
        )
        mirrored = [diagonal(np.ones(self.width)), selection(self.moving, self.width, -1.0).T]
        self.mirror = sparse.hstack(mirrored, format="csr")
        self.frame = replace(
            hard,
            integer=np.zeros(self.mirror.shape[1], bool),
            row_lower=np.r_[hard.row_lower, np.zeros(self.spare), np.full(soft, -np.inf)],
            row_upper=np.r_[hard.row_upper, np.zeros(self.spare), self.limit],
        )

    def _widened(self, rows: Matrix) -> Matrix:
        return sparse.csr_array((rows.data, rows.indices, rows.indptr), (rows.shape[0], self.width))

    def state(self, z: Vector, concentration: Vector, share: Vector) -> Iterate:
        """The truth at `z`. The guesses given stand for the blends that are dry."""
        parts = np.where(z[self.volume] > DRY, z[self.volume], 0.0)
        volume = np.bincount(self.blend, parts, len(self.blends))
        wet, divisor = volume > 0, np.maximum(volume, DRY)
        share = np.where(wet[self.blend], parts / divisor[self.blend], share)
        total = self.fed @ z
        if self.spare:
            passed = selection(self.blend, len(self.blends), share * wet[self.blend] * (1 - _LEAK))
            total = splu((diagonal(np.ones(len(wet))) - self.carried @ passed).tocsc()).solve(total)
        concentration = np.where(wet, total / divisor, concentration)
        loads = concentration[self.blend] * parts
        excess = self.on_flows @ z + self.on_loads @ loads - self.limit
        value = float(self.cost @ z + self.load_cost @ loads)
        return Iterate(z, concentration, share, loads, excess, value)

    def state_of(self, x: Vector) -> Iterate:
        even = 1 / np.bincount(self.blend)[self.blend]
        z = np.clip(x[self.columns], self.lower, self.upper)
        return self.state(z, self.program.blends.low[self.blends], even)

    def point(self, state: Iterate) -> Vector:
        x = self.program.zero_point()
        x[self.columns], x[self.program.blends.part_load[self.parts]] = state.z, state.loads
        return x

    def solve(
        self, at: Iterate, terms: LpTerms, fines: Vector, budget: Budget
    ) -> tuple[Iterate, Vector] | None:
        """The best point on the tangent, and each soft rule's price. No fine leaves a rule out."""
        held = selection(self.volume, self.width, at.concentration[self.blend])
        shares = selection(self.blend, len(self.blends), at.share)
        loads = held + shares @ (self.totals - self.firsts @ held)
        hard = len(self.frame.row_upper) - len(fines)
        watched = np.r_[np.ones(hard), fines > 0]
        chosen = diagonal(watched)
        chosen.eliminate_zeros()
        rows = chosen @ self.rows_on_flows + (chosen @ self.rows_on_loads) @ loads
        cost = np.r_[terms.cost, np.zeros(self.spare), -fines] + self.load_cost @ loads
        cost = cost @ self.mirror

        # A divided flow rises in its own column and falls in its mirror, and either way pays drag.
        moving, free = self.moving, np.full(self.spare, np.inf)
        lower = np.r_[terms.lower, -free, np.zeros(len(fines) + len(moving))]
        centre = np.clip(at.z[moving], terms.lower[moving], terms.upper[moving])
        falls = np.minimum(centre - terms.lower[moving], terms.radius)
        upper = np.r_[terms.upper, free, np.full(len(fines), np.inf), falls]
        lower[moving], upper[moving] = centre, np.minimum(upper[moving], centre + terms.radius)
        cost[moving] -= terms.drag
        cost[self.width :] -= terms.drag
        form = replace(
            self.frame,
            cost=cost,
            lower=lower,
            upper=upper,
            rows=rows @ self.mirror,
            row_upper=np.where(watched, self.frame.row_upper, np.inf),
        )
        budget.spend(_WORK + _WORK_PER_ENTRY * loads.nnz)
        if (highs := _solved(form, at.basis, budget)) is None:
            return None
        z = np.clip((self.mirror @ highs.solution())[: len(at.z)], terms.lower, terms.upper)
        state = replace(self.state(z, at.concentration, at.share), basis=highs.basis)
        return state, abs(highs.row_prices()[hard:])


def _solved(form: LinearModel, basis: Any, budget: Budget) -> Highs | None:
    """A basis that the new entries have made singular can defeat HiGHS; then it starts cold."""
    highs = Highs(form, **_WARM)
    highs.basis = basis
    outcome = highs.solve(budget)
    if outcome is Status.STOPPED and basis is not None and not budget.spent:
        return _solved(form, None, budget)
    return highs if outcome is Status.OPTIMAL else None
