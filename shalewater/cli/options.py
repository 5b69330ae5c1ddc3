"""The arguments and flags that several commands share."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from shalewater.cli.verbose import show_log
from shalewater.errors import InputError

if TYPE_CHECKING:
    from shalewater.network.superstructure import Superstructure

VALUE_TOLERANCE = 0.5
"""The USD by which a plan may misstate its value without a warning."""

File = Annotated[Path, typer.Argument(metavar="FILE", help="The superstructure, in YAML.")]
Scenario = Annotated[
    str | None, typer.Option(metavar="NAME", help="Apply one of the file's scenarios.")
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="PATH=VALUE",
        help="Change a value, written as YAML, after any scenario. May be repeated.",
    ),
]
Units = Annotated[
    Literal["metric", "field"] | None,
    typer.Option(help="Show m³ and km, or barrels and miles.  [default: the file's display_units]"),
]
Gap = Annotated[
    float,
    typer.Option(metavar="FRACTION", help="Stop once the plan is proved this close to the best."),
]
Seed = Annotated[int, typer.Option(metavar="N", help="The seed of the search.")]
Workers = Annotated[
    int | None,
    typer.Option(
        metavar="N",
        help="The number of processes, from 1 to 64. Only the method `auto` uses more than one.  "
        "[default: the cores, up to 4; with --work, 2]",
    ),
]
Work = Annotated[
    float | None,
    typer.Option(
        metavar="UNITS",
        help="A budget in deterministic time, of about a second a unit, in place of the default "
        "time limit. With it, a seed always gives the same plan.",
    ),
]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")]
Verbose = Annotated[
    bool,
    typer.Option(
        "--verbose",
        callback=show_log,
        is_eager=True,  # so that a failure of --plugin is logged
        help="Log the solver's steps, and the tracebacks of errors, on standard error.",
    ),
]


def _load_plugins(paths: list[Path] | None) -> None:
    for path in paths or []:
        from shalewater.plugin import registry

        registry.add(registry.load_file(path))


Plugins = Annotated[
    list[Path] | None,
    typer.Option(
        "--plugin",
        metavar="PATH",
        callback=_load_plugins,
        help="Load a .py file as a plugin. May be repeated.",
    ),
]


def parse_yaml(text: str, flag: str) -> Any:
    """Return the value of a flag that is written in YAML."""
    from shalewater.document.core import yaml_text
    from shalewater.document.core.tree import Findings

    findings = Findings(None)
    value = yaml_text.parse(text, flag, findings, lines=False)
    findings.stop_on_errors()
    return value


def read_settings(settings: list[str] | None) -> dict[str, Any]:
    """Return the values of `--set`, by path."""
    values: dict[str, Any] = {}
    for setting in settings or []:
        path, _, text = setting.partition("=")
        if not path or not text.strip():
            raise InputError(f"--set {setting}: write PATH=VALUE, as in horizon.periods=26")
        values.pop(path, None)  # so that the later one also comes later in order
        values[path] = parse_yaml(text, f"--set {path}")
    return values


def open_field(file: Path, scenario: str | None, settings: list[str] | None) -> Superstructure:
    """Load the superstructure that a command names, and print its warnings."""
    from shalewater.api import load
    from shalewater.cli.terminal import complain

    field = load(file, scenario=scenario, overrides=read_settings(settings))
    for warning in field.warnings:
        complain("warning", warning)
    return field


def say_saved(written: Sequence[Path]) -> None:
    from shalewater.cli.terminal import say

    page, *tables = written
    beside = f", and its tables in {tables[0].name} and in CSV files beside it" if tables else ""
    say(f"The report is in {page}{beside}")
