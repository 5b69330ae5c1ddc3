"""What a study gives back."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from shalewater.folders.manifest import PLAN_FILE, plan_digest
from shalewater.folders.results import Stays
from shalewater.plan.plan import Plan, data_of
from shalewater.report.core.page import Page, Table
from shalewater.report.core.report import Report
from shalewater.studies.engine.runner import Runner

if TYPE_CHECKING:
    import pandas as pd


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

    def _fill(self, folder: Path, contents: dict[str, bytes], parts: Sequence[str]) -> list[Path]:
        written = super()._fill(folder, contents, list(self.plans))
        return written + [plan.save(folder / name / PLAN_FILE) for name, plan in self.plans.items()]

    def _stays(self, parts: Sequence[str]) -> Stays:
        return lambda name, mark: name in parts and mark == plan_digest(data_of(self.plans[name]))


def finished(study: Study, runner: Runner) -> Study:
    """Add the runner's warnings to the study's page, and save the study if it has a folder."""
    study._page = replace(study._page, doubts=[*runner.doubts, *study._page.doubts])
    if runner.out is not None:
        study.save(runner.out)
    return study


def with_file(study: Study, name: str, text: str) -> None:
    """Have the study save one more file beside its page."""
    study._more_files[name] = text.encode()
