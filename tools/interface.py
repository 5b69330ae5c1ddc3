"""Record the public interface of the installed shalewater, to hold later versions to it.

    python3 run.py python tools/interface.py tests/data/released/VERSION

The folder must have a `commands.txt`, with one command on each line, and the files that those read.
Two files are written there. `api.pyi` has the public names and parameters. `interface.txt` has a
line for each flag, each key of a superstructure, and each file, column and key that the commands
write. tests/project/test_released.py fails if a later version lacks any of them.
"""

import contextlib
import csv
import importlib
import inspect
import json
import shlex
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import griffe
import typer.main

import shalewater
from shalewater.cli.app import app, run

PUBLIC_MODULES = ("shalewater", "shalewater.plugin", "shalewater.testing")
HOOKS_MODULE = "shalewater.plugin.hooks"


def python_stub() -> str:
    """Return a stub with a class for each public module, which holds that module's names."""
    source = griffe.load("shalewater", search_paths=[Path(shalewater.__file__).parents[1]])
    hooks = [name for name in dir(importlib.import_module(HOOKS_MODULE)) if "shalewater_" in name]
    lines = []
    for path in (*PUBLIC_MODULES, HOOKS_MODULE):
        module = importlib.import_module(path)
        lines.append(f"class {path.replace('.', '_')}:")
        for name in sorted(hooks if path == HOOKS_MODULE else module.__all__):
            lines += _indented(_declaration(name, getattr(module, name), source))
    return "\n".join(lines) + "\n"


def _declaration(name: str, value: Any, source: Any) -> Iterator[str]:
    if inspect.isfunction(value) or inspect.ismethod(value):
        yield f"def {name}{_parameters(value)}: ..."
    elif inspect.isclass(value) and value.__module__.startswith("shalewater"):
        ours = [each for each in value.__mro__ if each.__module__.startswith("shalewater")]
        # The source also shows the attributes that only `__init__` sets.
        paths = (f"{each.__module__}.{each.__name__}".partition(".")[2] for each in ours)
        members = {member for path in paths for member in source[path].members}
        yield f"class {name}:"
        yield "    ..."
        for member in sorted(members | {"__init__"}):
            if not member.startswith("_") or member == "__init__":
                yield from _indented(_declaration(member, getattr(value, member, None), source))
    else:
        yield f"{name}: object"


def _parameters(function: Callable[..., Any]) -> str:
    """Return the public parameters, with no types. A default that is no plain value is `()`."""
    plain = []
    for each in inspect.signature(function).parameters.values():
        is_plain = each.default is each.empty or isinstance(each.default, str | float | int | None)
        if not each.name.startswith("_"):
            default = each.default if is_plain else ()
            plain.append(each.replace(annotation=each.empty, default=default))
    return str(inspect.Signature(plain))


def _indented(lines: Iterator[str]) -> Iterator[str]:
    return (f"    {line}" for line in lines)


def python_breaks(released: str, current: str) -> list[str]:
    """Return each change between two stubs that could break a caller."""
    old, new = (griffe.visit("api", Path("api.pyi"), text) for text in (released, current))
    return [each.explain() for each in griffe.find_breaking_changes(old, new)]


def flags() -> Iterator[str]:
    """Yield a line for each command, argument and option, with its default."""
    group: Any = typer.main.get_command(app)
    for name, command in {"": group, **group.commands}.items():
        prefix = f"shalewater {name}".strip()
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        yield f"{prefix} needs {sum(each.required for each in command.params)} values"
        yield from (f"{prefix} takes argument {number}" for number, _ in enumerate(arguments, 1))
        for each in command.params:
            for flag in [] if each in arguments else [*each.opts, *each.secondary_opts]:
                yield f"{prefix} {flag}, by default {each.default}"


def superstructure_keys() -> Iterator[str]:
    """Yield a line for each key, and each listed value, that a superstructure may have."""
    with tempfile.TemporaryDirectory() as scratch:
        _run("schema", "--out", file := f"{scratch}/schema.json")
        schema = json.loads(Path(file).read_text("utf-8"))
    for name, part in {"file": schema, **schema["$defs"]}.items():
        yield from (f"superstructure: {path}" for path in _schema_paths(part, name))


def _schema_paths(schema: Any, path: str) -> Iterator[str]:
    if not isinstance(schema, dict):
        return
    yield from (f"{path} = {value}" for value in schema.get("enum", ()))
    for key, part in schema.get("properties", {}).items():
        yield f"{path}.{key}"
        yield from _schema_paths(part, f"{path}.{key}")
    for keyword in ("additionalProperties", "items"):
        yield from _schema_paths(schema.get(keyword), f"{path}.*")
    kind = schema.get("if", {}).get("properties", {}).get("type", {}).get("const")
    yield from _schema_paths(schema.get("then"), f"{path}[{kind}]" if kind else path)
    for part in [schema.get("else"), *schema.get("anyOf", ()), *schema.get("allOf", ())]:
        yield from _schema_paths(part, path)


def written_files(folder: Path) -> Iterator[str]:
    """Run the folder's commands in a copy of it. Yield a line for each file, column and key."""
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        shutil.copytree(folder, scratch, dirs_exist_ok=True)
        before = set(Path().rglob("*"))
        for line in Path("commands.txt").read_text("utf-8").splitlines():
            _run(*shlex.split(line)[1:])
        for file in set(Path().rglob("[!.]*.*")) - before:
            if "runs" not in file.parts:  # a cache, which another test resumes from
                yield file.as_posix()
                yield from (f"{file.name}: {key}" for key in _file_keys(file))


def _file_keys(file: Path) -> Iterator[str]:
    if file.suffix == ".csv":
        yield from next(csv.reader(file.read_text("utf-8-sig").splitlines()))
    elif file.suffix == ".json":
        yield from _json_paths(json.loads(file.read_text("utf-8")), "")


def _json_paths(value: Any, path: str) -> Iterator[str]:
    if isinstance(value, list):
        for each in value:
            yield from _json_paths(each, path)
    elif isinstance(value, dict):
        for key, each in value.items():
            yield path + key
            yield from _json_paths(each, f"{path}{key}.")


def _run(*arguments: str) -> None:
    """Run a command in this process, which is quicker than starting another."""
    try:
        run(time.time(), list(arguments))
    except SystemExit as ending:
        if ending.code:
            raise RuntimeError(f"shalewater {shlex.join(arguments)} failed") from ending


def interface(folder: Path) -> set[str]:
    """Return the lines of `interface.txt` for the installed version."""
    return {*flags(), *superstructure_keys(), *written_files(folder)}


def main(folder: Path) -> None:
    lines = sorted(interface(folder))
    (folder / "interface.txt").write_text("\n".join(lines) + "\n", "utf-8")
    (folder / "api.pyi").write_text(python_stub(), "utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
