"""`ModelDraft`: a Pyomo model under construction, with the core's records of its parts."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo

from shalewater.model.records import Records
from shalewater.model.source_lines import SourceLines
from shalewater.network.superstructure import Network
from shalewater.plugin import Expression, Stream
from shalewater.program.data.arrays import Label
from shalewater.program.data.leases import FleetPast, Lease
from shalewater.program.data.program import Account
from shalewater.program.data.shut_ins import RecoveryTerms
from shalewater.program.data.window_limits import WindowLimit
from shalewater.results.types import BuiltRow

CALLER = "field"
"""The owner of what a caller adds to a model, outside the blocks of its nodes, arcs and rules."""
_lists: Callable[[], Any] = partial(defaultdict, list)


def total(terms: Iterable[Expression]) -> Expression:
    terms = list(terms)
    return terms[0] if len(terms) == 1 else pyo.quicksum(terms)


class QualityLimit(NamedTuple):
    """A limit on a concentration, which becomes a row of the program's `QualityLimits`."""

    constraint: Any
    volume: Expression
    limit: float
    declared: bool = False


@dataclass
class ModelDraft:
    network: Network
    until: int = 0
    """The last period that is over."""
    placed: Mapping[str, BuiltRow] = field(default_factory=dict)
    """By node or arc, a plan's row of `built` for each order that was placed by then."""
    fleet_pasts: Mapping[str, FleetPast] = field(default_factory=dict)
    recoveries: Mapping[tuple[str, int], RecoveryTerms] = field(default_factory=dict)
    """By node and period, the terms of the shut-ins that were made by then."""
    dated: dict[tuple[Account, int], list[Expression]] = field(default_factory=_lists)
    """The ledger by period up to `until`. What belongs to no period is under 0."""
    later: dict[Account, list[Expression]] = field(default_factory=_lists)
    """The ledger's part that falls after the horizon."""
    pyomo: Any = field(default_factory=pyo.ConcreteModel)
    blending: Any = None
    """The block that restates the blends and the shut-ins, once a caller has asked for it."""
    objective: tuple[Any, Any] = (None, None)
    """The objective that is made with `blending`, and the expression that it was given."""
    labels: dict[int, Label] = field(default_factory=dict)
    """The labels of variables and constraints, by their `id`."""
    plugin_columns: set[int] = field(default_factory=set)
    """The `id` of each labelled variable that is a plugin's own."""
    ledger: dict[Account, list[Expression]] = field(default_factory=_lists)
    series: dict[Label, list[Expression]] = field(default_factory=_lists)
    records: Records = field(default_factory=Records)
    window_limits: dict[WindowLimit, Expression] = field(default_factory=dict)
    """The amount that each window limit applies to."""
    charged: list[Any] = field(default_factory=list)
    """For each window limit with a fee, the variable on which the fee is paid."""
    quality_limits: list[QualityLimit] = field(default_factory=list)
    fleets: dict[str, tuple[Any, Any]] = field(default_factory=dict)
    """The count and the number added, by node or arc."""
    leases: dict[str, Lease] = field(default_factory=dict)
    capacity_options: dict[str, Any] = field(default_factory=dict)
    """The `Orders` of each node or arc that has sizes."""
    shut_ins: dict[str, Any] = field(default_factory=dict)
    """The `ShutInVariables` of each node that may be shut in."""
    semicontinuous: list[tuple[Any, Any, float]] = field(default_factory=list)
    """For each arc and period with a `min_flow`: the whole number, the flow and the least flow."""
    levels: list[tuple[Any, Expression]] = field(default_factory=list)
    gains: dict[tuple[str, int], list[Stream]] = field(default_factory=_lists)
    """By node and period, the water that comes other than by arcs. `losses` is the reverse."""
    losses: dict[tuple[str, int], list[Stream]] = field(default_factory=_lists)
    exchanges: dict[tuple[str, str], dict[str, None]] = field(
        default_factory=lambda: defaultdict(dict)
    )
    """By node and `gains` or `loses`, the names of the series that record such water."""

    def __post_init__(self) -> None:
        self.sources = SourceLines(self.network.flat)
        # Stands for the flow of a port with no arc, so that a rule on it is still a relation.
        self.pyomo.nothing = pyo.Var(bounds=(0, 0), initialize=0)
        self.labels[id(self.pyomo.nothing)] = Label("", "nothing")

    def variables(
        self,
        block: Any,
        label: Label,
        periods: Iterable[int] | None = None,
        *,
        low: float = 0,
        high: float = math.inf,
        integer: bool = False,
        own: bool = False,
    ) -> dict[int, Any]:
        """Add a variable for each period to `block`, and return them. `own` marks a plugin's."""
        periods = list(self.network.setting.periods if periods is None else periods)
        bounds = (None if low == -math.inf else low, None if high == math.inf else high)
        family = pyo.Var(periods, domain=pyo.Integers if integer else pyo.Reals, bounds=bounds)
        # A plugin's name might be one that Pyomo or the core has a use for.
        block.add_component(f"own {label.name}" if own else label.name, family)
        by_period = {t: family[t] for t in periods}
        for t, variable in by_period.items():
            self.labels[id(variable)] = Label(label.node, label.name, t or None, label.unit)
        if own:
            self.plugin_columns.update(map(id, by_period.values()))
        return by_period

    def require(self, block: Any, label: Label, relation: Expression) -> Any:
        """Add a named rule to `block`, and return its constraint, or None if it cannot bind."""
        check_period(label.period)
        relation = bool(relation) if isinstance(relation, np.bool_) else relation
        if relation is True or _against_no_limit(relation):
            return None
        if relation is False:
            relation = self.pyomo.nothing >= 1
        name = f"rule {label.name}"
        if (family := block.component(name)) is None:
            block.add_component(name, family := pyo.Constraint(pyo.Any))
        t = label.period or 0
        index = (t, len(family)) if t in family else t
        family[index] = relation
        self.labels[id(constraint := family[index])] = label
        self.sources.note(constraint)
        return constraint

    def post(self, kind: str, term: str, node: str, t: int | None, amount: Expression) -> None:
        """Enter an amount of period `t` in the ledger, at its present value."""
        if isinstance(amount, int | float) and not amount:
            return
        check_amount(amount)
        check_period(t)
        setting, account = self.network.setting, Account(kind, term, node)
        if t and setting.discount_rate:
            amount = setting.discount(t) * amount
        self.ledger[account].append(amount)
        self.sources.note(amount)
        if self.until and (t or 0) <= self.until:
            self.dated[account, t or 0].append(amount)
        elif t and t >= setting.periods.stop:
            self.later[account].append(amount)


def check_amount(amount: Expression) -> None:
    numeric = getattr(amount, "is_numeric_type", None)
    if not (numeric() if numeric else isinstance(amount, Real)):
        raise TypeError(f"a number or an expression is needed, not a {type(amount).__name__}")


def check_period(t: int | None) -> None:
    if t is not None and not (isinstance(t, Real) and t >= 0 and t == int(t)):
        raise TypeError(f"a period is a whole number from 1, not a {type(t).__name__}: {t}")


def whole_periods(name: str, periods: float) -> int:
    """Return a plugin's duration, rounded up."""
    if not (isinstance(periods, Real) and 0 <= float(periods) < math.inf):
        raise ValueError(f"a {name} is a number of periods from 0, not {periods!r}")
    return math.ceil(round(float(periods), 9))


def _against_no_limit(relation: Expression) -> bool:
    sides: tuple[Any, ...] = getattr(relation, "args", ())
    return len(sides) == 2 and isinstance(sides[1], float) and sides[1] == math.inf
