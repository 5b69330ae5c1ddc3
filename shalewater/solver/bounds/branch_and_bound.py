"""Raising the bound by branching on where the crews are, always at the node with the best bound.

A fractional crew is on every pad at once, so its water is never trucked between them. A MILP
solver dives for plans, which the search already has, and leaves the bound where it was.
"""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from shalewater.program.data.arrays import Vector
from shalewater.program.data.program import Program
from shalewater.solver.backends.highs import Highs, Status
from shalewater.solver.budget import Budget
from shalewater.solver.formulations.linear import LinearModel

_MOST_NODES = 50_000


@dataclass(frozen=True)
class BranchingParams:
    """Decisions far apart in time settle more of a crew's route than neighbouring ones do."""

    far: int = 6
    """In periods: further apart is no better."""
    before_start: int = -3
    """The period of a decision that is imagined, so that the first real one comes later."""
    idle: float = 0.01
    """The weight of a period in which no job is under way, where a busy one has 1."""
    whole: float = 1e-4


BRANCHING = BranchingParams()


class _Node(NamedTuple):
    priority: float
    """Minus its bound."""
    order: int
    lower: Vector
    upper: Vector
    present: Vector
    busy: Vector
    basis: Any


def branch_on_crews(
    program: Program, form: LinearModel, budget: Budget, proved: Callable[[float], None]
) -> None:
    """`form` is a relaxation. Every plan has whole crews, so the worst leaf bounds them all."""
    crew_model = program.crew_model
    at = form.positions(crew_model.present.ravel())
    highs, order = Highs(form.relaxed()), itertools.count()
    period = np.broadcast_to(np.arange(program.periods), crew_model.present.shape).ravel()
    starts = [(t - 1, job.duration, c) for job in crew_model.jobs for t, c in job.start.items()]
    when = np.array([t + k for t, duration, _ in starts for k in range(duration)], int)
    which = form.positions(np.array([c for _, duration, c in starts for _ in range(duration)], int))
    leaves: list[_Node] = []

    def visit(lower: Vector, upper: Vector, basis: Any) -> bool:
        highs.set_columns(at, lower, upper)
        highs.basis = basis
        outcome = highs.solve(budget)
        if outcome is Status.OPTIMAL:
            z = highs.solution()
            busy = np.bincount(when, z[which], program.periods).astype(float)
            heapq.heappush(
                leaves, _Node(-highs.value, next(order), lower, upper, z[at], busy, highs.basis)
            )
        return outcome in (Status.OPTIMAL, Status.INFEASIBLE)

    if not visit(form.lower[at], form.upper[at], None):
        return
    while leaves and len(leaves) < _MOST_NODES and not budget.spent:
        node = heapq.heappop(leaves)
        proved(-node.priority)
        settled = np.r_[BRANCHING.before_start, period[node.lower != form.lower[at]]]
        distance = abs(period[:, None] - settled).min(axis=1)
        fraction = node.present - np.floor(node.present)
        merit = fraction * (1 - fraction) * (node.busy[period] + BRANCHING.idle)
        merit *= 1 + np.minimum(distance, BRANCHING.far)
        if np.minimum(fraction, 1 - fraction).max() < BRANCHING.whole:
            return
        chosen = int(merit.argmax())
        raised, lowered = node.lower.copy(), node.upper.copy()
        raised[chosen], lowered[chosen] = (
            np.ceil(node.present[chosen]),
            np.floor(node.present[chosen]),
        )
        if not (visit(raised, node.upper, node.basis) and visit(node.lower, lowered, node.basis)):
            return
