"""The marginal cost of water: the cost of one more m³ that is needed at a node, or turns up there.

The m³ passes a port as if on an arc of its own, so it meets the rules and the prices of the node
but those of no real arc. Where a rule fixes what a node takes in, that demand changes instead.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from shalewater.model.draft import CALLER
from shalewater.model.scopes import level_name
from shalewater.program.check.feasibility import VOLUME_TOLERANCE
from shalewater.program.data.arrays import Indices, Matrix, Vector
from shalewater.program.data.program import Program
from shalewater.results.prices import INLETS
from shalewater.results.types import MarginalCostRow
from shalewater.solver.budget import Budget
from shalewater.solver.diagnosis.step_lp import StepLp, held_columns, rounded_price
from shalewater.solver.formulations.linear import as_rows, matrix


class _Place(NamedTuple):
    """A port in a period. `node` is an index into the topology's names."""

    node: int
    port: str
    period: int


_Terms = tuple[list[int], list[float]]
"""Some rows or columns of the program, and what one more m³ that is needed adds to each."""


def marginal_costs(lp: StepLp, budget: Budget) -> list[MarginalCostRow]:
    """Return the plan's `marginal_costs`. Demands come first, in case the budget runs out."""
    program, x = lp.program, lp.x
    demands = dict(_demands(program, x))
    with_demand = {place.node for place in demands}
    ports = dict(_outlets(program, x))
    ports |= {place: each for place, each in _sinks(program, x) if place.node not in with_demand}
    if not (places := [*demands, *ports]):
        return []
    of_demands = lp.adding_to_rules(as_rows(list(demands.values()), len(program.rules)).T)
    of_ports, earned = _own_effects(lp, ports)
    # Each is followed by its opposite.
    both = sparse.kron(sparse.hstack([of_demands, of_ports]), np.array([[1.0, -1.0]]), "csc")
    both.eliminate_zeros()
    own = np.outer(np.r_[np.zeros(len(demands)), earned], [1, -1])
    costs = -own - lp.gains(both, budget).reshape(-1, 2)
    by_port: dict[tuple[int, str], dict[int, Vector]] = defaultdict(dict)
    for (node, port, period), pair in sorted(zip(places, costs, strict=True), key=lambda c: c[0]):
        if period > program.crew_model.until:  # the past has no marginal cost
            by_port[node, port][period] = pair
    return [
        _row(program.topology.names[node], port, each) for (node, port), each in by_port.items()
    ]


def _row(node: str, port: str, costs: dict[int, Vector]) -> MarginalCostRow:
    row: MarginalCostRow = {
        "node": node,
        "port": port,
        "periods": list(costs),
        "supply": [rounded_price(supply) for supply, _ in costs.values()],
        "removal": [rounded_price(removal) for _, removal in costs.values()],
    }
    if periods := [t for t, (supply, _) in costs.items() if supply == np.inf]:
        row["no_supply"] = periods
    if periods := [t for t, (_, removal) in costs.items() if removal == np.inf]:
        row["no_removal"] = periods
    return row


def _demands(program: Program, x: Vector) -> Iterator[tuple[_Place, _Terms]]:
    """Yield each equation that sets the sum of all that enters a node, if that is above 0."""
    topology, rows = program.topology, program.rows
    nodes = {name: index for index, name in enumerate(topology.names)}
    needed = rows @ np.where(held_columns(program), 0.0, x)
    fixes = (program.row_lower == program.row_upper) & (abs(needed) > VOLUME_TOLERANCE)
    water = np.zeros(len(x), bool)
    water[program.flows] = water[program.levels] = True
    for row in np.flatnonzero(fixes).tolist():
        name, _, period, unit = program.rules[row]
        if name in nodes and unit == "m3" and period and period <= program.periods:
            span = slice(*rows.indptr[row : row + 2])
            columns, values = rows.indices[span], rows.data[span]
            flows, factors = set(columns[water[columns]]), set(values[water[columns]])
            if len(factors) == 1 and flows == set(_arriving(program, nodes[name], period)):
                yield _Place(nodes[name], INLETS, period), ([row], [-factors.pop()])


def _outlets(program: Program, x: Vector) -> Iterator[tuple[_Place, _Terms]]:
    """Yield each outlet in each period in which water leaves by it, or is stored behind it."""
    topology = program.topology
    levels = {program.columns[column][:3]: x[column] for column in program.levels}
    arcs_from: dict[tuple[int, str], list[int]] = defaultdict(list)
    for arc in np.flatnonzero(topology.tails != topology.heads).tolist():
        arcs_from[int(topology.tails[arc]), program.arcs[arc].tail].append(arc)
    for (node, outlet), arcs in arcs_from.items():
        name, flows = topology.names[node], program.flows[arcs]
        port = outlet.removeprefix(f"{name}.")
        for t, leaving in enumerate(x[flows].sum(axis=0).tolist(), 1):
            if leaving + levels.get((name, level_name(port), t), 0) > VOLUME_TOLERANCE:
                yield _Place(node, port, t), _shares(flows[:, t - 1], x, 1)


def _sinks(program: Program, x: Vector) -> Iterator[tuple[_Place, _Terms]]:
    """Yield each node that no arc leaves, in each period in which water enters it."""
    for node in np.setdiff1d(program.topology.heads, program.topology.tails).tolist():
        for t in range(1, program.periods + 1):
            if x[flows := _arriving(program, node, t)].sum() > VOLUME_TOLERANCE:
                yield _Place(node, INLETS, t), _shares(flows, x, -1)


def _arriving(program: Program, node: int, period: int) -> Indices:
    """Return the columns of the flows that reach a node in a period."""
    topology = program.topology
    arcs = np.flatnonzero((topology.heads == node) & (topology.delays < period))
    return np.asarray(program.flows[arcs, period - 1 - topology.delays[arcs]])


def _shares(flows: Indices, x: Vector, amount: float) -> _Terms:
    """Share an amount among some flows as the plan does, or equally if they are all dry."""
    weights = x[flows] if x[flows].sum() > VOLUME_TOLERANCE else np.ones(len(flows))
    return flows.tolist(), (amount * weights / weights.sum()).tolist()


def _own_effects(lp: StepLp, ports: dict[_Place, _Terms]) -> tuple[Matrix, Vector]:
    """Return what each m³ does to the rows of its own node, and what it earns there.

    What it earns is NaN at a source or a sink whose water counts in a rule that binds or charges.
    The program does not say whether such a rule is on the node, or on its arcs.
    """
    program, nodes = lp.program, np.array([place.node for place in ports], np.intp)
    rows, ledger = lp.adding_to_flows(as_rows(list(ports.values()), len(lp.x)).T)
    own_rows, in_rule = _split(program, rows, lp.owners, nodes)
    own_money, charged = _split(program, ledger, [each.node for each in program.accounts], nodes)
    earned = np.array([program.weights[each.kind] for each in program.accounts]) @ own_money
    at_the_edge = lp.equations @ abs(own_rows) == 0
    return own_rows, np.where(at_the_edge & (in_rule + charged > 0), np.nan, earned)


def _split(
    program: Program, effects: Matrix, owners: Sequence[str], nodes: Indices
) -> tuple[Matrix, Vector]:
    """Return the entries in the rows of each column's own node, and its total in rules' rows."""
    index = {name: number for number, name in enumerate(program.topology.names)}
    entries = sparse.coo_array(effects)
    own = np.array([index.get(each, -1) for each in owners], int)[entries.row] == nodes[entries.col]
    others = {*index, *map(str, program.arcs), CALLER}
    of_rules = np.array([each not in others for each in owners], float)
    kept = matrix(entries.data[own], entries.row[own], entries.col[own], entries.shape)
    return kept, of_rules @ abs(effects)
