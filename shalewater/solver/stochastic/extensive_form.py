"""The extensive form (deterministic equivalent) of a two-stage stochastic program.

It takes one program for each future, and joins them by non-anticipativity constraints. CVaR is
linear as in Rockafellar and Uryasev (2000), "Optimization of conditional value-at-risk".
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from shalewater.program.data.arrays import Indices, Label, Matrix
from shalewater.program.data.capacity_options import CapacityOptions
from shalewater.program.data.crews import CrewModel
from shalewater.program.data.diagonal_runs import DiagonalRuns
from shalewater.program.data.nonlinear import Formula, NonlinearTerm
from shalewater.program.data.program import Blends, Program, QualityLimits
from shalewater.solver.formulations.linear import as_rows, zeros
from shalewater.solver.stochastic.problem import TwoStageProblem, job_numbers, plugin_decisions

_SHARED = Label("the futures", "share one decision")
_IN_TAIL = Label("the futures", "shortfall in the tail", None, "USD")


def extensive_form(problem: TwoStageProblem) -> Program:
    """Return all the futures as one program, whose first columns and rows are the first future's.

    Every field is named, so that a new one cannot be overlooked.
    """
    futures, preference, base = problem.futures, problem.preference, problem.futures[0]
    first = _offsets([len(each.lower) for each in futures])
    odds, count = np.array(preference.odds), len(futures)
    # CVaR is a level less the mean shortfall from it. Each shortfall is a column, as the level is.
    extra = count + 1 if preference.risk > 0 else 0
    links = as_rows(list(_non_anticipativity(futures, first)), first[-1] + extra)
    values = _block_diagonal([sparse.csr_array(each.objective[None]) for each in futures], 0)
    tail = sparse.hstack([values, sparse.eye_array(count), np.full((count, 1), -1.0)])
    tail = tail if extra else zeros(0, first[-1])
    added, gains = links.shape[0] + tail.shape[0], np.r_[-odds / preference.tail, 1.0][:extra]
    blocks = _block_diagonal([each.rows for each in futures], extra)
    nothing = zeros(0, first[-1] + extra)

    def joined(name: str, *more: Any) -> Any:
        return np.concatenate([*(getattr(each, name) for each in futures), *more])

    return Program(
        columns=[label for each in futures for label in each.columns] + [_IN_TAIL] * extra,
        lower=joined("lower", np.r_[np.zeros(count), -np.inf][:extra]),
        upper=joined("upper", np.full(extra, np.inf)),
        integer=joined("integer", np.zeros(extra, bool)),
        decided_in=joined("decided_in", np.zeros(extra, np.intp)),
        objective=np.r_[(1 - preference.risk) * odds @ values, preference.risk * gains],
        rules=[label for each in futures for label in each.rules] + [_SHARED] * added,
        rows=sparse.vstack([blocks, links, tail], "csr"),
        row_lower=joined("row_lower", np.zeros(added)),
        row_upper=joined("row_upper", np.zeros(links.shape[0]), np.full(tail.shape[0], np.inf)),
        crew_rows=joined("crew_rows", np.zeros(added, bool)),
        quality_limits=_quality_limits(futures, extra),
        blends=_blends([each.blends for each in futures], first, extra),
        shut_ins=[
            shut_in.shifted(at)
            for each, at in zip(futures, first, strict=False)
            for shut_in in each.shut_ins
        ],
        nonlinear_terms=[
            _shifted_term(term, at)
            for each, at in zip(futures, first, strict=False)
            for term in each.nonlinear_terms
        ],
        # These point into the first future's columns and rows, and describe no other future.
        one_time_decisions=base.one_time_decisions,
        dependent_columns=base.dependent_columns,
        capacity_options=base.capacity_options,
        plugin_columns=base.plugin_columns,
        crew_model=base.crew_model,
        window_limits=base.window_limits,
        indicators=base.indicators,
        semicontinuous=base.semicontinuous,
        topology=base.topology,
        arcs=base.arcs,
        flows=base.flows,
        counts=base.counts,
        added=base.added,
        levels=base.levels,
        level_values=base.level_values,
        calendar=base.calendar,
        display_units=base.display_units,
        # No plan is reported from this program, so it has no fleets by name and no accounts.
        fleets=[],
        leases={},
        accounts=[],
        ledger=nothing,
        weights={},
        dated=[],
        dated_values=nothing,
        later=[],
        later_values=nothing,
        series=[],
        series_values=DiagonalRuns((), nothing.shape[1]),
        known_quality={},
        later_water_cost=0.0,
    )


def _offsets(sizes: Sequence[int]) -> list[int]:
    return [0, *np.cumsum(sizes).tolist()]


def _block_diagonal(blocks: Sequence[Matrix], extra: int) -> Matrix:
    return sparse.csr_array(sparse.block_diag([*blocks, zeros(0, extra)]))


def _shifted(parts: Sequence[Indices], offsets: Sequence[int]) -> Indices:
    return np.concatenate([part + at for part, at in zip(parts, offsets, strict=False)])


def _non_anticipativity(
    futures: list[Program], first: list[int]
) -> Iterator[tuple[list[int], list[float]]]:
    """Yield the rows that tie the futures. A choice that one future lacks is made in none."""
    for future, at in zip(futures[1:], first[1:], strict=False):
        for ours, theirs in _counterparts(futures[0], future):
            for key in dict.fromkeys([*ours, *theirs]):
                terms = {ours[key]: 1.0} if key in ours else {}
                terms |= {theirs[key] + at: -1.0} if key in theirs else {}
                yield list(terms), list(terms.values())
        for node, options in futures[0].capacity_options.items():
            orders = _orders(future.capacity_options[node], at)
            for key, terms in _orders(options, 0).items():
                terms |= {column: -sign for column, sign in orders[key].items()}
                yield list(terms), list(terms.values())


def _orders(options: CapacityOptions, offset: int) -> dict[tuple[str, int], dict[int, float]]:
    """Return, by size and period, the terms that add up to 1 if that size is ordered by then.

    A column means "this size or a larger one", and futures may differ in which is the larger.
    """
    by_period = (options.steps.T + offset).tolist()
    return {
        (size.name, period): dict(zip(columns[at : at + 2], (1.0, -1.0), strict=False))
        for period, columns in zip(options.periods, by_period, strict=True)
        for at, size in enumerate(options.sizes)
    }


def _counterparts(
    base: Program, future: Program
) -> Iterator[tuple[Mapping[Any, int], Mapping[Any, int]]]:
    """Yield the columns to tie. If the crews differ, only starts are tied, as a relaxation."""
    ours, theirs = base.crew_model, future.crew_model
    yield plugin_decisions(base), plugin_decisions(future)
    if _timing(ours) == _timing(theirs):
        yield dict(enumerate(ours.columns().tolist())), dict(enumerate(theirs.columns().tolist()))
        return
    for job, number in zip(ours.jobs, job_numbers(base, future), strict=True):
        yield job.start, theirs.jobs[number].start


def _timing(crew_model: CrewModel) -> Any:
    """Return all that determines a crew model's columns, and what a schedule puts in them."""
    jobs = [
        (job.site, job.name, job.duration, list(map(list, job.by_group))) for job in crew_model.jobs
    ]
    groups = [(each.move_time, len(each.moves), len(each.standby)) for each in crew_model.groups]
    return crew_model.sites, crew_model.crews, crew_model.group_of, jobs, groups


def _quality_limits(futures: list[Program], extra: int) -> QualityLimits:
    limits = [each.quality_limits for each in futures]
    return QualityLimits(
        _shifted([each.rows for each in limits], _offsets([len(each.rules) for each in futures])),
        _block_diagonal([each.volume for each in limits], extra),
        np.concatenate([each.limit for each in limits]),
        np.concatenate([each.declared for each in limits]),
    )


def _blends(parts: list[Blends], columns: list[int], extra: int) -> Blends:
    blends = _offsets([len(each) for each in parts])

    def each(name: str) -> list[Any]:
        return [getattr(part, name) for part in parts]

    arrays: dict[str, Any] = {
        **{name: _block_diagonal(each(name), extra) for name in ("total", "volume")},
        **{name: np.concatenate(each(name)) for name in ("low", "high", "scale", "factor")},
        **{name: _shifted(each(name), blends) for name in ("anchor", "part_blend")},
        **{name: _shifted(each(name), columns) for name in ("part_volume", "part_load")},
    }
    return Blends(labels=[label for part in parts for label in part.labels], **arrays)


def _shifted_term(term: NonlinearTerm, by: int) -> NonlinearTerm:
    def shifted(formula: Formula) -> Formula:
        name, *operands = formula
        if name in ("column", "number"):
            return name, operands[0] + (by if name == "column" else 0)
        return name, *map(shifted, operands)

    inputs = tuple(column + by for column in term.inputs)
    return NonlinearTerm(term.column + by, shifted(term.formula), inputs)
