"""The titles, columns, warnings and notes that the studies' pages share."""

from collections import Counter
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from statistics import fmean
from typing import Any

from shalewater.errors import counted
from shalewater.measures.display import conversion
from shalewater.network.superstructure import Superstructure, network_of
from shalewater.report.core.page import Column, Table, named
from shalewater.studies.engine.run import Outcome

_NOT_REPEATED = ("proved bound", "gap", "value")


def title_of(field: Superstructure, study: str) -> str:
    return f"{study}: " + " - ".join(filter(None, [field.name or "the field", field.scenario]))


def with_totals(
    name: str, columns: Sequence[Column], rows: Sequence[Sequence[Any]], outcomes: Sequence[Outcome]
) -> Table:
    """Return a table whose rows also have the plan's totals, or the reason that it has no plan."""
    headers = dict.fromkeys(header for each in outcomes for header in each.totals)
    shown = [header for header in headers if not header.startswith(_NOT_REPEATED)]
    shown = [header for header in shown if header not in [column.header for column in columns]]
    whole = [
        (*row, *map(each.totals.get, shown), each.reason or None)
        for row, each in zip(rows, outcomes, strict=True)
    ]
    return Table(name, name.capitalize(), [*columns, *map(Column, shown), Column("reason")], whole)


def plan_warnings(outcomes: Sequence[Outcome]) -> list[str]:
    """Return how many of the plans have warnings, with those of the first as an example."""
    warned = [texts for each in outcomes if each.plan and (texts := each.plan.get("warnings"))]
    if not warned:
        return []
    example = " ".join(warned[0])
    return [f"There are warnings for {counted(len(warned), 'plan')}, such as: {example}"]


def failure_warnings(outcomes: Sequence[Outcome]) -> list[str]:
    """Return the commonest reasons why runs failed or were invalid."""
    failed = Counter(each.reason for each in outcomes if each.status in ("failed", "invalid"))
    warnings = [f"{counted(n, 'run')} could not be done: {why}" for why, n in failed.most_common(3)]
    return [*warnings, "The table has the other reasons."] if len(failed) > 3 else warnings


def shut_in_table(
    field: Superstructure, name: str, plans: Mapping[str, Sequence[Outcome]]
) -> Table:
    """Return, by plan and by what is produced, in how many futures it is shut in and how much."""
    rows = []
    for plan, outcomes in plans.items():
        for what in dict.fromkeys(what for each in outcomes for what in each.shut_in):
            factor, unit = conversion("m3", network_of(field).document.display_units, what)
            held = [factor * each.shut_in[what] for each in outcomes if what in each.shut_in]
            rows.append((plan, what, len(held), fmean(held), max(held), unit))
    columns = named("plan", "shut in", "futures", "mean in those", "most", "unit")
    return Table(name, "Where production is shut in", columns, rows)


def shut_in_findings(plans: Mapping[str, Sequence[Outcome]]) -> list[str]:
    """Return a sentence for each plan under which some future shuts production in."""
    opening = {name: f"With {name}, in" if len(plans) > 1 else "In" for name in plans}
    return [
        f"{opening[name]} {count} of {counted(len(outcomes), 'future')} production is shut in, "
        "and the values bear what that costs."
        for name, outcomes in plans.items()
        if (count := sum(bool(each.shut_in) for each in outcomes))
    ]


def unvaried_prices(field: Superstructure, paths: Sequence[str]) -> list[str]:
    """Return a note for each price that `paths` vary inside the horizon but not after it.

    Most of a well's revenue may fall after the horizon, where `beyond` has its own prices.
    """

    def varied(key: str) -> bool:
        return any(fnmatchcase(key, path) for path in paths)

    return [
        f"The price of {name} varies only inside the horizon. After it, beyond.prices.{name} holds."
        for name in (field.to_dict().get("beyond") or {}).get("prices") or {}
        if varied("gas_price" if name == "gas" else f"products.{name}.price")
        and not any(map(varied, (f"beyond.prices.{name}", "beyond.prices", "beyond")))
    ]
