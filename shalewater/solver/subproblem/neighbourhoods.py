"""Group a field's nodes into places, from which LNS makes its neighbourhoods."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from shalewater.program.data.arrays import Indices, Mask, Vector
from shalewater.program.data.program import Program


class Neighbourhoods:
    """Nodes are in one place if water moves between them at no cost."""

    def __init__(self, program: Program) -> None:
        self.program = program
        ends = [[end.rpartition(".")[0] for end in arc[:2]] for arc in program.arcs]
        arcs = {str(arc): index for index, arc in enumerate(program.arcs)}
        at_nodes = [name for name in program.fleets if name not in arcs]
        laid = np.array([arcs[name] for name in program.fleets if name in arcs], np.intp)
        names = dict.fromkeys([*(node for pair in ends for node in pair), *at_nodes])
        number = {name: index for index, name in enumerate(names)}
        tail, head = np.array([[number[n] for n in pair] for pair in ends], int).reshape(-1, 2).T
        # A shared river or outfall would otherwise make the whole field one place.
        passes_on = np.isin(np.arange(len(names)), np.intersect1d(tail, head))
        near = ~program.objective[program.flows].any(axis=1) & passes_on[tail] & passes_on[head]
        # By mode, as an arc may use the fleet of the arc back.
        hired = {program.arcs[arc].mode for arc in laid}
        near &= np.array([arc.mode not in hired for arc in program.arcs], bool)
        links = sparse.coo_array((np.ones(near.sum()), (tail[near], head[near])), (len(names),) * 2)
        self.count, place = connected_components(links, directed=False)
        self.tail, self.head = place[tail], place[head]
        # An arc's fleet is kept by the end that has fewer arcs: by the pad, and not by the river.
        busy = np.bincount(np.r_[self.tail, self.head], minlength=self.count)
        keeper = np.where(busy[self.tail] < busy[self.head], self.tail, self.head)
        self.equipped: Indices = np.union1d(place[[number[n] for n in at_nodes]], keeper[laid])
        """The places that have a fleet."""
        # The last entry stands for a column that belongs to no place.
        owner = [number.get(label.node, -1) for label in program.columns]
        self.ends = np.tile(np.append(place, self.count)[owner], (2, 1))
        self.ends[0, program.flows] = self.tail[:, None]
        self.ends[1, program.flows] = self.head[:, None]
        self.on_arcs = np.zeros(len(owner), bool)
        for name, counts, added in zip(program.fleets, program.counts, program.added, strict=True):
            if name in arcs:
                columns = np.r_[counts, added]
                self.ends[:, columns] = [[self.tail[arcs[name]]], [self.head[arcs[name]]]]
                self.on_arcs[columns] = True
        self.ends[:, program.semicontinuous.columns] = self.ends[:, program.semicontinuous.flows]

    def partners(self, place: int, x: Vector) -> list[int]:
        """Return the other equipped places that arcs join to this one, the most used first."""
        carried = x[self.program.flows].sum(axis=1) + 1e-6
        trade = np.bincount(self.head, carried * (self.tail == place), self.count)
        trade += np.bincount(self.tail, carried * (self.head == place), self.count)
        others = [int(each) for each in self.equipped if each != place and trade[each]]
        return sorted(others, key=lambda each: -trade[each])

    def within(self, places: list[int]) -> Mask:
        """Return a mask of the columns that touch no equipped place but these."""
        allowed = np.ones(self.count + 1, bool)
        allowed[np.setdiff1d(self.equipped, places)] = False
        return np.asarray(allowed[self.ends].all(axis=0))

    def around(self, places: list[int]) -> Mask:
        """Return the columns `within` these places, and those of fleets on arcs to or from them."""
        return self.within(places) | (self.on_arcs & np.isin(self.ends, places).any(axis=0))
