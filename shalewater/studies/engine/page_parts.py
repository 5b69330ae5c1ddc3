"""The title, columns and doubts that the pages share."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

from shalewater.errors import counted
from shalewater.network.superstructure import Superstructure
from shalewater.report.core.page import Column, Table
from shalewater.studies.engine.run import Outcome

_NOT_REPEATED = ("proved bound", "gap", "value")


def title_of(field: Superstructure, study: str) -> str:
    return f"{study}: " + " - ".join(filter(None, [field.name or "the field", field.scenario]))


def with_totals(
    name: str, columns: Sequence[Column], rows: Sequence[Sequence[Any]], outcomes: Sequence[Outcome]
) -> Table:
    """Each row gains its plan's headline figures, and the reason if it has no plan."""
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
    warned = [told for each in outcomes if each.plan and (told := each.plan.get("warnings"))]
    if not warned:
        return []
    example = " ".join(warned[0])
    return [f"There are warnings for {counted(len(warned), 'plan')}, such as: {example}"]


def troubles(outcomes: Sequence[Outcome]) -> list[str]:
    failed = Counter(each.reason for each in outcomes if each.status in ("failed", "invalid"))
    told = [
        f"{counted(count, 'run')} could not be done: {why}" for why, count in failed.most_common(3)
    ]
    return told + ["The table has the other reasons."] * (len(failed) > 3)
