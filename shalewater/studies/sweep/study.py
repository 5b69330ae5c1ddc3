"""What if: solves over a grid of values."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any

from shalewater import api
from shalewater.document.load.flat import Source
from shalewater.errors import InputError
from shalewater.model.build import Model
from shalewater.network.superstructure import Superstructure
from shalewater.plan.plan import PlanSource, plain_data_of, read_plan
from shalewater.solver.options import DEFAULT_GAP
from shalewater.studies.engine.options import Folder, StudyOptions, Watcher
from shalewater.studies.engine.run import Outcome, Run, decisions
from shalewater.studies.engine.runner import Runner, opened, run_on
from shalewater.studies.engine.study import Study, finished
from shalewater.studies.sampling.grid import Grid
from shalewater.studies.sweep import page as page
from shalewater.studies.sweep.break_even import BreakEvens


def sweep(
    field: Superstructure | Model | Source,
    vary: Mapping[str, Iterable[Any]],
    *,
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
    """Solve for every combination of the values in `vary`, which maps dotted paths to lists.

    With `tornado`, each path varies alone from the field as it stands. `break_even` names nodes,
    or a type, whose entry into the plan is narrowed down by further solves.
    """
    conduct = StudyOptions(time_limit, work, gap, seed, workers, scheduler, out, progress)
    grid, options = Grid(vary, tornado), conduct.each_run()
    field = opened(field) if isinstance(field, Model) else field
    source = field.to_dict() if isinstance(field, Superstructure) else field
    earlier = [] if start_from is None else [plain_data_of(read_plan(start_from))]
    starts = list(map(decisions, earlier))
    fields: list[Superstructure] = []

    def load_at(changes: Mapping[str, Any]) -> Superstructure:
        fixed = {path: value for path, value in (overrides or {}).items() if path not in changes}
        loaded = api.load(source, scenario=scenario, overrides={**fixed, **changes})
        if isinstance(field, Superstructure):
            loaded.scenario = scenario or field.scenario
        fields[:] = fields or [loaded]
        return loaded

    def run_at(changes: Mapping[str, Any]) -> Run | Outcome:
        try:
            return run_on(load_at(changes), options, starts=starts)
        except InputError as error:
            return Outcome("invalid", str(error).splitlines())

    runner = Runner(conduct)
    for plan in earlier:
        runner.spare(plan)
    runs = [run_at(grid.changes(point)) for point in grid.points]
    for axis in range(len(grid.paths)):  # a path that never works is a slip, not a result
        varied = [i for i, point in enumerate(grid.points) if point[axis] is not None]
        if not any(isinstance(runs[index], Run) for index in varied):
            load_at(grid.changes(grid.points[varied[0]]))
    entries = BreakEvens(grid, run_at, runner, break_even, runs)
    with runner:
        outcomes = runner.map("solving", runs, lambda found: page.table(grid, found))
        outcomes = runner.share(runs, outcomes, lambda a, b: math.dist(*map(grid.position, (a, b))))
        found = entries.find(outcomes)
    return finished(page.study(fields[0], grid, outcomes, found, break_even), runner)
