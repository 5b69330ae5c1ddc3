"""A spatial decomposition heuristic, which solves a very large LP region by region.

An LP's time grows much faster than its size, and pads trade water only with their neighbours. The
regions give a warm start for the whole LP, or an estimate of it. No bound depends on them.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from shalewater.program.data.arrays import Indices, Matrix, Vector
from shalewater.program.data.program import Program
from shalewater.solver.backends.highs import Highs, Status
from shalewater.solver.budget import Budget
from shalewater.solver.formulations.linear import LinearModel, matrix
from shalewater.solver.subproblem.neighbourhoods import Neighbourhoods


@dataclass(frozen=True)
class DecompositionParams:
    min_rows: int = 30_000  # a smaller LP is as quick to solve whole
    places: int = 8  # in one region, for a warm start
    places_to_estimate: int = 20  # in one region, for an estimate, which each border makes worse


PARAMS = DecompositionParams()
_NOWHERE, _BETWEEN = -1, -2  # the region of what belongs to none, and of what joins several
_TRACE = 1e-4  # in m³


class RegionalLp:
    """Stands in for HiGHS, and solves only the regions whose limits have changed.

    No water passes between regions, and each has to itself what all share, such as a river.
    """

    def __init__(self, program: Program, form: LinearModel, places: int) -> None:
        self.form = form
        rows, columns = _split(program, form, places)
        self._shared = np.flatnonzero(rows < 0)
        self._parts = []
        for region in range(rows.max(initial=0) + 1):
            own_columns = np.flatnonzero((columns == region) | (columns == _NOWHERE))
            own_rows = np.flatnonzero((rows == region) | (rows < 0))
            highs = Highs(_part(form, own_columns, own_rows))
            shift = _fixed_activity(form, own_columns, own_rows)
            self._parts.append(_Region(own_columns, own_rows, shift, highs))
        self._limits = form.row_lower.copy(), form.row_upper.copy()

    def set_rows(self, rows: Indices, lower: Vector, upper: Vector) -> None:
        self._limits[0][rows], self._limits[1][rows] = lower, upper
        for part in self._parts:
            if len(at := np.flatnonzero(np.isin(part.rows, rows))):
                part.highs.set_rows(at, *(x[part.rows[at]] - part.shift[at] for x in self._limits))
                part.solved = False

    def solve_again(self, budget: Budget) -> Status:
        for part in (part for part in self._parts if not part.solved):
            if (outcome := part.highs.solve_again(budget)) is not Status.OPTIMAL:
                return outcome
            part.solved, part.solution = True, part.highs.solution()
        return Status.OPTIMAL

    @property
    def value(self) -> float:
        return float(self.form.cost @ self.solution()) + self.form.offset

    def solution(self) -> Vector:
        resting = _resting_values(self.form)
        z = resting.copy()
        for part in self._parts:
            z[part.columns] += part.solution - resting[part.columns]
        return z

    def row_duals(self) -> Vector:
        prices = np.zeros(len(self.form.row_of))
        for part in self._parts:
            prices[part.rows] += part.highs.row_duals()
        return prices

    def overdraws(self) -> bool:
        """Return whether the regions together take more of something than there is."""
        z, at = self.solution(), self._shared
        used, (lower, upper) = self.form.rows[at] @ z, self._limits
        excess = np.r_[lower[at] - used, used - upper[at], z - self.form.upper]
        return bool(excess.max(initial=0) > _TRACE)


@dataclass
class _Region:
    columns: Indices
    rows: Indices
    shift: Vector  # what the other columns add to each row
    highs: Highs
    solved: bool = False
    solution: Vector = field(default_factory=lambda: np.zeros(0))


def _is_very_large(form: LinearModel) -> bool:
    return len(form.row_of) >= PARAMS.min_rows


def by_regions(program: Program, form: LinearModel) -> RegionalLp | None:
    """Return a solver that estimates the LP repeatedly, or None if the LP is not very large."""
    return RegionalLp(program, form, PARAMS.places_to_estimate) if _is_very_large(form) else None


def solved_by_regions(program: Program, form: LinearModel, budget: Budget) -> Vector | None:
    """Return a solution with no flow between regions, if the LP is very large and has one."""
    if not _is_very_large(form):
        return None
    regional = RegionalLp(program, form, PARAMS.places)
    solved = regional.solve_again(budget) is Status.OPTIMAL
    return regional.solution() if solved and not regional.overdraws() else None


def start_by_regions(program: Program, highs: Highs, form: LinearModel, budget: Budget) -> bool:
    """Give `highs` a basis from the regions of `form`, its LP. Return whether there was one."""
    if not _is_very_large(form):
        return False
    rows, columns = _split(program, form, PARAMS.places)
    parts = []
    for region in range(rows.max(initial=0) + 1):
        own_columns, own_rows = np.flatnonzero(columns == region), np.flatnonzero(rows == region)
        part = Highs(_part(form, own_columns, own_rows))
        if part.solve(budget) is Status.OPTIMAL:
            parts.append((own_columns, own_rows, part.basis))
    if len(parts) > 1:
        highs.start_from_parts(parts)
    return len(parts) > 1


def _split(program: Program, form: LinearModel, size: int) -> tuple[Indices, Indices]:
    """Return the region of each row, and of each column."""
    own = np.append(_regions(Neighbourhoods(program), size), _NOWHERE)[form.column_of]
    rows = _only_region(form.rows, np.where(own == _BETWEEN, _NOWHERE, own))
    reached = _only_region(sparse.csr_array(form.rows.T), np.where(rows < 0, _NOWHERE, rows))
    return rows, np.where(own == _NOWHERE, reached, own)


def _regions(places: Neighbourhoods, size: int) -> Indices:
    """Return the region of each column. A region grows breadth first from one place."""
    count, equipped = places.count, np.isin(np.arange(places.count), places.equipped)
    joins = equipped[places.tail] & equipped[places.head]
    links = matrix(np.ones(joins.sum()), places.tail[joins], places.head[joins], (count, count))
    region = np.full(count + 1, _NOWHERE)
    for number, _ in enumerate(places.equipped):
        if not len(free := np.flatnonzero(equipped & (region[:-1] == _NOWHERE))):
            break
        near = breadth_first_order(links[free][:, free], 0, False, return_predecessors=False)
        region[free[near[:size]]] = number
    one, other = region[places.ends]
    return np.where((one >= 0) & (other >= 0) & (one != other), _BETWEEN, np.maximum(one, other))


def _only_region(rows: Matrix, regions: Indices) -> Indices:
    """Return the one region that each row's entries are in, ignoring entries in none."""
    entries, count = rows.tocoo(), rows.shape[0]
    placed = regions[entries.col] >= 0
    low, high = np.full(count, len(regions)), np.full(count, _NOWHERE)
    np.minimum.at(low, entries.row[placed], regions[entries.col[placed]])
    np.maximum.at(high, entries.row[placed], regions[entries.col[placed]])
    return np.where(low < high, _BETWEEN, high)


def _resting_values(form: LinearModel) -> Vector:
    return np.where(np.isfinite(form.lower), form.lower, 0.0)


def _fixed_activity(form: LinearModel, columns: Indices, rows: Indices) -> Vector:
    others = _resting_values(form)
    others[columns] = 0.0
    return np.asarray(form.rows[rows] @ others)


def _part(form: LinearModel, columns: Indices, rows: Indices) -> LinearModel:
    """Return these columns and rows, with every other column at its lower bound or at 0."""
    part, shift = form.only_rows(rows), _fixed_activity(form, columns, rows)
    return replace(
        part,
        cost=form.cost[columns],
        lower=form.lower[columns],
        upper=form.upper[columns],
        integer=np.zeros(len(columns), bool),
        rows=part.rows[:, columns],
        row_lower=part.row_lower - shift,
        row_upper=part.row_upper - shift,
    )
