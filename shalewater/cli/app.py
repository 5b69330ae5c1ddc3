"""The commands, and the exit code for each way that they can end."""

from __future__ import annotations

import io
import sys
from typing import Annotated

import typer

from shalewater.cli import author, inspect, reports, solve, studies, units
from shalewater.cli.options import Plugins
from shalewater.errors import InfeasibleError, InputError, NoPlanError

app = typer.Typer(
    help="Plan the fracturing schedule and the water of a shale field.",
    epilog="Exit codes: 0 done, 1 the plan breaks a rule, 2 bad input, 3 no plan exists, "
    "4 no plan found in time.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
for command in (
    author.new,
    author.import_pareto,
    solve.solve,
    reports.report,
    reports.compare,
    reports.graph,
    studies.sweep,
    studies.tradeoff,
    studies.stress,
    studies.replan,
    inspect.check,
    inspect.verify,
    inspect.expand,
    inspect.export,
    units.units,
    author.schema,
    author.new_plugin,
):
    app.command()(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"shalewater {version('shalewater')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
    plugins: Plugins = None,
) -> None:
    pass


def run(began: float, arguments: list[str] | None = None) -> None:
    """`began` is when the command started, by `time.time`: time limits count from then."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(arguments, prog_name="shalewater", obj=began)
    except (InputError, InfeasibleError, NoPlanError) as error:
        from shalewater.cli.terminal import complain

        for problem in error.problems if isinstance(error, InputError) else [error]:
            complain("error", problem)
        sys.exit(
            2 if isinstance(error, InputError) else 3 if isinstance(error, InfeasibleError) else 4
        )
