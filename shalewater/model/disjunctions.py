"""Compile Pyomo's disjunctions and special ordered sets to binaries and indicator constraints."""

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
    """The constraint `low <= body <= high`."""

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
    sign: int = 1
    """It is -1 for a constraint's lower limit, where `excess` falls as the body rises."""


class DisjunctionCompiler:
    """Collects binaries and rows. They belong to no block, so the model is left as it is."""

    def __init__(self, components: Components) -> None:
        self.relations: list[Relation] = []
        self.indicator_rows: list[IndicatorRow] = []
        self.binaries: list[tuple[Any, Any]] = []
        """The binaries that are added, each with the component that needs it."""
        self.groups: list[tuple[list[Any], Any]] = []
        """The binaries of each disjunction, and that of the disjunct which holds it, if any."""
        self._segments: list[tuple[Any, list[Any]]] = []
        for disjunct in components.disjuncts:
            if (parent := _indicator_of(disjunct)) is not None:
                excess = disjunct.binary_indicator_var - parent
                self.relations.append(Relation(disjunct, None, excess, 0))
        for disjunction in components.disjunctions:
            options = [each.binary_indicator_var for each in disjunction.disjuncts]
            self._add_disjunction(disjunction, options, only_one=disjunction.xor)
        for each in components.ordered_sets:
            self._add_sos(each)
        for each in components.big_m_piecewise:
            self._add_piecewise(each)

    def add(self, relation: Relation) -> None:
        """Add a constraint of a disjunct."""
        source, low, body, high = relation
        for sign, limit in ((1, high), (-1, low)):
            if limit is not None:
                off = 1 - _indicator_of(source)
                self.indicator_rows.append(IndicatorRow(source, sign * (body - limit), off, sign))

    def set_piecewise_binaries(self) -> None:
        """Copy each choice of a segment to the variables of Pyomo's own form, which is not read."""
        for block, options in self._segments:
            theirs = getattr(block, "bin_y", getattr(block, "sos1_y", {}))
            for segment, variable in theirs.items():
                variable.set_value(options[segment - 1].value)

    def _add_disjunction(self, source: Any, options: Sequence[Any], *, only_one: bool) -> None:
        parent = _indicator_of(source)
        surplus = total([*options, -1 if parent is None else -parent])
        self.relations.append(Relation(source, 0, surplus, 0 if only_one else None))
        if options:
            self.groups.append((list(options), parent))

    def _add_binaries(self, source: Any, count: int) -> list[Any]:
        """Return new binaries, of which exactly one is 1."""
        options = [pyo.Var(domain=pyo.Binary) for _ in range(count)]
        for option in options:
            option.construct()
            self.binaries.append((option, source))
        self._add_disjunction(source, options, only_one=True)
        return options

    def _add_piecewise(self, source: Any) -> None:
        x, y = source.referenced_variables()
        segments = list(pairwise(zip(source._domain_pts, source._range_pts, strict=True)))
        signs = {Bound.Upper: [1], Bound.Lower: [-1], Bound.Equal: [1, -1]}[source._bound_type]
        options = self._add_binaries(source, len(segments))
        self._segments.append((source, options))
        for option, ((x0, y0), (x1, y1)) in zip(options, segments, strict=True):
            above = y - y0 - (y1 - y0) / (x1 - x0) * (x - x0)
            for excess in (x0 - x, x - x1, *(sign * above for sign in signs)):
                self.indicator_rows.append(IndicatorRow(source, excess, 1 - option))

    def _add_sos(self, source: Any) -> None:
        """Choose one run of `level` neighbouring members, and make the others 0."""
        members = [member for member, _ in sorted(source.get_items(), key=lambda item: item[1])]
        if (runs := len(members) - source.level + 1) < 2:
            return
        options = self._add_binaries(source, runs)
        unused = [] if (parent := _indicator_of(source)) is None else [1 - parent]
        for place, member in enumerate(members):
            off = total([*options[max(place - source.level + 1, 0) : place + 1], *unused])
            self.indicator_rows.append(IndicatorRow(source, member, off))
            if member.lb is None or member.lb < 0:
                self.indicator_rows.append(IndicatorRow(source, -member, off))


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


def _indicator_of(component: Any) -> Any:
    disjunct = disjunct_of(component.parent_block())
    return None if disjunct is None else disjunct.binary_indicator_var
