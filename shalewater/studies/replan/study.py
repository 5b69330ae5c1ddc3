"""Things have changed; what now? Fix what has happened, and plan the rest."""

from datetime import date

from shalewater import api
from shalewater.document.core import scalars
from shalewater.document.load.flat import Source
from shalewater.errors import InputError
from shalewater.measures.calendar import Calendar
from shalewater.model.build import Model
from shalewater.network.superstructure import Superstructure, network_of
from shalewater.plan.history import last_past_period
from shalewater.plan.plan import Plan, PlanSource, plain_data_of, read_plan
from shalewater.plan.transit import check_transit
from shalewater.results.results import route_of
from shalewater.solver.options import DEFAULT_GAP, Options
from shalewater.studies.engine.inputs import make_run, naming_plan, open_field
from shalewater.studies.engine.options import Folder, StudyOptions, Watcher
from shalewater.studies.engine.run import decisions
from shalewater.studies.engine.runner import Runner
from shalewater.studies.engine.study import Study, finish
from shalewater.studies.replan import page
from shalewater.studies.replan.actuals import apply_actuals


def replan(
    field: Superstructure | Model | Source,
    plan: PlanSource,
    period: int | str | date,
    *,
    actuals: Source | None = None,
    time_limit: float | None = None,
    work: float | None = None,
    gap: float = DEFAULT_GAP,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    out: Folder = None,
    progress: Watcher = None,
) -> Study:
    """Keep a plan's past, and plan the rest of the horizon again.

    The new plan is `plans["new"]`. It covers the whole horizon, so its value can be compared with
    the old one, and it is no worse than keeping to the old plan if that still holds. It records its
    `past`, and `run.bound_given_past` takes the place of its `bound`. If the rest has no plan,
    `InfeasibleError` or `NoPlanError` is raised. `Study` describes the shared keywords.

    - `field`: the field with the new forecasts, over the same horizon.
    - `plan`: the old plan. All is taken to have gone as it says until `period`.
    - `period`: the first period to plan, or a date in it.
    - `actuals`: a YAML file's path or a dict, with what differs as that period begins. Under
      `nodes` it gives `wells` (`start`, `crew`, `started`), `count`, `level` and `quality`; under
      `arcs`, a `count`; and under `crews`, the pad that each is `at`.
    - `time_limit` and `workers`: the only run gets all the workers, and 60 seconds by default.
    """
    shared = StudyOptions(time_limit, work, gap, seed, workers, scheduler, out, progress)
    field, old = open_field(field), plain_data_of(read_plan(plan))
    options = Options("auto", time_limit, gap, seed, workers, work)
    horizon = network_of(field).document.horizon
    calendar = Calendar.of({"step": horizon.step, "start": horizon.start})
    until = _first_period(period, horizon.periods, calendar) - 1
    if until < (past := last_past_period(old)):
        raise InputError(f"the plan takes periods 1 to {past} as past; start after that")
    runner, program = Runner(shared), api.compile_field(field)[1]
    # Only a plan that `solve` wrote is sure to name its ports in full.
    arcs, flows = set(program.arcs), old["flows"] if "series" in old else []
    lost = [row for row in flows if route_of(row) not in arcs]
    with naming_plan(old, field):
        if lost and len(lost) == len(flows):
            raise InputError("the plan uses none of this field's arcs; is it for another field?")
        check_transit(network_of(field), old, until)
        given = apply_actuals(field, program, old, until, actuals, calendar)
    if flows:
        given["flows"] = [row for row in flows if row["period"] > until or route_of(row) in arcs]
    run = make_run(field, options, given=given if until else None, starts=[decisions(given)])
    with runner:
        (outcome,) = runner.map(f"planning from {horizon.step} {until + 1}", [run])
    if outcome.plan is None:
        raise outcome.error()
    study = page.make_study(field, old, Plan(outcome.plan), outcome, lost, program.fleets)
    return finish(study, runner)


def _first_period(period: int | str | date, periods: int, calendar: Calendar) -> int:
    first = scalars.interpret(str(period), {"type": "integer", "x-unit": "period"}, calendar)
    if type(first) is not int or not 1 <= first <= periods:
        cause = getattr(first, "cause", f"'{period}' must be from 1 to {periods}")
        raise InputError(f"the period to replan from: {cause}")
    return first
