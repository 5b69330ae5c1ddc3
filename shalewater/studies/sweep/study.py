"""What if an input differs? Solve the field over a grid of values, or for listed cases."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from shalewater.document.load.flat import Source
from shalewater.errors import InputError
from shalewater.model.build import Model
from shalewater.network.superstructure import Superstructure
from shalewater.plan.plan import PlanSource, plain_data_of, read_plan
from shalewater.solver.options import DEFAULT_GAP
from shalewater.studies.engine.inputs import make_run, variant_loader
from shalewater.studies.engine.options import Folder, StudyOptions, Watcher
from shalewater.studies.engine.run import Outcome, Run, decisions
from shalewater.studies.engine.runner import Runner
from shalewater.studies.engine.study import Study, finish
from shalewater.studies.sampling.cases import Cases
from shalewater.studies.sampling.grid import Grid
from shalewater.studies.sweep import page
from shalewater.studies.sweep.break_even import BreakEvenSearch, Findings


def sweep(
    field: Superstructure | Model | Source,
    vary: Mapping[str, Iterable[Any]] | Iterable[Mapping[str, Any]] | None = None,
    *,
    cases: Iterable[Mapping[str, Any]] | None = None,
    scenario: str | None = None,
    overrides: Mapping[str, Any] | None = None,
    tornado: bool = False,
    break_even: str | None = None,
    start_from: PlanSource | None = None,
    time_limit: float | None = None,
    work: float | None = None,
    gap: float = DEFAULT_GAP,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    out: Folder = None,
    progress: Watcher = None,
) -> Study:
    """Solve the field for every combination of the values in `vary`, or for each of the `cases`.

    There may be 10,000 runs. Each is then warm-started from its neighbours' plans, so no row is
    worse than such a plan would be in its place. `Study` describes the keywords that all studies
    share.

    - `field`: to vary a template or a site, give the file and not a loaded field.
    - `vary`: maps dotted paths to lists of values. So does a DataFrame here, by its columns.
    - `cases`: a list in which each case maps dotted paths to values, or a DataFrame with a case to
      a row. A blank cell leaves its value as it is. A case's name is under `case`, or in the index.
      A list may also stand in place of `vary`. `tornado` and `break_even` need a grid.
    - `scenario` and `overrides`: as for `load`. They apply to every run.
    - `tornado`: vary each path alone, from the field as it stands.
    - `break_even`: a node, a wildcard of nodes or a unit type. Up to eight more solves narrow down
      each value at which it enters or leaves the plan. The table `probes` lists them.
    - `start_from`: a plan that is the warm start of every run.
    """
    shared = StudyOptions(time_limit, work, gap, seed, workers, scheduler, out, progress)
    grid, options = _points(vary, cases, tornado, break_even), shared.each_run()
    load = variant_loader(field)
    earlier = [] if start_from is None else [plain_data_of(read_plan(start_from))]
    starts = list(map(decisions, earlier))
    fields: list[Superstructure] = []

    def load_at(changes: Mapping[str, Any]) -> Superstructure:
        fixed = {path: value for path, value in (overrides or {}).items() if path not in changes}
        loaded = load(scenario, {**fixed, **changes})
        fields[:] = fields or [loaded]
        return loaded

    def run_at(changes: Mapping[str, Any]) -> Run | Outcome:
        try:
            return make_run(load_at(changes), options, starts=starts)
        except InputError as error:
            return Outcome("invalid", str(error).splitlines())

    runner = Runner(shared)
    for plan in earlier:
        runner.protect(plan)
    settings = grid.settings
    runs = list(map(run_at, settings))
    for path in grid.paths:  # a path that never works is a mistake, so raise its error
        varied = [index for index, changes in enumerate(settings) if path in changes]
        if not any(isinstance(runs[index], Run) for index in varied):
            load_at(settings[varied[0]])
    search = (
        BreakEvenSearch(grid, run_at, runner, break_even, runs) if isinstance(grid, Grid) else None
    )
    with runner:
        outcomes = runner.map("solving", runs, lambda found: page.make_table(grid, found))
        outcomes = runner.share_plans(
            runs, outcomes, lambda a, b: math.dist(*map(grid.position, (a, b)))
        )
        found = search.find(outcomes) if search else Findings(outcomes, [], [])
    return finish(page.make_study(fields[0], grid, found, break_even), runner)


def _points(vary: Any, cases: Any, tornado: bool, break_even: str | None) -> Grid | Cases:
    """Return the grid or the cases that the caller asks for."""
    if (vary is None) == (cases is None):
        raise InputError("give either `vary`, for a grid, or `cases`")
    if hasattr(vary, "items"):
        return Grid(vary, tornado)
    if tornado or break_even is not None:
        asked = "tornado" if tornado else "break_even"
        raise InputError(f"`{asked}` varies one path at a time, so it needs a grid and not cases")
    return Cases(vary if cases is None else cases)
