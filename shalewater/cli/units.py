"""The `units` command."""

from __future__ import annotations

from typing import Annotated

import typer

from shalewater.errors import InputError, suggest


def units(
    kind: Annotated[str | None, typer.Argument(metavar="[TYPE]", help="One to describe.")] = None,
) -> None:
    """List the installed unit types, or describe one."""
    import inspect

    from shalewater.cli.terminal import say, show_table
    from shalewater.plugin import reference
    from shalewater.plugin.registry import unit_types

    types = unit_types()
    if kind is None:
        rows = ((name, reference.ports(u), reference.summary(u)) for name, u in types.items())
        show_table("Unit types", ["Type", "Ports", "What it is"], rows, left=3)
        return
    if kind not in types:
        raise InputError(f"there is no unit type '{kind}'{suggest(kind, types, listing=100)}")
    say(f"{kind}: {reference.ports(types[kind])}", "bold")
    say(f"\n{inspect.getdoc(types[kind])}")
    headers = ["Key", "Kind", "Unit", "Default", "Meaning"]
    show_table("Parameters", headers, reference.entries(types[kind]), left=5)
