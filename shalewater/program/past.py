"""A program in which some things are already decided."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from shalewater.program.program import ONE, Account, Indices, Label, Mask, Matrix, Program, Vector
from shalewater.program.roster import Booking, Stop


def holding(program: Program, columns: Indices, x: Vector) -> Program:
    lower, upper = program.lower.copy(), program.upper.copy()
    lower[columns] = upper[columns] = x[columns]
    return replace(program, lower=lower, upper=upper)


def with_schedule(
    program: Program,
    done: Sequence[Booking],
    until: int,
    detours: Sequence[Stop] = (),
    retained: Mapping[int, int] | None = None,
) -> Program:
    """Up to period `until` just the jobs in `done` start, and crews make those `detours`.

    `retained` has, by crew, the last of those periods for which its standby was paid.
    """
    roster, started = program.roster, {booking.job: booking.start for booking in done}

    def left(job: int, starts: Mapping[int, int]) -> dict[int, int]:
        chosen = started.get(job)
        return {t: c for t, c in starts.items() if (t == chosen if chosen else t > until)}

    jobs = [
        replace(
            job, start=left(index, job.start), by_pool=[left(index, each) for each in job.by_pool]
        )
        for index, job in enumerate(roster.jobs)
    ]
    later = replace(roster, jobs=jobs, done=tuple(done), until=until, detours=tuple(detours))
    later = replace(later, retained=retained or {})
    later.enter(done, x := program.blank())
    gone = np.setdiff1d(roster.columns(), later.columns())
    early = roster.columns()[_up_to(program.columns, until)[roster.columns()]]
    integer = program.integer.copy()
    integer[gone] = False
    held = holding(program, np.union1d(gone, early), x)
    # Whether a crew was moving, waiting or let go after its last job turns on whether it has more.
    for pool, present in zip(roster.pools, roster.present, strict=True):
        if len(pool.moves) and until < program.periods:
            loose = np.r_[present.ravel(), pool.moves]
            held.lower[loose], held.upper[loose] = program.lower[loose], program.upper[loose]
            held.upper[pool.standby] = program.upper[pool.standby]
    return replace(held, roster=later, integer=integer)


def with_water(program: Program, x: Vector, concentration: Vector, until: int) -> Program:
    """Up to period `until` all is as in `x`, whatever the rules say: it is too late for them."""
    blends, limits = program.blends, program.quality_limits
    over = _up_to(program.columns, until)
    levels = over[program.levels]
    for derived in (program.roster.columns(), blends.part_load, [c.column for c in program.curves]):
        over[derived] = False
    constants = sparse.lil_array(program.level_values.shape)
    constants[:, [ONE]] = (x[program.levels] * levels)[:, None]
    balanced = sparse.diags_array(~levels * 1.0, shape=(len(levels),) * 2) @ program.level_values
    mixed = _up_to(blends.labels, until)
    rows = program.crew_rows | ~_up_to(program.rules, until)
    kept, limited = np.flatnonzero(rows), np.flatnonzero(rows[limits.rows])
    return replace(
        holding(program, np.flatnonzero(over), x),
        rules=[program.rules[row] for row in kept],
        rows=program.rows[kept],
        row_lower=program.row_lower[kept],
        row_upper=program.row_upper[kept],
        crew_rows=program.crew_rows[kept],
        quality_limits=replace(
            limits,
            rows=np.searchsorted(kept, limits.rows[limited]),
            volume=limits.volume[limited],
            limit=limits.limit[limited],
        ),
        level_values=sparse.csr_array(balanced + constants),
        blends=replace(
            blends,
            low=np.where(mixed, concentration, blends.low),
            high=np.where(mixed, concentration, blends.high),
        ),
    )


def spent(program: Program, x: Vector, since: int, until: int) -> dict[Account, float]:
    """The money of the periods after `since`, to `until`."""
    amounts: dict[Account, float] = defaultdict(float)
    for (account, t), amount in zip(program.dated, _sunk(program, until) @ x, strict=True):
        if t > since and amount:
            amounts[account] += float(amount)
    return amounts


def with_money(program: Program, amounts: Mapping[Account, float], until: int) -> Program:
    """The periods that are over come to `amounts`, whatever the prices and forecasts now are."""
    accounts = {
        account: row for row, account in enumerate(dict.fromkeys([*program.accounts, *amounts]))
    }

    def placed(chosen: Iterable[Account], rows: Matrix) -> Matrix:
        at = np.array([accounts[account] for account in chosen], np.intp)
        shape = (len(accounts), len(at))
        return sparse.csr_array((np.ones(len(at)), (at, np.arange(len(at)))), shape) @ rows

    one = sparse.csr_array(program.blank()[None])
    ledger = placed(program.accounts, program.ledger)
    ledger -= placed((account for account, _ in program.dated), _sunk(program, until))
    ledger += placed(amounts, sparse.csr_array(np.array([*amounts.values()])[:, None]) @ one)
    objective = np.array([program.weights[account.kind] for account in accounts]) @ ledger
    return replace(program, accounts=list(accounts), ledger=ledger, objective=objective)


def _sunk(program: Program, until: int) -> Matrix:
    """A lump sum may be booked in period 1 for a decision that is still open: that is not sunk."""
    over = _up_to(program.columns, until)
    over[ONE] = True
    for curve in program.curves:
        over[curve.column] = over[list(curve.inputs)].all()
    # Only the standby that was paid is sunk: a crew that is called back is owed for the rest.
    paid = np.zeros(len(over))
    for pool in program.roster.pools:
        over[pool.standby], paid[pool.standby] = False, program.lower[pool.standby]
    constants = sparse.csr_array(paid[:, None]) @ sparse.csr_array(program.blank()[None])
    return sparse.csr_array(program.dated_values @ (sparse.diags_array(over * 1.0) + constants))


def _up_to(labels: Sequence[Label], until: int) -> Mask:
    return np.array([0 < (label.period or 0) <= until for label in labels], bool)
