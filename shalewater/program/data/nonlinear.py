"""A plugin's own nonlinear terms. Each has a column, so that every row stays linear."""

import math
import operator
from collections.abc import Callable, Iterator, Mapping
from functools import reduce
from typing import Any, NamedTuple, TypeAlias

from shalewater.program.data.arrays import Vector

Formula: TypeAlias = tuple[Any, ...]
"""("column", index), ("number", value), or an operation followed by its operands' formulas."""

FUNCTIONS = ("exp", "log", "sqrt", "abs")
_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "*": operator.mul,
    "/": operator.truediv,
    "**": operator.pow,
}
_ON_NUMBERS = {
    "exp": math.exp,
    "log": math.log,
    "sqrt": math.sqrt,
    "abs": abs,
    "**": math.pow,
    # 0 / 0 is 0, so that a load may be divided by the volume of a stream that is dry.
    "/": lambda numerator, denominator: numerator and numerator / denominator,
}


class NonlinearTerm(NamedTuple):
    """The rule `x[column] = formula`, which reads the columns in `inputs`."""

    column: int
    formula: Formula
    inputs: tuple[int, ...]

    def at(self, values: Mapping[int, float] | Vector) -> float:
        """Return the term's value, or NaN, which fails every check, where it is not defined."""
        # NumPy's scalars would print a warning where Python's floats raise.
        numbers = {column: float(values[column]) for column in self.inputs}
        try:
            return float(fold(self.formula, numbers, _ON_NUMBERS))
        except (ArithmeticError, ValueError):
            return math.nan


def fold(
    formula: Formula,
    columns: Any,
    functions: Mapping[str, Any],
    known: Mapping[Formula, Any] | None = None,
) -> Any:
    """Return the formula in terms of `columns`, which may hold numbers or a solver's variables.

    `known` has what stands for some of its parts.
    """
    if known and formula in known:
        return known[formula]
    name, *operands = formula
    if name in ("column", "number"):
        return columns[operands[0]] if name == "column" else operands[0]
    values = [fold(operand, columns, functions, known) for operand in operands]
    return functions[name](*values) if name in functions else reduce(_OPERATORS[name], values)


def parts_of(formula: Formula) -> Iterator[Formula]:
    """Yield each part of the formula after the parts within it, and the formula itself last."""
    if formula[0] not in ("column", "number"):
        for operand in formula[1:]:
            yield from parts_of(operand)
    yield formula
