"""Print the summary of a plan or of a verdict."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import asdict, replace
from typing import cast

from shalewater.cli.terminal import complain, say, show, show_table
from shalewater.errors import counted, listed
from shalewater.measures.display import Units, conversion, unit_symbol
from shalewater.plan.plan import Objective, Plan, data_of, results_of
from shalewater.plan.verify import Verdict
from shalewater.program.check.violation import Violation
from shalewater.report.pages import alternatives
from shalewater.report.tables import contracts, npv, shut_in_tables, well_tables
from shalewater.report.tables.plan_tables import balance_table
from shalewater.results.results import Results, built_rows, objective_rows
from shalewater.results.types import BuiltRow, EquipmentRow, ObjectiveData

_SCHEDULE = {
    "node": "Pad",
    "batch": "Batch",
    "well": "Well",
    "crew": "Crew",
    "start": "Start",
    "end": "End",
    "start_date": "First day",
    "end_date": "Last day",
}


def show_objective(objective: Objective, discount_rate: float = 0.0) -> None:
    rows = objective_rows(cast(ObjectiveData, asdict(objective)))
    title = f"Profit, as NPV {npv.at_rate(discount_rate)}" if discount_rate else "Profit"
    show_table(title, ["", "USD"], [(name, f"{usd:,.2f}") for name, usd in rows.items()])


def show_violations(verdict: Verdict, units: str) -> None:
    say(f"The plan breaks {counted(len(verdict.violations), 'rule')}:", "bold red")
    for violation in verdict.violations:
        say(f"  {in_units(violation, units)}")


def in_units(violation: Violation, units: str) -> Violation:
    factor, unit = conversion(violation.unit, units, violation.rule)
    return replace(violation, amount=factor * violation.amount, unit=unit)


def show_built(rows: Iterable[BuiltRow], units: str, step: str) -> None:
    if built := built_rows(rows, units, step):
        headers = ["Where", "Size", "Capacity", "Capital, USD"]
        if any(row.serves > 1 for row in built):
            headers += [f"Ordered ({step})", "Serves from"]
        shown = [
            (where, size, f"{amount:,.0f} {unit_symbol(unit)}", f"{usd:,.0f}", *periods)
            for where, size, amount, unit, usd, *periods in built
        ]
        show_table("To build", headers, (row[: len(headers)] for row in shown), left=2)


def show_plan(plan: Plan, units: Units | None = None) -> None:
    data, results = data_of(plan), results_of(plan, units)
    run = data["run"]
    for warning in [*run["warnings"], *results.warnings]:
        complain("warning", warning)
    say(results.title, "bold")
    _show_wells(results)
    show_built(data["built"], results.units, results.step)
    if data["equipment"]:
        show_table("Equipment", ["Where", "Most on site", "From", "To"], _fleets(data["equipment"]))
    if products := well_tables.products_shown(results):
        show(products)
    for table in shut_in_tables.tables(results):
        if not table.folded:
            show(table.without("wells", "water shut in"))  # or else it is too wide for a terminal
    show_objective(plan.objective, results.discount_rate)
    if terms := npv.terms(results):
        show(replace(terms, title="Its parts").only(*range(len(terms.columns) - 1)))
    _show_water(results)
    if limited := contracts.summary(results):
        show(limited)
    if others := alternatives.summary(results):
        show(others)
        say(others.note)
    for in_words in (npv.in_words, well_tables.left_out_in_words, shut_in_tables.in_words):
        if sentence := in_words(results):
            say(f"\n{sentence}")
    say(f"\n{results.optimality_statement}")
    if steps := run.get("two_step"):
        gap = "The MILP proved no bound, so the gap is not known."
        if steps["gap"] is not None:
            gap = f"The gap from step 2 to the proved bound is {steps['gap']:.2%}."
        say(
            f"Step 1, the MILP, found a solution worth {steps['milp_value']:,.0f} USD. Step 2, the "
            f"MINLP with that schedule, reached {steps['minlp_value']:,.0f} USD. {gap}"
        )
    if (fixed := run.get("bound_with_schedule_fixed")) is not None:
        say(
            f"With that schedule fixed, and only then, no plan is worth more than {fixed:,.0f} USD."
        )


def _show_water(results: Results) -> None:
    if (balance := balance_table(results)).rows:
        show(balance)
    factor, unit = results.volume
    uses = [("Reused", results.total("reused"))]
    uses += [(f"  of it {origin}", reused) for origin, (reused, _) in results.reuse.items()]
    uses += [("Desalinated", results.total("desalinated"))]
    shown = [(name, f"{factor * m3:,.0f}") for name, m3 in uses if m3 or name == "Reused"]
    show_table("On the way", ["", unit_symbol(unit)], shown)


def _show_wells(results: Results) -> None:
    if jobs := [job | {"well": listed(job["wells"])} for job in results.jobs]:
        headers = {key: text for key, text in _SCHEDULE.items() if any(key in job for job in jobs)}
        headers["well"] = "Wells" if results.batched else "Well"
        headers |= {key: f"{headers[key]} ({results.step})" for key in ("start", "end")}
        rows = ([job.get(key) or "" for key in headers] for job in jobs)
        show_table("Schedule", list(headers.values()), rows, left=list(headers).index("start"))
        show(well_tables.crews(results))
    elif results.data["setting"]["crews"] or not (results.flows or results.shut_ins):
        say("\nNo well is fractured.")
    if results.left_out:
        say("\nLeft out", "bold")
    for reason, lines in well_tables.left_out_lines(results).items():
        say(reason)
        for line in lines:
            say(f"  {line}")


def _fleets(equipment: list[EquipmentRow]) -> list[tuple[str, float, int, int]]:
    """Return each fleet's place, its largest count, and its first and last periods."""
    counts: dict[str, dict[int, float]] = defaultdict(dict)
    for row in equipment:
        counts[row["node"]][row["period"]] = row["count"]
    return [(node, max(each.values()), min(each), max(each)) for node, each in counts.items()]
