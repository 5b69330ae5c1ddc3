"""The plan's `curtailment`: what each node's shut-in costs, and why it is there."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from shalewater.program.data.arrays import Indices, Label, Vector
from shalewater.program.data.program import Program
from shalewater.program.data.shut_ins import ShutIn, held_back_columns, share_columns
from shalewater.results.shut_ins import LEAST_SHARE
from shalewater.results.types import CauseRow, CurtailmentRow, Reason, TermRow

_DIGITS = 4


class Cause(NamedTuple):
    """Why the shares in some columns are held back."""

    reason: Reason
    columns: Indices
    limits: tuple[Label, ...] = ()


def shut_columns(program: Program, x: Vector) -> Indices:
    """Return the columns of the shares that `x` holds back, after any past."""
    columns = share_columns(program.shut_ins)
    columns = columns[x[columns] > LEAST_SHARE]
    return columns[_periods(program, columns) > program.crew_model.until]


def curtailment(program: Program, x: Vector, causes: Sequence[Cause]) -> Iterator[CurtailmentRow]:
    """Yield a row for each node that is shut in."""
    for shut_in in program.shut_ins:
        shares = shut_in.share_columns
        if not len(shares := shares[x[shares] > LEAST_SHARE]):
            continue
        held = _held_back(shut_in, x)
        amounts = zip(program.accounts, (program.ledger @ held).round(_DIGITS), strict=True)
        yield {
            "node": shut_in.node,
            "cost": round(-float(program.objective @ held), _DIGITS) + 0.0,
            "terms": [
                TermRow(kind=kind, term=term, node=node, amount=float(amount))
                for (kind, term, node), amount in amounts
                if amount
            ],
            "causes": list(_cause_rows(program, shares, causes)),
        }


def _held_back(shut_in: ShutIn, x: Vector) -> Vector:
    """Return the point that has only a node's shares, and the amounts that they hold back."""
    held, columns = np.zeros_like(x), np.r_[shut_in.share_columns, held_back_columns([shut_in])]
    held[columns] = x[columns]
    return held


def _periods(program: Program, columns: Indices) -> Indices:
    return np.array([program.columns[column].period for column in columns], np.intp)


def _cause_rows(program: Program, shares: Indices, causes: Sequence[Cause]) -> Iterator[CauseRow]:
    """Yield the causes of one node's shares. Every period in which it is shut in has one."""
    found: dict[tuple[Reason, tuple[Label, ...]], set[int]] = defaultdict(set)
    for reason, columns, limits in causes:
        found[reason, limits].update(_periods(program, np.intersect1d(columns, shares)).tolist())
    for t in set(_periods(program, shares).tolist()).difference(*found.values()):
        found["past" if t <= program.crew_model.until else "not settled", ()].add(t)
    for (reason, limits), periods in sorted(found.items(), key=lambda item: -len(item[1])):
        if periods:
            yield {
                "reason": reason,
                "periods": sorted(periods),
                "limits": [{"node": each.node, "rule": each.name} for each in limits],
            }
