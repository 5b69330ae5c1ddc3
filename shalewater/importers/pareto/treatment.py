"""Add a treatment site: a node for each technology, of which at most one is built."""

from typing import Any

from shalewater.importers.pareto.draft import Draft
from shalewater.importers.pareto.places import USUAL_INCREMENT, capital, storage_prices

_EVAPORATING = "CB-EV"
_EVAPORATION = 3000
"""The bbl/day that the technology above evaporates from a pond. PARETO's code fixes both."""
_PORTS = {1: "treated", 2: "residual"}


def treatment_site(draft: Draft, site: str) -> None:
    book = draft.book
    draft.inlet[site] = draft.add(site, "junction", "the site's inlet")
    desalinates = book.required("DesalinationSites", site)
    flags = {w: book.required("DesalinationTechnologies", w) for w in book.sets["w"]}
    allowed = [w for w in flags if flags[w] == desalinates]
    prices = {w: book.get("TreatmentOperationalCost", site, w, unit="") for w in book.sets["w"]}
    blocked = [w for w in allowed if prices[w] and not all(prices.values())]
    if blocked:
        book.note(
            f"{site} has a technology with no operating cost, which in PARETO bars all that have "
            f"one; so {', '.join(blocked)} may treat nothing there"
        )
    ponds = [head for tail, head in draft.pipes if tail == site and draft.kind[head] == "S"]
    plants = {}
    for technology in allowed:
        evaporates = technology == _EVAPORATING and bool(ponds)
        if sizes := _sizes(draft, site, technology, technology in blocked, evaporates):
            price = prices[technology]
            plants[technology] = _plant(draft, site, technology, price, bool(desalinates), sizes)
    for stream, port in _PORTS.items():
        if stream in draft.streams[site]:
            draft.outlet[site, stream] = end = draft.add_part(site, port, "junction")
        elif stream == 1 and plants:
            end = draft.add_part(site, port, "discharge", "it has no arc, so PARETO lets it vanish")
        else:
            continue
        for plant in plants.values():
            draft.join(f"{plant}.{port}", end)
    if len(plants) > 1:
        draft.rules[f"{site} technology"] = {"type": "one_of", "nodes": list(plants.values())}
    for pond in ponds if _EVAPORATING in plants else ():
        _evaporate(draft, pond, site, plants[_EVAPORATING])


def _sizes(
    draft: Draft, site: str, technology: str, blocked: bool, evaporates: bool
) -> dict[str, Any]:
    """Return a plant's sizes. Each includes the existing capacity, which counts only if chosen."""
    existing, sizes = draft.book.get("InitialTreatmentCapacity", site, technology), {}
    for size in draft.book.sets["j"]:
        added = draft.rate("TreatmentCapacityIncrements", technology, size, usual=USUAL_INCREMENT)
        capacity = 0 if blocked else existing + added
        if capacity or evaporates:  # even a plant of no size makes its pond evaporate
            cost = capital(draft, added, "TreatmentExpansionCost", site, technology, size, usual=10)
            sizes[size] = {"capacity": draft.amounts.rate(capacity), "capital": cost}
    return sizes


def _plant(
    draft: Draft, site: str, technology: str, price: float, desalinates: bool, sizes: dict[str, Any]
) -> str:
    book = draft.book
    removal = {
        k: book.get("RemovalEfficiency", site, technology, q) for q, k in draft.components.items()
    }
    plant = draft.add_part(
        site,
        technology,
        "treatment",
        recovery=book.get("TreatmentEfficiency", site, technology, default=1, unit=""),
        removal={component: share for component, share in removal.items() if share},
        desalinates=desalinates,
        cost=draft.amounts.price(price),
        sizes=sizes,
    )
    draft.join(site, plant)
    return plant


def _evaporate(draft: Draft, pond: str, site: str, plant: str) -> None:
    amounts = draft.amounts
    comment = f"PARETO evaporates this from {pond} whenever {plant} is built"
    sink = draft.add_part(pond, f"evaporation_{site}", "discharge", comment)
    credit = storage_prices(draft, pond)[1]
    draft.join(pond, sink, "the cost takes back the pond's credit", cost=amounts.price(credit))
    later = [amounts.barrels_a_day(_EVAPORATION)] * (len(draft.book.sets["t"]) - 1)
    rates = amounts.rates([0.0, *later])
    limits = {"at_least": rates, "at_most": rates}
    draft.rules[sink] = {"type": "intake", "node": sink, "if_built": plant, **limits}
    draft.book.defaults["Evaporation, which no sheet sets", f"{_EVAPORATION} bbl/day"][plant] = None
