"""Expand the patterns in `arcs`, add the way back of two-way arcs, and fill in distances."""

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING

from shalewater.document.core import tree
from shalewater.document.core.format import MOST_ARCS
from shalewater.document.core.overrides import is_pattern, matching
from shalewater.document.core.ports import DEFAULT_PORTS, Port, read_port
from shalewater.document.core.tree import Map, Seq
from shalewater.document.shorthand.context import Context
from shalewater.document.shorthand.keys import PATTERN, TWO_WAY
from shalewater.document.shorthand.maps.distances import Distances
from shalewater.errors import InputError, KeyPath, Problem, no_such
from shalewater.plugin.registry import unit_types

if TYPE_CHECKING:
    from shalewater.document.shorthand.maps.places import Maps

_MOST_PAIRS = 20 * MOST_ARCS
"""How many pairs one pattern may choose its nearest from."""

_COPIED_TO_WAY_BACK = ("mode", "distance", "cost", "capacity", "min_flow", "delay")


class ArcExpander:
    def __init__(self, context: Context, maps: "Maps | None") -> None:
        self.context, self.findings, self.maps = context, context.findings, maps
        self.nodes = tree.section(context.root, "nodes")
        self.distances = Distances(context)
        self.units = unit_types()
        if maps:
            maps.connect(self.distances.points)

    def expand(self) -> None:
        """Write out the arcs. One that is written singly changes a pattern's equal arc."""
        written = self.context.root.get("arcs")
        if not isinstance(written, Seq):
            return
        singles = {
            self._identity(arc): arc
            for arc in written
            if isinstance(arc, Map) and not self._is_pattern(arc)
        }
        arcs = Seq(written.place)
        for index, arc in enumerate(written):
            if not isinstance(arc, Map) or not self._is_pattern(arc):
                arcs.add(arc, written.places[index])
                continue
            for made in self._made_by(arc, ("arcs", index)):
                if single := singles.get(self._identity(made)):
                    tree.fill(single, made)
                else:
                    arcs.add(made, written.places[index])
                if len(arcs) > MOST_ARCS:
                    raise self._too_many(arc, ("arcs", index))
        self.context.root["arcs"] = arcs
        for index, arc in enumerate(arcs if self.distances or self.maps else ()):
            if isinstance(arc, Map) and arc.get("mode"):
                self._measure(arc, ("arcs", index))
        self._add_ways_back(arcs)

    def _add_ways_back(self, arcs: Seq) -> None:
        """Add the way back of each two-way arc, last, so that the others keep their numbers."""
        known = {self._identity(arc): arc for arc in arcs if isinstance(arc, Map)}
        for index, arc in list(enumerate(arcs)):
            if not isinstance(arc, Map) or "two_way" not in arc:
                continue
            path, place = ("arcs", index, "two_way"), arc.places["two_way"]
            valid = self.context.valid(arc, "two_way", TWO_WAY, path)
            if not (arc.pop("two_way") and valid):
                continue
            tail, head = self._ports(arc)
            if (tail.name, head.name) != tuple(DEFAULT_PORTS.values()):
                cause = "joins only `out` to `in`; write both arcs, and give them one `line`"
                self.findings.error(path, cause, place)
                continue
            back = Map(arc.place)
            back.put("from", head.node, place)
            back.put("to", tail.node, place)
            for key in (key for key in _COPIED_TO_WAY_BACK if key in arc):
                back.put(key, tree.copy(arc[key]), arc.places[key])
            if known.setdefault(identity := self._identity(back), back) is back:
                arcs.add(back, arc.place)
            name = f"{tail.node} - {head.node} by {arc.get('mode')}"
            line = arc.get("line") or known[identity].get("line") or name
            for each in (arc, known[identity]):
                each.put("line", line, place)

    def _is_pattern(self, arc: Map) -> bool:
        def picks(end: str) -> bool:
            text = arc.get(end)
            if isinstance(text, str):
                return is_pattern(text) and read_port(text, end, self.nodes).node not in self.nodes
            return isinstance(text, list)

        chooses = any(key in arc for key in ("pairs", "nearest", "nearest_from"))
        return chooses or any(map(picks, DEFAULT_PORTS))

    def _ports(self, arc: Map) -> list[Port]:
        return [read_port(str(arc.get(end)), end, self.nodes) for end in DEFAULT_PORTS]

    def _identity(self, arc: Map) -> tuple[object, ...]:
        return (*self._ports(arc), str(arc.get("mode")))

    def _too_many(self, arc: Map, path: KeyPath) -> InputError:
        cause = f"the patterns make more than {MOST_ARCS:,} arcs"
        return InputError(Problem(cause, path, arc.place))

    def _made_by(self, arc: Map, path: KeyPath) -> Iterator[Map]:
        for end in (end for end in DEFAULT_PORTS if end not in arc):
            self.findings.error(path, f"the key '{end}' is missing", arc.place)
            return
        given = [key for key in PATTERN if key in arc]
        if sum(not self.context.valid(arc, key, PATTERN[key], (*path, key)) for key in given):
            return
        tails, heads = (self._picked_ports(arc, end, path) for end in DEFAULT_PORTS)
        pairs = arc.pop("pairs", "all")
        nearest, nearest_from = (int(arc.pop(key, 0)) for key in ("nearest", "nearest_from"))
        few = nearest or nearest_from or pairs == "same"
        if len(tails) * len(heads) > (_MOST_PAIRS if few else 2 * MOST_ARCS):
            raise self._too_many(arc, path)
        site = self.distances.site
        del arc["from"], arc["to"]
        chosen = [
            (tail, head)
            for tail in tails
            for head in heads
            if head.node != tail.node or head.name != "in"
            if pairs == "all" or (site(head.node) == site(tail.node)) == (pairs == "same")
        ]
        for side, count in enumerate((nearest, nearest_from)):
            chosen = self._nearest(chosen, side, count, arc, path) if count else chosen
        for tail, head in chosen:
            one = Map(arc.place)
            one.put("from", tails[tail], arc.places["from"])
            one.put("to", heads[head], arc.places["to"])
            tree.fill(one, self.context.copy(arc, arc.place))
            yield one
        if tails and heads and not chosen:
            self.findings.warn(path, "the pattern joins no pair of nodes", arc.place)

    def _picked_ports(self, arc: Map, end: str, path: KeyPath) -> dict[Port, str]:
        """Return the ports that one end of a pattern picks, each with its text."""
        ends = {}
        for text in tree.as_list(arc[end]):
            whole = matching(text, self.nodes)
            pattern, _, port = text.rpartition(".")
            names = matching(pattern, self.nodes)
            having = [name for name in names if self._may_have(name, port)]
            if names and not having and not whole and self.findings.incomplete:
                continue  # those that have it may be in a table that could not be read
            found = whole or [f"{name}.{port}" for name in having or names]
            if not found and not self.findings.incomplete:
                name = pattern or text
                cause = no_such("node", name, self.nodes)
                cause = f"the wildcard in '{text}' matches no node" if is_pattern(name) else cause
                self.findings.error((*path, end), cause, arc.places[end])
            ends.update({read_port(each, end, self.nodes): each for each in found})
        return ends

    def _may_have(self, node: str, port: str) -> bool:
        unit = self.units.get(str(tree.section(self.nodes, node).get("type")))
        return unit is None or port in (*unit.inlets, *unit.outlets)

    def _nearest(
        self, pairs: list[tuple[Port, Port]], side: int, count: int, arc: Map, path: KeyPath
    ) -> list[tuple[Port, Port]]:
        """Return each port's `count` shortest pairs. `side` is 0 for outlets, 1 for inlets."""
        by_port = defaultdict(list)
        for pair in pairs:
            by_port[pair[side]].append(pair)

        def length(pair: tuple[Port, Port]) -> float:
            return self._distance(pair[0].node, pair[1].node, arc, path) or 0.0

        near = {pair for own in by_port.values() for pair in sorted(own, key=length)[:count]}
        return [pair for pair in pairs if pair in near]

    def _measure(self, arc: Map, path: KeyPath) -> None:
        tail, head = (port.node for port in self._ports(arc))
        if self.maps:
            self.maps.lines.measure(arc, tail, head, path)
        if self.distances and "distance" not in arc and {tail, head} <= self.nodes.keys():
            arc.put("distance", self._distance(tail, head, arc, path) or 0, arc.place)

    def _distance(self, tail: str, head: str, arc: Map, path: KeyPath) -> float | None:
        distance = self.distances.between(tail, head)
        if distance is None and not self.findings.incomplete:
            ends = " and ".join(map(self.distances.site, (tail, head)))
            advice = "give both an `at`, or add it to distances"
            cause = f"no distance is known between {ends}; {advice}"
            self.findings.error(path, cause + (self.maps.hint if self.maps else ""), arc.place)
        return distance
