"""The library's verbs. Each imports the heavy layers only when it is called."""

from __future__ import annotations

import gc
import os
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from shalewater import files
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
    from shalewater.network.quality import Found
    from shalewater.plan.plan import Plan, PlanSource
    from shalewater.plan.verify import PlanCheck, Verdict
    from shalewater.program.data.program import Program
    from shalewater.report.core.report import Report


def load(
    source: Source, *, scenario: str | None = None, overrides: Mapping[str, Any] | None = None
) -> Superstructure:
    """Read a superstructure from a YAML file or a dict.

    `overrides` maps dotted paths to values, as a scenario's `set` does, and is applied after it.
    Raises `InputError`, with every fault found.
    """
    field = Superstructure(read_flat(source, scenario, as_changes(overrides or {})), scenario)
    check_routes(field)
    return field


def build(field: Superstructure | Model | Source) -> Model:
    """The optimisation model, whose `pyomo` you may inspect or add to before solving it."""
    return _build(field)


def _build(field: Superstructure | Model | Source, found: Found = (), **inner: Any) -> Model:
    from shalewater.model.build import Model
    from shalewater.solver.bounds.ranges import with_true_ranges

    if isinstance(field, Model):
        return field
    loaded = field if isinstance(field, Superstructure) else load(field)
    return with_true_ranges(lambda more: Model(loaded, _found=[*found, *more], **inner))


def compile_field(
    field: Superstructure | Model | Source,
    plan: Mapping[str, Any],
    tick: Callable[[], None] = lambda: None,
) -> tuple[Model, Program]:
    """The model, and its program for the periods that any `past` in `plan` leaves."""
    from shalewater.model.build import Model
    from shalewater.model.compile import compile_model
    from shalewater.plan.history import after_past, last_past_period, past_qualities, placed_orders

    until = last_past_period(plan)
    with _collector_paused():
        if until and isinstance(field, Model):
            raise InputError("a plan from `replan` needs the superstructure, not a model of it")
        if not isinstance(field, Superstructure | Model):
            field = load(field)
        found = () if isinstance(field, Model) else past_qualities(network_of(field), plan)
        model = _build(field, found, _tick=tick, _until=until, _placed=placed_orders(plan))
        return model, after_past(compile_model(model, tick), plan)


def check_solvable(field: Superstructure) -> None:
    """Raise whatever error `solve` would raise for this field before it starts to search."""
    from shalewater.program.check.workload import too_few_crews

    program = compile_field(field, {})[1]
    if reasons := too_few_crews(program.crew_model, program.calendar):
        raise InfeasibleError(*reasons)


def verify(field: Superstructure | Model | Source, plan: PlanSource) -> Verdict:
    """Test a plan, a plan file or a dict against the true rules, and price it."""
    from shalewater.plan.plan import plain_data_of, read_plan

    rows = plain_data_of(read_plan(plan))
    return _examined(*compile_field(field, rows), rows).verdict


def _examined(model: Model, program: Program, plan: Mapping[str, Any]) -> PlanCheck:
    """Examine a plan. One that was not written here for this field is then repaired."""
    from shalewater.plan.provenance import written_for
    from shalewater.plan.verify import PlanCheck
    from shalewater.solver.subproblem.tolerance_repair import repaired

    given = PlanCheck(program, plan)
    return given if written_for(model, plan) else repaired(given, blend_error=0)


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
    """The best plan found in `time_limit` seconds, 60 by default, checked against the true rules.

    The solve ends early once the plan is proved to be within `gap` of the best, or on Ctrl-C.
    With `out`, the best plan so far is kept in that folder as `plan.json`, and the last one's
    report beside it. Nothing is printed; `progress` is called a few times a second.

    `work` is a budget of roughly that many seconds under which a seed always gives the same plan.
    `start_from` is an earlier plan to begin at, and `solver` another Pyomo solver to branch with.

    Raises `InfeasibleError` if no plan exists, and `NoPlanError` if none was found.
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
) -> Plan:
    """As `solve`, for a caller whose clock started at `began`."""
    from shalewater.solver.processes.pool import WorkerPool

    if out is not None:
        files.check_writable(Path(out))
    if options.solver:
        from shalewater.solver.backends.external import find_solver

        find_solver(options.solver)
    with WorkerPool(
        len(options.roles)
    ) as pool:  # first, so that the workers load as the model builds
        from shalewater.folders.manifest import PLAN_FILE
        from shalewater.plan.assemble import Origin
        from shalewater.plan.decisions import to_point
        from shalewater.plan.plan import plain_data_of, read_plan
        from shalewater.plan.provenance import changes_to
        from shalewater.solver.processes.supervisor import Supervisor

        def save(plan: Plan) -> None:
            if out is not None:
                before_saving()
                plan.save(Path(out, PLAN_FILE))

        def on_time() -> None:
            # An earlier plan may hold as it is, which is worth finishing the model to learn.
            if earlier is None and time.time() > began + options.seconds + 1.5:
                raise NoPlanError("the time limit ran out while the model was being built")

        earlier = None if start_from is None else plain_data_of(read_plan(start_from))
        model, program = compile_field(field, {}, on_time)
        origin = Origin.of(model, options.recorded, {})
        origin.run.update(changes_to(model, program, build))
        del model  # its memory then serves for the plans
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
            save(plan := supervisor.solve(pool))
        except KeyboardInterrupt:  # as the run was ending by itself
            if supervisor.best is None:
                raise
            save(plan := supervisor.plan())
    return plan


def draw(field: Superstructure | Source) -> Report:
    """A superstructure's flow sheet and routes, before any solve."""
    from shalewater.network.outline import outline
    from shalewater.report.pages.drawing import drawing

    field = field if isinstance(field, Superstructure) else load(field)
    return drawing(outline(network_of(field)), field.name, field.scenario)


def compare(plans: Mapping[str, PlanSource], *, units: Units | None = None) -> Report:
    """Plans side by side, under the names that they are given here."""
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
    """Write a strategic workbook of PARETO's as a superstructure. Returns the warnings.

    A file at `out` is replaced only if it is an import that nobody has edited, or with `force`.
    """
    from shalewater.importers import writing
    from shalewater.importers.pareto.strategic import translate

    if not force:
        writing.check_replaceable(Path(out))
    text, warnings = translate(Path(workbook), pipe_cost)
    files.write_atomically(Path(out), writing.signed(text))
    return warnings


def reprice(field: Superstructure, plan: Plan) -> Plan | Verdict:
    """A plan's decisions with all that follows from them in `field`; or why they do not hold."""
    from shalewater.plan.assemble import Origin, assemble_plan
    from shalewater.plan.plan import plain_data_of
    from shalewater.solver.budget import Budget
    from shalewater.solver.diagnosis.misleading import PRICING_SECONDS, warnings_about
    from shalewater.solver.diagnosis.sensitivity import analyse_sensitivity

    rows = plain_data_of(plan)
    model, program = compile_field(field, rows)
    given = _examined(model, program, rows)
    if not given.verdict:
        return given.verdict
    appraisal, told = (
        analyse_sensitivity(given, Budget(30)),
        warnings_about(given, Budget(PRICING_SECONDS)),
    )
    origin = Origin.of(model, {}, rows)
    return assemble_plan(given.tidied(), origin, None, 0.0, appraisal, told)


def export(
    field: Superstructure | Model | Source, path: str | os.PathLike[str], *, relaxed: bool = False
) -> list[Path]:
    """Write the model as an .lp, .mps or .nl file, with readable names. Returns the files written.

    With `relaxed` it is the MILP in which McCormick envelopes stand for the blends.
    """
    from shalewater.model.compile import compile_model
    from shalewater.solver.backends import external
    from shalewater.solver.bounds.relaxation import with_envelopes
    from shalewater.solver.formulations.blending import within_ranges
    from shalewater.solver.formulations.linear import LinearModel

    if Path(path).suffix.lower().removeprefix(".") not in external.FORMATS:
        raise InputError(f"{path}: the name must end in .lp, .mps or .nl, which sets the format")
    program = compile_model(build(field))
    if program.nonlinear_terms and not relaxed and Path(path).suffix.lower() != ".nl":
        raise InputError(f"{path}: a plugin's nonlinear terms can be written only to an .nl file")
    form = with_envelopes(program) if relaxed else within_ranges(program, LinearModel.of(program))
    model = external.flat_model(program, form, true_blends=not relaxed)
    return external.write_model(model, Path(path))


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A model is millions of objects and no garbage; collecting meanwhile doubles the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
