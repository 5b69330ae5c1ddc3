"""Compile Pyomo's nonlinear expressions to the program's `NonlinearTerm`s."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import pyomo.core as pyo
from pyomo.core.expr import numeric_expr as expr

from shalewater.program.data.arrays import Label
from shalewater.program.data.nonlinear import FUNCTIONS, Formula, NonlinearTerm

_OPERATIONS = (
    (expr.SumExpression, "+"),
    (expr.ProductExpression, "*"),
    (expr.DivisionExpression, "/"),
    (expr.PowExpression, "**"),
)
_FAILURES = {"/": "it divides by 0", "**": "its power divides by 0 or has a negative base"}


class NonlinearTerms:
    """Gives each distinct nonlinear term a column, from `first` on."""

    def __init__(self, columns: Mapping[int, int], first: int) -> None:
        self.columns = columns
        self.first = first
        self.found: dict[Formula, NonlinearTerm] = {}
        self.labels: list[Label] = []
        self.bounds: list[tuple[float | None, float | None]] = []
        self.undefined: Mapping[Formula, tuple[str, int]] = {}
        """The terms that are refused when they are met, with the operation and its period."""

    def split(self, expression: Any, label: Label) -> Iterator[tuple[float, int]]:
        """Yield a coefficient and a column for each term of the sum."""
        from pyomo.contrib.fbbt.fbbt import compute_bounds_on_expr  # slow to import

        for coefficient, term in _terms(expression, 1.0):
            inputs: dict[int, None] = {}
            if (formula := self._formula(term, inputs)) not in self.found:
                column = self.first + len(self.found)
                self.found[formula] = NonlinearTerm(column, formula, tuple(inputs))
                self.labels.append(label)
                # The term's range is all that a linear relaxation knows of it.
                self.bounds.append(compute_bounds_on_expr(term, ignore_fixed=True))
            if formula in self.undefined:
                operation, period = self.undefined[formula]
                when = f" in period {period}" if period else ""
                raise ValueError(
                    f"{_FAILURES.get(operation, f'its {operation} has no value')}{when}, in every "
                    "plan; a term must be defined where no water flows, as 1 / (1 + volume) is"
                )
            yield coefficient, self.found[formula].column

    def _formula(self, term: Any, inputs: dict[int, None]) -> Formula:
        if not pyo.is_potentially_variable(term):
            if not math.isfinite(number := float(pyo.value(term))):
                raise ValueError(f"holds the number {number}")
            return ("number", number)
        if term.is_variable_type():
            inputs[self.columns[id(term)]] = None
            return ("column", self.columns[id(term)])
        known = (expr.NegationExpression, *(kind for kind, _ in _OPERATIONS))
        plain = term.is_named_expression_type() or isinstance(term, known)
        if not plain and (name := term.getname()) not in FUNCTIONS:
            raise ValueError(f"uses {name}, but may use only + - * / ** and {', '.join(FUNCTIONS)}")
        operands = [self._formula(each, inputs) for each in term.args]
        if term.is_named_expression_type():
            return operands[0]
        if isinstance(term, expr.NegationExpression):
            return ("*", ("number", -1.0), *operands)
        if isinstance(term, expr.PowExpression) and operands[1][0] != "number":
            return ("exp", ("*", operands[1], ("log", operands[0])))
        for kind, name in _OPERATIONS:
            if isinstance(term, kind):
                return (name, *operands)
        return (term.getname(), *operands)


def _terms(expression: Any, factor: float) -> Iterator[tuple[float, Any]]:
    is_product = isinstance(expression, expr.ProductExpression)
    if isinstance(expression, expr.SumExpression):
        for term in expression.args:
            yield from _terms(term, factor)
    elif isinstance(expression, expr.NegationExpression):
        yield from _terms(expression.args[0], -factor)
    elif is_product and type(expression.args[0]) in (int, float):
        yield from _terms(expression.args[1], factor * expression.args[0])
    else:
        yield factor, expression
