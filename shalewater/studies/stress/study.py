"""How sure is this schedule? Fix it, and plan the water again in many sampled futures."""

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
from shalewater.studies.engine.inputs import make_run, naming_plan, open_field
from shalewater.studies.engine.options import Folder, StudyOptions, Watcher
from shalewater.studies.engine.run import decisions, decisions_with_past
from shalewater.studies.engine.runner import Runner
from shalewater.studies.engine.study import Study, finish
from shalewater.studies.sampling.futures import FutureSampler
from shalewater.studies.sampling.grid import MOST_RUNS
from shalewater.studies.stress import page

_WATER_WORK = 0.5
"""The default budget for a future, in which only the water is planned."""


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
    """Evaluate fixed schedules in futures that are drawn from the field's `uncertainty`.

    A plan's schedule, crews, `built` and plugins' one-time decisions are fixed. Its flows and
    leases are planned again with each future known, so the values are a little optimistic. `Study`
    describes the keywords that all studies share.

    - `plans`: one plan, a list, or a mapping by name. All meet the same futures, and they must
      share any past.
    - `futures`: the number of futures, from 1 to 10,000. `seed` sets them.
    - `work`: 0.5 by default, which only repairs a large field's fleets. Give 2 to trim them too.
    """
    shared = StudyOptions(time_limit, work, gap, seed, workers, scheduler, out, progress)
    if futures not in range(1, MOST_RUNS + 1):
        raise InputError(f"the futures must number from 1 to {MOST_RUNS:,}, not {futures}")
    field = open_field(field)
    sampler, runner = FutureSampler(field, seed), Runner(shared)
    if isinstance(plans, Plan | str | os.PathLike) or (
        isinstance(plans, Mapping) and isinstance(plans.get("schedule"), list)
    ):
        plans = [plans]
    given = {name: plain_data_of(plan) for name, plan in named_plans(plans).items()}
    if not given:
        raise InputError("there is no plan to stress")
    for name, plan in given.items():
        with naming_plan(plan, field, name):
            with_fixed_schedule(api.compile_field(field, plan)[1], plan)
    if len({last_past_period(plan) for plan in given.values()}) > 1:
        raise InputError("the plans have different pasts, so no future would be the same for all")
    # The seed sets the futures, and not the search in each.
    options = replace(shared.each_run(_WATER_WORK), seed=0, water_only=True)
    base = make_run(field, options, keep_plan=False)
    drawn = [sampler.draw(number, base.document) for number in range(1, futures + 1)]
    fixed = [
        replace(base, starts=[rows], given=decisions_with_past(plan) if "past" in plan else rows)
        for plan in given.values()
        for rows in [decisions(plan)]
    ]
    runs = [replace(run, document=document) for document, _ in drawn for run in fixed]
    trials = page.StressResults(list(given), list(sampler.inputs), [means for _, means in drawn])
    with runner:
        outcomes = runner.map("futures", runs, trials.table)
    return finish(page.make_study(field, trials, outcomes, seed), runner)
