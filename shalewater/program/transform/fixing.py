"""Variable fixing: restrict a program by a schedule, by one-time decisions or by its history."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from shalewater.program.data.arrays import Indices, Label, Mask, Matrix, Vector
from shalewater.program.data.capacity_options import columns_of
from shalewater.program.data.crews import Assignment, Stop
from shalewater.program.data.program import ONE, Account, Program
from shalewater.program.transform.big_m import (
    with_big_m_rows,
    with_fresh_flow_bounds,
    without_big_m_rows,
)
from shalewater.program.transform.propagation import max_activity
from shalewater.program.transform.stages import columns_read, latest_period


def with_fixed_columns(program: Program, columns: Indices, x: Vector) -> Program:
    lower, upper = program.lower.copy(), program.upper.copy()
    lower[columns] = upper[columns] = x[columns]
    return replace(program, lower=lower, upper=upper)


def with_schedule(
    program: Program,
    done: Sequence[Assignment],
    until: int,
    detours: Sequence[Stop] = (),
    retained: Mapping[int, int] | None = None,
) -> Program:
    """Fix the schedule up to period `until`: only `done` starts, and crews make the `detours`.

    `retained` has, by crew, the last of those periods for which its standby was paid.
    """
    crew_model = program.crew_model
    started = {assignment.job: assignment.start for assignment in done}

    def left(job: int, starts: Mapping[int, int]) -> dict[int, int]:
        chosen = started.get(job)
        return {t: c for t, c in starts.items() if (t == chosen if chosen else t > until)}

    jobs = [
        replace(
            job, start=left(index, job.start), by_group=[left(index, each) for each in job.by_group]
        )
        for index, job in enumerate(crew_model.jobs)
    ]
    later = replace(crew_model, jobs=jobs, done=tuple(done), until=until, detours=tuple(detours))
    later = replace(later, retained=retained or {})
    later.enter(done, x := program.zero_point())
    gone = np.setdiff1d(crew_model.columns(), later.columns())
    early = crew_model.columns()[_up_to(program.columns, until)[crew_model.columns()]]
    integer = program.integer.copy()
    integer[gone] = False
    fixed = with_fixed_columns(program, np.union1d(gone, early), x)
    # Whether a crew was moving, waiting or let go after its last job turns on whether it has more.
    for group, present in zip(crew_model.groups, crew_model.present, strict=True):
        if len(group.moves) and until < program.periods:
            loose = np.r_[present.ravel(), group.moves]
            fixed.lower[loose], fixed.upper[loose] = program.lower[loose], program.upper[loose]
            fixed.upper[group.standby] = program.upper[group.standby]
    return replace(fixed, crew_model=later, integer=integer)


def with_water(program: Program, x: Vector, concentration: Vector, until: int) -> Program:
    """Fix the water up to period `until` as it is in `x`, even where it breaks a rule."""
    blends, over = program.blends, _over(program, until)
    levels = over[program.levels]
    nonlinear = [term.column for term in program.nonlinear_terms]
    for derived in (program.crew_model.columns(), blends.part_load, nonlinear):
        over[derived] = False
    constants = sparse.lil_array(program.level_values.shape)
    constants[:, [ONE]] = (x[program.levels] * levels)[:, None]
    balanced = sparse.diags_array(~levels * 1.0, shape=(len(levels),) * 2) @ program.level_values
    mixed = _up_to(blends.labels, until)
    # Water in transit has the concentration that was recorded, whatever is now forecast upstream.
    cut = mixed[blends.anchor] & ~mixed
    fixed = with_fixed_columns(without_big_m_rows(program), np.flatnonzero(over), x)
    fixed = _with_open_rules(fixed, x, until)
    recorded = replace(
        blends,
        low=np.where(mixed, concentration, blends.low),
        high=np.where(mixed, concentration, blends.high),
        anchor=np.where(cut, np.arange(len(blends)), blends.anchor),
        factor=np.where(cut, 1.0, blends.factor),
    )
    fixed = replace(fixed, level_values=sparse.csr_array(balanced + constants), blends=recorded)
    return with_big_m_rows(with_fresh_flow_bounds(fixed))


def _with_open_rules(program: Program, x: Vector, until: int) -> Program:
    """Keep each rule that reads a future period, whichever period it is stated for.

    Any other rule still limits the one-time decisions that are open, but is eased to admit `x`.
    """
    lower, upper, limits = program.lower, program.upper, program.quality_limits
    undecided = (lower < upper) & ~_over(program, until)
    late = _too_late(program, program.rows, program.rules, until) & ~program.crew_rows
    left = sparse.csr_array(program.rows @ sparse.diags_array(undecided * 1.0))
    now, gone = left @ x, program.rows @ np.where(undecided, 0.0, x)
    row_lower = np.where(late, np.fmin(program.row_lower - gone, now), program.row_lower)
    row_upper = np.where(late, np.fmax(program.row_upper - gone, now), program.row_upper)
    least, most = -max_activity(-left, lower, upper), max_activity(left, lower, upper)
    binds = (most > row_upper) | (least < row_lower)
    kept, limited = np.flatnonzero(~late | binds), np.flatnonzero(~late[limits.rows])
    indicators = program.indicators
    switched = abs(indicators.rows) + abs(indicators.off)
    settled = _too_late(program, switched, indicators.labels, until) & (switched @ undecided == 0)
    return replace(
        program,
        rules=[program.rules[row] for row in kept],
        rows=sparse.vstack([program.rows, left], format="csr")[kept + late[kept] * len(late)],
        row_lower=row_lower[kept],
        row_upper=row_upper[kept],
        crew_rows=program.crew_rows[kept],
        quality_limits=replace(
            limits,
            rows=np.searchsorted(kept, limits.rows[limited]),
            volume=limits.volume[limited],
            limit=limits.limit[limited],
            declared=limits.declared[limited],
        ),
        indicators=indicators.only(np.flatnonzero(~settled)),
    )


def _too_late(program: Program, rows: Matrix, labels: Sequence[Label], until: int) -> Mask:
    stated = np.array([label.period or 0 for label in labels], np.intp)
    last = np.maximum(stated, latest_period(columns_read(program, rows), program.decided_in))
    return (last > 0) & (last <= until)


def decisions_taken(program: Program, x: Vector) -> Indices:
    """Return the one-time decisions that `x` has taken. An order counts once it is placed."""
    all_options = program.capacity_options.values()
    once = program.one_time_decisions[program.decided_in[program.one_time_decisions] == 0]
    once = np.setdiff1d(once, columns_of(all_options))
    placed = columns_of(options for options in all_options if options.placed and options.read(x))
    return np.union1d(placed, once[x[once] != 0])


def with_dependent_columns(program: Program, decisions: Indices) -> Indices:
    """Return the `decisions`, and the columns that depend on nothing else."""
    taken = set(decisions.tolist())
    more = [c for c, sources in program.dependent_columns.items() if taken.issuperset(sources)]
    return np.union1d(decisions, np.array(more, np.intp))


def money_spent(program: Program, x: Vector, until: int, paid: Indices) -> dict[Account, float]:
    """Return the money of the periods up to `until`, with that of the decisions in `paid`."""
    amounts: dict[Account, float] = defaultdict(float)
    for (account, _), amount in zip(program.dated, _sunk(program, until, paid) @ x, strict=True):
        if amount:
            amounts[account] += float(amount)
    return amounts


def with_money(
    program: Program, amounts: Mapping[Account, float], until: int, paid: Indices
) -> Program:
    """Return the program with `amounts` in place of `money_spent`, whatever the prices now are."""
    distinct = dict.fromkeys([*program.accounts, *amounts])
    accounts = {account: row for row, account in enumerate(distinct)}

    def placed(chosen: Iterable[Account], rows: Matrix) -> Matrix:
        at = np.array([accounts[account] for account in chosen], np.intp)
        shape = (len(accounts), len(at))
        return sparse.csr_array((np.ones(len(at)), (at, np.arange(len(at)))), shape) @ rows

    one = sparse.csr_array(program.zero_point()[None])
    ledger = placed(program.accounts, program.ledger)
    ledger -= placed((account for account, _ in program.dated), _sunk(program, until, paid))
    ledger += placed(amounts, sparse.csr_array(np.array([*amounts.values()])[:, None]) @ one)
    objective = np.array([program.weights[account.kind] for account in accounts]) @ ledger
    return replace(program, accounts=list(accounts), ledger=ledger, objective=objective)


def _sunk(program: Program, until: int, paid: Indices) -> Matrix:
    """Return the sunk part of `dated_values`. A lump sum for an open decision is not sunk."""
    over, once = _over(program, until), np.zeros(len(program.lower), bool)
    over[ONE] = over[paid] = once[paid] = True
    for term in program.nonlinear_terms:
        for mask in (over, once):
            mask[term.column] = mask[list(term.inputs)].all()
    # Only the standby that was paid is sunk: a crew that is called back is owed for the rest.
    standby = np.zeros(len(over))
    for group in program.crew_model.groups:
        over[group.standby], standby[group.standby] = False, program.lower[group.standby]
    constants = sparse.csr_array(standby[:, None]) @ sparse.csr_array(program.zero_point()[None])
    periods = np.array([t for _, t in program.dated], np.intp)

    def part(rows: Mask, columns: Matrix) -> Matrix:
        chosen = sparse.diags_array(rows * 1.0, shape=(len(rows),) * 2)
        return chosen @ program.dated_values @ columns

    dated = part((periods > 0) & (periods <= until), sparse.diags_array(over * 1.0) + constants)
    return sparse.csr_array(dated + part(periods == 0, sparse.diags_array(once * 1.0)))


def _over(program: Program, until: int) -> Mask:
    return (program.decided_in > 0) & (program.decided_in <= until)


def _up_to(labels: Sequence[Label], until: int) -> Mask:
    return np.array([0 < (label.period or 0) <= until for label in labels], bool)
