"""Compile the Pyomo model to a `Program`: sparse matrices, with a label for each row and column."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
from pyomo.core import Constraint
from pyomo.repn import generate_standard_repn
from scipy import sparse

from shalewater.errors import InputError
from shalewater.measures.calendar import Calendar
from shalewater.model.build import Model, Tick, parts_of, weights
from shalewater.model.capacity_options import Orders
from shalewater.model.components import Components, disjunct_of, is_auxiliary
from shalewater.model.disjunctions import DisjunctionCompiler, Relation, relations_of
from shalewater.model.draft import total
from shalewater.model.linear_terms import Entries, LinearReader
from shalewater.model.nonlinear import NonlinearTerms
from shalewater.model.shut_ins import compile_shut_ins
from shalewater.model.source_lines import error_text
from shalewater.plugin import Expression
from shalewater.program.data.arrays import Indices, Label, Matrix, Vector
from shalewater.program.data.capacity_options import CapacityOptions
from shalewater.program.data.crews import CrewGroup, CrewModel, Job
from shalewater.program.data.diagonal_runs import BLOCK_ROWS, DiagonalRuns
from shalewater.program.data.indicators import Disjunction, Indicators
from shalewater.program.data.program import ONE, ArcKey, Blends, Program, QualityLimits, Topology
from shalewater.program.data.semicontinuous import SemiContinuousFlows, widest_span
from shalewater.program.data.window_limits import WindowLimits
from shalewater.program.transform.big_m import NoBigMError, with_big_m_rows, with_tight_flow_bounds
from shalewater.program.transform.loops import with_loop_limits
from shalewater.program.transform.propagation import undefined_terms
from shalewater.program.transform.stages import columns_read, with_stages

LARGEST_COEFFICIENT = 1e13
"""From 1e15 HiGHS drops rows in silence and reports a false optimum."""


@np.errstate(over="ignore", invalid="ignore")  # such coefficients are refused by name
def compile_model(model: Model, tick: Tick = lambda: None) -> Program:
    """Return the model's program, with its stages, loop limits and big-M rows."""
    compiler = _Compiler(model, tick)
    # Pyomo would fold a fixed variable into a constant; here it stays a column, with equal bounds.
    fixed = [variable for variable in compiler.variables if variable.fixed]
    for variable in fixed:
        variable.unfix()
    try:
        compiler.read_constraints()
        program = compiler.program()
        terms = compiler.nonlinear_terms
        if terms.found:  # only now is it known how many columns they need
            program = compiler.program()
            terms.undefined = undefined_terms(program)
            if terms.undefined:  # reading them again raises, at the line of the first
                compiler.program()
    finally:
        for variable in fixed:
            variable.fix()
    for variable in fixed:
        column = compiler.column[id(variable)]
        program.lower[column] = program.upper[column] = variable.value
    program = with_tight_flow_bounds(with_loop_limits(compiler.with_stages(program)))
    try:
        return with_big_m_rows(program)
    except NoBigMError as error:
        source = compiler.disjunctions.indicator_rows[error.row].source
        node = compiler.components.label(source).node
        cause = str(error).removeprefix(f"{node}: ")
        raise compiler.draft.sources.fault(node, cause, Components.ancestry(source)) from error


def set_values(model: Model, x: Vector) -> None:
    """Give the Pyomo variables that are not fixed the values of a point of the model's program."""
    compiler = _Compiler(model, lambda: None)
    for variable, value in zip(compiler.variables, x[ONE + 1 :].tolist(), strict=False):
        if not variable.fixed:
            variable.set_value(value, skip_validation=True)
    compiler.disjunctions.set_piecewise_binaries()


def constraints_of_rows(model: Model) -> Iterator[tuple[int, Any, int]]:
    """Yield each row that states a Pyomo constraint, with that and the sign of its body.

    The big-M rows are the program's last, so they have negative indices.
    """
    compiler = _Compiler(model, lambda: None)
    compiler.read_constraints()
    big_m = compiler.disjunctions.indicator_rows
    rows = [(row, each.source, 1) for row, each in enumerate(compiler.relations)]
    rows += [(row, each.source, each.sign) for row, each in enumerate(big_m, -len(big_m))]
    return (each for each in rows if each[1].ctype is Constraint)


class _Compiler:
    def __init__(self, model: Model, tick: Tick) -> None:
        self.tick = tick
        self.water, self.crews = parts_of(model)
        self.draft = self.water.draft
        self.components = Components(self.draft)
        self.disjunctions = DisjunctionCompiler(self.components)
        self.relations: list[Relation] = []
        binaries = [binary for binary, _ in self.disjunctions.binaries]
        self.variables = [*self.components.variables, *binaries]
        self._label = self.components.label
        self.column = {id(variable): ONE + 1 + i for i, variable in enumerate(self.variables)}
        width = len(self.variables) + 1
        self.shut_ins, self.products = compile_shut_ins(self.draft, self.column, width)
        self.nonlinear_terms = NonlinearTerms(self.column, width + len(self.products))
        self.linear_reader = LinearReader(self.column)
        self.width = 0
        self.periods = len(self.draft.network.setting.periods)

    def read_constraints(self) -> None:
        for constraint in self.components.constraints:
            try:
                relations = list(relations_of(constraint))
            except Exception as error:
                raise self._fault(self._label(constraint), error, constraint) from error
            if self.components.disjuncts and disjunct_of(constraint.parent_block()) is not None:
                for relation in relations:
                    self.disjunctions.add(relation)
            else:
                self.relations += relations
        self.relations += self.disjunctions.relations

    def program(self) -> Program:
        draft, network = self.draft, self.draft.network
        columns = [
            Label("", "one"),
            *map(self._label, self.components.variables),
            *(self._label(source) for _, source in self.disjunctions.binaries),
            *self.products,
            *self.nonlinear_terms.labels,
        ]
        self.width = len(columns)
        bounds = [(1.0, 1.0), *(v.bounds for v in self.variables), *[(0, 1)] * len(self.products)]
        bounds += self.nonlinear_terms.bounds
        whole = [False, *(variable.is_integer() for variable in self.variables)]
        relations = self.relations
        constraints = [relation.source for relation in relations]
        rules = [self._label(constraint) for constraint in constraints]
        rows = self._matrix((each.body for each in relations), rules, constraints)
        ledger = self._matrix(map(total, draft.ledger.values()), list(draft.ledger))
        weight = weights(network.document.objective)
        fleets = draft.fleets.values()
        horizon, beyond = network.document.horizon, network.setting.beyond
        return Program(
            columns=columns,
            lower=_limits((low for low, _ in bounds), -math.inf),
            upper=_limits((high for _, high in bounds), math.inf),
            integer=np.array(whole + [False] * (self.width - len(whole))),
            objective=np.array([weight[account.kind] for account in draft.ledger]) @ ledger,
            decided_in=np.zeros(self.width, np.intp),  # `with_stages` fills in these three
            one_time_decisions=np.zeros(0, np.intp),
            dependent_columns={},
            rules=rules,
            rows=rows,
            row_lower=_limits((each.low for each in relations), -math.inf),
            row_upper=_limits((each.high for each in relations), math.inf),
            crew_rows=np.array([c.parent_block() is self.crews.block for c in constraints], bool),
            quality_limits=self._quality_limits(constraints),
            window_limits=self._window_limits(),
            indicators=self._indicators(),
            semicontinuous=self._semicontinuous(),
            shut_ins=self.shut_ins,
            blends=self._blends(),
            nonlinear_terms=list(self.nonlinear_terms.found.values()),
            crew_model=self._crew_model(),
            topology=self._topology(),
            arcs=[ArcKey(str(a.tail), str(a.head), a.route.mode) for a in network.arcs],
            flows=self._by_period([carrier.volume for carrier in self.water.carriers]),
            fleets=list(draft.fleets),
            counts=self._by_period([count for count, _ in fleets]),
            added=self._by_period([added for _, added in fleets]),
            leases=dict(draft.leases),
            levels=self._columns(level for level, _ in draft.levels),
            level_values=self._matrix(
                (value for _, value in draft.levels),
                [self._label(level) for level, _ in draft.levels],
            ),
            plugin_columns={
                self.components.key(variable): self.column[id(variable)]
                for variable in self.components.variables
                if self.components.is_own(variable)
            },
            capacity_options={
                name: self._capacity_options(orders)
                for name, orders in draft.capacity_options.items()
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
            series_values=self._runs(map(total, draft.series.values()), list(draft.series)),
            known_quality={
                (str(port), component): limits.low
                for port, quality in self.water.ranges.items()
                for component, limits in quality.items()
                if limits.low == limits.high
            },
            later_water_cost=(
                -weight["cost"] * beyond.water_cost - weight["eco_cost"] * beyond.water_eco_cost
                if beyond
                else 0.0
            ),
            calendar=Calendar.of({"step": horizon.step, "start": horizon.start}),
            display_units=network.document.display_units,
        )

    def _window_limits(self) -> WindowLimits:
        stated = self.draft.window_limits
        return WindowLimits(
            each=list(stated),
            amounts=self._matrix(stated.values(), [window_limit.label for window_limit in stated]),
            columns=self._columns(self.draft.charged),
        )

    def _capacity_options(self, orders: Orders) -> CapacityOptions:
        periods = range(orders.first, orders.first + len(orders.steps))
        steps = np.column_stack([self._columns(each) for each in orders.steps])
        return CapacityOptions(tuple(orders.sizes), orders.unit, periods, steps, orders.placed)

    def _indicators(self) -> Indicators:
        rows = self.disjunctions.indicator_rows
        sources = [each.source for each in rows]
        labels = list(map(self._label, sources))
        return Indicators(
            labels=labels,
            rows=self._matrix((each.excess for each in rows), labels, sources),
            off=self._matrix((each.off for each in rows), labels, sources),
            groups=[
                Disjunction(
                    options=tuple(self._columns(options).tolist()),
                    parent=ONE if parent is None else self.column[id(parent)],
                    free=False,
                )
                for options, parent in self.disjunctions.groups
            ],
        )

    def _semicontinuous(self) -> SemiContinuousFlows:
        stated = self.draft.semicontinuous
        return SemiContinuousFlows(
            columns=self._columns(count for count, _, _ in stated),
            flows=self._columns(flow for _, flow, _ in stated),
            least=np.array([least for _, _, least in stated], float),
            span=np.array([widest_span(least) for _, _, least in stated], float),
        )

    def with_stages(self, program: Program) -> Program:
        """Add each column's stage to the program, and mark the disjunctions that are free."""
        declared, unstated, auxiliary = (np.zeros(self.width, bool) for _ in range(3))
        for variable in filter(self.components.is_own, self.components.variables):
            column = self.column[id(variable)]
            kind = declared if id(variable) in self.draft.plugin_columns else unstated
            kind[column] = not program.columns[column].period
            auxiliary[column] = is_auxiliary(variable)
        binaries = self._columns(each for each, _ in self.disjunctions.binaries)
        unstated[binaries] = auxiliary[binaries] = True
        if (indicators := program.indicators).groups:
            stated = program.rows[: len(self.relations) - len(self.disjunctions.relations)]
            readers = [stated, indicators.rows, program.ledger, program.series_values.rows()]
            read = columns_read(program, sparse.vstack(readers)).sum(axis=0) > 0
            read |= program.lower == program.upper
            groups = [g._replace(free=not read[list(g.options)].any()) for g in indicators.groups]
            program = replace(program, indicators=replace(indicators, groups=groups))
        return with_stages(program, declared, unstated, auxiliary)

    def _columns(self, variables: Iterable[Any]) -> Indices:
        return np.array([self.column[id(variable)] for variable in variables], dtype=np.intp)

    def _by_period(self, families: Sequence[dict[int, Any]]) -> Indices:
        columns = self._columns(each for family in families for each in family.values())
        return columns.reshape(len(families), self.periods)

    def _matrix(
        self, expressions: Iterable[Expression], labels: Sequence[Any], sources: Sequence[Any] = ()
    ) -> Matrix:
        """Return a row for each expression. An error names its label, and its source if given."""
        entries = Entries()
        for row, (expression, label) in enumerate(zip(expressions, labels, strict=True)):
            self.tick()
            try:
                self._append_terms(expression, label, entries)
            except Exception as error:
                raise self._fault(label, error, sources[row] if sources else None) from error
            entries.end_row()
        matrix = entries.matrix(self.width)
        sound = (matrix.data >= -LARGEST_COEFFICIENT) & (matrix.data <= LARGEST_COEFFICIENT)
        if (absurd := np.flatnonzero(~sound)).size:
            label = labels[int(np.searchsorted(matrix.indptr, absurd[0], side="right")) - 1]
            raise InputError(
                f"{label.node}: {_describe(label)} comes to {matrix.data[absurd[0]]:.3g}, which is "
                "beyond what a solver can handle; check the numbers that go into it, and their "
                "units"
            )
        matrix.data[matrix.indices == self.column[id(self.draft.pyomo.nothing)]] = 0.0
        matrix.eliminate_zeros()
        return matrix

    def _runs(self, expressions: Iterator[Expression], labels: list[Label]) -> DiagonalRuns:
        """As `_matrix`, for rows that follow one another by period."""
        blocks = (labels[at : at + BLOCK_ROWS] for at in range(0, len(labels), BLOCK_ROWS))
        matrices = (self._matrix(islice(expressions, len(some)), some) for some in blocks)
        return DiagonalRuns(matrices, self.width)

    def _append_terms(self, expression: Expression, source: Any, entries: Entries) -> None:
        first = len(entries.values)
        if not self.linear_reader.read(expression, entries):
            self._append_any_terms(expression, source, entries)
        if self.draft.sources.of_plugin(source.node) and not all(
            map(math.isfinite, entries.values[first:])
        ):
            raise ValueError("holds something that is infinite, or not a number")

    def _append_any_terms(self, expression: Expression, source: Any, entries: Entries) -> None:
        terms = generate_standard_repn(expression, quadratic=False)
        try:
            if terms.nonlinear_expr is not None:
                label = Label(source.node, "nonlinear term", getattr(source, "period", None))
                for value, index in self.nonlinear_terms.split(terms.nonlinear_expr, label):
                    entries.columns.append(index if index < self.width else ONE)
                    entries.values.append(value)
            entries.columns.extend(self.column[id(variable)] for variable in terms.linear_vars)
        except KeyError as error:
            raise ValueError("has a variable that is on no active block of the model") from error
        entries.columns.append(ONE)
        entries.values.extend(map(float, (*terms.linear_coefs, terms.constant)))

    def _fault(self, label: Any, error: Exception, component: Any) -> Exception:
        parts = list(Components.ancestry(component))
        for term in self.draft.ledger.get(label) or self.draft.series.get(label) or ():
            try:
                self._append_terms(term, label, Entries())
            except Exception:
                parts.append(term)
        cause = f"{_describe(label)}: {error_text(error)}"
        return self.draft.sources.fault(label.node, cause, parts)

    def _quality_limits(self, constraints: list[Any]) -> QualityLimits:
        row = {id(constraint): index for index, constraint in enumerate(constraints)}
        limits = [each for each in self.draft.quality_limits if id(each.constraint) in row]
        labels = [self._label(each.constraint) for each in limits]
        return QualityLimits(
            rows=np.array([row[id(each.constraint)] for each in limits], dtype=np.intp),
            volume=self._matrix((each.volume for each in limits), labels),
            limit=np.array([each.limit for each in limits], float),
            declared=np.array([each.declared for each in limits], bool),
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

    def _topology(self) -> Topology:
        draft, network = self.draft, self.draft.network
        index = {name: number for number, name in enumerate(network.units)}
        labels = [Label(name, "water gained", t) for name in index for t in network.setting.periods]
        gains = (draft.gains.get((each.node, each.period or 0), ()) for each in labels)
        one_outlet = [len(unit.outlets) == 1 for unit in network.units.values()]
        loses = [(name, "loses") in draft.exchanges for name in index]
        return Topology(
            names=list(index),
            tails=np.array([index[arc.tail.node] for arc in network.arcs], np.intp),
            heads=np.array([index[arc.head.node] for arc in network.arcs], np.intp),
            delays=np.array([arc.route.delay for arc in network.arcs], np.intp),
            supply=self._runs((total(each.volume for each in some) for some in gains), labels),
            yields=np.array([(name, "gains") in draft.exchanges for name in index], bool),
            plain=np.array(one_outlet, bool) & ~np.array(loses, bool),
        )

    def _crew_model(self) -> CrewModel:
        crews, sites = self.crews, list(self.crews.sites)

        def columns(family: dict[int, Any]) -> dict[int, int]:
            return {t: self.column[id(variable)] for t, variable in family.items()}

        names = list(crews.document.crews)
        group_of = {name: group for group, members in enumerate(crews.groups) for name in members}
        shape = (len(crews.groups), len(sites), self.periods)
        return CrewModel(
            sites=sites,
            jobs=[
                Job(
                    site=sites.index(job.node),
                    name=job.name,
                    duration=job.duration,
                    required=job.required,
                    start=columns(job.start),
                    by_group=[columns(family) for family in job.by_group],
                    after=job.after,
                    members=job.members,
                    crew=None if job.crew is None else names.index(job.crew),
                )
                for job in crews.jobs
            ],
            crews=names,
            group_of=[group_of[name] for name in names],
            groups=[self._crew_group(group) for group in range(len(crews.groups))],
            discount=np.array([*map(self.draft.network.setting.discount, crews.periods)]),
            open_horizon=crews.document.beyond is not None,
            may_return=crews.document.schedule.return_to_pad,
            present=self._by_period(crews.present).reshape(shape),
            arrivals=self._by_period(crews.arrivals).reshape(shape),
        )

    def _crew_group(self, group: int) -> CrewGroup:
        crew = self.crews.document.crews[self.crews.groups[group][0]]
        return CrewGroup(
            move_cost=crew.move_cost,
            move_time=crew.move_time,
            standby_cost=crew.standby_cost,
            away=frozenset(t for t, available in crew.available.items() if not available),
            moves=self._columns(self.crews.moves.get(group, {}).values()),
            standby=self._columns(self.crews.standby.get(group, {}).values()),
        )


def _limits(values: Iterable[float | None], absent: float) -> Any:
    return np.array([absent if value is None else value for value in values], float)


def _scaled(matrix: Matrix, factors: Any) -> Matrix:
    return sparse.csr_array(sparse.diags_array(factors, shape=(len(factors),) * 2) @ matrix)


def _describe(label: Any) -> str:
    if isinstance(label, Label):
        when = "" if label.period is None else f" in period {label.period}"
        return f"'{label.name}'{when}"
    return f"the {label.kind.replace('_', '-')} '{label.term}'"
