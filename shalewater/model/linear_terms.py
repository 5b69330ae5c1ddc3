"""Read the terms of plain linear expressions, several times faster than Pyomo's general reader."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from pyomo.common.numeric_types import native_numeric_types as numbers
from pyomo.core.expr import numeric_expr as expr
from scipy import sparse

from shalewater.plugin import Expression
from shalewater.program.data.arrays import Matrix, Vector
from shalewater.program.data.program import ONE

_SUMS = (expr.LinearExpression, expr.SumExpression)
_PRODUCTS = (expr.MonomialTermExpression, expr.ProductExpression)


class Entries:
    """The entries of a matrix that grows row by row, at 12 bytes each."""

    def __init__(self) -> None:
        self.columns, self.values, self._ends = array("i"), array("d"), array("i", [0])

    def end_row(self) -> None:
        self._ends.append(len(self.columns))

    def matrix(self, width: int) -> Matrix:
        parts = tuple(np.asarray(each) for each in (self.values, self.columns, self._ends))
        matrix = sparse.csr_array(parts, shape=(len(self._ends) - 1, width))
        matrix.sum_duplicates()
        return matrix


class _NotPlainError(Exception):
    pass


class LinearReader:
    """Reads sums of variables and their multiples. `column` has each variable's, by its `id`.

    A named expression may list its terms in `linear_vars` and in an array `linear_coefs`. It is
    then read from those, and its terms are never written out.
    """

    def __init__(self, column: Mapping[int, int]) -> None:
        self._column = column
        self._listed: dict[int, tuple[Any, Any]] = {}
        """By `id`, each list of variables, kept so that no other gets its `id`, and its columns."""
        self._row: dict[int, float] = defaultdict(float)
        self._arrays: dict[int, Vector] = {}
        """The row's coefficients for each such list."""

    def read(self, expression: Expression, entries: Entries) -> bool:
        """Add the expression's terms to `entries`. If it is not plain, add none and say so."""
        self._row.clear()
        self._arrays.clear()
        try:
            self._add((expression,), 1.0)
        except _NotPlainError:
            return False
        entries.columns.extend(self._row)
        entries.values.extend(self._row.values())
        for key, values in self._arrays.items():
            used = values != 0
            entries.columns.frombytes(self._listed[key][1][used].tobytes())
            entries.values.frombytes(values[used].tobytes())
        return True

    def _add(self, terms: Iterable[Expression], factor: float) -> None:
        row, column_of = self._row, self._column.get
        for term in terms:
            kind = type(term)
            if (column := column_of(id(term))) is not None:
                row[column] += factor
            elif kind in _PRODUCTS:
                number, other = term.args
                if type(number) not in numbers:
                    number, other = other, number
                if type(number) not in numbers:
                    raise _NotPlainError
                if (column := column_of(id(other))) is not None:
                    row[column] += factor * number
                elif number:
                    self._add((other,), factor * number)
            elif kind in _SUMS:
                self._add(term.args, factor)
            elif kind in numbers:
                row[ONE] += factor * term
            elif kind is expr.NegationExpression:
                self._add(term.args, -factor)
            elif kind is expr.DivisionExpression and type(by := term.args[1]) in numbers and by:
                self._add(term.args[:1], factor / by)
            else:
                self._add_listed(term, factor)

    def _add_listed(self, term: Expression, factor: float) -> None:
        variables = getattr(term, "linear_vars", None)
        if variables is None or not term.is_named_expression_type():
            raise _NotPlainError
        if (key := id(variables)) not in self._listed:
            columns = [self._column.get(id(variable)) for variable in variables]
            if None in columns:
                raise _NotPlainError
            self._listed[key] = variables, np.array(columns, np.intc)
        values = factor * np.asarray(term.linear_coefs, float)
        self._arrays[key] = self._arrays[key] + values if key in self._arrays else values
