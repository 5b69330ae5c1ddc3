"""Translate PARETO's strategic least-cost model to a superstructure, whose value is minus cost."""

from pathlib import Path
from typing import Any

from shalewater.errors import InputError, Problem, listed
from shalewater.importers import writing
from shalewater.importers.pareto import places, routes
from shalewater.importers.pareto.draft import Draft
from shalewater.importers.pareto.treatment import treatment_site
from shalewater.importers.pareto.workbook import Workbook

_MOST_NAMED = 8
_NODES = {
    "P": places.production_pad,
    "C": places.completions_pad,
    "F": places.source,
    "N": places.junction,
    "S": places.storage,
    "R": treatment_site,
    "K": places.disposal,
    "O": places.reuse_option,
}


def translate(path: Path, pipe_cost: str) -> tuple[str, tuple[Problem, ...]]:
    """Return the superstructure as YAML text, and the warnings."""
    if pipe_cost not in ("distance", "capacity"):
        raise InputError(f"pipe_cost must be 'distance' or 'capacity', not {pipe_cost!r}")
    draft = Draft(book := Workbook(path))
    for letter, add_nodes in _NODES.items():
        for name in book.sets[letter]:
            add_nodes(draft, name)
    inner, draft.arcs = draft.arcs, []
    routes.add_pipes(draft, by_distance=pipe_cost == "distance")
    routes.add_trucks(draft)
    _note_vanishing(draft)
    document = {
        "format": 1,
        "name": path.stem,
        "display_units": "field",
        "horizon": {"periods": len(book.sets["t"]), "step": draft.amounts.step},
        "components": list(draft.components.values()),
        "capital": _capital(book),
        "transport": routes.TRANSPORT,
        "templates": draft.templates,
        "nodes": draft.nodes,
        "arcs": [*draft.arcs, *inner],
        "rules": draft.rules,
    }
    book.stop_on_errors()
    book.note_unused()
    taken = [
        f"{sheet}: {value} for {listed(list(keys), _MOST_NAMED)}"
        for (sheet, value), keys in book.defaults.items()
    ]
    preface = [
        f"Imported from {path.name}: PARETO's strategic model for least cost, with new pipes "
        f"priced by {pipe_cost}. A plan's value is minus PARETO's cost, in USD.",
    ]
    if taken:
        preface.append("Where the workbook is silent, PARETO's defaults are written out below:")
        preface += [f"- {each}" for each in taken]
        cause = "PARETO's defaults stand in for missing entries; check them:"
        book.note("\n  ".join([cause, *taken]))
    return writing.dump(preface, document), tuple(book.notes)


def _capital(book: Workbook) -> Any:
    rate = book.get("Economics", "discount_rate", default=0.08, unit="")
    years = book.get("Economics", "CAPEX_lifetime", default=20, unit="years")
    if rate > 1:
        cell = book.tables["Economics"]["discount_rate",]
        book.error("the discount rate must be a fraction", cell.place)
    terms = {"lifetime": years, "discount_rate": rate, "years_charged": 1}
    comment = "PARETO charges one year, whatever the horizon"
    return writing.Commented(terms, comment) if years else {}


def _note_vanishing(draft: Draft) -> None:
    lost = [
        f"{site}'s {name}"
        for site in draft.book.sets["R"]
        for stream, name in enumerate(("treated water", "residual"), 1)
        if stream not in draft.streams[site]
    ]
    if lost:
        cause = "these have no arc, so they leave at no cost, as in PARETO"
        draft.book.note(f"{cause}: {', '.join(lost)}")
