"""The page of the commands and their flags."""

import inspect
import re
from typing import Any, Literal, get_args, get_origin, get_type_hints

import typer

from reference_pages.markdown import code, codes, document, fenced, link, table
from shalewater.cli.app import EXIT_CODES, app

_STATED_DEFAULT = re.compile(r"\s*\[default: (.*)\]$")


def page() -> str:
    program: Any = typer.main.get_command(app)
    index = [(link(name), _help(each).split("\n\n")[0]) for name, each in program.commands.items()]
    parts = [_help(program), table(["Command", "What it does"], index)]
    parts += ["These flags go before the command:", _parameters(program)]
    for name, command in program.commands.items():
        parts += [f"## {name}", fenced("text", _usage(name, command)), _help(command)]
        parts.append(_parameters(command))
    exits = ((str(number), meaning) for number, meaning in EXIT_CODES.items())
    parts += ["## Exit codes", table(["Code", "Meaning"], exits)]
    return document("Commands", "shalewater/cli/", parts)


def _help(command: Any) -> str:
    return inspect.cleandoc(command.help)


def _usage(name: str, command: Any) -> str:
    words = [
        _name(each) if each.required else f"[{_name(each)}]"
        for each in command.params
        if each.required or each.param_type_name == "argument"
    ]
    return " ".join(["shalewater", name, *words, "[OPTIONS]"])


def _parameters(command: Any) -> str:
    hints, rows = get_type_hints(command.callback), []
    for each in command.params:
        name = f"{code(_name(each))} {codes(_choices(hints[each.name]), ' or ')}"
        rows.append((name, _default(each), _STATED_DEFAULT.sub("", each.help or "")))
    return table(["Argument or flag", "Default", "Meaning"], rows)


def _choices(hint: Any) -> list[str]:
    if get_origin(hint) is Literal:
        return list(get_args(hint))
    return [choice for each in get_args(hint) for choice in _choices(each)]


def _name(parameter: Any) -> str:
    if parameter.param_type_name == "argument":
        return str(parameter.metavar or parameter.name.upper()).strip("[]")
    flags = " / ".join([*parameter.opts, *parameter.secondary_opts])
    return f"{flags} {parameter.metavar or ''}".strip()


def _default(parameter: Any) -> str:
    if stated := _STATED_DEFAULT.search(parameter.help or ""):
        return stated[1]
    if parameter.required:
        return "required"
    if parameter.default is None or parameter.default is False:
        return ""
    return code(parameter.opts[0] if parameter.default is True else str(parameter.default))
