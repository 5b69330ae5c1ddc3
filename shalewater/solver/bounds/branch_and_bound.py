"""Best-first branch and bound on where the crews are. It tightens a relaxation's upper bound.

The LP splits each crew across the pads, and so understates the trucking between them. A MILP solver
would dive for plans, which the search already has, and leave the bound where it was.
"""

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


@dataclass(frozen=True)
class BranchingParams:
    """Branching on periods that are far apart fixes more of a crew's route."""

    far: int = 6
    """A distance of more periods than this scores no higher."""
    before_start: int = -3
    """The period of an imaginary first branching, so that the first real one comes later."""
    idle: float = 0.01
    """The weight of a period in which no job is under way, where a busy one has 1."""
    whole: float = 1e-4
    """The tolerance within which a crew's presence is an integer."""
    most_nodes: int = 50_000
    """The most open nodes that are kept."""


PARAMS = BranchingParams()


class _Node(NamedTuple):
    priority: float
    """The negative of its bound, since the heap gives the least first."""
    order: int
    lower: Vector
    upper: Vector
    present: Vector
    busy: Vector
    basis: Any


def branch_on_crews(
    program: Program, form: LinearModel, budget: Budget, proved: Callable[[float], None]
) -> None:
    """Branch on the relaxation `form`, and report the highest open node's bound to `proved`."""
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
        if (status := highs.solve(budget)) is Status.STOPPED and not budget.spent:
            highs.forget_basis()  # a warm start can fail numerically, which would end the tree
            status = highs.solve(budget)
        if status is Status.OPTIMAL:
            z = highs.solution()
            busy = np.bincount(when, z[which], program.periods).astype(float)
            leaf = _Node(-highs.value, next(order), lower, upper, z[at], busy, highs.basis)
            heapq.heappush(leaves, leaf)
        return status in (Status.OPTIMAL, Status.INFEASIBLE)

    if not visit(form.lower[at], form.upper[at], None):
        return
    while leaves and len(leaves) < PARAMS.most_nodes and not budget.spent:
        node = heapq.heappop(leaves)
        proved(-node.priority)
        branched = np.r_[PARAMS.before_start, period[node.lower != form.lower[at]]]
        distance = abs(period[:, None] - branched).min(axis=1)
        fraction = node.present - np.floor(node.present)
        score = fraction * (1 - fraction) * (node.busy[period] + PARAMS.idle)
        score *= 1 + np.minimum(distance, PARAMS.far)
        if np.minimum(fraction, 1 - fraction).max() < PARAMS.whole:
            return
        chosen = int(score.argmax())
        raised, lowered = node.lower.copy(), node.upper.copy()
        raised[chosen] = np.ceil(node.present[chosen])
        lowered[chosen] = np.floor(node.present[chosen])
        if not (visit(raised, node.upper, node.basis) and visit(node.lower, lowered, node.basis)):
            return
