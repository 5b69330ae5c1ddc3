"""The neighbourhood: random moves, each of which drafts new sequences for one crew or two.

A segment `(row, begin, end)` is the jobs of a row from position `begin` up to `end`. An empty one
is a gap. A visit is a run of jobs on one site. `timing.py` later fits the drafted starts.
"""

from typing import NamedTuple

from shalewater.solver.schedule.kernel.arrays import (
    NONE,
    JobData,
    Sequences,
    Solution,
    pick,
    uniform,
)

Segment = tuple[int, int, int]


class MoveParams(NamedTuple):
    """The weights of eight moves, then some probabilities. Tuned on Marcellus and synthetic fields.

    It is a named tuple because Numba cannot take a dataclass.
    """

    swap: float = 3.0  # exchange the job with another job of its site
    join: float = 3.0  # put the segment next to another job of its site
    relocate: float = 2.5  # exchange it with another place in its own sequence (or-opt)
    cross: float = 2.0  # exchange it with any place in another crew's (cross-exchange)
    hand_over: float = 2.0  # exchange it with what another crew does at the same time
    shift: float = 3.0  # start it earlier or later
    reverse: float = 0.5  # reverse a part of the sequence (2-opt)
    remove: float = 0.5  # leave the segment out
    one_job: float = 0.45  # that a segment is one job
    few_jobs: float = 0.2  # that it is two or three; the others reach to the ends of a visit
    between_visits: float = 0.6  # that a gap is chosen between two visits
    near_crew: float = 0.4  # that the other crew of a move is one that works on the same site
    drag: float = 0.5  # that the rest of a sequence moves along, and does not merely give way
    pack: float = 0.1  # that the rest of a sequence then starts as soon as it can


# How a segment is timed in the place of another.
_ALIGN_START, _ALIGN_END, _KEEP_TIME = range(3)


def propose(
    jobs: JobData, seqs: Sequences, state: Solution, params: MoveParams, job: int, periods: int
) -> bool:
    """Draft a random move around `job`. Return False if the move that is drawn does not apply."""
    crew = state.crew[job]
    seqs.drafted_for[0] = seqs.drafted_for[1] = NONE
    if crew == NONE:
        _insert(jobs, seqs, state, params, job, periods)
        return True
    at = _position(seqs, crew, state.start[job])
    own = _segment_at(jobs, seqs, params, crew, at)
    local = params.shift + params.reverse + params.remove
    roll = uniform(seqs) * (
        local + params.relocate + params.cross + params.hand_over + params.swap + params.join
    )
    if roll < params.shift:
        _shift(seqs, params, own, periods)
    elif roll < params.shift + params.reverse:
        _reverse(jobs, seqs, params, crew, at)
    elif roll < local:
        empty = (crew, at, at)
        _splice(jobs, seqs, params, _open_draft(seqs, 0, crew), own, empty, pick(seqs, 2), at)
    else:
        return _exchange_move(jobs, seqs, state, params, job, own, roll - local, periods)
    return True


def _exchange_move(
    jobs: JobData,
    seqs: Sequences,
    state: Solution,
    params: MoveParams,
    job: int,
    own: Segment,
    roll: float,
    periods: int,
) -> bool:
    """Draft one of the five moves that exchange the job's segment with another, or with a gap."""
    crew, align, time = own[0], pick(seqs, 2), state.start[job]
    if roll < params.relocate:
        place, time = _random_place(jobs, seqs, params, crew), 1 + pick(seqs, periods)
    elif roll < params.relocate + params.cross:
        place = _random_place(jobs, seqs, params, _other_crew(jobs, seqs, state, params, job))
    elif roll < params.relocate + params.cross + params.hand_over:
        own, place = _concurrent(jobs, seqs, own, _other_crew(jobs, seqs, state, params, job))
        align = _KEEP_TIME if pick(seqs, 4) else align
    else:
        partner = _job_on_site(jobs, seqs, job)
        if partner == job or state.crew[partner] == NONE:
            return False
        if roll < params.relocate + params.cross + params.hand_over + params.swap:
            at = _position(seqs, crew, state.start[job])
            there = _position(seqs, state.crew[partner], state.start[partner])
            wide = min(at + 1 + (uniform(seqs) < params.few_jobs), seqs.length[crew])
            own, place = (crew, at, wide), (state.crew[partner], there, there + 1)
        else:
            other = state.crew[partner]
            place, align = _place_beside(jobs, seqs, params, other, state.start[partner])
    return _exchange(jobs, seqs, params, own, place, align, time)


def _open_draft(seqs: Sequences, number: int, crew: int) -> int:
    seqs.drafted_for[number] = crew
    return spare_row(seqs, number)


def spare_row(seqs: Sequences, number: int) -> int:
    return len(seqs.length) - 1 - number


def _position(seqs: Sequences, row: int, time: int) -> int:
    """Return the position of the first job that starts at or after `time`."""
    at = 0
    while at < seqs.length[row] and seqs.starts[row, at] < time:
        at += 1
    return at


def _end(jobs: JobData, seqs: Sequences, row: int, at: int) -> int:
    return int(seqs.starts[row, at] + jobs.duration[seqs.jobs[row, at]])


def _same_visit(jobs: JobData, seqs: Sequences, row: int, gap: int) -> bool:
    """Return whether the jobs on both sides of a gap are on one site."""
    if gap <= 0 or gap >= seqs.length[row]:
        return False
    return bool(jobs.site[seqs.jobs[row, gap - 1]] == jobs.site[seqs.jobs[row, gap]])


def _segment_at(jobs: JobData, seqs: Sequences, params: MoveParams, row: int, at: int) -> Segment:
    """Return a random segment that includes position `at`."""
    begin, end, roll = at, at + 1, uniform(seqs)
    if roll > params.one_job + params.few_jobs:
        sides = pick(seqs, 3)
        while sides != 0 and _same_visit(jobs, seqs, row, begin):
            begin -= 1
        while sides != 1 and _same_visit(jobs, seqs, row, end):
            end += 1
    elif roll > params.one_job:
        end += 1 + pick(seqs, 2)
    return row, begin, min(end, seqs.length[row])


def _random_gap(jobs: JobData, seqs: Sequences, params: MoveParams, row: int) -> int:
    gap = pick(seqs, seqs.length[row] + 1)
    if uniform(seqs) < params.between_visits:
        while _same_visit(jobs, seqs, row, gap):
            gap += 1
    return gap


def _random_place(jobs: JobData, seqs: Sequences, params: MoveParams, row: int) -> Segment:
    gap = _random_gap(jobs, seqs, params, row)
    return _segment_at(jobs, seqs, params, row, gap) if pick(seqs, 2) else (row, gap, gap)


def _place_beside(
    jobs: JobData, seqs: Sequences, params: MoveParams, row: int, start: int
) -> tuple[Segment, int]:
    """Return the gap or the segment on one side of a job, and how to align another there."""
    at, behind = _position(seqs, row, start), pick(seqs, 2)
    align, next_to = _ALIGN_START if behind else _ALIGN_END, at + 2 * behind - 1
    if 0 <= next_to < seqs.length[row] and pick(seqs, 2):
        return _segment_at(jobs, seqs, params, row, next_to), align
    return (row, at + behind, at + behind), align


def _concurrent(
    jobs: JobData, seqs: Sequences, own: Segment, other: int
) -> tuple[Segment, Segment]:
    """Return a segment, perhaps with all that follows it, and what another crew does meanwhile."""
    row, begin, end = own
    first = _position(seqs, other, seqs.starts[row, begin])
    if not pick(seqs, 3):
        return (row, begin, seqs.length[row]), (other, first, seqs.length[other])
    if first > 0 and _end(jobs, seqs, other, first - 1) > seqs.starts[row, begin]:
        first -= pick(seqs, 2)
    return own, (other, first, _position(seqs, other, _end(jobs, seqs, row, end - 1)))


def _job_on_site(jobs: JobData, seqs: Sequences, job: int) -> int:
    """Return a random job of the same site, which may be `job` itself."""
    begin, end = jobs.site_begins[jobs.site[job]], jobs.site_begins[jobs.site[job] + 1]
    return int(jobs.by_site[begin + pick(seqs, end - begin)])


def _other_crew(
    jobs: JobData, seqs: Sequences, state: Solution, params: MoveParams, job: int
) -> int:
    """Return a crew other than the job's own, if there is one."""
    own, crews = state.crew[job], len(seqs.value)
    near = state.crew[_job_on_site(jobs, seqs, job)]
    if near != NONE and near != own and uniform(seqs) < params.near_crew:
        return int(near)
    return _next_in_region(seqs, own + 1 + pick(seqs, crews - 1))


def _next_in_region(seqs: Sequences, crew: int) -> int:
    while not seqs.in_region[crew % len(seqs.value)]:
        crew += 1
    return crew % len(seqs.value)


def _append(seqs: Sequences, to: int, segment: Segment, delay: int) -> None:
    row, begin, end = segment
    for at in range(begin, end):
        seqs.jobs[to, seqs.length[to]] = seqs.jobs[row, at]
        seqs.starts[to, seqs.length[to]] = seqs.starts[row, at] + delay
        seqs.length[to] += 1


def _splice(
    jobs: JobData,
    seqs: Sequences,
    params: MoveParams,
    to: int,
    old: Segment,
    new: Segment,
    align: int,
    time: int,
) -> None:
    """Write the sequence of `old` in row `to`, with `new` in the place of `old`.

    If that place is a gap, `new` is put against a neighbour, or else at `time`.
    """
    row, begin, end = old
    opens = closes = time
    if begin < end:
        opens, closes = seqs.starts[row, begin], _end(jobs, seqs, row, end - 1)
    elif align == _ALIGN_START and begin > 0:
        opens = closes = _end(jobs, seqs, row, begin - 1)
    elif align == _ALIGN_END and end < seqs.length[row]:
        opens = closes = seqs.starts[row, end]
    first = last = 0
    if new[1] < new[2]:
        first, last = seqs.starts[new[0], new[1]], _end(jobs, seqs, new[0], new[2] - 1)
    extra = (last - first - closes + opens) * (uniform(seqs) < params.drag)
    before = delay = after = 0
    if align == _ALIGN_START:
        delay, after = opens - first, -closes - last if uniform(seqs) < params.pack else extra
    elif align == _ALIGN_END:
        before, delay = -extra, closes - last
    seqs.length[to] = 0
    _append(seqs, to, (row, 0, begin), before)
    _append(seqs, to, new, delay)
    _append(seqs, to, (row, end, seqs.length[row]), after)


def _exchange(
    jobs: JobData,
    seqs: Sequences,
    params: MoveParams,
    one: Segment,
    other: Segment,
    align: int,
    time: int,
) -> bool:
    if one[0] != other[0]:
        _splice(jobs, seqs, params, _open_draft(seqs, 0, one[0]), one, other, align, time)
        _splice(jobs, seqs, params, _open_draft(seqs, 1, other[0]), other, one, align, time)
        return True
    early, late = (one, other) if one[2] <= other[1] else (other, one)
    if early[2] > late[1]:
        return False
    if uniform(seqs) < params.drag:
        _rotate(jobs, seqs, early, late)
    else:
        scratch = spare_row(seqs, 2)
        _splice(jobs, seqs, params, scratch, late, early, align, time)
        early_now = (scratch, early[1], early[2])
        _splice(jobs, seqs, params, _open_draft(seqs, 0, one[0]), early_now, late, align, time)
    return True


def _rotate(jobs: JobData, seqs: Sequences, early: Segment, late: Segment) -> None:
    """Swap two segments of one sequence, so that only the jobs between them move along."""
    row = early[0]
    to, time = _open_draft(seqs, 0, row), seqs.starts[row, early[1]]
    seqs.length[to] = 0
    _append(seqs, to, (row, 0, early[1]), 0)
    for segment in (late, (row, early[2], late[1]), early):
        if segment[1] < segment[2]:
            _append(seqs, to, segment, time - seqs.starts[row, segment[1]])
            time = _end(jobs, seqs, to, seqs.length[to] - 1)
    _append(seqs, to, (row, late[2], seqs.length[row]), 0)


def _shift(seqs: Sequences, params: MoveParams, segment: Segment, periods: int) -> None:
    """Start a segment earlier or later, usually by little. The jobs on either side may follow."""
    row, begin, end = segment
    delay = (1 + int(uniform(seqs) ** 4 * periods / 4)) * (2 * pick(seqs, 2) - 1)
    before, after = delay * (pick(seqs, 3) == 0), delay * (pick(seqs, 3) == 0)
    to = _open_draft(seqs, 0, row)
    seqs.length[to] = 0
    _append(seqs, to, (row, 0, begin), before)
    _append(seqs, to, segment, delay)
    _append(
        seqs, to, (row, end, seqs.length[row]), -periods if uniform(seqs) < params.pack else after
    )


def _reverse(jobs: JobData, seqs: Sequences, params: MoveParams, row: int, at: int) -> None:
    gap, to = _random_gap(jobs, seqs, params, row), _open_draft(seqs, 0, row)
    begin, end = min(at, gap), max(at + 1, gap)
    span = seqs.starts[row, begin] + _end(jobs, seqs, row, end - 1)
    seqs.length[to] = 0
    _append(seqs, to, (row, 0, begin), 0)
    for each in range(end - 1, begin - 1, -1):
        mirrored = span - _end(jobs, seqs, row, each)
        _append(seqs, to, (row, each, each + 1), mirrored - seqs.starts[row, each])
    _append(seqs, to, (row, end, seqs.length[row]), 0)


def _insert(
    jobs: JobData, seqs: Sequences, state: Solution, params: MoveParams, job: int, periods: int
) -> None:
    """Insert a job that is left out, perhaps with others of its site or in place of other jobs."""
    inserted, time = spare_row(seqs, 2), 1 + pick(seqs, periods)
    begin, end = jobs.site_begins[jobs.site[job]], jobs.site_begins[jobs.site[job] + 1]
    companions = int(uniform(seqs) ** 3 * (end - begin))
    seqs.length[inserted], free = 0, time
    for other in jobs.by_site[begin:end]:
        if other == job or (companions > 0 and state.crew[other] == NONE):
            at = seqs.length[inserted]
            seqs.jobs[inserted, at], seqs.starts[inserted, at] = other, free
            seqs.length[inserted], free = at + 1, free + jobs.duration[other]
            companions -= other != job
    partner = _job_on_site(jobs, seqs, job)
    if state.crew[partner] != NONE and pick(seqs, 2):
        place, align = _place_beside(jobs, seqs, params, state.crew[partner], state.start[partner])
    else:
        crew = _next_in_region(seqs, pick(seqs, len(seqs.value)))
        place, align = _random_place(jobs, seqs, params, crew), pick(seqs, 3)
    new = (inserted, 0, seqs.length[inserted])
    _splice(jobs, seqs, params, _open_draft(seqs, 0, place[0]), place, new, align, time)
