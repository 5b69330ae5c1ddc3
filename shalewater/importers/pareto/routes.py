"""Add arcs for PARETO's pipes and truck routes."""

from typing import Any

from shalewater.importers.pareto.draft import Draft
from shalewater.importers.pareto.places import capital, storage_prices

TRANSPORT = {
    "pipe": {"type": "pipeline"},
    "source_pipe": {},
    "truck": {"type": "hourly_truck", "truck_load": "110 bbl"},
}
# These are PARETO's defaults for what a workbook leaves out.
_USUAL_PIPE_PRICE = 30  # USD for one bbl/day of capacity
_USUAL_PUMPING_COST = 0.01  # USD/bbl
_USUAL_PIPE_MILES = 10_000
_USUAL_TRUCK_HOURS = 12
_USUAL_HOURLY_COST = 15_000  # USD


def _ends(draft: Draft, tail: str, head: str, stream: int) -> tuple[str, str]:
    fresh = draft.kind[tail] == "F"
    return draft.outlet[tail, stream], f"{head}.fresh" if fresh else draft.inlet[head]


def add_trucks(draft: Draft) -> None:
    book, amounts = draft.book, draft.amounts
    usual, unit = _USUAL_HOURLY_COST / amounts.dollars, f"{amounts.currency}/hour"
    for (tail, head), stream in draft.trucks.items():
        given = {
            "hours": (tail, head) in book.tables["TruckingTime"],
            "hourly_cost": (tail,) in book.tables["TruckingHourlyCost"],
        }
        missing = " and ".join(key for key in given if not given[key])
        hours = book.get("TruckingTime", tail, head, default=_USUAL_TRUCK_HOURS, unit="hours")
        cost = book.or_penalty("TruckingHourlyCost", tail, if_empty=usual, unit=unit)
        comment = f"PARETO's default {missing}" if missing else ""
        ends = _ends(draft, tail, head, stream)
        draft.join(*ends, comment, mode="truck", hours=hours, hourly_cost=amounts.dollars * cost)


def add_pipes(draft: Draft, by_distance: bool) -> None:
    book, amounts = draft.book, draft.amounts
    for (tail, head), stream in draft.pipes.items():
        price = draft.price("PipelineOperationalCost", tail, head, usual=_USUAL_PUMPING_COST)
        ends, cost = _ends(draft, tail, head, stream), amounts.price(price)
        if draft.kind[tail] == "F":
            comment = "PARETO puts no limit on a source's pipe"
            draft.join(*ends, comment, mode="source_pipe", cost=cost)
            continue
        sizes = _by_distance(draft) if by_distance else _by_capacity(draft, tail, head)
        entry = "PipelineExpansionDistance", tail, head
        if by_distance and sizes:
            usual = _USUAL_PIPE_MILES / amounts.miles
            length = book.or_penalty(*entry, if_empty=usual, unit=amounts.distance_unit)
        else:
            length = book.get(*entry)
        two_way = tail != head and (head, tail) in draft.pipes
        draft.join(
            *ends,
            mode="pipe",
            template=_template(draft, sizes),
            distance=amounts.distance(length),
            existing=amounts.rate(book.get("InitialPipelineCapacity", tail, head)),
            cost=cost,
            line=" - ".join(sorted((tail, head))) if two_way else None,
            one_way_a_period=two_way
            and not all(_gains_nothing(draft, end) for end in (tail, head)),
        )


def _gains_nothing(draft: Draft, place: str) -> bool:
    """Return whether nothing is gained by sending water into a place and straight back."""
    if draft.kind[place] == "S":
        cost, credit = storage_prices(draft, place)
        return cost >= credit
    return draft.kind[place] == "N"


def _rates(draft: Draft) -> dict[str, float]:
    book = draft.book
    rates = {size: book.get("PipelineCapacityIncrements", size) for size in book.sets["d"]}
    return {size: rate for size, rate in rates.items() if rate}


def _by_distance(draft: Draft) -> dict[str, Any]:
    book, amounts = draft.book, draft.amounts
    price = book.required("PipelineCapexDistanceBased", "pipeline_expansion_cost")
    sizes = {}
    for size, rate in _rates(draft).items():
        cost = amounts.per_distance(price * book.get("PipelineDiameterValues", size, unit=""))
        sizes[size] = {"capacity": amounts.rate(rate), "capital_per_km": cost}
    return sizes


def _by_capacity(draft: Draft, tail: str, head: str) -> dict[str, Any]:
    sizes, sheet = {}, "PipelineCapexCapacityBased"
    for size, rate in _rates(draft).items():
        cost = capital(draft, rate, sheet, tail, head, size, usual=_USUAL_PIPE_PRICE)
        sizes[size] = {"capacity": draft.amounts.rate(rate), "capital": cost}
    return sizes


def _template(draft: Draft, sizes: dict[str, Any]) -> str | None:
    """Return the name of a template with these sizes, which all pipes that have them share."""
    if not sizes:
        return None
    template, count = {"sizes": sizes}, len(draft.templates)
    known = (name for name, each in draft.templates.items() if each == template)
    name = next(known, f"new_pipe_{count + 1}" if count else "new_pipe")
    draft.templates[name] = template
    return name
