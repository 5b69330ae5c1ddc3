"""All the water that entered the field, and where each m³ ended."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING, NamedTuple

from shalewater.plugin.node import IN_TRANSIT
from shalewater.report.core.page import Column, Table

if TYPE_CHECKING:
    from shalewater.results.results import Results

ROUNDING = 0.02
"""In m³: by how much a node's balance may miss in a period."""


class NodeBalance(NamedTuple):
    """One node's water in m³, by period."""

    entering: list[float]
    leaving: list[float]
    gains: dict[str, list[float]]
    losses: dict[str, list[float]]
    levels: list[float]
    """What it holds at first, and then as each period ends."""

    def gained(self, index: int) -> float:
        return sum(values[index] for values in self.gains.values())

    def lost(self, index: int) -> float:
        return sum(values[index] for values in self.losses.values())

    def kept(self, index: int) -> float:
        return self.entering[index] + self.gained(index) - self.leaving[index] - self.lost(index)


def is_level(series: str) -> bool:
    """Whether a series is the level of one of a node's stores."""
    return series == "level" or series.startswith("level at ")


def node_balances(results: Results) -> dict[str, NodeBalance]:
    count = len(results.periods)

    def padded(node: str, name: str) -> list[float]:
        return [*results.series.get((node, name), []), *[0.0] * count][:count]

    books = {
        node: NodeBalance(
            [0.0] * count,
            [0.0] * count,
            {name: padded(node, name) for name in row.get("gains", [])},
            {name: padded(node, name) for name in row.get("loses", [])},
            [0.0] * (count + 1),
        )
        for node, row in results.nodes.items()
    }
    for haul in results.hauls:
        books[haul.tail].leaving[haul.at] += haul.volume
        books[haul.head].entering[haul.arrives] += haul.volume
    for node, name in results.series:
        if node in books and (name == IN_TRANSIT or is_level(name)):
            for period, level in enumerate(padded(node, name), 1):
                books[node].levels[period] += level
    for each in books.values():
        if all(abs(each.kept(index)) <= ROUNDING for index in range(count)):
            # Untouched; or a tank whose water was already counted as used when it arrived.
            each.levels[:] = [each.levels[-1]] * (count + 1)
        elif abs(first := each.levels[1] - each.kept(0)) > ROUNDING:
            each.levels[0] = max(first, 0.0)
    return books


def balance(results: Results) -> tuple[dict[str, float], dict[str, float]]:
    """The m³ that entered, by kind, and the m³ that ended in each way. The two have one sum."""
    entered: dict[str, float] = defaultdict(float)
    ended: dict[str, float] = defaultdict(float)
    for node, books in results.books.items():
        for side, series in ((entered, books.gains), (ended, books.losses)):
            for name, values in series.items():
                side[name] += sum(values)
        entered["in store at the start"] += books.levels[0]
        ended["in store at the end"] += books.levels[-1]
        misses = [
            books.kept(index) + books.levels[index] - books.levels[index + 1]
            for index in range(len(results.periods))
        ]
        # What was measured before a replan need not be what was planned.
        past, rest = sum(misses[: results.until]), sum(misses[results.until :])
        for name, missed in (("revised by actuals", past), (f"not declared by {node}", rest)):
            if abs(missed) > ROUNDING * len(misses):
                (ended if missed > 0 else entered)[name] += abs(missed)
    return _largest_first(entered), _largest_first(ended)


def _largest_first(volumes: dict[str, float]) -> dict[str, float]:
    rows = sorted(volumes.items(), key=lambda row: -row[1])
    return {name: volume for name, volume in rows if abs(volume) > ROUNDING}


def balance_table(results: Results) -> Table:
    rows = [
        (side, name, volume * results.volume.factor, 100 * volume / whole)
        for side, volumes in zip(("Entered", "Ended"), balance(results), strict=True)
        if (whole := sum(volumes.values()))
        for name, volume in [*volumes.items(), ("in all", whole)]
    ]
    columns = [Column("side"), Column("water"), Column("volume", results.volume.unit)]
    return Table("balance", "Water balance", [*columns, Column("share", "%", 1)], rows)
