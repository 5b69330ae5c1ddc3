"""The water that each start moves, and the sites that can best trade it, read from the rows."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from shalewater.program.data.program import Program, window_limit_rows
from shalewater.solver.schedule.kernel.arrays import NONE, Footprints, Whole
from shalewater.solver.subproblem.water_lp import by_start

_RESOLUTION = 2**16
"""The largest volume, in the whole units in which all are counted."""
_NEAR, _MOST_NEAR = 3, 12
"""A site has so many others near; more where they are equally near, as around a hub."""
_FREE = 1e-6
"""In USD, for an arc that costs nothing: the graph would take 0 for no arc."""


def footprints(program: Program) -> Footprints:
    crew_model, periods = program.crew_model, program.periods
    volumes = [label.unit == "m3" and label.period is not None for label in program.rules]
    rows = np.flatnonzero(
        np.array(volumes, bool) & ~program.crew_rows & ~window_limit_rows(program)
    )
    entries = abs(program.rows[rows] @ by_start(program)).tocoo()
    period = np.array([program.rules[row].period for row in rows], int)[entries.row]
    job, start = np.divmod(entries.col, periods + 1)
    after = period >= start + np.array([each.duration for each in crew_model.jobs])[job]
    cell = after * periods + np.clip(period, 1, periods) - 1
    cells = sparse.csr_array((entries.data, (entries.col, cell)), (entries.shape[1], 2 * periods))
    near = _near(program)
    kinds, times = np.divmod(cells.indices.astype(np.int64), periods)
    return Footprints(
        cells.indptr.astype(np.int64),
        kinds,
        times,
        volume=np.round(cells.data * (_RESOLUTION / cells.data.max(initial=1e-9))),
        near=near,
        near_to=_padded([np.flatnonzero((near == site).any(axis=1)) for site in range(len(near))]),
    )


def _near(program: Program) -> Whole:
    """By the cheapest route from a site to another, at the arcs' mean costs."""
    sites = program.crew_model.sites
    ends = [tuple(end.rpartition(".")[0] for end in arc[:2]) for arc in program.arcs]
    number = {name: at for at, name in enumerate(dict.fromkeys([*sites, *sum(ends, ())]))}
    cheapest: dict[tuple[str, ...], float] = {}
    for pair, cost in zip(ends, -program.objective[program.flows].mean(axis=1), strict=True):
        cheapest[pair] = min(max(cost, _FREE), cheapest.get(pair, np.inf))
    tails, heads = (
        np.array([[number[n] for n in pair] for pair in cheapest], np.int32).reshape(-1, 2).T
    )
    graph = sparse.csr_array((list(cheapest.values()), (tails, heads)), (len(number),) * 2)
    costs = dijkstra(graph, indices=range(len(sites)))[:, : len(sites)]
    near = []
    for cost in np.minimum(costs, costs.T):
        order = np.argsort(cost, kind="stable")
        limit = cost[order[: _NEAR + 1][-1]] + 10 * _FREE
        near.append(order[(cost[order] <= limit) & (cost[order] < np.inf)][: _MOST_NEAR + 1])
    return _padded(near)


def _padded(rows: list[np.ndarray]) -> Whole:
    padded = np.full((len(rows), max(map(len, rows))), NONE, np.int64)
    for row, entries in zip(padded, rows, strict=True):
        row[: len(entries)] = entries
    return padded
