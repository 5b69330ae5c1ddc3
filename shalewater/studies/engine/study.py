"""The result of a study."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from shalewater.folders.manifest import PLAN_FILE, plan_digest
from shalewater.folders.results import KeepsPart
from shalewater.plan.plan import Plan, data_of
from shalewater.report.core.page import Page, Table
from shalewater.report.core.report import Report
from shalewater.studies.engine.runner import Runner

if TYPE_CHECKING:
    import pandas as pd


class Study(Report):
    """A `Report` with the plans behind it. `save` writes each plan to a folder of its name.

    `compare_without`, `sweep`, `tradeoff`, `stress`, `hedge` and `replan` return one. They share
    these keywords:

    - `work`: each run's budget in deterministic time, under which the table is always the same. The
      default is 20, unless the study says otherwise.
    - `time_limit`: a limit in seconds on each run, in place of the default work.
    - `gap` and `seed`: as for `solve`.
    - `workers`: the number of runs at once, each in a process. The default is the number of cores.
    - `scheduler`: the address of a Dask cluster. Its workers need shalewater and the plugins.
    - `out`: the folder for the page, the workbook, the CSV files and the plans. Each run is saved
      in its `runs/`, so a later call does only the runs that are new, missing or failed. Without
      `out`, nothing is written and nothing can be resumed.
    - `progress`: a function that is called with a `Progress` as runs end.

    A study takes a `Model` only if its `pyomo` is untouched. Ctrl-C raises `KeyboardInterrupt`. A
    run with no plan is a row of the table, with its `status` and its `reason`.
    """

    def __init__(self, page: Page, tables: Sequence[Table], plans: Mapping[str, Plan]) -> None:
        super().__init__(page, tables, tables[0].name)
        self.plans = dict(plans)
        """The plans, by the names in the table's column `plan`."""

    @property
    def table(self) -> pd.DataFrame:
        """The main table, such as that of `sweep.csv`."""
        return next(iter(self.tables.values()))

    @property
    def findings(self) -> list[str]:
        """What the page says in words."""
        return [*self._page.warnings, *self._page.findings]

    def _fill(self, folder: Path, contents: dict[str, bytes], parts: Sequence[str]) -> list[Path]:
        written = super()._fill(folder, contents, list(self.plans))
        return written + [plan.save(folder / name / PLAN_FILE) for name, plan in self.plans.items()]

    def _keeps_part(self, parts: Sequence[str]) -> KeepsPart:
        return lambda name, mark: name in parts and mark == plan_digest(data_of(self.plans[name]))


def stem_of(study: Study) -> str:
    """Return the name of the study's page and main table, without a suffix."""
    return study._stem


def finish(study: Study, runner: Runner, more_files: Mapping[str, str] | None = None) -> Study:
    """Add the runner's warnings to the study's page, and save the study if it has a folder."""
    study._page = replace(study._page, warnings=[*runner.warnings, *study._page.warnings])
    study._more_files |= {name: text.encode() for name, text in (more_files or {}).items()}
    if runner.out is not None:
        study.save(runner.out)
        if "new" in study.plans:  # the plan to carry out gets a report of its own
            study.plans["new"].report().save(runner.out / "new")
    return study
