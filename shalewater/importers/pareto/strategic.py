"""PARETO's strategic model for least cost, as a superstructure whose value is minus that cost."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from shalewater.errors import InputError, Place, Problem
from shalewater.importers import writing
from shalewater.importers.pareto import places, routes
from shalewater.importers.pareto.draft import Draft
from shalewater.importers.pareto.treatment import treatment_site
from shalewater.importers.pareto.workbook import Workbook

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
    """The superstructure's text, and the warnings."""
    if pipe_cost not in ("distance", "capacity"):
        raise InputError(f"pipe_cost must be 'distance' or 'capacity', not {pipe_cost!r}")
    draft = Draft(book := Workbook(path))
    for letter, add_nodes in _NODES.items():
        for name in book.sets[letter]:
            add_nodes(draft, name)
    inner, draft.arcs = draft.arcs, []
    routes.pipes(draft, by_distance=pipe_cost == "distance")
    routes.trucks(draft)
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
        f"{sheet}: {value} for {_some(list(keys))}"
        for (sheet, value), keys in book.defaults.items()
    ]
    preface = [
        f"Imported from {path.name}: PARETO's strategic model for least cost, with new pipes "
        f"priced by {pipe_cost}. A plan's value is minus PARETO's cost, in USD.",
        *["Where the workbook is silent, PARETO's defaults are written out below:"] * bool(taken),
        *(f"- {each}" for each in taken),
    ]
    if taken:
        book.notes.append(
            Problem(
                "\n  ".join(
                    ["PARETO's defaults stand in for missing entries; check them:", *taken]
                ),
                place=Place(str(path)),
            )
        )
    return writing.dump(preface, document), tuple(book.notes)


def _capital(book: Workbook) -> Any:
    rate = book.get("Economics", "discount_rate", default=0.08, unit="")
    years = book.get("Economics", "CAPEX_lifetime", default=20, unit="years")
    if rate > 1:
        book.error(
            "the discount rate must be a fraction", book.tables["Economics"]["discount_rate",].place
        )
    terms = {"lifetime": years, "discount_rate": rate, "years_charged": 1}
    return writing.Remarked(terms, "PARETO charges one year, whatever the horizon") if years else {}


def _note_vanishing(draft: Draft) -> None:
    lost = [
        f"{site}'s {name}"
        for site in draft.book.sets["R"]
        for stream, name in enumerate(("treated water", "residual"), 1)
        if stream not in draft.streams[site]
    ]
    if lost:
        draft.book.note(
            f"these have no arc, so they leave at no cost, as in PARETO: {', '.join(lost)}"
        )


def _some(names: list[str], most: int = 8) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most} more" * (len(names) > most)
