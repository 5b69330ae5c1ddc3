"""The commands that make pages: `report`, `compare` and `graph`."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from shalewater.cli.options import (
    File,
    Plugins,
    Scenario,
    Settings,
    Units,
    open_field,
    say_saved,
)
from shalewater.cli.solve import Gap, Out, Seed, Work, Workers, stoppable
from shalewater.errors import InfeasibleError, InputError, NoPlanError, StoppedError
from shalewater.solver.options import DEFAULT_GAP, Options

if TYPE_CHECKING:
    from shalewater.network.superstructure import Superstructure
    from shalewater.plan.plan import Plan


def report(
    plan: Annotated[Path, typer.Argument(metavar="DIR", help="A results folder, or a plan.json.")],
    field: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Verify and price the plan anew in this superstructure."),
    ] = None,
    scenario: Scenario = None,
    settings: Settings = None,
    plugins: Plugins = None,
    units: Units = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="A folder, or a .geojson file.  [default: by the plan]"),
    ] = None,
) -> None:
    """Rebuild a plan's report and tables, with no solve."""
    from shalewater import api
    from shalewater.cli.summary import show_violations
    from shalewater.cli.terminal import complain
    from shalewater.folders.manifest import plan_digest, plan_digest_in
    from shalewater.plan.plan import Plan, data_of, read_plan, results_of
    from shalewater.report.core.report import with_plan

    given, folder = read_plan(plan), out or (plan if plan.is_dir() else plan.parent)
    found, stated = plan_digest_in(folder), data_of(given).get("objective", {}).get("value")
    at_home = found == plan_digest(data_of(given))
    if found and not at_home and out is None:
        raise InputError(f"{folder} holds another plan; name a folder for this one with --out")
    if field is not None:
        checked = api.reprice(open_field(field, scenario, settings), given)
        if not isinstance(checked, Plan):
            show_violations(checked, units or "metric")
            raise typer.Exit(1)
        given = checked
    elif scenario or settings:
        raise InputError("--scenario and --set apply to a superstructure; give one with --field")
    for doubt in results_of(given).doubts:
        complain("warning", doubt)
    made = given.report(units=units)
    if at_home and field is not None:
        with_plan(made, None)  # the file that was read keeps its bound and its history
        if stated is not None and abs(stated - given.value) > 0.5:
            worth = f"{stated:,.2f} USD, and the report {given.value:,.2f}"
            complain("warning", f"the plan's file is left as it is: it states {worth}")
    say_saved(made.save(folder))


def graph(
    file: File,
    scenario: Scenario = None,
    settings: Settings = None,
    plugins: Plugins = None,
    out: Annotated[
        Path, typer.Option(metavar="PATH", help="An .html or .geojson file, or a folder.")
    ] = Path("graph.html"),
) -> None:
    """Draw a superstructure, without solving it."""
    from shalewater.api import draw
    from shalewater.cli.terminal import say

    say(f"The drawing is in {draw(open_field(file, scenario, settings)).save(out)[0]}")


def compare(
    sources: Annotated[
        list[Path],
        typer.Argument(metavar="SOURCE...", help="Superstructures, results folders or plan files."),
    ],
    scenarios: Annotated[
        list[str] | None,
        typer.Option("--scenario", metavar="NAME", help="May be repeated.  [default: them all]"),
    ] = None,
    base: Annotated[
        bool, typer.Option("--base", help="Also solve each file with no scenario.")
    ] = False,
    schedule: Annotated[
        Path | None,
        typer.Option(metavar="TABLE", help="Set your own starts beside the optimised ones."),
    ] = None,
    settings: Settings = None,
    plugins: Plugins = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="For each solve.  [default: 60]")
    ] = None,
    gap: Gap = DEFAULT_GAP,
    seed: Seed = 0,
    workers: Workers = None,
    work: Work = None,
    units: Units = None,
    out: Out = Path("comparison"),
) -> None:
    """Set scenarios, results or your own schedule side by side, and explain the difference."""
    from shalewater import files
    from shalewater.cli.contenders import against_schedule, contenders
    from shalewater.cli.terminal import show_report
    from shalewater.folders.lock import locked
    from shalewater.folders.manifest import plan_digest, plan_digest_in
    from shalewater.folders.results import save_study
    from shalewater.plan.plan import Plan, data_of, results_of
    from shalewater.report.core.report import save_with_parts
    from shalewater.report.pages.comparison import comparison
    from shalewater.results.results import Results

    options = Options("auto", time_limit, gap, seed, workers, work)
    files.check_writable(out)
    if schedule is None:
        entries = contenders(sources, scenarios or [], base, settings)
    elif base:
        raise InputError("--schedule compares two schedules of one case, so it takes no --base")
    else:
        entries = against_schedule(sources, scenarios or [], settings, schedule)
    given: Plan | None = None  # the search begins at the operator's plan, so as not to end below it
    outcomes: dict[str, Results | str] = dict.fromkeys(entries, "not solved: the run was stopped")
    solved: dict[str, Plan] = {}
    failures, stopped = [], False
    folders = dict(zip(entries, files.folder_names(entries), strict=True))
    read = {plan_digest(data_of(each)) for each in entries.values() if isinstance(each, Plan)}
    due = [folders[name] for name, each in entries.items() if not isinstance(each, Plan)]

    @cache
    def make_room() -> None:
        """The last comparison stays whole until this one has a plan to put in its place."""
        save_study(out, "comparison", {}, due, lambda _, mark: mark in read)

    for name, entry in entries.items():
        if isinstance(entry, Plan):
            outcomes[name] = results_of(entry, units)
        elif not stopped:
            try:
                plan = _solve(name, entry, options, out / folders[name], given, make_room)
            except (InfeasibleError, NoPlanError) as error:
                outcomes[name], stopped = str(error), isinstance(error, StoppedError)
                failures.append(error)
            else:
                outcomes[name] = results = results_of(plan, units)
                stopped, given = "interrupted" in results.run, plan if schedule else None
                solved[folders[name]] = plan
                plan.report(units=units).save(out / folders[name])
    if failures and not any(isinstance(each, Results) for each in outcomes.values()):
        raise failures[-1]
    show_report(page := comparison(outcomes))
    with locked(out):
        for folder, plan in solved.items():
            if plan_digest_in(out / folder) != plan_digest(
                data_of(plan)
            ):  # another run has written here
                plan.save(out / folder)
                plan.report(units=units).save(out / folder)
        say_saved(save_with_parts(page, out, list(solved)))
    _warn_of_strays(out, due, read)


def _warn_of_strays(out: Path, due: list[str], read: set[str]) -> None:
    from shalewater.cli.terminal import complain
    from shalewater.folders.manifest import PLAN_FILE, plan_digest_in

    inside = sorted(each.parent for each in out.glob(f"*/{PLAN_FILE}"))
    if strays := [
        each.name for each in inside if each.name not in due and plan_digest_in(each) not in read
    ]:
        complain("warning", f"{out} has plans that are not of this comparison: {', '.join(strays)}")


def _solve(
    name: str,
    field: Superstructure,
    options: Options,
    out: Path,
    start: Plan | None,
    make_room: Callable[[], None],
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
            before_saving=make_room,
        )
