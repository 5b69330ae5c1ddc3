"""Build the Pyomo model. The core adds the arcs and the crews, and each unit adds its node."""

from collections.abc import Callable, Mapping
from functools import cached_property, partial
from typing import Any

import pyomo.core as pyo

from shalewater.document.core.format import ArcSpec, ObjectiveWeights
from shalewater.document.core.ports import Port
from shalewater.errors import InputError
from shalewater.model.added_costs import post_cost
from shalewater.model.capacity_options import check_lead_times
from shalewater.model.crews import CrewBuilder
from shalewater.model.draft import ModelDraft, total
from shalewater.model.ranges import Claim, enforce_ranges
from shalewater.model.records import Part
from shalewater.model.scopes import FieldScope, LinkScope, NodeScope
from shalewater.model.transit import require_arrival
from shalewater.model.water import Water
from shalewater.network.quality import KnownConcentrations
from shalewater.network.superstructure import Superstructure, network_of
from shalewater.plugin import Expression, Stream, Unit
from shalewater.plugin.unit import min_quality_of
from shalewater.program.data.arrays import Label
from shalewater.program.data.leases import FleetPast
from shalewater.program.data.semicontinuous import widest_span
from shalewater.program.data.shut_ins import RecoveryTerms
from shalewater.results.types import BuiltRow

Tick = Callable[[], None]
"""A function that is called often during a long job, and may end it by raising."""


class Model:
    """A superstructure's optimisation model. `build` makes one.

    `solve` and `verify` take a model in place of a superstructure. A study takes one only if you
    have not touched its `pyomo` or added a cost.
    """

    def __init__(
        self,
        superstructure: Superstructure,
        *,
        _tick: Tick = lambda: None,
        _found: KnownConcentrations | None = None,
        _until: int = 0,
        _placed: Mapping[str, BuiltRow] | None = None,
        _fleets: Mapping[str, FleetPast] | None = None,
        _recoveries: Mapping[tuple[str, int], RecoveryTerms] | None = None,
        _units: Mapping[str, Unit] | None = None,
    ) -> None:
        self.superstructure = superstructure
        """The field that the model was built from."""
        network = network_of(superstructure)
        draft = ModelDraft(network, _until, _placed or {}, _fleets or {}, _recoveries or {})
        units = {**network.units, **(_units or {})}
        draft.pyomo.node = pyo.Block(list(network.units))
        self._water, self._crews = Water(draft, _found or ()), CrewBuilder(draft)
        flat, building = network.flat, draft.sources.building
        records = draft.records
        self._claims: dict[Claim, list[Any]] = {}
        self._warnings: list[str] = []
        self._on_first_use: list[Callable[[], None]] = []

        def build_node(name: str) -> None:
            _tick()
            unit = units[name]
            with building(unit, name, draft.pyomo.node[name], "nodes", name):
                _build_node(NodeScope(self._water, self._crews, name), unit, self._water)
                if draft.sources.of_plugin(name):
                    self._claims |= enforce_ranges(self._water, name)

        def build_rule(name: str) -> None:
            with building(flat.rules[name], name, draft.pyomo.rule[name], "rules", name):
                flat.rules[name].build(scope := FieldScope(self._water, name, links))
                check_lead_times(draft, name, scope.block, scope.investments)

        records.waiting = {Part("nodes", name): partial(build_node, name) for name in network.units}
        records.build(records.waiting)
        links = [LinkScope(self._water, arc) for arc in network.arcs]
        first: dict[str, LinkScope] = {}
        for arc, link in zip(network.arcs, links, strict=True):
            if arc.route.line and (other := first.setdefault(arc.route.line, link)) is not link:
                link.opposite, other.opposite = other, link
        for arc, link in zip(network.arcs, links, strict=True):
            _tick()
            _build_arc(link, arc.route, draft)
            if mode := flat.modes.get(link.mode or ""):
                with building(mode, link.name, link.block, "arcs", arc.index):
                    mode.build(link)
        self._crews.finish()
        draft.pyomo.rule = pyo.Block(list(flat.rules))
        records.waiting = {Part("rules", name): partial(build_rule, name) for name in flat.rules}
        records.build(records.waiting)

    @cached_property
    def pyomo(self) -> Any:
        """The whole MINLP as a Pyomo `ConcreteModel`.

        It has the blocks `node[name]`, `arc[label]` and `rule[name]`. The constraints that you add,
        linear or nonlinear, and the variables that you fix count when you pass this model to
        `solve` or `verify`. So do special ordered sets and disjunctions. Changes to the `blending`
        block do not count, and a changed or second objective is refused; see `add_cost`.

        After `solve` or `load_solution`, the variables hold the plan's values. The Suffix `dual`
        then gives, for each constraint, what the objective gains as its right-hand side rises by
        one, with the integers fixed and the blends linearised. So it is at least 0 for `<=`. These
        are the duals of one optimal basis. In a degenerate plan they may overstate a gain, which
        the plan's tables `shadow_prices` and `marginal_costs` do not.

        The plan of a changed model has a warning, and an `inputs_sha256` of its own.
        """
        draft = self._water.draft
        self._water.add_blend_constraints()
        if draft.shut_ins:
            draft.pyomo.blending.shut_in = pyo.Constraint(pyo.Any)
        for each in draft.shut_ins.values():
            each.restate(draft.pyomo.blending.shut_in)
        draft.pyomo.objective = pyo.Objective(expr=_value(draft), sense=pyo.maximize)
        draft.blending = draft.pyomo.blending
        draft.objective = draft.pyomo.objective, draft.pyomo.objective.expr
        # It counts as given from here, so that it is not made twice if an action is interrupted.
        vars(self)["pyomo"] = draft.pyomo
        while self._on_first_use:
            self._on_first_use.pop()()
        return draft.pyomo

    def add_cost(self, name: str, amount: Expression | Mapping[int, Expression]) -> None:
        """Add a cost in USD to the objective, and to the ledger as the term `name` of `field`.

        `amount` is a number, or an expression in the variables of `pyomo`, and is not discounted.
        Or it is a dict from periods to such amounts, which are discounted as any cost is. Costs of
        one name add up. Raises `InputError`, and adds nothing, if any part of it is invalid.
        """
        draft, _ = self._water.draft, self.pyomo  # the model now counts as changed
        post_cost(draft, name, amount)
        objective, value = draft.objective
        if objective.expr is value:  # one that the caller has changed is still refused
            objective.expr = _value(draft)
            draft.objective = objective, objective.expr


def parts_of(model: Model) -> tuple[Water, CrewBuilder]:
    return model._water, model._crews


def unproved_claims(model: Model) -> dict[Claim, list[Any]]:
    """Return the ends of plugins' declared ranges that are stated as rules, with those rules."""
    return model._claims


def warnings_of(model: Model) -> list[str]:
    """Return the list of warnings that each plan of this model carries."""
    return model._warnings


def may_be_changed(model: Model) -> bool:
    """Return whether the caller has been given the model's `pyomo`."""
    return "pyomo" in vars(model)


def when_in_use(model: Model, action: Callable[[], None]) -> None:
    """Call `action` now if the caller has the model's `pyomo`, or else when it is first given.

    Only the last action waits. A model that nobody looks into is spared the work.
    """
    if may_be_changed(model):
        action()
    else:
        model._on_first_use = [action]


def superstructure_of(model: Model) -> Superstructure:
    """Return the model's field for a study, which builds its own model for each run."""
    if may_be_changed(model):
        raise InputError(
            "a study builds its own models, so changes to this model's `pyomo` would be lost; "
            "give it `model.superstructure`, and state the changes in a plugin's Rule"
        )
    return model.superstructure


def weights(objective: ObjectiveWeights) -> dict[str, float]:
    """Return what a USD of each kind in the ledger adds to the value."""
    return {
        "revenue": objective.economic,
        "cost": -objective.economic,
        "eco_cost": -objective.eco,
        "social": objective.social,
    }


def _value(draft: ModelDraft) -> Expression:
    weight = weights(draft.network.document.objective)
    return total(weight[account.kind] * total(each) for account, each in draft.ledger.items())


def _build_node(node: NodeScope, unit: Unit, water: Water) -> None:
    unit.build(node)
    for outlet in filter(node.connected, unit.outlets):
        for t in node.periods:
            if (Port(node.name, outlet), t) not in water.sent:
                raise ValueError(f"nothing is sent through '{outlet}' in period {t}")
    for key, side, limits in (
        ("max_quality", "at_most", unit.max_quality or {}),
        ("min_quality", "at_least", min_quality_of(unit)),
    ):
        for component, limit in limits.items():
            for t in node.periods:
                blend = sum((node.feed(inlet, t) for inlet in unit.inlets), Stream(0))
                node.limit_quality(f"{key} of {component}", t, blend, component, **{side: limit})


def _build_arc(link: LinkScope, route: ArcSpec, draft: ModelDraft) -> None:
    for t in link.periods:
        link.require("capacity", t, link.flow(t) <= route.capacity[t])
        link.spend("transport", t, route.cost[t] and route.cost[t] * link.flow(t))
    require_arrival(draft, link.block, link.name, link.flow, route.delay)
    if periods := [t for t in link.periods if route.min_flow[t]]:
        running = draft.variables(link.block, Label(link.name, "running"), periods, integer=True)
        for t, count in running.items():
            flow, least = link.flow(t), route.min_flow[t]
            link.require("min_flow", t, least * count - flow <= 0)
            link.require("nothing unless running", t, flow - widest_span(least) * count <= 0)
            draft.semicontinuous.append((count, flow, least))
