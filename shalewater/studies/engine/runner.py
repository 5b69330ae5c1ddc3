"""Getting a study's runs done, each once: an outcome is saved as it comes, and read ever after."""

from __future__ import annotations

import json
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

from shalewater import api, files
from shalewater.document.load.flat import Source
from shalewater.errors import InputError, counted
from shalewater.folders.manifest import plan_digest
from shalewater.folders.results import save_study
from shalewater.model.build import Model, superstructure_of
from shalewater.network.superstructure import Superstructure, network_of
from shalewater.plugin.hooks import PROJECT
from shalewater.report.core import spreadsheets
from shalewater.report.core.page import Table
from shalewater.solver.options import Options, cores
from shalewater.solver.progress import Progress
from shalewater.studies.engine import executors
from shalewater.studies.engine.options import StudyOptions
from shalewater.studies.engine.plugin_digest import identities
from shalewater.studies.engine.run import NOT_RUN, Outcome, Run, decisions

RUNS_FORMAT = 1
_MOST_SHARED = 24


def opened(field: Superstructure | Model | Source) -> Superstructure:
    if isinstance(field, Model):
        return superstructure_of(field)
    return field if isinstance(field, Superstructure) else api.load(field)


@contextmanager
def about(plan: Mapping[str, Any], field: Superstructure, name: str = "") -> Iterator[None]:
    """Where a plan does not fit a field, say which plan, and the likeliest reason."""
    try:
        yield
    except InputError as error:
        made = plan.get("run", {}).get("scenario")
        hint = [f"the plan was made with --scenario {made}"] * (made not in (None, field.scenario))
        named = [f"{name}: {each}" if name else each for each in error.problems]
        raise type(error)(*named, *hint) from error


def run_on(field: Superstructure, options: Options, **more: Any) -> Run:
    flat = network_of(field).flat
    document = {k: v for k, v in field.to_dict().items() if k not in ("scenarios", "uncertainty")}
    used = {type(each) for part in (flat.units, flat.modes, flat.rules) for each in part.values()}
    code = identities(used)
    others = [each for each in flat.plugins() if each["name"] != PROJECT]
    return Run(document, field.scenario, [*others, *code], options, **more)


class Runner:
    def __init__(self, conduct: StudyOptions) -> None:
        Options(workers=conduct.workers)  # refuses a count that makes no sense
        self.out = None if conduct.out is None else Path(conduct.out)
        if self.out is not None:
            files.check_writable(self.out)
        self._workers = conduct.workers or cores()
        self._scheduler, self._progress = conduct.scheduler, conduct.progress
        self._began, self._stack = time.time(), ExitStack()
        self._known: dict[str, Outcome] = {}
        self._read_plans: set[str] = set()

    def __enter__(self) -> Self:
        where = (
            executors.cluster(self._scheduler)
            if self._scheduler
            else executors.local(self._workers)
        )
        self._carry_out = self._stack.enter_context(where)
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def map(
        self,
        stage: str,
        runs: Sequence[Run | Outcome],
        table: Callable[[list[Outcome]], Table] | None = None,
    ) -> list[Outcome]:
        """An outcome in place of a run stands as it is. `table` is kept up to date on disk."""
        keys = [run.key if isinstance(run, Run) else "" for run in runs]
        due = {
            k: run
            for k, run in zip(keys, runs, strict=True)
            if isinstance(run, Run) and not self._read(k)
        }
        before = sum(key in self._known for key in keys)

        def so_far() -> list[Outcome]:
            outcomes = [
                self._known.get(k, NOT_RUN) if isinstance(r, Run) else r
                for k, r in zip(keys, runs, strict=True)
            ]
            if self._progress:
                done = f"{sum(each is not NOT_RUN for each in outcomes)} of {len(runs)} done"
                told = f"{stage}: {done}" + f", {before} of them earlier" * bool(before)
                self._progress(Progress(told, time.time() - self._began, None, None, None))
            return outcomes

        outcomes = so_far()
        for key, text in self._carry_out(due):
            self._known[key] = outcome = Outcome(**json.loads(text))
            if self.out is not None and outcome.final:
                files.write_or_beside(
                    self._file(key), f'{{"format": {RUNS_FORMAT}, "outcome": {text}}}\n'
                )
            outcomes = so_far()
            if self.out is not None and table:
                self._show(self.out, table(outcomes))
        return outcomes

    @property
    def doubts(self) -> list[str]:
        """Return a warning if the machine hindered any run, including those that no table shows."""
        hindered = [each.faults for each in self._known.values() if each.faults]
        if not hindered:
            return []
        return [
            f"A fault of the machine hindered {counted(len(hindered), 'run')}, so the results may "
            f"be worse than they should be. Run the study again to repeat them. The first fault: "
            f"{min(faults[0] for faults in hindered)}"
        ]

    def spare(self, plan: Mapping[str, Any]) -> None:
        """The study reads this plan. If an earlier one left it here, resuming will need it."""
        self._read_plans.add(plan_digest(plan))

    def _show(self, folder: Path, table: Table) -> None:
        """The table so far takes the place of all that an earlier study left."""
        contents = spreadsheets.csv_files([table])
        save_study(folder, table.name, contents, (), lambda _, mark: mark in self._read_plans)

    def _file(self, key: str) -> Path:
        return Path(self.out or "", "runs", f"{key}.json")

    def _read(self, key: str) -> bool:
        if key not in self._known and self.out is not None:
            with suppress(InputError, ValueError, KeyError, TypeError):  # then it is run again
                saved = json.loads(files.read_text(self._file(key), most=10**9))
                # Earlier releases also stored the runs whose workers were killed.
                if saved["format"] == RUNS_FORMAT and (found := Outcome(**saved["outcome"])).final:
                    self._known[key] = found
        return key in self._known

    def share(
        self,
        runs: Sequence[Run | Outcome],
        outcomes: Sequence[Outcome],
        distance: Callable[[int, int], float],
    ) -> list[Outcome]:
        """Let runs start from each other's plans, until none of those beats a run's own.

        The rounds do not depend on which run ended first, so the result does not either.
        """
        best, offered = list(outcomes), [set[str]() for _ in runs]
        efforts: Any = ("mend", "improve", "adopt")
        for number, effort in enumerate(efforts, 1):
            plans = {i: each.plan for i, each in enumerate(best) if each.plan}
            again: list[Run | Outcome] = []
            for index, (run, own) in enumerate(zip(runs, best, strict=True)):
                near = sorted(plans, key=lambda other: distance(index, other))[: _MOST_SHARED + 1]
                new = _unseen({i: plans[i] for i in near}, index, offered[index])
                if isinstance(run, Run) and new and own.status not in ("infeasible", "failed"):
                    floors: Any = {"floor": own.value, "bound": own.bound}
                    options = _halved(run.options)
                    again.append(replace(run, starts=new, effort=effort, options=options, **floors))
                else:
                    again.append(own)
            if not any(isinstance(each, Run) for each in again):
                break
            found = self.map(f"sharing plans, round {number}", again)
            best = [
                new if new.worth > old.worth else old for old, new in zip(best, found, strict=True)
            ]
        return best


def _unseen(
    plans: Mapping[int, dict[str, Any]], own: int, offered: set[str]
) -> list[dict[str, Any]]:
    new = []
    for index, plan in sorted(plans.items(), key=lambda each: each[0] != own):
        rows = decisions(plan)
        if (text := json.dumps(rows)) not in offered and index != own:
            new.append(rows)
        offered.add(text)
    return new


def _halved(options: Options) -> Options:
    return replace(options, work=options.work and options.work / 2)
