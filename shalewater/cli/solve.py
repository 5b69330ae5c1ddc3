"""The `solve` command."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from shalewater import memory
from shalewater.cli.options import (
    File,
    Gap,
    Out,
    Plugins,
    Scenario,
    Seed,
    Settings,
    Units,
    Verbose,
    Work,
    Workers,
    open_field,
    say_saved,
)
from shalewater.cli.signals import stoppable
from shalewater.solver.options import DEFAULT_GAP, Method, Options

if TYPE_CHECKING:
    from shalewater.solver.processes.pool import WorkerPool

_TIME_LIMIT = (
    "The time for the whole command. On a field of 200 wells, the report may take a few seconds "
    "more.  [default: 60]"
)
_METHOD = (
    "`auto` runs heuristics and bounds in parallel. `two-step` solves a MILP, and then the MINLP "
    "with that schedule. `global` gives the whole MINLP to SCIP."
)


def _start_workers(options: Options) -> "WorkerPool":
    """Start the workers before all else, so that they load while the field is read."""
    from shalewater.solver.processes.pool import WorkerPool

    return WorkerPool(len(options.roles))


def solve(
    context: typer.Context,
    file: File,
    scenario: Scenario = None,
    settings: Settings = None,
    plugins: Plugins = None,
    verbose: Verbose = False,
    method: Annotated[Method, typer.Option(help=_METHOD)] = "auto",
    time_limit: Annotated[float | None, typer.Option(metavar="SECONDS", help=_TIME_LIMIT)] = None,
    gap: Gap = DEFAULT_GAP,
    seed: Seed = 0,
    workers: Workers = None,
    work: Work = None,
    start_from: Annotated[
        Path | None,
        typer.Option(metavar="PLAN", help="A plan.json, or its folder, as a warm start."),
    ] = None,
    solver: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Another Pyomo solver for the MILP and MINLP steps."),
    ] = None,
    units: Units = None,
    out: Out = Path("results"),
) -> None:
    """Find the best plan, and write it with its report and tables.

    `DIR/plan.json` is replaced each time that a better plan passes verification, so a run that
    finds none leaves the earlier file as it was. Ctrl-C or SIGTERM ends the search and keeps the
    best plan so far. A worker that dies is replaced, up to three times in a run, and a solver's
    error costs only the step in which it arose. `run.warnings` in the plan records both.

    When the search ends, the plans of up to five next best schedules are verified and written to
    `DIR/alternatives/1` and so on. They replace those of an earlier run, unless you edited them.

    Under a time limit, the plan depends on the machine's speed and load. `--work` counts solver
    steps instead, so the same inputs, options and package versions give the same plan. Each worker
    then gets the whole budget and they share no plans, so the result may be poorer than in as many
    seconds. A `--time-limit` still applies if you give one, but a run that it cuts short is not
    repeatable. `--work` cannot be used with `--solver`.

    If the plan in `--start-from` still holds, the result is never worse than it. If not, its
    schedule and flows are a first guess: rows for wells, crews, arcs or periods that have gone are
    dropped, and the search places any new wells. It may be in the `--out` folder.

    `--solver` takes a name that Pyomo knows. `scip` and `highs` come with shalewater, `gurobi`
    needs the package `gurobipy`, and `cplex` the package `cplex`. Only the bounds of these four are
    used. `cplex`, `highs`, `cbc` and `glpk` leave the MINLP steps to SCIP, and the search and the
    LPs always use HiGHS. The licences that come with the two packages cover only small models, and
    a refusal appears in `run.warnings`. Another solver reports only when its step ends, so Ctrl-C
    loses what it has found in that step.
    """
    options = Options(method, time_limit, gap, seed, workers, work, solver)
    with stoppable() as ignore_signals, _start_workers(options) as pool:
        with memory.collector_paused():
            from shalewater.api import solve_with
            from shalewater.cli.display import progress_display
            from shalewater.cli.terminal import say
            from shalewater.folders.manifest import ALTERNATIVES, PLAN_FILE, current_file

            field = open_field(file, scenario, settings)
        with progress_display() as show:
            plan = solve_with(
                field,
                options,
                began=context.obj,
                start_from=start_from,
                out=out,
                progress=show,
                pool=pool,
            )
        ignore_signals()
        from shalewater.cli.summary import show_plan

        show_plan(plan, units)
        written = plan.report(units=units).save(out)
        say(f"\nThe plan is in {current_file(out, PLAN_FILE)}")
        if plan.alternatives:
            say(f"Its alternatives are in {out / ALTERNATIVES}")
        say_saved(written)
