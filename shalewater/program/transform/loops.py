"""Water that comes back to where it was, within one period.

An arc with a delay closes no such loop: it holds its water, as a store does.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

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
    """By arc and period, the two ends as rows of `places.supply`."""
    periods, places = program.periods, program.topology
    arrivals = np.minimum(np.arange(periods) + places.delays[:, None], periods - 1)
    return (
        places.tails[:, None] * periods + np.arange(periods),
        places.heads[:, None] * periods + arrivals,
    )


def _delivered(program: Program, x: Vector) -> Vector:
    """By arc and period, the flows, without any that set off too late to arrive."""
    in_time = np.arange(program.periods) + program.topology.delays[:, None] < program.periods
    return np.asarray(x[program.flows] * in_time)


def _loop_of(tails: Indices, heads: Indices, count: int) -> Indices:
    """For each of `count` places a number, which those that can reach each other share."""
    graph = sparse.csr_matrix((np.ones(len(tails)), (tails, heads)), shape=(count, count))
    return np.asarray(connected_components(graph, connection="strong")[1], np.intp)


def flows_on_loops(program: Program, x: Vector) -> Mask:
    """By arc and period, the flows that lie on a loop. One that a well closes is none."""
    places, (tails, heads) = program.topology, _ends(program)
    used = (_delivered(program, x) > TRICKLE) & ~places.yields[places.tails, None]
    if not used.any():
        return used
    loop = _loop_of(tails[used], heads[used], places.supply.shape[0])
    return np.asarray(used & (loop[tails] == loop[heads]))


def dry_loops(program: Program, x: Vector) -> list[Indices]:
    """The flows' columns of each loop that nothing enters, and that holds no water.

    `x` must be complete. Flows that are held, as those of the past are, are not questioned.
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
    water = np.bincount(loop, own, count) + np.bincount(
        loop[heads[~inside]], volume[~inside], count
    )
    dry = used & inside & (water[loop[tails]] <= TRICKLE)
    columns, which = program.flows[dry], loop[tails[dry]]
    return [columns[which == each] for each in np.unique(which)]


def with_loop_limits(program: Program) -> Program:
    """Where going round a loop pays, no more water earns than the loop has.

    Without this a litre, or none, could go round for as long as the pipes have room.
    """
    places = program.topology
    rules, rows = [], []
    gain = program.objective + program.window_limits.pull(program.objective)
    everywhere = np.ones(len(places.names), bool)
    for nodes, passes in ((places.plain, 1), (everywhere, _MOST_RECYCLES)):
        rule = "earns on no more than the water in its loop" + f" × {passes}" * (passes > 1)
        for t, members in _paying_loops(program, gain, nodes):
            flows, leaves, enters = (
                program.flows[:, t],
                members[places.tails],
                members[places.heads],
            )
            water = places.supply[np.flatnonzero(members) * program.periods + t].sum(axis=0)
            inside = leaves & enters & (places.delays == 0)
            fed = np.flatnonzero(enters & ~inside & (places.delays <= t))
            water[program.flows[fed, t - places.delays[fed]]] += 1.0
            earning = inside & (gain[flows] > 0)
            for node in np.unique(places.tails[earning]):
                row = -passes * water
                row[flows[earning & (places.tails == node)]] += 1.0
                rows.append(sparse.csr_array(row[None]))
                rules.append(Label(places.names[node], rule, t + 1, "m3"))
    if not rules:
        return program
    return replace(
        program,
        rules=[*program.rules, *rules],
        rows=sparse.vstack([program.rows, *rows], format="csr"),
        row_lower=np.append(program.row_lower, np.full(len(rules), -np.inf)),
        row_upper=np.append(program.row_upper, np.zeros(len(rules))),
        crew_rows=np.append(program.crew_rows, np.zeros(len(rules), bool)),
    )


def _paying_loops(program: Program, gain: Vector, nodes: Mask) -> Iterator[tuple[int, Mask]]:
    """Each period, from 0, and group of `nodes` among which some round trip makes money."""
    places, price = program.topology, gain[program.flows]
    tails, heads = places.tails, places.heads
    among = nodes[tails] & nodes[heads] & ~places.yields[tails] & (places.delays == 0)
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
