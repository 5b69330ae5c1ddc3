"""Find the range of concentration that each outlet can have, by interval propagation on the graph.

Where a range is one value, the model needs no variable for the load. Elsewhere the ranges make
the relaxation, and so the upper bound, valid.
"""

import math
import operator
from collections import Counter, deque
from collections.abc import Mapping, Sequence
from functools import reduce

from shalewater.document.core.ports import Port
from shalewater.network.superstructure import Network
from shalewater.plugin import Quality, Range

# A range that has widened this often lies on a loop that concentrates or dilutes without end.
_MOST_WIDENINGS = 50
_ROUNDING = 1e-3
"""A plan rounds its concentrations by up to this much, which must not make a constant one vary."""

KnownConcentrations = Sequence[tuple[Port, Mapping[str, float]]]
"""Concentrations that are known to occur at outlets, whatever their units declare."""


def outlet_ranges(network: Network, found: KnownConcentrations) -> dict[Port, Quality]:
    """Return each outlet's ranges, widened until no unit's feed changes any more."""
    ranges: dict[Port, Quality] = {}
    widenings: Counter[Port] = Counter()
    unvisited = dict.fromkeys(sorted(network.units, key=lambda n: bool(_upstream(network, n))))
    # Nodes that nothing feeds come first. What they never reach is then taken to be fed pure.
    while unvisited:
        queue = deque([next(iter(unvisited))])
        while queue:
            name = queue.popleft()
            unvisited.pop(name, None)
            unit, feed = network.units[name], feed_range(network, name, ranges)
            for outlet, declared in unit.outlets.items():
                with network.flat.blaming(unit, "nodes", name):
                    port, quality = Port(name, outlet), _checked(declared(unit, feed), feed)
                quality = reduce(_including, (each for at, each in found if at == port), quality)
                old = ranges.get(port)
                ranges[port] = _widened(old, quality, feed, widenings[port] >= _MOST_WIDENINGS)
                if ranges[port] != old:
                    widenings[port] += 1
                    heads = dict.fromkeys(arc.head.node for arc in network.leaving[port])
                    queue.extend(head for head in heads if head not in queue)
    return ranges


def feed_range(network: Network, name: str, ranges: dict[Port, Quality]) -> Quality:
    """Return the ranges of all that flows into a node, given those of the outlets."""
    fed = [ranges[port] for port in _upstream(network, name) if port in ranges]
    return {
        k: reduce(operator.or_, (each[k] for each in fed)) if fed else Range(0.0, 0.0)
        for k in network.setting.components
    }


def _checked(quality: Quality, feed: Quality) -> Quality:
    for name in feed:
        if name not in quality or not 0 <= quality[name].low <= quality[name].high:
            raise ValueError(f"an outlet must declare a Range, from 0 up, for '{name}'")
    return quality


def _including(quality: Quality, found: Mapping[str, float]) -> Quality:
    return {
        k: each
        if each.low - _ROUNDING <= found.get(k, each.low) <= each.high + _ROUNDING
        else each | Range(found[k], found[k])
        for k, each in quality.items()
    }


def _upstream(network: Network, name: str) -> list[Port]:
    inlets = network.units[name].inlets
    return [arc.tail for inlet in inlets for arc in network.entering[Port(name, inlet)]]


def _widened(old: Quality | None, new: Quality, feed: Quality, unbounded: bool) -> Quality:
    if old is None:
        return {k: new[k] for k in feed}
    if not unbounded:
        return {k: old[k] | new[k] for k in feed}
    return {
        k: Range(
            0.0 if new[k].low < old[k].low else old[k].low,
            math.inf if new[k].high > old[k].high else old[k].high,
        )
        for k in feed
    }
