"""All that the workbench knows and does. The page only shows it, so a reload loses nothing."""

from __future__ import annotations

import threading
import time
import traceback
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from shalewater import api, files
from shalewater.api import Options, Progress
from shalewater.errors import InfeasibleError, InputError, NoPlanError, ShalewaterError
from shalewater.network.superstructure import Superstructure
from shalewater.plan.plan import Plan, data_of
from shalewater.workbench.changes import Changes
from shalewater.workbench.pricing import Pricer
from shalewater.workbench.saving import add_scenario
from shalewater.workbench.watch import Version, Watch

_MOST_STEPS = 100
"""That can be undone, for each scenario."""
_LONGEST_NAME = 80


@dataclass(frozen=True, eq=False)
class Step:
    """Where one solve, or one change by hand, has led."""

    title: str
    changes: Changes
    plan: Plan
    version: Version
    """What the plan is for."""
    solved: bool = False
    obstacle: str = ""
    """Why no plan with these changes was found. `plan` is then the step before's."""
    number: int = 0
    """Given as it is recorded."""


class Said(NamedTuple):
    text: str = ""
    bad: bool = False


def _name(field: Superstructure, changes: Changes) -> str:
    """So that no report passes a bound under the user's changes off as one for the field."""
    return f"{field.name or 'Plan'}, with changes by hand" if changes else field.name


class Bench:
    """One task runs at a time, in a thread of its own."""

    def __init__(self, watch: Watch, out: Path) -> None:
        self.watch, self.out = watch, out
        self.histories: dict[str | None, list[Step]] = defaultdict(list)
        self.task = ""
        self.said = Said()
        self.progress: list[Progress] = []
        """Of the last solve: each change of its value or bound, and then the latest."""
        self.pricer: Pricer | None = None
        self._priced_for = ""
        self._waived: tuple[Pricer, Changes, Pricer] | None = None
        """A pricer, the jobs that are waived in its field, and the pricer for what is left."""
        self._busy, self._stop = threading.Lock(), threading.Event()
        self._numbers = count(1)

    @property
    def history(self) -> list[Step]:
        return self.histories[self.watch.reading.scenario]

    @property
    def step(self) -> Step | None:
        return next(iter(self.history[-1:]), None)

    def wait(self, seconds: float) -> bool:
        """Whether the task, if there is one, ended within so long."""
        if free := self._busy.acquire(timeout=seconds):
            self._busy.release()
        return free

    def _start(self, task: str, work: Callable[[], str]) -> None:
        """`work` returns what to tell the user."""
        if not self._busy.acquire(blocking=False):
            raise InputError(f"the workbench is busy {self.task}")
        self.task, self.said = task, Said()
        self._stop.clear()

        def run() -> None:
            try:
                self.said = Said(work())
            except ShalewaterError as error:
                self.said = Said(str(error), bad=True)
            except Exception as error:  # the workbench and its plans outlast a fault of ours
                traceback.print_exc()
                self.said = Said(f"{task} failed: {type(error).__name__}: {error}", bad=True)
            self.task = ""
            self._busy.release()

        threading.Thread(target=run, daemon=True).start()

    def _pricer(self, version: Version) -> Pricer:
        key = f"{version.digest} {version.field.scenario}"
        if self.pricer is None or self._priced_for != key:
            self.pricer, self._priced_for = Pricer(version.field), key
        return self.pricer

    def _priced(self, version: Version, plan: Plan, changes: Changes) -> Plan:
        began, pricer = time.monotonic(), self._pricer(version)
        field, crew_model = version.field, pricer.program.crew_model
        changes.settings(field, crew_model)  # refuses what no scenario could say
        if waivers := changes.waivers(crew_model):
            if not self._waived or self._waived[:2] != (pricer, waivers):
                rest = Pricer(self._changed(version, waivers.settings(field, crew_model)))
                self._waived = pricer, waivers, rest
            pricer = self._waived[2]
        return pricer.price(plan, changes.without(*waivers.jobs), began, _name(field, changes))

    def _record(self, step: Step) -> None:
        self.history.append(replace(step, number=next(self._numbers)))
        del self.history[:-_MOST_STEPS]

    def _last(self) -> Step:
        if (step := self.step) is None:
            raise InputError("there is no plan yet; solve first")
        return step

    def _changed(self, version: Version, settings: dict[str, Any]) -> Superstructure:
        return api.load(self.watch.file, scenario=version.field.scenario, overrides=settings)

    def _folder(self, name: str) -> Path:
        """A new one, so that no earlier result is replaced."""
        (stem,) = files.folder_names([name])
        return next(p for n in count(1) if not (p := self.out / f"{stem}-{n}").exists())

    def choose(self, scenario: str | None) -> None:
        if scenario not in (None, *self.watch.reading.scenarios):
            raise InputError(f"there is no scenario '{scenario}'")

        def work() -> str:
            self.progress, self.pricer = [], None
            self.watch.read(scenario)
            if self.step:
                self._pricer(self.step.version)
            return ""

        self._start("reading the scenario", work)

    def solve(self, seconds: float) -> None:
        """Around what is pinned, and from the plan in hand."""
        version, options = self.watch.reading.valid(), Options(time_limit=seconds)

        def work() -> str:
            began, last, field = time.time(), self.step, version.field
            changes, self.progress = last.changes if last else Changes(), []
            if changes:
                settings = changes.settings(field, self._pricer(version).program.crew_model)
                field = self._changed(version, {**settings, "name": _name(field, changes)})
            folder = self._folder(field.scenario or self.watch.file.stem)
            start = last.plan if last else None
            try:
                plan = api.solve_with(
                    field, options, began=began, start_from=start, out=folder, progress=self._hear
                )
            except InfeasibleError as error:
                raise InputError("with these changes, " * bool(changes) + str(error)) from error
            title = "Optimised around the changes" if changes else "Solved"
            self._record(Step(title, changes, plan, version, solved=True))
            self.task = "laying out the schedule"
            self._pricer(version)
            return f"The plan is in {folder}."

        self._start("solving", work)

    def _hear(self, now: Progress) -> None:
        kept = self.progress
        if len(kept) > 1 and (kept[-2].value, kept[-2].bound) == (kept[-1].value, kept[-1].bound):
            kept = kept[:-1]
        self.progress = [*kept, now]
        if self._stop.is_set():
            self._stop.clear()
            raise KeyboardInterrupt  # on which a solve ends with its best plan

    def stop(self) -> None:
        self._stop.set()

    def change(self, title: str, edit: Callable[[Changes], Changes]) -> None:
        """One that breaks a rule is refused. One with no plan yet is kept, to optimise around."""
        version = self.watch.reading.valid()

        def work() -> str:
            changes = edit((last := self._last()).changes)
            try:
                plan = self._priced(version, last.plan, changes)
                self._record(Step(title, changes, plan, version))
            except NoPlanError as error:
                self._record(Step(title, changes, last.plan, last.version, obstacle=str(error)))
            except InputError as error:
                raise InputError(f"{title}: that cannot be done.", *error.problems) from error
            return ""

        self._start("pricing the change", work)

    def undo(self) -> None:
        def work() -> str:
            if len(self.history) < 2:
                raise InputError("there is nothing to undo")
            return f"Undone: {self.history.pop().title}."

        self._start("undoing", work)

    def save(self, name: str, *, whole: bool) -> None:
        """Add the changes to the file as a scenario; with `whole`, every job and size as shown."""
        reading = self.watch.reading
        version = reading.valid()
        if not 0 < len(name) <= _LONGEST_NAME or not name.isprintable():
            raise InputError(f"give the scenario a name, of {_LONGEST_NAME} letters at most")
        if name in reading.scenarios:
            raise InputError(f"the file has a scenario '{name}' already; choose another name")

        def work() -> str:
            last, program = self._last(), self._pricer(version).program
            if last.obstacle:
                raise InputError("there is no plan with these changes yet; optimise, or undo")
            changes = Changes.all_of(data_of(last.plan), program) if whole else last.changes
            if not changes:
                raise InputError("nothing is pinned, so the scenario would change nothing")
            settings = changes.settings(version.field, program.crew_model)
            meant = self._changed(version, settings)
            meant.scenario = name
            if not isinstance(plan := api.reprice(meant, last.plan), Plan):
                raise InputError(
                    f"the plan does not hold in the file as it now is: {plan.violations[0]}"
                )
            files.check_writable(folder := self._folder(name))
            scenario = self._scenario(version.field.scenario, settings)
            add_scenario(self.watch.file, version.content, name, scenario, meant)
            plan.save(folder)
            self.watch.look()
            return f"Saved as the scenario '{name}'. Its plan is in {folder}."

        self._start("saving the scenario", work)

    def _scenario(self, base: str | None, settings: dict[str, Any]) -> dict[str, Any]:
        """Scenarios do not build on one another, so this one repeats its base."""
        earlier = api.load(self.watch.file).to_dict()["scenarios"][base] if base else {}
        kept = {k: v for k, v in earlier.get("set", {}).items() if k not in settings}
        description = "Changed by hand" + f", from {base}" * bool(base)
        return {**earlier, "description": description, "set": kept | settings}
