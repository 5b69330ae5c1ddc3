"""A plan in the terminal."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from shalewater.cli.terminal import complain, say, show_table
from shalewater.plan.display import conversion
from shalewater.plan.figures import assurance, objective_rows, term_totals
from shalewater.plan.plan import Objective, Plan, data_of
from shalewater.plugin.node import WATER_SERIES

_SCHEDULE = {
    "node": "Pad",
    "well": "Well",
    "crew": "Crew",
    "start": "Start",
    "end": "End",
    "start_date": "First day",
    "end_date": "Last day",
}
_KINDS = {"revenue": "Revenue", "cost": "Cost", "eco_cost": "Eco-cost", "social": "Social"}


def show_objective(objective: Objective) -> None:
    show_table("Profit", ["", "USD"], [(k, f"{v:,.2f}") for k, v in objective_rows(objective)])


def show_plan(plan: Plan, units: str | None = None) -> None:
    data = data_of(plan)
    run = data["run"]
    for warning in run["warnings"]:
        complain("warning", warning)
    say(" - ".join(filter(None, [run["name"] or "Plan", run["scenario"]])), "bold")
    if data["schedule"]:
        headers = {key: header for key, header in _SCHEDULE.items() if key in data["schedule"][0]}
        rows = ([row[key] for key in headers] for row in data["schedule"])
        show_table("Schedule", list(headers.values()), rows, left=3)
    else:
        say("\nNo well is fractured.")
    if data["equipment"]:
        show_table("Equipment", ["Node", "Most on site", "From", "To"], _fleets(data["equipment"]))
    show_objective(plan.objective)
    terms = [
        (title, term, f"{amount:,.0f}")
        for kind, title in _KINDS.items()
        for term, amount in term_totals(plan, kind).items()
    ]
    if terms:
        show_table("Its parts", ["", "", "USD"], terms, left=2)
    factor, unit = conversion("m3", units or run["display_units"])
    water = [(name, factor * plan.total(name)) for name in WATER_SERIES]
    shown = [(k.capitalize(), f"{v:,.0f}") for k, v in water if v or k == "reused"]
    show_table("Water", ["", unit.replace("3", "³")], shown)
    say(f"\n{assurance(plan)}")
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
