"""What a run may maximise or limit, other than the value. More is always better."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from shalewater.program.program import Label, Program, Vector

PROFIT = "economic profit"


def aims_of(program: Program, arcs: Sequence[Mapping[str, Any]]) -> dict[str, Vector]:
    """A row over the columns for each. The three burdens are negated."""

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
