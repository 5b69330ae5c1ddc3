"""What a run may maximise or limit, other than the value. More is always better."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from shalewater.errors import InputError, suggest
from shalewater.program.data.arrays import Label, Vector
from shalewater.program.data.program import Program

PROFIT = "economic profit"
_KINDS = {"cost": 1.0, "eco_cost": 1.0, "revenue": -1.0, "social": -1.0}


class Burden(NamedTuple):
    """What a trade-off cuts, as its page names and measures it."""

    name: str
    unit: str


BURDENS = {
    "eco-cost": Burden("eco-cost", "USD"),
    "fresh-water": Burden("fresh water drawn", "m3"),
    "truck-km": Burden("trucking", "km"),
}


def own_burden(program: Program, against: str) -> tuple[Burden, Vector]:
    """A series; or else an account, as its costs and eco-costs less what it earns."""
    if units := sorted({label.unit for label in program.series if label.name == against}):
        if len(units) > 1:
            raise InputError(f"'{against}' is recorded in {' and '.join(units)}: they do not add")
        counted = np.array([label.name == against for label in program.series], float)
        return Burden(against, units[0]), np.asarray(counted @ program.series_values)
    term = against.removeprefix("account:")
    signs = np.array([_KINDS[each.kind] * (each.term == term) for each in program.accounts])
    if not signs.any():
        known = [*BURDENS, *(s.name for s in program.series), *(a.term for a in program.accounts)]
        hint = suggest(term, dict.fromkeys(known))
        raise InputError(f"there is no trade-off against '{against}'{hint}")
    return Burden(f"the net cost of {term}", "USD"), np.asarray(signs @ program.ledger)


def aim_of(against: str) -> str:
    """A plugin's series may have any name, even that of another aim."""
    return against if against in BURDENS else f"total of {against}"


def aims_of(
    program: Program, arcs: Sequence[Mapping[str, Any]], burden: str | None = None
) -> dict[str, Vector]:
    """A row over the columns for each. The burdens are negated."""

    def ledger(**signs: float) -> Vector:
        return np.asarray(
            np.array([signs.get(a.kind, 0.0) for a in program.accounts]) @ program.ledger
        )

    drawn = np.array([label.name == "fresh water" for label in program.series], float)
    driven = np.zeros(len(program.lower))
    for arc, columns in zip(arcs, program.flows, strict=True):
        driven[columns] = arc["distance"] / arc.get("truck_load", np.inf)
    return {
        "value": program.objective,
        PROFIT: ledger(revenue=1, cost=-1),
        "eco-cost": ledger(eco_cost=-1),
        "fresh-water": -np.asarray(drawn @ program.series_values),
        "truck-km": -driven,
        **({aim_of(burden): -own_burden(program, burden)[1]} if burden else {}),
    }


def aimed(
    program: Program, aims: Mapping[str, Vector], aim: str, limits: Mapping[str, float]
) -> Program:
    if not limits:
        return replace(program, objective=aims[aim])
    rows = sparse.csr_array(np.array([aims[name] for name in limits]))
    return replace(
        program,
        objective=aims[aim],
        # As volumes, the limits are held to 0.02 and not to a share of their size.
        rules=[
            *program.rules,
            *(Label("the study", f"limit on {name}", None, "m3") for name in limits),
        ],
        rows=sparse.vstack([program.rows, rows], format="csr"),
        row_lower=np.append(program.row_lower, list(limits.values())),
        row_upper=np.append(program.row_upper, [np.inf] * len(limits)),
        crew_rows=np.append(program.crew_rows, [False] * len(limits)),
    )
