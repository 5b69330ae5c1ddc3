"""A plan in the terminal."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import asdict, replace
from typing import Any

from shalewater.cli.terminal import complain, say, show_table
from shalewater.errors import counted
from shalewater.plan.plan import Objective, Plan, data_of, results_of
from shalewater.plan.verify import Verdict
from shalewater.plugin.node import WATER_SERIES
from shalewater.report.measures import Units, conversion, pretty
from shalewater.report.results import KINDS, Row, built_rows, objective_rows

_SCHEDULE = {
    "node": "Pad",
    "well": "Well",
    "crew": "Crew",
    "start": "Start",
    "end": "End",
    "start_date": "First day",
    "end_date": "Last day",
}


def show_objective(objective: Objective) -> None:
    rows = objective_rows(asdict(objective))
    show_table("Profit", ["", "USD"], [(name, f"{usd:,.2f}") for name, usd in rows.items()])


def show_violations(verdict: Verdict, units: str) -> None:
    say(f"The plan breaks {counted(len(verdict.violations), 'rule')}:", "bold red")
    for violation in verdict.violations:
        factor, unit = conversion(violation.unit, units)
        say(f"  {replace(violation, amount=factor * violation.amount, unit=unit)}")


def show_built(rows: Iterable[Row], units: str, step: str) -> None:
    if built := built_rows(rows, units, step):
        shown = [
            (*names, f"{size:,.0f} {pretty(unit)}", f"{usd:,.0f}")
            for *names, size, unit, usd in built
        ]
        show_table("To build", ["Where", "Size", "Capacity", "Capital, USD"], shown, left=2)


def show_plan(plan: Plan, units: Units | None = None) -> None:
    data, results = data_of(plan), results_of(plan, units)
    run = data["run"]
    for warning in run["warnings"]:
        complain("warning", warning)
    say(results.title, "bold")
    if data["schedule"]:
        headers = {key: header for key, header in _SCHEDULE.items() if key in data["schedule"][0]}
        rows = ([row[key] for key in headers] for row in data["schedule"])
        show_table("Schedule", list(headers.values()), rows, left=3)
    elif data["setting"]["crews"] or not data["flows"]:
        say("\nNo well is fractured.")
    show_built(data["built"], results.units, results.step)
    if data["equipment"]:
        show_table("Equipment", ["Node", "Most on site", "From", "To"], _fleets(data["equipment"]))
    show_objective(plan.objective)
    terms = [
        (title, term, f"{amount:,.0f}")
        for kind, title in KINDS.items()
        for term, amount in results.terms(kind).items()
    ]
    if terms:
        show_table("Its parts", ["", "", "USD"], terms, left=2)
    factor, unit = results.volume
    water = [(name, factor * plan.total(name)) for name in WATER_SERIES]
    shown = [(k.capitalize(), f"{v:,.0f}") for k, v in water if v or k == "reused"]
    show_table("Water", ["", unit.replace("3", "³")], shown)
    say(f"\n{results.assurance}")
    if steps := run.get("two_step"):
        say(
            f"Step 1, the MILP, reached {steps['milp_value']:,.0f} USD, and step 2, the MINLP with "
            f"its schedule, {steps['minlp_value']:,.0f}: a gap of {steps['gap']:.2%} between them."
        )
    if (fixed := run.get("bound_with_schedule_fixed")) is not None:
        say(
            f"With that schedule fixed, and only then, no plan is worth more than {fixed:,.0f} USD."
        )


def _fleets(equipment: list[dict[str, Any]]) -> list[tuple[str, int, int, int]]:
    counts: dict[str, dict[int, int]] = defaultdict(dict)
    for row in equipment:
        counts[row["node"]][row["period"]] = row["count"]
    return [(node, max(each.values()), min(each), max(each)) for node, each in counts.items()]
