"""What now: keep what has happened, and plan the rest."""

from __future__ import annotations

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
from shalewater.solver.options import DEFAULT_GAP
from shalewater.studies.engine.options import Folder, StudyOptions, Watcher
from shalewater.studies.engine.run import decisions
from shalewater.studies.engine.runner import Runner, about, opened, run_on
from shalewater.studies.engine.study import Study, finished
from shalewater.studies.replan import page as page
from shalewater.studies.replan.actuals import amended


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
    """Plan `period` and those after it, in a `field` that has the new forecasts.

    What came before is as `plan` had it, but for the `actuals`: a YAML file or a dict. The new
    plan, `plans["new"]`, covers the whole horizon, so its value can be set against the old one's.
    """
    conduct = StudyOptions(time_limit, work, gap, seed, workers, scheduler, out, progress)
    field, old = opened(field), plain_data_of(read_plan(plan))
    options = conduct.only_run()
    horizon = network_of(field).document.horizon
    calendar = Calendar.of({"step": horizon.step, "start": horizon.start})
    until = _first(period, horizon.periods, calendar) - 1
    if until < last_past_period(old):
        raise InputError(
            f"the plan takes periods 1 to {last_past_period(old)} as past; start after that"
        )
    runner, program = Runner(conduct), api.compile_field(field, {})[1]
    # Only a plan that `solve` wrote is sure to name its ports in full.
    arcs, flows = set(program.arcs), old["flows"] if "series" in old else []
    lost = [row for row in flows if route_of(row) not in arcs]
    with about(old, field):
        if lost and len(lost) == len(flows):
            raise InputError("the plan uses none of this field's arcs; is it for another field?")
        check_transit(network_of(field), old, until)
        given = amended(field, program, old, until, actuals, calendar)
    if flows:
        given["flows"] = [row for row in flows if row["period"] > until or route_of(row) in arcs]
    run = run_on(field, options, given=given if until else {}, starts=[decisions(given)])
    with runner:
        (outcome,) = runner.map(f"planning from {horizon.step} {until + 1}", [run])
    if outcome.plan is None:
        raise outcome.error()
    study = page.study(field, old, Plan(outcome.plan), outcome, lost)
    finished(study, runner)
    if runner.out is not None:
        study.plans["new"].report().save(runner.out / "new")
    return study


def _first(period: int | str | date, periods: int, calendar: Calendar) -> int:
    first = scalars.interpret(str(period), {"type": "integer", "x-unit": "period"}, calendar)
    if type(first) is not int or not 1 <= first <= periods:
        cause = getattr(first, "cause", f"'{period}' must be from 1 to {periods}")
        raise InputError(f"the period to replan from: {cause}")
    return first
