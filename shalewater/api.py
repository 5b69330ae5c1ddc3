"""The library's functions. Each imports the heavy layers only when it is called."""

from __future__ import annotations

import contextlib
import os
import pickle
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, cast

from shalewater import files, memory
from shalewater.document.core.scenarios import as_changes
from shalewater.document.load.flat import Source, read_flat
from shalewater.errors import InfeasibleError, InputError, NoPlanError, Problem
from shalewater.network.routes import check_routes
from shalewater.network.superstructure import Superstructure, network_of
from shalewater.solver.options import DEFAULT_GAP, Method
from shalewater.solver.options import Options as Options
from shalewater.solver.progress import Progress as Progress

if TYPE_CHECKING:
    from shalewater.measures.display import Units
    from shalewater.model.build import Model
    from shalewater.network.quality import KnownConcentrations
    from shalewater.plan.plan import Plan, PlanSource
    from shalewater.plan.verify import PlanCheck, Verdict
    from shalewater.plugin import Unit
    from shalewater.program.data.program import Program
    from shalewater.report.core.report import Report
    from shalewater.results.types import Decisions, PlanData
    from shalewater.solver.methods.least_shut_in import FreedField
    from shalewater.solver.processes.pool import WorkerPool

_BUILD_GRACE_SECONDS = 1.5
"""How far past the time limit the model may still be built."""
_LARGE_COLUMNS = 200_000
"""From this size, the memory that a model leaves behind is worth the seconds to free it."""
_SENSITIVITY_SECONDS = 30
"""The time for a model's duals, and for the sensitivity analysis of `reprice`."""
_SHUT_IN_SECONDS = 3, 20
"""The least and the most time in which to find what a field with no plan would have to shut in."""


def load(
    source: Source, *, scenario: str | None = None, overrides: Mapping[str, Any] | None = None
) -> Superstructure:
    """Read a superstructure from a YAML file, a dict or a NetworkX graph.

    `scenario` names one of the file's scenarios. `overrides` maps dotted paths to values, as a
    scenario's `set` does, with `None` for `null`, and is applied after the scenario. Raises
    `InputError`, which lists every fault that was found.

    A graph is a `DiGraph` or a `MultiDiGraph`, laid out as `Superstructure.graph` is. It needs a
    `horizon` and each node's `type`. An attribute is not read if it is None or NaN, or if its name
    starts with an underscore.

    `arcs` may be a pandas DataFrame with an arc to a row and a key to a column, or a list with such
    DataFrames in it. A blank cell gives no key, and a header may end in a unit: `distance (mi)`.

    In a dict or in `overrides`, a DataFrame may also stand wherever a table's file does. Its index
    is a column too, if it has a name or holds dates. `{"values": series, "unit": "USD/Mcf"}` gives
    a unit to a pandas Series, which is read by its index:

    - Dates are matched to the horizon.
    - Whole numbers from 0 or 1, with no gap, give a value for each period. If the index is named
      `day`, `week`, `month` or `year`, they give one for each of those.
    - Other rising numbers, with no name and not from 1, are taken in order, with a warning.
    - Names make a mapping.
    """
    field = Superstructure(read_flat(source, scenario, as_changes(overrides or {})), scenario)
    check_routes(field)
    return field


def build(field: Superstructure | Model | Source) -> Model:
    """Return the optimisation model, whose `pyomo` you may inspect or add to before solving it."""
    return _build(field)


def _build(
    field: Superstructure | Model | Source, found: KnownConcentrations = (), **inner: Any
) -> Model:
    from shalewater.model.build import Model
    from shalewater.solver.bounds.range_checks import with_valid_ranges

    if isinstance(field, Model):
        return field
    loaded = field if isinstance(field, Superstructure) else load(field)
    return with_valid_ranges(lambda more: Model(loaded, _found=[*found, *more], **inner))


def compile_field(
    field: Superstructure | Model | Source,
    plan: Decisions | None = None,
    tick: Callable[[], None] = lambda: None,
    units: Mapping[str, Unit] | None = None,
) -> tuple[Model, Program]:
    """Return the model, and its program for the periods that follow any `past` in `plan`.

    `units` take the place of the field's own, by node.
    """
    from shalewater.model.build import Model
    from shalewater.model.compile import compile_model
    from shalewater.plan import history

    plan = cast("PlanData", plan or {})  # its keys beyond the decisions are all optional
    until = history.last_past_period(plan)
    with memory.collector_paused():
        if isinstance(field, Model):
            if until:
                raise InputError("a plan from `replan` needs the superstructure, not a model of it")
            return field, compile_model(field, tick)
        field = field if isinstance(field, Superstructure) else load(field)
        network = network_of(field)
        model = _build(
            field,
            history.past_qualities(network, plan),
            _tick=tick,
            _until=until,
            _placed=history.placed_orders(plan),
            _fleets=history.fleet_pasts(plan),
            _recoveries=history.past_recoveries(plan),
            _units={**history.once_shut_in(network, plan), **(units or {})},
        )
        return model, history.after_past(compile_model(model, tick), plan)


def free_shut_ins(
    field: Superstructure, plan: Decisions | None = None, tick: Callable[[], None] = lambda: None
) -> FreedField | None:
    """Compile the field with its nodes free to be shut in. Return None if that changes nothing."""
    from shalewater.network.shut_in_keys import free_to_shut_in, shut_in_key, shut_in_of
    from shalewater.solver.methods.least_shut_in import FreedField

    network = network_of(field)
    try:
        if not (units := free_to_shut_in(network)):
            return None
        program = compile_field(field, plan, tick, units)[1]
    except InputError:  # then adding the key is no way out
        return None
    keys = {name: key for name, unit in units.items() if (key := shut_in_key(unit))}
    stated = {name: shut_in_of(unit) for name, unit in network.units.items()}
    allowed = {name: each.max_share for name, each in stated.items() if each}
    return FreedField(program, keys, allowed, program.crew_model.until)


def _shut_in_reasons(field: Superstructure, options: Options, began: float) -> list[str]:
    """Say what a field with no plan would have to shut in, if the time allows it to be found."""
    from shalewater.solver.budget import Budget
    from shalewater.solver.methods.least_shut_in import shut_in_reasons

    least, most = _SHUT_IN_SECONDS
    budget = Budget(min(max(began + options.seconds - time.time(), least), most))

    def check_time() -> None:
        if budget.spent:
            raise TimeoutError

    with contextlib.suppress(TimeoutError, KeyboardInterrupt):  # the verdict stands without it
        if freed := free_shut_ins(field, tick=check_time):
            return shut_in_reasons(freed, budget)
    return []


def check_solvable(field: Superstructure) -> None:
    """Raise whatever error `solve` would raise for this field before it starts to search."""
    from shalewater.program.check.workload import too_few_crews

    program = compile_field(field)[1]
    if reasons := too_few_crews(program.crew_model, program.calendar):
        raise InfeasibleError(*reasons)


def verify(field: Superstructure | Model | Source, plan: PlanSource) -> Verdict:
    """Test a plan against the rules of a field, and work out its value from its decisions."""
    from shalewater.plan.plan import plain_data_of, read_plan

    rows = plain_data_of(read_plan(plan))
    return _check_plan(*compile_field(field, rows), rows).verdict


def load_solution(model: Model, plan: PlanSource) -> None:
    """Give a model's Pyomo variables a plan's values, and fill its Suffix `dual`, as `solve` does.

    Raises `InputError`, and loads nothing, if the plan does not hold in the model, or if it has a
    `past` from `replan`.
    """
    from shalewater.model.build import Model
    from shalewater.plan.history import last_past_period
    from shalewater.plan.plan import plain_data_of, read_plan
    from shalewater.plan.verify import PlanCheck

    if not isinstance(model, Model):
        raise InputError(f"a plan loads into a model from `build`, not a {type(model).__name__}")
    rows = plain_data_of(read_plan(plan))
    if last_past_period(rows):
        raise InputError(
            "a plan from `replan` cannot be loaded, since a model has no past; "
            "its tables have its flows and its prices"
        )
    check = PlanCheck(compile_field(model, rows)[1], rows)
    if broken := check.verdict.violations:
        raise InputError(f"the plan does not hold in this model, as `verify` shows: {broken[0]}")
    _load_check(model, check)


def _load_check(model: Model, check: PlanCheck) -> None:
    from shalewater.model.build import when_in_use
    from shalewater.model.solution import load_point
    from shalewater.solver.budget import Budget
    from shalewater.solver.diagnosis.sensitivity import duals_of

    def load() -> None:
        duals = duals_of(check, Budget(_SENSITIVITY_SECONDS))
        load_point(model, check.x, check.concentration, duals)

    when_in_use(model, load)


def _check_plan(model: Model, program: Program, plan: PlanData) -> PlanCheck:
    """Check a plan, and repair its small misses unless shalewater wrote it for this field."""
    from shalewater.plan.provenance import written_for
    from shalewater.plan.verify import PlanCheck
    from shalewater.solver.subproblem.tolerance_repair import repair_tolerances

    given = PlanCheck(program, plan)
    return given if written_for(model, plan) else repair_tolerances(given, blend_error=0)


def solve(
    field: Superstructure | Model | Source,
    *,
    method: Method = "auto",
    time_limit: float | None = None,
    gap: float = DEFAULT_GAP,
    seed: int = 0,
    workers: int | None = None,
    work: float | None = None,
    start_from: PlanSource | None = None,
    solver: str | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Plan:
    """Return the best plan that is found, which is already verified.

    The solve ends after `time_limit` seconds, which is 60 by default, or once the plan is proved to
    be within `gap` of the best. Ctrl-C also ends it, and returns the best plan so far. The keywords
    are those of the command `solve`:

    - `method` is `"auto"`, `"two-step"` or `"global"`.
    - `workers` is the number of processes. By default it is the number of cores, up to 4.
    - `work` is a budget in deterministic time, of about a second a unit. With it, a `seed` always
      gives the same plan.
    - `start_from` is an earlier plan to use as a warm start.
    - `solver` names another Pyomo solver for the MILP and MINLP steps.
    - `out` is a folder in which to keep the best plan so far as `plan.json`, and to write the last
      plan's report.
    - `progress` is called with a `Progress` a few times a second. Nothing is printed.

    A `Model` is left with the plan's values and duals in its `pyomo`.

    Raises `InfeasibleError` if it is proved that no plan exists, and `NoPlanError` if none was
    found.
    """
    options = Options(method, time_limit, gap, seed, workers, work, solver)
    plan = solve_with(
        field, options, began=time.time(), start_from=start_from, out=out, progress=progress
    )
    if out is not None:
        plan.report().save(out)
    return plan


def solve_with(
    field: Superstructure | Model | Source,
    options: Options,
    *,
    began: float,
    start_from: PlanSource | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], object] | None = None,
    before_saving: Callable[[], object] = lambda: None,
    pool: WorkerPool | None = None,
) -> Plan:
    """Solve as `solve` does, for a caller whose clock started at `began`. Write no report.

    A caller that has yet to read the field may start the `pool` of workers first.
    """
    from shalewater.solver.processes.pool import WorkerPool

    if out is not None:
        files.check_writable(Path(out))
    if options.solver:
        from shalewater.solver.backends.external import find_solver

        find_solver(options.solver)
    # The workers start first, so that they load while the model is built.
    with pool or WorkerPool(len(options.roles)) as workers:
        with memory.collector_paused():
            from shalewater.folders.manifest import PLAN_FILE
            from shalewater.model.build import Model, may_be_changed
            from shalewater.plan.assemble import Origin
            from shalewater.plan.decisions import to_point
            from shalewater.plan.plan import plain_data_of, read_plan
            from shalewater.plan.provenance import changes_to
            from shalewater.program.check.workload import too_few_crews
            from shalewater.solver.processes.supervisor import Supervisor

        def save(plan: Plan) -> None:
            if out is not None:
                before_saving()
                plan.save(Path(out, PLAN_FILE))

        def check_time() -> None:
            # An earlier plan may hold as it is, so with one the model is always finished.
            if earlier is None and time.time() > began + options.seconds + _BUILD_GRACE_SECONDS:
                raise NoPlanError("the time limit ran out while the model was being built")

        earlier = None if start_from is None else plain_data_of(read_plan(start_from))
        model, program = compile_field(field, tick=check_time)
        origin = Origin.of(model, options.recorded, {})
        origin.run.update(changes_to(model, program, build))
        # A model that is built again would lack the caller's changes.
        unchanged = None if may_be_changed(model) else model.superstructure
        if unchanged is None:
            options = options.with_time_to_load(len(program.lower))
        del model
        if len(program.lower) >= _LARGE_COLUMNS:
            # Its labels lie among the model's objects, and would keep all their pages in use.
            with memory.collector_paused():
                packed = pickle.dumps(program, pickle.HIGHEST_PROTOCOL)
                del program
                memory.give_back()
                program = pickle.loads(packed)
                del packed
        supervisor = Supervisor(
            program,
            options,
            began=began,
            origin=origin,
            warm_start=None if earlier is None else to_point(program, earlier)[0],
            on_plan=save if out is not None else None,
            on_progress=progress,
        )
        try:
            save(plan := supervisor.solve(workers))
        except InfeasibleError as error:
            if unchanged is None or too_few_crews(program.crew_model, program.calendar):
                raise
            more = _shut_in_reasons(unchanged, options, began)
            raise InfeasibleError(*error.reasons, *more) from None
        except KeyboardInterrupt:  # it came just as the run was ending
            if supervisor.best is None:
                raise
            save(plan := supervisor.plan())
    if isinstance(field, Model) and supervisor.best:
        _load_check(field, supervisor.best)
    return plan


def draw(field: Superstructure | Source) -> Report:
    """Return a report that draws a superstructure's flow sheet and map, without solving it."""
    from shalewater.network.outline import outline
    from shalewater.report.pages.drawing import drawing

    field = field if isinstance(field, Superstructure) else load(field)
    return drawing(outline(network_of(field)), field.name, field.scenario)


def compare(plans: Mapping[str, PlanSource], *, units: Units | None = None) -> Report:
    """Return a report that sets plans side by side, under the names that `plans` gives them."""
    from shalewater.plan.plan import read_plan, results_of
    from shalewater.report.pages.comparison import comparison

    return comparison({name: results_of(read_plan(plan), units) for name, plan in plans.items()})


def import_pareto(
    workbook: str | os.PathLike[str],
    out: str | os.PathLike[str],
    *,
    pipe_cost: Literal["distance", "capacity"] = "distance",
    force: bool = False,
) -> tuple[Problem, ...]:
    """Turn a workbook for PARETO's strategic model into a superstructure, and return the warnings.

    `pipe_cost` prices a new pipe by its diameter and length, or by its rate. A file at `out` is
    replaced only if it is an import that nobody has edited, or with `force`.
    """
    from shalewater.importers import writing
    from shalewater.importers.pareto.strategic import translate

    if not force:
        writing.check_replaceable(Path(out))
    text, warnings = translate(Path(workbook), pipe_cost)
    files.write_atomically(Path(out), writing.with_checksum(text))
    return warnings


def reprice(field: Superstructure, plan: Plan) -> Plan | Verdict:
    """Return the plan that the same decisions give in `field`, or the verdict if they fail."""
    from shalewater.plan.assemble import Origin, assemble_plan
    from shalewater.plan.plan import plain_data_of
    from shalewater.solver.budget import Budget
    from shalewater.solver.diagnosis.misleading import PRICING_SECONDS, warnings_about
    from shalewater.solver.diagnosis.sensitivity import analyse_sensitivity

    rows = plain_data_of(plan)
    model, program = compile_field(field, rows)
    given = _check_plan(model, program, rows)
    if not given.verdict:
        return given.verdict
    sensitivity = analyse_sensitivity(given, Budget(_SENSITIVITY_SECONDS))
    warnings = warnings_about(given, Budget(PRICING_SECONDS))
    origin = Origin.of(model, {}, rows)
    return assemble_plan(given.in_standard_form(), origin, None, 0.0, sensitivity, warnings)


def export(
    field: Superstructure | Model | Source, path: str | os.PathLike[str], *, relaxed: bool = False
) -> list[Path]:
    """Write the model as an .lp, .mps or .nl file, and return the paths that were written.

    With `relaxed` it is the MILP in which McCormick envelopes replace the blends, whose optimum is
    an upper bound.
    """
    from shalewater.model.compile import compile_model
    from shalewater.program.data.shut_ins import are_linear
    from shalewater.solver.backends import external
    from shalewater.solver.bounds.relaxation import with_envelopes
    from shalewater.solver.formulations.blending import within_ranges
    from shalewater.solver.formulations.linear import LinearModel

    if Path(path).suffix.lower().removeprefix(".") not in external.FORMATS:
        raise InputError(f"{path}: the name must end in .lp, .mps or .nl, which sets the format")
    program = compile_model(build(field))
    if program.nonlinear_terms and not relaxed and Path(path).suffix.lower() != ".nl":
        raise InputError(f"{path}: a plugin's nonlinear terms can be written only to an .nl file")
    if not (relaxed or are_linear(program.shut_ins)):
        raise InputError(f"{path}: so many jobs may be shut in that only --relaxed can be written")
    form = with_envelopes(program) if relaxed else within_ranges(program, LinearModel.of(program))
    model = external.flat_model(program, form, bilinear=not relaxed)
    return external.write_model(model, Path(path))
