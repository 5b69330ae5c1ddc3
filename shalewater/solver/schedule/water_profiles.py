"""Read from the program's rows the water that each start moves, and each site's neighbours."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from shalewater.program.data.program import Program, window_limit_rows
from shalewater.solver.schedule.kernel.arrays import NONE, Ints, WaterProfiles
from shalewater.solver.subproblem.water_lp import by_start

_RESOLUTION = 2**16  # the largest volume, in the whole units in which all are counted
_NEIGHBOURS, _MAX_NEIGHBOURS = 3, 12  # a site has more where they are equally near, as at a hub
_FREE = 1e-6  # USD for an arc that costs nothing, since the graph would take 0 for no arc


def water_profiles(program: Program) -> WaterProfiles:
    crew_model, periods = program.crew_model, program.periods
    volumes = np.array([r.unit == "m3" and r.period is not None for r in program.rules], bool)
    rows = np.flatnonzero(volumes & ~program.crew_rows & ~window_limit_rows(program))
    entries = abs(program.rows[rows] @ by_start(program)).tocoo()
    period = np.array([program.rules[row].period for row in rows], int)[entries.row]
    job, start = np.divmod(entries.col, periods + 1)
    after = period >= start + np.array([each.duration for each in crew_model.jobs])[job]
    cell = after * periods + np.clip(period, 1, periods) - 1
    cells = sparse.csr_array((entries.data, (entries.col, cell)), (entries.shape[1], 2 * periods))
    neighbours = _neighbours(program)
    kinds, times = np.divmod(cells.indices.astype(np.int64), periods)
    return WaterProfiles(
        cells.indptr.astype(np.int64),
        kinds,
        times,
        volume=np.round(cells.data * (_RESOLUTION / cells.data.max(initial=1e-9))),
        neighbours=neighbours,
        neighbour_of=_padded(
            [np.flatnonzero((neighbours == site).any(axis=1)) for site in range(len(neighbours))]
        ),
    )


def _neighbours(program: Program) -> Ints:
    """Return each site's nearest sites, by the cheapest route at the arcs' mean costs."""
    sites = program.crew_model.sites
    ends = [tuple(end.rpartition(".")[0] for end in arc[:2]) for arc in program.arcs]
    number = {name: at for at, name in enumerate(dict.fromkeys([*sites, *sum(ends, ())]))}
    cheapest: dict[tuple[str, ...], float] = {}
    for pair, cost in zip(ends, -program.objective[program.flows].mean(axis=1), strict=True):
        cheapest[pair] = min(max(cost, _FREE), cheapest.get(pair, np.inf))
    links = np.array([[number[n] for n in pair] for pair in cheapest], np.int32)
    tails, heads = links.reshape(-1, 2).T
    graph = sparse.csr_array((list(cheapest.values()), (tails, heads)), (len(number),) * 2)
    costs = dijkstra(graph, indices=range(len(sites)))[:, : len(sites)]
    neighbours = []
    for cost in np.minimum(costs, costs.T):
        order = np.argsort(cost, kind="stable")
        limit = cost[order[: _NEIGHBOURS + 1][-1]] + 10 * _FREE
        near = (cost[order] <= limit) & (cost[order] < np.inf)
        neighbours.append(order[near][: _MAX_NEIGHBOURS + 1])
    return _padded(neighbours)


def _padded(rows: list[np.ndarray]) -> Ints:
    padded = np.full((len(rows), max(map(len, rows))), NONE, np.int64)
    for row, entries in zip(padded, rows, strict=True):
        row[: len(entries)] = entries
    return padded
