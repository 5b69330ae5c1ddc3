"""Following some of a plan's water through its blends and stores."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import networkx as nx
import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import spsolve

from shalewater.results.balance import ROUNDING

if TYPE_CHECKING:
    from shalewater.results.results import Results

Grid = NDArray[np.float64]
"""By node and period."""

_DUMP_SHARE = 0.2
"""A loop is a dump if this much of a node's loss is from water that it has already had."""
_LEAST_DUMP = 1.0
"""In m³."""
_NUDGE = 1e-9
"""In m³. It keeps a loop that nothing feeds from making the system singular."""


class Tracer:
    """Every node mixes perfectly what it holds, gains and is fed.

    One that loses all its feed and gains other water, as a well does, passes on only the latter.
    """

    def __init__(self, results: Results) -> None:
        self.results = results
        self.index = {name: number for number, name in enumerate(results.books)}
        books, periods = results.books.values(), range(len(results.periods))
        shape = (len(books), len(periods))
        self.entering = np.reshape([each.entering for each in books], shape)
        self.lost = np.reshape([[each.lost(t) for t in periods] for each in books], shape)
        gained = np.reshape([[each.gained(t) for t in periods] for each in books], shape)
        opening = np.reshape([each.levels[:-1] for each in books], shape).clip(0)
        self.passes = (gained <= 0) | (self.lost < self.entering - ROUNDING)
        self.content = self.entering * self.passes + opening + gained.clip(0) + _NUDGE
        self.cell = cell = np.arange(self.content.size).reshape(shape)
        hauls = [haul for haul in results.hauls if haul.volume > 0]
        tails = [cell[self.index[haul.tail], haul.at] for haul in hauls]
        heads = [cell[self.index[haul.head], haul.arrives] for haul in hauls]
        square = (cell.size, cell.size)
        self.arcs = sparse.csr_array(([haul.volume for haul in hauls], (heads, tails)), square)
        self.kept = sparse.csr_array(
            (opening[:, 1:].ravel(), (cell[:, 1:].ravel(), cell[:, :-1].ravel())), square
        )

    def _shares(self, marked: Grid, follows: Grid) -> Grid:
        """The marked share of each node's water. It mixes in its sources' where `follows` is 1."""
        mixed = sparse.diags_array(self.passes.ravel() * 1.0) @ self.arcs + self.kept
        taken = sparse.diags_array((follows / self.content).ravel()) @ mixed
        system = sparse.eye_array(self.cell.size) - taken
        shares = spsolve(system.tocsc(), (marked / self.content).ravel())
        return np.nan_to_num(np.reshape(shares, self.cell.shape)).clip(0, 1)

    def reused(self, origin: str) -> float:
        """The m³ of the series `reused` that entered the field as the series `origin`."""
        results, none = self.results, [0.0] * self.cell.shape[1]
        marked = np.array([each.gains.get(origin, none) for each in results.books.values()])
        shares = self._shares(marked, np.ones_like(marked))
        # A unit with no inlet of that name is taken to reuse from all that it is fed.
        impaired = {haul.head for haul in results.hauls if haul.inlet == "impaired"}
        fed, traced = np.zeros_like(marked), np.zeros_like(marked)
        for tail, head, inlet, at, arrives, volume in results.hauls:
            if inlet == "impaired" or head not in impaired:
                fed[self.index[head], arrives] += volume
                traced[self.index[head], arrives] += volume * shares[self.index[tail], at]
        share = traced / np.maximum(fed, _NUDGE)
        return sum(
            float(amount * part)
            for name, node in self.index.items()
            for amount, part in zip(
                results.series.get((name, "reused"), []), share[node], strict=False
            )
        )

    def dumps(self) -> Iterator[tuple[str, float]]:
        """Each node that gets rid of water by taking it again, and that share of its loss."""
        books = self.results.books
        graph = nx.DiGraph(list({haul[:2] for haul in self.results.hauls}))
        loops = [each for each in nx.strongly_connected_components(graph) if len(each) > 1]
        looped = set(nx.nodes_with_selfloops(graph)).union(*loops)
        for name, node in self.index.items():
            lost = (self.lost * self.passes)[node].sum()
            if name not in looped or lost < _LEAST_DUMP or "fracturing water" in books[name].losses:
                continue
            here = np.zeros_like(self.content)
            here[node] = 1.0
            shares = self._shares(here * self.passes * self.content, 1 - here)
            again = (self.arcs @ shares.ravel())[self.cell[node]].sum()
            share = float(again / max(self.entering[node].sum(), _NUDGE))
            if share >= _DUMP_SHARE and share * lost >= _LEAST_DUMP:
                yield name, share
