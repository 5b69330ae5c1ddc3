"""What a worker tells the supervisor, and what it knows of the best plan so far."""

from __future__ import annotations

import enum
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from shalewater.program.check.schedule_rules import schedule_violations
from shalewater.program.data.arrays import Vector
from shalewater.program.data.program import Program
from shalewater.solver.budget import Budget
from shalewater.solver.options import Options
from shalewater.solver.proofs import Proof, Proofs, Prover, rounding, settles

IDLE = "starting"


class Message(enum.Enum):
    STAGE = enum.auto()
    PLAN = enum.auto()
    """A point that is believed to hold. The supervisor checks."""
    BOUND = enum.auto()
    """A `Proof`."""
    UNBOUNDED = enum.auto()
    NOTE = enum.auto()
    TROUBLE = enum.auto()
    DONE = enum.auto()
    GONE = enum.auto()
    """The process has ended."""


@dataclass
class Channel:
    program: Program
    options: Options
    seed: int
    budget: Budget
    """All that this worker may spend."""
    tell: Callable[[Message, Any], None]
    warm_start: Vector | None = None
    """The decisions of an earlier plan, which need not hold any more."""
    best: tuple[float, Vector | None] = (-math.inf, None)
    """Replaced whole, because another thread brings the other workers' plans."""
    proofs: Proofs = field(default_factory=Proofs)
    stage: str = IDLE
    floor: float = -math.inf
    """A bound below this is refuted by the best plan."""
    notes: dict[str, Any] = field(default_factory=dict)

    @property
    def value(self) -> float:
        return self.best[0]

    @property
    def point(self) -> Vector | None:
        return self.best[1]

    @property
    def bound(self) -> float:
        return self.proofs.best(self.floor)

    @property
    def settled(self) -> bool:
        return settles(self.value, self.bound, self.options.gap)

    @contextmanager
    def step(self, stage: str) -> Iterator[None]:
        """An error in a step is reported, and costs only that step."""
        outer, self.stage = self.stage, stage
        self.tell(Message.STAGE, stage)
        try:
            yield
        except Exception as error:
            self.tell(Message.TROUBLE, f"{stage}: {type(error).__name__}: {error}")
        self.stage = outer
        if outer != IDLE:
            self.tell(Message.STAGE, outer)

    def hear(self, x: Vector) -> bool:
        value = float(self.program.objective @ x)
        if better := value > self.value + 1e-4:
            self.best, self.floor = (value, x), value - rounding(self.program, x)
        return better

    def offer(self, x: Vector) -> None:
        crew_model = self.program.crew_model
        if any(schedule_violations(crew_model, assignments := crew_model.read(x))):
            return
        # A MILP's crews may wander or wait at a cost that the written plan does not bear.
        x = x.copy()
        x[crew_model.columns()] = 0.0
        crew_model.enter(assignments, x)
        if self.hear(x):
            self.tell(Message.PLAN, x)

    def prove(self, bound: float) -> None:
        proof = Proof(Prover(self.stage, self.options.second_route), bound)
        if bound < self.bound and self.proofs.add(proof):
            self.tell(Message.BOUND, proof)

    def note(self, key: str, value: Any) -> None:
        self.notes[key] = value
        self.tell(Message.NOTE, (key, value))
