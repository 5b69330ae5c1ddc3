"""The commands that solve nothing: `check`, `verify`, `expand` and `export`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from shalewater.cli.options import (
    VALUE_TOLERANCE,
    File,
    Plugins,
    Scenario,
    Settings,
    Units,
    Verbose,
    open_field,
    read_settings,
)
from shalewater.errors import InfeasibleError, InputError, counted

if TYPE_CHECKING:
    from shalewater.network.superstructure import Superstructure


def check(
    file: File,
    scenario: Scenario = None,
    settings: Settings = None,
    plugins: Plugins = None,
    verbose: Verbose = False,
) -> None:
    """Validate a superstructure, without solving it.

    It lists each fault with its file, line, path and cause. It builds the model as `solve` does, so
    it refuses whatever `solve` would refuse before it searches, with the same exit code. Without
    `--scenario` it also tries each of the file's scenarios, and warns of any that cannot be used. A
    valid file may still have no feasible plan.

    For a field with lines on a map, it lists each arc that has a mode, the line that the arc took,
    and its length.
    """
    from shalewater.api import check_solvable, load
    from shalewater.cli.terminal import complain, say
    from shalewater.network.superstructure import network_of

    field = open_field(file, scenario, settings)
    check_solvable(field)
    for name in field.to_dict().get("scenarios", {}):
        try:
            check_solvable(load(file, scenario=name, overrides=read_settings(settings)))
        except (InputError, InfeasibleError) as error:
            for problem in error.problems if isinstance(error, InputError) else [error]:
                complain("warning", f"scenario '{name}' cannot be used: {problem}")
    network = network_of(field)
    parts = {"node": network.units, "arc": network.arcs, "period": field.setting.periods}
    say(f"{file} is valid: {', '.join(counted(len(each), noun) for noun, each in parts.items())}.")
    _show_lines(field)


def _show_lines(field: Superstructure) -> None:
    """Print which line of a map each arc follows. Print nothing if none follows any."""
    from shalewater.cli.terminal import show_table
    from shalewater.measures.display import conversion, format_number
    from shalewater.network.superstructure import network_of

    network = network_of(field)
    factor, unit = conversion("km", network.document.display_units)
    courses = {arc: network.course(arc) for arc in network.arcs if arc.route.mode}
    rows = []
    for arc, course in courses.items():
        line = [course.name or "(no name)", course.place] if course else ["(none)", ""]
        length = format_number(course.length * factor, 2) if course else ""
        rows.append([arc, *line, length, format_number(arc.route.distance * factor, 2)])
    if any(courses.values()):
        headers = ["Arc", "Line", "Drawn in", f"Length ({unit})", f"Distance used ({unit})"]
        show_table("Lines on the maps", headers, rows, left=3)


def verify(
    file: File,
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help="A plan.json, or its folder.")],
    scenario: Scenario = None,
    settings: Settings = None,
    plugins: Plugins = None,
    verbose: Verbose = False,
    units: Units = None,
) -> None:
    """Test a plan against the rules, and work out its value.

    The plan may have been edited, or made by another tool. Give the same `--plugin`, `--scenario`
    and `--set` as you gave `solve`, unless you mean to test the plan under other conditions. There
    is a warning if the plan states a value more than 0.5 USD from the one that is worked out, or if
    it was made under another scenario.
    """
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
    if stated is not None and abs(stated - verdict.objective.value) > VALUE_TOLERANCE:
        actual = f"{verdict.objective.value:,.2f}"
        complain("warning", f"the plan states a value of {stated:,.2f} USD, but comes to {actual}")
    made_for = data_of(given).get("run", {}).get("scenario", scenario)
    if made_for != scenario:
        how = f"with --scenario {made_for}" if made_for else "with no scenario"
        complain("warning", f"the plan was made {how}")
    raise typer.Exit(0 if verdict.holds else 1)


def expand(
    file: File,
    scenario: Scenario = None,
    settings: Settings = None,
    plugins: Plugins = None,
    verbose: Verbose = False,
) -> None:
    """Print the flat form of a superstructure, as YAML.

    The shorthands are written out, and all changes are applied.
    """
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
    verbose: Verbose = False,
    relaxed: Annotated[
        bool, typer.Option("--relaxed", help="Write the McCormick MILP, whose optimum is a bound.")
    ] = False,
) -> None:
    """Write the model as an LP, MPS or NL file, for another solver.

    The objective is the plan's value, to be maximised. An MPS file minimises minus the value,
    because CBC and GLPK read no sense from one. An NL file's names go in `.col` and `.row` files
    beside it.

    Without `--relaxed` the blends are quadratic equalities, which need a global solver such as SCIP
    or Gurobi, and a plugin's nonlinear terms can be written only to `.nl`. Loads and concentrations
    are scaled, and are not in mg/L.

    Names have the form `name(node,period)`, as in `start_well1(pad,2)`. They are ASCII: accents are
    dropped, any other letter becomes its code point, a name is cut at 85 characters, and a repeated
    one gains a number.
    """
    from shalewater import api
    from shalewater.cli.terminal import say

    written = api.export(open_field(file, scenario, settings), out, relaxed=relaxed)
    say(f"Wrote {', '.join(map(str, written))}")
