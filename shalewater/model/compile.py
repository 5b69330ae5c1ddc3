"""From the Pyomo model to a `Program`."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.common.errors import PyomoException
from pyomo.repn import generate_standard_repn
from scipy import sparse

from shalewater.errors import InputError, PluginError
from shalewater.model.build import Model, Tick, parts_of, weights
from shalewater.model.draft import total
from shalewater.model.nonlinear import Curves
from shalewater.plugin import Expression
from shalewater.program.loops import with_loop_limits
from shalewater.program.program import (
    ONE,
    ArcKey,
    Blends,
    Indices,
    Label,
    Matrix,
    Places,
    Program,
    QualityLimits,
    Size,
    Vector,
)
from shalewater.program.roster import Job, Pool, Roster

LARGEST_COEFFICIENT = 1e13
"""From 1e15 HiGHS drops rows in silence and reports a false optimum."""


def compile_model(model: Model, tick: Tick = lambda: None) -> Program:
    compiler = _Compiler(model, tick)
    # Pyomo would fold a fixed variable into a constant; here it stays a column, with equal bounds.
    fixed = [variable for variable in compiler.variables if variable.fixed]
    for variable in fixed:
        variable.unfix()
    try:
        program = compiler.program()
        if compiler.curves.found:  # only now is it known how many columns they need
            program = compiler.program()
    finally:
        for variable in fixed:
            variable.fix()
    for variable in fixed:
        column = compiler.column[id(variable)]
        program.lower[column] = program.upper[column] = variable.value
    return with_loop_limits(program)


def set_values(model: Model, x: Vector) -> None:
    """Give the Pyomo variables the values of a point of the model's program."""
    for variable, value in zip(
        _Compiler(model, lambda: None).variables, x[ONE + 1 :], strict=False
    ):
        variable.set_value(float(value), skip_validation=True)


class _Compiler:
    def __init__(self, model: Model, tick: Tick) -> None:
        self.tick = tick
        self.water, self.crews = parts_of(model)
        self.draft = self.water.draft
        self.variables = self._components(pyo.Var)
        self.column = {id(variable): ONE + 1 + i for i, variable in enumerate(self.variables)}
        self.curves = Curves(self.column, len(self.variables) + 1)
        self.width = 0
        self.periods = len(self.draft.network.setting.periods)

    def _components(self, kind: type) -> list[Any]:
        pyomo = self.draft.pyomo
        blocks = pyomo.block_data_objects(active=True)
        return [
            each
            for block in blocks
            if block is not pyomo.component("blending")
            for each in block.component_data_objects(kind, active=True, descend_into=False)
        ]

    def program(self) -> Program:
        draft, network = self.draft, self.draft.network
        columns = [Label("", "one"), *map(self._label, self.variables), *self.curves.labels]
        self.width = len(columns)
        bounds = [
            (1.0, 1.0),
            *(variable.bounds for variable in self.variables),
            *self.curves.bounds,
        ]
        whole = [False, *(variable.is_integer() for variable in self.variables)]
        constraints = self._components(pyo.Constraint)
        rules = [self._label(constraint) for constraint in constraints]
        relations = [constraint.to_bounded_expression(True) for constraint in constraints]
        ledger = self._matrix(map(total, draft.ledger.values()), list(draft.ledger))
        weight = weights(network.document.objective)
        fleets = draft.fleets.values()
        return Program(
            columns=columns,
            lower=_limits((low for low, _ in bounds), -math.inf),
            upper=_limits((high for _, high in bounds), math.inf),
            integer=np.array(whole + [False] * (self.width - len(whole))),
            objective=np.array([weight[account.kind] for account in draft.ledger]) @ ledger,
            rules=rules,
            rows=self._matrix((body for _, body, _ in relations), rules),
            row_lower=_limits((low for low, _, _ in relations), -math.inf),
            row_upper=_limits((high for _, _, high in relations), math.inf),
            crew_rows=np.array([c.parent_block() is self.crews.block for c in constraints], bool),
            quality_limits=self._quality_limits(constraints),
            blends=self._blends(),
            curves=list(self.curves.found.values()),
            roster=self._roster(),
            places=self._places(),
            arcs=[ArcKey(str(a.tail), str(a.head), a.route.mode) for a in network.arcs],
            flows=self._by_period([carrier.volume for carrier in self.water.carriers]),
            fleets=list(draft.fleets),
            counts=self._by_period([count for count, _ in fleets]),
            added=self._by_period([added for _, added in fleets]),
            levels=self._columns(level for level, _ in draft.levels),
            level_values=self._matrix(
                (value for _, value in draft.levels),
                [self._label(level) for level, _ in draft.levels],
            ),
            own={
                columns[self.column[id(variable)]][:3]: self.column[id(variable)]
                for variable in self.variables
                if id(variable) not in draft.labels or id(variable) in draft.own
            },
            sizes={
                key: Size(self.column[id(variable)], offer.capacity, unit, offer.capital)
                for key, (variable, offer, unit) in draft.offers.items()
            },
            accounts=list(draft.ledger),
            ledger=ledger,
            weights=weight,
            dated=list(draft.dated),
            dated_values=self._matrix(
                map(total, draft.dated.values()), [a for a, _ in draft.dated]
            ),
            later=list(draft.later),
            later_values=self._matrix(map(total, draft.later.values()), list(draft.later)),
            series=list(draft.series),
            series_values=self._matrix(map(total, draft.series.values()), list(draft.series)),
            known_quality={
                (str(port), component): limits.low
                for port, quality in self.water.ranges.items()
                for component, limits in quality.items()
                if limits.low == limits.high
            },
        )

    def _label(self, component: Any) -> Label:
        if label := self.draft.labels.get(id(component)):
            return label
        # A plugin, or the caller, put it on a block directly.
        owner = component.parent_block()
        while owner.parent_block() not in (None, self.draft.pyomo):
            owner = owner.parent_block()
        node, index = str(owner.index() or "field"), component.index()
        if isinstance(index, int) and component.parent_block() is owner:
            return Label(node, component.parent_component().local_name, index)
        return Label(node, component.getname(fully_qualified=True, relative_to=owner))

    def _columns(self, variables: Iterable[Any]) -> Indices:
        return np.array([self.column[id(variable)] for variable in variables], dtype=np.intp)

    def _by_period(self, families: Sequence[dict[int, Any]]) -> Indices:
        columns = self._columns(each for family in families for each in family.values())
        return columns.reshape(len(families), self.periods)

    def _matrix(self, expressions: Iterable[Expression], labels: Sequence[Any]) -> Matrix:
        """One row for each expression, whose label says where it came from."""
        column, starts = self.column, [0]
        columns: list[int] = []
        values: list[float] = []
        for expression, label in zip(expressions, labels, strict=True):
            self.tick()
            terms = generate_standard_repn(expression, quadratic=False)
            if terms.nonlinear_expr is not None:
                for value, index in self._curve_terms(terms.nonlinear_expr, label):
                    columns.append(index if index < self.width else ONE)
                    values.append(value)
            columns += [column[id(variable)] for variable in terms.linear_vars]
            values += terms.linear_coefs
            if terms.constant:
                columns.append(ONE)
                values.append(terms.constant)
            starts.append(len(columns))
        matrix = sparse.csr_array(
            (np.array(values, float), np.array(columns, np.int32), np.array(starts, np.int32)),
            shape=(len(labels), self.width),
        )
        if (absurd := np.flatnonzero(~(abs(matrix.data) <= LARGEST_COEFFICIENT))).size:
            label = labels[int(np.searchsorted(starts, absurd[0], side="right")) - 1]
            raise InputError(
                f"{_where(label)} comes to {matrix.data[absurd[0]]:.3g}, which is beyond what a "
                "solver can handle; check the numbers that go into it, and their units"
            )
        matrix.data[matrix.indices == column[id(self.draft.pyomo.nothing)]] = 0.0
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        return matrix

    def _curve_terms(self, expression: Expression, source: Any) -> list[tuple[float, int]]:
        label = Label(source.node, "nonlinear term", getattr(source, "period", None))
        try:
            return list(self.curves.split(expression, label))
        except (ArithmeticError, ValueError, PyomoException) as error:
            raise PluginError(f"{_where(source)}: {error}") from error

    def _quality_limits(self, constraints: list[Any]) -> QualityLimits:
        row = {id(constraint): index for index, constraint in enumerate(constraints)}
        limits = [each for each in self.draft.quality_limits if id(each[0]) in row]
        labels = [self._label(constraint) for constraint, _, _ in limits]
        return QualityLimits(
            rows=np.array([row[id(constraint)] for constraint, _, _ in limits], dtype=np.intp),
            volume=self._matrix((volume for _, volume, _ in limits), labels),
            limit=np.array([limit for _, _, limit in limits], float),
        )

    def _blends(self) -> Blends:
        blends = self.water.blends
        labels = [blend.label for blend in blends]
        scale = np.array([self.water.scale[blend.component] for blend in blends], float)
        anchors = [self.water.anchor(index) for index in range(len(blends))]
        parts = [(index, *part) for index, blend in enumerate(blends) for part in blend.parts]
        part_blend = np.array([index for index, _, _ in parts], dtype=np.intp)
        part_volume = self._columns(volume for _, volume, _ in parts)
        part_load = self._columns(load for _, _, load in parts)
        # A volume that depends on a load, as brine's does, is taken from the parts instead, so
        # that concentrations stay linear in the flows.
        volume = self._matrix((blend.volume for blend in blends), labels)
        circular = (abs(volume[:, part_load]).sum(axis=1) > 0).astype(float)
        summed = sparse.csr_array((circular[part_blend], (part_blend, part_volume)), volume.shape)
        return Blends(
            labels=labels,
            total=_scaled(self._matrix((blend.total for blend in blends), labels), 1 / scale),
            volume=_scaled(volume, 1 - circular) + summed,
            low=np.array([blend.range.low for blend in blends], float) / scale,
            high=np.array([blend.range.high for blend in blends], float) / scale,
            scale=scale,
            anchor=np.array([anchor for anchor, _ in anchors], dtype=np.intp),
            factor=np.array([factor for _, factor in anchors], float),
            part_blend=part_blend,
            part_volume=part_volume,
            part_load=part_load,
        )

    def _places(self) -> Places:
        draft, network = self.draft, self.draft.network
        index = {name: number for number, name in enumerate(network.units)}
        labels = [Label(name, "water gained", t) for name in index for t in network.setting.periods]
        gains = (draft.gains.get((each.node, each.period or 0), ()) for each in labels)
        return Places(
            names=list(index),
            tails=np.array([index[arc.tail.node] for arc in network.arcs], np.intp),
            heads=np.array([index[arc.head.node] for arc in network.arcs], np.intp),
            supply=self._matrix((total(each.volume for each in some) for some in gains), labels),
            yields=np.array([(name, "gains") in draft.exchanges for name in index], bool),
            plain=np.array(
                [
                    len(unit.outlets) == 1 and (name, "loses") not in draft.exchanges
                    for name, unit in network.units.items()
                ],
                bool,
            ),
        )

    def _roster(self) -> Roster:
        crews, sites = self.crews, list(self.crews.sites)

        def columns(family: dict[int, Any]) -> dict[int, int]:
            return {t: self.column[id(variable)] for t, variable in family.items()}

        names = list(crews.document.crews)
        pool_of = {name: pool for pool, members in enumerate(crews.pools) for name in members}
        shape = (len(crews.pools), len(sites), self.periods)
        return Roster(
            sites=sites,
            jobs=[
                Job(
                    site=sites.index(task.node),
                    name=task.name,
                    duration=task.duration,
                    required=task.required,
                    start=columns(task.start),
                    by_pool=[columns(family) for family in task.by_pool],
                    after=task.after,
                    members=task.members,
                    crew=None if task.crew is None else names.index(task.crew),
                )
                for task in crews.tasks
            ],
            crews=names,
            pool_of=[pool_of[name] for name in names],
            pools=[self._pool(pool) for pool in range(len(crews.pools))],
            discount=np.array([*map(self.draft.network.setting.discount, crews.periods)]),
            open_horizon=crews.document.beyond is not None,
            may_return=crews.document.schedule.return_to_pad,
            present=self._by_period(crews.present).reshape(shape),
            arrivals=self._by_period(crews.arrivals).reshape(shape),
        )

    def _pool(self, pool: int) -> Pool:
        crew = self.crews.document.crews[self.crews.pools[pool][0]]
        return Pool(
            move_cost=crew.move_cost,
            move_time=crew.move_time,
            standby_cost=crew.standby_cost,
            away=frozenset(t for t, available in crew.available.items() if not available),
            moves=self._columns(self.crews.moves.get(pool, {}).values()),
            standby=self._columns(self.crews.standby.get(pool, {}).values()),
        )


def _limits(values: Iterable[float | None], absent: float) -> Any:
    return np.array([absent if value is None else value for value in values], float)


def _scaled(matrix: Matrix, factors: Any) -> Matrix:
    return sparse.csr_array(sparse.diags_array(factors, shape=(len(factors),) * 2) @ matrix)


def _where(label: Any) -> str:
    if isinstance(label, Label):
        when = "" if label.period is None else f" in period {label.period}"
        return f"{label.node}: '{label.name}'{when}"
    return f"{label.node}: the {label.kind.replace('_', '-')} '{label.term}'"
