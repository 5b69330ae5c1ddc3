"""The `units` command."""

import inspect
from typing import Annotated, Any

import typer

from shalewater.cli.options import Plugins, Verbose
from shalewater.errors import InputError, suggest


def units(
    kind: Annotated[
        str | None, typer.Argument(metavar="[TYPE]", help="A type whose keys to list.")
    ] = None,
    plugins: Plugins = None,
    verbose: Verbose = False,
) -> None:
    """List the installed unit types, transport modes and rules, or describe one."""
    from shalewater.cli.terminal import complain, say, show_table
    from shalewater.plugin import Record, reference
    from shalewater.plugin.registry import catalogue

    installed = catalogue()
    for fault in installed.faults:
        complain("warning", fault)
    others: dict[str, dict[str, Any]] = {
        "Transport modes": installed.modes,
        "Rules": installed.rules,
    }
    if kind is None:
        rows = ((n, reference.ports(u), reference.summary(u)) for n, u in installed.units.items())
        show_table("Unit types", ["Type", "Ports", "What it is"], rows, left=3)
        for title, types in others.items():
            if types:
                summaries = zip(types, map(reference.summary, types.values()), strict=True)
                show_table(title, ["Type", "What it is"], summaries, left=2)
        return
    known: dict[str, Any] = {**installed.rules, **installed.modes, **installed.units}
    if kind not in known:
        raise InputError(f"there is no unit type '{kind}'{suggest(kind, known, listing=100)}")
    say(f"{kind}: {reference.ports(known[kind])}" if kind in installed.units else kind, "bold")
    say(f"\n{inspect.getdoc(known[kind])}")
    headers = ["Key", "Kind", "Unit", "Default", "Meaning"]
    show_table("Parameters", headers, reference.entries(known[kind]), left=5)
    if on_arcs := list(reference.entries(getattr(known[kind], "arc_keys", Record))):
        show_table("Keys on its arcs", headers, on_arcs, left=5)
