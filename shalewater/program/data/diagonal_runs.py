"""A sparse matrix that is stored by its runs of equal entries along diagonals.

A series in one period has the terms that it had in the last, each a period later. So a series of
starts × periods entries has few runs.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from shalewater.program.data.arrays import Indices, Matrix, Vector

BLOCK_ROWS = 128
"""The rows that are packed or unpacked at one time."""


class _Block(NamedTuple):
    """For each run, its first row and column, its length and its value."""

    shape: tuple[int, int]
    row: Indices
    column: Indices
    length: Indices
    value: Vector

    @classmethod
    def of(cls, matrix: Matrix) -> _Block:
        height = matrix.shape[0]
        row = np.repeat(np.arange(height), np.diff(matrix.indptr))
        place = (matrix.indices - row) * (height + 1) + row  # neighbours on a diagonal differ by 1
        order = np.argsort(place, kind="stable")
        goes_on = np.zeros(len(order), bool)
        goes_on[1:] = (np.diff(place[order]) == 1) & (np.diff(matrix.data[order]) == 0)
        begins = np.flatnonzero(~goes_on)
        first, length = order[begins], np.diff(begins, append=len(order))
        return cls(matrix.shape, row[first], matrix.indices[first], length, matrix.data[first])

    def unpacked(self) -> Matrix:
        run = np.repeat(np.arange(len(self.length)), self.length)
        step = np.arange(len(run)) - (self.length.cumsum() - self.length)[run]
        at = (self.row[run] + step, self.column[run] + step)
        return sparse.csr_array((self.value[run], at), self.shape)


class DiagonalRuns:
    """Holds a matrix exactly. It is made from `blocks` of its rows, so it is never held whole."""

    def __init__(self, blocks: Iterable[Matrix], width: int) -> None:
        self._blocks = [_Block.of(block) for block in blocks]
        self.shape = sum(block.shape[0] for block in self._blocks), width

    @property
    def runs(self) -> int:
        return sum(len(block.value) for block in self._blocks)

    def __matmul__(self, x: Vector) -> Vector:
        return np.concatenate([np.zeros(0), *(block.unpacked() @ x for block in self._blocks)])

    def rows(self, wanted: Iterable[bool] | None = None) -> Matrix:
        """Return the rows that are marked in `wanted`, or else all, as an ordinary matrix."""
        marks = None if wanted is None else np.fromiter(wanted, bool)
        parts, first = [sparse.csr_array((0, self.shape[1]))], 0
        for block in self._blocks:
            last = first + block.shape[0]
            if marks is None:
                parts.append(block.unpacked())
            elif len(kept := np.flatnonzero(marks[first:last])):
                parts.append(block.unpacked()[kept])
            first = last
        return sparse.vstack(parts, format="csr")
