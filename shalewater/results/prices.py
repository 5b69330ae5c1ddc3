"""A plan's shadow prices and marginal costs, with a row for each period, in the reader's units."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from shalewater.measures.display import conversion
from shalewater.results.types import PlanData

INLETS = "in"
"""The `port` of a marginal cost that stands for all of a node's inlets."""


class ShadowPrice(NamedTuple):
    """`worth` is in USD for each `unit`, and is None if it was not worked out."""

    node: str
    rule: str
    period: int | None
    unit: str
    worth: float | None


class MarginalCost(NamedTuple):
    """A cost is in USD for each `unit`. It is infinite if impossible, and None if unknown."""

    node: str
    port: str
    period: int
    unit: str
    supply: float | None
    removal: float | None


def shadow_prices(plan: PlanData, units: str) -> Iterator[ShadowPrice]:
    for row in plan.get("limits", []):
        factor, unit = conversion(row["unit"], units, row["rule"])
        # An earlier version priced a rule only in all its periods at once.
        alone = [row.get("worth")] if len(row["periods"]) <= 1 else []
        periods: Sequence[int | None] = [*map(int, row["periods"])] or [None]
        prices = dict(zip(periods, row.get("worth_by_period") or alone, strict=False))
        for t in periods:
            yield ShadowPrice(row["node"], row["rule"], t, unit, _per(prices.get(t), factor))


def marginal_costs(plan: PlanData, units: str) -> Iterator[MarginalCost]:
    factor, unit = conversion("m3", units)
    for row in plan.get("marginal_costs", []):
        supply = _by_period(row["periods"], row["supply"], row.get("no_supply", []))
        removal = _by_period(row["periods"], row["removal"], row.get("no_removal", []))
        for t in map(int, row["periods"]):
            costs = _per(supply.get(t), factor), _per(removal.get(t), factor)
            yield MarginalCost(row["node"], row["port"], t, unit, *costs)


def _by_period(
    periods: Sequence[int], costs: Sequence[float | None], impossible: Sequence[int]
) -> Mapping[int, float | None]:
    return dict(zip(periods, costs, strict=False)) | dict.fromkeys(impossible, math.inf)


def _per(price: float | None, factor: float) -> float | None:
    return None if price is None else price / factor
