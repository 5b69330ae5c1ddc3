"""A plugin's own nonlinear terms. Each has a column, so that every row stays linear."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any, NamedTuple, TypeAlias

Formula: TypeAlias = tuple[Any, ...]
"""("column", index), ("number", value), or an operation followed by its operands' formulas."""

FUNCTIONS = ("exp", "log", "sqrt", "abs")
_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "*": operator.mul,
    "/": operator.truediv,
    "**": operator.pow,
}
_ON_NUMBERS = {"exp": math.exp, "log": math.log, "sqrt": math.sqrt, "abs": abs, "**": math.pow}


class Curve(NamedTuple):
    """The rule `x[column] = formula`, which reads the columns in `inputs`."""

    column: int
    formula: Formula
    inputs: tuple[int, ...]

    def at(self, values: Mapping[int, float]) -> float:
        """NaN where it is not defined, which no check lets through."""
        try:
            return float(fold(self.formula, values, _ON_NUMBERS))
        except (ArithmeticError, ValueError):
            return math.nan


def fold(formula: Formula, columns: Any, functions: Mapping[str, Any]) -> Any:
    """The formula in terms of `columns`, which may hold numbers or a solver's variables."""
    name, *operands = formula
    if name in ("column", "number"):
        return columns[operands[0]] if name == "column" else operands[0]
    values = [fold(operand, columns, functions) for operand in operands]
    return functions[name](*values) if name in functions else reduce(_OPERATORS[name], values)
