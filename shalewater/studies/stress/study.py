"""How sure: a plan's schedule in many futures, with the water planned anew in each."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace

from shalewater import api
from shalewater.document.load.flat import Source
from shalewater.errors import InputError
from shalewater.model.build import Model
from shalewater.network.superstructure import Superstructure
from shalewater.plan.history import last_past_period, with_fixed_schedule
from shalewater.plan.plan import Plan, PlanSource, named_plans, plain_data_of
from shalewater.solver.options import DEFAULT_GAP
from shalewater.studies.engine.options import Folder, StudyOptions, Watcher
from shalewater.studies.engine.run import as_given, decisions
from shalewater.studies.engine.runner import Runner, about, opened, run_on
from shalewater.studies.engine.study import Study, finished
from shalewater.studies.sampling.futures import Futures
from shalewater.studies.sampling.grid import MOST_RUNS
from shalewater.studies.stress import page as page

_WATER_WORK = 0.5
"""The usual budget for a future, in which only the water is planned."""


def stress(
    field: Superstructure | Model | Source,
    plans: PlanSource | Sequence[PlanSource] | Mapping[str, PlanSource],
    *,
    futures: int = 100,
    time_limit: float | None = None,
    work: float | None = None,
    gap: float = DEFAULT_GAP,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    out: Folder = None,
    progress: Watcher = None,
) -> Study:
    """Hold each plan's schedule, buildings and one-time decisions in futures from `uncertainty`.

    `plans` is one plan, a list, or a mapping by name. All meet the same futures, which `seed` sets.
    """
    conduct = StudyOptions(time_limit, work, gap, seed, workers, scheduler, out, progress)
    if futures not in range(1, MOST_RUNS + 1):
        raise InputError(f"the futures must number from 1 to {MOST_RUNS:,}, not {futures}")
    field = opened(field)
    source, runner = Futures(field, seed), Runner(conduct)
    if isinstance(plans, Plan | str | os.PathLike) or (
        isinstance(plans, Mapping) and isinstance(plans.get("schedule"), list)
    ):
        plans = [plans]
    given = {name: plain_data_of(plan) for name, plan in named_plans(plans).items()}
    if not given:
        raise InputError("there is no plan to stress")
    for name, plan in given.items():
        with about(plan, field, name):
            with_fixed_schedule(api.compile_field(field, plan)[1], plan)
    if len({last_past_period(plan) for plan in given.values()}) > 1:
        raise InputError("the plans have different pasts, so no future would be the same for all")
    # The seed sets the futures, and not the search in each.
    options = replace(conduct.each_run(_WATER_WORK), seed=0, water_only=True)
    base = run_on(field, options, keep_plan=False)
    drawn = [source.draw(number, base.document) for number in range(1, futures + 1)]
    held = [
        replace(base, starts=[rows], given=as_given(plan) if "past" in plan else rows)
        for plan in given.values()
        for rows in [decisions(plan)]
    ]
    runs = [replace(run, document=document) for document, _ in drawn for run in held]
    trials = page.StressResults(list(given), list(source.inputs), [means for _, means in drawn])
    with runner:
        outcomes = runner.map("futures", runs, trials.table)
    return finished(page.study(field, trials, outcomes, seed), runner)
