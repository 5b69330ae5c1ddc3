"""The commands that make pages: `report`, `compare` and `graph`."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import shalewater
from shalewater.cli.options import (
    VALUE_TOLERANCE,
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
from shalewater.cli.study_runs import run_study
from shalewater.errors import InfeasibleError, InputError, NoPlanError, StoppedError
from shalewater.solver.options import DEFAULT_GAP, Options

if TYPE_CHECKING:
    from shalewater.network.superstructure import Superstructure
    from shalewater.plan.plan import Plan

_NOT_SHARED = (
    "the run was stopped before the cases had shared all their plans, so a case may be above one "
    "that it only restricts"
)


def report(
    plan: Annotated[Path, typer.Argument(metavar="DIR", help="A results folder, or a plan.json.")],
    field: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Verify and price the plan anew in this superstructure."),
    ] = None,
    scenario: Scenario = None,
    settings: Settings = None,
    plugins: Plugins = None,
    verbose: Verbose = False,
    units: Units = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="PATH", help="A folder, or a .geojson file for a map.  [default: the plan's]"
        ),
    ] = None,
) -> None:
    """Write a plan's report and tables again, without solving.

    If the `--out` folder has another plan, this one replaces it.

    With `--field`, the plan is verified and priced again in that superstructure, with any
    `--scenario` and `--set`, and no bound is carried over. If the plan then breaks a rule, the exit
    code is 1 and nothing is written.
    """
    from shalewater import api
    from shalewater.cli.summary import show_violations
    from shalewater.cli.terminal import complain
    from shalewater.folders.manifest import plan_digest, plan_digest_in
    from shalewater.plan.plan import Plan, data_of, read_plan, results_of
    from shalewater.report.core.report import with_plan

    given, folder = read_plan(plan), out or (plan if plan.is_dir() else plan.parent)
    found, stated = plan_digest_in(folder), data_of(given).get("objective", {}).get("value")
    in_own_folder = found == plan_digest(data_of(given))
    if found and not in_own_folder and out is None:
        raise InputError(f"{folder} holds another plan; name a folder for this one with --out")
    if field is not None:
        checked = api.reprice(open_field(field, scenario, settings), given)
        if not isinstance(checked, Plan):
            show_violations(checked, units or "metric")
            raise typer.Exit(1)
        given = checked
    elif scenario or settings:
        raise InputError("--scenario and --set apply to a superstructure; give one with --field")
    for warning in results_of(given).warnings:
        complain("warning", warning)
    made = given.report(units=units)
    if in_own_folder and field is not None:
        with_plan(made, None)  # the file that was read keeps its bound and its history
        if stated is not None and abs(stated - given.value) > VALUE_TOLERANCE:
            values = f"{stated:,.2f} USD, and the report {given.value:,.2f}"
            complain("warning", f"the plan's file is left as it is: it states {values}")
    say_saved(made.save(folder))


def graph(
    file: File,
    scenario: Scenario = None,
    settings: Settings = None,
    plugins: Plugins = None,
    verbose: Verbose = False,
    out: Annotated[
        Path, typer.Option(metavar="PATH", help="An .html or .geojson file, or a folder.")
    ] = Path("graph.html"),
) -> None:
    """Draw a superstructure, without solving it.

    The page has the flow sheet, the map, and lists of the nodes and arcs.
    """
    from shalewater.api import draw
    from shalewater.cli.terminal import say

    say(f"The drawing is in {draw(open_field(file, scenario, settings)).save(out)[0]}")


def compare(
    context: typer.Context,
    sources: Annotated[
        list[Path],
        typer.Argument(metavar="SOURCE...", help="Superstructures, results folders or plan files."),
    ],
    scenarios: Annotated[
        list[str] | None,
        typer.Option(
            "--scenario",
            metavar="NAME",
            help="A scenario to solve. May be repeated.  [default: all]",
        ),
    ] = None,
    base: Annotated[
        bool, typer.Option("--base", help="Also solve each file with no scenario.")
    ] = False,
    schedule: Annotated[
        Path | None,
        typer.Option(metavar="TABLE", help="Set your own starts beside the optimised ones."),
    ] = None,
    without: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="Find what a node, wildcard or type is worth. Several are taken out together.",
        ),
    ] = None,
    settings: Settings = None,
    plugins: Plugins = None,
    verbose: Verbose = False,
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="The time for each solve.  [default: 60]"),
    ] = None,
    gap: Gap = DEFAULT_GAP,
    seed: Seed = 0,
    workers: Workers = None,
    work: Work = None,
    units: Units = None,
    out: Out = Path("comparison"),
) -> None:
    """Set scenarios, results or your own schedule side by side, and explain the difference.

    A `SOURCE` is a superstructure, a plan file, a results folder, or the folder of a comparison or
    a study. Every case is validated before any is solved. A file is also solved with no scenario if
    there is no other case to compare. `DIR` gets `comparison.html`, its tables, and a results
    folder for each case that is solved.

    After their solves, the cases share their plans until none gains, so a case that only restricts
    another never ends above it. A case searches on from a plan that promises more than its own, at
    most twice, with half the time or work. Plans that are read are offered too, but never changed.

    A case with no plan keeps its column, with the reason. The exit code is 3 or 4 only if no case
    has a plan. Ctrl-C keeps the case that is being solved, and skips the rest.

    `--schedule` takes a CSV file, or a workbook of one sheet. The field is solved with those starts
    as the case `given`, and then freely from that plan as the case `optimised`. The columns `pad`
    (or `node`), `batch` and `well` select wells: a pad alone means all its wells, and a well brings
    the rest of its batch. `start` is a period's number or a date. `crew` is optional, and where it
    is blank the solver chooses. Other columns are ignored with a warning, so you can edit a plan's
    `schedule.csv`. A well that the table lacks is not fractured in `given`, which is an error if
    the field requires it. The wells' windows still apply. In place of a table, a plan or its folder
    gives its own starts and crews, as in `--schedule results/alternatives/1`.

    `--without` solves one field with some nodes and without them, at once, and each then searches
    on from the other's plan. Both are also solved with the schedule held as it is without them. In
    all it takes twice `--time-limit`, and `--gap` is 0 unless it is given. `DIR` gets `worth.html`,
    its tables, and the plans `with`, `without` and `held`. It resumes as a study does.
    """
    from shalewater import files
    from shalewater.cli.cases import (
        case_folders,
        cases_of,
        input_folders,
        only_field,
        schedule_cases,
    )
    from shalewater.cli.terminal import complain, show_report
    from shalewater.folders.lock import locked
    from shalewater.folders.manifest import plan_digest, plan_digest_in
    from shalewater.folders.results import save_study
    from shalewater.plan.plan import Plan, data_of, results_of
    from shalewater.report.core.report import save_with_parts
    from shalewater.report.pages.comparison import comparison
    from shalewater.results.results import Results

    if without:
        if base or schedule:
            raise InputError("--without compares one case with itself, so it takes no other")
        field = only_field("--without", sources, scenarios or [], settings)
        stated = context.get_parameter_source("gap")
        more = {"units": units, "gap": gap if stated and stated.name != "DEFAULT" else 0.0}
        run_study(context, out, shalewater.compare_without, field, without, **more)
        return
    options = Options("auto", time_limit, gap, seed, workers, work)
    files.check_writable(out)
    if schedule is None:
        cases = cases_of(sources, scenarios or [], base, settings)
    elif base:
        raise InputError("--schedule compares two schedules of one case, so it takes no --base")
    else:
        cases = schedule_cases(sources, scenarios or [], settings, schedule)
    warm_start: Plan | None = None  # the given schedule's plan, so that no search ends below it
    outcomes: dict[str, Results | str] = dict.fromkeys(cases, "not solved: the run was stopped")
    given = {name: each for name, each in cases.items() if isinstance(each, Plan)}
    fields = {name: each for name, each in cases.items() if not isinstance(each, Plan)}
    solved: dict[str, Plan] = {}
    failures, stopped = [], False
    read = {plan_digest(data_of(each)) for each in given.values()}
    inputs = input_folders(out, [*sources, schedule] if schedule else sources)
    folders = case_folders(fields, inputs)
    to_solve = list(folders.values())

    @cache
    def clear_folder() -> None:
        """Remove the last comparison, but only once this one has a plan to put in its place."""
        save_study(out, "comparison", {}, to_solve, lambda at, mark: at in inputs or mark in read)

    for name, entry in cases.items():
        if isinstance(entry, Plan):
            outcomes[name] = results_of(entry, units)
        elif not stopped:
            try:
                plan = _solve(name, entry, options, out / folders[name], warm_start, clear_folder)
            except (InfeasibleError, NoPlanError) as error:
                outcomes[name], stopped = str(error), isinstance(error, StoppedError)
                failures.append(error)
                if isinstance(error, InfeasibleError):
                    del fields[name]
            else:
                outcomes[name] = results = results_of(plan, units)
                stopped, warm_start = "interrupted" in results.run, plan if schedule else None
                solved[name] = plan
                plan.report(units=units).save(out / folders[name])
    if stopped and solved and len(solved | given) > 1:
        complain("warning", _NOT_SHARED)
    elif fields and not stopped:
        for name, plan in _share(fields, solved | given, options).items():
            clear_folder()
            outcomes[name], solved[name] = results_of(plan, units), plan
    if failures and not any(isinstance(each, Results) for each in outcomes.values()):
        raise failures[-1]
    show_report(page := comparison(outcomes))
    with locked(out):
        for name, plan in solved.items():
            # The case may have gained, or another run may have written here meanwhile.
            if plan_digest_in(folder := out / folders[name]) != plan_digest(data_of(plan)):
                plan.save(folder)
                plan.report(units=units).save(folder)
        say_saved(save_with_parts(page, out, [folders[name] for name in solved], inputs))
    _warn_of_other_plans(out, [*to_solve, *inputs], read)


def _share(
    fields: dict[str, Superstructure], plans: dict[str, Plan], options: Options
) -> dict[str, Plan]:
    """Return the new plan of each case that gains from the others' plans."""
    from shalewater.cli.display import study_display
    from shalewater.cli.terminal import complain
    from shalewater.studies.compare import Gains, share_between_cases

    gains, warnings = Gains({}, []), []
    try:
        with stoppable(), study_display() as show:
            for so_far in share_between_cases(fields, plans, options, show):
                gains = so_far
    except StoppedError:
        warnings.append(_NOT_SHARED)
    for warning in [*gains.warnings, *warnings]:
        complain("warning", warning)
    return gains.plans


def _warn_of_other_plans(out: Path, folders: list[str], read: set[str]) -> None:
    from shalewater.cli.terminal import complain
    from shalewater.folders.manifest import PLAN_FILE, plan_digest_in

    inside = sorted(each.parent for each in out.glob(f"*/{PLAN_FILE}"))
    others = [p.name for p in inside if p.name not in folders and plan_digest_in(p) not in read]
    if others:
        complain("warning", f"{out} has plans that are not of this comparison: {', '.join(others)}")


def _solve(
    name: str,
    field: Superstructure,
    options: Options,
    out: Path,
    start: Plan | None,
    clear_folder: Callable[[], None],
) -> Plan:
    from shalewater.api import solve_with
    from shalewater.cli.display import progress_display

    with stoppable(), progress_display(name) as show:
        return solve_with(
            field,
            options,
            began=time.time(),
            start_from=start,
            out=out,
            progress=show,
            before_saving=clear_folder,
        )
