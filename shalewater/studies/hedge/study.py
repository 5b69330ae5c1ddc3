"""Which schedule is good in many futures? Solve a two-stage stochastic program."""

from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

from shalewater.document.load.flat import Source
from shalewater.errors import InputError
from shalewater.model.build import Model
from shalewater.network.superstructure import Superstructure
from shalewater.program.data.mean_cvar import MeanCvar
from shalewater.solver.options import DEFAULT_GAP
from shalewater.studies.engine.inputs import make_run, variant_loader
from shalewater.studies.engine.options import DEFAULT_WORK, Folder, StudyOptions, Watcher
from shalewater.studies.engine.runner import Runner
from shalewater.studies.engine.study import Study, finish
from shalewater.studies.hedge import future_sets, page
from shalewater.studies.hedge.selection import PolicySelector

_DEFAULT_FRESH = 30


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
    """Choose one schedule for many futures, by solving a two-stage stochastic program.

    The first stage fixes the schedule, what is built and plugins' one-time decisions. The second
    plans flows and leases with each future known. The objective is (1 − `risk`) × the mean + `risk`
    × the tail, which is the conditional value at risk (CVaR). `Study` describes the keywords that
    all studies share.

    - `over`: maps scenarios of the file to odds that add up to 1. They must have the file's
      horizon, wells, crews and sizes, and allow orders in the same periods.
    - `futures`: in place of `over`, up to 1,000 draws from `uncertainty`. `seed` sets them.
    - `fresh`: with `futures`, the number of out-of-sample draws that test the result, 30 by
      default.
    - `risk`: the weight of the tail, from 0 to 1.
    - `tail`: the worst share of the probability, whose mean is the tail.
    - `scenario` and `overrides`: as for `load`. `scenario` cannot go with `over`.
    - `work`: the budget of the forecast's plan. Every other run gets a set multiple of it, and
      `time_limit` only cuts a run short.

    The study's `plans` has `new` (the hedged plan for the field as it stands), `forecast` and
    `futures/NAME`. Its page says what hedging is worth (the value of the stochastic solution, VSS),
    and what knowing the future (the wait-and-see value) would add (EVPI). If no schedule has a plan
    in every future, it raises `InfeasibleError` where that is proved, or else `NoPlanError`.
    """
    _check_arguments(over, futures, fresh, risk, tail, scenario)
    shared = StudyOptions(time_limit, work, gap, seed, workers, scheduler, out, progress)
    # The stages differ too much in size for one limit in seconds to share out their effort.
    options = replace(shared.each_run(), work=DEFAULT_WORK if work is None else work)
    load = variant_loader(field)
    base, runner = load(scenario, overrides), Runner(shared)
    if futures is None:
        chosen = future_sets.named_futures(over or {}, base, lambda name: load(name, overrides))
        unseen, files = [], {}
    else:
        chosen = (draws := future_sets.Draws(base, seed)).futures(futures)
        unseen = draws.futures(_DEFAULT_FRESH if fresh is None else fresh, fresh=True)
        files = {"futures.yaml": draws.as_scenarios(chosen)}
    preference = MeanCvar([each.odds for each in chosen], float(risk), float(tail))
    with runner:
        choice = PolicySelector(make_run(base, options), chosen, preference, runner).choose(unseen)
    names = [each.name for each in chosen]
    question = page.Question(names, preference, gap, None if futures is None else seed)
    return finish(page.make_study(base, question, choice), runner, files)


def _check_arguments(
    over: Any, futures: Any, fresh: Any, risk: Any, tail: Any, scenario: Any
) -> None:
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
