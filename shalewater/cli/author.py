"""The commands that help to write a superstructure: `new` and `schema`."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Annotated, Literal

import typer

from shalewater.errors import InputError


def new(
    path: Annotated[
        Path, typer.Argument(metavar="[PATH]", help="A .yaml file, or a folder for field.yaml.")
    ] = Path("field.yaml"),
) -> None:
    """Write a commented superstructure to start from."""
    from importlib.resources import files

    from shalewater.cli.terminal import say
    from shalewater.files import write_atomically

    file = path if path.suffix.lower() in (".yaml", ".yml") else path / "field.yaml"
    if os.path.lexists(file):
        raise InputError(f"{file} exists already; choose another name")
    write_atomically(file, files(__package__).joinpath("starter.yaml").read_bytes())
    say(f"Wrote {file}. Solve it with: shalewater solve {file}")


def schema(
    kind: Annotated[
        Literal["superstructure", "plan"], typer.Argument(help="Which file it describes.")
    ] = "superstructure",
    out: Annotated[Path | None, typer.Option(metavar="PATH", help="Write it to a file.")] = None,
) -> None:
    """Print the JSON Schema for editors, with the installed plugins' units."""
    from shalewater.cli.terminal import write_bytes
    from shalewater.document.editor_schema import superstructure_schema
    from shalewater.files import write_atomically
    from shalewater.plan.schema import plan_schema
    from shalewater.plugin.registry import unit_types

    content = plan_schema() if kind == "plan" else superstructure_schema(unit_types())
    text = json.dumps(content, indent=2, ensure_ascii=False) + "\n"
    if out is None:
        write_bytes(text.encode())
    else:
        write_atomically(out, text)
