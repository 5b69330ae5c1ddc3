"""The `solve` command."""

from __future__ import annotations

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from shalewater.cli.options import File, Plugins, Scenario, Settings, Units, open_field, say_saved
from shalewater.errors import StoppedError
from shalewater.solver.options import DEFAULT_GAP, Method, Options

TimeLimit = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="Covers the whole command.  [default: 60]")
]
Work = Annotated[
    float | None,
    typer.Option(
        metavar="UNITS",
        help="A budget of about a second a unit, under which a seed always gives the same plan.",
    ),
]
Gap = Annotated[
    float, typer.Option(metavar="FRACTION", help="Stop once proved this near to the best.")
]
Seed = Annotated[int, typer.Option(metavar="N", help="Seed of the search.")]
Workers = Annotated[
    int | None, typer.Option(metavar="N", help="Processes to use.  [default: the cores, up to 4]")
]
Out = Annotated[Path, typer.Option(metavar="DIR", help="Folder for the results.")]


def solve(
    context: typer.Context,
    file: File,
    scenario: Scenario = None,
    settings: Settings = None,
    plugins: Plugins = None,
    method: Annotated[Method, typer.Option(help="How to solve.")] = "auto",
    time_limit: TimeLimit = None,
    gap: Gap = DEFAULT_GAP,
    seed: Seed = 0,
    workers: Workers = None,
    work: Work = None,
    start_from: Annotated[
        Path | None, typer.Option(metavar="PLAN", help="An earlier plan to begin at.")
    ] = None,
    solver: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Another Pyomo solver for the MILP and MINLP steps."),
    ] = None,
    units: Units = None,
    out: Out = Path("results"),
) -> None:
    """Find the best plan, and write it to DIR/plan.json, with a report and tables.

    Ctrl-C stops the search and keeps the best plan so far.
    """
    options = Options(method, time_limit, gap, seed, workers, work, solver)
    with stoppable() as stop_listening:
        from shalewater.api import solve_with
        from shalewater.cli.display import progress_display
        from shalewater.cli.terminal import say
        from shalewater.folders.manifest import PLAN_FILE, current_file

        field = open_field(file, scenario, settings)
        with progress_display() as show:
            plan = solve_with(
                field, options, began=context.obj, start_from=start_from, out=out, progress=show
            )
        stop_listening()
        from shalewater.cli.summary import show_plan

        show_plan(plan, units)
        written = plan.report(units=units).save(out)
        say(f"\nThe plan is in {current_file(out, PLAN_FILE)}")
        say_saved(written)


@contextmanager
def stoppable(told: str = "stopped before a plan was found") -> Iterator[Callable[[], None]]:
    """SIGTERM acts as Ctrl-C does, and only once, so that the clean-up is not cut short."""
    signals = (signal.SIGINT, signal.SIGTERM)

    def ignore() -> None:
        for each in signals:
            signal.signal(each, signal.SIG_IGN)

    def interrupt(*_: object) -> None:
        ignore()
        raise KeyboardInterrupt

    before = [signal.signal(each, interrupt) for each in signals]
    try:
        yield ignore
    except KeyboardInterrupt:
        raise StoppedError(told) from None
    finally:
        for each, handler in zip(signals, before, strict=True):
            signal.signal(each, handler)
