"""Find the least that a field with no plan would have to shut in, and say so.

The field is solved again, with its nodes free to hold back all, for the least water held back.
Nothing is said unless that gives a plan that holds.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from shalewater.errors import counted, listed
from shalewater.measures.calendar import periods_text
from shalewater.plan.verify import PlanCheck
from shalewater.plugin.shut_in import SHUT_IN
from shalewater.program.check.feasibility import TRICKLE
from shalewater.program.data.arrays import Indices, Label, Matrix, Vector
from shalewater.program.data.gap import within_gap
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
    solving_share: float = 0.8  # the rest is for naming fewer nodes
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
    preferred = _in_order_of_preference(field)
    program = replace(field.program, objective=-_weighted_water(field, preferred))
    channel = (worker := _worker(program, budget)).channel
    _solve(worker, budget.share(PARAMS.solving_share))
    if channel.point is None:
        return []
    x = _with_few_changes(field, program, channel.point, preferred, budget)
    check = PlanCheck.of_point(field.program, x)
    held = _held_back(field, check.x)
    if not (check.verdict and held):
        return []
    water = sum(
        amount for each in held.values() for at, amount in each.items() if at.name == _WATER
    )
    amount = f"{amount_text(program, water)} of water" if water else "some production"
    least = "about the least that will do" if channel.gap_closed else "though less may do"
    beyond = [each for each in preferred if each.node in held and _exceeds(field, each, x)]
    lines = [_line(field, each, held[each.node], x) for each in beyond[: PARAMS.most_nodes]]
    if rest := [each.node for each in beyond[PARAMS.most_nodes :]]:
        lines.append(f"and likewise at {counted(len(rest), 'more node')}: {listed(rest)}")
    if within := [node for node in held if node not in {each.node for each in beyond}]:
        lines.append(f"(the rest is held back at {listed(within)}, as the file allows)")
    return [f"(or else, a plan exists with {amount} shut in, {least}:)", *lines]


def _worker(program: Program, budget: Budget) -> Worker:
    options = Options(gap=PARAMS.gap, appraise=False)
    return Worker(Channel(program, options, 0, budget, lambda *_: None))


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


def _with_few_changes(
    field: FreedField, program: Program, x: Vector, preferred: Sequence[ShutIn], budget: Budget
) -> Vector:
    """Hold each node in turn to what the file allows, if the others can make up for it."""
    least = float(program.objective @ x)
    for shut_in in reversed(preferred):
        if shut_in.node not in field.keys:
            continue
        columns, allowed = _shares(field, shut_in)
        upper = program.upper.copy()
        upper[columns] = np.minimum(upper[columns], allowed)
        tighter, found = replace(program, upper=upper), x
        if _exceeds(field, shut_in, x):
            if budget.spent:
                break
            repaired = _worker(tighter, budget).rounding.repair(np.minimum(x, upper), budget)
            if repaired is None:
                continue
            if not within_gap(float(program.objective @ repaired), least, PARAMS.gap):
                continue
            found = repaired
        program, x = tighter, found
    return x


def _shares(field: FreedField, shut_in: ShutIn) -> tuple[Indices, Vector]:
    """Return the columns of a node's shares after the past, and the most that the file allows."""
    columns = np.vstack([shut_in.shares, *(shut_in.jobs.shares if shut_in.jobs else ())])
    _, periods = at = np.nonzero(columns[:, field.until :] != NO_COLUMN)
    stated = field.allowed.get(shut_in.node, {})
    allowed = [stated.get(field.until + t + 1, 0.0) for t in periods.tolist()]
    return columns[:, field.until :][at], np.array(allowed, float)


def _exceeds(field: FreedField, shut_in: ShutIn, x: Vector) -> bool:
    """Return whether a node that has been freed holds back more than the file allows."""
    columns, allowed = _shares(field, shut_in)
    return shut_in.node in field.keys and bool((x[columns] > allowed + _NOISE).any())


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


def _in_order_of_preference(field: FreedField) -> list[ShutIn]:
    """Return the shut-ins of the nodes that have the key first, and otherwise the wettest."""
    labels, rows = _series(field)
    water = np.asarray(np.array([label.name == _WATER for label in labels], float) @ rows)

    def preference(each: ShutIn) -> tuple[bool, float]:
        return each.node not in field.allowed, _loss_per_m3(field.program, each, water)

    return sorted(field.program.shut_ins, key=preference)


def _weighted_water(field: FreedField, preferred: Sequence[ShutIn]) -> Vector:
    """Return the row to minimise. Ties go to the nodes that come first in `preferred`."""
    labels, rows = _series(field)
    is_water = np.array([label.name == _WATER for label in labels], float)
    ranks = {each.node: at for at, each in enumerate(preferred)}
    extra = np.array([ranks[label.node] for label in labels]) / max(len(ranks), 1)
    row = np.asarray((is_water * (1 + PARAMS.tie_break * extra)) @ rows)
    row[share_columns(preferred)] += PARAMS.share_cost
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
    what = f"{amounts}, in {periods_text(periods, program.calendar)}"
    if node not in field.allowed:
        return f"{node}: add `{field.keys[node]}`, to hold back {what}"
    needed = np.ceil(100 * (x[_shares(field, shut_in)[0]].max() - _NOISE)) / 100
    key = f"{field.keys[node]}.max_share"
    return f"{node}: raise `{key}`, to hold back {what}; a share of {needed:g} will do"
