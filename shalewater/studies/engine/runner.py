"""Carry out each of a study's runs once. An outcome is saved at once, and is reused later."""

import json
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from itertools import count
from math import isfinite
from pathlib import Path
from typing import Self

from shalewater import files
from shalewater.errors import InputError, counted
from shalewater.folders.manifest import plan_digest
from shalewater.folders.results import save_study
from shalewater.report.core import spreadsheets
from shalewater.report.core.page import Table
from shalewater.results.types import Decisions, PlanData
from shalewater.solver.options import Options, cores
from shalewater.solver.progress import Progress
from shalewater.studies.engine import executors
from shalewater.studies.engine.options import StudyOptions
from shalewater.studies.engine.run import NOT_RUN, Effort, Outcome, Run, decisions

RUNS_FORMAT = 1
_MOST_SHARED = 24
"""The number of neighbours whose plans a run examines."""
_SHARING_EFFORT = 0.5
"""A search from a neighbour's plan gets this share of a run's budget."""

Distance = Callable[[int, int], float]
"""How far apart two runs are, given their positions in a list."""


class Runner:
    """A context manager that carries out runs, on this machine or on a cluster."""

    def __init__(self, options: StudyOptions) -> None:
        Options(workers=options.workers)  # refuses a count that makes no sense
        self.out = None if options.out is None else Path(options.out)
        if self.out is not None:
            files.check_writable(self.out)
        self._workers = options.workers or cores()
        self._scheduler, self._progress = options.scheduler, options.progress
        self._began, self._stack = time.time(), ExitStack()
        self._outcomes: dict[str, Outcome] = {}
        self._read_plans: set[str] = set()
        self._unshared: list[str] = []  # why runs that were to share plans failed

    def __enter__(self) -> Self:
        address, workers = self._scheduler, self._workers
        executor = executors.cluster(address) if address else executors.local(workers)
        self._executor = self._stack.enter_context(executor)
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def map(
        self,
        stage: str,
        runs: Sequence[Run | Outcome],
        table: Callable[[list[Outcome]], Table] | None = None,
        *,
        later: Sequence[Run] = (),
    ) -> list[Outcome]:
        """Return the outcome of each run. An outcome in place of a run is returned as it is.

        `stage` names the work in reports of progress. `table` makes the table that is saved
        meanwhile. A core that is idle builds the models of the `later` runs.
        """
        keys = [run.key if isinstance(run, Run) else "" for run in runs]
        keyed = list(zip(keys, runs, strict=True))
        pending = {key: run for key, run in keyed if isinstance(run, Run) and not self._load(key)}
        before = sum(key in self._outcomes for key in keys)

        def so_far() -> list[Outcome]:
            outcomes = [
                self._outcomes.get(k, NOT_RUN if isinstance(r, Run) else r) for k, r in keyed
            ]
            if self._progress:
                done = f"{sum(each is not NOT_RUN for each in outcomes)} of {len(runs)} done"
                text = f"{stage}: {done}" + (f", {before} of them earlier" if before else "")
                self._progress(Progress(text, time.time() - self._began, None, None, None))
            return outcomes

        outcomes = so_far()
        for key, text in self._executor(pending, later):
            self._outcomes[key] = outcome = Outcome(**json.loads(text))
            if self.out is not None and outcome.final:
                saved = f'{{"format": {RUNS_FORMAT}, "outcome": {text}}}\n'
                files.write_or_beside(self._file(key), saved)
            outcomes = so_far()
            if self.out is not None and table:
                self._save_table(self.out, table(outcomes))
        return outcomes

    @property
    def warnings(self) -> list[str]:
        """Return warnings of the runs that were hindered, including those that no table shows."""
        warnings = []
        if hindered := [each.faults for each in self._outcomes.values() if each.faults]:
            warnings.append(
                f"A fault of the machine hindered {counted(len(hindered), 'run')}, so the results "
                "may be worse than they should be. Run the study again to repeat them. The first "
                f"fault: {min(faults[0] for faults in hindered)}"
            )
        if self._unshared:
            warnings.append(
                f"Sharing plans failed in {counted(len(self._unshared), 'run')}, so a result may "
                f"be worse than another's plan would be in its place: {self._unshared[0]}"
            )
        return warnings

    def protect(self, plan: PlanData) -> None:
        """Keep an input plan if it lies in the study's folder, because resuming will need it."""
        self._read_plans.add(plan_digest(plan))

    def _save_table(self, folder: Path, table: Table) -> None:
        """Save the table so far, in place of all that an earlier study left."""
        contents = spreadsheets.csv_files([table])
        save_study(folder, table.name, contents, (), lambda _, mark: mark in self._read_plans)

    def _file(self, key: str) -> Path:
        return Path(self.out or "", "runs", f"{key}.json")

    def _load(self, key: str) -> bool:
        """Return whether the run's outcome is known, after looking for it on disk."""
        if key not in self._outcomes and self.out is not None:
            with suppress(InputError, ValueError, KeyError, TypeError):  # then it is run again
                saved = json.loads(files.read_text(self._file(key), most=10**9))
                # Earlier releases also stored the runs whose workers were killed.
                if saved["format"] == RUNS_FORMAT and (found := Outcome(**saved["outcome"])).final:
                    self._outcomes[key] = found
        return key in self._outcomes

    def share_plans(
        self, runs: Sequence[Run | Outcome], outcomes: Sequence[Outcome], distance: Distance
    ) -> list[Outcome]:
        """Warm-start each run from its nearest neighbours' plans, and return the best outcomes."""
        return [list(outcomes), *self.sharing_rounds(runs, outcomes, distance)][-1]

    def sharing_rounds(
        self,
        runs: Sequence[Run | Outcome],
        outcomes: Sequence[Outcome],
        distance: Distance | None = None,
    ) -> Iterator[list[Outcome]]:
        """Share plans until no run gains, and yield the best outcomes after each round.

        The runs go in rounds, so the result does not depend on which of them ended first. Two
        rounds search on from the plans, and later ones only adopt them. With no `distance`, all
        runs are neighbours.
        """
        best, offered = list(outcomes), [set[str]() for _ in runs]
        searching: tuple[Effort, ...] = ("mend", "improve")
        for number in count(1):
            effort = searching[number - 1] if number <= len(searching) else "adopt"
            plans = {i: each.plan for i, each in enumerate(best) if each.plan}
            again: list[Run | Outcome] = []
            for index, (run, own) in enumerate(zip(runs, best, strict=True)):
                near = list(plans)
                if distance:
                    near = sorted(near, key=partial(distance, index))[: _MOST_SHARED + 1]
                new = _new_starts({i: plans[i] for i in near}, index, offered[index])
                if isinstance(run, Run) and new and own.status not in ("infeasible", "failed"):
                    run = replace(for_sharing(run), starts=new, effort=effort)
                    again.append(replace(run, floor=own.value, bound=own.bound))
                else:
                    again.append(own)
            if not any(isinstance(each, Run) for each in again):
                return
            found = self.map(f"sharing plans, round {number}", again)
            self._unshared += [
                new.reason
                for run, new in zip(again, found, strict=True)
                if isinstance(run, Run) and new.status == "failed" and not new.faults
            ]
            best = [
                max(pair, key=lambda each: each.score) for pair in zip(best, found, strict=True)
            ]
            yield best


def for_sharing(run: Run) -> Run:
    """Return the run with the smaller budget of a search from another run's plan."""
    options = run.options
    seconds = _SHARING_EFFORT * options.seconds if isfinite(options.seconds) else None
    work = options.work and _SHARING_EFFORT * options.work
    return replace(run, options=replace(options, time_limit=seconds, work=work))


def _new_starts(plans: Mapping[int, PlanData], own: int, offered: set[str]) -> list[Decisions]:
    """Return the other runs' plans that are not yet in `offered`, and add them to it."""
    new = []
    for index, plan in sorted(plans.items(), key=lambda each: each[0] != own):
        rows = decisions(plan)
        if (text := json.dumps(rows)) not in offered and index != own:
            new.append(rows)
        offered.add(text)
    return new
