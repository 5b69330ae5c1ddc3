"""The commands that solve nothing: `check`, `verify`, `expand` and `export`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from shalewater.cli.options import (
    File,
    Plugins,
    Scenario,
    Settings,
    Units,
    open_field,
    read_settings,
)
from shalewater.errors import InfeasibleError, InputError, counted

if TYPE_CHECKING:
    from shalewater.network.superstructure import Superstructure


def check(
    file: File, scenario: Scenario = None, settings: Settings = None, plugins: Plugins = None
) -> None:
    """Validate a superstructure, without solving it."""
    from shalewater.api import check_solvable, load
    from shalewater.cli.terminal import complain, say

    field = open_field(file, scenario, settings)
    check_solvable(field)
    for name in field.to_dict().get("scenarios", {}):
        try:
            check_solvable(load(file, scenario=name, overrides=read_settings(settings)))
        except (InputError, InfeasibleError) as error:
            for problem in error.problems if isinstance(error, InputError) else [error]:
                complain("warning", f"scenario '{name}' cannot be used: {problem}")
    parts = {"node": field.graph.nodes, "arc": field.graph.edges, "period": field.setting.periods}
    say(f"{file} is valid: {', '.join(counted(len(each), noun) for noun, each in parts.items())}.")
    _show_lines(field)


def _show_lines(field: Superstructure) -> None:
    """Print which line of a map each arc follows. Print nothing if none follows any."""
    from shalewater.cli.terminal import show_table
    from shalewater.measures.display import conversion, figure
    from shalewater.network.superstructure import network_of

    network = network_of(field)
    factor, unit = conversion("km", network.document.display_units)
    courses = {arc: network.course(arc) for arc in network.arcs if arc.route.mode}
    rows = []
    for arc, course in courses.items():
        line = [course.name or "(no name)", course.place] if course else ["(none)", ""]
        length = figure(course.length * factor, 2) if course else ""
        rows.append([arc, *line, length, figure(arc.route.distance * factor, 2)])
    if any(courses.values()):
        headers = ["Arc", "Line", "Drawn in", f"Length ({unit})", f"Distance used ({unit})"]
        show_table("Lines on the maps", headers, rows, left=3)


def verify(
    file: File,
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help="A plan.json, or its folder.")],
    scenario: Scenario = None,
    settings: Settings = None,
    plugins: Plugins = None,
    units: Units = None,
) -> None:
    """Test a plan against the true rules, and price it."""
    from shalewater import api
    from shalewater.cli.summary import in_units, show_built, show_objective, show_violations
    from shalewater.cli.terminal import complain, say
    from shalewater.network.superstructure import network_of
    from shalewater.plan.plan import data_of, read_plan

    field, given = open_field(file, scenario, settings), read_plan(plan)
    verdict = api.verify(field, given)
    document = network_of(field).document
    shown = units or document.display_units
    if verdict.holds:
        say("The plan holds.", "bold green")
    else:
        show_violations(verdict, shown)
    show_built(verdict.built, shown, document.horizon.step)
    show_objective(verdict.objective, field.setting.discount_rate)
    if verdict.repaired:
        complain(
            "warning",
            "the plan gains from the tolerance, so it is priced as the nearest plan that meets "
            f"every rule exactly. Its largest miss is at {in_units(verdict.repaired[0], shown)}",
        )
    if past := data_of(given).get("past"):
        until = f"periods 1 to {past['until']}"
        complain("warning", f"the plan takes {until} as past: their water and money are not tested")
    stated = data_of(given).get("objective", {}).get("value")
    if stated is not None and abs(stated - verdict.objective.value) > 0.5:
        worth = f"{verdict.objective.value:,.2f}"
        complain("warning", f"the plan states a value of {stated:,.2f} USD, but comes to {worth}")
    made_for = data_of(given).get("run", {}).get("scenario", scenario)
    if made_for != scenario:
        how = f"with --scenario {made_for}" if made_for else "with no scenario"
        complain("warning", f"the plan was made {how}")
    raise typer.Exit(0 if verdict.holds else 1)


def expand(
    file: File, scenario: Scenario = None, settings: Settings = None, plugins: Plugins = None
) -> None:
    """Print the flat form of a superstructure."""
    from shalewater.cli.terminal import write_bytes
    from shalewater.document.core import yaml_text
    from shalewater.document.core.scenarios import as_changes
    from shalewater.document.load.flat_scenarios import with_flat_scenarios

    document, overrides = open_field(file, scenario, settings).to_dict(), read_settings(settings)
    document = with_flat_scenarios(document, file, as_changes(overrides))
    write_bytes(yaml_text.dump(document).encode())


def export(
    file: File,
    out: Annotated[Path, typer.Option(metavar="PATH", help="A name ending in .lp, .mps or .nl.")],
    scenario: Scenario = None,
    settings: Settings = None,
    plugins: Plugins = None,
    relaxed: Annotated[
        bool, typer.Option("--relaxed", help="Write the MILP that relaxes the blends.")
    ] = False,
) -> None:
    """Write the model for another solver, with readable names."""
    from shalewater import api
    from shalewater.cli.terminal import say

    written = api.export(open_field(file, scenario, settings), out, relaxed=relaxed)
    say(f"Wrote {', '.join(map(str, written))}")
