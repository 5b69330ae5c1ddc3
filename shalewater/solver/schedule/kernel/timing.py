"""Fit the times of one crew's sequence of jobs to the rules, and work out its value."""

from shalewater.solver.schedule.kernel.arrays import (
    NEVER,
    NONE,
    CrewData,
    Guidance,
    JobData,
    Sequences,
)


def fit_times(
    jobs: JobData, crews: CrewData, seqs: Sequences, row: int, crew: int, later: bool
) -> bool:
    """Move the drafted starts as little as the rules need, and return whether any times fit.

    Overlapping jobs are first pushed later if `later` is true, and otherwise earlier.
    """
    if later:
        _push_later(jobs, crews, seqs, row, crew)
    _push_earlier(jobs, crews, seqs, row, crew)
    return _push_later(jobs, crews, seqs, row, crew)


def _push_later(jobs: JobData, crews: CrewData, seqs: Sequences, row: int, crew: int) -> bool:
    group, last = crews.group[crew], crews.earliest.shape[2] - 1
    free, site, ended = crews.initial[crew, 0], crews.initial[crew, 1], crews.initial[crew, 2]
    start = 0
    for at in range(seqs.length[row]):
        job = seqs.jobs[row, at]
        if site != NONE and site != jobs.site[job]:
            free = max(free, ended + crews.move_time[group])
        start = crews.earliest[group, job, min(max(seqs.starts[row, at], free), last)]
        seqs.starts[row, at] = start
        site = jobs.site[job]
        free = ended = start + jobs.duration[job]
    return start < NEVER


def _push_earlier(jobs: JobData, crews: CrewData, seqs: Sequences, row: int, crew: int) -> None:
    group, last = crews.group[crew], crews.latest.shape[2] - 1
    due, site = NEVER, NONE
    for at in range(seqs.length[row] - 1, -1, -1):
        job = seqs.jobs[row, at]
        if site != jobs.site[job]:
            due -= crews.move_time[group]
        wanted = min(seqs.starts[row, at], due - jobs.duration[job], last)
        due = seqs.starts[row, at] = crews.latest[group, job, max(wanted, 0)]
        site = jobs.site[job]


def sequence_value(
    jobs: JobData, crews: CrewData, seqs: Sequences, row: int, crew: int, guidance: Guidance
) -> float:
    """Return what the jobs earn, less the crew's standby, moves and the premiums on them."""
    group, total = crews.group[crew], 0.0
    site, ended, paid_from = crews.initial[crew, 1], crews.initial[crew, 2], crews.initial[crew, 3]
    for at in range(seqs.length[row]):
        job, start = seqs.jobs[row, at], seqs.starts[row, at]
        if site == NONE:
            paid_from = start
        if site != jobs.site[job]:
            total -= crews.arrival_cost[group, start] + guidance.move_premium
        total += crews.earned[group, job, start]
        site, ended = jobs.site[job], start + jobs.duration[job]
    if ended > paid_from:
        total -= crews.standby_cost[group, ended] - crews.standby_cost[group, paid_from]
    return total


def sort_within_sites(jobs: JobData, seqs: Sequences, row: int) -> None:
    """Put each site's jobs in the order of the file, in the positions that they already have."""
    sequence = seqs.jobs[row]
    for at in range(seqs.length[row]):
        for other in range(at + 1, seqs.length[row]):
            if (
                sequence[other] < sequence[at]
                and jobs.site[sequence[other]] == jobs.site[sequence[at]]
            ):
                sequence[at], sequence[other] = sequence[other], sequence[at]
