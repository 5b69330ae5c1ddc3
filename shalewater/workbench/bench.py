"""The workbench's state and tasks. The page only shows them, so a reload loses nothing."""

import logging
import threading
import time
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
from shalewater.workbench.watch import FileWatcher, Version

logger = logging.getLogger(__name__)

_MOST_STEPS = 100
"""Each scenario keeps this many steps to undo."""
_LONGEST_NAME = 80


@dataclass(frozen=True, eq=False)
class HistoryStep:
    """The result of one solve, or of one change by hand."""

    title: str
    changes: Changes
    plan: Plan
    version: Version
    """The version of the field that the plan is for."""
    solved: bool = False
    obstacle: str = ""
    """Why no plan with these changes was found. `plan` is then that of the previous step."""
    number: int = 0


class Notice(NamedTuple):
    """What the last task has to tell the user."""

    text: str = ""
    is_error: bool = False


def _name(field: Superstructure, changes: Changes) -> str:
    """Return the plan's name. It mentions changes, as a bound under them is not the field's."""
    return f"{field.name or 'Plan'}, with changes by hand" if changes else field.name


class Workbench:
    """The plans and changes of one session. One task runs at a time, in a thread of its own."""

    def __init__(self, watch: FileWatcher, out: Path) -> None:
        self.watch, self.out = watch, out
        self.histories: dict[str | None, list[HistoryStep]] = defaultdict(list)
        self.task = ""
        self.message = Notice()
        self.progress: list[Progress] = []
        """Each change of the last solve's value or bound, and then its latest progress."""
        self.pricer: Pricer | None = None
        self._pricer_key = ""
        self._waived: tuple[Pricer, Changes, Pricer] | None = None
        """A pricer, the required jobs that are left out, and the pricer for the rest."""
        self._busy, self._stop = threading.Lock(), threading.Event()
        self._numbers = count(1)

    @property
    def history(self) -> list[HistoryStep]:
        return self.histories[self.watch.reading.scenario]

    @property
    def step(self) -> HistoryStep | None:
        return next(reversed(self.history), None)

    def wait(self, seconds: float) -> bool:
        """Wait for the task to end, and return whether it did so in time."""
        if free := self._busy.acquire(timeout=seconds):
            self._busy.release()
        return free

    def _start(self, task: str, work: Callable[[], str]) -> None:
        """Run `work` in the background. It returns the message for the user."""
        if not self._busy.acquire(blocking=False):
            raise InputError(f"the workbench is busy {self.task}")
        self.task, self.message = task, Notice()
        self._stop.clear()

        def run() -> None:
            try:
                self.message = Notice(work())
            except ShalewaterError as error:
                self.message = Notice(str(error), is_error=True)
            except Exception as error:  # A bug must not cost the user the session's plans.
                logger.exception("The workbench failed while %s", task)
                cause = f"{type(error).__name__}: {error}"
                self.message = Notice(f"{task} failed: {cause}", is_error=True)
            self.task = ""
            self._busy.release()

        threading.Thread(target=run, daemon=True).start()

    def _pricer(self, version: Version) -> Pricer:
        key = f"{version.digest} {version.field.scenario}"
        if self.pricer is None or self._pricer_key != key:
            self.pricer, self._pricer_key = Pricer(version.field), key
        return self.pricer

    def _price(self, version: Version, plan: Plan, changes: Changes) -> Plan:
        """Return a plan with the changes, in a field without the required jobs that they omit."""
        began, pricer = time.monotonic(), self._pricer(version)
        field, crew_model = version.field, pricer.program.crew_model
        changes.settings(field, crew_model)  # This refuses what no scenario could state.
        if waivers := changes.waivers(crew_model):
            if not self._waived or self._waived[:2] != (pricer, waivers):
                rest = Pricer(self._load_with(version, waivers.settings(field, crew_model)))
                self._waived = pricer, waivers, rest
            pricer = self._waived[2]
        return pricer.price(plan, changes.without(*waivers.jobs), began, _name(field, changes))

    def _record(self, step: HistoryStep) -> None:
        self.history.append(replace(step, number=next(self._numbers)))
        del self.history[:-_MOST_STEPS]

    def _last(self) -> HistoryStep:
        if (step := self.step) is None:
            raise InputError("there is no plan yet; solve first")
        return step

    def _load_with(self, version: Version, settings: dict[str, Any]) -> Superstructure:
        return api.load(self.watch.file, scenario=version.field.scenario, overrides=settings)

    def _new_folder(self, name: str) -> Path:
        """Return a folder that does not exist yet, so that no earlier result is replaced."""
        (stem,) = files.folder_names([name])
        return next(p for n in count(1) if not (p := self.out / f"{stem}-{n}").exists())

    def choose(self, scenario: str | None) -> None:
        """Switch to another scenario, which has a history of its own."""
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
        """Solve with the user's changes fixed, and with the current plan as the warm start."""
        version, options = self.watch.reading.valid(), Options(time_limit=seconds)

        def work() -> str:
            began, last, field = time.time(), self.step, version.field
            changes, self.progress = last.changes if last else Changes(), []
            if changes:
                settings = changes.settings(field, self._pricer(version).program.crew_model)
                field = self._load_with(version, {**settings, "name": _name(field, changes)})
            folder = self._new_folder(field.scenario or self.watch.file.stem)
            start, listen = last.plan if last else None, self._on_progress
            try:
                plan = api.solve_with(
                    field, options, began=began, start_from=start, out=folder, progress=listen
                )
            except InfeasibleError as error:
                cause = f"with these changes, {error}" if changes else str(error)
                raise InputError(cause) from error
            title = "Optimised around the changes" if changes else "Solved"
            self._record(HistoryStep(title, changes, plan, version, solved=True))
            self.task = "laying out the schedule"
            self._pricer(version)
            return f"The plan is in {folder}."

        self._start("solving", work)

    def _on_progress(self, now: Progress) -> None:
        kept = self.progress
        if len(kept) > 1 and (kept[-2].value, kept[-2].bound) == (kept[-1].value, kept[-1].bound):
            kept = kept[:-1]
        self.progress = [*kept, now]
        if self._stop.is_set():
            self._stop.clear()
            raise KeyboardInterrupt  # The solve then ends with its incumbent.

    def stop(self) -> None:
        self._stop.set()

    def change(self, title: str, edit: Callable[[Changes], Changes]) -> None:
        """Price a change. Refuse it if it breaks a rule, but keep it if it only has no plan yet."""
        version = self.watch.reading.valid()

        def work() -> str:
            changes = edit((last := self._last()).changes)
            try:
                plan = self._price(version, last.plan, changes)
                self._record(HistoryStep(title, changes, plan, version))
            except NoPlanError as error:
                blocked = HistoryStep(title, changes, last.plan, last.version, obstacle=str(error))
                self._record(blocked)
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
        """Add the changes to the file as a scenario. `whole` pins every job and size as shown."""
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
            expected = self._load_with(version, settings)
            expected.scenario = name
            if not isinstance(plan := api.reprice(expected, last.plan), Plan):
                raise InputError(
                    f"the plan does not hold in the file as it now is: {plan.violations[0]}"
                )
            files.check_writable(folder := self._new_folder(name))
            scenario = self._scenario(version.field.scenario, settings)
            add_scenario(self.watch.file, version.content, name, scenario, expected)
            plan.save(folder)
            self.watch.poll()
            return f"Saved as the scenario '{name}'. Its plan is in {folder}."

        self._start("saving the scenario", work)

    def _scenario(self, base: str | None, settings: dict[str, Any]) -> dict[str, Any]:
        """Return the new scenario. It repeats its base, as scenarios cannot build on others."""
        earlier = api.load(self.watch.file).to_dict()["scenarios"][base] if base else {}
        kept = {k: v for k, v in earlier.get("set", {}).items() if k not in settings}
        description = f"Changed by hand, from {base}" if base else "Changed by hand"
        return {**earlier, "description": description, "set": kept | settings}
