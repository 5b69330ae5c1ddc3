"""What a study gives back, and the columns that its tables share."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from shalewater.errors import counted
from shalewater.folders.manifest import PLAN_FILE, mark_of
from shalewater.folders.results import Stays
from shalewater.network.superstructure import Superstructure
from shalewater.plan.plan import Plan, data_of
from shalewater.report.page import Column, Page, Table
from shalewater.report.report import Report
from shalewater.studies.run import Outcome

if TYPE_CHECKING:
    import pandas as pd

_NOT_REPEATED = ("proved bound", "gap", "value")


class Study(Report):
    """A report with the plans behind it. `save` writes each to a folder of its name."""

    def __init__(self, page: Page, tables: Sequence[Table], plans: Mapping[str, Plan]) -> None:
        super().__init__(page, tables, tables[0].name)
        self.plans = dict(plans)
        """By the names in the table's column `plan`."""

    @property
    def table(self) -> pd.DataFrame:
        """The first of its tables."""
        return next(iter(self.tables.values()))

    @property
    def findings(self) -> list[str]:
        """What the page says in words."""
        return [*self._page.doubts, *self._page.findings]

    def _save(self, path: Path, parts: Sequence[str] = ()) -> list[Path]:
        written = super()._save(path, list(self.plans))
        if len(written) > 1:
            written += [plan.save(path / name / PLAN_FILE) for name, plan in self.plans.items()]
        return written

    def _stays(self, parts: Sequence[str]) -> Stays:
        return lambda name, mark: name in parts and mark == mark_of(data_of(self.plans[name]))


def finished(study: Study, out: Path | None) -> Study:
    if out is not None:
        study.save(out)
    return study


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


def troubles(outcomes: Sequence[Outcome]) -> list[str]:
    failed = Counter(each.reason for each in outcomes if each.status in ("failed", "invalid"))
    told = [
        f"{counted(count, 'run')} could not be done: {why}" for why, count in failed.most_common(3)
    ]
    return told + ["The table has the other reasons."] * (len(failed) > 3)
