"""Pyomo's disjunctions and special ordered sets, as binaries and the rows that they switch."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import pyomo.core as pyo
from pyomo.core.base.piecewise import Bound
from pyomo.core.expr import RangedExpression

from shalewater.model.components import Components, disjunct_of
from shalewater.model.draft import total
from shalewater.plugin import Expression


class Relation(NamedTuple):
    source: Any
    """The component that states it."""
    low: float | None
    body: Expression
    high: float | None


class IndicatorRow(NamedTuple):
    """`excess <= 0` unless `off` is 1 or more."""

    source: Any
    excess: Expression
    off: Expression


class DisjunctionCompiler:
    """The model is left as it is: what is added here belongs to no block."""

    def __init__(self, found: Components) -> None:
        self.relations: list[Relation] = []
        self.switched: list[IndicatorRow] = []
        self.semicontinuous: list[tuple[Any, Any]] = []
        """The binaries that are added, each with what it is for."""
        self.groups: list[tuple[list[Any], Any]] = []
        """The binaries of each choice, and that of the disjunct which holds it, if any."""
        for disjunct in found.disjuncts:
            if (parent := _switch_of(disjunct)) is not None:
                self.relations.append(
                    Relation(disjunct, None, disjunct.binary_indicator_var - parent, 0)
                )
        for disjunction in found.disjunctions:
            options = [each.binary_indicator_var for each in disjunction.disjuncts]
            self._choose(disjunction, options, only_one=disjunction.xor)
        for each in found.ordered_sets:
            self._order(each)
        for each in found.misstated:
            self._segments(each)

    def add(self, relation: Relation) -> None:
        """Add a constraint of a disjunct."""
        source, low, body, high = relation
        for sign, limit in ((1, high), (-1, low)):
            if limit is not None:
                self.switched.append(
                    IndicatorRow(source, sign * (body - limit), 1 - _switch_of(source))
                )

    def _choose(self, source: Any, options: Sequence[Any], *, only_one: bool) -> None:
        parent = _switch_of(source)
        surplus = total([*options, -1 if parent is None else -parent])
        self.relations.append(Relation(source, 0, surplus, 0 if only_one else None))
        if options:
            self.groups.append((list(options), parent))

    def _switches(self, source: Any, count: int) -> list[Any]:
        """New binaries, of which one is chosen."""
        options = [pyo.Var(domain=pyo.Binary) for _ in range(count)]
        for option in options:
            option.construct()
            self.semicontinuous.append((option, source))
        self._choose(source, options, only_one=True)
        return options

    def _segments(self, source: Any) -> None:
        x, y = source.referenced_variables()
        segments = list(pairwise(zip(source._domain_pts, source._range_pts, strict=True)))
        signs = {Bound.Upper: [1], Bound.Lower: [-1], Bound.Equal: [1, -1]}[source._bound_type]
        options = self._switches(source, len(segments))
        for option, ((x0, y0), (x1, y1)) in zip(options, segments, strict=True):
            above = y - y0 - (y1 - y0) / (x1 - x0) * (x - x0)
            for excess in (x0 - x, x - x1, *(sign * above for sign in signs)):
                self.switched.append(IndicatorRow(source, excess, 1 - option))

    def _order(self, source: Any) -> None:
        """One run of `level` neighbours is chosen, and the other members are 0."""
        members = [member for member, _ in sorted(source.get_items(), key=lambda item: item[1])]
        if (runs := len(members) - source.level + 1) < 2:
            return
        options = self._switches(source, runs)
        unused = [] if (parent := _switch_of(source)) is None else [1 - parent]
        for place, member in enumerate(members):
            off = total([*options[max(place - source.level + 1, 0) : place + 1], *unused])
            self.switched.append(IndicatorRow(source, member, off))
            if member.lb is None or member.lb < 0:
                self.switched.append(IndicatorRow(source, -member, off))


def relations_of(constraint: Any) -> Iterator[Relation]:
    stated = constraint.expr
    if type(stated) is RangedExpression and not any(stated.strict):
        low, body, high = stated.args
        if pyo.is_potentially_variable(low) or pyo.is_potentially_variable(high):
            for smaller, larger in ((low, body), (body, high)):
                if smaller is not None and larger is not None:
                    yield Relation(constraint, None, smaller - larger, 0)
            return
    yield Relation(constraint, *constraint.to_bounded_expression(True))


def _switch_of(component: Any) -> Any:
    disjunct = disjunct_of(component.parent_block())
    return None if disjunct is None else disjunct.binary_indicator_var
