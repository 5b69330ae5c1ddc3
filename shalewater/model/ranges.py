"""Keep a plugin's outlets within the ranges of concentration that it declares.

The model and its bounds depend on those ranges. Most follow at once from what is sent. Any other is
stated as a rule, so that no feasible plan can leave it.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from pyomo.repn import generate_standard_repn

from shalewater.document.core.ports import Port
from shalewater.model.draft import QualityLimit
from shalewater.model.water import Water
from shalewater.network.quality import KnownConcentrations
from shalewater.plugin import Stream
from shalewater.program.data.arrays import Label

_ROUNDING = 1e-9
"""The share of two terms that may be left when they cancel."""
_MARGIN = 1e-6
"""The share by which a rule is wider than its range, whose ends may have been rounded."""


class Claim(NamedTuple):
    """One end of a declared range. `side` is 1 for the high end, and -1 for the low end."""

    ports: tuple[Port, ...]
    component: str
    side: int
    limit: float

    @property
    def rule(self) -> str:
        end = "high" if self.side > 0 else "low"
        return f"{end} end of the declared range of {self.component} at {self.ports[0].name}"

    @property
    def beyond(self) -> KnownConcentrations:
        """The concentrations with which its outlets would have no limit at this end."""
        return [(port, {self.component: math.inf if self.side > 0 else 0.0}) for port in self.ports]

    @property
    def refutation(self) -> str:
        way = "rise above" if self.side > 0 else "fall below"
        return (
            f"{self.component} at '{self.ports[0].name}' can {way} {self.limit:,.6g} mg/L, "
            "which is outside its declared range"
        )


def claims_of(water: Water, ports: Sequence[Port]) -> Iterator[Claim]:
    """Yield the ends of the outlets' ranges that limit anything."""
    for component, limits in water.ranges[ports[0]].items():
        for side, limit in ((-1, limits.low), (1, limits.high)):
            if limit != (math.inf if side > 0 else 0):
                yield Claim(tuple(ports), component, side, limit)


def enforce_ranges(water: Water, node: str) -> dict[Claim, list[Any]]:
    """Add rules for the ranges that do not follow from what the node sends, and return them."""
    draft, rules = water.draft, defaultdict(list)
    for ports, t, stream in water.carried[node]:
        for claim in claims_of(water, ports):
            if not _follows(water, claim, stream):
                limit = claim.limit * (1 + claim.side * _MARGIN)
                excess = claim.side * (stream.load[claim.component] - limit * stream.volume)
                label = Label(node, claim.rule, t, "mg/L")
                if (row := draft.require(draft.pyomo.node[node], label, excess <= 0)) is not None:
                    quality_limit = QualityLimit(row, stream.volume, limit, declared=True)
                    draft.quality_limits.append(quality_limit)
                    rules[claim].append(row)
    return rules


def _follows(water: Water, claim: Claim, stream: Stream) -> bool:
    """Return whether no term of the stream can pass the limit, given the ranges of its feeds."""
    net: dict[int | None, float] = defaultdict(float)
    load, volume = claim.side * stream.load[claim.component], claim.side * stream.volume
    for expression in (load, -claim.limit * volume):
        linear = generate_standard_repn(expression, quadratic=False)
        if linear.nonlinear_expr is not None:
            return False
        net[None] += _eased(linear.constant)
        for variable, factor in zip(linear.linear_vars, linear.linear_coefs, strict=True):
            if carried := water.loads.get(id(variable.parent_component())):
                volumes, limits = carried
                worst = limits.high if factor > 0 else limits.low
                net[id(volumes[variable.index()])] += _eased(factor * worst)
            elif variable.lb is not None and variable.lb >= 0:
                net[id(variable)] += _eased(factor)
            else:
                return False
    net.pop(id(water.draft.pyomo.nothing), None)
    return all(total <= 0 for total in net.values())


def _eased(term: float) -> float:
    return term * (1 - math.copysign(_ROUNDING, term))
