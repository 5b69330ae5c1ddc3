"""Nodes for PARETO's pads, sources, junctions, stores, disposal wells and reuse options."""

from __future__ import annotations

import math
from typing import Any

from shalewater.importers.pareto.draft import Draft

_MOST_INTAKE = 9_999_000 / 7
"""In bbl/day: PARETO's stand-in for no limit."""


def production_pad(draft: Draft, name: str) -> None:
    draft.outlet[name, 1] = draft.add(name, "produced_water", **_forecast(draft, "PadRates", name))
    if any(head == name for _, head in draft.pipes):
        remark = "in PARETO, water that is piped to a production pad vanishes"
        draft.inlet[name] = draft.add_part(name, "sink", "discharge", remark)
        draft.book.note(f"{remark}; here it goes free to {draft.inlet[name]}")


def _forecast(draft: Draft, sheet: str, name: str) -> dict[str, Any]:
    rates = draft.book.series(sheet, name)
    if any(rates) and not draft.streams[name]:
        draft.book.error(
            f"{name} gives water in {sheet}, but no arc leaves it", draft.book.sets["L"][name]
        )
    quality = draft.quality("PadWaterQuality", name) if any(rates) else {}
    return {"quality": quality, "volume": draft.amounts.rates(rates)}


def completions_pad(draft: Draft, name: str) -> None:
    book, amounts = draft.book, draft.amounts
    price = book.punitive(
        "ReuseOperationalCost", name, if_empty=amounts.dollars_a_barrel(25), unit=amounts.price_unit
    )
    draft.add(
        name,
        "demand",
        optional=bool(book.get("CompletionsPadOutsideSystem", name)),
        tank=amounts.volume(book.get("CompletionsPadStorage", name)),
        reuse_cost=amounts.price(price),
        volume=amounts.rates(book.series("CompletionsDemand", name)),
    )
    draft.inlet[name] = f"{name}.impaired"
    flowback = _forecast(draft, "FlowbackRates", name)
    if draft.streams[name]:
        draft.outlet[name, 1] = draft.add_part(name, "flowback", "produced_water", **flowback)
    if any(head == name for _, head in draft.trucks):
        usual = amounts.barrels_a_day(_MOST_INTAKE)
        most = book.get("PadOffloadingCapacity", name, default=usual, unit=amounts.rate_unit)
        limit = {"node": name, "mode": "truck", "at_most": amounts.rate(most)}
        draft.rules[f"{name} unloading"] = {"type": "intake", **limit}


def source(draft: Draft, name: str) -> None:
    book, amounts = draft.book, draft.amounts
    price = book.punitive(
        "ExternalSourcingCost",
        name,
        if_empty=amounts.dollars_a_barrel(150),
        unit=amounts.price_unit,
    )
    draft.outlet[name, 1] = draft.add(
        name,
        "source",
        cost=amounts.price(price),
        quality=draft.quality("ExternalWaterQuality", name),
        capacity=amounts.rates(book.series("ExtWaterSourcingAvailability", name)),
    )


def junction(draft: Draft, name: str) -> None:
    most = draft.book.get("NodeCapacities", name)
    capacity = draft.amounts.rate(most) if most > 0 else None
    draft.inlet[name] = draft.outlet[name, 1] = draft.add(name, "junction", capacity=capacity)


def storage_prices(draft: Draft, name: str) -> tuple[float, float]:
    """What it costs to put water in, and the credit for taking it out."""
    usual, unit = draft.amounts.dollars_a_barrel, draft.amounts.price_unit
    return (
        draft.book.get("StorageCost", name, default=usual(1), unit=unit),
        draft.book.get("StorageWithdrawalRevenue", name, default=usual(0.99), unit=unit),
    )


def storage(draft: Draft, name: str) -> None:
    book, amounts = draft.book, draft.amounts
    sizes = {}
    for size in book.sets["c"]:
        usual = 10 / amounts.barrels
        if room := book.get(
            "StorageCapacityIncrements", size, default=usual, unit=amounts.volume_unit
        ):
            usual = amounts.dollars_a_barrel(0.1)
            price = book.get(
                "StorageExpansionCost", name, size, default=usual, unit=amounts.price_unit
            )
            sizes[size] = {
                "capacity": amounts.volume(room),
                "capital": room * price * amounts.dollars,
            }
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


def added_rate(draft: Draft, sheet: str, *key: str) -> float:
    usual = draft.amounts.barrels_a_day(10 / 7)
    return draft.book.get(sheet, *key, default=usual, unit=draft.amounts.rate_unit)


def capital(draft: Draft, rate: float, sheet: str, *key: str, usual: float) -> float:
    """In USD. `usual` is PARETO's default price, in USD for a bbl/day."""
    amounts = draft.amounts
    default, unit = (
        usual / amounts.dollars / amounts.barrels_a_day(1),
        f"{amounts.currency}/({amounts.rate_unit})",
    )
    return rate and rate * draft.book.get(sheet, *key, default=default, unit=unit) * amounts.dollars


def disposal(draft: Draft, name: str) -> None:
    book, amounts = draft.book, draft.amounts
    existing, sizes = book.given("InitialDisposalCapacity", name), {}
    for size in book.sets["i"] if existing == 0 else ():
        if rate := added_rate(draft, "DisposalCapacityIncrements", name, size):
            cost = capital(draft, rate, "DisposalExpansionCost", name, size, usual=20)
            sizes[size] = {"capacity": amounts.rate(rate), "capital": cost}
    price = book.punitive(
        "DisposalOperationalCost",
        name,
        if_empty=amounts.dollars_a_barrel(25),
        unit=amounts.price_unit,
    )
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
        cost=amounts.price(price),
        capacity=amounts.rate(book.get("InitialDisposalCapacity", name, unit="and no menu")),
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
    """The rate at which all the horizon's wastewater would come in one period: as good as none."""
    book, amounts = draft.book, draft.amounts
    rates = sum(
        float(cell.value)
        for sheet in ("PadRates", "FlowbackRates")
        for cell in book.tables[sheet].values()
    )
    stored = sum(book.get("InitialStorageLevel", name) for name in book.sets["S"])
    return math.ceil(rates + stored * amounts.days / amounts.period)
