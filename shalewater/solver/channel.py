"""A worker's link to the supervisor, with its copy of the incumbent and of the upper bounds."""

import enum
import logging
import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from shalewater.program.check.schedule_rules import schedule_violations
from shalewater.program.data.arrays import Vector
from shalewater.program.data.program import Program
from shalewater.solver.budget import Budget
from shalewater.solver.options import Options
from shalewater.solver.proofs import Prover, UpperBound, UpperBounds, closes_gap, rounding_error
from shalewater.solver.shortlist import Entry, Shortlist, Starts, starts_of

logger = logging.getLogger(__name__)

NO_STEP = "starting"
_MIN_GAIN = 1e-4  # USD by which a plan must beat the incumbent


class Message(enum.Enum):
    """The kinds of message that a worker sends. Each comment names the content."""

    STEP = enum.auto()  # the name of the step that has begun
    PLAN = enum.auto()  # a point that seems feasible, which the supervisor checks
    ALTERNATIVE = enum.auto()  # an `Entry` of the worker's shortlist, which is checked at the end
    RESTART = enum.auto()  # the `Starts` at which one restart of the search ended
    BOUND = enum.auto()  # an `UpperBound`
    UNBOUNDED = enum.auto()  # the labels of the columns that can grow without limit
    NOTE = enum.auto()  # a key and a value for the plan's `run`
    WARNING = enum.auto()  # a warning for the user
    LOG = enum.auto()  # the logger's name, the level and the text of a log record
    DONE = enum.auto()  # None; the task is finished
    EXITED = enum.auto()  # the exit code and the last error of a process that has ended


@dataclass
class Channel:
    """The problem that a worker solves. Steps give it their plans and their bounds."""

    program: Program
    options: Options
    seed: int
    budget: Budget  # all that this worker may spend
    send: Callable[[Message, Any], None]
    warm_start: Vector | None = None  # an earlier plan, which may no longer be feasible
    best: tuple[float, Vector | None] = (-math.inf, None)
    """The incumbent's value and point. They change together, as another thread receives plans."""
    bounds: UpperBounds = field(default_factory=UpperBounds)
    step_name: str = NO_STEP
    floor: float = -math.inf  # the incumbent refutes any bound below this
    notes: dict[str, Any] = field(default_factory=dict)
    shortlist: Shortlist = field(default_factory=Shortlist)  # of the plans offered here

    @property
    def value(self) -> float:
        return self.best[0]

    @property
    def point(self) -> Vector | None:
        return self.best[1]

    @property
    def bound(self) -> float:
        return self.bounds.best(self.floor)

    @property
    def gap_closed(self) -> bool:
        return closes_gap(self.value, self.bound, self.options.gap)

    @property
    def wants_alternatives(self) -> bool:
        """Whether plans that do not beat the incumbent are of use. To a study they are not."""
        return self.options.appraise and bool(self.program.crew_model.jobs)

    @contextmanager
    def step(self, name: str) -> Iterator[None]:
        """Run a named step. An error in it becomes a warning, and the next step still runs."""
        outer, self.step_name, began = self.step_name, name, time.monotonic()
        self.send(Message.STEP, name)
        try:
            yield
        except Exception as error:
            logger.debug("%s failed", name, exc_info=True)
            self.send(Message.WARNING, f"{name}: {type(error).__name__}: {error}")
        logger.info("%s took %.2f s", name, time.monotonic() - began)
        self.step_name = outer
        if outer != NO_STEP:
            self.send(Message.STEP, outer)

    def receive(self, x: Vector) -> bool:
        """Make a feasible point the incumbent if it is better, and return whether it is."""
        value = float(self.program.objective @ x)
        if better := value > self.value + _MIN_GAIN:
            self.best, self.floor = (value, x), value - rounding_error(self.program, x)
        return better

    def offer(self, x: Vector) -> None:
        """Send a plan to the supervisor, if it keeps the crews' rules and is among the best."""
        crew_model = self.program.crew_model
        if any(schedule_violations(crew_model, assignments := crew_model.read(x))):
            return
        # A MILP's crews may wander or wait at a cost that the written plan does not bear.
        crew_model.enter(assignments, x := x.copy())
        if better := self.receive(x):
            self.send(Message.PLAN, x)
        starts, value = starts_of(crew_model, assignments), float(self.program.objective @ x)
        if self.wants_alternatives and value > self.shortlist.to_beat(starts) + _MIN_GAIN:
            self.shortlist.add(entry := Entry(starts, value, x))
            if not better:
                self.send(Message.ALTERNATIVE, entry)

    def restart_ended(self, starts: Starts) -> None:
        """Report the best schedule that one independent restart of the search reached."""
        self.send(Message.RESTART, starts)

    def prove(self, bound: float) -> None:
        """Send an upper bound to the supervisor, if it is the tightest so far."""
        proved = UpperBound(Prover(self.step_name, self.options.second_route), bound)
        if bound < self.bound and self.bounds.add(proved):
            self.send(Message.BOUND, proved)

    def note(self, key: str, value: Any) -> None:
        """Record a fact about the solve in the plan's `run`."""
        self.notes[key] = value
        self.send(Message.NOTE, (key, value))
