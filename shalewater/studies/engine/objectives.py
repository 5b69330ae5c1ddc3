"""The objectives that a run may maximise or limit. More is always better."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from shalewater.errors import InputError, suggest
from shalewater.plugin.series import EQUIPMENT, LOADS, TRUCK_LOADS
from shalewater.program.data.arrays import Label, Vector
from shalewater.program.data.program import Program
from shalewater.results.types import ArcRow

PROFIT = "economic profit"
_COST_SIGNS = {"cost": 1.0, "eco_cost": 1.0, "revenue": -1.0, "social": -1.0}


class Burden(NamedTuple):
    """The quantity that a trade-off reduces, as its page names and measures it."""

    name: str
    unit: str


BURDENS = {
    "eco-cost": Burden("eco-cost", "USD"),
    "fresh-water": Burden("fresh water drawn", "m3"),
    "truck-km": Burden("trucking", "km"),
}


def _series_total(program: Program, name: str) -> Vector:
    rows = program.series_values.rows(label.name == name for label in program.series)
    return np.asarray(np.ones(rows.shape[0]) @ rows)


def _by_truck(program: Program, arcs: Sequence[ArcRow], *, by_distance: bool) -> Vector:
    """Return the row of the loads that are hauled, or of the km that they go."""
    row = np.zeros(len(program.lower))
    for arc, columns in zip(arcs, program.flows, strict=True):
        row[columns] = (arc["distance"] if by_distance else 1) / arc.get("truck_load", np.inf)
    return row


def custom_burden(program: Program, arcs: Sequence[ArcRow], against: str) -> tuple[Burden, Vector]:
    """Return a burden and its row: a series, or else an account's costs less its earnings."""
    if units := sorted({label.unit for label in program.series if label.name == against}):
        if len(units) > 1:
            raise InputError(f"'{against}' is recorded in {' and '.join(units)}: they do not add")
        return Burden(against, units[0]), _series_total(program, against)
    if against == TRUCK_LOADS and (loads := _by_truck(program, arcs, by_distance=False)).any():
        return Burden(against, LOADS), loads
    if against == EQUIPMENT and program.fleets:
        on_site = np.isin(np.arange(len(program.lower)), program.counts).astype(float)
        return Burden(against, f"item-{program.calendar.step}s"), on_site
    term = against.removeprefix("account:")
    signs = np.array([_COST_SIGNS[each.kind] * (each.term == term) for each in program.accounts])
    if not signs.any():
        known = [*BURDENS, *(s.name for s in program.series), *(a.term for a in program.accounts)]
        hint = suggest(term, dict.fromkeys(known))
        raise InputError(f"there is no trade-off against '{against}'{hint}")
    return Burden(f"the net cost of {term}", "USD"), np.asarray(signs @ program.ledger)


def objective_name(against: str) -> str:
    """Return a burden's name as an objective. The prefix keeps a plugin's names apart from ours."""
    return against if against in BURDENS else f"total of {against}"


def objective_rows(
    program: Program, arcs: Sequence[ArcRow], burden: str | None = None
) -> dict[str, Vector]:
    """Return each objective as a row over the program's columns. Burdens are negated."""

    def ledger(**signs: float) -> Vector:
        by_account = np.array([signs.get(each.kind, 0.0) for each in program.accounts])
        return np.asarray(by_account @ program.ledger)

    return {
        "value": program.objective,
        PROFIT: ledger(revenue=1, cost=-1),
        "eco-cost": ledger(eco_cost=-1),
        "fresh-water": -_series_total(program, "fresh water"),
        "truck-km": -_by_truck(program, arcs, by_distance=True),
        **({objective_name(burden): -custom_burden(program, arcs, burden)[1]} if burden else {}),
    }


def with_objective(
    program: Program, objectives: Mapping[str, Vector], aim: str, limits: Mapping[str, float]
) -> Program:
    """Return the program that maximises `aim`, with lower `limits` on other objectives."""
    if not limits:
        return replace(program, objective=objectives[aim])
    rows = sparse.csr_array(np.array([objectives[name] for name in limits]))
    # As volumes, the limits have an absolute tolerance and not a relative one.
    labels = [Label("the study", f"limit on {name}", None, "m3") for name in limits]
    return replace(
        program,
        objective=objectives[aim],
        rules=[*program.rules, *labels],
        rows=sparse.vstack([program.rows, rows], format="csr"),
        row_lower=np.append(program.row_lower, list(limits.values())),
        row_upper=np.append(program.row_upper, [np.inf] * len(limits)),
        crew_rows=np.append(program.crew_rows, [False] * len(limits)),
    )
