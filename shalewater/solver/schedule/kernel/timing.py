"""One crew's line of jobs: making its times fit, and what it is worth."""

from __future__ import annotations

from shalewater.solver.schedule.kernel.arrays import NEVER, NONE, Crews, Jobs, Lines


def fit(jobs: Jobs, crews: Crews, lines: Lines, row: int, crew: int, later: bool) -> bool:
    """Move the wished starts as little as the rules need; first `later`, or else first earlier.

    False if no times fit this order.
    """
    if later:
        _push_later(jobs, crews, lines, row, crew)
    _push_earlier(jobs, crews, lines, row, crew)
    return _push_later(jobs, crews, lines, row, crew)


def _push_later(jobs: Jobs, crews: Crews, lines: Lines, row: int, crew: int) -> bool:
    pool, beyond = crews.pool[crew], crews.soonest.shape[2] - 1
    free, site, ended = crews.outset[crew, 0], crews.outset[crew, 1], crews.outset[crew, 2]
    start = 0
    for at in range(lines.length[row]):
        job = lines.jobs[row, at]
        if site != NONE and site != jobs.site[job]:
            free = max(free, ended + crews.move_time[pool])
        start = crews.soonest[pool, job, min(max(lines.starts[row, at], free), beyond)]
        lines.starts[row, at] = start
        site = jobs.site[job]
        free = ended = start + jobs.duration[job]
    return start < NEVER


def _push_earlier(jobs: Jobs, crews: Crews, lines: Lines, row: int, crew: int) -> None:
    pool, beyond = crews.pool[crew], crews.latest.shape[2] - 1
    due, site = NEVER, NONE
    for at in range(lines.length[row] - 1, -1, -1):
        job = lines.jobs[row, at]
        if site != jobs.site[job]:
            due -= crews.move_time[pool]
        wished = min(lines.starts[row, at], due - jobs.duration[job], beyond)
        due = lines.starts[row, at] = crews.latest[pool, job, max(wished, 0)]
        site = jobs.site[job]


def worth(jobs: Jobs, crews: Crews, lines: Lines, row: int, crew: int, premium: float) -> float:
    """What a line's jobs earn, less its crew's moves and standby, and `premium` for each move."""
    pool, total = crews.pool[crew], 0.0
    site, ended, hired = crews.outset[crew, 1], crews.outset[crew, 2], crews.outset[crew, 3]
    for at in range(lines.length[row]):
        job, start = lines.jobs[row, at], lines.starts[row, at]
        if site == NONE:
            hired = start
        if site != jobs.site[job]:
            total -= crews.arrival[pool, start] + premium
        total += crews.earned[pool, job, start]
        site, ended = jobs.site[job], start + jobs.duration[job]
    if ended > hired:
        total -= crews.waited[pool, ended] - crews.waited[pool, hired]
    return total


def put_in_order(jobs: Jobs, lines: Lines, row: int) -> None:
    """Give each site's jobs its places in the line, in the order in which they are listed."""
    line = lines.jobs[row]
    for at in range(lines.length[row]):
        for other in range(at + 1, lines.length[row]):
            if line[other] < line[at] and jobs.site[line[other]] == jobs.site[line[at]]:
                line[at], line[other] = line[other], line[at]
