"""Flow tracing by proportional sharing: follow some of a plan's water through blends and stores.

The balances of the nodes and the flows between them go in. One sparse linear system gives the share
of each node's water, in each period, that has a given origin. See Bialek (1996), "Tracing the flow
of electricity".
"""

from collections.abc import Iterator, Mapping, Sequence

import networkx as nx
import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import spsolve

from shalewater.results.balance import TOLERANCE, NodeBalance, SeriesValues, Transfer

_ByNodeAndPeriod = NDArray[np.float64]

_DUMP_SHARE = 0.2
"""A loop is a dump if this share of a node's feed has already been through that node."""
_LEAST_DUMP = 1.0
"""A loop that loses fewer m³ than this is no dump."""
_EPSILON = 1e-9
"""A volume in m³ that keeps a loop that nothing feeds from making the system singular."""


class Tracer:
    """Traces water on the assumption that each node perfectly mixes what it holds, gains and gets.

    A node that loses all its feed and gains other water, as a well does, passes on only its gain.
    """

    def __init__(
        self, balances: Mapping[str, NodeBalance], transfers: Sequence[Transfer], periods: int
    ) -> None:
        self.balances, self.transfers = balances, transfers
        self.index = index = {name: number for number, name in enumerate(balances)}
        nodes, shape = balances.values(), (len(balances), periods)
        self.entering = np.reshape([each.entering for each in nodes], shape)
        self.lost = np.reshape([[each.lost(t) for t in range(periods)] for each in nodes], shape)
        gained = np.reshape([[each.gained(t) for t in range(periods)] for each in nodes], shape)
        opening = np.reshape([each.levels[:-1] for each in nodes], shape).clip(0)
        self.passes_feed = (gained <= 0) | (self.lost < self.entering - TOLERANCE)
        self.content = self.entering * self.passes_feed + opening + gained.clip(0) + _EPSILON
        self.cell = cell = np.arange(self.content.size).reshape(shape)
        used = [each for each in transfers if each.volume > 0]
        tails = [cell[index[each.tail], each.leaves] for each in used]
        heads = [cell[index[each.head], each.arrives] for each in used]
        square = (cell.size, cell.size)
        self.arcs = sparse.csr_array(([each.volume for each in used], (heads, tails)), square)
        self.stored = sparse.csr_array(
            (opening[:, 1:].ravel(), (cell[:, 1:].ravel(), cell[:, :-1].ravel())), square
        )

    def _shares(self, marked: _ByNodeAndPeriod, inherits: _ByNodeAndPeriod) -> _ByNodeAndPeriod:
        """Return the marked share of each node's water. Marks pass on where `inherits` is 1."""
        mixed = sparse.diags_array(self.passes_feed.ravel() * 1.0) @ self.arcs + self.stored
        taken = sparse.diags_array((inherits / self.content).ravel()) @ mixed
        system = sparse.eye_array(self.cell.size) - taken
        shares = spsolve(system.tocsc(), (marked / self.content).ravel())
        return np.nan_to_num(np.reshape(shares, self.cell.shape)).clip(0, 1)

    def reused(self, origin: str, series: SeriesValues) -> float:
        """Return the m³ of the series `reused` that entered the field as the series `origin`."""
        zeros = [0.0] * self.cell.shape[1]
        marked = np.array([each.gains.get(origin, zeros) for each in self.balances.values()])
        shares = self._shares(marked, np.ones_like(marked))
        # A unit with no inlet of that name is taken to reuse from all that it is fed.
        impaired = {each.head for each in self.transfers if each.inlet == "impaired"}
        fed, traced = np.zeros_like(marked), np.zeros_like(marked)
        for tail, head, inlet, leaves, arrives, volume in self.transfers:
            if inlet == "impaired" or head not in impaired:
                fed[self.index[head], arrives] += volume
                traced[self.index[head], arrives] += volume * shares[self.index[tail], leaves]
        share = traced / np.maximum(fed, _EPSILON)
        return sum(
            float(amount * part)
            for name, node in self.index.items()
            for amount, part in zip(series.get((name, "reused"), []), share[node], strict=False)
        )

    def dumps(self) -> Iterator[tuple[str, float]]:
        """Yield each node that gets rid of water by recycling it, and its feed's recycled share."""
        graph = nx.DiGraph(list({(each.tail, each.head) for each in self.transfers}))
        loops = [each for each in nx.strongly_connected_components(graph) if len(each) > 1]
        looped = set(nx.nodes_with_selfloops(graph)).union(*loops)
        for name, node in self.index.items():
            lost = (self.lost * self.passes_feed)[node].sum()
            is_pad = "fracturing water" in self.balances[name].losses
            if name not in looped or lost < _LEAST_DUMP or is_pad:
                continue
            here = np.zeros_like(self.content)
            here[node] = 1.0
            shares = self._shares(here * self.passes_feed * self.content, 1 - here)
            recycled = (self.arcs @ shares.ravel())[self.cell[node]].sum()
            share = float(recycled / max(self.entering[node].sum(), _EPSILON))
            if share >= _DUMP_SHARE and share * lost >= _LEAST_DUMP:
                yield name, share
