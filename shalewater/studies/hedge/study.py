"""What to book: one schedule, and one set of things built, that is good in many futures."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

from shalewater import api
from shalewater.document.load.flat import Source
from shalewater.errors import InputError
from shalewater.model.build import Model
from shalewater.network.superstructure import Superstructure
from shalewater.program.data.mean_cvar import MeanCvar
from shalewater.solver.options import DEFAULT_GAP
from shalewater.studies.engine.options import USUAL_WORK, Folder, StudyOptions, Watcher
from shalewater.studies.engine.runner import Runner, opened, run_on
from shalewater.studies.engine.study import Study, finished, with_file
from shalewater.studies.hedge import future_sets
from shalewater.studies.hedge import page as page
from shalewater.studies.hedge.selection import PolicySelector

_USUAL_FRESH = 30


def hedge(
    field: Superstructure | Model | Source,
    over: Mapping[str, float] | None = None,
    *,
    futures: int | None = None,
    fresh: int | None = None,
    risk: float = 0.0,
    tail: float = 0.2,
    scenario: str | None = None,
    overrides: Mapping[str, Any] | None = None,
    time_limit: float | None = None,
    work: float | None = None,
    gap: float = DEFAULT_GAP,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    out: Folder = None,
    progress: Watcher = None,
) -> Study:
    """Maximise `(1 - risk) × the mean + risk × the mean of the worst share tail` of the futures.

    They are the scenarios in `over`, with their odds; or so many `futures` drawn from the field's
    `uncertainty`, and then the result is judged on `fresh` others. `plans["new"]` is the hedged
    plan for the field as it stands.
    """
    _check(over, futures, fresh, risk, tail, scenario)
    conduct = StudyOptions(time_limit, work, gap, seed, workers, scheduler, out, progress)
    # The stages differ too much in size for one limit in seconds to share out their effort.
    options = replace(conduct.each_run(), work=USUAL_WORK if work is None else work)
    field = opened(field) if isinstance(field, Model) else field
    source = field.to_dict() if isinstance(field, Superstructure) else field

    def load(name: str | None) -> Superstructure:
        return api.load(source, scenario=name, overrides=overrides)

    base, runner = load(scenario), Runner(conduct)
    if isinstance(field, Superstructure):
        base.scenario = scenario or field.scenario
    if futures is None:
        draws, chosen, judges = None, future_sets.named(over or {}, base, load), []
    else:
        chosen = (draws := future_sets.Draws(base, seed)).futures(futures)
        judges = draws.futures(_USUAL_FRESH if fresh is None else fresh, fresh=True)
    preference = MeanCvar([each.odds for each in chosen], float(risk), float(tail))
    with runner:
        choice = PolicySelector(run_on(base, options), chosen, preference, runner).choose(judges)
    names = [each.name for each in chosen]
    study = page.study(base, page.Question(names, preference, gap, seed if draws else None), choice)
    if draws:
        with_file(study, "futures.yaml", draws.as_scenarios(chosen))
    finished(study, runner)
    if runner.out is not None:
        study.plans["new"].report().save(runner.out / "new")
    return study


def _check(over: Any, futures: Any, fresh: Any, risk: Any, tail: Any, scenario: Any) -> None:
    if (over is None) == (futures is None):
        raise InputError(
            "give either scenarios with their odds (--over), or a number of futures to draw "
            "(--futures)"
        )
    if over is not None and fresh is not None:
        raise InputError("fresh futures are drawn, so --fresh goes with --futures and not --over")
    if over is not None and scenario is not None:
        raise InputError("--over names scenarios of the file itself, so it takes no --scenario")
    if not isinstance(risk, Real) or not 0 <= float(risk) <= 1:
        raise InputError(f"the risk is the tail's weight, from 0 to 1, but is {risk!r}")
    if not isinstance(tail, Real) or not 0 < float(tail) <= 1:
        raise InputError(f"the tail is a share above 0 and at most 1, but is {tail!r}")
