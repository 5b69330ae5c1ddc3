"""The commands that write files to start from: `new`, `import-pareto`, `schema`, `new-plugin`."""

import json
import os
import re
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Annotated, Literal

import typer

from shalewater.cli.options import Plugins, Verbose
from shalewater.errors import InputError


def new(
    path: Annotated[
        Path, typer.Argument(metavar="[PATH]", help="A .yaml file, or a folder for field.yaml.")
    ] = Path("field.yaml"),
) -> None:
    """Write a commented superstructure to start from.

    An existing file is never replaced.
    """
    from shalewater.cli.terminal import say
    from shalewater.files import write_atomically

    file = path if path.suffix.lower() in (".yaml", ".yml") else path / "field.yaml"
    if os.path.lexists(file):
        raise InputError(f"{file} exists already; choose another name")
    write_atomically(file, files(__package__).joinpath("starter.yaml").read_bytes())
    say(f"Wrote {file}. Solve it with: shalewater solve {file}")


def import_pareto(
    workbook: Annotated[Path, typer.Argument(metavar="WORKBOOK", help="PARETO's .xlsx input.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The superstructure to write.")],
    pipe_cost: Annotated[
        Literal["distance", "capacity"],
        typer.Option(help="Price a new pipe by its diameter and length, or by its rate."),
    ] = "distance",
    force: Annotated[bool, typer.Option("--force", help="Replace any file at --out.")] = False,
) -> None:
    """Turn a workbook for PARETO's strategic model into a superstructure.

    An earlier import at `--out` is replaced, unless you have edited it. A warning lists the
    defaults that were taken for entries that the workbook lacks.
    """
    from shalewater import api
    from shalewater.cli.terminal import complain, say

    for warning in api.import_pareto(workbook, out, pipe_cost=pipe_cost, force=force):
        complain("warning", warning)
    api.load(out)
    say(f"Wrote {out}. Solve it with: shalewater solve {out}")


def schema(
    kind: Annotated[
        Literal["superstructure", "plan"], typer.Argument(help="The kind of file to describe.")
    ] = "superstructure",
    out: Annotated[
        Path | None, typer.Option(metavar="PATH", help="Write the schema to a file.")
    ] = None,
    plugins: Plugins = None,
    verbose: Verbose = False,
) -> None:
    """Print a JSON Schema for your editor.

    The schema of a superstructure covers the shorthands, and every installed unit type, transport
    mode and rule.
    """
    from shalewater.cli.terminal import write_bytes
    from shalewater.document.load.editor_schema import superstructure_schema
    from shalewater.files import write_atomically
    from shalewater.plan.schema import plan_schema
    from shalewater.plugin.registry import catalogue

    content = plan_schema() if kind == "plan" else superstructure_schema(catalogue())
    text = json.dumps(content, indent=2, ensure_ascii=False) + "\n"
    if out is None:
        write_bytes(text.encode())
    else:
        write_atomically(out, text)


def new_plugin(
    name: Annotated[Path, typer.Argument(metavar="NAME", help="The unit type, and its folder.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The folder to write.  [default: NAME]")
    ] = None,
) -> None:
    """Write a package with a new unit type, an example and tests.

    `NAME` becomes the unit's `type`, in lower case and with `_` for `-`. It must begin with a
    letter, and have only letters, digits and single underscores between them. It must not be an
    installed unit type. The folder must be new or empty.
    """
    from shalewater.cli.terminal import say
    from shalewater.files import write_atomically
    from shalewater.plugin.registry import unit_types

    kind, folder = name.name.lower().replace("-", "_"), out or name
    if not re.fullmatch("[a-z][a-z0-9]*(_[a-z0-9]+)*", kind):
        raise InputError(
            f"'{name.name}' is not a valid name: use letters, digits and _, as in ion_exchange"
        )
    if kind in unit_types():
        raise InputError(f"the unit type '{kind}' exists already; choose another name")
    if os.path.lexists(folder) and not (folder.is_dir() and not any(folder.iterdir())):
        raise InputError(f"{folder} exists already; choose another name")
    module = f"shalewater_{kind}"
    words = {"type": kind, "dashed": kind.replace("_", "-"), "module": module}
    words["cls"] = kind.title().replace("_", "") + "Unit"
    targets = {"module.py": f"{module}/__init__.py", "test.py": f"tests/test_{kind}.py"}
    for template in files(__package__).joinpath("plugin_template").iterdir():
        stem = template.name.removesuffix(".txt")
        text = Template(template.read_text("utf-8")).substitute(words)
        write_atomically(folder / targets.get(stem, stem), text)
    say(f"Wrote {folder}. Install it with: pip install -e {folder}")
