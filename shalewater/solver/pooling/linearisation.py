"""The LP of one SLP step: the linearisation of `formulations/blending.py` in a compact form.

It is small enough to solve a hundred times a second. The loads are computed from the flows and have
no columns, and a row on loads has entries only while it is in the active set. Every LP has the same
shape, so each is warm-started from the last one's basis.
"""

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
"""A volume of no more than this many m³ counts as none."""
_LEAK = 1e-12
"""The share that a loop is taken to lose, so that one with no way out has a solution."""
_WARM: dict[str, Any] = {"presolve": "off", "simplex_dual_edge_weight_strategy": 1}
_WORK, _WORK_PER_ENTRY = 2e-3, 1e-7
"""The work of building one LP."""


@dataclass(frozen=True)
class Iterate:
    """Flows with the blends that they give. A dry blend has a guessed concentration."""

    z: Vector
    """The program's columns other than loads."""
    concentration: Vector
    share: Vector
    loads: Vector
    excess: Vector
    """The violation of each row on loads. It is negative if the row has slack."""
    value: float
    basis: Any = None
    """The basis of the LP that gave this iterate."""


@dataclass(frozen=True)
class LpTerms:
    """The objective and the bounds of one LP, over the columns of `Iterate.z`."""

    cost: Vector
    lower: Vector
    upper: Vector
    move_cost: float = 0.0
    """USD for each m³ by which a divided flow moves. Needless moves spoil the linearisation."""
    radius: float = math.inf
    """The trust region: the most by which a divided flow may move."""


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
        self.largest_price = float(abs(self.cost[self.flows]).max(initial=0)) or 1.0
        """The most that a m³ costs or earns on any arc."""
        self.fed, self.carried = self._split(blends.total[self.blends])
        self.first = np.diff(self.carried.indptr) == 0
        """The blends that no other feeds. Only the rest need a column for what is left over."""

        on_flows, on_loads = self._split(form.rows)
        soft = np.diff(on_loads.indptr) > 0
        hard = np.flatnonzero(~soft & (np.diff(on_flows.indptr) > 0))
        over = np.flatnonzero(soft & np.isfinite(form.row_upper))
        under = np.flatnonzero(soft & np.isfinite(form.row_lower))
        sides = [selection(over, len(soft)), selection(under, len(soft), -1.0)]
        signed = sparse.vstack(sides, format="csr")
        self.on_flows, self.on_loads = signed @ on_flows, signed @ on_loads
        self.limit = np.r_[form.row_upper[over], -form.row_lower[under]]
        self.steepness = largest_in_rows(signed @ form.rows)
        self.sizes = abs(self.on_flows)
        self._lay_out(form.only_rows(hard), on_flows[hard])

    def positions(self, columns: Indices) -> Indices:
        return np.searchsorted(self.columns, columns)

    def _split(self, rows: Matrix) -> tuple[Matrix, Matrix]:
        """Return the entries on `z` and on the loads. A load of fixed concentration is on `z`."""
        blends, width = self.program.blends, len(self.program.lower)
        known = (blends.low == blends.high)[blends.part_blend]
        strength = blends.low[blends.part_blend[known]]
        loads, volumes = blends.part_load[known], blends.part_volume[known]
        by_volume = matrix(strength, loads, volumes, (width, width))
        rows = sparse.csr_array(rows + rows @ by_volume)
        return rows[:, self.columns], rows[:, blends.part_load[self.parts]]

    def _lay_out(self, hard: LinearModel, entries: Matrix) -> None:
        """Build the parts of the LP that do not change.

        The columns are `z`, the load that each later blend leaves over, and the violations. The
        rows are the hard ones, the later blends' balances, and the penalised ones.
        """
        later, parts = np.flatnonzero(~self.first), len(self.parts)
        self.spare, soft = len(later), len(self.limit)
        self.width = len(self.columns) + self.spare + soft
        summed = matrix(np.ones(parts), self.blend, np.arange(parts), self.carried.shape)
        self.firsts = diagonal(self.first.astype(float)) @ summed
        columns = len(self.columns) + np.arange(self.spare)
        own = matrix(np.ones(self.spare), later, columns, (len(self.blends), self.width))
        self.totals = self._widened(diagonal(self.first.astype(float)) @ self.fed) + own
        misses = selection(self.width - soft + np.arange(soft), self.width)
        on_flows = [self._widened(each) for each in (entries, -self.fed[later], self.on_flows)]
        self.rows_on_flows = sparse.vstack([*on_flows[:2], on_flows[2] - misses], format="csr")
        none = sparse.csr_array((entries.shape[0], parts))
        on_loads = [none, (summed - self.carried)[later], self.on_loads]
        self.rows_on_loads = sparse.vstack(on_loads, format="csr")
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

    def evaluate(self, z: Vector, concentration: Vector, share: Vector) -> Iterate:
        """Return the iterate at `z`. The given concentrations and shares serve for dry blends."""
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

    def iterate_at(self, x: Vector) -> Iterate:
        even = 1 / np.bincount(self.blend)[self.blend]
        z = np.clip(x[self.columns], self.lower, self.upper)
        return self.evaluate(z, self.program.blends.low[self.blends], even)

    def point(self, iterate: Iterate) -> Vector:
        x = self.program.zero_point()
        x[self.columns], x[self.program.blends.part_load[self.parts]] = iterate.z, iterate.loads
        return x

    def solve(
        self, at: Iterate, terms: LpTerms, penalties: Vector, budget: Budget
    ) -> tuple[Iterate, Vector] | None:
        """Return the LP's optimum and the penalised rows' duals. A penalty of 0 drops a row."""
        at_guess = selection(self.volume, self.width, at.concentration[self.blend])
        shares = selection(self.blend, len(self.blends), at.share)
        loads = at_guess + shares @ (self.totals - self.firsts @ at_guess)
        hard = len(self.frame.row_upper) - len(penalties)
        active = np.r_[np.ones(hard), penalties > 0]
        chosen = diagonal(active)
        chosen.eliminate_zeros()
        rows = chosen @ self.rows_on_flows + (chosen @ self.rows_on_loads) @ loads
        cost = np.r_[terms.cost, np.zeros(self.spare), -penalties] + self.load_cost @ loads
        cost = cost @ self.mirror

        # A divided flow rises in its own column and falls in its mirror. Both pay `move_cost`.
        moving, free = self.moving, np.full(self.spare, np.inf)
        lower = np.r_[terms.lower, -free, np.zeros(len(penalties) + len(moving))]
        centre = np.clip(at.z[moving], terms.lower[moving], terms.upper[moving])
        falls = np.minimum(centre - terms.lower[moving], terms.radius)
        upper = np.r_[terms.upper, free, np.full(len(penalties), np.inf), falls]
        lower[moving], upper[moving] = centre, np.minimum(upper[moving], centre + terms.radius)
        cost[moving] -= terms.move_cost
        cost[self.width :] -= terms.move_cost
        form = replace(
            self.frame,
            cost=cost,
            lower=lower,
            upper=upper,
            rows=rows @ self.mirror,
            row_upper=np.where(active, self.frame.row_upper, np.inf),
        )
        budget.spend(_WORK + _WORK_PER_ENTRY * loads.nnz)
        if (highs := _solve_lp(form, at.basis, budget)) is None:
            return None
        z = np.clip((self.mirror @ highs.solution())[: len(at.z)], terms.lower, terms.upper)
        iterate = replace(self.evaluate(z, at.concentration, at.share), basis=highs.basis)
        return iterate, abs(highs.row_duals()[hard:])


def _solve_lp(form: LinearModel, basis: Any, budget: Budget) -> Highs | None:
    """Solve from `basis`, or from scratch if the new entries have made that basis singular."""
    highs = Highs(form, **_WARM)
    highs.basis = basis
    status = highs.solve(budget)
    if status is Status.STOPPED and basis is not None and not budget.spent:
        return _solve_lp(form, None, budget)
    return highs if status is Status.OPTIMAL else None
