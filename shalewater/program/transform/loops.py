"""Find and limit the loops round which water can circle within one period.

An arc with a delay closes no such loop, because it holds its water as a store does.
"""

from collections.abc import Iterator
from functools import cache

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from shalewater.program.check.feasibility import TRICKLE, VOLUME_TOLERANCE
from shalewater.program.data.arrays import Indices, Label, Mask, Vector
from shalewater.program.data.program import Program

_LEAST_PROFIT = 1e-9
"""In USD/m³. A cost and a credit that are equal may differ by this in floating point."""
_MOST_RECYCLES = 100
"""How often in a period water may earn by passing again through a loop that treats it."""


def _ends(program: Program) -> tuple[Indices, Indices]:
    """Return the two ends of each arc in each period, as rows of `topology.supply`."""
    periods, topology = program.periods, program.topology
    arrivals = np.minimum(np.arange(periods) + topology.delays[:, None], periods - 1)
    return (
        topology.tails[:, None] * periods + np.arange(periods),
        topology.heads[:, None] * periods + arrivals,
    )


def _delivered(program: Program, x: Vector) -> Vector:
    """Return the flows by arc and period, without any that set off too late to arrive."""
    in_time = np.arange(program.periods) + program.topology.delays[:, None] < program.periods
    return np.asarray(x[program.flows] * in_time)


def _loop_of(tails: Indices, heads: Indices, count: int) -> Indices:
    """Return the number of each node's strongly connected component."""
    graph = sparse.csr_matrix((np.ones(len(tails)), (tails, heads)), shape=(count, count))
    return np.asarray(connected_components(graph, connection="strong")[1], np.intp)


def flows_on_loops(program: Program, x: Vector) -> Mask:
    """Return which flows, by arc and period, lie on a loop that passes through no well."""
    topology, (tails, heads) = program.topology, _ends(program)
    used = (_delivered(program, x) > TRICKLE) & ~topology.yields[topology.tails, None]
    if not used.any():
        return used
    loop = _loop_of(tails[used], heads[used], topology.supply.shape[0])
    return np.asarray(used & (loop[tails] == loop[heads]))


def dry_loops(program: Program, x: Vector) -> list[Indices]:
    """Return the flow columns of each loop that nothing enters and that holds no water.

    `x` must be complete. Fixed flows, such as those of the past, are ignored.
    """
    volume, (tails, heads) = _delivered(program, x), _ends(program)
    used = (volume > TRICKLE) & (program.lower < program.upper)[program.flows]
    if not used.any():
        return []
    count = program.topology.supply.shape[0]
    loop = _loop_of(tails[used], heads[used], count)
    inside = loop[tails] == loop[heads]
    leaving, entering = (np.bincount(end.ravel(), volume.ravel(), count) for end in (tails, heads))
    # A plugin may release water that it never declared.
    own = np.maximum(program.topology.supply @ x, leaving - entering - VOLUME_TOLERANCE)
    inflow = np.bincount(loop[heads[~inside]], volume[~inside], count)
    water = np.bincount(loop, own, count) + inflow
    dry = used & inside & (water[loop[tails]] <= TRICKLE)
    columns, which = program.flows[dry], loop[tails[dry]]
    return [columns[which == each] for each in np.unique(which)]


def with_loop_limits(program: Program) -> Program:
    """Add rows by which a loop that pays can earn on no more water than it has.

    Without them a litre, or no water at all, could go round for as long as the pipes have room.
    """
    topology = program.topology
    rules, rows = [], []
    supply = cache(topology.supply.rows)  # it can be large, and few fields have such a loop
    gain = program.objective + _shortfall_gain(program)
    everywhere = np.ones(len(topology.names), bool)
    for nodes, passes in ((topology.plain, 1), (everywhere, _MOST_RECYCLES)):
        times = f" × {passes}" if passes > 1 else ""
        rule = f"earns on no more than the water in its loop{times}"
        for t, members in _paying_loops(program, gain, nodes):
            flows = program.flows[:, t]
            leaves, enters = members[topology.tails], members[topology.heads]
            water = supply()[np.flatnonzero(members) * program.periods + t].sum(axis=0)
            inside = leaves & enters & (topology.delays == 0)
            fed = np.flatnonzero(enters & ~inside & (topology.delays <= t))
            water[program.flows[fed, t - topology.delays[fed]]] += 1.0
            earning = inside & (gain[flows] > 0)
            for node in np.unique(topology.tails[earning]):
                row = -passes * water
                row[flows[earning & (topology.tails == node)]] += 1.0
                rows.append(sparse.csr_array(row[None]))
                rules.append(Label(topology.names[node], rule, t + 1, "m3"))
    return program.with_rows(rules, rows, np.zeros(len(rules))) if rules else program


def _shortfall_gain(program: Program) -> Vector:
    """Return the most that each column gains towards an `at_least`; a flow, by its load too."""
    blends, gain = program.blends, program.window_limits.shortfall_gain(program.objective)
    strongest = blends.high.clip(max=1)[blends.part_blend]
    np.add.at(gain, blends.part_volume, strongest * gain[blends.part_load])
    return gain


def _paying_loops(program: Program, gain: Vector, nodes: Mask) -> Iterator[tuple[int, Mask]]:
    """Yield each period, from 0, and set of `nodes` among which some round trip makes money."""
    topology, price = program.topology, gain[program.flows]
    tails, heads = topology.tails, topology.heads
    among = nodes[tails] & nodes[heads] & ~topology.yields[tails] & (topology.delays == 0)
    if not (price[among] > 0).any():
        return
    loop = _loop_of(tails[among], heads[among], len(nodes))
    among &= loop[tails] == loop[heads]
    for each in np.unique(loop[tails[among]]):
        arcs = np.flatnonzero(among & (loop[tails] == each))
        for t in np.flatnonzero((price[arcs] > 0).any(axis=0)).tolist():
            graph = nx.MultiDiGraph()
            costs = _LEAST_PROFIT - price[arcs, t]
            graph.add_weighted_edges_from(zip(tails[arcs], heads[arcs], costs, strict=True))
            if nx.negative_edge_cycle(graph):
                yield t, loop == each
