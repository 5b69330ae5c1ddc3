"""The arguments that several commands share."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from shalewater.errors import InputError

if TYPE_CHECKING:
    from shalewater.network.superstructure import Superstructure

File = Annotated[Path, typer.Argument(metavar="FILE", help="The superstructure, in YAML.")]
Scenario = Annotated[
    str | None, typer.Option(metavar="NAME", help="Apply one of the file's scenarios.")
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="PATH=VALUE", help="Change a value. May be repeated."),
]
Units = Annotated[
    Literal["metric", "field"] | None,
    typer.Option(help="Show volumes in m³ or in barrels.  [default: the file's display_units]"),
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
        help="A .py file to load as a plugin. May be repeated.",
    ),
]


def read_settings(settings: list[str] | None) -> dict[str, Any]:
    from shalewater.document.core import yaml_text
    from shalewater.document.core.tree import Findings

    values: dict[str, Any] = {}
    for setting in settings or []:
        path, _, text = setting.partition("=")
        if not path or not text.strip():
            raise InputError(f"--set {setting}: write PATH=VALUE, as in horizon.periods=26")
        findings = Findings(None)
        values.pop(path, None)  # so that the later one also comes later in order
        values[path] = yaml_text.parse(text, f"--set {path}", findings, lines=False)
        findings.stop_on_errors()
    return values


def open_field(file: Path, scenario: str | None, settings: list[str] | None) -> Superstructure:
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
