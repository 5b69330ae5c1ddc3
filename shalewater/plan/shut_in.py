"""Convert between the shares of a point and the rows of a plan's `shut_in`."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from shalewater.program.check.feasibility import RELATIVE_TOLERANCE
from shalewater.program.check.violation import Violation
from shalewater.program.data.arrays import Indices, Vector
from shalewater.program.data.program import Program
from shalewater.program.data.shut_ins import NO_COLUMN, ShutIn
from shalewater.results.types import RecoveryRow, ShutInRow

_DECIMALS = 12
"""A share may be one of millions of m³."""
_LEAST_SHARE = 1e-10

Wells = tuple[str | None, ...]
"""The wells that have one share. `(None,)` stands for the node as a whole."""


def _groups(program: Program, shut_in: ShutIn) -> Iterator[tuple[Wells, Indices]]:
    """Yield the wells that have one share, and its columns by period."""
    if (shut_in.shares != NO_COLUMN).any():
        yield (None,), shut_in.shares
    if shut_in.jobs:
        for job, columns in zip(shut_in.jobs.jobs, shut_in.jobs.shares, strict=True):
            yield tuple(program.crew_model.jobs[job].wells), columns


def shut_in_rows(program: Program, x: Vector) -> list[ShutInRow]:
    rows, x = list[ShutInRow](), x.copy()
    for shut_in in program.shut_ins:
        if shut_in.jobs:
            shut_in.jobs.fill_in(x)
        for wells, columns in _groups(program, shut_in):
            shares = np.where(columns == NO_COLUMN, 0.0, x[columns])
            shares = np.round(shares.clip(0, shut_in.max_share), _DECIMALS)
            rows += [
                {"node": shut_in.node, "well": well, "period": t + 1, "share": float(shares[t])}
                for t in np.flatnonzero(shares > _LEAST_SHARE).tolist()
                for well in wells
            ]
    return rows


def recovery_rows(program: Program, rows: Iterable[ShutInRow]) -> list[RecoveryRow]:
    """Return the terms on which what these rows hold back is produced in the end, if any is."""
    used = {(row["node"], row["period"]) for row in rows}
    return [
        {"node": each.node, "period": t, "recovered": recovered, "after": after}
        for each in program.shut_ins
        for t, (recovered, after) in enumerate(each.recoveries, 1)
        if recovered and (each.node, t) in used
    ]


def enter_shut_in(program: Program, rows: Iterable[ShutInRow], x: Vector) -> list[Violation]:
    """Write the shares into `x`, and return a violation for each row that the field cannot take."""
    shut_ins, crew_model = {each.node: each for each in program.shut_ins}, program.crew_model
    groups = {
        (node, well): (wells, columns)
        for node, each in shut_ins.items()
        for wells, columns in _groups(program, each)
        for well in wells
    }
    known = {(crew_model.sites[job.site], well) for job in crew_model.jobs for well in job.wells}

    def fault(node: str, well: str | None, t: int, share: float) -> Violation | None:
        if not 1 <= t <= program.periods:
            rule = "the period is outside the horizon"
        elif node not in shut_ins:
            rule = "it has no `shut_in`, so it cannot be shut in"
        elif well is not None and (node, well) not in known:
            rule = f"there is no well '{well}' here to shut in"
        elif well is None and shut_ins[node].jobs and (node, None) not in groups:
            rule = "a row of `shut_in` must name its well"
        else:
            return _beyond_max_share(shut_ins[node], well, t, share)
        return Violation(node, rule, t, abs(share), "")

    listed: dict[tuple[str, Wells, int], dict[str | None, float]] = defaultdict(dict)
    violations = []
    for row in rows:
        node, well, t, share = row["node"], row.get("well"), int(row["period"]), row["share"]
        if not share or (t <= crew_model.until and (node, well) not in groups):
            continue
        if found := fault(node, well, t, share):
            violations.append(found)
        elif (node, well) in groups:  # or else it has nothing to hold back
            wells, columns = groups[node, well]
            if well in listed[node, wells, t]:
                rule = f"the shut-in of {well or node} is listed twice"
                violations.append(Violation(node, rule, t, share, ""))
            listed[node, wells, t][well] = share
            if columns[t - 1] != NO_COLUMN:
                x[columns[t - 1]] = share
    return [*violations, *_unequal_shares(listed)]


def _beyond_max_share(shut_in: ShutIn, well: str | None, t: int, share: float) -> Violation | None:
    most = shut_in.max_share[t - 1]
    if (excess := max(share - most, -share)) <= RELATIVE_TOLERANCE:
        return None
    rule = f"the share of {well or 'it'} that is shut in is from 0 to {most:g}"
    return Violation(shut_in.node, rule, t, excess, "")


def _unequal_shares(
    listed: Mapping[tuple[str, Wells, int], Mapping[str | None, float]],
) -> Iterator[Violation]:
    for (node, wells, t), shares in listed.items():
        each = [shares.get(well, 0.0) for well in wells]
        if (spread := max(each) - min(each)) > RELATIVE_TOLERANCE:
            rule = f"{', '.join(map(str, wells))} are one job, and are shut in by one share"
            yield Violation(node, rule, t, spread, "")
