"""All the futures as one program, whose optimum is that of the hedge.

The first future's columns and rows come first, so its roster and its arcs stand for the whole.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from shalewater.program.data.arrays import Indices, Label, Matrix
from shalewater.program.data.capacity_options import CapacityOptions
from shalewater.program.data.crews import CrewModel
from shalewater.program.data.nonlinear import Formula, NonlinearTerm
from shalewater.program.data.program import Blends, Program, QualityLimits
from shalewater.solver.formulations.linear import as_rows, zeros
from shalewater.solver.stochastic.problem import TwoStageProblem, job_numbers, own_decisions

_SHARED = Label("the futures", "share one decision")
_IN_TAIL = Label("the futures", "shortfall in the tail", None, "USD")


def stacked(hedge: TwoStageProblem) -> Program:
    """The tail is Rockafellar and Uryasev's: a level, less the mean shortfall from that level."""
    futures, preference = hedge.futures, hedge.preference
    first = _offsets([len(each.lower) for each in futures])
    odds, count = np.array(preference.odds), len(futures)
    extra = (count + 1) * (preference.risk > 0)
    links = as_rows(list(_links(futures, first)), first[-1] + extra)
    values = _beside([sparse.csr_array(each.objective[None]) for each in futures], 0)
    tail = sparse.hstack([values, sparse.eye_array(count), np.full((count, 1), -1.0)])
    tail = tail if extra else zeros(0, first[-1])
    added, gains = links.shape[0] + tail.shape[0], np.r_[-odds / preference.tail, 1.0][:extra]

    def joined(name: str, *more: Any) -> Any:
        return np.concatenate([*(getattr(each, name) for each in futures), *more])

    return replace(
        futures[0],
        columns=[label for each in futures for label in each.columns] + [_IN_TAIL] * extra,
        lower=joined("lower", np.r_[np.zeros(count), -np.inf][:extra]),
        upper=joined("upper", np.full(extra, np.inf)),
        integer=joined("integer", np.zeros(extra, bool)),
        objective=np.r_[(1 - preference.risk) * odds @ values, preference.risk * gains],
        rules=[label for each in futures for label in each.rules] + [_SHARED] * added,
        rows=sparse.vstack([_beside([each.rows for each in futures], extra), links, tail], "csr"),
        row_lower=joined("row_lower", np.zeros(added)),
        row_upper=joined("row_upper", np.zeros(links.shape[0]), np.full(tail.shape[0], np.inf)),
        crew_rows=joined("crew_rows", np.zeros(added, bool)),
        quality_limits=_quality_limits(futures, extra),
        blends=_blends([each.blends for each in futures], first, extra),
        nonlinear_terms=[
            _moved(c, at)
            for each, at in zip(futures, first, strict=False)
            for c in each.nonlinear_terms
        ],
        fleets=[],
    )


def _offsets(sizes: Sequence[int]) -> list[int]:
    return [0, *np.cumsum(sizes).tolist()]


def _beside(blocks: Sequence[Matrix], extra: int) -> Matrix:
    return sparse.csr_array(sparse.block_diag([*blocks, zeros(0, extra)]))


def _shifted(parts: Sequence[Indices], offsets: Sequence[int]) -> Indices:
    return np.concatenate([part + at for part, at in zip(parts, offsets, strict=False)])


def _links(futures: list[Program], first: list[int]) -> Iterator[tuple[list[int], list[float]]]:
    """A choice that some future does not offer is made in none."""
    for future, at in zip(futures[1:], first[1:], strict=False):
        for ours, theirs in _counterparts(futures[0], future):
            for key in dict.fromkeys([*ours, *theirs]):
                terms = {ours[key]: 1.0} if key in ours else {}
                terms |= {theirs[key] + at: -1.0} if key in theirs else {}
                yield list(terms), list(terms.values())
        for node, menu in futures[0].capacity_options.items():
            orders = _orders(future.capacity_options[node], at)
            for key, terms in _orders(menu, 0).items():
                terms |= {column: -sign for column, sign in orders[key].items()}
                yield list(terms), list(terms.values())


def _orders(menu: CapacityOptions, offset: int) -> dict[tuple[str, int], dict[int, float]]:
    """Return, by size and period, the terms that add up to 1 if that size is ordered by then.

    A column means "this size or a larger one", and futures may differ in which is the larger.
    """
    return {
        (size.name, period): dict(zip(columns[at : at + 2], (1.0, -1.0), strict=False))
        for period, columns in zip(menu.periods, (menu.steps.T + offset).tolist(), strict=True)
        for at, size in enumerate(menu.sizes)
    }


def _counterparts(
    base: Program, future: Program
) -> Iterator[tuple[Mapping[Any, int], Mapping[Any, int]]]:
    """Where the crews differ only the starts are tied, which is still a relaxation."""
    ours, theirs = base.crew_model, future.crew_model
    yield own_decisions(base), own_decisions(future)
    if _timing(ours) == _timing(theirs):
        yield dict(enumerate(ours.columns().tolist())), dict(enumerate(theirs.columns().tolist()))
        return
    for job, number in zip(ours.jobs, job_numbers(base, future), strict=True):
        yield job.start, theirs.jobs[number].start


def _timing(crew_model: CrewModel) -> Any:
    """All that lays out a roster's columns, or says what a schedule puts in them."""
    jobs = [
        (job.site, job.name, job.duration, list(map(list, job.by_pool))) for job in crew_model.jobs
    ]
    pools = [(pool.move_time, len(pool.moves), len(pool.standby)) for pool in crew_model.pools]
    return crew_model.sites, crew_model.crews, crew_model.pool_of, jobs, pools


def _quality_limits(futures: list[Program], extra: int) -> QualityLimits:
    limits = [each.quality_limits for each in futures]
    return QualityLimits(
        _shifted([each.rows for each in limits], _offsets([len(each.rules) for each in futures])),
        _beside([each.volume for each in limits], extra),
        np.concatenate([each.limit for each in limits]),
    )


def _blends(parts: list[Blends], columns: list[int], extra: int) -> Blends:
    blends = _offsets([len(each) for each in parts])

    def each(name: str) -> list[Any]:
        return [getattr(part, name) for part in parts]

    arrays: dict[str, Any] = {
        **{name: _beside(each(name), extra) for name in ("total", "volume")},
        **{name: np.concatenate(each(name)) for name in ("low", "high", "scale", "factor")},
        **{name: _shifted(each(name), blends) for name in ("anchor", "part_blend")},
        **{name: _shifted(each(name), columns) for name in ("part_volume", "part_load")},
    }
    return Blends(labels=[label for part in parts for label in part.labels], **arrays)


def _moved(curve: NonlinearTerm, by: int) -> NonlinearTerm:
    def moved(formula: Formula) -> Formula:
        name, *operands = formula
        if name in ("column", "number"):
            return name, operands[0] + by * (name == "column")
        return name, *map(moved, operands)

    return NonlinearTerm(
        curve.column + by, moved(curve.formula), tuple(c + by for c in curve.inputs)
    )
