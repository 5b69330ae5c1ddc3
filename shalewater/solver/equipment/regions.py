"""A start for a large LP: solve each region alone, and put their bases together.

An LP's time grows much faster than its size, and pads trade water only with their neighbours. The
whole LP is still solved afterwards, so a poor split costs time and never changes a result.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from shalewater.program.program import Indices, Matrix, Program
from shalewater.solver.backends.highs import Highs, Outcome
from shalewater.solver.budget import Budget
from shalewater.solver.equipment.places import Places
from shalewater.solver.forms.linear import Linear, matrix


@dataclass(frozen=True)
class Splitting:
    least_rows: int = 30_000
    """A smaller LP is as quick whole."""
    places: int = 8
    """In one region."""


SPLITTING = Splitting()
_NOWHERE, _BETWEEN = -1, -2
"""In place of a region: for what belongs to none, and for what joins several."""


def start_by_regions(program: Program, highs: Highs, form: Linear, budget: Budget) -> bool:
    """`form` is what `highs` holds, with its limits as they are now. False if it is not split."""
    if len(form.row_of) < SPLITTING.least_rows:
        return False
    own = np.append(_regions(Places(program)), _NOWHERE)[form.column_of]
    rows = _only_region(form.rows, np.where(own == _BETWEEN, _NOWHERE, own))
    reached = _only_region(sparse.csr_array(form.rows.T), np.where(rows < 0, _NOWHERE, rows))
    columns = np.where(own == _NOWHERE, reached, own)
    parts = []
    for region in range(rows.max(initial=0) + 1):
        across, down = np.flatnonzero(columns == region), np.flatnonzero(rows == region)
        part = Highs(_part(form, across, down))
        if part.solve(budget) is Outcome.OPTIMAL:
            parts.append((across, down, part.basis))
    if len(parts) > 1:
        highs.start_from_parts(parts)
    return len(parts) > 1


def _regions(places: Places) -> Indices:
    """For each of the program's columns. A region grows from a place by way of its arcs."""
    count, equipped = places.count, np.isin(np.arange(places.count), places.equipped)
    joins = equipped[places.tail] & equipped[places.head]
    links = matrix(np.ones(joins.sum()), places.tail[joins], places.head[joins], (count, count))
    region = np.full(count + 1, _NOWHERE)
    for number, _ in enumerate(places.equipped):
        if not len(free := np.flatnonzero(equipped & (region[:-1] == _NOWHERE))):
            break
        near = breadth_first_order(links[free][:, free], 0, False, return_predecessors=False)
        region[free[near[: SPLITTING.places]]] = number
    one, other = region[places.ends]
    return np.where((one >= 0) & (other >= 0) & (one != other), _BETWEEN, np.maximum(one, other))


def _only_region(rows: Matrix, regions: Indices) -> Indices:
    """For each row, the one region that its entries are in, leaving aside those in none."""
    entries, count = rows.tocoo(), rows.shape[0]
    placed = regions[entries.col] >= 0
    low, high = np.full(count, len(regions)), np.full(count, _NOWHERE)
    np.minimum.at(low, entries.row[placed], regions[entries.col[placed]])
    np.maximum.at(high, entries.row[placed], regions[entries.col[placed]])
    return np.where(low < high, _BETWEEN, high)


def _part(form: Linear, columns: Indices, rows: Indices) -> Linear:
    """These columns and rows, with every other column at its least, or else at 0."""
    others = np.where(np.isfinite(form.lower), form.lower, 0.0)
    others[columns] = 0.0
    part = form.only_rows(rows)
    shift = part.rows @ others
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
