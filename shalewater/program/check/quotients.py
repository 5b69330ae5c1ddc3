"""Divisions that are 0 / 0 where no water flows, such as that of a load by its volume."""

import numpy as np

from shalewater.program.check.intervals import range_of
from shalewater.program.data.nonlinear import Formula, NonlinearTerm, parts_of
from shalewater.program.data.program import ONE, Program


def dry_quotients(program: Program, term: NonlinearTerm) -> list[NonlinearTerm]:
    """Return the divisions in the term that may be 0 / 0, the innermost first."""

    def may_be_zero(formula: Formula) -> bool:
        low, high = range_of(term._replace(formula=formula), program.lower, program.upper)
        return low <= 0 <= high

    divisions = (part for part in parts_of(term.formula) if part[0] == "/")
    return [term._replace(formula=each) for each in divisions if all(map(may_be_zero, each[1:]))]


def quotient_range(program: Program, quotient: NonlinearTerm) -> tuple[float, float]:
    """Return the least and the most that one of the `dry_quotients` can be.

    A ratio of two sums is at most the largest ratio of their terms, and a load is at most its
    volume times its highest concentration.
    """
    low, high = range_of(quotient, program.lower, program.upper)
    numerator, denominator = map(_terms, quotient.formula[1:])
    if numerator and denominator:
        blends, most = program.blends, dict(numerator)
        for part in np.flatnonzero(np.isin(blends.part_load, list(numerator))):
            volume, load = blends.part_volume[part], blends.part_load[part]
            highest = blends.high[blends.part_blend[part]]
            most[volume] = most.get(volume, 0) + most.pop(load) * highest
        positive = min(*numerator.values(), *denominator.values()) > 0
        covered = most.keys() <= denominator.keys()
        if positive and covered and min(program.lower[[*denominator]]) >= 0:
            low, high = 0.0, min(high, max(most[c] / denominator[c] for c in most))
    return min(low, 0.0), max(high, 0.0)


def _terms(formula: Formula) -> dict[int, float] | None:
    """Return the coefficient of each column in a linear formula, or None for any other."""
    name, *operands = formula
    if name in ("column", "number"):
        return {operands[0]: 1.0} if name == "column" else {ONE: operands[0]}
    parts = [terms for each in operands if (terms := _terms(each)) is not None]
    if len(parts) < len(operands):
        return None
    if name == "+":
        columns = {column for terms in parts for column in terms}
        return {column: sum(terms.get(column, 0) for terms in parts) for column in columns}
    if name == "*":
        for factor, terms in (parts, parts[::-1]):
            if factor.keys() == {ONE}:
                return {column: factor[ONE] * value for column, value in terms.items()}
    return None
