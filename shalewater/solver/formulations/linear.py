"""An LP or MILP in matrix form, with the map from its solutions back to a `Program`'s points."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from shalewater.program.check.load_limits import load_limits
from shalewater.program.data.arrays import Indices, Mask, Matrix, Vector
from shalewater.program.data.program import Program

WHOLE = 1e-6
"""The integrality tolerance: a value this near to a whole number counts as whole."""
_WEAKEST = 1e-3
"""A row on solutes is scaled as if its water had at least this share of the most that it can."""
_RESIDUE = 1e-12
"""A sum that is less than this share of its terms is what rounding left of 0."""


@dataclass(frozen=True)
class LinearModel:
    """Maximise `cost @ z + offset` with `row_lower <= rows @ z <= row_upper`.

    A solution stands for the program's point `expand @ z + base`.
    """

    cost: Vector
    offset: float
    lower: Vector
    upper: Vector
    integer: Mask
    rows: Matrix
    row_lower: Vector
    row_upper: Vector
    expand: Matrix
    base: Vector
    column_of: Indices
    """For each column, its index in the program, or -1."""
    row_of: Indices
    """For each row, its index in the program, or -1."""
    misses: Vector
    """What a unit of each column adds to the total violation of the elastic rows."""
    missed_anyway: float = 0.0

    @classmethod
    def of(cls, program: Program, *, crews: bool = True) -> LinearModel:
        """Return the program's linear rows. They do not yet tie the loads to the volumes."""
        kept = np.flatnonzero(crews | ~program.crew_rows)
        scale = row_scale(program)[kept]
        count = len(program.lower)
        return cls(
            cost=program.objective,
            offset=0.0,
            lower=program.lower,
            upper=program.upper,
            integer=program.integer,
            rows=diagonal(scale) @ program.rows[kept],
            row_lower=program.row_lower[kept] * scale,
            row_upper=program.row_upper[kept] * scale,
            expand=diagonal(np.ones(count)),
            base=np.zeros(count),
            column_of=np.arange(count),
            row_of=kept,
            misses=np.zeros(count),
        )

    def point(self, z: Vector) -> Vector:
        return np.asarray(self.expand @ z + self.base)

    def part_of(self, x: Vector) -> Vector:
        """Return the solution for a program's point. Every column must be the program's."""
        own = self.expand[self.column_of, np.arange(len(self.cost))]
        return np.asarray((x - self.base)[self.column_of] / own)

    def positions(self, columns: Indices) -> Indices:
        """Return the positions of the program's columns here, or -1 for those removed."""
        position = np.full(len(self.base) + 1, -1)
        position[self.column_of] = np.arange(len(self.column_of))
        return position[columns]

    def lifted(self, rows: Matrix) -> Matrix:
        """Restate rows over the program's columns as rows over these, which must include them."""
        here = np.flatnonzero(self.column_of >= 0)
        shape = (len(self.base), len(self.cost))
        return rows @ matrix(np.ones(len(here)), self.column_of[here], here, shape)

    def with_rows(self, rows: Matrix, lower: Vector | float, upper: Vector | float) -> LinearModel:
        count = rows.shape[0]
        return replace(
            self,
            rows=sparse.vstack([self.rows, rows], format="csr"),
            row_lower=np.append(self.row_lower, np.broadcast_to(lower, count)),
            row_upper=np.append(self.row_upper, np.broadcast_to(upper, count)),
            row_of=np.append(self.row_of, np.full(count, -1)),
        )

    def with_columns(
        self, entries: Matrix, cost: Vector | float, lower: Vector | float, upper: Vector | float
    ) -> LinearModel:
        count = entries.shape[1]
        return replace(
            self,
            cost=np.append(self.cost, np.broadcast_to(cost, count)),
            lower=np.append(self.lower, np.broadcast_to(lower, count)),
            upper=np.append(self.upper, np.broadcast_to(upper, count)),
            integer=np.append(self.integer, np.zeros(count, bool)),
            rows=sparse.hstack([self.rows, entries], format="csr"),
            expand=sparse.hstack([self.expand, zeros(len(self.base), count)], format="csr"),
            column_of=np.append(self.column_of, np.full(count, -1)),
            misses=np.append(self.misses, np.zeros(count)),
        )

    def softened(self, rows: Indices, penalty: Vector | float) -> LinearModel:
        """Return the elastic model, in which `rows` may be violated at a penalty."""
        price = np.broadcast_to(penalty, len(rows))
        over, under = np.isfinite(self.row_upper[rows]), np.isfinite(self.row_lower[rows])
        at = np.concatenate([rows[over], rows[under]])
        signs = np.repeat([-1.0, 1.0], [over.sum(), under.sum()])
        entries = matrix(signs, at, np.arange(len(at)), (self.rows.shape[0], len(at)))
        soft = self.with_columns(entries, -np.concatenate([price[over], price[under]]), 0, np.inf)
        soft.misses[len(self.cost) :] = 1.0
        return soft

    def missed(self, z: Vector) -> float:
        return float(self.misses @ z) + self.missed_anyway

    def bounded(
        self, columns: Indices, lower: Vector | float, upper: Vector | float
    ) -> LinearModel:
        """Return the model with other bounds on the columns at these positions."""
        changed = replace(self, lower=self.lower.copy(), upper=self.upper.copy())
        changed.lower[columns], changed.upper[columns] = lower, upper
        return changed

    def relaxed(self) -> LinearModel:
        return replace(self, integer=np.zeros_like(self.integer))

    def substituted(self, change: Matrix, kept: Indices) -> LinearModel:
        """Return the model in new columns `w`, where `z = change @ w`.

        The first new columns are the old ones in `kept`, and any others are free.
        """
        extra = change.shape[1] - len(kept)
        return replace(
            self,
            cost=self.cost @ change,
            misses=self.misses @ change,
            lower=np.append(self.lower[kept], np.full(extra, -np.inf)),
            upper=np.append(self.upper[kept], np.full(extra, np.inf)),
            integer=np.append(self.integer[kept], np.zeros(extra, bool)),
            rows=_product(self.rows, change),
            expand=sparse.csr_array(self.expand @ change),
            column_of=np.append(self.column_of[kept], np.full(extra, -1)),
        )

    def without_fixed(self, keep: Mask | None = None) -> LinearModel:
        """Return the model without the columns whose bounds are equal, except those in `keep`."""
        fixed = self.lower == self.upper
        if keep is not None:
            fixed &= ~keep
        values, kept = np.where(fixed, self.lower, 0.0), np.flatnonzero(~fixed)
        shift, terms = self.rows @ values, abs(self.rows) @ abs(values)
        shifted = replace(
            self,
            offset=self.offset + float(self.cost @ values),
            row_lower=_without_residues(self.row_lower - shift, terms),
            row_upper=_without_residues(self.row_upper - shift, terms),
            base=self.point(values),
            missed_anyway=self.missed(values),
        )
        return shifted.substituted(selection(kept, len(fixed)).T, kept)

    def only_rows(self, kept: Indices) -> LinearModel:
        return replace(
            self,
            rows=self.rows[kept],
            row_lower=self.row_lower[kept],
            row_upper=self.row_upper[kept],
            row_of=self.row_of[kept],
        )


def _product(rows: Matrix, change: Matrix) -> Matrix:
    """Return `rows @ change`, with 0 where terms cancel: `1e-17 × flow <= 0` would shut a flow."""
    product = sparse.csr_array(rows @ change)
    if np.diff(sparse.csc_array(change).indptr).max(initial=0) <= 1:  # nothing is summed
        return product
    return sparse.csr_array(product.multiply(abs(product) > _RESIDUE * (abs(rows) @ abs(change))))


def _without_residues(sums: Vector, terms: Vector) -> Vector:
    return np.where(abs(sums) <= _RESIDUE * terms, 0.0, sums)


def row_scale(program: Program) -> Vector:
    """Return the factors that bring rows in grams to the size of rows in m³."""
    on_loads = largest_in_rows(program.rows[:, program.blends.part_load])
    limits = program.quality_limits
    largest = largest_in_rows(program.rows[limits.rows])
    on_loads[limits.rows] = np.maximum(limits.limit, _WEAKEST * largest)
    sizes, loads = np.maximum(on_loads, 1.0), load_limits(program)
    sizes[loads.rows] = np.maximum(loads.weakest, _WEAKEST * loads.strongest)
    return 1 / sizes


def largest_in_rows(rows: Matrix) -> Vector:
    if 0 in rows.shape:
        return np.zeros(rows.shape[0])
    return np.asarray(abs(rows).max(axis=1).toarray()).ravel()


def extremes_in_rows(rows: Matrix) -> tuple[Vector, Vector]:
    """Return the sizes of each row's smallest and largest entries, or 1 if it has none."""
    sizes = abs(rows)
    sizes.eliminate_zeros()
    filled = np.diff(sizes.indptr) > 0
    smallest, largest = np.ones((2, len(filled)))
    smallest[filled] = np.minimum.reduceat(sizes.data, sizes.indptr[:-1][filled])
    largest[filled] = np.maximum.reduceat(sizes.data, sizes.indptr[:-1][filled])
    return smallest, largest


def matrix(values: Vector, rows: Indices, columns: Indices, shape: tuple[int, int]) -> Matrix:
    return sparse.csr_array((values, (rows, columns)), shape=shape)


def selection(columns: Indices, width: int, values: Vector | float = 1.0) -> Matrix:
    """Return a matrix with a row for each of `columns`, which has one entry in that column."""
    count = len(columns)
    return matrix(np.broadcast_to(values, count), np.arange(count), columns, (count, width))


def diagonal(values: Vector) -> Matrix:
    return selection(np.arange(len(values)), len(values), values)


def zeros(rows: int, columns: int) -> Matrix:
    return sparse.csr_array((rows, columns))


def as_rows(rows: list[tuple[list[int], list[float]]], width: int) -> Matrix:
    """Return the matrix of rows that are each given as columns and their entries."""
    columns = np.array([column for each, _ in rows for column in each], np.int32)
    values = np.array([value for _, each in rows for value in each], float)
    ends = np.cumsum([0, *(len(each) for each, _ in rows)], dtype=np.int32)
    return sparse.csr_array((values, columns, ends), shape=(len(rows), width))
