"""The pq-formulation of the pooling problem, with proportions of both inputs and outlets.

It takes a program and its pools, and gives a linear relaxation. An outlet takes a share of its
pool, and so that share of every input. That product is a path flow, and has a column. Loads are
sums of path flows, so all components mix alike. Each new row is an existing row times a share (the
reformulation-linearisation technique, RLT), so none depends on what a unit does. See Tawarmalani
and Sahinidis (2002), "Convexification and Global Optimization in Continuous and Mixed-Integer
Nonlinear Programming".
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from shalewater.program.data.arrays import Indices, Mask, Matrix, Vector
from shalewater.program.data.program import ONE, Program
from shalewater.solver.formulations.blending import within_ranges
from shalewater.solver.formulations.bound_tightening import implied_upper
from shalewater.solver.formulations.linear import LinearModel, diagonal, matrix, selection, zeros
from shalewater.solver.formulations.pools import MixingPool
from shalewater.solver.formulations.scaling import column_units, scaled, without_tiny_entries

_MARGIN = 1e-9
"""The share by which a pool's capacity is rounded outwards."""
_LEAST_LIMIT = 0.01
"""In m³. A limit becomes a matrix entry, so a smaller one is raised to this."""


@dataclass(frozen=True)
class _PoolRows:
    """The rows that read one pool alone, as `on_inputs @ inputs + on_volume × volume - limit`."""

    on_inputs: Vector
    on_volume: Vector
    limit: Vector
    equal: Mask
    """The rows that must equal 0. The others must be at most 0."""

    @classmethod
    def of(cls, pool: MixingPool, form: LinearModel, by_column: Matrix) -> Self:
        own = np.union1d(pool.inputs, pool.outlets)
        near, entries = np.unique(by_column[:, own].indices, return_counts=True)
        near = near[entries == np.diff(form.rows.indptr)[near]]
        rows = form.rows[near][:, own].toarray()
        leaves, enters = np.isin(own, pool.outlets), np.isin(own, pool.inputs)
        # An arc back into the pool is both, so the volume's entry is read from another outlet.
        on_volume = rows[:, np.argmax(leaves & ~enters)]
        rows = rows - np.outer(on_volume, leaves)
        even = ~rows[:, ~enters].any(axis=1)
        lower, upper = form.row_lower[near], form.row_upper[near]
        over = np.flatnonzero(even & np.isfinite(upper))
        under = np.flatnonzero(even & np.isfinite(lower) & (lower < upper))
        return cls(
            np.r_[rows[over], -rows[under]][:, enters],
            np.r_[on_volume[over], -on_volume[under]],
            np.r_[upper[over], -lower[under]],
            np.r_[lower[over] == upper[over], np.zeros(len(under), bool)],
        )

    def volume_equation(self) -> tuple[Vector, float] | None:
        """Return the m³ that a unit of each input adds to the volume, and the constant m³."""
        for row in np.flatnonzero(self.equal & (self.on_volume != 0)):
            adds, constant = -self.on_inputs[row], self.limit[row]
            adds, constant = adds / self.on_volume[row], constant / self.on_volume[row]
            if (adds >= 0).all() and adds.any() and constant >= 0:
                return adds, float(constant)
        return None

    def capacity(self, most_inputs: Vector, most_outlets: Vector) -> float:
        """Return an upper bound on the pool's volume."""
        most, caps = [most_outlets.sum()], (self.on_inputs >= 0).all(axis=1)
        direct = caps & (self.on_volume > 0)
        most.extend(self.limit[direct] / self.on_volume[direct])
        if equation := self.volume_equation():
            adds, constant = equation
            fills = adds > 0
            most.append(constant + adds[fills] @ most_inputs[fills])
            least = (self.on_inputs[:, fills] / adds[fills]).min(axis=1)
            fed = caps & (self.on_volume >= 0) & (least > 0)
            most.extend(constant + self.limit[fed] / least[fed])
        return max(float(min(most)), _LEAST_LIMIT) * (1 + _MARGIN)


def path_count(pools: list[MixingPool]) -> int:
    return sum(len(pool.inputs) * len(pool.outlets) for pool in pools)


def with_paths(program: Program, pools: list[MixingPool]) -> LinearModel:
    """Return the scaled pq-relaxation. Every plan is a solution of it, with the same value."""
    whole = LinearModel.of(program)
    ranged = within_ranges(program, whole)
    ranged.rows.eliminate_zeros()
    units = [column_units(program, ranged)]
    most = np.maximum(implied_upper(ranged), _LEAST_LIMIT * units[0])
    by_column = sparse.csc_array(ranged.rows)
    blends, width = program.blends, len(program.lower)
    signed = program.lower < 0
    pools = [p for p in pools if len(p.inputs) and not signed[np.r_[p.inputs, p.outlets]].any()]
    if not pools:
        return without_tiny_entries(scaled(ranged, units[0]))
    own, new, equal, sums, loads, first = [], [], [], [], [], []
    for pool in pools:
        rules = _PoolRows.of(pool, ranged, by_column)
        on_own, on_new, is_equal = _rlt_rows(pool, rules, most)
        own.append(on_own @ selection(np.r_[pool.inputs, pool.outlets, ONE], width))
        new.append(on_new)
        equal.append(is_equal)
        count, extra = len(pool.outlets), len(pool.outlets) + len(pool.inputs)
        total = sparse.kron(blends.total[pool.blends][:, pool.inputs], diagonal(np.ones(count)))
        sums.append(sparse.hstack([total, zeros(pool.parts.size, extra)]))
        loads.append(blends.part_load[pool.parts.ravel()])
        first.append(np.full(pool.parts.size, not np.isin(pool.inputs, blends.part_load).any()))
        units.append(np.r_[np.repeat(units[0][pool.inputs], count), np.ones(extra)])

    added = sparse.hstack([sparse.vstack(own), sparse.block_diag(new)], format="csr")
    summed = np.concatenate(loads)[np.concatenate(first)]
    # The path flows make the rows on these loads' ranges redundant.
    stale = (ranged.row_of < 0) & (abs(ranged.rows[:, summed]).sum(axis=1) > 0)
    stale &= abs(ranged.rows[:, np.setdiff1d(blends.part_load, summed)]).sum(axis=1) == 0
    form = ranged.only_rows(np.flatnonzero(~stale))
    form = form.with_columns(zeros(form.rows.shape[0], added.shape[1] - width), 0, 0, np.inf)
    form = form.with_rows(added, np.where(np.concatenate(equal), 0, -np.inf), 0)
    by_paths = sparse.block_diag(sums)
    by_paths = sparse.hstack([zeros(by_paths.shape[0], width), by_paths], format="csr")
    form, kept = _with_loads(form, np.concatenate(loads), by_paths, np.concatenate(first))
    return without_tiny_entries(scaled(form, np.concatenate(units)[kept]))


def _with_loads(
    form: LinearModel, loads: Indices, sums: Matrix, first: Mask
) -> tuple[LinearModel, Indices]:
    """Tie each load to its path flows. Eliminate the loads of pools that no other pool feeds."""
    width, later = len(form.cost), np.flatnonzero(~first)
    form = form.with_rows(selection(loads[later], width) - sums[later], 0, 0)
    kept = np.setdiff1d(np.arange(width), loads[first])
    change = diagonal(np.ones(width)) + selection(loads[first], width).T @ sums[first]
    return form.substituted(sparse.csr_array(change)[:, kept], kept), kept


def _rlt_rows(pool: MixingPool, rules: _PoolRows, most: Vector) -> tuple[Matrix, Matrix, Mask]:
    """Return a pool's rows: their entries on old and on new columns, and which are equations.

    The old columns are its inputs, its outlets and the constant 1. The new ones are the path flows,
    by input and then outlet; each outlet's share of the volume; and each input divided by the
    volume. A dry pool has any shares, and 0 for the last.
    """
    ins, outs = len(pool.inputs), len(pool.outlets)
    inputs, outlets = np.arange(ins), ins + np.arange(outs)
    paths = ins + outs + np.arange(ins * outs).reshape(ins, outs)
    shares = paths.max() + 1 + np.arange(outs)
    portions = shares[-1] + 1 + inputs
    one, width = portions[-1] + 1, portions[-1] + 2
    blocks: list[tuple[Matrix, bool]] = []

    def add(equal: bool, *terms: tuple[Indices, Vector | float]) -> None:
        """Add rows, summing each term's last axis. Leave out a row with an infinite entry."""
        pairs = [np.broadcast_arrays(*term) for term in terms]
        shape = np.broadcast_shapes(*(columns.shape[:-1] for columns, _ in pairs))
        columns, values = (
            np.concatenate([np.broadcast_to(a, (*shape, a.shape[-1])) for a in side], axis=-1)
            for side in zip(*pairs, strict=True)
        )
        finite = np.isfinite(values).all(axis=-1)
        columns, values = columns[finite], values[finite]
        at = np.repeat(np.arange(len(values)), values.shape[1])
        rows = matrix(values.ravel(), at, columns.ravel(), (len(values), width))
        rows.eliminate_zeros()
        blocks.append((rows, equal))

    capacity = rules.capacity(most[pool.inputs], most[pool.outlets])
    each_path, each_outlet, each_share = paths[..., None], outlets[:, None], shares[:, None]
    add(True, (paths, 1.0), (inputs[:, None], -1.0))
    add(True, (shares[None], 1.0), (np.array([[one]]), -1.0))
    add(False, (each_outlet, 1.0), (each_share, -capacity))
    add(False, (each_path, 1.0), (each_share, -most[pool.inputs][:, None, None]))
    for on_inputs, on_volume, limit, equal in zip(*vars(rules).values(), strict=True):
        add(equal, (paths.T, on_inputs), (each_outlet, on_volume), (each_share, -limit))
    if equation := rules.volume_equation():
        adds, fills = equation[0], equation[0] > 0
        each = portions[fills, None]
        add(False, (portions[None], adds), (np.array([[one]]), -1.0))
        add(False, (inputs[fills, None], 1.0), (each, -capacity))
        add(False, (each_path[fills], 1.0), (each[..., None], -most[pool.outlets][:, None]))
    rows = sparse.vstack([block for block, _ in blocks], format="csr")
    equal = np.concatenate([np.full(block.shape[0], equal) for block, equal in blocks])
    return rows[:, np.r_[inputs, outlets, one]], rows[:, ins + outs : one], equal
