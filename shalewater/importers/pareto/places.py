"""Add nodes for PARETO's pads, sources, junctions, stores, disposal wells and reuse options.

Each `usual` and `if_empty` is the default that PARETO's own code has for that sheet.
"""

import math
from typing import Any

from shalewater.importers.pareto.draft import Draft

_MOST_INTAKE = 9_999_000 / 7
"""The rate in bbl/day by which PARETO means that there is no limit."""
USUAL_INCREMENT = 10 / 7
"""PARETO's default for the capacity that a size adds, in bbl/day."""


def production_pad(draft: Draft, name: str) -> None:
    draft.outlet[name, 1] = draft.add(name, "produced_water", **_forecast(draft, "PadRates", name))
    if any(head == name for _, head in draft.pipes):
        comment = "in PARETO, water that is piped to a production pad vanishes"
        draft.inlet[name] = draft.add_part(name, "sink", "discharge", comment)
        draft.book.note(f"{comment}; here it goes free to {draft.inlet[name]}")


def _forecast(draft: Draft, sheet: str, name: str) -> dict[str, Any]:
    book, rates = draft.book, draft.book.series(sheet, name)
    if any(rates) and not draft.streams[name]:
        book.error(f"{name} gives water in {sheet}, but no arc leaves it", book.sets["L"][name])
    quality = draft.quality("PadWaterQuality", name) if any(rates) else {}
    return {"quality": quality, "volume": draft.amounts.rates(rates)}


def completions_pad(draft: Draft, name: str) -> None:
    book, amounts = draft.book, draft.amounts
    draft.add(
        name,
        "demand",
        optional=bool(book.get("CompletionsPadOutsideSystem", name)),
        tank=amounts.volume(book.get("CompletionsPadStorage", name)),
        reuse_cost=draft.cost("ReuseOperationalCost", name, if_empty=25),
        volume=amounts.rates(book.series("CompletionsDemand", name)),
    )
    draft.inlet[name] = f"{name}.impaired"
    flowback = _forecast(draft, "FlowbackRates", name)
    if draft.streams[name]:
        draft.outlet[name, 1] = draft.add_part(name, "flowback", "produced_water", **flowback)
    if any(head == name for _, head in draft.trucks):
        most = draft.rate("PadOffloadingCapacity", name, usual=_MOST_INTAKE)
        limit = {"node": name, "mode": "truck", "at_most": amounts.rate(most)}
        draft.rules[f"{name} unloading"] = {"type": "intake", **limit}


def source(draft: Draft, name: str) -> None:
    draft.outlet[name, 1] = draft.add(
        name,
        "source",
        cost=draft.cost("ExternalSourcingCost", name, if_empty=150),
        quality=draft.quality("ExternalWaterQuality", name),
        capacity=draft.amounts.rates(draft.book.series("ExtWaterSourcingAvailability", name)),
    )


def junction(draft: Draft, name: str) -> None:
    most = draft.book.get("NodeCapacities", name)
    capacity = draft.amounts.rate(most) if most > 0 else None
    draft.inlet[name] = draft.outlet[name, 1] = draft.add(name, "junction", capacity=capacity)


def storage_prices(draft: Draft, name: str) -> tuple[float, float]:
    """Return the cost of putting water into a store, and the credit for taking it out."""
    cost = draft.price("StorageCost", name, usual=1)
    return cost, draft.price("StorageWithdrawalRevenue", name, usual=0.99)


def storage(draft: Draft, name: str) -> None:
    book, amounts = draft.book, draft.amounts
    sizes, usual, unit = {}, 10 / amounts.barrels, amounts.volume_unit
    for size in book.sets["c"]:
        if room := book.get("StorageCapacityIncrements", size, default=usual, unit=unit):
            cost = room * draft.price("StorageExpansionCost", name, size, usual=0.1)
            sizes[size] = {"capacity": amounts.volume(room), "capital": cost * amounts.dollars}
    level, (cost, credit) = book.get("InitialStorageLevel", name), storage_prices(draft, name)
    draft.inlet[name] = draft.outlet[name, 1] = draft.add(
        name,
        "storage",
        capacity=amounts.volume(book.get("InitialStorageCapacity", name)),
        initial_level=amounts.volume(level),
        initial_quality=draft.quality("StorageInitialWaterQuality", name) if level else None,
        end="empty",
        cost=amounts.price(cost),
        credit=amounts.price(credit),
        sizes=sizes,
    )
    most = amounts.rate(amounts.barrels_a_day(_MOST_INTAKE))
    draft.rules[f"{name} filling"] = {"type": "intake", "node": name, "at_most": most}


def capital(draft: Draft, rate: float, sheet: str, *key: str, usual: float) -> float:
    """Return the USD that added capacity costs. `usual` is in USD for one bbl/day."""
    amounts = draft.amounts
    default = usual / amounts.dollars / amounts.barrels_a_day(1)
    unit = f"{amounts.currency}/({amounts.rate_unit})"
    return rate and rate * draft.book.get(sheet, *key, default=default, unit=unit) * amounts.dollars


def disposal(draft: Draft, name: str) -> None:
    book, amounts = draft.book, draft.amounts
    existing, sizes = book.given("InitialDisposalCapacity", name), {}
    for size in book.sets["i"] if existing == 0 else ():
        if rate := draft.rate("DisposalCapacityIncrements", name, size, usual=USUAL_INCREMENT):
            cost = capital(draft, rate, "DisposalExpansionCost", name, size, usual=20)
            sizes[size] = {"capacity": amounts.rate(rate), "capital": cost}
    shares = book.series("DisposalOperatingCapacity", name, 1.0)
    if max(shares) > 1:
        book.note(
            f"DisposalOperatingCapacity gives {name} {max(shares):g}, but is a fraction and not a "
            "percentage; as in PARETO, more than 1 counts as 1"
        )
    usable = [min(share, 1.0) for share in shares]
    draft.inlet[name] = draft.add(
        name,
        "disposal",
        "" if existing == 0 else "PARETO enlarges only a well whose capacity is listed as 0",
        cost=draft.cost("DisposalOperationalCost", name, if_empty=25),
        capacity=amounts.rate(book.get("InitialDisposalCapacity", name, unit="and no sizes")),
        availability=usable if min(usable) < 1 else None,
        sizes=sizes,
    )


def reuse_option(draft: Draft, name: str) -> None:
    book, amounts = draft.book, draft.amounts
    least = book.series("ReuseMinimum", name)
    most = [rate if rate >= 0 else math.inf for rate in book.series("ReuseCapacity", name, -1)]
    limited = any(least) or min(most) < math.inf
    if limited and max(most) == math.inf:
        most = [min(rate, _all_water(draft)) if rate == math.inf else rate for rate in most]
    draft.inlet[name] = draft.add(
        name,
        "beneficial_reuse",
        cost=amounts.price(book.get("BeneficialReuseCost", name)),
        credit=amounts.price(book.get("BeneficialReuseCredit", name)),
        min_delivery=amounts.rates(least),
        capacity=amounts.rates(most) if limited else None,
    )


def _all_water(draft: Draft) -> float:
    """Return a rate that limits nothing: all the horizon's wastewater in one period."""
    book, amounts = draft.book, draft.amounts
    sheets = book.tables["PadRates"], book.tables["FlowbackRates"]
    rates = sum(float(cell.value) for sheet in sheets for cell in sheet.values())
    stored = sum(book.get("InitialStorageLevel", name) for name in book.sets["S"])
    return math.ceil(rates + stored * amounts.days / amounts.period)
