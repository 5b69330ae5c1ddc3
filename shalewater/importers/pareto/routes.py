"""Arcs for PARETO's pipes and truck routes."""

from __future__ import annotations

from typing import Any

from shalewater.importers.pareto.draft import Draft
from shalewater.importers.pareto.places import capital, storage_prices

TRANSPORT = {
    "pipe": {"type": "pipeline"},
    "source_pipe": {},
    "truck": {"type": "hourly_truck", "truck_load": "110 bbl"},
}
_USUAL_PIPE_PRICE = 30
"""In USD for a bbl/day."""


def _ends(draft: Draft, tail: str, head: str, stream: int) -> tuple[str, str]:
    fresh = draft.kind[tail] == "F"
    return draft.outlet[tail, stream], f"{head}.fresh" if fresh else draft.inlet[head]


def trucks(draft: Draft) -> None:
    book, amounts = draft.book, draft.amounts
    for (tail, head), stream in draft.trucks.items():
        missing = [
            name
            for name, sheet, key in (
                ("hours", "TruckingTime", (tail, head)),
                ("hourly_cost", "TruckingHourlyCost", (tail,)),
            )
            if key not in book.tables[sheet]
        ]
        unit, usual = f"{amounts.currency}/hour", 15_000 / amounts.dollars
        draft.join(
            *_ends(draft, tail, head, stream),
            f"PARETO's default {' and '.join(missing)}" * bool(missing),
            mode="truck",
            hours=book.get("TruckingTime", tail, head, default=12, unit="hours"),
            hourly_cost=amounts.dollars
            * book.punitive("TruckingHourlyCost", tail, if_empty=usual, unit=unit),
        )


def pipes(draft: Draft, by_distance: bool) -> None:
    book, amounts = draft.book, draft.amounts
    for (tail, head), stream in draft.pipes.items():
        usual = amounts.dollars_a_barrel(0.01)
        price = book.get(
            "PipelineOperationalCost", tail, head, default=usual, unit=amounts.price_unit
        )
        ends, cost = _ends(draft, tail, head, stream), amounts.price(price)
        if draft.kind[tail] == "F":
            draft.join(
                *ends, "PARETO puts no limit on a source's pipe", mode="source_pipe", cost=cost
            )
            continue
        sizes = _by_distance(draft) if by_distance else _by_capacity(draft, tail, head)
        if by_distance and sizes:
            length = book.punitive(
                "PipelineExpansionDistance",
                tail,
                head,
                if_empty=10_000 / amounts.miles,
                unit=amounts.distance_unit,
            )
        else:
            length = book.get("PipelineExpansionDistance", tail, head)
        two_way = tail != head and (head, tail) in draft.pipes
        draft.join(
            *ends,
            mode="pipe",
            template=_template(draft, sizes),
            distance=amounts.distance(length),
            existing=amounts.rate(book.get("InitialPipelineCapacity", tail, head)),
            cost=cost,
            line=" - ".join(sorted((tail, head))) * two_way,
            one_way_a_period=two_way and not all(_cancels(draft, end) for end in (tail, head)),
        )


def _cancels(draft: Draft, place: str) -> bool:
    """Whether nothing is gained by sending water into this place and straight back."""
    if draft.kind[place] == "S":
        cost, credit = storage_prices(draft, place)
        return cost >= credit
    return draft.kind[place] == "N"


def _rates(draft: Draft) -> dict[str, float]:
    rates = {
        size: draft.book.get("PipelineCapacityIncrements", size) for size in draft.book.sets["d"]
    }
    return {size: rate for size, rate in rates.items() if rate}


def _by_distance(draft: Draft) -> dict[str, Any]:
    book, amounts = draft.book, draft.amounts
    price = book.required("PipelineCapexDistanceBased", "pipeline_expansion_cost")
    return {
        size: {
            "capacity": amounts.rate(rate),
            "capital_per_km": amounts.per_distance(
                price * book.get("PipelineDiameterValues", size, unit="")
            ),
        }
        for size, rate in _rates(draft).items()
    }


def _by_capacity(draft: Draft, tail: str, head: str) -> dict[str, Any]:
    return {
        size: {
            "capacity": draft.amounts.rate(rate),
            "capital": capital(
                draft, rate, "PipelineCapexCapacityBased", tail, head, size, usual=_USUAL_PIPE_PRICE
            ),
        }
        for size, rate in _rates(draft).items()
    }


def _template(draft: Draft, sizes: dict[str, Any]) -> str | None:
    """Pipes with the same menu share it."""
    if not sizes:
        return None
    menu, count = {"sizes": sizes}, len(draft.templates)
    known = (name for name, each in draft.templates.items() if each == menu)
    name = next(known, "new_pipe" + f"_{count + 1}" * bool(count))
    draft.templates[name] = menu
    return name
