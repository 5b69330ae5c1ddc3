"""The water balance of each node, and of the whole field."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from shalewater.plugin.node import IN_TRANSIT
from shalewater.results.types import NodeRow

TOLERANCE = 0.02
"""By how much a plan that holds may miss a balance or a limit in a period, in m³ for water."""

SeriesValues = Mapping[tuple[str, str], list[float]]
"""A plan's series by node and name, each with one value a period."""


class Transfer(NamedTuple):
    """A flow from one node to another, in m³. Its periods count from 0."""

    tail: str
    head: str
    inlet: str
    leaves: int
    arrives: int
    volume: float


class NodeBalance(NamedTuple):
    """One node's water in m³, by period. Gains and losses enter and leave the field there."""

    entering: list[float]
    leaving: list[float]
    gains: dict[str, list[float]]
    losses: dict[str, list[float]]
    levels: list[float]
    """What the node holds at first, and then at the end of each period."""

    def gained(self, index: int) -> float:
        return sum(values[index] for values in self.gains.values())

    def lost(self, index: int) -> float:
        return sum(values[index] for values in self.losses.values())

    def net_inflow(self, index: int) -> float:
        return self.entering[index] + self.gained(index) - self.leaving[index] - self.lost(index)


def is_level(series: str) -> bool:
    """Return whether a series is the level of one of a node's stores."""
    return series == "level" or series.startswith("level at ")


def node_balances(
    nodes: Mapping[str, NodeRow], series: SeriesValues, transfers: Iterable[Transfer], periods: int
) -> dict[str, NodeBalance]:
    """Return the balance of each node."""

    def padded(node: str, name: str) -> list[float]:
        return [*series.get((node, name), []), *[0.0] * periods][:periods]

    balances = {
        node: NodeBalance(
            [0.0] * periods,
            [0.0] * periods,
            {name: padded(node, name) for name in row.get("gains", [])},
            {name: padded(node, name) for name in row.get("loses", [])},
            [0.0] * (periods + 1),
        )
        for node, row in nodes.items()
    }
    for transfer in transfers:
        balances[transfer.tail].leaving[transfer.leaves] += transfer.volume
        balances[transfer.head].entering[transfer.arrives] += transfer.volume
    for node, name in series:
        if node in balances and (name == IN_TRANSIT or is_level(name)):
            for period, level in enumerate(padded(node, name), 1):
                balances[node].levels[period] += level
    for each in balances.values():
        if all(abs(each.net_inflow(index)) <= TOLERANCE for index in range(periods)):
            # The node is unused, or is a tank whose water was counted as used when it arrived.
            each.levels[:] = [each.levels[-1]] * (periods + 1)
        elif abs(first := each.levels[1] - each.net_inflow(0)) > TOLERANCE:
            each.levels[0] = max(first, 0.0)
    return balances


def field_balance(
    balances: Mapping[str, NodeBalance], until: int
) -> tuple[dict[str, float], dict[str, float]]:
    """Return the m³ that entered the field and the m³ that ended, by kind. Their sums are equal.

    Periods up to `until` are the past of a replan, where measurements may differ from the plan.
    """
    entered: dict[str, float] = defaultdict(float)
    ended: dict[str, float] = defaultdict(float)
    for node, each in balances.items():
        for side, series in ((entered, each.gains), (ended, each.losses)):
            for name, values in series.items():
                side[name] += sum(values)
        entered["in store at the start"] += each.levels[0]
        ended["in store at the end"] += each.levels[-1]
        residuals = [
            each.net_inflow(index) + each.levels[index] - each.levels[index + 1]
            for index in range(len(each.entering))
        ]
        past, rest = sum(residuals[:until]), sum(residuals[until:])
        for name, residual in (("revised by actuals", past), (f"not declared by {node}", rest)):
            if abs(residual) > TOLERANCE * len(residuals):
                (ended if residual > 0 else entered)[name] += abs(residual)
    return _largest_first(entered), _largest_first(ended)


def _largest_first(volumes: dict[str, float]) -> dict[str, float]:
    rows = sorted(volumes.items(), key=lambda row: -row[1])
    return {name: volume for name, volume in rows if abs(volume) > TOLERANCE}
