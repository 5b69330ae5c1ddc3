"""Find the least that a field with no plan would have to shut in, and say so.

The field is solved again, with its nodes free to hold back all, for the least water held back.
Nothing is said unless that gives a plan that holds.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from shalewater.errors import counted, listed
from shalewater.measures.calendar import periods_text
from shalewater.plan.verify import PlanCheck
from shalewater.plugin.shut_in import SHUT_IN
from shalewater.program.check.feasibility import TRICKLE
from shalewater.program.data.arrays import Label, Matrix, Vector
from shalewater.program.data.program import Program
from shalewater.program.data.shut_ins import NO_COLUMN, ShutIn, share_columns
from shalewater.solver.budget import Budget
from shalewater.solver.channel import Channel
from shalewater.solver.diagnosis.amounts import amount_text
from shalewater.solver.methods.steps import Worker, bound, find_plans, rule_out, solve_globally
from shalewater.solver.options import Options


@dataclass(frozen=True)
class LeastShutInParams:
    """A share is a fraction of the budget that is left."""

    gap: float = 5e-3
    tie_break: float = 1e-3  # the most by which a m³ counts for more at one node than at another
    share_cost: float = 1e-4  # in m³, so that a well that gives no water is not shut in for nothing
    ruling_out_share: float = 0.3
    bound_share: float = 0.6
    search_share: float = 0.6
    most_nodes: int = 8  # that get a line each


PARAMS = LeastShutInParams()
_NOISE = 1e-9  # a share may exceed its limit by this much in a solver's solution
_WATER = SHUT_IN.format("water")
_SUFFIX = SHUT_IN.format("")


class FreedField(NamedTuple):
    """A field in which every node that can take a shut-in may hold back all."""

    program: Program
    keys: Mapping[str, str]
    """By node that has been freed, the key that would free it in the file."""
    allowed: Mapping[str, Mapping[int, float]]
    """By node that has a shut-in in the file, its `max_share` there."""
    until: int
    """The last period that is over."""


def shut_in_reasons(field: FreedField, budget: Budget) -> list[str]:
    """Return the lines that offer shutting in as a way out, or none if it is not found to be."""
    program = replace(field.program, objective=-_weighted_water(field))
    channel = Channel(program, Options(gap=PARAMS.gap, appraise=False), 0, budget, lambda *_: None)
    _solve(Worker(channel), budget)
    if channel.point is None:
        return []
    check = PlanCheck.of_point(field.program, channel.point)
    held = _held_back(field, check.x)
    if not (check.verdict and held):
        return []
    water = sum(
        amount for each in held.values() for at, amount in each.items() if at.name == _WATER
    )
    amount = f"{amount_text(program, water)} of water" if water else "some production"
    least = "about the least that will do" if channel.gap_closed else "though less may do"
    used = [each for each in program.shut_ins if each.node in held]
    lines = [_line(field, each, held[each.node], check.x) for each in used[: PARAMS.most_nodes]]
    if rest := [each.node for each in used[PARAMS.most_nodes :]]:
        lines.append(f"and likewise at {counted(len(rest), 'more node')}: {listed(rest)}")
    return [f"(or else, a plan exists with {amount} shut in, {least}:)", *lines]


def _solve(worker: Worker, budget: Budget) -> None:
    channel = worker.channel
    rule_out(worker, budget.share(PARAMS.ruling_out_share))
    if worker.small and not channel.gap_closed:
        bound(worker, budget.share(PARAMS.bound_share))
    if channel.point is None:
        find_plans(worker, budget.share(PARAMS.search_share))
    if not (worker.small or channel.gap_closed):
        bound(worker, budget)
    elif channel.point is None and not worker.linear:
        solve_globally(worker, budget)


def _series(field: FreedField) -> tuple[list[Label], Matrix]:
    """Return the series of all that is held back in the periods that are not over."""
    program, until = field.program, field.until
    nodes = {each.node for each in program.shut_ins}
    chosen = [
        label.node in nodes and label.name.endswith(_SUFFIX) and (label.period or 0) > until
        for label in program.series
    ]
    labels = [label for label, kept in zip(program.series, chosen, strict=True) if kept]
    return labels, program.series_values.rows(chosen)


def _weighted_water(field: FreedField) -> Vector:
    """Return the row to minimise. Ties go to nodes that have the key, and then to the wettest."""
    program = field.program
    labels, rows = _series(field)
    is_water = np.array([label.name == _WATER for label in labels], float)
    water = np.asarray(is_water @ rows)

    def preference(each: ShutIn) -> tuple[bool, float]:
        return each.node not in field.allowed, _loss_per_m3(program, each, water)

    ranks = {each.node: at for at, each in enumerate(sorted(program.shut_ins, key=preference))}
    extra = np.array([ranks[label.node] for label in labels]) / max(len(ranks), 1)
    row = np.asarray((is_water * (1 + PARAMS.tie_break * extra)) @ rows)
    row[share_columns(program.shut_ins)] += PARAMS.share_cost
    return row


def _loss_per_m3(program: Program, shut_in: ShutIn, water: Vector) -> float:
    """Return roughly what the node loses for each m³ of water that it holds back."""
    columns = shut_in.shares[shut_in.shares != NO_COLUMN]
    sizes = np.ones(len(columns))
    if jobs := shut_in.jobs:
        quantity, _ = at = np.nonzero(jobs.held != NO_COLUMN)
        columns = np.r_[columns, jobs.held[at]]
        sizes = np.r_[sizes, jobs.amounts.mean(axis=(1, 2))[quantity]]
    volume = water[columns] @ sizes
    return float(-program.objective[columns] @ sizes / volume) if volume else np.inf


def _held_back(field: FreedField, x: Vector) -> dict[str, dict[Label, float]]:
    labels, rows = _series(field)
    held: dict[str, dict[Label, float]] = defaultdict(dict)
    for label, amount in zip(labels, (rows @ x).tolist(), strict=True):
        if amount > TRICKLE:
            held[label.node][label] = amount
    return held


def _line(field: FreedField, shut_in: ShutIn, held: Mapping[Label, float], x: Vector) -> str:
    """Say what one node holds back and when, and what its keys would have to be."""
    program, node = field.program, shut_in.node
    totals: dict[str, float] = defaultdict(float)
    for label, amount in held.items():
        totals[label.name.removesuffix(_SUFFIX)] += amount
    first, *others = (
        f"{amount_text(program, amount, series=name)} of {name}" for name, amount in totals.items()
    )
    amounts = f"{first} (with {' and '.join(others)})" if others else first
    periods = sorted({label.period for label in held if label.period})
    what = f"to hold back {amounts}, in {periods_text(periods, program.calendar)}"
    if node not in field.allowed:
        return f"{node}: add `{field.keys[node]}`, {what}"
    columns = np.vstack([shut_in.shares, *(shut_in.jobs.shares if shut_in.jobs else ())])
    shares = np.where(columns == NO_COLUMN, 0.0, x[columns]).max(axis=0)[np.array(periods) - 1]
    allowed = np.array([field.allowed[node][t] for t in periods])
    if node not in field.keys or not (over := shares > allowed + _NOISE).any():
        return f"{node}: shut it in as the file allows, {what}"
    needed = np.ceil(np.round(100 * shares[over].max(), 6)) / 100
    return f"{node}: raise `{field.keys[node]}.max_share` to {needed:g}, {what}"
