"""Collect the Pyomo model's active components, and refuse by name any that cannot be compiled."""

from collections.abc import Iterator
from typing import Any

import pyomo.core as pyo
from pyomo.core.base.piecewise import PiecewiseData
from pyomo.core.kernel.base import ICategorizedObject

from shalewater.model.draft import CALLER, ModelDraft
from shalewater.program.data.arrays import Label

_SUPPORTED = ("Var", "Constraint", "SOSConstraint", "Disjunction", "Disjunct", "Piecewise")
_PASSIVE = (
    *(pyo.Param, pyo.Set, pyo.SetOf, pyo.RangeSet, pyo.Expression, pyo.BooleanVar),
    *(pyo.BuildAction, pyo.BuildCheck, pyo.ExternalFunction),
)
"""These state no rule by themselves."""
_INSTEAD = {
    "Objective": "state money with `spend` and `earn`",
    "LogicalConstraint": "state it as a Constraint on binaries, such as `binary_indicator_var`",
    "Complementarity": "state it as a Disjunction",
}
_SOS_SUFFIXES = ("sosno", "ref")
"""The suffixes that declare special ordered sets to AMPL's solvers."""


class Components:
    def __init__(self, draft: ModelDraft) -> None:
        self.draft = draft
        self._dated: dict[int, bool] = {}
        found: dict[str, dict[int, Any]] = {kind: {} for kind in _SUPPORTED}
        for kind, each in self._within(draft.pyomo):
            if kind in found:
                found[kind][id(each)] = each  # a Reference lists it twice
            elif each is not draft.objective[0]:
                instead = _INSTEAD.get(kind, "use Constraint, SOSConstraint or Disjunction")
                raise self.refusal(each, f"is a Pyomo {kind}, which cannot be honoured; {instead}")
        listed = {kind: list(each.values()) for kind, each in found.items()}
        self.variables, self.constraints = listed["Var"], listed["Constraint"]
        self.disjunctions, self.disjuncts = listed["Disjunction"], listed["Disjunct"]
        self.ordered_sets = listed["SOSConstraint"]
        self.big_m_piecewise = listed["Piecewise"]
        """Each `Piecewise` in one of Pyomo's BIGM forms, whose rows let a point leave the curve."""
        for variable in self.variables:
            if self.is_own(variable) or variable.fixed:
                self._check(variable)
        objective, value = draft.objective
        if objective is not None and (objective.expr is not value or objective.is_minimizing()):
            cause = "was changed; weigh it with the file's `objective`, or use `add_cost`"
            raise self.refusal(objective, cause)

    def _within(self, block: Any) -> Iterator[tuple[str, Any]]:
        if isinstance(block, PiecewiseData) and hasattr(block, "BIGM_constraint1"):
            yield "Piecewise", block
            return
        for name, value in vars(block).items():
            if isinstance(value, ICategorizedObject):
                cause = f"'{name}' is from pyomo.kernel, which is not read; use pyomo.environ"
                raise self.draft.sources.fault(self.owner(block)[0], cause)
        inner = []
        for component in block.component_objects(descend_into=False):
            kind = component.ctype
            if kind.__name__ == "Disjunct":
                # One that is deactivated still has its indicator, fixed at 0.
                inner += [each for each in component.values() if each.active]
                yield from (("Disjunct", each) for each in component.values())
                yield from (("Var", each.binary_indicator_var) for each in component.values())
            elif kind in _PASSIVE or not component.active or component is self.draft.blending:
                continue
            elif kind is pyo.Block:
                inner += [each for each in component.values() if each.active]
            elif kind is pyo.Suffix:
                if component.local_name in _SOS_SUFFIXES:
                    yield "Suffix", component
            elif component.is_indexed():
                yield from ((kind.__name__, each) for each in component.values() if each.active)
            elif not hasattr(component, "__len__") or len(component):
                yield kind.__name__, component
        for each in inner:
            yield from self._within(each)

    def is_own(self, variable: Any) -> bool:
        """Return whether a plugin or the caller added the variable, and not the core."""
        return id(variable) in self.draft.plugin_columns or id(variable) not in self.draft.labels

    def _check(self, variable: Any) -> None:
        with self.draft.sources.reading(self.label(variable), self.ancestry(variable)):
            if not (variable.is_integer() or variable.is_continuous()):
                raise ValueError("its domain must be a range of real or of whole numbers")
            if variable.fixed and variable.value is None:
                raise ValueError("it is fixed, but has no value")
            _ = variable.bounds  # they may rest on a Param that has no value

    def refusal(self, component: Any, cause: str) -> Exception:
        node, name = self.owner(component.parent_block())[0], self._name(component)
        return self.draft.sources.fault(node, f"'{name}' {cause}", self.ancestry(component))

    def owner(self, block: Any) -> tuple[str, Any]:
        """Return the name and the block of the node, arc or rule in which a block lies."""
        while block.parent_block() not in (None, self.draft.pyomo):
            block = block.parent_block()
        return str(block.index() or CALLER), block

    def _name(self, component: Any) -> str:
        owner = self.owner(component.parent_block())[1]
        return str(component.getname(fully_qualified=True, relative_to=owner))

    def label(self, component: Any) -> Label:
        if label := self.draft.labels.get(id(component)):
            return label
        # A plugin, or the caller, put it on a block directly.
        node, owner = self.owner(component.parent_block())
        if component.parent_block() is owner and self._by_period(component):
            return Label(node, component.parent_component().local_name, component.index())
        return Label(node, self._name(component))

    def key(self, variable: Any) -> tuple[str, str, int | None]:
        """Return what a plan calls a variable. A whole number that indexes it is its period."""
        node, owner = self.owner(variable.parent_block())
        direct = id(variable) not in self.draft.labels and variable.parent_block() is owner
        if direct and isinstance(variable.index(), int):
            return node, variable.parent_component().local_name, variable.index()
        return self.label(variable)[:3]

    def _by_period(self, component: Any) -> bool:
        family = component.parent_component()
        if isinstance(family, pyo.ConstraintList | pyo.VarList) or not family.is_indexed():
            return False
        if id(family) not in self._dated:
            periods, indices = self.draft.network.setting.periods, set(family.keys())
            self._dated[id(family)] = {*periods[1:], periods[-1]} <= indices <= {0, *periods}
        return self._dated[id(family)]

    @staticmethod
    def ancestry(component: Any) -> Iterator[Any]:
        while component is not None:
            yield from (component, component.parent_component())
            component = component.parent_block()


def disjunct_of(block: Any) -> Any:
    """Return the innermost disjunct that a block is or lies in, if any."""
    while block is not None and block.ctype.__name__ != "Disjunct":
        block = block.parent_block()
    return block


def is_auxiliary(variable: Any) -> bool:
    """Return whether Pyomo made the variable, to state a `Piecewise`."""
    return isinstance(variable.parent_block(), PiecewiseData)
