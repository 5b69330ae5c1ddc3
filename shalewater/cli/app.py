"""The application: its commands, and the exit code for each way in which one can end."""

import glob
import io
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import Annotated, Any

import typer

from shalewater.cli import author, charts, inspect, reports, solve, studies, units, workbench
from shalewater.cli.options import Plugins, Verbose
from shalewater.errors import FileWarning, InfeasibleError, InputError, NoPlanError

_NOT_PATHS = ("--break-even", "--scenario", "--set", "--vary", "--without")
EXIT_CODES = {
    0: "Success: a plan was written, the file is valid, or the plan holds.",
    1: "The plan breaks a rule.",
    2: "The input or the usage is wrong. This includes a faulty plugin, and unlimited profit.",
    3: "It is proved that no plan exists.",
    4: "Time ran out or the run was stopped before a plan was found, or a study was stopped.",
}
_ERROR_CODES = {InputError: 2, InfeasibleError: 3, NoPlanError: 4}

app = typer.Typer(
    help="Plan the fracturing schedule and the water of a shale field.\n\n"
    "Results go to standard output. Progress, warnings and errors go to standard error.",
    epilog="\n\n".join(f"Exit code {code}: {meaning}" for code, meaning in EXIT_CODES.items()),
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
    charts.charts,
    studies.sweep,
    studies.tradeoff,
    studies.stress,
    studies.hedge,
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
app.command("open")(workbench.open_workbench)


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
    verbose: Verbose = False,
) -> None:
    pass


def expanded(arguments: list[str]) -> list[str]:
    """Expand `*` and `~` in paths for Windows. Click would also expand them in nodes' names."""
    found = []
    for before, each in pairwise(["", *arguments]):
        if before in _NOT_PATHS or each.startswith("-") or os.path.lexists(each):
            found.append(each)
        else:
            path = os.path.expandvars(os.path.expanduser(each))  # noqa: PTH111 (it may be no path)
            found += sorted(glob.glob(path, recursive=True)) or [path]  # noqa: PTH207
    return found


@contextmanager
def _file_warnings_shown() -> Iterator[None]:
    """Print each `FileWarning` once, in the form of our other warnings."""
    shown, usual = set[str](), warnings.showwarning

    def show(message: Warning | str, *details: Any, **more: Any) -> None:
        from shalewater.cli.terminal import complain

        if not isinstance(message, FileWarning):
            usual(message, *details, **more)
        elif str(message) not in shown:
            shown.add(str(message))
            complain("warning", message)

    with warnings.catch_warnings(action="always", category=FileWarning):
        warnings.showwarning = show
        yield


def run(began: float, arguments: list[str] | None = None) -> None:
    """Run a command and exit. Time limits count from `began`, a value of `time.time()`."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    if arguments is None and sys.platform == "win32":
        arguments = expanded(sys.argv[1:])
    try:
        with _file_warnings_shown():
            app(arguments, prog_name="shalewater", obj=began)
    except OSError as error:
        if not {"--help", "--version"} & set(sys.argv if arguments is None else arguments):
            raise
        from shalewater.cli.terminal import unless_closed

        with unless_closed(sys.stdout):  # Click prints these two itself
            raise error
        sys.exit(0)
    except (InputError, InfeasibleError, NoPlanError) as error:
        from shalewater.cli.terminal import complain

        for problem in error.problems if isinstance(error, InputError) else [error]:
            complain("error", problem)
        sys.exit(next(code for kind, code in _ERROR_CODES.items() if isinstance(error, kind)))
